"""A problem's true values as the views use them: remembered, and never a cause of failure."""

import math
import time
from functools import cached_property

from explorer.core.landscape import local_optima
from explorer.core.problem import Problem
from explorer.core.space.point import Point

_MOST_REMEMBERED = 100_000


class Truth:
    def __init__(self, problem: Problem) -> None:
        self.problem, self._function = problem, problem.truth
        self._values: dict[Point, float] = {}
        self._outputs: dict[Point, dict[str, float]] = {}
        self.is_known = problem.truth is not None
        self.has_limits = self.is_known and bool(problem.requirements)

    def at(self, x: Point) -> float:
        """g(x); NaN if the problem has no truth, or its truth fails here."""
        if self._function is None:
            return math.nan
        if self.has_limits:  # One call then gives every output.
            return self.outputs(x).get(self.problem.goal.objective or "", math.nan)
        if (value := self._values.get(x)) is None:
            try:
                value = self._function(x)
            except Exception:
                value = math.nan
            if len(self._values) >= _MOST_REMEMBERED:
                self._values.clear()
            value = self._values[x] = value if math.isfinite(value) else math.nan
        return value

    def loss(self, x: Point) -> float:
        """The truth with smaller always better."""
        return -self.at(x) if self.problem.maximize else self.at(x)

    def outputs(self, x: Point) -> dict[str, float]:
        """The finite true means of the outputs, as far as the truth gives them."""
        if (means := self._outputs.get(x)) is None:
            try:
                given = self.problem.true_outputs(x)
                if given is None and self._function:
                    given = {self.problem.goal.objective or "": self._function(x)}
            except Exception:
                given = None
            if len(self._outputs) >= _MOST_REMEMBERED:
                self._outputs.clear()
            means = {name: mean for name, mean in (given or {}).items() if math.isfinite(mean)}
            self._outputs[x] = means
        return means

    def excess(self, x: Point) -> float:
        """How far the worst output lies beyond its limit, relative to it; negative within all."""
        means = self.outputs(x)
        shares = [
            required.excess(means.get(required.output, math.nan)) / (abs(required.limit) or 1)
            for required in self.problem.requirements
        ]
        return math.nan if any(map(math.isnan, shares)) else max(shares, default=-math.inf)

    def rank(self, x: Point) -> tuple[bool, float]:
        """Orders points by the truth: within the limits first, and then by loss."""
        return self.has_limits and not self.excess(x) <= 0, self.loss(x)

    def calls_within(self, seconds: float) -> float:
        """About how many new values can be worked out in this time."""
        return seconds / self._seconds_per_call

    @cached_property
    def _seconds_per_call(self) -> float:
        """The least of a few timings, as a first call may compile and any may be interrupted."""
        start = self.problem.region.start
        times: list[float] = []
        for x in (start, *self.problem.region.neighbours(start)[:4]):
            self._values.pop(x, None)
            self._outputs.pop(x, None)
            began = time.perf_counter()
            self.at(x)
            times.append(time.perf_counter() - began)
            if len(times) > 1 and min(times) > 0.05:
                break
        return max(min(times), 1e-6)

    @cached_property
    def local_optima(self) -> list[Point] | None:
        """All of them, or None if finding them would take long or the truth fails somewhere."""
        try:
            return local_optima(self.problem, int(min(self.calls_within(0.6), 12_000)))
        except Exception:
            return None
