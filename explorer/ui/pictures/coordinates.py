"""All the variables at once: a line for each, with the answer, the samples and the step's reach."""

import html
from collections.abc import Collection
from typing import Any

import numpy as np

from explorer.charts import svg
from explorer.charts.scales import SIDE
from explorer.core.space.point import Point
from explorer.ui.kit.marks import icon
from explorer.ui.pictures.view_state import ViewState

_MOST_DOTS = 4000
_MOST_THREADS = 40
_MOST_NEW_MARKS = 120
_MARGIN = 25
_WIDEST_SHOWN_WHOLE = 48
_NARROWEST = 16

# The least and the greatest value on each axis, (d,) each. An open side is infinite.
Span = tuple[np.ndarray, np.ndarray]


class _Lines:
    """Places on the sheet: each variable has a level, and a scale of its own."""

    def __init__(self, shown: Span) -> None:
        self.low, self.high = shown
        self.levels = (np.arange(len(self.low))[::-1] + 0.5) * SIDE / len(self.low)

    def places(self, values: Any) -> np.ndarray:
        """A row for each point. A fixed variable sits in the middle."""
        rows, widths = np.reshape(values, (-1, len(self.low))), self.high - self.low
        shares = np.where(widths > 0, (rows - self.low) / np.where(widths > 0, widths, 1), 0.5)
        return _MARGIN + (SIDE - 2 * _MARGIN) * shares.clip(-0.1, 1.1)

    def distinct(self, points: Any) -> tuple[np.ndarray, np.ndarray]:
        """The places and levels of these points' values that are in view, each once."""
        marks = np.unique(self.places(points).round() + 1j * self.levels)
        marks = marks[(marks.real >= 0) & (marks.real <= SIDE)]
        return marks.real, marks.imag

    def marks(self, name: str, places: Any, levels: Any) -> str:
        return "".join(
            icon(name, "mark", f'style="left:{svg.percent(x)};bottom:{svg.percent(y)}"')
            for x, y in zip(places, levels, strict=True)
        )


