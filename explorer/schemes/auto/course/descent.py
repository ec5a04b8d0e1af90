"""Search the models for the best lattice points within the limits and the trust region."""

import numpy as np

from explorer.schemes.auto.course.quadratic import Quadratics, merit
from explorer.schemes.auto.course.situation import Situation
from explorer.schemes.auto.model.models import Models

_SHARES_OF_THE_STEP = (0.2, 0.45, 0.7, 1)
_POLISH = (0.3, 0.1)  # The spreads of further candidates around the best so far.
_CHILDREN, _LEADING_ROWS = 20, 8
_OTHER_MARGINS = np.linspace(-1.2, 1.5, 7)  # In errors, about the margin sought.


class Descent:
    """
    Attributes:
        candidates: The points that may be best. The first, usually the centre, is to be beaten.
        prices: (limits,) Lagrange's multipliers: the loss that a unit of excess would save.
    """

    def __init__(
        self, now: Situation, models: Models, others: np.ndarray, margin: float, reach: float
    ) -> None:
        """It keeps `margin` errors within the limits, and within `reach` whitened units."""
        self._now, self._models, self._reach = now, models, reach
        trust, grid, rng = models.trust, now.grid, now.rng
        self._errors = (
            models.forecast(trust.centre[None]).errors[:, 0] if models.limits else np.zeros(0)
        )
        self._margins, self.prices = margin * self._errors, np.zeros(len(models.limits))
        rows = models.objective.observations.offsets
        ranked = rows[np.argsort(self._merits(rows, models.objective.fitted))]
        if models.objective.rows.fades:  # The model does not try to fit the distant ones.
            ranked = ranked[
                np.argsort(np.linalg.norm(trust.whiten(ranked), axis=1) > reach, kind="stable")
            ]
        leading = ranked[:_LEADING_ROWS]
        found = [trust.centre[None], leading, others]
        if grid.rank:
            for base in self._other_options(rows):
                found.append(self._descents(base))
            found.append(self._descents(trust.centre))
        if grid.region.rules:  # A rule can bend the region, so that no descent leads round it.
            finds = grid.offsets(grid.region.finds.points)
            # The models only extrapolate to these. Once tried, their observations have to speak.
            is_in_box = ((grid.box[0] <= finds) & (finds <= grid.box[1])).all(axis=1)
            is_tried = np.isin(grid.keys(finds), grid.keys(now.observations.offsets))
            finds = np.vstack([trust.centre, finds[is_in_box & ~is_tried]])
            found.append(finds[np.argsort(self._merits(finds))[:_LEADING_ROWS]])
        pool = grid.distinct(np.vstack(found))
        pool = pool[models.allows(pool)] if models.allows(pool).any() else leading
        merits = self._merits(pool)

        def take_in(points: np.ndarray) -> bool:
            nonlocal pool, merits
            points, lowest = points[models.allows(points)], merits.min()
            if not len(points):
                return False
            new = self._merits(points)
            kept = np.argsort(new)[: 2 * _CHILDREN]
            pool, merits = np.vstack([pool, points[kept]]), np.append(merits, new[kept])
            return bool(merits.min() < lowest)

        for _ in range(2 + len(grid.choices) + 2 * sum(map(len, grid.sequences))):
            if not take_in(grid.jumps(pool[merits.argmin()])):
                break
        for spread in _POLISH:
            parents = pool[np.resize(np.argsort(merits)[:3], _CHILDREN)]
            places = trust.whiten(parents) + spread * rng.normal(size=(_CHILDREN, grid.rank))
            is_within = np.linalg.norm(places, axis=1) <= reach
            take_in(trust.lattice_points(places[is_within], rng, parents[is_within]))
        if models.limits:  # The limits are known best at the points tried.
            pool = np.vstack([pool, ranked[: 3 * _CHILDREN]])
        self.candidates = grid.distinct(pool)

    def _merits(self, offsets: np.ndarray, losses: np.ndarray | None = None) -> np.ndarray:
        if losses is not None and not self._models.limits:
            return losses
        values = self._models.smooth_means(offsets)
        return merit(values + np.append(0, self._margins)[:, None])

    def _other_options(self, rows: np.ndarray) -> np.ndarray:
        """The centre with some other options, which may want other settings."""
        centre, choices = self._models.trust.centre, self._now.grid.choices
        rows = rows[(rows[:, choices] != centre[choices]).any(axis=1)]
        if not len(rows):
            return rows
        bases = np.tile(centre, (2, 1))
        bases[:, choices] = rows[[self._merits(rows).argmin(), self._now.rng.integers(len(rows))]][
            :, choices
        ]
        return self._now.grid.distinct(bases)

    def _descents(self, base: np.ndarray) -> np.ndarray:
        """Trust-region steps on the quadratics, and lattice descents from their ends."""
        trust, grid, rng, reach = self._models.trust, self._now.grid, self._now.rng, self._reach
        quadratics, none = Quadratics.of(self._models, base), np.zeros(len(self._margins))
        step, prices = quadratics.step(reach, np.zeros(grid.rank), none, self._margins)
        steps = [share * step for share in _SHARES_OF_THE_STEP]
        # Follow the models where they are not quadratic.
        for _ in range(3 + 2 * bool(len(prices))):
            quadratics = quadratics.touching(step)
            target, prices = quadratics.step(reach, step, prices, self._margins)
            steps.append(step := 0.3 * step + 0.7 * target)
        self.prices = prices
        margins = [self._margins] * 4
        margins += [self._margins + more * self._errors for more in _OTHER_MARGINS if len(prices)]
        roundings = step + rng.normal(size=(len(margins) - 2, grid.rank)) * 0.4 / trust.spread
        drawn = trust.lattice_points(np.vstack([steps, roundings]), rng, base)
        starts, moves = np.vstack([base, drawn[len(steps) - 1 :]]), trust.steps
        if len(prices):
            quadratics, moves = quadratics.touching(step), np.vstack([moves, self._sums_of_moves()])
        more = min(10 + 2 * grid.rank, 60)
        return np.vstack(
            [drawn, quadratics.descend(starts, np.array(margins), moves, 1.2 * reach, more)]
        )

    def _sums_of_moves(self) -> np.ndarray:
        """Of two or three, at random lengths. They can follow a limit across the axes."""
        grid, rng, count = self._now.grid, self._now.rng, 300
        singles = np.vstack([grid.moves, -grid.moves])
        lengths = np.rint(self._models.trust.spread ** (rng.random((3, count)) ** 2))
        lengths[2, count // 4 :] = 0
        return (singles[rng.integers(len(singles), size=(3, count))] * lengths[..., None]).sum(
            axis=0
        )
