"""Run a trial, holding the schemes to what the loop, Back and saved runs rely on."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from explorer.core.record.counts import format_count
from explorer.core.space.point import format_point
from explorer.experiments.conditions.trial import Breach, Trial, after_sampling, far_ahead, what_if
from explorer.search import proposals
from explorer.search.loop import Loop
from explorer.search.plan import Plan

BUDGET = 1000
_LEAST_STEPS = 4
_MOST_OBSERVATIONS = 100_000
_SECOND_OPINION_EVERY = 6
_REPEATS = 20


def run_with_a_twin(trial: Trial, steps: int) -> Iterator[Breach]:
    """Step the trial, planning each iteration a second time with fresh copies of the schemes."""
    search, twin = trial.search, trial.loop(0)
    for done in range(steps):
        plan = twin.iteration(trial.algorithm.copy(), twin.state())
        if search.total + plan.cost > (BUDGET if done >= _LEAST_STEPS else _MOST_OBSERVATIONS):
            break
        if done % _SECOND_OPINION_EVERY == 1:
            yield from _falsely_exhausted(trial, twin, plan, done)
            yield from _falsely_steady(trial, twin, plan, done)
        search.step()
        step = trial.history[-1]
        spent = {x: len(values) for x, values in step.observations.items()}
        planned = plan.state.sampled, plan.estimation_set, plan.allocation, plan.named
        if (step.sampled, step.estimation_set, spent, step.named) != planned:
            detail = (
                f"iteration {step.k} came out differently the second time. Draw only from "
                "state.rng, and keep what must last in state.memory, not on the scheme"
            )
            yield Breach("repeatable", detail, done + 1)
        if key := _unsavable(step.memory):
            detail = f"state.memory[{key}] is neither a JSON value nor a NumPy array"
            yield Breach("repeatable", detail, done + 1)
        twin.adopt(step)
    if not trial.history:
        raise ValueError(f"the first iteration asks for over {_MOST_OBSERVATIONS:,} observations")
    if (answer := trial.region.locate(search.answer())) not in trial.region:
        detail = f"the selection returns the infeasible point {format_point(answer)}"
        yield Breach("runs", detail, len(trial.history), answer)


def _falsely_exhausted(trial: Trial, loop: Loop, plan: Plan, done: int) -> Iterator[Breach]:
    points = set(plan.draw.points)
    if not plan.draw.exhausted or not all(x in loop.archive for x in points):
        return

    def redraw(k: int) -> set[Any]:
        return set(trial.draw(what_if(loop, k, plan.state.memory)).points)

    soon = ((k, redraw(k)) for k in range(done + 2, done + 2 + _REPEATS))
    for k, drawn in (*soon, *far_ahead(redraw, range(2, 7))):
        if drawn != points:
            detail = (
                f"the draw of iteration {done + 1} is marked exhausted, yet the same state gives "
                f"other points at k = {format_count(k)}, which the loop might skip"
            )
            yield Breach("promises", detail, done + 1, min(drawn ^ points))
            return


def _falsely_steady(trial: Trial, loop: Loop, plan: Plan, done: int) -> Iterator[Breach]:
    estimation, allocation = trial.algorithm.estimation, trial.algorithm.allocation
    for k in (done + 2, done + 3, 1000):
        state = after_sampling(loop, plan.state, k)
        points, culprit = plan.estimation_set, None
        if estimation.steady and proposals.estimation_set(estimation, state) != points:
            culprit = estimation
        elif (
            allocation.steady
            and proposals.allocation(allocation, state, points, plan.floor) != plan.allocation
        ):
            culprit = allocation
        if culprit:
            detail = (
                f"{type(culprit).__name__} is marked steady, yet its answer in iteration "
                f"{done + 1} depends on k or on the random numbers"
            )
            yield Breach("promises", detail, done + 1)
            return


def _unsavable(memory: Mapping[str, Any]) -> str | None:
    def plain(value: Any) -> None:
        if not isinstance(value, np.ndarray | np.generic) or value.dtype == object:
            raise TypeError

    for key, value in memory.items():
        try:
            json.dumps(value, default=plain)
        except (TypeError, ValueError):
            return repr(key)
    return None
