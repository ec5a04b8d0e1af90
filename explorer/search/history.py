"""The loop's books: its steps, its archive, and the state that the schemes see."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Self

from explorer.core.geometry.area import Area
from explorer.core.geometry.region import Region
from explorer.core.record.archive import Archive
from explorer.core.record.counts import pack_count
from explorer.core.record.step import ANSWER, FrozenDict, Step, observed
from explorer.core.space.outputs import Goal, Outcome
from explorer.core.space.point import Point
from explorer.schemes.state import State
from explorer.search.evaluation.streams import stream
from explorer.search.memory import Recall
from explorer.search.plan import Plan

Outcomes = Mapping[Point, Sequence[Outcome]]

_NO_POINTS: frozenset[Point] = frozenset()


class History:
    def __init__(self, region: Region, goal: Goal, seed: int, crn: bool) -> None:
        self.region, self.goal, self.seed, self.crn = region, goal, seed, crn
        self.archive = self.begin()
        self.history: list[Step] = []
        self.recall = Recall()

    def begin(self) -> Archive:
        raise NotImplementedError

    @property
    def best(self) -> Point:
        return self.history[-1].best if self.history else self.region.start

    def state(self, k: int | None = None, memory: Mapping[str, Any] | None = None) -> State:
        """What the schemes see in iteration `k`, by default the next."""
        last = self.history[-1] if self.history else None
        k = k or (last.k if last else 0) + 1
        if memory is None:
            memory = self.recall.memory_after(self.history)
        cell = last.cell if last else None
        make_rng = partial(stream, self.seed, "sampling", k)
        return State(
            k, self.best, self.region, self.archive, self.crn, dict(memory), make_rng, cell
        )

    def after(self, steps: int) -> Self:
        """A separate loop that has taken over the first `steps` steps."""
        other = type(self)(self.region, self.goal, self.seed, self.crn)
        for step in self.history[:steps]:
            other.adopt(step)
        other.recall = replace(self.recall, forgotten=min(self.recall.forgotten, steps))
        return other

    def adopt(self, step: Step) -> None:
        """Take over a step made elsewhere, without running any scheme."""
        self.archive.record(step.new, step.outcomes, step.named)
        self.history.append(step)

    def write_step(
        self, plan: Plan, cell: Area, new: tuple[Point, ...], outcomes: Outcomes, best: Point
    ) -> None:
        state, archive, sign = plan.state, self.archive, self.goal.sign
        last = self.history[-1] if self.history else None
        state.memory.pop(ANSWER, None)
        if plan.draw.answer is not None:
            state.memory[ANSWER] = self.region.point(plan.draw.answer)
        step = Step(
            packed_k=pack_count(state.k),
            packed_previous_k=last.packed_k if last else pack_count(0),
            previous_best=state.best,
            best=best,
            previous_mean=sign * archive.mean(state.best),
            mean=sign * archive.mean(best),
            n=archive.n(best),
            total=archive.total,
            visited=len(archive),
            sampled=_shared(state.sampled, last and last.sampled),
            new=new,
            estimation_set=_shared(plan.estimation_set, last and last.estimation_set),
            dropped=(last and last.estimation_set - plan.estimation_set) or _NO_POINTS,
            **observed(outcomes, self.goal),
            area=_shared(plan.draw.area, last and last.area),
            cloud=plan.draw.cloud,
            cell=cell,
            uses_rays=state.used_rays,
            floor=plan.floor,
            note=plan.draw.note,
            stop=None,
            settings=_shared(plan.settings, last and last.settings),
            memory=FrozenDict(state.memory),
            named=plan.named,
        )
        self.history.append(step)

    def write_verdict(self, rule: Callable[[State], object]) -> None:
        def ask() -> tuple[object, State]:
            return rule(after := self.state()), after

        verdict, after = self.recall.attempt(self.history, ask)
        stop = str(verdict) if verdict else None
        self.history[-1] = replace(self.history[-1], stop=stop, memory=FrozenDict(after.memory))


def _shared(value: Any, earlier: Any) -> Any:
    """`earlier` if it equals `value`, so that a settled run's many steps share their parts."""
    return earlier if value == earlier else value
