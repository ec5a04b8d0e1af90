"""One moment of a run as the pictures show it. A phase reveals nothing of the later ones."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from explorer.core.geometry.area import Area
from explorer.core.geometry.region import Region
from explorer.core.geometry.slices import Plane, Slice
from explorer.core.record.archive import Estimates
from explorer.core.record.step import Step
from explorer.core.space.point import Point
from explorer.ui.kit.marks import ROLES
from explorer.ui.model.run import Run
from explorer.ui.model.setup import (
    DEFAULT_LAYERS,
    PHASE_LAYERS,
    PHASES,
    VIEW_PARAMS,
    default_axes,
    phases_of,
)
from explorer.ui.model.state import ExplorerState
from explorer.ui.pictures.viewport import fits_whole

MOST_VARIABLES_FOR_A_MAP = 3
_MOST_RIVALS_FOR_ALL_FACES = 300
_UNKNOWN: dict[str, Any] = {
    "n": 0,
    "mean": np.nan,
    "std_error": np.nan,
    "failures": 0,
    "verdicts": "",
}


@dataclass(frozen=True)
class ViewState:
    """The run after `cursor` steps, the last of them shown as far as `phase`.

    `Setup` describes the other fields.
    """

    run: Run
    cursor: int
    phase: str = "select"
    axes: tuple[int, int] | None = None
    layers: frozenset[str] = DEFAULT_LAYERS
    zoom: str = "auto"
    window: tuple[int, ...] | None = None
    limit: int | None = None
    by_phase: bool = False
    rival: Run | None = None

    @classmethod
    def of(cls, state: ExplorerState) -> "ViewState":
        shown = {name: getattr(state, name) for name in VIEW_PARAMS}
        return cls(state.run, 0, rival=state.rival, **shown).at(state.cursor, state.phase)

    def at(self, cursor: int, phase: str = "select") -> "ViewState":
        """Another moment, with the layers that its phase is about."""
        layers = self.layers.union(PHASE_LAYERS.get(phase, ()))
        return replace(self, cursor=cursor, phase=phase, layers=layers)

    @cached_property
    def side_by_side(self) -> tuple["ViewState", ...]:
        """Each run, level in observations. A small region is shown whole, so the maps match."""
        if self.rival is None:
            return (self,)
        is_free = self.zoom == "auto" and not self.shows_coordinates
        zoom = "region" if is_free and fits_whole(self.region, self.plane.axes) else self.zoom
        cursor = self.rival.level_with(self.run.total(self.cursor))
        phases = phases_of(self.rival.step(cursor))
        phase = self.phase if self.phase in phases else "sample" if cursor else "select"
        first = replace(self, zoom=zoom, rival=None)
        return first, replace(first, run=self.rival, cursor=cursor, phase=phase)

    @property
    def step(self) -> Step | None:
        return self.run.step(self.cursor)

    @property
    def region(self) -> Region:
        return self.run.problem.region

    @property
    def algorithm_name(self) -> str:
        return self.run.algorithm_after(max(self.cursor - 1, 0)).name

    def has_reached(self, phase: str) -> bool:
        return self.cursor > 0 and PHASES.index(phase) <= PHASES.index(self.phase)

    @property
    def simulated(self) -> int:
        """The number of steps whose observations are on show."""
        return self.cursor if self.has_reached("simulate") else max(self.cursor - 1, 0)

    @property
    def selected(self) -> int:
        """The number of steps whose answer is known."""
        return self.cursor if self.has_reached("select") else max(self.cursor - 1, 0)

    @property
    def answer(self) -> Point:
        """The point with the star: the sample best, unless the scheme names another."""
        return self._answer_after(self.selected)

    @property
    def scheme_answers(self) -> bool:
        step = self.run.step(self.selected)
        return step is not None and "answer" in step.memory

    @property
    def shows_truth(self) -> bool:
        return self.run.truth.is_known and not self.layers.isdisjoint(("landscape", "optima"))

    @property
    def shows_coordinates(self) -> bool:
        """Whether all the variables are drawn in place of the map. Chosen axes ask for a slice."""
        is_large = self.region.dimension > MOST_VARIABLES_FOR_A_MAP
        is_default = self.zoom == "auto" and self.axes in (None, default_axes(self.region))
        return self.zoom == "coordinates" or (is_large and is_default)

    @cached_property
    def plane(self) -> Plane:
        """Through the point that this step's area or rays start from, or else the answer."""
        step, through = self.step, self.answer
        if step and (step.area or step.uses_rays):
            through = (step.area or step.cell).centre
        return Plane(self.region, through, self.axes or default_axes(self.region))

    @cached_property
    def cut(self) -> Slice | None:
        """Where the step's area meets the plane."""
        return Slice(self.step.area, self.plane) if self.step and self.step.area else None

    @cached_property
    def estimates(self) -> Estimates:
        """What was known at this phase: new points appear before their observations do."""
        known = self.run.estimates(self.simulated)
        if self.simulated == self.cursor or not self.has_reached("sample"):
            return known
        points = self.run.estimates(self.cursor).points
        longer = {
            name: np.append(column, [blank] * (len(points) - len(column))).astype(column.dtype)
            for name, blank in _UNKNOWN.items()
            if (column := getattr(known, name)) is not None
        }
        return replace(known, points=points, **longer)

    @cached_property
    def keys(self) -> dict[Point, int]:
        """Each point's place in the order of sampling, by which the pictures link their marks."""
        return {x: key for key, x in enumerate(self.estimates.points)}

    @cached_property
    def roles(self) -> dict[str, Collection[Point]]:
        """The points that have each of the marks."""
        step, found = self.step, self.estimates
        roles: dict[str, Collection[Point]] = {"best": {self.answer}, "start": {self.region.start}}
        if step is None:
            return roles
        if self.cursor > 1:  # Before that, it is the start.
            roles["previous"] = {self._answer_after(self.cursor - 1)} - {self.answer}
        if "faces" in self.layers and not self.shows_coordinates and self.cut:
            roles["face"] = set(faces(self.cut))
        if step.uses_rays and self.has_reached("rays") and "rays" in self.layers:
            roles["ray"] = step.boundary
        if self.has_reached("sample"):
            roles["new"] = step.sampled
        if self.has_reached("simulate") and "estimated" in self.layers:
            roles |= {"dropped": step.dropped, "estimated": step.estimation_set}
        failures = 0 if found.failures is None else found.failures
        masks = {"failed": (found.n > 0) & (failures == found.n)}
        masks["failing"] = (failures > 0) & (failures < found.n)
        for verdict in ("met", "violated", "undecided") * (found.verdicts is not None):
            masks[verdict] = (found.verdicts == verdict) & (failures < found.n)
        rows = {name: np.flatnonzero(mask).tolist() for name, mask in masks.items()}
        return roles | {name: {found.points[row] for row in rows[name]} for name in rows}

    def role_of(self, x: Point) -> str:
        return next((role for role in ROLES if x in self.roles.get(role, ())), "visited")

    def _answer_after(self, steps: int) -> Point:
        step = self.run.step(steps)
        return step.answer if step else self.region.start


def knows_all_faces(area: Area) -> bool:
    """Whether it is quick to find every point that gives the area a side."""
    dimension, rivals = area.region.dimension, len(area.rivals)
    return dimension <= 2 or (dimension == 3 and rivals <= _MOST_RIVALS_FOR_ALL_FACES)


def faces(cut: Slice) -> list[Point]:
    """The points that give the whole area a side, or else those that give the slice one."""
    area = cut.area
    is_whole = area.region.dimension <= 2 and area.radius is None  # Then the slice knows, sooner.
    if (is_whole and not area.region.choice_axes) or not knows_all_faces(area):
        return cut.faces
    return sorted(area.faces - {area.centre})
