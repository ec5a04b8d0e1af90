"""A problem's true values as the views use them: remembered, and never a cause of failure."""

import math
import time
from functools import cached_property

from explorer.core.landscape import local_optima
from explorer.core.point import Point
from explorer.core.problem import Problem

_MOST_REMEMBERED = 100_000


class Truth:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._function = problem, problem.truth
        self._values: dict[Point, float] = {}
        self._seconds = self._calls = 0.0
        self.is_known = problem.truth is not None

    def at(self, x: Point) -> float:
        """g(x); NaN if the problem has no truth, or its truth fails here."""
        if self._function is None:
            return math.nan
        if (value := self._values.get(x)) is None:
            began = time.thread_time(), time.monotonic()
            try:
                value = self._function(x)
            except Exception:
                value = math.nan
            # Processor time is steady on a busy machine, but misses a truth that waits.
            waited = time.monotonic() - began[1]
            self._seconds += waited if waited > 0.05 else time.thread_time() - began[0]
            self._calls += 1
            if len(self._values) >= _MOST_REMEMBERED:
                self._values.clear()
            value = self._values[x] = value if math.isfinite(value) else math.nan
        return value

    def loss(self, x: Point) -> float:
        """The truth with smaller always better."""
        return -self.at(x) if self._problem.maximize else self.at(x)

    def calls_within(self, seconds: float) -> float:
        """About how many new values can be worked out in this time."""
        if not self._calls:
            self.at(self._problem.start)
            if self._seconds < 0.5:
                # A first call may compile or fill a cache, so its neighbours are timed instead.
                self._seconds = self._calls = 0
                for x in self._problem.region.neighbours(self._problem.start)[:8]:
                    self.at(x)
        return seconds * self._calls / self._seconds if self._seconds else math.inf

    @cached_property
    def local_optima(self) -> list[Point] | None:
        """All of them, or None if finding them would take long or the truth fails somewhere."""
        try:
            return local_optima(self._problem, int(min(self.calls_within(0.6), 12_000)))
        except Exception:
            return None
