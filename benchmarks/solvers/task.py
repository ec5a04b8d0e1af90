"""A problem as the peers see it: a box to propose in, and metered replications."""

from collections.abc import Iterable, Sequence
from math import ceil, log2

import numpy as np

from benchmarks.solvers.families import Point
from explorer.core.problem import Problem

RUN_OFF_SHARE = 0.15
FINALISTS = 8


class BudgetSpent(Exception):
    """The next replications would pass the budget."""


class Task:
    """Always minimises. Each equality is solved for one variable, as a careful user would."""

    def __init__(self, problem: Problem, budget: int, seed: int) -> None:
        self.problem, self.budget, self.seed = problem, budget, seed
        self.calls = 0
        self._seen: dict[tuple[Point, int], float] = {}
        self._unused = 0
        region = problem.region
        lower, upper = np.array(region.lower), np.array(region.upper)

        # The problem's point is offset + basis @ (the peer's point).
        free = list(range(len(lower)))
        basis, offset = np.eye(len(free), dtype=int), np.zeros(len(free), dtype=int)
        rows = [(np.array(a), b) for a, b in region.inequalities]
        for a, b in region.equalities:
            row = np.array(a) @ basis
            j = np.flatnonzero(abs(row) == 1)[-1]
            solved = basis[:, j] * row[j]
            offset = offset + solved * (b - np.array(a) @ offset)
            basis = np.delete(basis - np.outer(solved, row), j, axis=1)
            i = free.pop(j)
            unit = np.eye(len(lower), dtype=int)[i]
            rows += [(unit, upper[i]), (-unit, -lower[i])]
        self._basis, self._offset = basis, offset
        self._a = np.array([a @ basis for a, _ in rows]).reshape(len(rows), len(free))
        self._b = np.array([b - a @ offset for a, b in rows])
        self.lower, self.upper = lower[free], upper[free]
        self.start: Point = tuple(int(region.start[i]) for i in free)
        self.is_choice = [i in region.choice_axes for i in free]

    @property
    def search_budget(self) -> int:
        """The calls a peer may spend before the run-off."""
        return int((1 - RUN_OFF_SHARE) * self.budget)

    def full(self, x: Sequence[int]) -> Point:
        return tuple((self._offset + self._basis @ x).tolist())

    def feasible(self, x: Sequence[int] | np.ndarray) -> bool:
        boxed = (self.lower <= x).all() and (self.upper >= x).all()
        return bool(boxed and (self._a @ x <= self._b).all())

    def repair(self, proposal: Sequence[float] | np.ndarray) -> Point:
        """A feasible point close to the proposal, at no cost in simulator calls."""
        target = np.clip(np.array(proposal, dtype=float), self.lower, self.upper)
        for _ in range(200):
            excess = self._a @ target - self._b
            if not (excess > 0.01).any():
                break
            row = self._a[excess.argmax()]
            target = np.clip(target - row * excess.max() / (row @ row), self.lower, self.upper)
        x = target.round().astype(int)
        while not self.feasible(x):
            # Undo the rounding that did most to break the worst constraint.
            away = -np.sign(self._a[(self._a @ x - self._b).argmax()])
            movable = (away != 0) & (self.lower <= x + away) & (x + away <= self.upper)
            i = np.where(movable, abs(x + away - target), np.inf).argmin()
            x[i] += away[i]
        return tuple(x.tolist())

    def fresh(self, count: int) -> range:
        """Replication numbers that no point has used yet."""
        self._unused += count
        return range(self._unused - count, self._unused)

    def mean(self, x: Point, replications: range) -> float:
        """Replication r has the same stream at every point, and is never paid for twice."""
        missing = [r for r in replications if (x, r) not in self._seen]
        if self.calls + len(missing) > self.budget:
            raise BudgetSpent
        point, sign = self.problem.region.point(self.full(x)), -1 if self.problem.maximize else 1
        for r in missing:
            stream = np.random.default_rng([self.seed, r])
            self._seen[x, r] = sign * self.problem.simulate(point, stream)
        self.calls += len(missing)
        return sum(self._seen[x, r] for r in replications) / len(replications)

    def run_off(self, ranked: Iterable[Point]) -> Point:
        """Spend what is left on successive halving among the first few distinct points.

        Without it a peer would return its luckiest point rather than its best.
        """
        finalists = list(dict.fromkeys(ranked))[:FINALISTS]
        totals = dict.fromkeys(finalists, 0.0)
        while len(finalists) > 1:
            rounds = ceil(log2(len(finalists)))
            each = (self.budget - self.calls) // (rounds * len(finalists))
            if each:
                replications = self.fresh(each)
                for x in finalists:
                    totals[x] += each * self.mean(x, replications)
            finalists = sorted(finalists, key=totals.__getitem__)[: ceil(len(finalists) / 2)]
        return finalists[0]
