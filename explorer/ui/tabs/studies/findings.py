"""A finished study: a sentence that says what was shown, its plots, and its tables."""

import json
import math
from collections.abc import Callable
from functools import partial
from typing import Any

from explorer.experiments.comparing.measures import leading
from explorer.ui.kit.html import tag
from explorer.ui.kit.marks import prose
from explorer.ui.kit.words import explained, markup, number
from explorer.ui.tabs.studies.study import COMPARISON, EFFORT, KINDS, NORMALITY, SWEEP, Study

_INK = {"light": ("#1d232b", "#d9dad5"), "dark": ("#e8ebef", "#39424e")}  # Text, and lines.
_LEAST_RUNS_FOR_A_SHAPE = 20
_JUDGED_BY = {"gap": "optimality gap", "value": "true value", "estimate": "sample mean"}


class Findings:
    """`result` is what `Study.carry_out` returned, and `tables` make the text of each CSV file."""

    def __init__(self, study: Study, result: Any) -> None:
        self.study, self.result = study, result
        self._html: dict[str, str] = {}
        self.tables: dict[str, Callable[[], str]]
        if study.kind == COMPARISON:
            self.plots = [*map(result.plot, leading(result.measures)), result.plot_endings()]
            self.tables = {
                name: partial(result.to_csv, table=name) for name in ("curves", "endings")
            }
        elif study.kind == SWEEP:
            self.plots = [result.plot(key) for key in result.measures][:4]
            self.tables = {
                name: partial(result.to_csv, table=name) for name in ("summary", "endings")
            }
        else:
            self.plots = [result.plot()]
            self.tables = {"curves" if study.kind == EFFORT else "endings": result.to_csv}

    def html(self, theme: str | None) -> str:
        """figures.js has BokehJS draw each `data-figure`."""
        theme = theme or "light"
        if theme not in self._html:
            height = 250 if len(self.plots) > 1 else 420
            figures = "".join(_figure(plot, theme, height) for plot in self.plots)
            self._html[theme] = (
                f'<p class="verdict" role="status">{explained(self.conclusion())}</p>'
                f'<div class="plots">{figures}</div><p>'
                f"<small>{prose(KINDS[self.study.kind].reading)}"
                f'</small></p><div class="table">{self.result._repr_html_()}</div>'
            )
        return self._html[theme]

    def conclusion(self) -> str:
        result, kind = self.result, self.study.kind
        if result.runs < 2:
            return "Too few runs finished to say anything."
        if kind == NORMALITY:
            if (arrived := int(result.frame()["at_optimum"].sum())) < result.runs / 2:
                return (
                    f"{arrived} of {result.runs} runs reached the optimum, so their errors "
                    "show an unfinished search more than any bias. Try a larger budget."
                )
            if result.runs < _LEAST_RUNS_FOR_A_SHAPE:
                return f"{result.runs} runs are too few to compare with the normal curve."
            fits = result.distance <= 1.36 / math.sqrt(result.runs)  # Kolmogorov's test, at 5%.
            verdict = "cannot be told from" if fits else "still differ from"
            return f"At this budget the scaled errors {verdict} the standard normal curve."
        if kind == EFFORT:
            shares = result.comparison.bands("gamma").items()
            parts = (
                f"{mean[-1]:.0%} under {name}" for name, (mean, _, _) in shares if mean[-1] >= 0
            )
            return (
                "The sample best ends with this share of all observations: "
                f"{', '.join(parts) or 'none'}."
            )
        return self._comparison()

    def _comparison(self) -> str:
        """The best against the next, run by run. The interval allows for every pair's chance."""
        from scipy.special import stdtrit

        endings, swept = self.result.endings(), list(self.study.grid)
        measure = next(key for key in _JUDGED_BY if key in endings)
        labels = endings["algorithm"] if not swept else endings[swept].apply(_setting, axis=1)
        table = endings.assign(label=labels).pivot_table(measure, "run", "label").dropna()
        if len(table) < 2:
            return "Too few runs ended with an answer within the limits to say anything."
        sign = 1 if measure == "gap" else self.study.problem.goal.sign
        first, *others = (sign * table.mean()).sort_values().index
        words = f"its mean {_JUDGED_BY[measure]} is {number(table[first].mean(), 3)}"
        among = f", in the {len(table)} runs that all ended within the limits" * (
            len(table) < self.result.runs
        )
        if not others:
            return f"Over {len(table)} runs of {first}, {words}{among}."
        second, pairs = others[0], math.comb(len(others) + 1, 2)
        leads = sign * (table[second] - table[first])
        margin = stdtrit(len(leads) - 1, 1 - 0.025 / pairs) * leads.sem()
        against = f"{words}, against {number(table[second].mean(), 3)} for {second}{among}"
        if leads.mean() > margin:
            return f"{first} did best: {against}. That lead is more than chance explains."
        if not leads.any():
            return f"There is no winner: {first} and {second} did equally well in every run."
        return f"There is no clear winner. {first} leads: {against}. But chance could explain that."


def _setting(values: Any) -> str:
    return ", ".join(f"{name.rpartition('.')[2]} = {value}" for name, value in values.items())


def _figure(plot: Any, theme: str, height: int) -> str:
    import holoviews as hv
    from bokeh.embed import json_item

    figure, (text, line) = hv.render(plot, backend="bokeh"), _INK[theme]
    clear = {"background_fill_color": None, "border_fill_color": None, "outline_line_color": None}
    title = markup(figure.title.text)  # As HTML it can wrap.
    figure.update(height=height, toolbar_location=None, title=None, **clear)
    for axis in figure.axis:
        axis.update(axis_line_color=line, major_tick_line_color=line, minor_tick_line_color=None)
        axis.update(major_label_text_color=text, axis_label_text_color=text)
        axis.axis_label_text_font_style = "normal"
    for grid in figure.grid:
        grid.update(grid_line_color=line, grid_line_alpha=0.5)
    for legend in figure.legend:
        legend.update(background_fill_color=None, label_text_color=text, click_policy="none")
    drawn = tag("div", data_figure=json.dumps(json_item(figure)), style=f"height:{height}px")
    return f"<div><b>{title}</b>{drawn}</div>"
