"""A quantity over the map's plane, such as the truth, known on a grid of lattice points."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from contourpy import contour_generator

from explorer.core.geometry.area import Area
from explorer.core.geometry.slices import Plane, Slice, Window
from explorer.core.space.point import Point
from explorer.ui.pictures.viewport import widened

#: Lines or outlines on the plane, each by its corners as positions on the lattice, (n, 2).
Lines = list[np.ndarray]

_PIXELS = 64


class Image(NamedTuple):
    """Shades from 0 to 1, (rows from the bottom, columns), between two corners, (2, 2)."""

    shades: np.ndarray
    corners: np.ndarray


class Mesh:
    """At most `side` lines a side, over the part of the region that is in the window."""

    def __init__(self, plane: Plane, window: Window, side: int) -> None:
        self.plane, self.window = plane, window
        corners = Slice(Area(plane.region, plane.through), plane).polygon(widened(window, 0.03))
        self.is_choice = np.array([plane.region.unordered[axis] for axis in plane.axes])
        self.is_empty = len(corners) < 3
        if self.is_empty:
            return
        self.us, self.vs = (
            np.unique(np.linspace(low, high, side).round()).astype(np.int64)
            for low, high in zip(np.floor(corners.min(0)), np.ceil(corners.max(0)), strict=True)
        )
        self.offsets = plane.lift(np.stack(np.meshgrid(self.us, self.vs), axis=-1).reshape(-1, 2))
        self.is_feasible = plane.region.admits(plane.through, self.offsets)

    @cached_property
    def points(self) -> list[Point]:
        """The feasible ones."""
        return self.plane.region.shifted(self.plane.through, self.offsets[self.is_feasible])

    @cached_property
    def is_in_window(self) -> np.ndarray:
        """For each feasible point. The mesh reaches a little further, to fill the map's margin."""
        low, high = np.reshape(self.window, (2, 2)).T
        pairs = self.plane.project(self.offsets[self.is_feasible])
        return np.asarray(((low <= pairs) & (pairs <= high)).all(axis=1))

    def evaluate(self, function: Callable[[Point], float]) -> np.ndarray:
        return np.array([function(x) for x in self.points], dtype=float)

    def grid(self, values: Any) -> np.ndarray:
        """Values at the feasible points, carried one cell past a wall so that they reach it."""
        flat = np.full(len(self.offsets), np.nan)
        flat[self.is_feasible] = np.where(np.isfinite(values), values, np.nan)
        grid = flat.reshape(len(self.vs), len(self.us))
        around = np.lib.stride_tricks.sliding_window_view(
            np.pad(grid, 1, constant_values=np.nan), (3, 3)
        )
        count = np.isfinite(around).sum(axis=(2, 3))
        means = np.nansum(around, axis=(2, 3)) / np.where(count, count, np.nan)
        return np.where(self.is_feasible.reshape(grid.shape), grid, means)

    def contours(self, grid: np.ndarray, levels: Iterable[float]) -> Lines:
        """None along a choice, between whose options nothing lies."""
        if self.is_choice.any() or min(grid.shape) < 2:
            return []
        masked = np.ma.masked_invalid(grid)
        generator: Any = contour_generator(self.us, self.vs, masked, line_type="Separate")
        return [self.plane.to_user(line) for level in levels for line in generator.lines(level)]

    def outline_above(self, grid: np.ndarray, level: float) -> Lines:
        """Closed outlines of where the grid is above `level`, half a step beyond its rim."""
        if self.is_choice.any():
            return self.cells(grid > level)
        us, vs = (np.r_[lines[0] - 0.5, lines, lines[-1] + 0.5] for lines in (self.us, self.vs))
        masked = np.ma.masked_invalid(np.pad(grid, 1, mode="edge"))
        generator: Any = contour_generator(us, vs, masked, fill_type="ChunkCombinedOffset")
        (corners,), (starts,) = generator.filled(level, np.inf)
        return [] if corners is None else np.split(self.plane.to_user(corners), starts[1:-1])

    def cells(self, chosen: np.ndarray, gap: float = 0) -> Lines:
        """A box around each run of chosen points, `gap` narrower on both sides along a choice."""
        rows, along, across = chosen.reshape(len(self.vs), len(self.us)), self.us, self.vs
        if is_turned := self.is_choice[0] and not self.plane.is_line:
            rows, along, across = rows.T, across, along
        ends, sides = _edges(along), _edges(across)
        if gap and not self.is_choice.all():
            ends = ends.clip(along[0], along[-1])  # A box then ends at a wall, as an area does.
        level, place = np.nonzero(np.diff(rows, prepend=False, append=False))
        first, last = ends[place[::2]], ends[place[1::2]]
        low, high = sides[level[::2]] + gap, sides[level[::2] + 1] - gap
        boxes = np.array([(first, low), (last, low), (last, high), (first, high), (first, low)])
        return [*map(self.plane.to_user, boxes.transpose(2, 0, 1)[:, :, :: -1 if is_turned else 1])]

    def image(self, shades: np.ndarray) -> Image:
        """A grid of shades, interpolated onto evenly spaced pixels."""
        ends = np.array([(self.us[0], self.vs[0]), (self.us[-1], self.vs[-1])])
        low, high = ends + np.outer([-0.5, 0.5], self.is_choice)
        across, up = map(_interpolation, (self.us, self.vs), low, high, self.is_choice)
        return Image(up @ np.nan_to_num(shades) @ across.T, self.plane.to_user([low, high]))


def _edges(lines: np.ndarray) -> np.ndarray:
    return np.r_[lines[0] - 0.5, (lines[1:] + lines[:-1]) / 2, lines[-1] + 0.5]


def _interpolation(lines: np.ndarray, low: float, high: float, is_choice: bool) -> np.ndarray:
    """The matrix, (pixels, lines), that takes values on these lines to an image's pixels."""
    pixels = _PIXELS * (4 if is_choice else 1)  # The edge between two options should be sharp.
    places = low + (np.arange(pixels) + 0.5) / pixels * (high - low)
    between = np.interp(places, lines, np.arange(len(lines)))
    between = between.round() if is_choice else between
    return np.maximum(0, 1 - abs(between[:, None] - np.arange(len(lines))))
