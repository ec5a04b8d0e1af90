"""The first points, and the way in for a run whose memory is missing or unreadable."""

from dataclasses import dataclass

import numpy as np

from explorer.core.space.point import Point
from explorer.schemes.auto.course.phase import Move, Phase, Requests, Track
from explorer.schemes.auto.course.refine import Refine
from explorer.schemes.auto.course.situation import Situation
from explorer.schemes.auto.course.survey import Survey
from explorer.schemes.auto.lattice.rounding import project, snap
from explorer.schemes.auto.lattice.trust_region import Ellipsoid
from explorer.schemes.auto.model.process import GaussianProcess

_MIDDLE = 0.7  # Of each range: where the first points lie.
_AMPLE, _REPEATS = 500, 4  # With such a budget, repeated points get so many calls and not two.
_SPREADING = "with no model yet, it spreads points over the region"
_DIAGONAL = (0.15, 0.7, 0.9)  # Of all ranges at once.


@dataclass(frozen=True)
class Opening(Phase):
    """About 2d points. Then the best of them again, with a neighbour, to show what kind of noise
    there is. Then, if a survey is to follow, a tenth of the budget over the whole region."""

    rounds: int = 0

    def move(self, now: Situation) -> Move:
        requests, reason = self._requests(now)
        if not requests:
            return self._successor(now).move(now)
        return Move(requests, Opening(self.rounds + 1), f"Opening: {reason}.")

    def leader(self, now: Situation) -> Point:
        return now.state.best if self._requests(now)[0] else self._successor(now).leader(now)

    def model(self, now: Situation) -> GaussianProcess | None:
        return None if self._requests(now)[0] else self._successor(now).model(now)

    def _requests(self, now: Situation) -> tuple[Requests, str]:
        """The calls of this round and their reason; none once the opening is over."""
        grid, rows, first = now.grid, now.observations, _first(now)
        if not self.rounds and (missing := _count(now) - len(rows)) > 0:
            points = grid.points(grid.fill(now.rng, max(missing, 2), _MIDDLE))
            again = range(first, first + (_REPEATS if now.budget >= _AMPLE else 1))
            return dict.fromkeys(points, (first,)) | {now.state.start: again}, _SPREADING
        if rows.is_usable.sum() < (1 if self.rounds > 2 else 2):
            # Perhaps the replication is to blame, and not the points.
            points = [now.state.start, *grid.points(grid.fill(now.rng, _count(now)))]
            reason = "too few calls have succeeded for a model, so it spreads more points"
            return dict.fromkeys(points, (now.state.archive.next_replication,)), reason
        if not self.rounds or now.spent > now.budget / 3 or now.budget < 30:
            return {}, ""
        if self.rounds == 1 or ((rows.tries > 1).sum() < 2 and self.rounds < 4):
            return _repeats(now), "it repeats the best points, to see how their noise differs"
        if (some := now.sharing.undecided) is not None and self.rounds < 4:
            numbers = range(first, first + now.calls(some[:2]).min() + 1)
            return dict.fromkeys(grid.points(some), numbers), "two neighbours may share their noise"
        if self.rounds < 5 and _missing(now) > _count(now) and not now.is_limited:
            points = grid.points(grid.fill(now.rng, _missing(now)))
            return dict.fromkeys(points, (first,)), _SPREADING
        return {}, ""

    def _successor(self, now: Situation) -> Phase:
        grid, ranked = now.grid, _ranked(now)
        if _missing(now) and now.spent < now.budget / 3 and not now.is_limited:
            middle = snap(grid, np.mean(grid.box, axis=0, keepdims=True), ranked[0], now.rng)
            return Survey(Track(Ellipsoid.round(grid, middle[0], 1), first=_first(now)))
        centre = ranked[0]
        if not self.rounds and now.state.archive.n(now.state.best):  # An earlier run's end.
            centre = grid.offsets([now.state.best])[0]
        elif now.has_many and not now.is_limited:  # There the best of a few is mostly luck.
            mean = ranked[: len(ranked) // 2 + 1].mean(axis=0)
            mean[grid.choices] = centre[grid.choices]
            centre = snap(grid, mean[None], centre, now.rng)[0]
        return Refine(Track(now.around(centre), first=_first(now)))


def _repeats(now: Situation) -> Requests:
    """The best few points again, and the best's closest neighbour, measured against the ranges."""
    grid, rows, ranked, first = now.grid, now.observations, _ranked(now), _first(now)
    moves = np.vstack([grid.moves, -grid.moves])
    lengths = np.abs(moves / (np.ptp(grid.box, axis=0) + 1)).sum(axis=1)
    close = ranked[0] + moves[np.argsort(lengths, kind="stable")]
    count = 2 + (now.budget >= 80) + (now.budget >= 170)
    points = grid.points(np.vstack([ranked[:count], close[grid.feasible(close)][:1]]))
    numbers = range(first, rows.next_live(first + 1) + (_REPEATS - 1 if rows.is_noisy else 1))
    further = grid.points(_diagonal(now)) if now.is_limited else []
    return dict.fromkeys(further, (first,)) | dict.fromkeys(points, numbers)


def _ranked(now: Situation) -> np.ndarray:
    """The points that work, the best first."""
    rows = now.observations.take(now.observations.is_usable)
    weights = [own.violation(1) for own in now.state.archive.requirements]
    violations = np.maximum(rows.outputs[:, 1:], 0) @ weights
    return now.grid.distinct(rows.offsets[np.lexsort((rows.means, violations))])


def _first(now: Situation) -> int:
    return now.observations.next_live(0)


def _count(now: Situation) -> int:
    return max(min(2 * max(now.batch, now.grid.freedom), now.budget // 3), 2)


def _missing(now: Situation) -> int:
    """The points that a survey still needs, and at least one; zero if there is to be none."""
    grid = now.grid
    wanted = now.tuning.survey_calls * grid.freedom / (2 if len(grid.choices) else 1)
    wanted *= 2.5 if now.sharing.is_local else 1  # It would study the first replications alone.
    if now.budget < wanted or grid.freedom > now.tuning.few_variables:
        return 0
    return max(min(now.budget // 10, 45 * (grid.freedom + 1)) - len(now.observations), 1)


def _diagonal(now: Situation) -> np.ndarray:
    """Limits are mostly met by plenty of everything, which points spread at random seldom have."""
    grid, others = now.grid, now.grid.fill(now.rng, 6)
    low, high = grid.box
    diagonal = low + np.outer(_DIAGONAL, high - low)
    diagonal[:, grid.choices] = np.resize(others, diagonal.shape)[:, grid.choices]
    diagonal = snap(grid, project(grid, diagonal, grid.covariance), others[0], now.rng)
    return np.vstack([diagonal[::-1], others])[: max(now.budget // 12, 2)]
