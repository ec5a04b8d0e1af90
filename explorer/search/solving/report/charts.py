"""The report's charts: means with their bands, against a variable or the calls made."""

from collections.abc import Mapping, Sequence
from html import escape

import numpy as np

from explorer.charts import svg
from explorer.charts.scales import SIDE, Scale

_LONGEST_LABEL = 9


def banded_chart(
    title: str,
    positions: Sequence[float],
    labels: Mapping[int, str],
    means: np.ndarray,
    margins: np.ndarray,
    *,
    limits: Sequence[float] = (),
    chosen: int | None = None,
    is_joined: bool = True,
) -> str:
    """Safe HTML, or nothing if a value is missing. `labels` names some positions by index."""
    if not np.isfinite([means, margins]).all():
        return ""
    lows, highs = means - margins, means + margins
    middle, span = (lows.min() + highs.max()) / 2, highs.max() - lows.min()
    near = [limit for limit in limits if abs(limit - middle) <= 3 * span]
    up, room = Scale.around([*lows, *highs, *near]), 0.07 * (positions[-1] - positions[0]) or 1
    x, y = Scale(positions[0] - room, positions[-1] + room)(positions), up(means)
    if is_joined:
        band = svg.line("band", np.r_[x, x[::-1]], up(np.r_[highs, lows[::-1]]))
        paths = [band, svg.line("line", x, y)]
    else:
        paths = [svg.segments("bar", x, up(lows), x, up(highs)), svg.dots("mean", x, y)]
    paths.append(svg.segments("limit", 0, up(near), SIDE, up(near)))
    if chosen is not None:
        paths.append(svg.dots("plan", x[chosen], y[chosen]))
    across = [(x[index], escape(_shortened(label))) for index, label in labels.items()]
    return svg.chart(escape(title), across, up.ticks(3), paths)


def _shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"
