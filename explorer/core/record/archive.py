"""Every point sampled so far, with its observations. Smaller is always better here."""

import math
from array import array
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from explorer.core.record.replications import Upcoming, shared
from explorer.core.record.series import Series
from explorer.core.space.outputs import Goal, Outcome, Verdict
from explorer.core.space.point import Point

_ITERATED_LOG = 2.2  # Any factor above 2 will do.


class Visited(Sequence[Point]):
    """The first `count` points of an archive. Every step keeps one, so it copies nothing."""

    __slots__ = ("_archive", "_count")

    def __init__(self, archive: "Archive", count: int) -> None:
        self._archive, self._count = archive, count

    def __len__(self) -> int:
        return self._count

    def __getitem__(self, index: Any) -> Any:
        chosen = range(self._count)[index]
        points = self._archive._points
        return points[chosen] if isinstance(chosen, int) else [points[i] for i in chosen]

    def __iter__(self) -> Iterator[Point]:
        return islice(self._archive._points, self._count)

    def __contains__(self, x: Any) -> bool:
        return self._archive._index.get(x, self._count) < self._count

    def __array__(self, dtype: Any = None, copy: Any = None) -> np.ndarray:
        return self._archive.coordinates[: self._count].astype(dtype or np.int64)

    def __hash__(self) -> int:
        return self._count

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Visited)
            and self._count == other._count
            and (self._archive is other._archive or list(self) == list(other))
        )


@dataclass(frozen=True)
class Estimates:
    """Parallel arrays over the sampled points; NaN where too few observations exist.

    `n` counts all calls, and `failures` those of them that failed. With requirements, `verdicts`
    says what the search's own observations show of each point.
    """

    points: Sequence[Point]
    n: np.ndarray
    mean: np.ndarray
    std_error: np.ndarray
    failures: np.ndarray | None = None
    verdicts: np.ndarray | None = None


