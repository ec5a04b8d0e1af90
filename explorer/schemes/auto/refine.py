"""One round of local search: refit the model, move the frame, and pick the next observations."""

from dataclasses import dataclass

import numpy as np

from explorer.schemes.auto.design import Contest
from explorer.schemes.auto.frame import Frame
from explorer.schemes.auto.nearby import batch_size, fit_nearby
from explorer.schemes.auto.quadratic import Quadratic
from explorer.schemes.auto.surrogate import Evidence, Joint

_REACH = 2.0  # The longest move, in cloud radii.
_CAUTION = 0.3  # Standard errors by which a new leader must beat the old.
_FINAL_CAUTION = 0.8
_SIGNAL_TO_NOISE = 3.0  # The cloud stays wide enough for the bowl to stand out by this much.
_SHRINK, _GROW = 0.6, 1.5  # The cloud's change after no move, and after the longest.
_ADAPTATION = 0.18  # At 0.5 the cloud would take the fitted bowl's shape in one round.
_LATTICE_SCALE = 1.5  # Below this spread, single points are raced against each other.
_ROUGH = 0.3  # Noise this small against the misfit no longer hides it.
_MOST_PROBES = 90


@dataclass(frozen=True)
class Track:
    """What a search carries from round to round. `level` is the sample size of its points.

    The level may fall while the model sees little noise, but not below `floor`.
    """

    frame: Frame
    level: int = 1
    weights: np.ndarray | None = None
    floor: int = 1


@dataclass(frozen=True)
class Proposal:
    """The next track, the points to bring to its level, and the expected loss left."""

    track: Track
    offsets: np.ndarray
    regret: float


