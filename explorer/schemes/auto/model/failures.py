"""Where calls fail or a penalty strikes. The other models leave such points out."""

from dataclasses import replace

import numpy as np

from explorer.schemes.auto.model.kernels import LINEAR, Kernels
from explorer.schemes.auto.model.observations import ROUNDING, Observations
from explorer.schemes.auto.model.process import GaussianProcess, Rows
from explorer.schemes.auto.model.weights import noiseless, refitted

TRIES_TO_CONDEMN = 3  # Fewer failures of a point may be chance.
_CLIFF = 4.0  # A cliff is this many times higher than the means below it are uneven,
_ROWS_BELOW = 6  # and has at least so many below it.


class FailureClassifier:
    """A regression of +1 at the bad points and -1 at the others.

    It learns how much of that is chance, so a rare failure among successes marks no region.
    """

    def __init__(self, kernels: Kernels, observations: Observations, is_bad: np.ndarray) -> None:
        firsts = np.unique(observations.twin)
        is_bad = (np.bincount(observations.twin, is_bad * 2 - 1) > 0)[firsts]
        points = replace(observations.take(firsts), varies=np.zeros(1, dtype=bool))
        is_sure, keys = points.works | (points.tries >= TRIES_TO_CONDEMN), points.grid.keys
        self._good, self._bad = (keys(points.offsets[is_sure & own]) for own in (~is_bad, is_bad))
        ones, mean = np.ones(len(points)), np.zeros(len(kernels))
        mean[LINEAR], mean[kernels.bumps] = 1, (1, 0.1)
        rows = Rows(points, 0, is_bad * 2.0 - 1, ones, np.array([ones] * 3))
        prior = noiseless(kernels, mean, np.array([0.01, 0, 0, 0]))
        weights = refitted(GaussianProcess(kernels, rows, prior, False), prior, steps=3)
        self._model = GaussianProcess(kernels, rows, weights, False)

    def allows(self, offsets: np.ndarray) -> np.ndarray:
        """Which of these points are more likely good than bad."""
        keys, scores = self._model.kernels.grid.keys(offsets), self._model.smooth_mean(offsets)
        return np.isin(keys, self._good) | ((scores < 0) & ~np.isin(keys, self._bad))


def cliff_edge(observations: Observations) -> float:
    """The highest mean below a cliff, such as a penalty; infinite if there is no cliff.

    A mean that is high only through a few of its replications is noise, and so is a step that
    only divides one block from another.
    """
    rows = observations.take(np.argsort(observations.means, kind="stable"))
    means, errors = rows.means, np.sqrt(rows.variances[:, 0] / rows.n)
    surely = np.minimum.accumulate((means - 2 * errors)[::-1])[::-1]
    below, jumps = means[:-1] - means[:1], surely[1:] - means[:-1]
    is_cliff = (jumps / _CLIFF > below) & (below > ROUNDING * abs(means[:1]))
    is_cliff[: _ROWS_BELOW - 1] = False
    for edge in np.flatnonzero(is_cliff):
        if np.isin(rows.block[edge + 1 :], rows.block[: edge + 1]).mean() > 0.5:
            return float(means[edge])
    return np.inf