class Archive:
    """S(k) in the order first sampled, with N_k(x) and Ḡ_k(x). Schemes only read it."""

    def __init__(self, start: Point, goal: Goal | None = None) -> None:
        self._goal = goal or Goal()
        self.requirements = self._goal.requirements
        self._points: list[Point] = []
        self._index: dict[Point, int] = {}
        self._coordinates = np.zeros((64, len(start)), dtype=np.int64)
        self._losses = Series()
        self._outputs = {own.output: Series() for own in self.requirements}
        self._counts = [1]  # Of the points after each step.
        # Only for the points with a named replication. All others have 0, 1, 2… in that order.
        self._replications: dict[Point, array[int]] = {}
        #: One more than the highest replication of any point, and so the first that none has.
        self.next_replication = 0
        #: All calls, and those of them that failed.
        self.total = self.failed = 0
        self._add(start)

    def __len__(self) -> int:
        return len(self._points)

    def __iter__(self) -> Iterator[Point]:
        return iter(self._points)

    def __contains__(self, x: Point) -> bool:
        return x in self._index

    @property
    def points(self) -> Visited:
        return Visited(self, len(self))

    @property
    def coordinates(self) -> np.ndarray:
        """The points as the rows of an array."""
        return self._coordinates[: len(self)]

    def index(self, x: Point) -> int:
        return self._index[x]

    def n(self, x: Point) -> int:
        """The number of calls at `x`, failed ones included."""
        index = self._index.get(x)
        return 0 if index is None else len(self._losses.values[index])

    def n_after(self, x: Point, steps: int) -> int:
        """`n(x)` as it stood after the first `steps` steps."""
        return self._losses.calls_after(self._index[x], steps) if x in self else 0

    def failures(self, x: Point) -> int:
        n = self.n(x)
        return n and n - self._losses.successes(self._index[x])

    def is_failing(self, x: Point) -> bool:
        """Whether most calls at `x` have failed."""
        return 2 * self.failures(x) > self.n(x)

    def values(self, x: Point, output: str | None = None) -> np.ndarray:
        """The losses of `x`, or a required output, in the order recorded; NaN for a failed call."""
        series = self._losses if output is None else self._outputs[output]
        return np.array(series.values[self._index[x]] if x in self._index else ())

    def replications(self, x: Point) -> np.ndarray:
        """The replication that each of `values(x)` came from."""
        listed = self._replications.get(x)
        return np.arange(self.n(x)) if listed is None else np.array(listed)

    def shared(self, x: Point, y: Point) -> tuple[np.ndarray, np.ndarray]:
        """Indices into `values(x)` and `values(y)` of the replications that both have, in pairs.

        The lowest replication comes first. Failed calls are included.
        """
        if x not in self._replications and y not in self._replications:
            n = min(self.n(x), self.n(y))
            return np.arange(n), np.arange(n)
        return shared(self.replications(x), self.replications(y))

    def held(self, x: Point) -> Sequence[int]:
        """`replications(x)` without a copy."""
        return self._replications.get(x) or range(self.n(x))

    def upcoming(self, x: Point, count: int, named: Sequence[int] = ()) -> range | Upcoming:
        """The replications of the next `count` calls: `named`, then the lowest that `x` lacks."""
        if named or x in self._replications:
            return Upcoming(count, named, self.held(x))
        n = self.n(x)
        return range(n, n + count)

    def mean(self, x: Point) -> float:
        """The mean loss of the successful calls; NaN before any call, infinite if all failed."""
        if not self.n(x):
            return math.nan
        mean = self._losses.mean(self._index[x])
        return mean if mean == mean else math.inf

    def variance(self, x: Point) -> float:
        """The sample variance; NaN before the second observation."""
        return self._losses.variance(self._index[x]) if x in self._index else math.nan

    def excess(self, x: Point) -> np.ndarray:
        """A row for each of `values(x)`: how far each requirement's output lay beyond its limit."""
        columns = [own.excess(self.values(x, own.output)) for own in self.requirements]
        return np.array(columns).reshape(len(columns), self.n(x)).T

    def mean_excess(self, x: Point) -> list[tuple[float, float]]:
        """For each requirement, the mean of `excess` and its standard error."""
        index = self._index[x]
        n = self._losses.successes(index) or 1
        pairs = ((own, self._outputs[own.output]) for own in self.requirements)
        return [
            (own.excess(series.mean(index)), math.sqrt(series.variance(index) / n))
            for own, series in pairs
        ]

    def verdict(self, x: Point) -> Verdict:
        """What a 95% t interval for each required output shows. The search chose these data."""
        if x not in self:
            return Verdict.UNDECIDED
        reach = float(_t_quantile(self._losses.successes(self._index[x])))
        return Verdict.of_all(
            Verdict.MET
            if mean + reach * error <= 0
            else (Verdict.VIOLATED if mean - reach * error > 0 else Verdict.UNDECIDED)
            for mean, error in self.mean_excess(x)
        )

    def rank(self, x: Point) -> tuple[bool, float, float]:
        """The one rule for the sample best: not failing, then within the limits, then the mean.

        A mean counts as within its limit up to a tolerance that shrinks to 0, but more slowly than
        its error does by the law of the iterated logarithm. Without that, a point exactly at a
        limit would look infeasible again and again.
        """
        if not (self.failed or self.requirements):
            return False, 0.0, self.mean(x)
        n = self._losses.successes(self._index[x])
        tolerance = math.sqrt(_ITERATED_LOG * math.log(math.log(max(n, 3))))
        violation = sum(
            own.violation(mean - (tolerance * error if n > 1 else 0))
            for own, (mean, error) in zip(self.requirements, self.mean_excess(x), strict=True)
        )
        return self.is_failing(x), violation if n else math.inf, self.mean(x)

    def sample_best(self, points: Iterable[Point], incumbent: Point) -> Point:
        """The first by `rank`. Ties go to the incumbent, then to the lowest point."""
        tried = [x for x in points if self.n(x)]
        best = min(tried, key=lambda x: (self.rank(x), x != incumbent, x), default=incumbent)
        if self.failed and tried and self.mean(best) == math.inf:
            # Staying would shrink the search around a failure, so leave for the least known place.
            return max(tried, key=lambda x: (self._room_around(x), x))
        return best

    def estimates(self, steps: int | None = None, sign: int = 1) -> Estimates:
        """The estimates now, or as they stood after the first `steps` steps, times `sign`."""
        count = self._counts[-1 if steps is None else steps]
        calls, n, mean, std_error = self._losses.summary(steps, count)
        verdicts = None
        if self.requirements:
            is_met, is_violated = np.ones(count, dtype=bool), np.zeros(count, dtype=bool)
            reach = _t_quantile(n)
            for own in self.requirements:
                _, _, average, error = self._outputs[own.output].summary(steps, count)
                is_met &= own.excess(average) + reach * error <= 0
                is_violated |= own.excess(average) - reach * error > 0
            shown = [Verdict.VIOLATED.value, Verdict.MET.value]
            verdicts = np.select([is_violated, is_met], shown, Verdict.UNDECIDED.value)
        return Estimates(Visited(self, count), calls, sign * mean, std_error, calls - n, verdicts)

    def record(
        self,
        new: Iterable[Point],
        outcomes: Mapping[Point, Sequence[Outcome]],
        named: Mapping[Point, Sequence[int]] | None = None,
    ) -> None:
        """Take in one step: its first-time points, and its outcomes in the user's sign.

        The outcomes' replications are those of `upcoming`, given the ones `named` for each point.
        """
        for x in new:
            self._add(x)
        value, sign = self._goal.value, self._goal.sign
        for x, own in outcomes.items():
            index, losses = self._index[x], [sign * value(outcome) for outcome in own]
            self._add_replications(x, len(losses), named.get(x, ()) if named else ())
            self._losses.extend(index, losses)
            for name, series in self._outputs.items():
                series.extend(index, [value(outcome, name) for outcome in own])
            self.total += len(losses)
            self.failed += sum(map(math.isnan, losses))
        for series in (self._losses, *self._outputs.values()):
            series.end_step()
        self._counts.append(len(self))

    def _add_replications(self, x: Point, count: int, named: Sequence[int]) -> None:
        added = self.upcoming(x, count, named)
        if isinstance(added, range):
            end = added.stop
        else:
            if x not in self._replications:
                self._replications[x] = array("q", self.held(x))
            self._replications[x].extend(added)
            end = max(added, default=-1) + 1
        if end > self.next_replication:
            self.next_replication = end

    def _room_around(self, x: Point) -> float:
        """The squared distance from `x` to the nearest other point."""
        distances = ((self.coordinates - np.array(x)).astype(float) ** 2).sum(axis=1)
        return float(distances[distances > 0].min(initial=math.inf))

    def _add(self, x: Point) -> None:
        if len(self) == len(self._coordinates):
            self._coordinates = np.vstack([self._coordinates, np.zeros_like(self._coordinates)])
        self._coordinates[len(self)] = x
        self._index[x] = len(self)
        self._points.append(x)
        for series in (self._losses, *self._outputs.values()):
            series.add_point()


def _t_quantile(n: Any) -> Any:
    from scipy.special import stdtrit

    return stdtrit(np.maximum(n - 1, 1), 0.975)
