"""Look over the whole region, to find the basin worth a descent."""

from dataclasses import dataclass, replace

import numpy as np

from explorer.core.space.point import Point, format_point
from explorer.schemes.auto.course.basins import Basins
from explorer.schemes.auto.course.phase import Move, Phase, Track
from explorer.schemes.auto.course.refine import Refine
from explorer.schemes.auto.course.restarts import TRIES_IF_BUMPY, Restarts
from explorer.schemes.auto.course.situation import Situation
from explorer.schemes.auto.model.models import Learnt
from explorer.schemes.auto.model.process import GaussianProcess

_DRAWS = 100
_ROUNDS, _BATCH = 7, 24  # As planned; it may take two rounds more.
_RIVALS, _SUSPECTS = 6, 8  # The most of each kind in a batch.
_PRECISION = 0.003  # A variance of means that is enough. The best lies 2 below the median.


@dataclass(frozen=True)
class Survey(Phase):
    track: Track
    rounds: int = 0

    def move(self, now: Situation) -> Move:
        basins, tuning, grid = Basins(now, self.track), now.tuning, now.grid
        pool, first = basins.pool, now.observations.next_live(self.track.first)
        winners, bold = _thompson_draws(basins, now)
        contenders, votes = np.unique(bold, return_counts=True)
        apart = basins.beyond_a_ridge(pool[contenders])
        rivals = contenders[apart][np.argsort(-votes[apart], kind="stable")]
        lone = basins.beyond_a_ridge(basins.lows)
        suspects = np.vstack([basins.lows[lone], basins.near_lows[np.repeat(lone, 2)]])
        is_tied = now.observations.tied_share(first, self.track.n) > tuning.tied_share
        in_doubt = bool(votes[apart].sum() > 0.02 * _DRAWS or is_tied)
        is_bumpy = bool(lone.any() or basins.bumpiness > 0.35)

        n = self._sample_size(now, basins.model, in_doubt)
        order = np.concatenate([
            [basins.best],
            rivals[:_RIVALS],
            np.flatnonzero(np.isin(grid.keys(pool), grid.keys(suspects)))[:_SUSPECTS],
            winners if in_doubt else winners[:_RIVALS],
            np.arange(len(pool)),
        ])  # fmt: skip
        costs, share = n - now.held(pool, first, n), tuning.survey_share * now.budget
        share /= 3 if now.sharing.is_local else 1  # Its bumps may be one replication's.
        chosen = [index for index in dict.fromkeys(order.tolist()) if costs[index]]
        affordable = np.cumsum(costs[chosen]) <= share - now.spent
        goes_on = in_doubt or (is_bumpy and now.spent < 0.6 * share)
        if not goes_on or self.rounds >= _ROUNDS + 2 or affordable.sum() < 3 or now.is_limited:
            is_bumpy |= in_doubt
            restarts = Restarts(0 if is_tied else TRIES_IF_BUMPY if is_bumpy else 1, is_bumpy)
            return Refine(Track(now.around(basins.leader), first=first), restarts=restarts).move(
                now
            )

        track = replace(self.track, learnt=Learnt(basins.model.weights.flat), first=first, n=n)
        rows = basins.model.observations
        tried = np.flatnonzero(rows.n >= tuning.well_tried * rows.n.max())
        answer = now.point(rows.offsets[tried[basins.model.fitted[tried].argmin()]])
        reason = "another basin may be deeper" if in_doubt else "the ground looks bumpy"
        note = f"Survey: a model of the whole region favours {format_point(answer)}, but {reason}."
        points = grid.points(pool[chosen][affordable][:_BATCH])
        then = Survey(track, self.rounds + 1)
        return Move(dict.fromkeys(points, track.block), then, note, track.block, answer)

    def leader(self, now: Situation) -> Point:
        is_noisy = now.observations.is_noisy
        return now.point(Basins(now, self.track).leader) if is_noisy else now.state.best

    def model(self, now: Situation) -> GaussianProcess:
        return Basins(now, self.track).model

    def _sample_size(self, now: Situation, model: GaussianProcess, in_doubt: bool) -> int:
        """A power of two that spreads the survey's share over its rounds, if noise needs it."""
        if not now.observations.varies[0]:
            return 1
        even = now.tuning.survey_share * now.budget / (_ROUNDS * _BATCH)
        n: float = round(even * np.interp(self.rounds + 1, (0, _ROUNDS), (0.3, 1.7)))
        n = n if in_doubt else min(n, 2)
        if model.knows_noise:
            n = min(n, (np.median(model.own_noise) + model.gradient_noise) / _PRECISION)
        else:
            n = max(n, 2) if self.rounds else 2
        return 2 ** int(np.log2(max(n, 1)))


def _thompson_draws(basins: Basins, now: Situation) -> tuple[np.ndarray, np.ndarray]:
    """The best points of draws from the model, widened because it is too sure of itself: a little
    to pick points, and more to judge the doubt."""
    spreads, directions = np.linalg.eigh(basins.posterior.covariance)
    root, mean = directions * np.sqrt(np.maximum(spreads, 0)), basins.posterior.mean
    usual, bold = (
        (mean + width * now.rng.normal(size=(_DRAWS, len(mean))) @ root.T).argmin(axis=1)
        for width in (1.3, 2.0)
    )
    return usual, bold
