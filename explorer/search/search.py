"""A run of the generic algorithm that its caller steps."""

import math
import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from explorer.core.archive import Estimates
from explorer.core.point import Point
from explorer.core.problem import Problem
from explorer.core.step import Step
from explorer.schemes.algorithm import Algorithm
from explorer.schemes.presets import AlgorithmLike, as_algorithm
from explorer.search.loop import MOST_IDLE_IN_A_ROW, Loop, Plan
from explorer.search.streams import Request, read_seed


class Search:
    """One run of an algorithm on a problem, an iteration at a time.

    >>> from explorer import Search, problems
    >>> search = Search(problems.bowl(), algorithm="revised-compass", seed=0)
    >>> search.step().k
    1
    >>> search.run(budget=1000).total <= 1000
    True

    Args:
        algorithm: A preset's name, an `Algorithm` or a single scheme.
        seed: Fixes the whole run. With None, one is drawn and kept in `search.seed`.
        crn: Whether replication r of every point uses the same random numbers.
        skip_idle: Whether to pass over iterations that change nothing.
    """

    def __init__(
        self,
        problem: Problem,
        algorithm: AlgorithmLike = "revised-compass",
        seed: int | None = None,
        crn: bool = True,
        *,
        skip_idle: bool = True,
    ) -> None:
        if not isinstance(problem, Problem):
            raise TypeError(f"problem must be a Problem, not {problem!r}")
        self.problem = problem
        self._algorithm = as_algorithm(algorithm)
        self._skip_idle = skip_idle
        self._loop = Loop(problem.region, read_seed(seed), bool(crn), -1 if problem.maximize else 1)
        self._plan: Plan | None = None  # Fixed from the first ask until the last tell.
        self._waiting: dict[Request, None] = {}  # An ordered set.
        self._told: dict[tuple[Point, int], float] = {}  # Observations not yet in any step.

    @property
    def algorithm(self) -> Algorithm:
        """The schemes in use. A change applies from the next iteration."""
        return self._algorithm

    @algorithm.setter
    def algorithm(self, algorithm: AlgorithmLike) -> None:
        self._algorithm = as_algorithm(algorithm)

    @property
    def seed(self) -> int:
        return self._loop.seed

    @property
    def crn(self) -> bool:
        return self._loop.crn

    @property
    def history(self) -> list[Step]:
        """The steps so far; read it, but do not change it."""
        return self._loop.history

    @property
    def best(self) -> Point:
        """The sample best."""
        return self.history[-1].best if self.history else self.problem.start

    @property
    def total(self) -> int:
        """The number of observations in the finished iterations."""
        return self._loop.archive.total

    def answer(self) -> Point:
        """The point to report now: the algorithm's final selection, or else the sample best."""
        if self.algorithm.selection is None or not self.history:
            return self.best
        return self.problem.region.point(self.algorithm.selection.select(self._loop.state()))

    def estimates(self, steps: int | None = None) -> Estimates:
        """N, mean and standard error of every sampled point, now or after the first `steps`."""
        return self._loop.archive.estimates(steps, self._loop.sign)

    def step(self) -> Step:
        """Run the next iteration that does something, calling the simulator here."""
        return self._simulate(self._next_plan())

    def run(self, budget: int) -> Step | None:
        """Step until the next iteration would pass `budget` observations; return the last step.

        It ends sooner if the stopping rule says so, or if no iteration would do anything.
        """
        while not (self.history and self.history[-1].stop and self.algorithm.stopping):
            plan = self._next_plan()
            if self.total + plan.cost > budget:
                break
            if plan.is_idle and self._skip_idle:
                if not plan.draw.exhausted:
                    warnings.warn(
                        f"the search ended early: {MOST_IDLE_IN_A_ROW} iterations in a row did "
                        "nothing. Let the sample size grow faster.",
                        stacklevel=2,
                    )
                break
            self._simulate(plan)
        return self.history[-1] if self.history else None

    def ask(self) -> list[Request]:
        """The observations that the current iteration still lacks; empty if none will ever."""
        while not self._waiting:
            plan = self._next_plan()
            if plan.is_idle and self._skip_idle:
                break
            self._begin(plan)
            if not self._waiting:
                self._finish()
        return list(self._waiting)

    def tell(self, results: Mapping[Request, Any] | Iterable[tuple[Request, Any]]) -> Step | None:
        """Hand in observations, in any order. Returns the step if they complete one."""
        for request, value in results.items() if isinstance(results, Mapping) else results:
            if request not in self._waiting:
                raise ValueError(f"the search is not waiting for {request}")
            self._keep(request, value)
        return self._finish() if self._plan and not self._waiting else None

    def branch(self, steps: int) -> "Search":
        """A new search that shares the first `steps` steps and goes its own way from there.

        It never simulates again what this one has observed.
        """
        other = Search(
            self.problem, self.algorithm.copy(), self.seed, self.crn, skip_idle=self._skip_idle
        )
        for step in self.history[:steps]:
            other._loop.adopt(step)
        archive, kept = self._loop.archive, other._loop.archive
        other._told = dict(self._told)
        for x in archive:
            later = (self._loop.sign * archive.values(x)[kept.n(x) :]).tolist()
            other._told.update(((x, r), value) for r, value in enumerate(later, kept.n(x)))
        return other

    def _next_plan(self) -> Plan:
        return self._plan or self._loop.plan(self.algorithm, self._skip_idle)

    def _replications(self, plan: Plan) -> dict[Point, range]:
        n = self._loop.archive.n
        return {x: range(n(x), n(x) + count) for x, count in plan.allocation.items()}

    def _begin(self, plan: Plan) -> None:
        self._plan = plan
        self._waiting = dict.fromkeys(
            Request(x, r, self.seed, self.crn)
            for x, replications in self._replications(plan).items()
            for r in replications
            if (x, r) not in self._told
        )

    def _simulate(self, plan: Plan) -> Step:
        self._begin(plan)
        for request in list(self._waiting):
            self._keep(request, self.problem.simulate(request.x, request.rng))
        return self._finish()

    def _keep(self, request: Request, value: Any) -> None:
        if not math.isfinite(value):
            raise ValueError(f"the simulator returned {value!r} for {request}")
        self._told[request.x, request.replication] = float(value)
        del self._waiting[request]

    def _finish(self) -> Step:
        plan, self._plan = self._plan, None
        assert plan is not None
        observations = {
            x: [self._told.pop((x, r)) for r in replications]
            for x, replications in self._replications(plan).items()
        }
        return self._loop.finish(self.algorithm, plan, observations)
