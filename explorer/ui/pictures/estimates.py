"""The picture of the observations: a row for each point, with its mean and interval.

All rows share one axis. A point that lies off it gets an arrow and its value.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import Any

import numpy as np
from scipy.special import stdtrit

from explorer.charts import svg
from explorer.charts.scales import SIDE, Scale
from explorer.core.space.outputs import Requirement
from explorer.core.space.point import Point, format_point
from explorer.ui.kit.marks import icon, legend_html
from explorer.ui.kit.words import about, counted, explained, number
from explorer.ui.pictures.view_state import ViewState

MOST_ROWS = 10
_MOST_DOTS, _MOST_FRESH_DOTS = 128, 32
_REACH_IN_INTERVALS = 6  # With many observations, the axis follows the intervals and not the dots.
_WIDEST_IN_LEADERS = 7  # The axis is at most this many times as long as the leader needs.
_LONGEST_LABEL = 18
_GOLDEN = (math.sqrt(5) - 1) / 2


class Sample:
    """One point's observations of one output, in order. A failed call is NaN.

    Attributes:
        margin: Half the width of the 95% interval for the mean.
    """

    def __init__(self, values: Any, truth: float | None = None) -> None:
        self.values = np.asarray(values, dtype=float)
        self.truth = math.nan if truth is None else truth
        self.known = known = self.values[np.isfinite(self.values)]
        n = len(known)
        self.mean = float(known.sum()) / n if n else math.nan
        errors = known - self.mean
        self.deviation = math.sqrt(errors @ errors / (n - 1)) if n > 1 else math.nan
        self.margin = stdtrit(n - 1, 0.975) * self.deviation / math.sqrt(n) if n > 1 else math.nan

    @property
    def extent(self) -> tuple[float, float]:
        """What an axis should hold of it."""
        reach = _REACH_IN_INTERVALS * self.margin  # NaN, and so no limit, for one observation.
        return max(self.known.min(), self.mean - reach), min(self.known.max(), self.mean + reach)


@dataclass(frozen=True)
class Row:
    """One point of the picture.

    Attributes:
        label: Its name, as plain text.
        values: Its observations of the objective, in the order made.
        fresh: How many of them, at the end, are new.
        truth: Its true value, if that is to be shown.
        role: The name of its mark. The "best" comes first.
        key: What the map calls it.
        outputs, true_outputs: The same as `values` and `truth`, for the outputs with limits.
        verdict: Whether its observations show those limits "met" or "violated", or "undecided".
        is_left_out: Whether it is on show though it is not being compared.
        replications: That of each value, if they are known. Pairing needs them.
    """

    label: str
    values: Sequence[float] | np.ndarray
    fresh: int = 0
    truth: float | None = None
    role: str = "visited"
    key: int | None = None
    outputs: Mapping[str, Any] = field(default_factory=dict)
    true_outputs: Mapping[str, float] = field(default_factory=dict)
    verdict: str = ""
    is_left_out: bool = False
    replications: Sequence[int] | np.ndarray = ()

    @cached_property
    def objective(self) -> Sample:
        return Sample(self.values, self.truth)

    def sample(self, limit: Requirement | None) -> Sample:
        """Of the limited output, or else of the objective."""
        if limit is None:
            return self.objective
        return Sample(self.outputs.get(limit.output, ()), self.true_outputs.get(limit.output))


def rows_of(
    view: ViewState, limit: Requirement | None = None, also: Collection[Point] = ()
) -> list[Row]:
    """E_k and the points `also`, best first.

    Until this step simulates, the last E_k stands, and the new points join it.
    """
    run, step = view.run, view.run.step(view.simulated)
    compared = {*view.roles.get("new", ()), *((*step.estimation_set, view.answer) if step else ())}
    points = {*compared, *also} & view.keys.keys()
    added = step.observations if step and view.simulated == view.cursor else {}
    verdicts = view.estimates.verdicts
    shows_truth = view.shows_truth and run.truth.calls_within(0.2) >= max(len(points), MOST_ROWS)
    rows = [
        Row(
            _label(view, x),
            run.values(x, view.simulated),
            fresh=len(added.get(x, ())),
            truth=run.truth.at(x) if shows_truth else None,
            role=view.role_of(x),
            key=view.keys[x],
            outputs={limit.output: run.values(x, view.simulated, limit.output)} if limit else {},
            true_outputs=run.truth.outputs(x) if limit and shows_truth else {},
            verdict="" if verdicts is None else str(verdicts[view.keys[x]]),
            is_left_out=x not in compared,
            replications=run.replications(x, view.simulated),
        )
        for x in sorted(points)
    ]

    def rank(row: Row) -> tuple[bool, bool, float]:
        loss = run.problem.goal.sign * row.objective.mean
        loss = math.inf if math.isnan(loss) else loss
        return row.role != "best", row.verdict == "violated" or loss == math.inf, loss

    return sorted(rows, key=rank)


def limit_of(view: ViewState) -> Requirement | None:
    """The requirement that gets a column: the chosen one, or else the answer's tightest."""
    limits = view.run.problem.requirements
    if view.limit is not None and view.limit < len(limits):
        return limits[view.limit]

    def tightness(limit: Requirement) -> float:
        sample = Sample(view.run.values(view.answer, view.simulated, limit.output))
        if math.isnan(excess := limit.excess(sample.mean)):
            return -math.inf
        if sample.deviation > 0:
            return excess / sample.deviation
        return math.copysign(math.inf, excess or -1)

    return max(limits, key=tightness, default=None)


