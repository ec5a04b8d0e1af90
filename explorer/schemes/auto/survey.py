"""Look over the whole region, to find the basin worth refining."""

import numpy as np

from explorer.schemes.auto.cliffs import level_cliff
from explorer.schemes.auto.frame import Frame
from explorer.schemes.auto.kernels import GLOBAL
from explorer.schemes.auto.nearby import batch_size
from explorer.schemes.auto.refine import Proposal, Track
from explorer.schemes.auto.surrogate import Evidence, Joint, Rows, Surrogate

_MOST_ROWS = 420
_ROUNDS = 7  # As planned; two more are allowed.
_BATCH = 24
_DRAWS = 100
_DOUBT = 0.02  # The survey goes on while this share of bold draws favours another basin.
_RIDGE = 0.1  # In standardised values, where the best point is 2 below the median.
# The most of the budget to spend: in doubt, and when the landscape merely looks bumpy.
_SHARE_IN_DOUBT, _SHARE_IF_BUMPY = 0.6, 0.35


class Survey:
    def __init__(self, track: Track, evidence: Evidence, rng: np.random.Generator) -> None:
        self._track, self._evidence, self._rng = track, evidence, rng
        self._model = model = Surrogate(track.frame, GLOBAL, _rows(evidence), track.weights)
        grid, rows, values = track.frame.grid, model.rows.offsets, model.values

        # The model may smooth a narrow well away, so the lowest raw means are followed up too.
        lows = self._spread_out(rows, values, gap=0.7, count=5)
        self._lows = rows[[index for index in lows if values[index] < 0.6 * values.min()]]
        self._near_lows = self._scattered(np.repeat(self._lows, 2, axis=0), 0.15)
        leading = rows[np.argsort(model.fitted)[:10]]
        self._pool = grid.distinct(
            np.vstack([self._lows, self._hopeful_points(), leading, self._near_lows])
        )
        self._joint = joint = Joint(model, model.belief(self._pool))
        errors = np.sqrt(np.abs(joint.covariance.diagonal()))
        self._best = int((joint.belief.mean + 0.5 * errors + model.risk(joint.belief)).argmin())
        self.leader = self._pool[self._best]

    def propose(self, round_: int, spent: int, budget: int) -> Proposal | None:
        """The next points to look at, or None once one basin stands out or time is up."""
        grid, model, joint, pool = self._track.frame.grid, self._model, self._joint, self._pool
        spreads, directions = np.linalg.eigh(joint.covariance)
        root = directions * np.sqrt(np.maximum(spreads, 0))
        # Thompson sampling, widened because a stationary model is too sure of itself.
        winners, bold = (
            (
                joint.belief.mean + width * self._rng.normal(size=(_DRAWS, len(pool))) @ root.T
            ).argmin(1)
            for width in (1.3, 2.0)
        )
        contenders, votes = np.unique(bold, return_counts=True)
        apart = self._beyond_a_ridge(pool[contenders])
        rivals = contenders[apart][np.argsort(-votes[apart], kind="stable")]
        lone = self._beyond_a_ridge(self._lows)
        suspects = np.vstack([self._lows[lone], self._near_lows[np.repeat(lone, 2)]])
        in_doubt = votes[apart].sum() > _DOUBT * _DRAWS or self._evidence.is_tied(self._track.level)
        trends, bumps = np.split(model.weights[: len(GLOBAL)], [GLOBAL.TRENDS])
        is_bumpy = lone.any() or bumps.sum() > 0.35 * trends.sum()
        if round_ > _ROUNDS + 2 or not (
            in_doubt or (is_bumpy and spent < _SHARE_IF_BUMPY * budget)
        ):
            return None

        level = self._level(round_, budget, in_doubt)
        order = np.concatenate([
            [self._best],
            rivals[:6],
            np.flatnonzero(np.isin(grid.keys(pool), grid.keys(suspects)))[:8],
            winners if in_doubt else winners[:6],
            np.arange(len(pool)),
        ])  # fmt: skip
        chosen = [index for index in dict.fromkeys(order.tolist()) if joint.sizes[index] < level]
        affordable = np.cumsum(level - joint.sizes[chosen]) <= _SHARE_IN_DOUBT * budget - spent
        if affordable.sum() < 3:
            return None
        track = Track(self._track.frame, level, model.weights)
        return Proposal(track, pool[chosen][affordable][:_BATCH], np.inf)

    def close_in(self) -> Track:
        """A local search around the leader, as wide as the survey's points lie there."""
        frame = self._track.frame
        apart = frame.whiten(self._evidence.offsets) - frame.whiten(self.leader)
        reach = np.sort(np.sqrt((apart**2).mean(axis=1)))[: batch_size(frame.grid.rank)][-1]
        shape = frame.shape * np.clip(reach, 0.02, 0.7)
        return Track(Frame.around(frame.grid, self.leader, shape), min(self._track.level, 2))

    def _level(self, round_: int, budget: int, in_doubt: bool) -> int:
        """A power of two that spreads the survey's share over its rounds, if noise needs it."""
        if not self._evidence.is_noisy:
            return 1
        noise = self._model.noise
        level = _SHARE_IN_DOUBT * budget / (_ROUNDS * _BATCH) * (0.3 + 1.4 * round_ / _ROUNDS)
        level = round(level) if in_doubt else min(round(level), 2)
        if self._model.knows_noise:
            return 2 ** int(np.log2(max(1, min(level, (noise.own + noise.path) / 0.003))))
        return 2 if round_ == 1 else 2 ** int(np.log2(max(level, 2)))

    def _hopeful_points(self) -> np.ndarray:
        """Climb down the optimistic surface from many places at once."""
        model, rng, grid = self._model, self._rng, self._track.frame.grid
        rows = model.rows.offsets
        anywhere = self._scattered(rows[rng.integers(len(rows), size=70)], 0.4)
        pool = np.vstack([rows[np.argsort(model.fitted)[:40]], anywhere])
        hopes = self._hopes(pool)
        for spread in (0.25, 0.08):
            parents = pool[self._spread_out(pool, hopes, spread, 20)]
            children = self._scattered(np.repeat(parents, 4, axis=0), spread)
            if grid.has_unit_moves:  # Where variables act apart, good values combine.
                mates = parents[rng.integers(len(parents), size=len(parents))]
                crossed = np.where(rng.random(parents.shape) < 0.5, parents, mates)
                children = np.vstack([children, crossed[grid.feasible(crossed)]])
            pool, hopes = np.vstack([pool, children]), np.append(hopes, self._hopes(children))
        afield = pool[self._spread_out(pool, hopes, 0.3, _BATCH)]
        return np.vstack([afield, grid.distinct(pool[np.argsort(hopes)])[:60]])

    def _hopes(self, offsets: np.ndarray) -> np.ndarray:
        belief = self._model.belief(offsets)
        return belief.mean - 2.5 * self._model.errors(belief)

    def _scattered(self, offsets: np.ndarray, spread: float) -> np.ndarray:
        whitened = self._track.frame.whiten(offsets)
        whitened += spread * self._rng.normal(size=whitened.shape)
        return self._track.frame.lattice_points(whitened, self._rng)

    def _spread_out(
        self, pool: np.ndarray, scores: np.ndarray, gap: float, count: int
    ) -> list[int]:
        """The lowest-scoring points that are at least `gap` from one another."""
        whitened = self._track.frame.whiten(pool)
        scores, chosen = scores.copy(), list[int]()
        while len(chosen) < count and np.isfinite(scores[index := int(scores.argmin())]):
            chosen.append(index)
            apart = whitened - whitened[index]
            scores[np.einsum("ij,ij->i", apart, apart) < gap**2 * apart.shape[1]] = np.inf
        return chosen

    def _beyond_a_ridge(self, offsets: np.ndarray) -> np.ndarray:
        """Which points lie in another basin than the leader."""
        shares = np.array([0.3, 0.6, 1.0])[:, None, None]
        path = (self.leader + shares * (offsets - self.leader)).reshape(-1, len(self.leader))
        heights = self._model.smooth_mean(np.vstack([self.leader, path]))
        first, second, ends = heights[1:].reshape(3, len(offsets))
        return np.maximum(first, second) > np.maximum(heights[0], ends) + _RIDGE


def _rows(evidence: Evidence) -> Rows:
    best = evidence.take(np.argsort(evidence.means, kind="stable")[:_MOST_ROWS])
    means = level_cliff(best)
    middle = np.median(means)
    scale = (middle - means.min()) / 2 or np.ptp(means) or 1.0
    values = (means - middle) / scale
    # Compress the bad half: only the good half's shape matters here.
    slopes = 1 / scale / np.hypot(1, np.maximum(values, 0) / 2)
    values = np.where(values > 0, 2 * np.arcsinh(values / 2), values)
    return Rows(best, values, slopes, (best.means - means) / scale)
