"""What a scheme may look at during one iteration. The problem's truth and name are not here."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from explorer.core.geometry.area import Area
from explorer.core.geometry.region import Region
from explorer.core.record.archive import Archive
from explorer.core.space.point import Bounds, Point


@dataclass
class State:
    """The search as it stands at the start of iteration `k`. Smaller means are always better.

    Attributes:
        best: The sample best of the previous iteration.
        archive: S(k-1) and its observations.
        crn: Whether replication r of every point shares its random numbers.
        memory: The place for whatever a scheme carries between iterations, so that going back
            and saving work. Store JSON values or NumPy arrays, and replace them whole.
        sampled: S_k, once Step 1 is done.
        requested: The sample sizes that Step 1 would like, if it named any sizes or replications.
        delta: The tolerance of the algorithm's stopping rule, if it has one.
    """

    k: int
    best: Point
    region: Region
    archive: Archive
    crn: bool
    memory: dict[str, Any]
    make_rng: Callable[[], np.random.Generator] = field(repr=False)
    previous_cell: Area | None = field(repr=False)
    sampled: frozenset[Point] = frozenset()
    requested: Mapping[Point, int] = field(default_factory=dict)
    delta: float | None = None
    used_rays: bool = field(default=False, repr=False)

    @cached_property
    def rng(self) -> np.random.Generator:
        """This iteration's own random stream: the only randomness a scheme may use."""
        return self.make_rng()

    @cached_property
    def cell(self) -> Area:
        """The most-promising area of `best`, in which the rays are cast."""
        return self.most_promising_area()

    @property
    def start(self) -> Point:
        return self.region.start

    @property
    def neighbours(self) -> tuple[Point, ...]:
        """LN(best), without `best` itself."""
        return self.region.neighbours(self.best)

    @property
    def unvisited_neighbours(self) -> list[Point]:
        """The neighbours that Condition 1(2) wants sampled with positive probability."""
        return [x for x in self.neighbours if x not in self.archive]

    @property
    def required(self) -> set[Point]:
        """The least that Condition 2(2) allows in E_k."""
        visited = (x for x in self.neighbours if x in self.archive)
        return {self.start, self.best, *self.sampled, *visited}

    @property
    def boundary(self) -> frozenset[Point]:
        """P'_k."""
        self.used_rays = True
        return self.cell.boundary

    def most_promising_area(
        self, box: tuple[Bounds, Bounds] | None = None, radius: int | None = None
    ) -> Area:
        """Eq. (19) within a hyperbox or ball, whose walls then stop the rays too."""
        area = Area(self.region, self.best, self.archive.points, box, radius)
        # An equal area from the previous iteration has its geometry worked out already.
        self.cell = (
            self.previous_cell if self.previous_cell and self.previous_cell == area else area
        )
        return self.cell
