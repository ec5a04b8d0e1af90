"""Coordinates in which the points of interest form a round cloud of radius one."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from explorer.schemes.auto.grid import Grid

_FINEST = 0.6  # The least spread in any direction, in moves: below it, draws all round alike.


@dataclass(frozen=True)
class Frame:
    """A lattice `centre`, and a `shape` that maps standard normals to moves around it."""

    grid: Grid
    centre: np.ndarray
    shape: np.ndarray

    @classmethod
    def around(cls, grid: Grid, centre: np.ndarray, shape: np.ndarray) -> "Frame":
        """A frame no finer than the lattice and no wider than the region."""
        directions, spreads, _ = np.linalg.svd(shape)
        reach = np.abs(grid.unit @ directions)
        room = np.maximum(grid.high - grid.low, 1)[:, None] / np.maximum(reach, 1e-12)
        spreads = np.maximum(np.minimum(spreads, 0.4 * room.min(axis=0)), _FINEST)
        return cls(grid, centre, directions * spreads)

    @cached_property
    def axes(self) -> np.ndarray:
        """The offset that one standard deviation makes, a column for each free direction."""
        return self.grid.unit @ self.shape

    @cached_property
    def whitener(self) -> np.ndarray:
        return np.linalg.solve(self.shape, self.grid.to_unit)

    @cached_property
    def covariance(self) -> np.ndarray:
        return self.axes @ self.axes.T

    @property
    def spreads(self) -> np.ndarray:
        """The standard deviation along each of the frame's directions, in moves."""
        return np.linalg.norm(self.shape, axis=0)

    def whiten(self, offsets: np.ndarray) -> np.ndarray:
        return (offsets - self.centre) @ self.whitener.T

    def lattice_points(self, whitened: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Feasible points near these whitened positions; those outside land on the walls."""
        targets = self.grid.project(self.centre + whitened @ self.axes.T, self.covariance)
        return self.grid.snap(targets, self.centre, rng)
