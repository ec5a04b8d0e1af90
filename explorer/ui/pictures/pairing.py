"""Two points compared replication by replication, which is what common random numbers help."""

import math
from html import escape

import numpy as np
from scipy.special import stdtr

from explorer.charts import svg
from explorer.charts.scales import Scale
from explorer.core.record.replications import shared
from explorer.ui.kit.words import explained, number
from explorer.ui.pictures.estimates import Row, Sample, strip

_MOST_THREADS = 12
_LEAST_PAIRS = 5
# A page tests at every step, and should next to never show a pairing that is only chance.
_SIGNIFICANCE = 0.001


def paired(first: Row, second: Row) -> tuple[Sample, Sample]:
    """The replications that succeeded at both points."""
    in_first, in_second = shared(np.asarray(first.replications), np.asarray(second.replications))
    values = np.array([first.objective.values[in_first], second.objective.values[in_second]])
    return tuple(map(Sample, values[:, np.isfinite(values).all(axis=0)]))  # type: ignore[return-value]


def shares_luck(first: Row, second: Row) -> bool:
    """Whether the observations are clearly correlated, by the t test of Pearson's r."""
    a, b = paired(first, second)
    n = len(a.values)
    if n < _LEAST_PAIRS or not min(a.deviation, b.deviation) > 1e-9 * abs(a.mean):
        return False
    r = np.mean((a.values - a.mean) / a.deviation * (b.values - b.mean) / b.deviation) * n / (n - 1)
    t = r * math.sqrt((n - 2) / max(1 - r * r, 1e-12))
    return bool(r > 0.3 and stdtr(n - 2, -t) < _SIGNIFICANCE)


def pairing_html(first: Row, second: Row, crn: bool = True) -> str:
    """Threads join the two observations of a replication; below them lie their differences."""
    a, b = paired(first, second)
    if not len(a.values):
        words = "These two points share no replication, so nothing is paired."
        return f'<figure class="pairing"><p>{words}</p></figure>'
    gaps, alone = Sample(b.values - a.values), math.hypot(a.deviation, b.deviation)
    recent = a.values[-_MOST_THREADS:], b.values[-_MOST_THREADS:]
    scale = Scale.around(recent)
    above, below = map(scale, recent)
    threads = svg.sheet(
        svg.segments("thread", above, 850, below, 150),
        svg.dots("m-observation", above, 850),
        svg.dots("m-observation", below, 150),
    )
    # As wide as unpaired differences would lie, so that pairing is seen to narrow them.
    gap_scale = Scale.around([0, gaps.mean - 2.5 * alone, gaps.mean + 2.5 * alone], margin=0)
    zero = f'<s class="zero" style="left:{svg.percent(gap_scale(0))}"></s>'
    names = "".join(f"<span>{escape(row.label)}</span>" for row in (first, second))
    title = "Paired by common random numbers" if crn else "On separate days"
    words = f"Differences spread by {number(gaps.deviation * (gaps.deviation > 1e-9 * alone), 2)}"
    words += f"; without pairing, by {number(alone, 2)}." if shares_luck(first, second) else "."
    return (
        f'<figure class="pairing" style="--letters:{max(len(first.label), len(second.label), 8)}">'
        f'<figcaption>{explained(title)}</figcaption><div class="name two">{names}</div>'
        f'<div class="strip">{threads}</div>{svg.axis(scale.ticks(4))}'
        '<div class="name">difference</div>'
        f'<div class="gaps">{zero}{strip(gaps, 0, gap_scale)}</div>'
        f"{svg.axis(gap_scale.ticks(4))}<p>{words}</p></figure>"
    )
