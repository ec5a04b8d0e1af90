"""The feasible region as "auto" sees it: arrays of offsets from the start, in steps."""

import math
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np

from explorer.core.geometry.area import Area
from explorer.core.geometry.region import Region
from explorer.core.space.point import Point

# How far sampling may go on an open side, in first guesses of the variable's scale. A fixed
# reach is all that Conditions 1(1) and 3(4) ask of an unbounded region.
_OPEN_REACH = 10**7
SWITCH = 0.3  # In radii of a trust region: how far away another option of a choice counts.
_MOST_EXCHANGES = 600
_DRAWS_FOR_SPREAD = 60
_MOST_AXES_FOR_RECURRENCE = 6  # Above it the strides are nearly equal, and the points line up.


def grid_of(region: Region) -> "Grid":
    return _grid_of(region, id(region))


@lru_cache(maxsize=8)
def _grid_of(region: Region, identity: int) -> "Grid":
    """Equal regions may differ in their start, hence `identity`."""
    return Grid(region)


class Grid:
    """`moves` span `rank` directions along the `ordered` axes. Choices lie outside that space."""

    def __init__(self, region: Region) -> None:
        self.region = region
        self.origin = region.start
        low, high = region.reach(self.origin, region.extent)
        guess = np.maximum(np.abs(self.origin), 20.0)
        self.is_bounded = region.is_bounded
        self.box = np.where(np.isinf(low), -guess, low), np.where(np.isinf(high), guess, high)
        far = np.minimum(guess * _OPEN_REACH, 10**15)
        self.low, self.high = (
            np.where(np.isinf(low), -far, low),
            np.where(np.isinf(high), far, high),
        )
        rows, limits = (part.astype(float) for part in region.walls(self.origin))

        # `unit` maps the free directions to offsets so that one move has length about one.
        self.moves = region.ordered_moves.astype(float)
        self.ordered = np.flatnonzero(self.moves.any(axis=0))
        self.choices = np.array(region.choice_axes, dtype=int)
        spread, directions = np.linalg.eigh(self.moves.T @ self.moves)
        free = spread > 1e-10 * max(spread.max(), 1)
        self.rank = int(free.sum())
        lengths = np.sqrt(spread[free] * self.rank / max(len(self.moves), 1))
        self.unit, self.to_unit = directions[:, free] * lengths, (directions[:, free] / lengths).T
        self.has_unit_moves = bool((np.abs(self.moves).sum(axis=1) == 1).all())
        if self.has_unit_moves:
            self.unit = np.eye(region.dimension)[:, self.ordered]
            self.to_unit = self.unit.T

        # Equalities hold along every move, so only the other walls can be in the way.
        in_the_way = np.abs(rows @ region.moves.T).max(axis=1, initial=0) > 0
        self.rows, self.limits = rows[in_the_way], limits[in_the_way]
        identity = np.eye(region.dimension)
        self.walls = np.vstack([self.rows, identity, -identity])
        self.wall_limits = np.concatenate([self.limits, self.high, -self.low])
        self._salt = np.random.default_rng(0).integers(2**62, size=region.dimension) * 2 + 1

    @property
    def freedom(self) -> int:
        """The number of free variables, choices included."""
        return self.rank + len(self.choices)

    @property
    def full_batch(self) -> int:
        """Points enough for a gradient, with some to spare for curvature."""
        return min(8 + 3 * self.freedom // 2, 90)

    @property
    def core_rows(self) -> int:
        """So many of the nearest rows set a model's scale."""
        return int(1.35 * self.full_batch)

    @property
    def most_rows(self) -> int:
        """For a model: about twice what a quadratic needs, and more for the noise. A fit's time
        grows with the cube of this."""
        d = self.freedom
        return min(120 + 8 * d + d**2, 250 if d <= 10 else 420)

    def offsets(self, points: object) -> np.ndarray:
        return self.region.offsets(self.origin, points).astype(float)

    def points(self, offsets: np.ndarray) -> list[Point]:
        return self.region.shifted(self.origin, offsets)

    def keys(self, offsets: np.ndarray) -> np.ndarray:
        """One integer for each point, to match points quickly."""
        return offsets.astype(np.int64) @ self._salt

    def distinct(self, offsets: np.ndarray) -> np.ndarray:
        return offsets[np.sort(np.unique(self.keys(offsets), return_index=True)[1])]

    def feasible(self, offsets: np.ndarray) -> np.ndarray:
        """Which of these lattice points the region allows."""
        inside = ((self.low <= offsets) & (offsets <= self.high)).all(axis=1)
        inside &= (offsets @ self.rows.T <= self.limits).all(axis=1)
        if self.region.rules and inside.any():
            inside[inside] = self.region.admits(self.origin, offsets[inside].astype(np.int64))
        return inside

    @property
    def is_box(self) -> bool:
        return self.has_unit_moves and not len(self.rows) and not self.region.rules

    @cached_property
    def covariance(self) -> np.ndarray:
        """Of points spread over the region. Constraints may make it much thinner than its box."""
        low, high = self.box
        if self.is_box:
            return np.diag((high - low + 1) ** 2 / 12)
        spread = self.fill(np.random.default_rng(0), _DRAWS_FOR_SPREAD)
        own = np.diag(np.maximum(spread.var(axis=0), 0.1))
        if len(spread) <= 5 * max(self.rank, 1):
            return own
        return 0.05 * own + 0.95 * np.cov(spread.T).reshape(own.shape)

    @cached_property
    def scales(self) -> np.ndarray:
        """The standard deviation over the region of each ordered axis."""
        return np.sqrt(self.covariance.diagonal()[self.ordered])

    @cached_property
    def whole(self) -> np.ndarray:
        """Maps standard normals to moves that spread like the region."""
        return np.linalg.cholesky(self.to_unit @ self.covariance @ self.to_unit.T)

    @cached_property
    def exchanges(self) -> np.ndarray:
        """Short moves along each constraint."""
        exchanges: list[np.ndarray] = []
        for rates in (self.rows @ self.moves.T)[:_MOST_EXCHANGES]:
            for i, j in combinations(np.flatnonzero(rates)[:35], 2):
                divisor = math.gcd(int(rates[i]), int(rates[j]))
                move = (rates[j] * self.moves[i] - rates[i] * self.moves[j]) / divisor
                if np.abs(move).max() <= 10 and len(exchanges) < 2 * _MOST_EXCHANGES:
                    exchanges += [move, -move]
        return np.array(exchanges).reshape(-1, self.region.dimension)

    @cached_property
    def sequences(self) -> list[np.ndarray]:
        """Groups of axes with the same bounds, of which a rule lets no two be equal."""
        if not self.region.rules:
            return []
        bounds = np.array([self.low + self.origin, self.high + self.origin, self.region.steps]).T
        groups = np.unique(bounds, axis=0, return_inverse=True)[1]
        found = []
        for axes in (np.flatnonzero(groups == group) for group in range(groups.max() + 1)):
            if len(axes) > 2 and len(set(self.low[axes])) == len(axes):
                copies = np.zeros((len(axes), len(self.low)))
                copies[np.arange(len(axes)), axes] = self.low[axes] - np.roll(self.low[axes], 1)
                found += [] if self.feasible(copies).any() else [axes]
        return found

    def precedences(self, offsets: np.ndarray) -> list[np.ndarray]:
        """For each sequence two arrays (points, pairs), of which item comes first: if its entries
        are the items' places, and if they are the items in order."""
        found = []
        for axes in self.sequences:
            entries, (i, j) = (offsets - self.low)[:, axes], np.triu_indices(len(axes), 1)
            for places in (entries, entries.argsort()):
                found.append(np.sign(places[:, i] - places[:, j]) / np.sqrt(len(axes)))
        return found

    def jumps(self, offset: np.ndarray) -> np.ndarray:
        """The feasible points with one other option, or two entries of a sequence exchanged."""
        found = [offset + self.region.switches(self.points(offset)[0])]
        for axes in self.sequences:
            i, j = axes[np.array(np.triu_indices(len(axes), 1))]
            found.append(self._exchanged(np.tile(offset, (len(i), 1)), i, j))
        jumps = np.vstack(found)
        return jumps[self.feasible(jumps)]

    def mutated(self, offsets: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """The points, some with other options or with entries exchanged; feasible or not."""
        offsets, count, choices = offsets.copy(), len(offsets), self.choices
        if len(choices):
            # One choice at a time suits a race, and many at once tell most of their effects.
            chances = rng.choice([0, 0.5, 0.5, len(choices) ** 0.5, len(choices) / 2], (count, 1))
            is_drawn = rng.random((count, len(choices))) < chances / len(choices)
            drawn = rng.integers(self.low[choices], self.high[choices] + 1, is_drawn.shape)
            offsets[:, choices] = np.where(is_drawn, drawn, offsets[:, choices])
        for axes in self.sequences:
            for _ in range(3):
                i, j = rng.choice(axes, (2, count))
                offsets = self._exchanged(offsets, i, np.where(rng.random(count) < 0.4, j, i))
        return offsets

    def _exchanged(self, offsets: np.ndarray, i: np.ndarray, j: np.ndarray) -> np.ndarray:
        entries, each = offsets - self.low, np.arange(len(offsets))
        entries[each, i], entries[each, j] = entries[each, j], entries[each, i]
        return entries + self.low

    def fill(self, rng: np.random.Generator, count: int, share: float = 1) -> np.ndarray:
        """Up to `count` points spread evenly over the region, near the start if open.

        In a plain box they keep to the middle `share` of each ordered axis.
        """
        low, high = self.box
        dimension = len(low)
        if self.has_unit_moves:
            # An additive recurrence on the generalised golden ratio has low discrepancy.
            ratio = 2.0
            for _ in range(30):
                ratio = (1 + ratio) ** (1 / (dimension + 1))
            strides = ratio ** -np.arange(1.0, dimension + 1)
            tries = count * (1 if self.is_box else 30)
            shares = (rng.random(dimension) + np.arange(tries)[:, None] * strides) % 1
            if dimension > _MOST_AXES_FOR_RECURRENCE or tries < 4 * dimension:
                strata = rng.permuted(np.tile(np.arange(tries), (dimension, 1)), axis=1).T
                shares = (strata + rng.random(strata.shape)) / tries  # A Latin hypercube.
            if self.is_box:
                shares[:, self.ordered] = 0.5 + share * (shares[:, self.ordered] - 0.5)
            offsets = np.floor(low + shares * (high - low + 1))
            for axes in self.sequences:
                entries = np.tile(-low[axes], (tries, 1))
                offsets[:, axes] = rng.permuted(entries, axis=1) + low[axes]
            offsets = offsets[self.feasible(offsets)][:count]
            if len(offsets) == count:
                return self.distinct(offsets)
        corners = self.points(np.array(self.box))
        area = Area(self.region, self.origin, box=(corners[0], corners[1]))
        return self.distinct(self.offsets(area.sample(rng, count)))
