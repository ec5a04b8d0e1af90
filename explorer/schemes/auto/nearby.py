"""Fit the model to the observations around a frame."""

import numpy as np

from explorer.schemes.auto.cliffs import level_cliff
from explorer.schemes.auto.frame import Frame
from explorer.schemes.auto.kernels import LOCAL
from explorer.schemes.auto.surrogate import ROUNDING, Evidence, Rows, Surrogate

_FARTHEST = 20.0  # In cloud radii. Distant points still tell of a bowl's curvature.
_CLOSE = 2.0  # In cloud radii. Farther out, a steep bowl would look like a cliff.
_MOST_ROWS = 600  # A fit's time grows with the cube of this.
_HIGHEST = 1e4


def batch_size(rank: int) -> int:
    """Points in one round: enough for a gradient, with some to spare for curvature."""
    return min(8 + 3 * rank // 2, 90)


def fit_nearby(
    frame: Frame, evidence: Evidence, weights: np.ndarray | None, may_warp: bool
) -> Surrogate:
    rank = frame.grid.rank
    core = 2 * batch_size(rank)
    distance = np.linalg.norm(frame.whiten(evidence.offsets), axis=1) / np.sqrt(rank)
    order = np.argsort((distance + 0.5) / evidence.sizes**0.35, kind="stable")
    order = order[distance[order] <= max(_FARTHEST, np.sort(distance)[:core][-1])]
    near = evidence.take(order[: min(60 + 8 * rank + rank**2, _MOST_ROWS)])

    is_close = distance[order[: len(near.means)]] < _CLOSE
    is_close[:core] = True
    means = level_cliff(near, is_close)
    middle = np.median(means[:core])
    apart = np.abs(means - middle)
    apart[apart < ROUNDING * abs(middle)] = 0
    scale = 1.5 * np.median(apart[:core]) or apart[:core].mean() or apart.max() or 1.0
    values, slopes = (means - middle) / scale, np.full(len(apart), 1 / scale)
    cut = (near.means - means) / scale
    low, high = np.quantile(values[:core], [0.1, 0.9])
    if may_warp and len(values) > 8 and -low > 2.5 * high:
        # A few values far below a plateau: their logarithms show the way down better.
        ceiling = 1.2 * max(high, 0.1)
        depths, softness = ceiling - values, 0.1 * ceiling
        warped = -np.arcsinh(depths / softness)
        unit = warped[:core].std()
        values = (warped - np.median(warped[:core])) / unit
        slopes /= np.hypot(depths, softness) * unit
    # Clipping keeps a huge penalty from swamping the arithmetic; it is bad either way.
    slopes *= np.abs(values) < _HIGHEST
    rows = Rows(near, np.clip(values, -_HIGHEST, _HIGHEST), slopes, cut)
    return Surrogate(frame, LOCAL, rows, weights)
