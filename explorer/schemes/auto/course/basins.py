"""A model of the whole region, and the points that it finds hopeful."""

import numpy as np

from explorer.schemes.auto.course.phase import Track
from explorer.schemes.auto.course.situation import Situation
from explorer.schemes.auto.model.failures import cliff_edge
from explorer.schemes.auto.model.kernels import CUBIC, TRENDS, Kernels
from explorer.schemes.auto.model.process import GaussianProcess, Posterior
from explorer.schemes.auto.model.warp import good_half
from explorer.schemes.auto.model.weights import knows_noise, noiseless, refitted

_BANDS = (tuple(range(1, 7)), tuple(range(7, 21)))
# How the model's optimistic surface is searched: spreads are in deviations of the region.
_BEST_ROWS, _ANYWHERE, _FIRST_SPREAD = 40, 70, 0.4
_SPREADS, _PARENTS, _CHILDREN = (0.25, 0.08), 20, 4
_AFIELD_GAP, _MOST_HOPEFUL = 0.3, 60
_LOW_GAP, _LOWS, _LOW_SPREAD = 0.7, 5, 0.15
_ALONG_THE_PATH = np.array([0.3, 0.6, 1.0])[:, None, None]


class Basins:
    """
    Attributes:
        pool: The points that might be best; `posterior` is the model's view of them.
        lows: The lowest raw means, some way apart. The model may smooth a narrow well away.
    """

    def __init__(self, now: Situation, track: Track) -> None:
        self._now, self._trust, grid = now, now.trust_region(track.ellipsoid), now.grid
        self.model, is_inlier = self._fitted(track.learnt.objective)
        model = self.model
        rows, values = model.observations.offsets, model.rows.values
        lows = self._spread_out(rows, values, _LOW_GAP, _LOWS)
        self.lows = rows[[i for i in lows if values[i] < 0.6 * values.min()]]
        self.near_lows = self._scattered(np.repeat(self.lows, 2, axis=0), _LOW_SPREAD)
        leading = rows[np.argsort(model.fitted)[:10]]
        self.pool = grid.distinct(np.vstack([self.lows, self._hopeful(), leading, self.near_lows]))
        self.posterior = Posterior(model, self.pool)
        feared = self.posterior.mean + self.posterior.errors / 2
        if not is_inlier.all():  # Beside a cliff or a failure, only a tried point can lead.
            feared[~np.isin(grid.keys(self.pool), grid.keys(rows[is_inlier]))] = np.inf
        self.best = int(feared.argmin())
        self.leader = self.pool[self.best]

    @property
    def bumpiness(self) -> float:
        """The weight of the bumps and waves over that of the trends."""
        weights = self.model.weights.mean[: self.model.kernels.waves.stop]
        return float(weights[TRENDS:].sum() / weights[:TRENDS].sum())

    def beyond_a_ridge(self, offsets: np.ndarray) -> np.ndarray:
        """Which points lie in another basin than the leader."""
        choices = self._now.grid.choices
        path = self.leader + _ALONG_THE_PATH * (offsets - self.leader)
        path[..., choices] = offsets[:, choices]
        path = path.reshape(-1, len(self.leader))
        heights = self.model.smooth_mean(np.vstack([self.leader, path]))
        first, second, ends = heights[1:].reshape(3, len(offsets))
        ridge = np.maximum(first, second) - np.maximum(heights[0], ends)
        return ridge > 0.1

    def _fitted(self, learnt: np.ndarray | None) -> tuple[GaussianProcess, np.ndarray]:
        """Also which rows are inliers. Failures and penalties count as a little above the rest."""
        rows = self._now.observations
        rows = rows.take(rows.is_usable | ~rows.works)
        rows = rows.take(np.argsort(np.where(rows.works, rows.means, np.inf), kind="stable")[:420])
        working = rows.take(rows.works)
        edge = min(cliff_edge(working), working.means.max())
        is_inlier = rows.works & (rows.means <= edge)
        values = good_half(rows, is_inlier, edge + (edge - working.means.min()) / 2)
        kernels = Kernels.over(self._trust, (0.6, 0.2), _BANDS, (0.3,) * CUBIC + (0.01,) * 6)
        prior = noiseless(kernels, kernels.prior, np.array([0, 0.01, 0.01, 0]))
        is_known = knows_noise(values, is_inlier, self._now.enough_repeats)
        model = GaussianProcess(
            kernels, values, prior.like(3 * prior.flat if learnt is None else learnt), is_known
        )
        weights = refitted(model, prior, 3 if learnt is None else 1)
        return GaussianProcess(kernels, values, weights, is_known), is_inlier

    def _hopeful(self) -> np.ndarray:
        """Climb down the optimistic surface from many places at once."""
        model, rng, grid = self.model, self._now.rng, self._now.grid
        rows = model.observations.offsets
        anywhere = self._scattered(rows[rng.integers(len(rows), size=_ANYWHERE)], _FIRST_SPREAD)
        pool = np.vstack([rows[np.argsort(model.fitted)[:_BEST_ROWS]], anywhere])
        hopes = self._hopes(pool)
        for spread in _SPREADS:
            parents = pool[self._spread_out(pool, hopes, spread, _PARENTS)]
            children = self._scattered(np.repeat(parents, _CHILDREN, axis=0), spread)
            if grid.has_unit_moves:  # Where variables act apart, good values combine.
                mates = parents[rng.integers(len(parents), size=len(parents))]
                crossed = np.where(rng.random(parents.shape) < 0.5, parents, mates)
                children = np.vstack([children, crossed[grid.feasible(crossed)]])
            pool, hopes = np.vstack([pool, children]), np.append(hopes, self._hopes(children))
        afield = pool[self._spread_out(pool, hopes, _AFIELD_GAP, 24)]
        return np.vstack([afield, grid.distinct(pool[np.argsort(hopes)])[:_MOST_HOPEFUL]])

    def _hopes(self, offsets: np.ndarray) -> np.ndarray:
        posterior = Posterior(self.model, offsets)
        return posterior.mean - 2.5 * posterior.errors

    def _scattered(self, offsets: np.ndarray, spread: float) -> np.ndarray:
        trust, rng = self._trust, self._now.rng
        whitened = trust.whiten(offsets)
        whitened += spread * rng.normal(size=whitened.shape)
        like = trust.grid.mutated(offsets, rng)
        return trust.lattice_points(whitened, rng, like)

    def _spread_out(
        self, pool: np.ndarray, scores: np.ndarray, gap: float, count: int
    ) -> list[int]:
        """The lowest-scoring points that are at least `gap` from one another."""
        whitened, options = self._trust.whiten(pool), pool[:, self._now.grid.choices]
        scores, chosen = scores.copy(), list[int]()
        while len(chosen) < count and np.isfinite(scores[index := int(scores.argmin())]):
            chosen.append(index)
            apart = whitened - whitened[index]
            is_near = np.einsum("ij,ij->i", apart, apart) <= gap**2 * apart.shape[1]
            scores[is_near & (options == options[index]).all(axis=1)] = np.inf
        return chosen
