"""The one driver of the loop. `Search`, `solve`, `compare` and the dashboard all go through it."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import Any

from explorer.core.record.step import Step
from explorer.core.space.point import Point
from explorer.schemes.algorithm import Algorithm
from explorer.schemes.answers import reported_point
from explorer.search.evaluation.observe import Keep, observe_each
from explorer.search.evaluation.streams import Request
from explorer.search.ledger import Ledger
from explorer.search.notes import Ending, Pending
from explorer.search.plan import Plan
from explorer.search.planning import next_active, on_given_points

#: Has the requests simulated, and passes each outcome to `keep` as it finishes.
Collect = Callable[[Sequence[Request], Keep], None]


class Driver:
    """Decides whether an iteration is made, and gets its observations.

    Args:
        collect: How calls are made; by default here, one by one.
        guard: Held while the archive changes, for a caller that reads it from another thread.
    """

    def __init__(
        self,
        ledger: Ledger,
        collect: Collect | None = None,
        guard: AbstractContextManager[Any] | None = None,
    ) -> None:
        self.ledger, self._guard = ledger, guard or nullcontext()
        self._collect = collect or partial(observe_each, ledger.problem)
        self._preview: tuple[list[Any], Plan] | None = None

    @property
    def is_stopped(self) -> bool:
        """Whether the algorithm's stopping rule ended the last iteration."""
        history = self.ledger.loop.history
        return bool(history and history[-1].stop and self.ledger.algorithm.stopping)

    def plan_for(self, calls: int) -> bool:
        """Tell the schemes that plan by a budget of this one. False if there are none."""
        ledger, notes = self.ledger, self.ledger.notes
        algorithm = self.unplanned()
        notes.planned = algorithm.kinds_to_plan()
        if notes.planned:
            ledger.algorithm = algorithm.planned_for(max(1, calls))
        notes.settings = ledger.algorithm.settings()
        return bool(notes.planned)

    def unplanned(self) -> Algorithm:
        """A copy of the algorithm without the budget that `plan_for` filled in."""
        algorithm, notes = self.ledger.algorithm.copy(), self.ledger.notes
        for kind in notes.planned if notes.settings else ():
            scheme, settings = getattr(algorithm, kind), notes.settings or {}
            if getattr(scheme, "budget", None) == settings[kind]["params"]["budget"]:
                scheme.budget = None
        return algorithm

    def next_plan(self, remember: bool = False) -> Plan:
        """The iteration under way, or else the next. `remember` saves planning it twice."""
        if under_way := self.under_way():
            return under_way
        if self._preview is None and not remember:
            return self._plan()
        algorithm, loop = self.ledger.algorithm, self.ledger.loop
        parts = [algorithm.name, loop, *loop.history[-1:]]
        for scheme in algorithm.schemes().values():
            parts += [scheme, *(getattr(scheme, name) for name in scheme.param)]
        if self._preview is None or [*map(id, self._preview[0])] != [*map(id, parts)]:
            self._preview = parts, self._plan()
        return self._preview[1]

    def under_way(self) -> Plan | None:
        """The iteration that has begun, which after loading has to be planned again."""
        ledger = self.ledger
        if reason := ledger.unbuilt.reason:
            raise RuntimeError(reason)
        if ledger.plan is None and ledger.pending is not None:
            replan = partial(self._replanned, ledger.pending)
            ledger.plan = ledger.loop.recall.attempt(ledger.loop.history, replan)
            if ledger.plan is None:
                ledger.abandon()
        return ledger.plan

    def is_dead_end(self, plan: Plan) -> bool:
        return plan.is_idle and self.ledger.skip_idle

    def room_below(self, total: int | None, plan: Plan) -> int | None:
        """The calls that `plan` may make if the steps are to hold at most `total` observations."""
        if total is None:
            return None
        ready = plan.cost - self.ledger.cost_in_calls(plan)
        return total - self.ledger.loop.archive.total - ready

    def fitted(self, plan: Plan, room: int | None, cut: bool) -> Plan | Ending:
        """`plan` if it does something within `room` calls, or else what `cut` leaves of it."""
        if self.is_dead_end(plan):
            return Ending.IDLE
        if room is None or self.ledger.cost_in_calls(plan) <= room:
            return plan
        if cut and plan is self.ledger.plan:  # Begun under a larger budget.
            self.ledger.abandon()
            return self.fitted(self.next_plan(), room, cut)
        return (cut and plan.cut_to(room)) or Ending.BUDGET

    def begin(self, plan: Plan, room: int | None = None, cut: bool = False) -> Ending | None:
        """Put `plan` under way, or say why not."""
        fitted = self.fitted(plan, room, cut)
        if isinstance(fitted, Ending):
            return fitted
        self.ledger.begin(fitted, None if fitted is plan else room)
        self._preview = None
        return None

    def complete(self) -> Step:
        """Get what the iteration under way still lacks, and finish it."""
        self._collect(self.ledger.waiting(), self.ledger.keep)
        with self._guard:
            return self.ledger.finish()

    def advance(self, plan: Plan, room: int | None = None, cut: bool = False) -> Step | Ending:
        return self.begin(plan, room, cut) or self.complete()

    def run_to(self, total: int, cut: bool) -> tuple[Ending, Plan | None]:
        """Advance while the steps hold at most `total`. Says why it ended, and at which plan."""
        while not self.is_stopped:
            plan = self.next_plan()
            if isinstance(ending := self.advance(plan, self.room_below(total, plan), cut), Ending):
                return ending, plan
        return Ending.RULE, None

    def answer(self) -> Point:
        """The point to report now."""
        loop = self.ledger.loop
        if not loop.history:
            return loop.best
        algorithm, favourite = self.ledger.algorithm, loop.history[-1].answer
        return loop.recall.attempt(
            loop.history, lambda: reported_point(algorithm, loop.state(), favourite)
        )

    def _plan(self) -> Plan:
        return self.ledger.loop.recall.attempt(self.ledger.loop.history, self._fresh_plan)

    def _fresh_plan(self) -> Plan:
        ledger, loop = self.ledger, self.ledger.loop
        if ledger.notes.has_older_jobs and (ready := ledger.ready_replications()):
            counts = {x: len(replications) for x, replications in ready.items()}
            return on_given_points(loop, ledger.algorithm, counts, exactly=True, named=ready)
        first = map(loop.region.point, ledger.notes.first)
        if untried := {x: 1 for x in first if not loop.archive.n(x)}:
            return on_given_points(loop, ledger.algorithm, untried, exactly=False)
        return next_active(loop, ledger.algorithm, ledger.skip_idle)

    def _replanned(self, pending: Pending) -> Plan | None:
        ledger, loop = self.ledger, self.ledger.loop
        algorithm = ledger.algorithm
        if pending.allocation is None and any(
            getattr(scheme, "memory_version", 1) != 1 for scheme in algorithm.schemes().values()
        ):  # The code that asked is gone, and format 1 does not say what it asked for.
            ledger.notes.has_older_jobs = True
            return None
        plan = None
        if not pending.is_given:
            try:
                if pending.settings != algorithm.settings():  # Changed after the iteration began.
                    algorithm = algorithm.with_settings(pending.settings)
            except (TypeError, ValueError):  # Its schemes are not defined here.
                pass
            else:
                plan = next_active(loop, algorithm, ledger.skip_idle)
                plan = plan if pending.room is None else plan.cut_to(pending.room)
        if pending.allocation is None:
            return plan
        asked = {loop.region.point(x): count for x, count in pending.allocation}
        named = {loop.region.point(x): tuple(replications) for x, replications in pending.named}
        if plan is not None and (plan.allocation, plan.named) == (asked, named):
            return plan
        # Another release or processor would ask for other calls, but these may be running.
        return on_given_points(loop, algorithm, asked, exactly=True, named=named) if asked else None