def scale_for(rows: Sequence[Row], limit: Requirement | None = None) -> Scale:
    """An axis for the leader, and for as many others as leave the leader legible."""
    samples = [sample for row in rows if len((sample := row.sample(limit)).known)]
    held = [limit.limit] if limit else []
    if not samples:
        return Scale.around(held)
    # A few observations say little of the leader's spread, so the others' count too.
    spread = max(np.ptp(samples[0].extent), np.median([np.ptp(s.extent) for s in samples[:3]]))
    leaders = samples[:1] if spread > 0 else samples[:4]
    held += [end for sample in leaders for end in (*sample.extent, sample.truth)]
    low, high = np.nanmin(held), np.nanmax(held)
    widest = max(_WIDEST_IN_LEADERS * spread, 1.5 * (high - low))
    for first, last in (sample.extent for sample in samples):
        if max(high, last) - min(low, first) <= widest:
            low, high = min(low, first), max(high, last)
    return Scale.around([low, high])


def shared_scale(groups: Sequence[Sequence[Row]], limit: Requirement | None = None) -> Scale:
    """One axis for the rows of runs that stand side by side."""
    scales = [scale_for(rows, limit) for rows in groups if rows] or [Scale(0, 1)]
    return Scale(min(scale.low for scale in scales), max(scale.high for scale in scales))


