"""What a run's fresh replications show about a point: its outputs, and its requirements."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from explorer.core.space.outputs import Failure, Outcome, Requirement, Verdict
from explorer.core.space.point import Point
from explorer.search.evaluation.streams import BASELINE, VALIDATION
from explorer.search.ledger import SEARCH, Ledger
from explorer.search.solving.habits.repeats import Habit
from explorer.search.solving.inference import intervals
from explorer.search.solving.inference.intervals import Interval

#: The chances of a wrong "met", for the search's answer and for each of two fallbacks: 5% in all.
ANSWER_RISK, FALLBACK_RISK = 0.025, 0.0125

Replications = dict[int, Outcome]


@dataclass(frozen=True)
class Estimate:
    """A mean with its 95% interval, and the verdict of the output's requirements if it has any."""

    mean: float
    interval: tuple[float, float]
    replications: int
    verdict: Verdict | None = None


class RunEvidence:
    """The successful calls of a run as they stand now, by purpose and point."""

    def __init__(self, ledger: Ledger) -> None:
        self.goal, self._notes = ledger.problem.goal, ledger.notes
        self._held: dict[tuple[str, Point], Replications] = defaultdict(dict)
        #: The replications of the search's calls at each point, failed ones included.
        self.tried: dict[Point, list[int]] = defaultdict(list)
        for purpose, x, replication, outcome in ledger.calls():
            if purpose == SEARCH:
                self.tried[x].append(replication)
            if not isinstance(outcome, Failure):
                self._held[purpose, x][replication] = outcome

    def searched(self) -> dict[Point, Replications]:
        return {x: own for (purpose, x), own in self._held.items() if purpose == SEARCH}

    def of(self, purpose: str, x: Point) -> Replications:
        return self._held.get((purpose, x), {})

    def fresh(self, x: Point, below: int | None = None) -> Replications:
        """The validation calls at `x` that count, numbered `below` some replication if given."""
        found = {
            r: own
            for r, own in self.of(VALIDATION, x).items()
            if r >= self._notes.spoilt and (below is None or r < below)
        }
        values = self.values(found)
        is_continuous = len({v for v in values if round(v, 6) != v}) == len(values) >= 5
        if self._notes.habit == Habit.OWN_RANDOMNESS and is_continuous:
            # These never tie by chance, so a value seen before is a draw made before.
            earlier = set(self.values(self.of(SEARCH, x)))
            found = {r: own for r, own in found.items() if self.goal.value(own) not in earlier}
        return found

    def discarded(self) -> set[tuple[Point, int]]:
        """The validation calls that do not count as fresh, by point and replication."""
        made = ((x, own) for (purpose, x), own in self._held.items() if purpose == VALIDATION)
        return {(x, r) for x, own in made for r in own.keys() - self.fresh(x).keys()}

    def baseline(self, x: Point) -> Replications:
        return self.of(BASELINE, x)

    def values(self, replications: Replications, output: str | None = None) -> list[float]:
        values = (self.goal.value(own, output) for own in replications.values())
        return [value for value in values if value == value]

    def names(self, x: Point) -> list[str]:
        named = (own for own in self.fresh(x).values() if isinstance(own, Mapping))
        return list(dict.fromkeys([*self.goal.outputs, *(name for own in named for name in own)]))

    def interval(self, x: Point, values: list[float], output: str, tail: float = 0.025) -> Interval:
        """For the mean of an output at `x`, from its fresh `values`."""
        if not values:
            return intervals.EVERYTHING
        if self._notes.ending and self._notes.ending.deterministic and len(set(values)) == 1:
            is_seeded = self._notes.habit == Habit.FIXED_SEED
            return intervals.EVERYTHING if is_seeded else (values[0], values[0])
        if {*values} <= {0, 1} and all({*own} <= {0, 1} for own in self._everywhere(output)):
            return intervals.share_interval(values, tail)
        seen = values + self.values(self.of(SEARCH, x), output)
        low, high = min(seen), max(seen)
        if low == high:  # It may be exact, or vary only rarely. Other points tell which.
            swing = max((max(own) - min(own) for own in self._everywhere(output) if own), default=0)
            low, high = low - swing, high + swing
        low, high = intervals.guarded_interval(values, (low, high), tail)
        least, most = self._natural_bounds(output)
        return max(low, least), min(high, most)

    def verdicts(
        self, x: Point, risk: float, below: int | None = None
    ) -> dict[Requirement, Verdict]:
        """Any of these is a wrong "met" with chance at most `risk`, by Bonferroni's inequality."""
        fresh, requirements = self.fresh(x, below), self.goal.requirements
        return {
            own: own.verdict(
                *self.interval(
                    x, self.values(fresh, own.output), own.output, risk / len(requirements)
                )
            )
            for own in requirements
        }

    def is_safe(self, x: Point, risk: float, below: int | None = None) -> bool:
        made = self.of(VALIDATION, x)
        if made and 2 * len(made) <= max(made) - min(made):  # Most of its calls failed.
            return False
        return Verdict.of_all(self.verdicts(x, risk, below).values()) == Verdict.MET

    def leans_beyond(self, x: Point) -> bool:
        """Whether some required mean lies about two standard errors or more beyond its limit."""
        for own in self.goal.requirements:
            values = self.values(self.fresh(x), own.output)
            low, high = intervals.t_interval(values)
            if not own.excess(intervals.mean_of(values)) <= (high - low) / 2:
                return True
        return False

    def _natural_bounds(self, output: str) -> Interval:
        """0 under upper limits and 1 above lower ones, if no observation has passed it.

        That is the side away from the limit, so a wrong guess changes no verdict.
        """
        limits = [own for own in self.goal.requirements if own.output == output]
        if not limits:
            return intervals.EVERYTHING
        seen = [value for own in self._everywhere(output) for value in own]
        if all(own.is_upper and own.limit >= 0 for own in limits) and min(seen) >= 0:
            return 0.0, math.inf
        if all(not own.is_upper and own.limit <= 1 for own in limits) and max(seen) <= 1:
            return -math.inf, 1.0
        return intervals.EVERYTHING

    def _everywhere(self, output: str) -> Iterable[list[float]]:
        return (self.values(own, output) for own in self._held.values())