class Refinement:
    def __init__(self, track: Track, evidence: Evidence, rng: np.random.Generator) -> None:
        self._track, self._evidence, self._rng = track, evidence, rng
        frame = track.frame
        # Warped means of few observations are biased, which only the early rounds can afford.
        self._model = model = fit_nearby(frame, evidence, track.weights, track.level <= 2)
        self._quadratic = Quadratic.of(model)
        self._radius = _REACH * np.sqrt(frame.grid.rank)
        self._candidates, self._wall_curvature = self._find_candidates()

        belief = model.belief(self._candidates)
        errors = Joint(model, belief).errors_against(0)
        feared = belief.mean + model.risk(belief)
        best = int((feared + _CAUTION * errors).argmin())
        self._heights, self.leader = belief.mean, self._candidates[best]
        # With no round left to put a newcomer to the test, it has to be clearly better.
        self._safest = self._candidates[(feared + _FINAL_CAUTION * errors).argmin()]
        self._travelled = float(np.linalg.norm(frame.whiten(self.leader)) / self._radius)
        self._is_stalled = belief.mean[0] - belief.mean[best] <= errors[best] or (
            self._travelled < 0.12
        )
        self._is_tied = model.rows.is_tied(track.level)
        self._own_noise = float(model.noise.own_variance(belief.mean.min(keepdims=True))[0])
        self._path_noise = model.noise.path if model.knows_noise else 0.0
        # Above one, more replications would help; below it, a smaller cloud would.
        noise = (self._own_noise + self._path_noise) / track.level
        self._noise_to_misfit = noise / (0.7 * model.misfit)

    @property
    def final_choice(self) -> np.ndarray:
        """The point to report. On rough ground the model cannot vouch for a barely tried one."""
        rows = self._model.rows
        tried = np.flatnonzero(4 * rows.sizes >= rows.sizes.max())
        is_rough = self._noise_to_misfit < _ROUGH and rows.sizes.max() >= 16
        if not is_rough or (rows.offsets[tried] == self._safest).all(axis=1).any():
            return self._safest
        return rows.offsets[tried[self._model.fitted[tried].argmin()]]

    def _find_candidates(self) -> tuple[np.ndarray, np.ndarray]:
        """Points that may be the best nearby, the frame's centre first."""
        model, rng, quadratic = self._model, self._rng, self._quadratic
        frame, grid = model.frame, model.frame.grid
        step, wall_curvature = quadratic.trust_step(self._radius)
        steps = [share * step for share in (0.2, 0.45, 0.7, 1)]
        for _ in range(3):  # Follow the model itself where it is not a quadratic.
            quadratic = quadratic.touching(model, step)
            step = 0.3 * step + 0.7 * quadratic.trust_step(self._radius)[0]
            steps.append(step)
        roundings = step + rng.normal(size=(3, grid.rank)) * 0.4 / frame.spreads
        scattered = rng.normal(size=(20, grid.rank)) * 0.7
        drawn = frame.lattice_points(np.vstack([scattered, steps, roundings]), rng)
        starts = grid.distinct(np.vstack([drawn[-4:], frame.centre]))
        descended = quadratic.descend(starts, 1.2 * self._radius, min(10 + 2 * grid.rank, 60))
        leading = model.rows.offsets[np.argsort(model.fitted)[:8]]
        return grid.distinct(np.vstack([frame.centre, drawn, descended, leading])), wall_curvature

    def propose(self, remaining: int, budget: int) -> Proposal:
        frame = self._next_frame()
        rank = frame.grid.rank
        batch = min(batch_size(rank), max(budget // 12, 4))
        contest, pool = self._contest(frame, batch)
        level, batch = self._next_effort(batch, remaining)
        is_race = frame.spreads.max() < _LATTICE_SCALE or (rank <= 3 and self._noise_to_misfit < 3)
        chosen, worth = contest.choose(level, remaining, batch, is_race)
        is_used_up = 2 * len(chosen) < batch or (self._is_stalled and frame.spreads.max() < 0.8)
        if self._evidence.is_noisy and (is_used_up or (self._is_stalled and is_race)):
            higher = level + max(min(level, remaining // 4), 1)
            others, their_worth = contest.choose(higher, remaining, batch, is_race)
            if len(others) > 2 and (is_used_up or their_worth > worth):
                level, chosen = higher, others
        while self._evidence.is_noisy and not chosen:  # Whoever holds the budget will trim it.
            level += 1 + min(level // 2, budget // 16)
            chosen, _ = contest.choose(level, max(remaining, level), batch, is_race)
        regret = contest.regret * self._model.unit if self._is_stalled else np.inf
        return Proposal(Track(frame, level, self._model.weights), pool[chosen], regret)

    def _next_frame(self) -> Frame:
        """Centre on the leader, follow the bowl's shape, and widen or narrow."""
        frame, model = self._track.frame, self._model
        curvatures, directions = np.linalg.eigh(self._quadratic.hessian + self._wall_curvature)
        curvatures = np.abs(curvatures)
        curvatures += 0.02 * curvatures.mean() + 1e-12
        typical = np.exp(np.log(curvatures).mean())
        stretch = np.clip((typical / curvatures) ** _ADAPTATION, 0.6, 1.6)

        blur = np.sqrt((self._own_noise + 0.15 * model.noise.path) / self._track.level)
        for_noise = np.sqrt(_SIGNAL_TO_NOISE * blur / (0.5 * typical * np.sqrt(frame.grid.rank)))
        is_far_too_wide = for_noise < 0.05 and self._travelled < 0.05
        least = _SHRINK**2.5 if is_far_too_wide else _SHRINK
        for_travel = least + (_GROW - least) * min(self._travelled, 1) ** 1.5
        widest = 1.0 if model.is_near_cliff else 1.2
        size = max(for_travel, min(for_noise, widest))
        if self._is_tied:
            size = 1.2
        elif self._is_stalled and model.knows_noise and self._noise_to_misfit < 1:
            size = min(size, 0.75)
        return Frame.around(frame.grid, self.leader, frame.shape @ (directions * stretch * size))

    def _contest(self, frame: Frame, batch: int) -> tuple[Contest, np.ndarray]:
        """The leader against the points of the new frame, and which of those may be simulated."""
        grid, rank, rng = frame.grid, frame.grid.rank, self._rng
        probes = np.vstack([t * np.diag(rng.choice([-1, 1], rank)) for t in (0.15, 0.4, 1.0)])
        probes = rng.permutation(probes)[:_MOST_PROBES]
        cloud = rng.normal(size=(3 * batch, rank))
        radii = rng.choice([0.7, 1, 1.3], len(cloud)) * np.sqrt(rank)
        cloud *= (radii / np.linalg.norm(cloud, axis=1))[:, None]
        drawn = frame.lattice_points(np.vstack([cloud, probes]), rng)
        close = self._candidates[np.argsort(self._heights)[: 12 + min(rank, 30)]]
        # Offered only near points, a greedy choice would learn of the bowl too little.
        runners_up = close if frame.spreads.max() < 1 else close[:4]
        offered = grid.distinct(np.vstack([self.leader, runners_up, drawn[: len(cloud)]]))
        pool = grid.distinct(np.vstack([offered, close, drawn[len(cloud) :]]))
        return Contest(Joint(self._model, self._model.belief(pool)), len(offered)), pool

    def _next_effort(self, batch: int, remaining: int) -> tuple[int, int]:
        """Replications of each point, and points: few of the first until noise is the limit."""
        level, model, path = self._track.level, self._model, self._path_noise
        # Noise that tilts a whole replication is averaged by replications alone, not by points.
        shared = path / (path + 2 * self._own_noise + 2 * level * model.misfit)
        batch = min(batch, round(batch + shared * (model.frame.grid.rank + 3 - batch)))
        if self._is_tied:
            level *= 2 if 6 * level * batch <= remaining else 1
        elif not model.knows_noise:
            if self._evidence.is_noisy and self._travelled < 0.3:
                level = max(level, 2)
        elif self._noise_to_misfit < 0.1 and model.frame.spreads.max() > _LATTICE_SCALE:
            level = max(level // 2, 1)
        elif self._is_stalled and self._noise_to_misfit > 1:
            rounds_to_keep = 1.5 if shared > 0.5 else 6
            if 2 * level * batch * rounds_to_keep <= remaining:
                level *= 2
            elif shared > 0.5 and remaining > batch * level:
                level = remaining // batch + level // 2
        return max(level, self._track.floor), batch
