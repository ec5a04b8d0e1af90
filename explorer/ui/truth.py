"""A problem's true values as the views use them: remembered, and never a cause of failure."""

import math
import time

from explorer.core.point import Point
from explorer.core.problem import Problem

_MOST_REMEMBERED = 100_000


class Truth:
    def __init__(self, problem: Problem) -> None:
        self._function = problem.truth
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

    def calls_within(self, seconds: float) -> float:
        """About how many new values can be worked out in this time."""
        return seconds * self._calls / self._seconds if self._seconds else math.inf
