"""Refit the models around a track: the point that they favour, and what limits their knowledge."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from explorer.schemes.auto.course.descent import Descent
from explorer.schemes.auto.course.phase import Track
from explorer.schemes.auto.course.situation import Situation
from explorer.schemes.auto.model.models import Models
from explorer.schemes.auto.model.objective import Regime

_SCATTERED, _SCATTER = 20, 0.7  # Random candidates, and their spread in standard deviations.
_UNEXPLAINED = (0.15, 1, 0.5)  # Of each bump and the waves, the share that no trend can mimic.
# A cautious descent would never get far. Between these shares of the budget, the errors by which
# the leader lies within the limits rise from the first to the second.
_MARGINS = (0.3, 0.85), (-0.6, 0.7)


class Lead:
    """Heights and variances are in the objective's transformed values.

    Attributes:
        leader: The best candidate, once each is charged a little for its uncertainty.
        travelled: How far that is from the centre, as a share of the longest move.
        is_stalled: Whether the move gains no more than its standard error, or is very short.
        rise: How much higher the objective lies across the trust region than at its centre.
        variations: (1 + limits,) Each output's standard deviation across the trust region.
        binds: (limits,) Which limits pass close to the leader.
        own_noise: The variance of one call's own noise.
        misfit: The variance across the trust region that is neither trend nor noise.
    """

    def __init__(
        self,
        now: Situation,
        track: Track,
        is_final: bool = False,
        tighter: Sequence[float] | None = None,
    ) -> None:
        """`tighter` has a margin for each requirement, within which it may look farther afield."""
        self.now, self.track, tuning, rows = now, track, now.tuning, now.observations
        is_own = rows.index >= track.since
        if track.shunned is not None:
            # The guarantee goes on sampling the sample best's neighbours.
            is_own &= np.abs(rows.offsets - track.shunned).sum(axis=1) > 2
        rows = rows.take(is_own) if is_own[rows.is_usable].any() else rows
        trust = now.trust_region(track.ellipsoid)
        regime = Regime(track.n, track.is_averaging, now.sharing.is_local, now.enough_repeats)
        self.models = models = Models(trust, rows, track.learnt, regime, tighter)
        self.trust, self.model = trust, model = models.trust, models.objective
        margin = 0 if tighter else np.interp(1 if is_final else now.spent / now.budget, *_MARGINS)
        reach = tuning.reach * np.sqrt(max(now.grid.rank, 1))
        drawn = _SCATTER * now.rng.normal(size=(_SCATTERED // 2, now.grid.rank)) * trust.narrowing
        scattered = trust.lattice_points(np.vstack([drawn, -drawn]), now.rng)
        descent = Descent(now, models, scattered, margin, reach * (4 if tighter else 1))
        self.prices, self.forecast = descent.prices, (found := models.forecast(descent.candidates))
        # Where every round is pooled, a wrong move costs nothing.
        self.best = best = int(found.order(tuning.caution * (not track.is_averaging), margin)[0])
        self.leader = found.offsets[best]
        self.runners_up = found.offsets[found.order(-tuning.caution, margin - 1)]

        self.travelled = float(np.linalg.norm(trust.whiten(self.leader)) / reach)
        heights, errors = found.posteriors[0].mean, found.posteriors[0].errors_against_first
        self.is_stalled = bool(heights[0] - heights[best] <= errors[best] or self.travelled < 0.12)
        around = models.smooth_means(np.vstack([trust.centre, scattered]))
        self.rise = float(max(abs(around[0, 1:].mean() - around[0, 0]) / _SCATTER**2, 1e-9))
        self.variations = around.std(axis=1) / _SCATTER
        self.binds = found.excess[:, best] + 2 * found.errors[:, best] + self.variations[1:] / 2 > 0

        bottom = heights.min(keepdims=True)
        rough = float(model.rows.at_values(bottom, model.roughness)[0])
        own = float(model.rows.at_values(bottom, model.own_noise)[0])
        self.own_noise = own + rough * (not model.knows_noise)
        if (is_within := np.abs(trust.distances(model.observations.offsets) - 1) < 0.3).any():
            rough = float(np.median(model.roughness[is_within]))
        wiggles = model.weights.mean[model.kernels.bumps.start :][: len(_UNEXPLAINED)]
        self.misfit = rough + float(wiggles @ _UNEXPLAINED)

    @property
    def noise_to_misfit(self) -> float:
        """Above one, more replications would help; below it, a smaller trust region would."""
        return (self.own_noise + self.model.gradient_noise) / self.track.n / (0.7 * self.misfit)

    @property
    def is_tilted(self) -> bool:
        """Whether the noise is mostly gradient noise, which only new replications average."""
        return bool(self.model.gradient_noise > 2 * self.own_noise)

    @property
    def displacement(self) -> float:
        """How far one replication's best point lies from the true one, in radii."""
        return float(np.sqrt(self.model.gradient_noise * self.now.grid.freedom) / (2 * self.rise))

    @cached_property
    def has_noisy_limit(self) -> bool:
        return any(
            own.is_noisy for own, binds in zip(self.models.limits, self.binds, strict=True) if binds
        )

    @property
    def shift_stands_out(self) -> bool:
        """Whether replications seem to differ by far more than the points within one scatter."""
        return self._stands_out(self.model.weights.shared[0])

    def _stands_out(self, variance: float) -> bool:
        may_tilt = self.now.state.crn and not self.now.sharing.is_affine
        return bool(may_tilt and variance > 30 * (self.own_noise + 0.3 * self.misfit))

    @cached_property
    def is_averaging(self) -> bool:
        """Whether what is left to learn takes new replications."""
        model, rows, was_averaging = self.model, self.model.observations, self.track.is_averaging
        is_limit = self.noise_to_misfit > 1 and self.travelled < 0.5
        is_limit |= was_averaging and not self._has_walls
        is_limit &= model.weights.shared[0] > self.own_noise and not self.now.sharing.is_independent
        is_displaced = self.is_tilted and self.displacement > (0.05 if was_averaging else 0.15)
        # In one replication, its own kinks pass for detail of the objective. So it is enough that
        # the noise is shared between neighbours, and is not small.
        is_local = self.now.sharing.is_local and (
            was_averaging or model.weights.shared[0] > 0.01 * self.rise**2
        )
        is_close = (self.trust.distances(rows.offsets) < 1.5) & (not model.knows_noise)
        seen = (rows.variances[:, 0] * model.rows.slopes**2)[is_close].max(initial=0)
        is_shared = self.shift_stands_out if was_averaging else self._stands_out(seen)
        # A descent in many variables needs the metric, and an ample budget can wait for it.
        can_wait = self.now.has_many and self.now.budget > 100 * self.now.grid.freedom
        is_early = (
            (is_local or is_shared) and not self._has_walls and (was_averaging or not can_wait)
        )
        is_due = (is_limit and is_displaced) or is_early or self.has_noisy_limit
        return bool(self.now.tuning.takes_new_blocks and is_due)

    @cached_property
    def _has_walls(self) -> bool:
        """Whether some points lie far above the rest, as where a queue is overloaded. Only the
        warp copes with that, so averaging waits until the noise is the limit."""
        rows = self.model.observations.take(slice(2 * self.now.grid.core_rows))
        heights = rows.means - rows.floors
        low, high = np.quantile(heights[heights > 0], (0.2, 0.9)) if heights.any() else (0, 0)
        return bool(high > 8 * low)

    @cached_property
    def _ranking(self) -> np.ndarray:
        return self.forecast.offsets[
            self.forecast.ranking(self.now.tuning.final_caution, self.now.tuning)
        ]

    @property
    def best_tried(self) -> np.ndarray:
        """The answer if it has had a fair share of the calls, and otherwise the best that has."""
        rows, favourite = self.model.observations, self._ranking[0]
        if self.models.limits:
            return next(iter(self._ranking[self.now.calls(self._ranking) > 0]), favourite)
        tried = np.flatnonzero(rows.tries >= self.now.tuning.well_tried * rows.calls.max())
        if (rows.offsets[tried] == favourite).all(axis=1).any():
            return favourite
        return rows.offsets[tried[self.model.fitted[tried].argmin()]]

    @property
    def answer(self) -> np.ndarray:
        """With no round left to put a newcomer to the test, it has to be clearly better.

        On rough ground, or beside failures, the model cannot vouch for a barely tried point.
        """
        is_rough = self.model.knows_noise and self.noise_to_misfit < 0.3 and not self.is_averaging
        if self.models.classifier or (is_rough and self.model.observations.calls.max() >= 8):
            return self.best_tried
        return self._ranking[0]
