"""The plain tabs beside the map: About, the algorithm's lines, more curves, and E_k as a table."""

import math
from html import escape
from textwrap import shorten

from explorer.core.space.point import format_point
from explorer.schemes.algorithm import Algorithm
from explorer.schemes.allocation import EqualAllocation
from explorer.schemes.estimation import AllVisited, RayBoundary
from explorer.schemes.sampling import MostPromisingArea
from explorer.ui.kit.html import button
from explorer.ui.kit.marks import icon
from explorer.ui.kit.words import counted, explained, number
from explorer.ui.model.menus import summary_of, title_of
from explorer.ui.model.setup import Setup
from explorer.ui.pictures.curves import DETAILS, curves_html
from explorer.ui.pictures.estimates import rows_of
from explorer.ui.pictures.terminal import terminal_html
from explorer.ui.pictures.view_state import ViewState
from explorer.ui.tabs.explore.controls import algorithm_meaning
from explorer.ui.tabs.view import View

_QUESTION = (
    "<h2>Find the best plan when every try is noisy</h2>"
    "<p>Each point of the map is a plan, such as how many docks to build. A simulation gives its "
    "cost only with noise. So where should we look next, and how often?</p>"
)
_PAPER = "<small>COMPASS and its revision follow Hong and Nelson (2007).</small>"
_VERDICTS = {
    True: "It meets the requirements. ",
    False: "It does not meet the requirements. ",
    None: "Whether it meets the requirements is undecided. ",
}
_PHASE_MARKS = {
    "area": "area",
    "sample": "new",
    "rays": "rays",
    "simulate": "estimated",
    "select": "best",
}
_MOST_TABLE_ROWS = 60


class About(View):
    def html(self) -> str:
        state, problem = self.state, self.state.problem
        name, description = escape(problem.name), explained(problem.description)
        meaning = explained(algorithm_meaning(state.algorithm))
        algorithm = f"<p><b>{escape(state.algorithm.name)}.</b> {meaning}</p>" * bool(meaning)
        if state.subject == Setup.problem:
            lesson = button("tab.Challenge", "First lesson: beat the algorithm", "strong")
            return (
                f"{_QUESTION}<p>{lesson}</p><p><b>{name}.</b> {description}</p>{algorithm}{_PAPER}"
            )
        # Whoever chooses a problem knows what the page is for.
        return (
            f"<h2>{name}</h2><p>{description}</p>{self._goal()}{self._outcome()}{algorithm}{_PAPER}"
        )

    def _goal(self) -> str:
        state, problem = self.state, self.state.problem
        if state.subject == "docks":
            return terminal_html(
                state.setup().settings, ViewState.of(state).answer, problem.region.start
            )
        verb = "Maximise" if problem.maximize else "Minimise"
        limits = " and ".join(
            f"<code>{escape(limit.text)}</code>" for limit in problem.requirements
        )
        return (
            f"<p>{verb} the mean {escape(problem.goal.objective or 'output')} over "
            f"{counted(problem.region.dimension, 'variable')}{limits and f', with {limits}'}.</p>"
        )

    def _outcome(self) -> str:
        state, result = self.state, self.state.result
        words = "<p>A saved run, for viewing only.</p>" if state.view_only else ""
        if result and result.search.problem is state.subject:
            plan = ", ".join(f"{name} = {value}" for name, value in result.x._asdict().items())
            words += (
                f"<h3>The result</h3><p>{escape(shorten(plan, 300))}"
                f"<small>{_VERDICTS[result.feasible] * bool(state.problem.requirements)}"
                "It was settled after the last step, and need not be the star.</small></p>"
                f"<p>{button('tab.Report', 'Read the report', 'strong')}</p>"
            )
        return words


