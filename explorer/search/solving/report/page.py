"""Fill the report's template. Jinja and the charts escape every value, so names stay text."""

import math
import platform
from collections import Counter
from functools import cache, partial
from importlib.metadata import version
from importlib.resources import files
from typing import Any

import numpy as np

from explorer.charts import chart_styles
from explorer.core.space.point import Point
from explorer.search.ledger import Ledger
from explorer.search.solving.inference.evidence import RunEvidence
from explorer.search.solving.inference.nearby import Nearby
from explorer.search.solving.report import what_if
from explorer.search.solving.report.charts import banded_chart
from explorer.search.solving.results.summary import rounded

_MOST_OUTPUTS_DRAWN = 12
_MOST_STEPS_DRAWN = 300


def report_page(result: Any, ledger: Ledger, x: Point) -> str:
    problem, evidence = ledger.problem, RunEvidence(ledger)
    region, goal = problem.region, problem.goal
    objective = goal.objective or "value"
    nearby = Nearby(region, evidence, x)
    drawn = list(dict.fromkeys([objective, *goal.outputs, *result.outputs]))[:_MOST_OUTPUTS_DRAWN]
    responses = what_if.responses(region, nearby, drawn) if nearby.has_enough else []
    has_trade_offs = goal.requirements and nearby.has_enough
    safe = result.safe if result.safe and result.safe.x != result.x else None
    plans = {"Recommended": x}
    if safe:
        plans["Safe plan"] = region.locate(safe.x)
    if problem.has_own_start:
        plans["Current plan"] = region.start

    def changes(y: Point) -> str:
        moved = (axis for axis in range(region.dimension) if y[axis] != x[axis])
        return ", ".join(f"{region.titles[a]} {region.text(a, y[a])}" for a in moved) or "none"

    def differences(cells: tuple[Any, ...]) -> str:
        pairs = zip(region.titles, cells, region.columns(x), strict=True)
        return ", ".join(f"{title} {theirs}" for title, theirs, ours in pairs if theirs != ours)

    return _template().render(
        result=result,
        chart_styles=chart_styles(),
        problem=problem,
        objective=objective,
        safe=safe,
        plans=list(plans),
        variables=[
            (title, [region.text(axis, y[axis]) for y in plans.values()])
            for axis, title in enumerate(region.titles)
        ],
        is_paired=bool(evidence.baseline(region.start)),
        runners_up=result.alternatives,
        responses=[
            (region.titles[response.axis], response.partner, _charts(ledger, response, x))
            for response in responses
        ],
        trade_offs=what_if.trade_offs(region, goal, nearby) if has_trade_offs else {},
        changes=changes,
        differences=differences,
        progress=_progress(ledger),
        purposes=Counter(purpose for purpose, *_ in ledger.calls()),
        notes=ledger.notes,
        call=_call(result, ledger),
        versions={name: version(name) for name in ("compass-explorer", "numpy", "scipy")}
        | {"Python": platform.python_version()},
    )


def _charts(ledger: Ledger, response: what_if.Response, x: Point) -> str:
    region, axis, points = ledger.problem.region, response.axis, response.points
    chosen, last = points.index(x), len(points) - 1
    named = range(len(points)) if len(points) <= 5 else sorted({0, chosen, last})
    labels = {index: region.text(axis, points[index][axis]) for index in named}
    positions = range(len(points)) if region.unordered[axis] else [y[axis] for y in points]
    requirements = ledger.problem.requirements
    return "".join(
        banded_chart(
            name,
            positions,
            labels,
            means,
            2 * deviations,
            limits=[required.limit for required in requirements if required.output == name],
            chosen=chosen,
            is_joined=not region.unordered[axis],
        )
        for name, (means, deviations) in response.outputs.items()
    )


def _progress(ledger: Ledger) -> str:
    steps = [step for step in ledger.loop.history if math.isfinite(step.mean)]
    if len(steps) < 2:
        return ""
    kept = np.unique(np.linspace(0, len(steps) - 1, _MOST_STEPS_DRAWN).astype(int))
    totals, means = zip(*((steps[i].total, steps[i].mean) for i in kept), strict=True)
    labels = {index: f"{totals[index]:,}" for index in (0, len(totals) - 1)}
    return banded_chart("", totals, labels, np.array(means), np.zeros(len(means)))


def _call(result: Any, ledger: Ledger) -> str:
    notes, region, stopping = ledger.notes, ledger.problem.region, ledger.algorithm.stopping
    parts = [
        f"budget={result.budget}",
        f"seed={result.seed}",
        f"algorithm={ledger.algorithm.name!r}",
    ]
    parts += ["crn=False"] * (not ledger.loop.crn) + ["on_error='skip'"] * notes.skips_failures
    parts += [f"{n}={getattr(stopping, n)}" for n in ("delta", "alpha") if hasattr(stopping, n)]
    if notes.first:
        parts.append(f"first={[region.decision(x)._asdict() for x in notes.first]}")
    return f"solve(problem, {', '.join(parts)})"


def _number(value: Any, sign: str = "", digits: int = 4) -> str:
    if not isinstance(value, float):
        return str(value)
    return format(
        value, f"{sign},.0f" if 10 ** (digits - 1) <= abs(value) < 1e15 else f"{sign}.{digits}g"
    )


@cache
def _template() -> Any:
    import jinja2

    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters |= {"number": _number, "count": "{:,}".format, "exactly": "{:,.10g}".format}
    environment.filters["rough"] = partial(_number, digits=2)
    environment.filters["ends"] = lambda estimate: rounded(estimate.mean, *estimate.interval)
    return environment.from_string(files(__package__).joinpath("report.html").read_text("utf-8"))
