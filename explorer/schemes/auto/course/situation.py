"""Everything that a phase may look at in one round."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.core.space.point import Point
from explorer.schemes.auto.course.sharing import Sharing
from explorer.schemes.auto.lattice.grid import Grid, grid_of
from explorer.schemes.auto.lattice.trust_region import Ellipsoid, TrustRegion
from explorer.schemes.auto.model.observations import Observations
from explorer.schemes.auto.tuning import Tuning
from explorer.schemes.state import State

LEAST_BATCH = 3


@dataclass(frozen=True)
class Situation:
    state: State
    budget: int
    tuning: Tuning
    is_hurried: bool = False  # A restart is run as a small budget would be.

    @cached_property
    def rng(self) -> np.random.Generator:
        """A stream of its own, so that looking at a state leaves the state's stream as it is."""
        return self.state.make_rng()

    @cached_property
    def grid(self) -> Grid:
        return grid_of(self.state.region)

    @cached_property
    def observations(self) -> Observations:
        return Observations.of(self.state.archive, self.grid, self.state.crn)

    @property
    def spent(self) -> int:
        return self.state.archive.total

    @property
    def has_many(self) -> bool:
        return self.grid.rank > self.tuning.few_variables

    @property
    def batch(self) -> int:
        """Points in one round. A small budget is spent a few at a time, and refitted often."""
        d = self.grid.freedom
        if self.is_hurried:
            return max(d, LEAST_BATCH)
        usual = max(self.grid.full_batch, min(self.budget // 70, 3 * d))
        return max(min(usual, self.budget // self.tuning.rounds), LEAST_BATCH)

    @property
    def pace(self) -> float:
        """How much of a full round one batch is."""
        return min(self.batch / self.grid.full_batch, 1)

    @property
    def enough_repeats(self) -> int:
        """How many repeated points it takes to know the noise."""
        return min(self.grid.freedom + 3, 40, max(self.budget // 25, 6))

    @cached_property
    def sharing(self) -> Sharing:
        return Sharing.of(self.observations)

    @cached_property
    def is_limited(self) -> bool:
        """Whether a requirement may rule out some of the points with the lowest means."""
        rows = self.observations.take(self.observations.is_usable)
        lowest = np.argsort(rows.means, kind="stable")[: len(rows) // 4 + 1]
        noise = np.sqrt(rows.variances[lowest, 1:].max(axis=0, initial=0))
        return bool((rows.outputs[lowest, 1:] + 2 * noise > 0).any())

    def room(self, n: int) -> int:
        """The calls left. Stepped past its budget, it goes on in rounds of a steady size."""
        left = self.budget - self.spent
        return left if left >= n else max(self.budget // 4, 4)

    def trust_region(self, ellipsoid: Ellipsoid) -> TrustRegion:
        return TrustRegion(self.grid, ellipsoid, self.tuning)

    def point(self, offset: np.ndarray) -> Point:
        return self.grid.points(offset)[0]

    def calls(self, offsets: np.ndarray) -> np.ndarray:
        return np.array([self.state.archive.n(x) for x in self.grid.points(offsets)], dtype=int)

    def held(self, offsets: np.ndarray, first: int, n: int) -> np.ndarray:
        """How many of `n` replications from `first` each point has."""
        archive, held = self.state.archive, np.zeros(len(offsets), dtype=int)
        for i, x in enumerate(self.grid.points(offsets)):
            if archive.n(x):
                numbers = archive.replications(x)
                held[i] = ((first <= numbers) & (numbers < first + n)).sum()
        return held

    def around(self, centre: np.ndarray) -> Ellipsoid:
        """A ball, as wide as the points tried so far lie there."""
        whole = self.trust_region(Ellipsoid.round(self.grid, centre, 1))
        reach = np.sort(whole.distances(self.observations.offsets))[: self.grid.full_batch][-1]
        return Ellipsoid.round(self.grid, centre, float(np.clip(reach, 0.02, 0.7)))