class AlgorithmLines(View):
    """The algorithm's lines, with the one that is on show picked out."""

    def html(self) -> str:
        state, step = self.state, self.state.current
        if state.has_pending_change and state.phase == "select":
            step = None  # Its lines are another algorithm's.
        algorithm = state.run.algorithm_after(state.cursor - 1) if step else state.algorithm
        lines = _lines_of(algorithm, bool(state.problem.requirements))
        if not (step.uses_rays if step else isinstance(algorithm.estimation, RayBoundary)):
            del lines["rays"]
        start = f"Start at x_0 = {format_point(state.problem.region.start)}, then repeat:"
        if state.cursor and not step:
            start = f"From step {state.cursor + 1:,} on, {algorithm.name} repeats:"
        rows = [f"<li><div>{icon('start')}<span>{explained(start)}</span></div></li>"]
        for phase, line in lines.items():
            label = f"{icon(_PHASE_MARKS[phase])}<span>{explained(line)}</span>"
            is_now = step is not None and phase == state.phase
            rows.append(
                f"<li>{button(f'phase.{phase}', label, pressed=is_now, enabled=bool(step))}</li>"
            )
        return (
            f'<ol class="lines">{"".join(rows)}</ol><small>Click a line to see that phase.</small>'
        )

    def on_phase(self, phase: str) -> None:
        self.state.seek(self.state.cursor, phase)


def _lines_of(algorithm: Algorithm, has_limits: bool) -> dict[str, str]:
    """A line of plain text for each phase."""

    def about(scheme: object) -> str:
        return summary_of(type(scheme)) or f"{title_of(type(scheme))}."

    sampling, estimation = algorithm.sampling, algorithm.estimation
    area, sample = "Decide where to sample.", f"Draw S_k. {about(sampling)}"
    if type(sampling) is MostPromisingArea:
        area = "Build C_k: the points at least as close to the best as to any other sampled point."
        sample = f"Sample S_k: draw {counted(sampling.m, 'point')} uniformly from C_k."
    chosen = {RayBoundary: "E_k = S_k ∪ {x_0} ∪ P′_k", AllVisited: "E_k = every sampled point"}
    simulate = f"Simulate E_k. {about(estimation)}"
    if type(estimation) in chosen:
        simulate = f"Simulate {chosen[type(estimation)]}, until each has its N_k observations."
    if type(algorithm.allocation) is not EqualAllocation:
        simulate += f" {about(algorithm.allocation)}"
    among = ", among those that look within the limits" if has_limits else ""
    return {
        "area": area,
        "sample": sample,
        "rays": "Cast rays from the best. The points whose bisectors stop them form P′_k.",
        "simulate": simulate,
        "select": f"Select the point of E_k with the best sample mean{among}.",
    }


class Curves(View):
    def html(self) -> str:
        view, earlier = ViewState.of(self.state), self.state.earlier_runs
        return (
            f'<div class="charts">{"".join(curves_html(c, view, earlier) for c in DETAILS)}</div>'
        )


class Table(View):
    """E_k, best first. A rival gets a table too."""

    def html(self) -> str:
        return "".join(map(self._table, ViewState.of(self.state).side_by_side))

    def _table(self, view: ViewState) -> str:
        lead = f"<b>{escape(view.algorithm_name)}</b> " * bool(self.state.rival)
        if view.step is None or not view.has_reached("simulate"):
            return f"<p>{lead}{explained('E_k is not chosen yet.')}</p>"
        chosen = {view.keys[x] for x in view.step.estimation_set}
        rows = [row for row in rows_of(view) if row.key in chosen]
        titles = ["point", "mean", "N", *["true"] * any(r.truth is not None for r in rows)]
        caption = f"E_k: {counted(len(rows), 'point')} of the {view.step.visited:,} sampled"
        caption += f", the best {_MOST_TABLE_ROWS} shown" * (len(rows) > _MOST_TABLE_ROWS)
        lines = []
        for row in rows[:_MOST_TABLE_ROWS]:
            sample, truth = row.objective, math.nan if row.truth is None else row.truth
            # One cell, so that long numbers can take two lines.
            margin = f" ±&nbsp;{number(sample.margin, 2)}" * math.isfinite(sample.margin)
            cells = number(sample.mean) + margin, f"{len(row.values):,}", number(truth)
            name = icon(row.role) + escape(row.label) + (icon(row.verdict) if row.verdict else "")
            numbers = "".join(f"<td>{cell}</td>" for cell in cells[: len(titles) - 1])
            lines.append(f'<tr><th scope="row">{name}</th>{numbers}</tr>')
        return (
            f"<table><caption>{lead}{explained(caption + '; ± gives the interval')}</caption>"
            "<thead>"
            f"<tr>{''.join(f'<th>{title}</th>' for title in titles)}</tr></thead>"
            f"<tbody>{''.join(lines)}</tbody></table>"
        )
