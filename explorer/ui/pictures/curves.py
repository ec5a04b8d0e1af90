"""A run's measures against its observations, and the sample-size rule against k."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from explorer.charts import svg
from explorer.charts.colours import colours_for
from explorer.charts.scales import AsinhScale, LogScale, Scale, round_step
from explorer.core.record.counts import format_count
from explorer.schemes.base import SampleSize
from explorer.ui.kit.words import about, explained, markup
from explorer.ui.model.differences import difference_in_words
from explorer.ui.model.run import Run
from explorer.ui.pictures.view_state import ViewState

_LONGEST_LINEAR_RUN = 50  # In first steps. Beyond it, the early ones would vanish into the axis.
_MOST_LINEAR_SPANS = 6
_MOST_CHANGES = 12
_MOST_LINEAR_ITERATIONS = 400


class Chart(NamedTuple):
    """A title, one of the run's measures, and perhaps a second that is drawn dashed."""

    title: str
    measure: str
    second: str | None = None
    names: tuple[str, str] = ("", "")
    log: bool = False


VALUE = Chart("Value of the answer", "mean", "truth", ("its mean", "true"))
DETAILS = (
    Chart("Observations of the sample best", "n"),
    Chart("Its share of them all, γ_k", "gamma"),
    Chart("Points", "estimated", "visited", ("in E_k", "in S(k)")),
    Chart("Points in the area", "size", log=True),
)


class Curve(NamedTuple):
    """`kind` is its class, and `words` its entry in the key, if it has one."""

    kind: str
    words: str
    colour: str
    x: np.ndarray
    y: np.ndarray


def curves(chart: Chart, view: ViewState, earlier_runs: Sequence[Run] = ()) -> list[Curve]:
    """The chart's curves, the run's own last. Steps beyond the cursor are grey."""
    found, views = [], view.side_by_side
    for run in (*earlier_runs, *[view.run] * (view.selected < view.run.ready)):
        table, words = run.curves(run.ready), "earlier run" * (run is not view.run)
        found.append(
            Curve("earlier", words, "var(--visited)", table["total"], table[chart.measure])
        )
    colours = colours_for(shown.algorithm_name for shown in views)
    for shown, colour in reversed([*zip(views, colours, strict=True)]):
        table = shown.run.curves(shown.selected)
        first = shown.algorithm_name if view.rival else chart.names[0]
        if chart.second and (view.shows_truth or chart is not VALUE):
            second = chart.names[1] * (shown is views[0])
            found.append(Curve("second", second, colour, table["total"], table[chart.second]))
        found.append(Curve("first", first, colour, table["total"], table[chart.measure]))
    return found


def curves_html(chart: Chart, view: ViewState, earlier_runs: Sequence[Run] = ()) -> str:
    """The chart, with a line at each change of the run's algorithm."""
    run, drawn = view.run, curves(chart, view, earlier_runs)
    main, drawn = drawn[-1], [curve for curve in drawn if np.isfinite(curve.y).any()]
    x = np.concatenate([[], *(curve.x[np.isfinite(curve.y)] for curve in drawn)])
    y = np.concatenate([[], *(curve.y[np.isfinite(curve.y)] for curve in drawn)])
    first, end = (max(x.min(), 1), x.max()) if len(x) else (100, 100)
    is_long = bool(end > _LONGEST_LINEAR_RUN * first)
    across = LogScale(first / 1.2, end * 1.1) if is_long else Scale(0, 1.03 * max(end, 1))
    up = _value_scale(y, y[x >= end / 4]) if chart is VALUE else _count_scale(y, chart.log)
    paths = [svg.stairs(c.kind, across(c.x), up(c.y), f'stroke="{c.colour}"') for c in drawn]
    paths += [  # A curve of one step is only this dot.
        svg.dots(kind, across(curve.x[-1:]), up(curve.y[-1:]), f'stroke="{curve.colour}"')
        for curve in drawn
        if (kind := "now" if curve is main else curve.kind) != "second"
    ]
    changes = "".join(
        f'<s class="change" style="left:{svg.percent(across(run.total(steps)))}" '
        f"{about('From here: ' + difference_in_words(run.algorithm_after(steps - 1), new))}></s>"
        for steps, new in run.changes[-_MOST_CHANGES:]
        if 0 < steps < run.ready
    )
    keys = {curve.words: curve for curve in reversed(drawn) if curve.words}
    key = "".join(
        f'<span><s class="{curve.kind}" style="border-color:{curve.colour}"></s>'
        f"{explained(words)}</span>"
        for words, curve in keys.items()
    )
    x_title = "observations" + ", log scale" * is_long
    x_title += "; far values squeezed" * isinstance(up, AsinhScale)
    ticks = up.ticks(4) if len(y) else []
    changes += '<span class="empty">Nothing to draw yet.</span>' * (not len(y))
    return svg.chart(
        f"<b>{explained(chart.title)}</b>{key}", across.ticks(4), ticks, paths, x_title, changes
    )


def rule_html(rule: SampleSize, k: int) -> str:
    """N_k up to iteration `k` and somewhat beyond. `k` is marked."""
    if k <= _MOST_LINEAR_ITERATIONS:
        across = Scale(0, round_step(max(1.25 * k, 40)))
        ks = sorted({k, *np.linspace(1, across.high, 80).round().astype(int).tolist()})
        places, ticks = across(ks), across.ticks(4)
    else:  # Under the log rule k outgrows floats, so only its digits are counted.
        across = Scale(0, math.log10(k) + 0.5)
        ks = sorted({k, *map(_power_of_two, np.linspace(0, math.log2(k) + 1, 80))})
        places = across([*map(math.log10, ks)])
        powers = sorted({round(power) for power in across.tick_values(4)})
        ticks = [(float(across(power)), f"10<sup>{power}</sup>") for power in powers]
    try:
        sizes = np.array([*map(rule.size, ks)], dtype=float)
        now, up = ks.index(k), Scale(0, 1.1 * float(sizes.max()) or 1)
        paths = svg.stairs("first", places, up(sizes)), svg.dots("now", places[now], up(sizes[now]))
        title = f"<span>{markup(f'N_k = {format_count(sizes[now])} now')}</span>"
        return svg.chart(title, ticks, up.ticks(3), paths, "iteration k")
    except Exception:  # The next Step reports a user's faulty rule, with its line.
        return ""


def _power_of_two(bits: float) -> int:
    shift = max(int(bits) - 30, 0)
    return round(2 ** (bits - shift)) << shift


def _value_scale(values: np.ndarray, late: np.ndarray) -> Scale:
    """The first few values dwarf the differences that matter later, so they are squeezed."""
    whole, span = Scale.around(values), np.ptp(late) if len(late) > 12 else 0
    if not 0 < _MOST_LINEAR_SPANS * span < whole.high - whole.low:
        return whole
    centre, unit = float(np.median(late)), max(span, (whole.high - whole.low) / 1e4)
    low, high = values.min(), values.max()
    low, high = low - 0.25 * (unit + centre - low), high + 0.25 * (unit + high - centre)
    return AsinhScale(low, high, centre, unit)


def _count_scale(values: np.ndarray, is_log: bool) -> Scale:
    most = values.max(initial=0)
    return LogScale(0.7, 2 * max(most, 10)) if is_log else Scale(0, 1.08 * most or 1)