def estimates_html(
    rows: Sequence[Row],
    columns: Mapping[Requirement | None, Scale],
    headings: Sequence[str],
    most: int = MOST_ROWS,
    title: str = "",
) -> str:
    """The first rows in full, and the means of the rest in one more.

    `columns` has the axis of the objective, under None, or of a limited output, and `headings`
    the safe HTML over each.
    """
    title = title or "Observations" + f" of {counted(len(rows), 'point')}" * bool(rows)
    caption = f"<figcaption>{explained(title)}</figcaption>"
    if not rows:
        empty = '<p class="empty">Each observation will fall here as a dot.</p>'
        return f'<figure class="estimates">{caption}{empty}</figure>'
    # A point that is yet to be simulated has no mean, so the last row could not show it.
    priorities = [(row.role not in ("best", "previous"), len(row.values) > 0) for row in rows]
    kept = sorted(range(len(rows)), key=priorities.__getitem__)
    kept = sorted(kept[: most if len(rows) <= most else most - 1])
    full, rest = [rows[i] for i in kept], [row for i, row in enumerate(rows) if i not in kept]
    head = "".join(f"<div>{heading}</div>" for heading in headings)
    axes = "".join(svg.axis(scale.ticks(6 // len(columns))) for scale in columns.values())
    letters = max(len(row.label) + 3 * bool(row.verdict) for row in full)
    marks = {
        "observation": any(len(row.values) > row.fresh for row in full),
        "fresh": any(row.fresh for row in full),
        "interval": any(len(row.values) > 1 for row in full),
        "true": any(math.isfinite(row.objective.truth) for row in full),
    }
    return (
        f'<figure class="estimates" style="--columns:{len(columns)};--letters:{letters}">{caption}'
        f'<div class="head"><div></div>{head}<div class="n"><i>N</i></div></div>'
        f"{''.join(_row(row, columns) for row in full)}{_rest(rest, columns) if rest else ''}"
        f'<div class="foot"><div></div>{axes}</div>'
        f"{legend_html(name for name, is_drawn in marks.items() if is_drawn)}</figure>"
    )


def objective_heading(view: ViewState) -> str:
    problem = view.run.problem
    name = escape((problem.goal.objective or "")[:20])
    return f"{name} better →" if problem.maximize else f"← better {name}"


def limit_text(limit: Requirement) -> str:
    return limit.text.replace("<=", "≤").replace(">=", "≥")


def strip(
    sample: Sample,
    fresh: int,
    scale: Scale,
    limit: Requirement | None = None,
    is_first: bool = True,
) -> str:
    """Dots above, the mean with its interval below, and a pin through both at the true value."""
    mean, true, low, high = scale(
        [sample.mean, sample.truth, sample.mean - sample.margin, sample.mean + sample.margin]
    ).tolist()
    if not len(sample.known):
        words = "every call failed" if len(sample.values) else "not yet simulated"
        # Said once in a row, as it may be wider than its column.
        parts = [f'<span class="away">{words * is_first}</span>']
    elif not 0 <= mean <= SIDE:
        value = number(sample.mean, 3)
        words = f"← {value}" if mean < 0 else f"{value} →"
        parts = [f'<span class="away {"right" * (mean > 0)}">{words}</span>']
    else:
        old, new = _drawn(len(sample.values), fresh)
        places, density = scale(sample.values), " dense" * (len(old) + len(new) > 40)
        parts = [
            svg.sheet(
                svg.dots(f"m-observation{density}", places[old], 430 + 370 * _heights(old)),
                svg.dots(f"m-fresh{density}", places[new], 430 + 370 * _heights(new)),
            ),
            f'<s class="mean" style="left:{svg.percent(mean)}"></s>',
        ]
        for side, count in ("left", (places < 0).sum()), ("right", (places > SIDE).sum()):
            if count:
                words = about(f"Off the axis: {counted(count, 'observation')}")
                parts.append(f'<s class="more {side}" {words}></s>')
        if math.isfinite(sample.margin):
            left, width = svg.percent(max(low, 0)), svg.percent(min(high, SIDE) - max(low, 0))
            parts.append(f'<s class="interval" style="left:{left};width:{width}"></s>')
        if 0 <= true <= SIDE:
            parts.append(f'<s class="true" style="left:{svg.percent(true)}"></s>')
    return f'<div class="strip">{_beyond(limit, scale)}{"".join(parts)}</div>'


def _row(row: Row, columns: Mapping[Requirement | None, Scale]) -> str:
    strips = (
        strip(row.sample(limit), row.fresh, scale, limit, is_first=not column)
        for column, (limit, scale) in enumerate(columns.items())
    )
    verdict = icon(row.verdict) if row.verdict else ""
    key = "" if row.key is None else f'data-point="{row.key}"'
    return (
        f'<div class="row {row.role}{" left-out" * row.is_left_out}" {key} {about(_about(row))}>'
        f'<div class="name">{icon(row.role)}'
        f"<span>{escape(row.label)}</span>{verdict}</div>{''.join(strips)}"
        f'<div class="n">{len(row.values):,}</div></div>'
    )


def _rest(rows: Sequence[Row], columns: Mapping[Requirement | None, Scale]) -> str:
    """A tick for each mean. Where some lie off the axis, an arrow counts them."""
    strips = []
    for limit, scale in columns.items():
        places = scale([row.sample(limit).mean for row in rows])
        inside = places[(places >= 0) & (places <= SIDE)]
        below, above = int((places < 0).sum()), int((places > SIDE).sum())
        strips.append(
            f'<div class="strip">{_beyond(limit, scale)}'
            + svg.sheet(svg.segments("means", inside, 620, inside, 950))
            + f'<span class="away">← {below:,} beyond</span>' * (below > above)
            + f'<span class="away right">{above:,} beyond →</span>' * (above >= max(below, 1))
            + '<span class="away">none yet</span>' * bool(np.isnan(places).all())
            + "</div>"
        )
    words = about("The other points. A tick marks the mean of each.")
    name = f'<div class="name">{len(rows):,} more</div>'
    return f'<div class="row others" {words}>{name}{"".join(strips)}</div>'


def _drawn(count: int, fresh: int) -> tuple[np.ndarray, np.ndarray]:
    """The indices of the observations drawn as old and as new dots.

    Of many, every second or fourth is drawn, and so on: the dots then stay put from step to step.
    """

    def thinned(start: int, stop: int, most: int) -> np.ndarray:
        return np.arange(start, stop, 1 << ((stop - start - 1) // most).bit_length())

    old = count - min(fresh, count)
    return thinned(0, old, _MOST_DOTS), thinned(old, count, _MOST_FRESH_DOTS if old else _MOST_DOTS)


def _heights(indices: np.ndarray) -> np.ndarray:
    """Evenly scattered shares, from 0 to 1, that keep dots apart and stay with an observation."""
    # Counting the binary digits too keeps the scatter even when only every 2^n-th is drawn.
    digits = np.log2(np.maximum(indices & -indices, 1))
    return (0.5 + _GOLDEN * (indices + digits)) % 1


def _beyond(limit: Requirement | None, scale: Scale) -> str:
    """The side of a limit that breaks it."""
    if limit is None:
        return ""
    place = float(scale(limit.limit))
    side, gap = ("left", place) if limit.is_upper else ("right", SIDE - place)
    return f'<s class="beyond {side}" style="{side}:{svg.percent(gap)}"></s>'


def _about(row: Row) -> str:
    sample = row.objective
    mean = number(sample.mean)
    if math.isfinite(sample.margin):
        mean += f" ± {number(sample.margin, 2)}"
    parts = [f"{mean} from {counted(len(sample.known), 'observation')}"]
    if failed := len(sample.values) - len(sample.known):
        parts.append(f"{failed:,} failed")
    if math.isfinite(sample.truth):
        parts.append(f"truly {number(sample.truth)}")
    if row.is_left_out:
        parts.append("not in E_k")
    return f"{row.label}: {', '.join(filter(None, [*parts, row.verdict]))}"


def _label(view: ViewState, x: Point) -> str:
    """Its values if they fit; else how it differs from the answer, or its number."""
    if len(text := format_point(x)) <= _LONGEST_LABEL:
        return text
    if x == view.answer:
        return "the answer"
    region = view.region
    differing = [axis for axis, (a, b) in enumerate(zip(x, view.answer, strict=True)) if a != b]
    if len(differing) == 1:
        text = f"{region.labels[differing[0]]} = {region.text(differing[0], x[differing[0]])}"
    return text if len(text) <= _LONGEST_LABEL else f"point {view.keys[x] + 1}"
