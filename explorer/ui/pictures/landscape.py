"""What lies under a step on the map: the region, its lattice, and the truth.

It stays the same from step to step and from visitor to visitor, so it is worked out once.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from explorer.core.geometry.area import Area
from explorer.core.geometry.slices import Plane, Slice, Window
from explorer.core.space.point import Point
from explorer.ui.model.truth import Truth
from explorer.ui.pictures.mesh import Image, Lines, Mesh
from explorer.ui.pictures.viewport import lattice_points, widened

_CONTOUR_SHARES = np.linspace(0, 1, 10)[1:-1] ** 1.7
_MOST_OPTIMA = 300  # A plateau would bury the map.
_SECONDS_FOR_THE_TRUTH = 0.4


class Shading(NamedTuple):
    """A quantity as an image and contours. `scale` has its losses at shades 0, 0.5 and 1."""

    image: Image
    contours: Lines
    levels: np.ndarray
    scale: np.ndarray


@dataclass(frozen=True, eq=False)
class Backdrop:
    """Places are positions on the lattice.

    Attributes:
        extent: The map's lowest and highest corner, (2, 2).
        walls: The corners of the region, (n, 2).
        lattice: Its points, (n, 2), unless they would run together.
        barred: Outlines of what a predicate forbids.
        beyond_limits: Outlines of where the truth breaks a requirement.
        optima: The local optima on the plane, and whether each is known to be global.
    """

    extent: np.ndarray
    walls: np.ndarray
    lattice: np.ndarray
    barred: Lines
    shading: Shading | None
    beyond_limits: Lines
    optima: dict[Point, bool]


def backdrop(plane: Plane, window: Window, layers: frozenset[str], truth: Truth | None) -> Backdrop:
    # Counted from the window's corner, so that equal views are equal keys.
    left, right, bottom, top = window
    lowest = 0 if plane.is_line else bottom
    (corner,) = plane.region.shifted(plane.through, plane.lift(np.array([[left, lowest]])))
    return _backdrop(
        Plane(plane.region, corner, plane.axes),
        (0, right - left, bottom - lowest, top - lowest),
        layers & {"lattice", "landscape", "optima"},
        truth if truth and truth.is_known else None,
    )


def shading(mesh: Mesh, losses: np.ndarray) -> Shading | None:
    """Half by value, and half by rank, which shows a basin's bottom as well as its steep sides."""
    known = np.sort(losses[np.isfinite(losses) & mesh.is_in_window])
    if len(known) < 3 or known[0] == known[-1]:
        return None
    grid, levels = mesh.grid(losses), np.unique(np.quantile(known, _CONTOUR_SHARES))

    def shade(values: np.ndarray) -> np.ndarray:
        by_rank = np.sqrt(np.searchsorted(known, values) / len(known))
        return (by_rank + (values - known[0]) / (known[-1] - known[0])) / 2

    scale = np.array([known[0], np.interp(0.5, shade(known), known), known[-1]])
    return Shading(mesh.image(shade(grid)), mesh.contours(grid, levels), levels, scale)


@lru_cache(maxsize=128)
def _backdrop(
    plane: Plane, window: Window, layers: frozenset[str], truth: Truth | None
) -> Backdrop:
    region, whole = plane.region, Slice(Area(plane.region, plane.through), plane)
    ends = np.reshape(window, (2, 2)).T
    margin = np.maximum(0.7, 0.025 * (ends[1] - ends[0]))
    walls = whole.polygon(widened(window, 0.3))
    for side in (0,) if plane.is_line else (0, 1):
        if region.unordered[plane.axes[side]] and len(walls):  # Each option is a band.
            walls[:, side] += 0.5 * np.sign(walls[:, side] - walls[:, side].mean())
    barred, shaded, beyond = [], None, []
    if region.rules and not (mesh := Mesh(plane, window, 110)).is_empty:
        barred = mesh.cells(region.faults(plane.through, mesh.offsets) >= region.first_rule_fault)
    if truth and "landscape" in layers:
        affordable = truth.calls_within(_SECONDS_FOR_THE_TRUTH)
        side = next((n for n in (102, 51, 26, 13) if n * n <= affordable), 0)
        if side and not (mesh := Mesh(plane, window, side)).is_empty:
            shaded = shading(mesh, mesh.evaluate(truth.loss))
            if truth.has_limits:
                beyond = mesh.outline_above(mesh.grid(mesh.evaluate(truth.excess)), 0)
    return Backdrop(
        extent=plane.to_user(ends + np.array([-margin, margin])),
        walls=plane.to_user(walls),
        lattice=lattice_points(whole, window) if "lattice" in layers else np.zeros((0, 2)),
        barred=barred,
        shading=shaded,
        beyond_limits=beyond,
        optima=_optima(truth, whole, window) if truth and "optima" in layers else {},
    )


def _optima(truth: Truth, whole: Slice, window: Window) -> dict[Point, bool]:
    """Only where the region is small enough to list is it known which are global."""
    if (found := truth.local_optima) is None:
        optima = dict.fromkeys(_optima_in_view(truth, whole, window), False)
    else:
        least = min(map(truth.loss, found), default=0)
        optima = {x: truth.loss(x) <= least for x in found if whole.plane.holds([x])[0]}
    return optima if len(optima) <= _MOST_OPTIMA else {}


def _optima_in_view(truth: Truth, whole: Slice, window: Window) -> list[Point]:
    plane, most = whole.plane, int(min(7000, truth.calls_within(_SECONDS_FOR_THE_TRUTH)))
    if (offsets := whole.points(window, most)) is None:
        return []
    points = plane.region.shifted(plane.through, plane.lift(offsets))
    ranks = dict(zip(map(tuple, offsets.tolist()), map(truth.rank, points), strict=True))
    unbeaten = [
        x
        for x, ((u, v), rank) in zip(points, ranks.items(), strict=True)
        if not rank[0]
        and all(
            rank <= ranks.get(other, rank)
            for other in ((u + 1, v), (u - 1, v), (u, v + 1), (u, v - 1))
        )
    ]
    if 2 * len(plane.region.moves) * len(unbeaten) > most:
        return []
    neighbours = plane.region.neighbours
    return [x for x in unbeaten if all(truth.rank(x) <= truth.rank(y) for y in neighbours(x))]
