"""The points that are of interest, and coordinates in which it is round."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from explorer.schemes.auto.lattice.grid import SWITCH, Grid
from explorer.schemes.auto.lattice.reduction import nearest_plane, reduced
from explorer.schemes.auto.lattice.rounding import project, snap
from explorer.schemes.auto.tuning import Tuning

_MOST_MOVES_TO_PAIR = 64
_WIDEST = 1.4  # In standard deviations of the region.
_FINEST = 0.5  # Added to the spread, in moves: below it, draws all round alike.
_LEAST_RADIUS = 0.35  # In moves, along the widest direction.


@dataclass(frozen=True)
class Ellipsoid:
    """What is remembered of a trust region.

    Attributes:
        centre: A feasible point, as offsets.
        metric: Of determinant one. It maps the ordered axes, each divided by its spread over the
            region, to coordinates in which the objective is round.
        radius: In those coordinates. At 1 it spreads like the region.
        basis: The last reduced basis, from which the next is quickly found.
    """

    centre: np.ndarray
    metric: np.ndarray
    radius: float
    basis: np.ndarray

    @classmethod
    def round(cls, grid: Grid, centre: np.ndarray, radius: float) -> "Ellipsoid":
        return cls(centre, np.eye(len(grid.ordered)), radius, np.eye(grid.rank))


class TrustRegion:
    """A normal law of the metric's shape, but no wider than the region or finer than a move.

    Attributes:
        axes: The offset that one standard deviation makes, a column for each free direction.
        narrowing: The share of each axis that the metric alone would give, without the lattice.
        spread: The largest standard deviation, in moves of the reduced basis.
    """

    def __init__(self, grid: Grid, ellipsoid: Ellipsoid, tuning: Tuning) -> None:
        self.grid, self.centre, self.tuning = grid, ellipsoid.centre, tuning
        #: Maps offsets from the centre to coordinates with a deviation of one at radius one.
        measure = np.zeros((len(grid.ordered), len(ellipsoid.centre)))
        measure[:, grid.ordered] = ellipsoid.metric / grid.scales
        _, steepness, directions = np.linalg.svd(measure @ grid.unit @ grid.whole)
        widest = _WIDEST if grid.is_bounded else np.inf
        radius = min(ellipsoid.radius, widest * steepness.max(initial=1e-9))
        shape = grid.whole @ directions.T * np.minimum(radius / steepness, widest)

        basis = np.eye(grid.rank)
        if grid.has_unit_moves and tuning.reduces_lattice:
            basis = reduced(np.linalg.inv(shape), ellipsoid.basis)
        in_moves = float(np.linalg.norm(np.linalg.solve(basis, shape), axis=1).max(initial=0))
        if 0 < in_moves < _LEAST_RADIUS:
            radius, shape = (part * _LEAST_RADIUS / in_moves for part in (radius, shape))
        self.spread = float(np.hypot(max(in_moves, _LEAST_RADIUS), _FINEST))
        # Single precision halves what is saved with each step.
        self.ellipsoid = Ellipsoid(
            ellipsoid.centre, ellipsoid.metric, float(radius), basis.astype(np.float32)
        )
        self.measure = measure / radius

        padded = np.linalg.qr(np.hstack([shape, _FINEST * basis]).T).R.T
        _, steepness, directions = np.linalg.svd(self.measure @ grid.unit @ padded)
        self.narrowing = 1 / np.maximum(steepness, 1)
        self.axes = grid.unit @ padded @ directions.T
        self.whitener = np.linalg.solve(padded @ directions.T, grid.to_unit)
        self.covariance = self.axes @ self.axes.T
        self._moves = (grid.unit @ basis).T if grid.has_unit_moves else grid.moves
        self._turn, self._triangle = np.linalg.qr(np.linalg.solve(shape, basis))
        self._to_planes = self._turn.T @ np.linalg.solve(shape, grid.to_unit)

    def changed(self, **changes: Any) -> "TrustRegion":
        """With another centre, metric or radius."""
        return TrustRegion(self.grid, replace(self.ellipsoid, **changes), self.tuning)

    @property
    def deviations(self) -> np.ndarray:
        """The standard deviation along each axis."""
        return np.sqrt(self.covariance.diagonal())

    @property
    def steps(self) -> np.ndarray:
        """Moves for a descent: single ones, pairs of them, and exchanges along each constraint."""
        singles = np.vstack([self._moves, -self._moves])
        found = [singles, self.grid.moves, -self.grid.moves, self.grid.exchanges]
        if len(singles) <= _MOST_MOVES_TO_PAIR:
            first, second = np.triu_indices(len(singles))
            found.append(singles[first] + singles[second])
        steps = self.grid.distinct(np.vstack(found))
        return steps[steps.any(axis=1)]

    def whiten(self, offsets: np.ndarray) -> np.ndarray:
        return (offsets - self.centre) @ self.whitener.T

    def distances(self, offsets: np.ndarray) -> np.ndarray:
        """From the centre, in radii."""
        choices = self.grid.choices
        switched = (offsets[:, choices] != self.centre[choices]).sum(axis=1) / max(len(choices), 1)
        return np.sqrt(
            (self.whiten(offsets) ** 2).sum(axis=1) / max(self.grid.rank, 1) + SWITCH**2 * switched
        )

    def lattice_points(
        self, whitened: np.ndarray, rng: np.random.Generator, like: np.ndarray | None = None
    ) -> np.ndarray:
        """Feasible points near these positions, with the choices of `like` or else the centre's.

        Those outside the walls land on them.
        """
        grid = self.grid
        targets = self.centre + whitened @ self.axes.T
        if like is not None:
            targets[:, grid.choices] = like[..., grid.choices]
        targets = project(grid, targets, self.covariance)
        if not grid.has_unit_moves:
            return snap(grid, targets, self.centre, rng)
        multiples = nearest_plane(self._triangle, (targets - self.centre) @ self._to_planes.T)
        points = self.centre + multiples @ self._moves
        points[:, grid.choices] = targets[:, grid.choices]
        if (outside := ~grid.feasible(points)).any():
            points[outside] = snap(grid, targets[outside], self.centre, rng)
        return points

    def corners(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Up to `count` random corners of a box around the centre that constraints displace least.

        On corners a sum of curves along single axes is a plane, whatever its kinks.
        """
        grid, centre, widths = self.grid, self.centre, np.zeros(len(self.centre))
        widths[grid.ordered] = np.maximum(np.rint(self.deviations[grid.ordered]), 1)
        signs = rng.choice([-1, 1], (8 * count, len(centre)))
        drawn = np.clip(centre + signs * widths, grid.low, grid.high)
        targets = centre + (drawn - centre) @ grid.to_unit.T @ grid.unit.T
        targets = project(
            grid, targets, np.diag(widths**2) if grid.has_unit_moves else self.covariance
        )
        truest = np.argsort(np.abs(targets - drawn).sum(axis=1), kind="stable")[:count]
        return snap(grid, targets[truest], centre, rng)

    def draws(self, whitened: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Feasible points near these positions, some with other options or in another order."""
        grid = self.grid
        like = grid.mutated(np.tile(self.centre, (len(whitened), 1)), rng)
        points = self.lattice_points(whitened, rng, like)
        for axes in grid.sequences:  # One exchange may be a long way in positions.
            trial = points.copy()
            trial[:, axes] = like[:, axes]
            is_taken = (like != self.centre)[:, axes].any(axis=1) & grid.feasible(trial)
            points[is_taken] = trial[is_taken]
        return points
