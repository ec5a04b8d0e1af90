"""Which part of a plane the map shows. It depends on the step alone, so a link finds it again."""

import math

import numpy as np

from explorer.core.geometry.region import Region
from explorer.core.geometry.slices import Plane, Slice, Window

_WIDEST_SHOWN_WHOLE = 48
_WIDEST_HYPERBOX_SHOWN_WHOLE = 90
_WIDEST_COMPARED_WHOLE = 110
_NARROWEST, _NARROWEST_CLOSE_UP = 16, 8
_WIDEST_WITH_DOTS = 64
_NARROWEST_BY_HAND = 4
_CROWDED = 6  # Marks within this many steps, or a quarter of the whole, call for a closer look.


def has_equal_scales(region: Region, axes: tuple[int, int]) -> bool:
    """Whether a step can be as long on both axes, which keeps bisectors at right angles."""
    low, high = region.reach(region.start, region.extent)
    short, long = sorted(np.minimum(high - low, 1e16)[list(axes)] + 1)
    is_flat = axes[0] != axes[1] and not any(region.unordered[axis] for axis in axes)
    return is_flat and (long <= 5 * short or short > 100)


def fits_whole(region: Region, axes: tuple[int, int]) -> bool:
    """Whether the region's basins can be told apart when all of it is shown."""
    low, high = region.reach(region.start, region.extent)
    return bool((high - low)[list(axes)].max() <= _WIDEST_COMPARED_WHOLE)


def choose_window(plane: Plane, focus: np.ndarray, history: np.ndarray, zoom: str) -> Window:
    """A window around the offsets in `focus`, or around all there is to see.

    `history` stands in for the open sides of an unbounded region.
    """
    axes = list(plane.axes)
    low, high = (side[axes] for side in plane.region.reach(plane.through, plane.region.extent))
    is_open = ~np.isfinite([low, high])
    seen = np.vstack([history, focus])
    whole = np.where(is_open, [seen.min(axis=0) - 1, seen.max(axis=0) + 1], [low, high])
    widest = _WIDEST_HYPERBOX_SHOWN_WHOLE if is_open.any() else _WIDEST_SHOWN_WHOLE
    width = np.ptp(whole, axis=0).max()
    is_legible = width <= widest and np.ptp(focus, axis=0).max() > max(_CROWDED, width / 4)
    if zoom == "region" or (zoom == "auto" and is_legible):
        first, last = whole
    else:
        first, last = _around(
            plane, focus, low, high, _NARROWEST_CLOSE_UP if zoom == "area" else _NARROWEST
        )
    is_choice = np.array(plane.region.unordered)[axes] & (high - low <= _WIDEST_SHOWN_WHOLE)
    first, last = np.where(is_choice, low, first), np.where(is_choice, high, last)
    if plane.is_line:
        first[1], last[1] = -2, 2
    return math.floor(first[0]), math.ceil(last[0]), math.floor(first[1]), math.ceil(last[1])


def _around(
    plane: Plane, focus: np.ndarray, low: np.ndarray, high: np.ndarray, narrowest: int
) -> tuple[np.ndarray, np.ndarray]:
    # Sizes are powers of two and places are rounded, so that the view seldom moves.
    span = 2 ** np.ceil(np.log2(np.maximum(1.25 * np.ptp(focus, axis=0) + 1, narrowest)))
    if has_equal_scales(plane.region, plane.axes):
        span[:] = span.max()
    origin = (np.array(plane.through) // plane.region.steps)[list(plane.axes)]
    middle = origin + (focus.min(axis=0) + focus.max(axis=0)) / 2
    first = np.round(middle / (span / 8)) * (span / 8) - span / 2 - origin
    first = np.maximum(np.minimum(first, high - span), low)
    return first, np.minimum(first + span, high)


def window_between(plane: Plane, positions: tuple[int, ...]) -> Window:
    """The visitor's own window, moved and cut so that it stays within the region."""
    axes, region = list(plane.axes), plane.region
    low, high = (side[axes] for side in region.reach(plane.through, region.extent))
    ends = (np.reshape(positions, (2, 2)).T - plane.project(plane.through)) / np.take(
        region.steps, axes
    )
    span = np.minimum(np.maximum(ends[1] - ends[0], _NARROWEST_BY_HAND).round(), high - low)
    first = np.maximum(np.minimum((ends.mean(axis=0) - span / 2).round(), high - span), low)
    (left, bottom), (right, top) = np.array([first, first + span]).astype(int).tolist()
    return (left, right, -2, 2) if plane.is_line else (left, right, bottom, top)


def lattice_points(cut: Slice, window: Window) -> np.ndarray:
    """The positions of the slice's points in view, (n, 2); none if their dots would merge."""
    is_legible = max(window[1] - window[0], window[3] - window[2]) <= _WIDEST_WITH_DOTS
    offsets = (
        cut.points(widened(window, 0.03), (2 * _WIDEST_WITH_DOTS) ** 2) if is_legible else None
    )
    return cut.plane.to_user([] if offsets is None else offsets)


def box_corners(cut: Slice | None, far: Window = (0, 0, 0, 0)) -> np.ndarray:
    """The offsets of the hyperbox's lowest and highest corner, (2, 2); open sides lie at `far`."""
    if cut is None or cut.area.box is None:
        return np.zeros((0, 2))
    plane = cut.plane
    corners = np.array(plane.region.reach(plane.through, cut.area.box))[:, plane.axes]
    if plane.is_line:
        corners[:, 1] = -1, 1
    return np.where(np.isfinite(corners), corners, np.reshape(far, (2, 2)).T)


def widened(window: Window, share: float) -> Window:
    """The window with this share of its width and height added on every side."""
    left, right, bottom, top = window
    wide, tall = (math.ceil(share * max(span, 4)) for span in (right - left, top - bottom))
    return left - wide, right + wide, bottom - tall, top + tall
