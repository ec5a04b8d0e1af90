"""Which iteration comes next: past the idle ones, or on points that the scheme did not choose."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from explorer.core.record.step import NONE_NAMED
from explorer.core.space.point import Point
from explorer.schemes.algorithm import Algorithm
from explorer.schemes.base import Draw, Sampling
from explorer.schemes.state import State
from explorer.search.loop import Loop
from explorer.search.plan import Plan

# Idle iterations that cannot be jumped over are run one by one, but only so many in a row.
MOST_IDLE_IN_A_ROW = 500


def next_active(loop: Loop, algorithm: Algorithm, skip_idle: bool) -> Plan:
    """The next iteration that does something; an idle one if no such is in sight."""
    plan = loop.iteration(algorithm, loop.state())
    tries = 0
    while skip_idle and plan.is_idle and tries < MOST_IDLE_IN_A_ROW:
        k: int | None = plan.state.k + 1
        if repeats_itself(plan, algorithm):
            k = algorithm.sample_size.next_increase(plan.state.k)
        else:
            tries += 1
        if k is None:
            break
        plan = loop.iteration(algorithm, loop.state(k, plan.state.memory))
    return plan


def repeats_itself(plan: Plan, algorithm: Algorithm) -> bool:
    """Whether every later iteration equals this idle one until the sample size grows."""
    return plan.draw.exhausted and algorithm.estimation.steady and algorithm.allocation.steady


def on_given_points(
    loop: Loop,
    algorithm: Algorithm,
    counts: Mapping[Point, int],
    exactly: bool,
    named: Mapping[Point, Sequence[int]] = NONE_NAMED,
) -> Plan:
    """An iteration that samples these points, and gives them `exactly` or at least these counts.

    `named` has the replications of a point's first calls, as in a `Draw`.
    """
    given = _Given()
    note = "These points were given, and not sampled."
    given.draw = Draw(list(counts), note=note, replications=named)
    plan = loop.iteration(algorithm.copy(sampling=given), loop.state())
    allocation = {} if exactly else dict(plan.allocation)
    allocation |= {x: max(count, allocation.get(x, 0)) for x, count in counts.items()}
    return replace(
        plan,
        estimation_set=plan.estimation_set.union(counts),
        allocation=dict(sorted(allocation.items())),
        settings=algorithm.settings(),
        is_given=True,
    )


class _Given(Sampling):
    draw: Draw

    def sample(self, state: State) -> Draw:
        return self.draw


del Sampling.known[_Given.key()]  # No menu, link or saved run should name it.
