"""Ask each scheme for its part, and name the scheme if the answer cannot be used.

A design that merely breaks the paper's conditions passes through: `check` reports on those.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import islice

from explorer.core.space.numbers import whole_number
from explorer.core.space.point import Point, format_point
from explorer.schemes.algorithm import Algorithm
from explorer.schemes.base import Allocation, Draw, Estimation, SampleSize
from explorer.schemes.state import State
from explorer.search.arguments import read_replication

_MOST_NAMED = 10**6  # For one point in one iteration.


def draw(algorithm: Algorithm, state: State) -> Draw:
    """The scheme's draw, with only the feasible points and the replications that they lack."""
    scheme, state.delta = algorithm.sampling, getattr(algorithm.stopping, "delta", None)
    drawn = scheme.sample(state)
    if not isinstance(drawn, Draw):
        drawn = Draw(drawn)
    source = f"{type(scheme).__name__}.sample"
    points = sorted(_points(drawn.points, source, state))
    named = _lacking(drawn.replications, source, state)
    return replace(drawn, points=state.region.feasible(points), replications=named)


def requested(draw: Draw, state: State) -> Mapping[Point, int]:
    """The draw's sample sizes, raised to make room for the replications that it names."""
    sizes, n = draw.sizes, state.archive.n
    raised = {x: max(sizes.get(x, 0), n(x) + len(named)) for x, named in draw.replications.items()}
    return {**sizes, **raised} if raised else sizes


def estimation_set(scheme: Estimation, state: State) -> frozenset[Point]:
    source = f"{type(scheme).__name__}.choose"
    points = _points(scheme.choose(state), source, state)
    for x in points - state.sampled:
        if x not in state.archive and (cause := state.region.violation(x)):
            raise ValueError(f"{source} returned the infeasible point {format_point(x)}: {cause}")
    return points


def floor(rule: SampleSize, k: int) -> int:
    return whole_number(rule.size(k), f"the result of {type(rule).__name__}.size")


def allocation(
    scheme: Allocation, state: State, estimation_set: frozenset[Point], floor: int
) -> dict[Point, int]:
    source = f"{type(scheme).__name__}.allocate"
    points = sorted(estimation_set)
    counts = scheme.allocate(state, list(points), floor)
    if not isinstance(counts, Mapping):
        raise TypeError(f"{source} must return a dict from points to counts, not {counts!r}")
    if outside := set(counts) - estimation_set:
        raise ValueError(f"{source} gave observations to {min(outside)}, which is not in E_k")
    whole = {x: whole_number(counts.get(x, 0), f"a count from {source}") for x in points}
    if min(whole.values(), default=0) < 0:
        raise ValueError(
            f"{source} returned a negative count for {min(whole, key=whole.__getitem__)}"
        )
    return {x: count for x, count in whole.items() if count}


def _lacking(replications: object, source: str, state: State) -> dict[Point, tuple[int, ...]]:
    if not isinstance(replications, Mapping):
        raise TypeError(
            f"the replications from {source} must be a dict from points to lists of numbers, "
            f"not {replications!r}"
        )
    lacking = {}
    for key, numbers in replications.items():
        x = state.region.point(key, f"a point in the replications from {source}")
        where = f"of {format_point(x)} from {source}"
        if not isinstance(numbers, Iterable) or isinstance(numbers, str | bytes):
            raise TypeError(f"the replications {where} must be a list of numbers, not {numbers!r}")
        if len(listed := list(islice(numbers, _MOST_NAMED + 1))) > _MOST_NAMED:
            raise ValueError(f"the replications {where} are more than {_MOST_NAMED:,}")
        what, held = f"a replication {where}", set(state.archive.held(x))
        wanted = dict.fromkeys(read_replication(number, what) for number in listed)
        if named := tuple(number for number in wanted if number not in held):
            lacking[x] = named
    return lacking


def _points(points: object, source: str, state: State) -> frozenset[Point]:
    if not isinstance(points, Iterable):
        raise TypeError(f"{source} must return points, not {points!r}")
    what = f"a point from {source}"
    return frozenset(state.region.point(x, what) for x in points)
