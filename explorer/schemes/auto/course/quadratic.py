"""Quadratics that stand in for the models, and their best points on and off the lattice."""

from dataclasses import dataclass, replace

import numpy as np

from explorer.schemes.auto.lattice.trust_region import TrustRegion
from explorer.schemes.auto.model.models import Models

PENALTY = 30.0  # For a unit of excess. In the models' units a limit's price is about 1.
_MOST_RANK_FOR_CROSS_TERMS = 12  # Above it they are left to the metric.
_NARROW = 0.3  # In standard deviations: the width of the differences for a slope.


def merit(values: np.ndarray) -> np.ndarray:
    """The loss in `values[0]`, with a penalty for each excess in the other rows."""
    return values[0] + PENALTY * np.maximum(values[1:], 0).sum(axis=0)


@dataclass(frozen=True)
class Quadratics:
    """`level + gradient · z + z' hessian z / 2` for the loss and each excess over a limit.

    z is in the trust region's whitened coordinates, and the choices stay as they are at `base`.

    Attributes:
        level, gradient, hessian: (outputs,), (outputs, rank) and (outputs, rank, rank).
    """

    models: Models
    base: np.ndarray
    level: np.ndarray
    gradient: np.ndarray
    hessian: np.ndarray

    @property
    def trust(self) -> TrustRegion:
        return self.models.trust

    @classmethod
    def of(cls, models: Models, base: np.ndarray) -> "Quadratics":
        """By differences a whole standard deviation wide, which smooth over kinks and ripples."""
        rank = models.trust.grid.rank
        identity, each = np.eye(rank), np.arange(rank)
        i, j = np.triu_indices(rank if rank <= _MOST_RANK_FOR_CROSS_TERMS else 0, 1)
        probes = np.vstack([identity, (identity[i] + identity[j]) / np.sqrt(2)])
        whitened = np.vstack([probes, -probes, np.zeros(rank)])
        heights = models.smooth_means(base + whitened @ models.trust.axes.T)
        ahead, behind = np.hsplit(heights[:, :-1], 2)
        bend, hessian = ahead + behind - 2 * heights[:, -1:], np.zeros((len(heights), rank, rank))
        hessian[:, each, each] = bend[:, :rank]
        hessian[:, i, j] = hessian[:, j, i] = bend[:, rank:] - (bend[:, i] + bend[:, j]) / 2
        return cls(models, base, heights[:, -1], (ahead - behind)[:, :rank] / 2, hessian)

    def touching(self, z: np.ndarray) -> "Quadratics":
        """The same curvatures, with the models' own heights and slopes at z."""
        probes = _NARROW * np.eye(len(z))
        whitened = z + np.vstack([probes, -probes, 0 * z])
        heights = self.models.smooth_means(self.base + whitened @ self.trust.axes.T)
        ahead, behind = np.hsplit(heights[:, :-1], 2)
        gradient = (ahead - behind) / (2 * _NARROW) - self.hessian @ z
        level = heights[:, -1] - (gradient + self.hessian @ z / 2) @ z
        return replace(self, level=level, gradient=gradient)

    def at(self, z: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The values and the gradients."""
        bent = self.hessian @ z
        return self.level + (self.gradient + bent / 2) @ z, self.gradient + bent

    def step(
        self, radius: float, z: np.ndarray, prices: np.ndarray, margins: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """One step of sequential quadratic programming from z: the minimiser within the walls, the
        limits less their `margins`, and about `radius`. Also each limit's next price."""
        trust, grid = self.trust, self.trust.grid
        values, slopes = self.at(z)
        bent = np.tensordot(prices, self.hessian[1:], 1)
        curvatures, directions = np.linalg.eigh(self.hessian[0] + bent)
        flattest = 1e-3 * (
            np.abs(curvatures).mean() + len(prices) * np.abs(slopes[0]).mean() / radius
        )
        # Where a limit bends the wrong way, its tangent stands for it.
        lacking = (directions * np.minimum(curvatures, 0)) @ directions.T * bool(prices.any())
        pull = directions.T @ (self.gradient[0] - (bent - lacking) @ z)
        curvatures = np.maximum(curvatures, 0) + flattest + 1e-12
        normals = np.vstack([slopes[1:], grid.walls @ trust.axes]) @ directions
        room = np.append(
            slopes[1:] @ z - values[1:] - margins, grid.wall_limits - grid.walls @ self.base
        )
        lengths, is_limit = np.linalg.norm(normals, axis=1), np.arange(len(room)) < len(prices)
        near = (room < 1.5 * radius * lengths) & (lengths > 1e-9)
        # A limit that is out of reach is only approached.
        normals, room = (
            normals[near] / lengths[near, None],
            np.maximum(room[near] / lengths[near], -0.8 * radius),
        )
        damping, most = 0.0, float(np.linalg.norm(pull)) / radius
        for _ in range(12):
            step, forces = _constrained_minimum(
                curvatures + damping, pull, normals, room, is_limit[near]
            )
            length = float(np.linalg.norm(step))
            if length <= 1.1 * radius or damping == most:
                break
            damping = min(max(damping * max(length / radius, 1.3), most / 30), most)
        prices = np.zeros(len(near))
        prices[near] = np.minimum(forces / lengths[near], PENALTY)
        return directions @ step * min(1, 1.1 * radius / (length or 1)), prices[is_limit]

    def descend(
        self, starts: np.ndarray, margins: np.ndarray, moves: np.ndarray, radius: float, more: int
    ) -> np.ndarray:
        """Lattice minimisers of the merit from `starts`, each with its row of `margins`; then the
        `more` best moves away from the first start's end or any lower one."""
        trust, grid = self.trust, self.trust.grid
        steps = moves @ trust.whitener.T
        bends, lengths2 = ((steps @ self.hessian) * steps).sum(axis=2) / 2, (steps**2).sum(axis=1)
        strides = moves @ grid.walls.T
        longest = strides.max(axis=0)

        def merits(point: np.ndarray, margin: np.ndarray) -> tuple[float, np.ndarray]:
            z, room = trust.whiten(point), grid.wall_limits - grid.walls @ point
            allowed = (strides[:, room < longest] <= room[room < longest]).all(axis=1)
            allowed &= lengths2 + 2 * steps @ z <= max(radius**2 - z @ z, 0)
            if grid.region.rules:
                allowed[allowed] = grid.feasible(point + moves[allowed])
            values, slopes = self.at(z)
            values[1:] += margin
            after = merit(values[:, None] + slopes @ steps.T + bends)
            return float(merit(values)), np.where(allowed, after, np.inf)

        ends = []
        for point, margin in zip(starts, margins, strict=True):
            for _ in range(4 + grid.rank + 8 * bool(len(margin))):
                here, after = merits(point, margin)
                if after.min() >= here:
                    break
                point = point + moves[after.argmin()]
            ends.append(point)
        lowest = min(ends, key=lambda point: merits(point, margins[0])[0])
        after = merits(lowest, margins[0])[1]
        best = np.argsort(after)[:more]
        found = np.vstack([ends, lowest + moves[best[np.isfinite(after[best])]]])
        return found[grid.feasible(found)]


def _constrained_minimum(
    curvatures: np.ndarray,
    pull: np.ndarray,
    normals: np.ndarray,
    room: np.ndarray,
    is_soft: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Minimise a separable quadratic where `normals · z <= room`; and the multipliers. Soft rows
    give a little, so that they cannot contradict the others."""
    free, forces = -pull / curvatures, np.zeros(len(room))
    excess = normals @ free - room
    if (excess <= 0).all():
        return free, forces
    coupling = (normals / curvatures) @ normals.T
    coupling.flat[:: len(room) + 1] *= 1 + np.where(is_soft, 1e-4, 1e-9)
    active = np.zeros(len(room), dtype=bool)
    for _ in range(2 * len(room) + 2):  # An active-set method on the dual.
        left = (excess - coupling @ forces) * ~active
        if left.max() < 1e-6:
            break
        active[left.argmax()] = True
        while active.any():
            forces[:] = 0
            forces[active] = np.linalg.solve(coupling[np.ix_(active, active)], excess[active])
            if forces.min() >= 0:
                break
            active[forces.argmin()] = False
    forces = np.maximum(forces, 0)
    return free - (forces @ normals) / curvatures, forces
