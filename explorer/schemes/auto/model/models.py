"""The models of all outputs around one trust region."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from explorer.schemes.auto.lattice.trust_region import TrustRegion
from explorer.schemes.auto.model.failures import FailureClassifier, cliff_edge
from explorer.schemes.auto.model.forecast import Forecast
from explorer.schemes.auto.model.kernels import Kernels
from explorer.schemes.auto.model.limit import Limit
from explorer.schemes.auto.model.objective import Regime, fit_objective
from explorer.schemes.auto.model.observations import Observations
from explorer.schemes.auto.model.process import GaussianProcess, Posterior

_FARTHEST = 30.0  # In radii. Distant points still tell of a bowl's curvature.
_CLIFF_REACH = 2.0  # Farther out, a steep bowl would look like a cliff.
_OUT_OF_REACH = 6.0  # In an output's standard deviations: a limit that needs no model.


@dataclass(frozen=True)
class Learnt:
    """What one fit hands to the next. `limits` has a row for each requirement, or zeros."""

    objective: np.ndarray | None = None
    limits: np.ndarray | None = None


class Models:
    """
    Attributes:
        trust: The given trust region, with the metric that the objective's model has learnt.
        limits: The models of those requirements that points nearby come close to breaking.
        classifier: Only if there are failures or a cliff close by.
    """

    def __init__(
        self,
        trust: TrustRegion,
        observations: Observations,
        learnt: Learnt,
        regime: Regime,
        margins: Sequence[float] | None = None,
    ) -> None:
        """Some row must be usable. `margins` make each limit tighter, in its output's units."""
        inliers, self.classifier = _inliers(trust, observations)
        self.objective, self.trust, objective = fit_objective(
            trust, inliers, learnt.objective, regime
        )
        count = len(observations.archive.requirements)
        tighter = np.zeros(count) if margins is None else np.array(margins)
        rows = inliers.take(slice(min(trust.grid.most_rows, int(320 / max(count, 1) ** 0.25))))
        excess = rows.outputs[:, 1:]
        spread = np.maximum(excess.std(axis=0), np.sqrt(rows.variances[:, 1:].max(axis=0)))
        self.limits = []
        for i in np.flatnonzero(excess.max(axis=0) + tighter + _OUT_OF_REACH * spread >= 0):
            last = None if learnt.limits is None or not learnt.limits[i].any() else learnt.limits[i]
            self.limits.append(Limit(self.trust, rows, i + 1, last))
        self.thresholds = np.array([own.threshold(tighter[own.output - 1]) for own in self.limits])
        limits = np.zeros((count, max((len(own.learnt) for own in self.limits), default=0)))
        for own in self.limits:
            limits[own.output - 1] = own.learnt
        self.learnt = Learnt(objective, limits if self.limits else None)

    @property
    def processes(self) -> list[GaussianProcess]:
        return [self.objective, *(own.model for own in self.limits)]

    def allows(self, offsets: np.ndarray) -> np.ndarray:
        """Which of these points seem free of failures and cliffs."""
        return self.classifier.allows(offsets) if self.classifier else np.ones(len(offsets), bool)

    def smooth_means(self, offsets: np.ndarray) -> np.ndarray:
        """(1 + limits, points) The loss, and each height above a limit; off the lattice too."""
        means = np.array([own.smooth_mean(offsets) for own in self.processes])
        return means - np.append(0, self.thresholds)[:, None]

    def forecast(self, offsets: np.ndarray) -> Forecast:
        posteriors = [Posterior(own, offsets) for own in self.processes]
        found = [own.at(at) for own, at in zip(self.limits, posteriors[1:], strict=True)]
        heights, errors = np.reshape(found, (-1, 2, len(offsets))).swapaxes(0, 1)
        # Uncertainty counts against a point, or the least known would seem the nearest.
        violation = np.zeros(len(offsets))
        for own, feared in zip(self.limits, heights + errors, strict=True):
            violation += np.maximum(own.mean(feared), 0) * own.requirement.violation(1.0)
        tolerance = np.array([own.tolerance for own in self.limits])[:, None]
        excess = heights - self.thresholds[:, None]
        return Forecast(offsets, posteriors, excess, errors, tolerance, violation)


def _inliers(
    trust: TrustRegion, observations: Observations
) -> tuple[Observations, FailureClassifier | None]:
    """The good rows, the nearest and best tried first; and a model of the bad, if any are near."""
    grid, distance = trust.grid, trust.distances(observations.offsets)
    order = np.argsort((distance + 0.5) / observations.calls**0.6, kind="stable")
    farthest = max(_FARTHEST, np.sort(distance[observations.is_usable])[: grid.core_rows][-1])
    order = order[distance[order] <= farthest]
    near, place = observations.take(order), np.arange(len(order))
    is_judged = (distance[order] < _CLIFF_REACH) & (place < grid.most_rows) | (
        place < grid.core_rows
    )
    # So would a huddle of points at its very bottom.
    is_apart = (distance[order] > 0.05) | (place == 0)
    edge = cliff_edge(near.take(is_judged & is_apart & near.is_usable))
    is_bad = ~near.works | (near.is_usable & (near.means > edge))
    if not (trust.tuning.avoids_failures and (is_bad & is_judged).any()):
        return near.take(near.is_usable), None
    some = slice(grid.most_rows)
    classifier = FailureClassifier(Kernels.over(trust), near.take(some), is_bad[some])
    return near.take(near.is_usable & ~is_bad), classifier
