"""An iteration that lacks only its observations, and how one is cut to fit a budget."""

import copy
from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from explorer.core.record.replications import Upcoming
from explorer.core.record.step import NONE_NAMED, FrozenDict
from explorer.core.space.point import Point
from explorer.schemes.base import Draw
from explorer.schemes.state import State


@dataclass(frozen=True)
class Plan:
    """`allocation` has no zeros. `is_given` says that the scheme did not choose the points."""

    state: State
    draw: Draw
    estimation_set: frozenset[Point]
    allocation: dict[Point, int]
    floor: int
    settings: Mapping[str, Any]
    is_given: bool = False

    @cached_property
    def cost(self) -> int:
        return sum(self.allocation.values())

    @property
    def named(self) -> Mapping[Point, tuple[int, ...]]:
        """Those of the draw's replications that the allocation has calls for."""
        counts, wanted = self.allocation, self.draw.replications
        named = {x: tuple(wanted[x][: counts[x]]) for x in sorted(wanted) if x in counts}
        return FrozenDict(named) if named else NONE_NAMED

    @cached_property
    def replications(self) -> dict[Point, range | Upcoming]:
        """The replications of each point's calls, in order."""
        upcoming, named = self.state.archive.upcoming, self.draw.replications
        return {x: upcoming(x, count, named.get(x, ())) for x, count in self.allocation.items()}

    @cached_property
    def is_idle(self) -> bool:
        """Whether it would simulate nothing, sample nothing new and leave the best as it is."""
        archive, best = self.state.archive, self.state.best
        return (
            not self.allocation
            and all(x in archive for x in self.state.sampled)
            and archive.sample_best(self.estimation_set, best) == best
        )

    def new_points(self) -> tuple[Point, ...]:
        points = self.state.sampled | self.estimation_set
        return tuple(sorted(x for x in points if x not in self.state.archive))

    def cut_to(self, room: int) -> "Plan | None":
        """As much of the plan as `room` calls allow, or None if they allow no comparison.

        A point competes only if it can get as many observations as the sample best has, or as the
        plan meant it to have. Otherwise one lucky observation could overturn hundreds.
        """
        archive, best, n = self.state.archive, self.state.best, self.state.archive.n

        def needs(x: Point, sample_size: int) -> int:
            return max(0, min(self.allocation.get(x, 0), sample_size - n(x)))

        entry = max(1, n(best))
        admitted, left = [], room
        for x in sorted(
            self.estimation_set,
            key=lambda x: (x != best, not n(x), archive.rank(x) if n(x) else (), x),
        ):
            if needs(x, entry) <= left:
                admitted.append(x)
                left -= needs(x, entry)
        if len(admitted) < 2:
            return None
        options = range(entry, entry + max(0, room) + 1)
        within = bisect_right(options, room, key=lambda top: sum(needs(x, top) for x in admitted))
        sample_size = options[within - 1]
        allocation = {x: count for x in sorted(admitted) if (count := needs(x, sample_size))}
        if not allocation:
            return None
        kept = frozenset(admitted)
        state = copy.copy(self.state)
        state.sampled = self.state.sampled - (self.estimation_set - kept)
        note = f"{self.draw.note} The budget cut this iteration short.".strip()
        return replace(
            self,
            state=state,
            draw=replace(self.draw, note=note),
            estimation_set=kept,
            allocation=allocation,
            floor=min(self.floor, sample_size),
        )
