"""Estimate each output near the plan, from the calls that the search made there.

One Gaussian process for each output, with a linear trend and a Matérn 5/2 kernel whose length and
size are chosen by marginal likelihood. It estimates differences from the plan, and the plan's own
fresh mean anchors them.

What a replication adds to all points alike can be taken out only among the points that share it.
Points that began on different replications therefore get a random level for each such group, so
that a lucky replication does not pass for an effect of the variables.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np

from explorer.core.geometry.region import Region
from explorer.core.space.point import Point
from explorer.search.solving.inference.evidence import RunEvidence
from explorer.search.solving.inference.intervals import mean_of

_MOST_POINTS = 120
_LEAST_POINTS = 4
_MOST_NEIGHBOURS = 300
_LENGTHS, _SIZES, _NUGGETS = (0.7, 2.0, 6.0), (0.01, 0.3, 10.0), (1e-6, 1e-3, 0.03, 0.3)
_LEVELS = (0.01, 0.1, 1.0)  # The variance of a group's level, as a share of that of all means.


class Nearby:
    """`points` are the searched points nearest the plan, and `reach` their spread, in steps."""

    def __init__(self, region: Region, evidence: RunEvidence, x: Point) -> None:
        self._region, self._evidence, self.x = region, evidence, x
        self._searched = evidence.searched()
        points = list(self._searched)
        offsets = np.abs(region.offsets(x, points)).astype(float)
        counts = np.array([len(self._searched[y]) for y in points])
        # Where the calls went shows each variable's own scale.
        typical = (
            np.maximum(np.median(np.repeat(offsets, np.minimum(counts, 20), 0), 0), 1)
            if points
            else 1
        )
        most = max(8 * region.dimension, min(_MOST_POINTS, len(points) // 2))
        nearest = np.argsort(((offsets / typical) ** 2).sum(1), kind="stable")[
            : min(most, 4 * _MOST_POINTS)
        ]
        self.points = [points[index] for index in nearest]
        self.neighbours = region.neighbours(x)[:_MOST_NEIGHBOURS]
        self.has_enough = len(self.points) >= _LEAST_POINTS
        spread = np.quantile(offsets[nearest], 0.6, axis=0) if points else 0
        self.reach = np.maximum(np.ceil(spread), np.full(region.dimension, 2)).astype(int)

    def plans(self) -> list[Point]:
        """The plan, its neighbours, and then other feasible points that the model can speak of."""
        moves = self._region.offsets(self.x, self.neighbours)
        further = [2 * moves, 3 * moves]
        if len(moves) ** 2 <= 2 * _MOST_NEIGHBOURS:
            further.append((moves[:, None] + moves).reshape(-1, moves.shape[1]))
        offsets = np.vstack(further)
        beyond = self._region.shifted(self.x, offsets[self._region.admits(self.x, offsets)])
        return list(dict.fromkeys([self.x, *self.neighbours, *self.points, *beyond]))

    def estimate(self, output: str, points: Sequence[Point]) -> tuple[np.ndarray, np.ndarray]:
        """The output's mean at each point, and the doubt (one sd) in its change from the plan."""
        known, means, noise = self._means(output)
        anchor = mean_of(self._evidence.values(self._evidence.fresh(self.x), output))
        if len(known) < _LEAST_POINTS:
            return np.full(len(points), np.nan), np.full(len(points), np.nan)
        if not (scale := means.std()):
            return np.full(len(points), anchor), np.zeros(len(points))
        targets, noise = (means - means.mean()) / scale, noise / scale**2
        apart, trend = self._geometry(known, known)
        groups = np.array([min(self._evidence.tried[y]) for y in known])
        together = groups[:, None] == groups
        levels = (0.0,) if together.all() else _LEVELS  # A single level is the trend's constant.

        def fit(
            length: float, size: float, nugget: float, level: float
        ) -> tuple[float, np.ndarray]:
            covariance = trend + size * _matern(apart / length) + np.diag(noise + nugget)
            root = np.linalg.cholesky(covariance + level * together)
            whitened = np.linalg.solve(root, targets)
            return whitened @ whitened / 2 + np.log(np.diag(root)).sum(), root

        chosen = min(product(_LENGTHS, _SIZES, _NUGGETS, levels), key=lambda p: fit(*p)[0])
        (length, size, *_), root = chosen, fit(*chosen)[1]

        def kernel(left: Sequence[Point], right: Sequence[Point]) -> np.ndarray:
            apart, trend = self._geometry(left, right)
            return trend + size * _matern(apart / length)

        asked = [self.x, *points]
        cross, prior = kernel(known, asked), kernel(asked, asked)
        change = np.linalg.solve(root, cross[:, 1:] - cross[:, :1])
        variance = np.diag(prior)[1:] - 2 * prior[0, 1:] + prior[0, 0] - (change**2).sum(0)
        shift = change.T @ np.linalg.solve(root, targets)
        least = 0 if means.min() >= 0 <= anchor else -np.inf  # Waits and costs stay positive.
        return np.maximum(anchor + scale * shift, least), scale * np.sqrt(np.maximum(variance, 0))

    def _means(self, output: str) -> tuple[list[Point], np.ndarray, np.ndarray]:
        """Each point's mean and its variance, less what a replication adds to all points alike."""
        value = self._evidence.goal.value
        rows = [
            (index, replication, number)
            for index, y in enumerate(self.points)
            for replication, outcome in self._searched[y].items()
            if (number := value(outcome, output)) == number
        ]
        if not rows:
            return [], np.zeros(0), np.zeros(0)
        table = np.array(rows)
        kept, point = np.unique(table[:, 0].astype(int), return_inverse=True)
        replication, values = np.unique(table[:, 1], return_inverse=True)[1], table[:, 2]
        n, shared = np.bincount(point), np.bincount(replication)
        shifts = np.zeros(len(shared))
        for _ in range(30):
            means = np.bincount(point, values - shifts[replication]) / n
            shifts = np.bincount(replication, values - means[point]) / shared * (shared > 2)
        residuals = values - means[point] - shifts[replication]
        freedom = len(values) - len(n) - (shared > 2).sum() + 1
        variance = residuals @ residuals / freedom if freedom > 1 else 0.0
        return [self.points[index] for index in kept], means, variance / n

    def _geometry(
        self, left: Sequence[Point], right: Sequence[Point]
    ) -> tuple[np.ndarray, np.ndarray]:
        """The distances between the points, and the covariance of a linear trend."""
        region, is_choice = self._region, np.array(self._region.unordered)
        one, other = region.offsets(self.x, left), region.offsets(self.x, right)
        a, b = (own[:, ~is_choice] / self.reach[~is_choice] for own in (one, other))
        squares = (a**2).sum(1)[:, None] + (b**2).sum(1) - 2 * a @ b.T
        differ = (one[:, None, is_choice] != other[None, :, is_choice]).sum(2)
        return np.sqrt((np.maximum(squares, 0) + 4 * differ) / region.dimension), 1 + a @ b.T


def _matern(distance: np.ndarray) -> np.ndarray:
    scaled = np.sqrt(5) * distance
    return (1 + scaled + scaled**2 / 3) * np.exp(-scaled)
