"""Put the objective's means on a scale on which the model's kernels suit them."""

from dataclasses import replace

import numpy as np

from explorer.schemes.auto.model.observations import ROUNDING, Observations
from explorer.schemes.auto.model.process import Rows

_HIGHEST = 1e12  # Above it a value would swamp the arithmetic, and it is bad either way.
_BOTTOM_ROWS = 3  # So many count as one level, so that luck does not make a point look exact.


class Heights:
    """The means as positive heights, 1 at the median of the first `core` rows.

    Args:
        least: The lowest height, as a share of the median's.
    """

    def __init__(self, observations: Observations, core: int, least: float) -> None:
        self.observations = observations
        means, lowest = observations.means, observations.means.min()
        above = np.where(means - lowest > ROUNDING * abs(lowest), means - lowest, 0)
        typical = np.median(above[:core]) or above[:core].mean() or above.max() or 1.0
        # The scale must be nearly straight over the range of the shifts between blocks.
        shifts = np.median(observations.floors[:core]) - lowest
        bottom = max(np.sort(above)[min(_BOTTOM_ROWS, len(above) // 3)], shifts)
        shift = np.clip(bottom, least * typical, typical)
        self.unit = typical + shift
        self.logs = np.log(np.minimum((above + shift) / self.unit, _HIGHEST))
        self.excess = np.clip((above - bottom) / self.unit, 0, _HIGHEST)

    def rows(self, power: float) -> Rows:
        """Box and Cox's transformation. A point's own errors may be even, grow with the height, or
        be even after the transformation."""
        slopes, ones = np.exp((power - 1) * self.logs), np.ones(len(self.logs))
        values, shapes = np.expm1(power * self.logs) / power, [slopes, slopes * self.excess, ones]
        return Rows(self.observations, 0, values, slopes / self.unit, np.array(shapes))


class Straight(Heights):
    """No warp. Where replications differ in their best points, any would favour the cheap ones'."""

    def __init__(self, observations: Observations, unit: float) -> None:
        self.observations, self.unit = observations, unit
        self.logs = self.excess = np.zeros(len(observations))

    def rows(self, power: float) -> Rows:
        means, ones = self.observations.means, self.logs + 1
        values = np.clip((means - np.median(means)) / self.unit, -_HIGHEST, _HIGHEST)
        return Rows(
            self.observations,
            0,
            values,
            ones / self.unit,
            np.array([ones, 0 * ones, 0 * ones]),
            True,
        )


def good_half(observations: Observations, is_inlier: np.ndarray, ceiling: float) -> Rows:
    """For a survey: the best point at -2, the median at 0, and the bad half compressed.

    Failures and penalties count as single calls that gave the `ceiling`.
    """
    outputs = observations.outputs.copy()
    outputs[~is_inlier, 0] = ceiling
    observations = replace(observations, outputs=outputs, n=np.where(is_inlier, observations.n, 1))
    means = observations.means
    middle = np.median(means)
    unit = (middle - means.min()) / 2 or np.ptp(means) or 1.0
    values, ones = (means - middle) / unit, np.ones(len(means))
    slopes = 1 / np.hypot(1, np.maximum(values, 0) / 2)
    values = np.where(values > 0, 2 * np.arcsinh(values / 2), values)
    shapes = np.array([slopes, np.maximum(values - 1, 0), ones])
    return Rows(observations, 0, values, slopes / unit, shapes)
