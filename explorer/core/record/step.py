"""The immutable record of one iteration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np

from explorer.core.geometry.area import Area
from explorer.core.geometry.rays import Ray
from explorer.core.printing import printable
from explorer.core.record.counts import PackedCount, format_count, unpack_count
from explorer.core.space.outputs import Goal, Outcome
from explorer.core.space.point import Bounds, Point, format_point

ANSWER = "answer"  # The key in a step's memory.


class FrozenDict(dict[Any, Any]):
    """A dict that refuses changes and, unlike a mapping proxy, can go to another process."""

    __slots__ = ()

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("a step's record cannot be changed")

    __setitem__ = __delitem__ = __ior__ = _refuse  # type: ignore[assignment]
    clear = pop = popitem = setdefault = update = _refuse  # type: ignore[assignment]

    def __reduce__(self) -> tuple[type, tuple[dict[Any, Any]]]:
        return FrozenDict, (dict(self),)


NONE_NAMED = FrozenDict()


def observed(outcomes: Mapping[Point, Sequence[Outcome]], goal: Goal) -> dict[str, Any]:
    """A step's `outcomes` and `observations`, which are one object if all are plain numbers."""
    whole = FrozenDict({x: tuple(own) for x, own in outcomes.items()})
    if all(type(outcome) is float for own in whole.values() for outcome in own):
        return {"outcomes": whole, "observations": whole}
    values = FrozenDict({x: tuple(map(goal.value, own)) for x, own in whole.items()})
    return {"outcomes": whole, "observations": values}


@dataclass(frozen=True, eq=False)
class Cloud:
    """The normal distribution that a scheme drew from, in the user's units, for the map."""

    centre: np.ndarray
    covariance: np.ndarray


@dataclass(frozen=True, repr=False, slots=True)
class Step:
    """What one iteration did, in the user's own variables, units and sign.

    Attributes:
        previous_best, best: The sample best before and after Step 3.
        previous_mean, mean: Their sample means after this iteration's observations.
        n: N_k of the sample best.
        total: T_k, all observations so far.
        visited: |S(k)|, the number of points sampled so far.
        sampled: S_k.
        new: The points that joined S(k) in this iteration.
        estimation_set: E_k.
        dropped: The points of the previous estimation set that are not in this one.
        observations: This iteration's observations of each point that got any; NaN for a failure.
        outcomes: The same calls in full: numbers, outputs by name, or failures with their cause.
        area: C_k, if the sampling scheme declares one.
        cloud: The distribution sampled from, if the scheme declares one.
        cell: The most-promising area of `previous_best`, in which the rays are cast.
        uses_rays: Whether the estimation scheme looked at P'_k.
        floor: The sample size that the algorithm's rule asked for at this k.
        note: The sampling scheme's own words on what it did.
        stop: Why the stopping rule would end the search here, if it would.
        settings: The algorithm's schemes and parameters at this iteration.
        memory: What the schemes carry to the next iteration.
        named: The replications that the scheme named for a point's first `observations`. Any
            others were the lowest that the point lacked.
    """

    packed_k: PackedCount
    packed_previous_k: PackedCount
    previous_best: Point
    best: Point
    previous_mean: float = field(compare=False)
    mean: float
    n: int
    total: int
    visited: int
    sampled: frozenset[Point]
    new: tuple[Point, ...]
    estimation_set: frozenset[Point]
    dropped: frozenset[Point]
    observations: Mapping[Point, tuple[float, ...]] = field(compare=False)
    outcomes: Mapping[Point, tuple[Outcome, ...]] = field(hash=False)
    area: Area | None = field(compare=False)
    cloud: Cloud | None = field(compare=False)
    cell: Area = field(compare=False)
    uses_rays: bool
    floor: int
    note: str
    stop: str | None
    settings: Mapping[str, Any] = field(compare=False)
    memory: Mapping[str, Any] = field(compare=False)
    named: Mapping[Point, tuple[int, ...]] = field(default_factory=lambda: NONE_NAMED, hash=False)

    @property
    def k(self) -> int:
        """The iteration's number. Under the log rule it outgrows floats."""
        return unpack_count(self.packed_k)

    @property
    def skipped(self) -> int:
        """How many idle iterations were jumped over just before this one."""
        return self.k - unpack_count(self.packed_previous_k) - 1

    @property
    def answer(self) -> Point:
        """The point that the algorithm favours: the sample best, unless a model guides it."""
        return self.memory.get(ANSWER, self.best)

    @property
    def allocation(self) -> Mapping[Point, int]:
        """a_k(x) for every x in E_k."""
        points = sorted(self.estimation_set)
        return FrozenDict({x: len(self.observations.get(x, ())) for x in points})

    @property
    def spent(self) -> int:
        """The number of observations taken in this iteration."""
        return sum(map(len, self.observations.values()))

    @property
    def gamma(self) -> float:
        """γ_k, the share of all observations that went to the sample best."""
        return self.n / self.total if self.total else 0.0

    @property
    def boundary(self) -> frozenset[Point]:
        """P'_k, built from S(k-1); it includes `previous_best`."""
        return self.cell.boundary

    @property
    def rays(self) -> tuple[Ray, ...]:
        return self.cell.rays()

    @property
    def hyperbox(self) -> tuple[Bounds, Bounds] | None:
        """The lowest and highest corner of the box sampled in; None where a side is open."""
        return None if self.area is None else self.area.box

    @printable
    def __repr__(self) -> str:
        heading = f"Iteration {format_count(self.k)}"
        if self.skipped:
            heading += f" (after {format_count(self.skipped)} idle)"
        best = format_point(self.best)
        if self.best == self.previous_best:
            outcome = f"{best} stays best: mean {self.mean:.4g}"
        else:
            outcome = (
                f"{best} takes over from {format_point(self.previous_best)}: "
                f"mean {self.mean:.4g} against {self.previous_mean:.4g}"
            )
        return (
            f"{heading}\n"
            f"  sampled    {len(self.sampled)} distinct, {len(self.new)} new\n"
            f"  estimated  {len(self.estimation_set)} of the {self.visited} sampled so far\n"
            f"  simulated  {self.spent:,} observations, {self.total:,} in all\n"
            f"  selected   {outcome}, N = {self.n:,}"
        )
