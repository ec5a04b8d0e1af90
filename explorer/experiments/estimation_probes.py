"""Tests of Condition 2 far beyond the end of a trial: ask the schemes about a very late k."""

from collections.abc import Iterator

import numpy as np

from explorer.core.counts import format_count
from explorer.core.point import Point, format_point
from explorer.experiments.clauses import estimation_breaches
from explorer.experiments.trial import Breach, Trial, far_ahead, what_if
from explorer.search import proposals
from explorer.search.loop import Loop

_BEYOND_ANY_BUDGET = 10**9
_EXPONENTS = (*range(2, 19), 30, 60, 120, 200, 300)
_MOST_PRETENDED = 20_000
_CHANCES = 200

Targets = dict[Point, int]


def late_iterations_conform(trial: Trial) -> Iterator[Breach]:
    """E_k keeps what it must, and no point of it is left at a fixed N."""
    steps = len(trial.search.history)
    loop = trial.loop(steps)
    sampled = trial.search.history[-1].sampled
    estimated = {x for step in trial.search.history for x in step.estimation_set}

    def ask(k: int) -> tuple[int, Targets]:
        floor = proposals.floor(trial.algorithm.sample_size, k)
        return floor, _targets(trial, loop, k, floor, sampled)

    levels: list[tuple[int, int, Targets]] = []
    for k, (floor, targets) in far_ahead(ask, _EXPONENTS):
        breaches = estimation_breaches(
            trial.region,
            loop.state().best,
            sampled,
            frozenset(targets),
            visited=loop.archive,
            estimated=estimated,
            n=targets.__getitem__,
        )
        for clause, x, reason in breaches:
            yield Breach(clause, f"at k = {format_count(k)} with the same data, {reason}", steps, x)
        if levels and floor < levels[-1][1]:
            detail = (
                f"the sample size falls from {levels[-1][1]:,} at k = "
                f"{format_count(levels[-1][0])} to {floor:,} at k = {format_count(k)}"
            )
            yield Breach("promises", detail, steps)
        levels.append((k, floor, targets))
        if floor >= _BEYOND_ANY_BUDGET:
            break
    if len(levels) < 2:
        return

    late, floor, targets = levels[-1]
    # Far enough back that a slowly growing rule has grown since.
    earlier, _, before = [
        level for level in levels[:-1] if level[0] <= 10**30 or level[1] <= 0.8 * floor
    ][-1]
    stuck = {x: n for x, n in targets.items() if n <= before.get(x, -1) and n < _BEYOND_ANY_BUDGET}
    if stuck and (x := _starved(trial, loop, late, floor, stuck)):
        detail = (
            f"{format_point(x)} stays in E_k, but its N stops at {stuck[x]:,}: no more at "
            f"k = {format_count(late)} than at k = {format_count(earlier)}"
        )
        yield Breach("2.3", detail, steps, x)


def _targets(trial: Trial, loop: Loop, k: int, floor: int, sampled: frozenset[Point]) -> Targets:
    """The N that each point of E_k would reach in iteration `k`."""
    state = what_if(loop, k)
    state.sampled = sampled
    points = proposals.estimation_set(trial.algorithm.estimation, state)
    counts = proposals.allocation(trial.algorithm.allocation, state, points, floor)
    return {x: loop.archive.n(x) + counts.get(x, 0) for x in points}


def _starved(trial: Trial, loop: Loop, k: int, floor: int, stuck: Targets) -> Point | None:
    """A point that gets nothing more, even once it holds what it was promised.

    A rule that adds to N without looking at the floor is sound, so made-up observations take the
    points far along to tell it from one that tops up to a cap.
    """
    rng, archive = np.random.default_rng(0), loop.archive
    means = {x: archive.mean(x) for x in stuck if archive.n(x)}
    noise = {x: rng.standard_normal(_MOST_PRETENDED) for x in means}
    archive.record((), {x: (means[x] + noise[x] - noise[x].mean()).tolist() for x in means})
    suspects, sampled = set(means), trial.search.history[-1].sampled
    for later in range(k, k + _CHANCES):
        targets = _targets(trial, loop, later, floor, sampled)
        suspects = {x for x in suspects if targets.get(x) in (archive.n(x), stuck[x])}
        if not suspects:
            return None
    return min(suspects)