def coordinates_html(view: ViewState) -> tuple[str, list[str]]:
    """The picture, and the marks that appear in it."""
    region, roles, spans = view.region, view.roles, _reaches(view)
    lines = _Lines(_stretches(view, spans))
    levels, best = lines.levels, lines.places(view.answer)[0]
    sampled = sorted(roles.get("new", ()))
    earlier = np.asarray(view.estimates.points)[
        : len(view.run.estimates(max(view.cursor - 1, 0)).points)
    ]
    dots = np.column_stack(lines.distinct(earlier))
    dots = dots[:: 1 + len(dots) // _MOST_DOTS].T
    drawn = [svg.segments("rail", 0, levels, SIDE, levels)]
    for name, span in spans.items():
        left, right = lines.places(span)
        drawn.append(svg.segments(f"reach m-{name}", left, levels, right, levels))
    drawn.append(svg.dots("m-visited", *dots))
    simulated = view.run.step(view.simulated)
    estimated = simulated.estimation_set if simulated else ()
    drawn += _threads(view, lines, "new", sampled)
    drawn += _threads(view, lines, "other", sorted({*estimated} - {*sampled, view.answer}))
    drawn += _threads(view, lines, "best", [view.answer])

    marks, new = [], lines.distinct(sampled)
    if len(new[0]) <= _MOST_NEW_MARKS:
        marks.append(lines.marks("new", *new))
    else:
        drawn.append(svg.dots("m-fresh", *new))
    for places in lines.places(list(roles.get("previous", ()))):
        marks.append(lines.marks("previous", places[places != best], levels[places != best]))
    marks.append(lines.marks("best", best, levels))

    def column(name: str, texts: Any) -> str:
        cells = "".join(f"<span>{html.escape(text[:24])}</span>" for text in texts)
        return f'<div class="{name}">{cells}</div>'

    def values(name: str, positions: Any) -> str:
        return column(name, (region.text(i, at) for i, at in enumerate(positions)))

    figure = (
        f'<figure class="coordinates" style="--count:{region.dimension}"><figcaption>'
        f"All {region.dimension} variables<span>answer</span></figcaption>"
        f'<div class="lines">{column("titles", region.titles)}{values("low", lines.low)}'
        f'<div class="plot">{svg.sheet(*drawn)}{"".join(marks)}</div>'
        f"{values('high', lines.high)}{values('values', view.answer)}</div></figure>"
    )
    return figure, ["best", *(role for role in ("previous", "new") if roles.get(role)), *spans]


def _threads(view: ViewState, lines: _Lines, name: str, points: Collection[Point]) -> list[str]:
    """A line through each point's values, which lights up with its row of observations."""
    known = [x for x in points if x in view.keys]
    known = sorted(known, key=lambda x: -view.estimates.n[view.keys[x]])[:_MOST_THREADS]
    return [
        svg.line(f"thread {name}", places, lines.levels, f'data-point="{view.keys[x]}"')
        for x, places in zip(known, lines.places(known), strict=True)
    ]


def _reaches(view: ViewState) -> dict[str, Span]:
    """The spans of the step's "rays", "box", "ball" and "cloud", for those that it has."""
    step, region, found = view.step, view.region, {}
    if step is None:
        return {}
    if "ray" in view.roles and step.rays:
        centre = np.array(step.cell.centre, dtype=float)
        endless = {-1: -np.inf, 0: 0, 1: np.inf}
        ends = [
            centre + [endless[np.sign(move)] for move in ray.direction]
            if ray.end is None
            else ray.end
            for ray in step.rays
        ]
        reached = np.vstack([centre, *ends])
        found["rays"] = reached.min(axis=0), reached.max(axis=0)
        found["rays"][0][region.choice_axes] = np.nan  # A switch has no reach.
    if "area" not in view.layers:
        return found
    if step.area and step.area.box:
        low, high = np.array(step.area.box, dtype=float)
        found["box"] = np.nan_to_num(low, nan=-np.inf), np.nan_to_num(high, nan=np.inf)
    if step.area and step.area.radius is not None:
        radius = step.area.radius * np.array(region.steps, dtype=float)
        found["ball"] = step.area.centre - radius, step.area.centre + radius
    if step.cloud:
        spread = 2 * np.sqrt(np.diagonal(step.cloud.covariance).clip(0))
        if np.isfinite([step.cloud.centre, spread]).all():
            found["cloud"] = step.cloud.centre - spread, step.cloud.centre + spread
    return found


def _stretches(view: ViewState, spans: dict[str, Span]) -> Span:
    """A variable of few values is shown whole, and any other around what the step touches.

    Those all get the same number of steps, a power of two, so that they compare and seldom move.
    """
    region, step = view.region, view.step
    steps, start = np.array(region.steps, dtype=float), np.array(region.start, dtype=float)
    low, high = region.reach(region.start, region.extent)
    points = [
        view.answer,
        *([step.previous_best, step.answer, *step.sampled] if step else ()),
    ]
    ends = [end for span in spans.values() for end in span]
    focus = ((np.vstack([points, *ends]) - start) / steps).clip(low, high)
    focus[~np.isfinite(focus)] = np.nan
    least, most = np.nanmin(focus, axis=0), np.nanmax(focus, axis=0)
    is_whole = high - low <= (_WIDEST_SHOWN_WHOLE if step else 1e300)
    width = 2 ** np.ceil(np.log2(max(1.25 * (most - least)[~is_whole].max(initial=0), _NARROWEST)))
    first = np.round((least + most) / 2 / (width / 8)) * (width / 8) - width / 2
    first = np.where(is_whole, low, np.maximum(np.minimum(first, high - width), low))
    last = np.where(is_whole, high, np.minimum(first + width, high))
    return start + first * steps, start + last * steps
