"""Points that a student places by hand, and the challenges set on them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from explorer.core.geometry.area import Area
from explorer.core.geometry.region import Region
from explorer.core.space.point import Point
from explorer.core.space.variables import read_variables

BOARD = Region(read_variables({"x1": (0, 24), "x2": (0, 18)}), start=(12, 9))
MOST_POINTS = 60


@dataclass(frozen=True)
class Arrangement:
    """A sample best and the other sampled points. An edit that makes no sense changes nothing."""

    best: Point
    others: tuple[Point, ...] = ()

    @classmethod
    def read(cls, points: Any) -> "Arrangement":
        """From a link's list of points, the best first."""
        best, *others = cells = [tuple(x) for x in points]
        if len(others) > MOST_POINTS or len(set(cells)) < len(cells):
            raise ValueError(f"a board holds at most {MOST_POINTS} points, all different")
        if not all([type(value) for value in x] == [int, int] and x in BOARD for x in cells):
            raise ValueError("one of its points is not on the board")
        return cls(best, tuple(others))

    @cached_property
    def area(self) -> Area:
        return Area(BOARD, BOARD.point(self.best), tuple(map(BOARD.point, self.others)))

    @property
    def size(self) -> int:
        return len(self.area.points() or ())

    @property
    def forming(self) -> frozenset[Point]:
        """P_k without the best."""
        return self.area.faces - {self.best}

    @property
    def found(self) -> frozenset[Point]:
        """P'_k without the best."""
        return self.area.boundary - {self.best}

    @property
    def missed(self) -> frozenset[Point]:
        return self.forming - self.found

    @property
    def redundant(self) -> frozenset[Point]:
        return frozenset(self.others) - self.forming - self.found

    def is_free(self, x: Point) -> bool:
        return x in BOARD and x != self.best and x not in self.others

    def toggled(self, x: Point) -> "Arrangement":
        """With `x` removed if it is there, and added if it is not."""
        if x in self.others:
            return replace(self, others=tuple(y for y in self.others if y != x))
        if self.is_free(x) and len(self.others) < MOST_POINTS:
            return replace(self, others=(*self.others, x))
        return self

    def moved(self, x: Point, to: Point) -> "Arrangement":
        if not self.is_free(to):
            return self
        if x == self.best:
            return replace(self, best=to)
        return replace(self, others=tuple(to if y == x else y for y in self.others))

    def with_sample(self, rng: np.random.Generator) -> "Arrangement":
        """With one more point from inside the area, as when COMPASS tries one and it loses."""
        free = [x for x in self.area.points() or () if self.is_free(x)]
        return self.toggled(free[rng.integers(len(free))]) if free else self


# As in the paper's Figure 1, five points form the area and the rays find four of them.
FIVE_POINTS = Arrangement((11, 8), ((2, 9), (10, 17), (18, 15), (22, 6), (9, 1)))


class Challenge(NamedTuple):
    task: str
    moral: str
    is_met: Callable[[Arrangement], bool]


CHALLENGES = (
    Challenge(
        "Have a point that makes no difference to the area.",
        "It hides behind nearer points. In a real run most old points end up like this.",
        lambda points: bool(points.redundant),
    ),
    Challenge(
        "Make the rays miss two points that form the area.",
        "Rays can miss slanted sides. The search loses no guarantee by that.",
        lambda points: len(points.missed) >= 2,
    ),
    Challenge(
        "Make one ray find two points at once.",
        "The ray ends where two bisectors cross, and a tie counts for both.",
        lambda points: any(len(ray.stoppers) > 1 for ray in points.area.rays()),
    ),
    Challenge(
        "Shrink the area to the star alone.",
        "That takes all of the star's neighbours, and then no other point matters.",
        lambda points: points.size == 1,
    ),
)
