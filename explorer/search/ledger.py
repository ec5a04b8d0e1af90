"""Everything a search knows: the loop, the iteration under way and the observations outside it."""

import copy
from collections.abc import Iterator
from itertools import islice
from typing import Any, Protocol

from explorer.core.problem import Problem
from explorer.core.record.step import Step
from explorer.core.space.outputs import Outcome
from explorer.core.space.point import Point
from explorer.schemes.algorithm import Algorithm
from explorer.search.evaluation.streams import Request
from explorer.search.loop import Loop
from explorer.search.notes import Notes, Pending, Unbuilt
from explorer.search.plan import Plan

SEARCH = "search"

#: Purpose, point, replication and outcome.
Call = tuple[str, Point, int, Outcome]


class Recorder(Protocol):
    def write_observation(
        self, purpose: str, x: Point, replication: int, outcome: Outcome
    ) -> None: ...

    def write_progress(self) -> None: ...


class Ledger:
    """The state behind a `Search`. The driver moves it on, and saved runs store it."""

    def __init__(
        self, problem: Problem, algorithm: Algorithm, seed: int, crn: bool, skip_idle: bool
    ) -> None:
        self.problem, self.algorithm, self.skip_idle = problem, algorithm, skip_idle
        self.loop = Loop(problem.region, problem.goal, seed, crn)
        #: The iteration under way, fixed from its first request until its last observation.
        self.plan: Plan | None = None
        self.pending: Pending | None = None
        #: Outcomes for the search that are not yet in any step, by point and replication.
        self.told: dict[tuple[Point, int], Outcome] = {}
        #: Outcomes that the algorithm never sees, by purpose, point and replication.
        self.aside: dict[tuple[str, Point, int], Outcome] = {}
        self.notes, self.unbuilt = Notes(), Unbuilt()
        #: Entries of the file that the run came from, such as the versions that wrote it.
        self.stored: dict[str, Any] = {}
        self.recorder: Recorder | None = None

    @property
    def spent(self) -> int:
        """All finished simulator calls."""
        return self.loop.archive.total + len(self.told) + len(self.aside)

    def use(self, algorithm: Algorithm) -> None:
        self.algorithm, self.unbuilt.algorithm = algorithm, None

    def request(self, x: Point, replication: int, purpose: str = SEARCH) -> Request:
        return Request(x, replication, self.loop.seed, self.loop.crn, purpose)

    def cost_in_calls(self, plan: Plan) -> int:
        """How many of the plan's observations have yet to be simulated."""
        told = self.told
        if not told:
            return plan.cost
        asked = plan.replications
        if len(told) < plan.cost:
            return plan.cost - sum(r in asked.get(x, ()) for x, r in told)
        return sum((x, r) not in told for x, replications in asked.items() for r in replications)

    def ready_replications(self) -> dict[Point, list[int]]:
        """For each point, the replications that have been told and are in no step yet."""
        ready: dict[Point, list[int]] = {}
        for x, replication in sorted(self.told):
            ready.setdefault(x, []).append(replication)
        return ready

    def is_all_told(self) -> bool:
        """Whether an iteration is under way and lacks nothing. It is asked after every result."""
        if self.plan is None or len(self.told) < self.plan.cost:
            return False
        last_first = reversed(self.plan.replications.items())
        return all((x, r) in self.told for x, own in last_first for r in reversed(own))

    def begin(self, plan: Plan, room: int | None = None) -> None:
        """Commit to `plan`, which was cut to `room` calls if that is given."""
        if plan is not self.plan:
            asked = [(list(x), count) for x, count in plan.allocation.items()]
            named = [(list(x), list(replications)) for x, replications in plan.named.items()]
            pending = Pending(plan.settings, room, asked, plan.is_given, named)
            self.plan, self.pending = plan, pending
            self.record_progress()

    def abandon(self) -> None:
        """Give up the iteration under way. Its observations wait for a later one."""
        self.plan = self.pending = None

    def waiting(self) -> list[Request]:
        return [
            self.request(x, r)
            for x, replications in (self.plan.replications.items() if self.plan else ())
            for r in replications
            if (x, r) not in self.told
        ]

    def keep(self, request: Request, outcome: Outcome) -> None:
        x, replication, purpose = request.point, request.replication, request.purpose
        if purpose == SEARCH:
            self.told[x, replication] = outcome
        else:
            self.aside[purpose, x, replication] = outcome
        if self.recorder:
            self.recorder.write_observation(purpose, x, replication, outcome)

    def finish(self) -> Step:
        """Turn the iteration under way, all told, into a step."""
        plan, pending, steps = self.plan, self.pending, len(self.loop.history)
        assert plan is not None
        replications = plan.replications
        outcomes = {x: [self.told[x, r] for r in own] for x, own in replications.items()}
        try:
            step = self.loop.finish(self.algorithm, plan, outcomes)
            for x, own in replications.items():
                for r in own:
                    del self.told[x, r]
            self.plan = self.pending = None
        except BaseException:  # Ctrl-C or a failing stopping rule must not leave half a step.
            self.loop = self.loop.after(steps)
            self.plan, self.pending = None, pending
            for x, own in replications.items():
                self.told.update(zip(((x, r) for r in own), outcomes[x], strict=True))
            raise
        self.record_progress()
        return step

    def record_progress(self) -> None:
        if self.recorder:
            self.recorder.write_progress()

    def aside_outcomes(self, purpose: str, x: Point) -> dict[int, Outcome]:
        """The outcomes of `x` for this purpose, by replication."""
        return {r: own for (p, y, r), own in self.aside.items() if p == purpose and y == x}

    def calls(self) -> Iterator[Call]:
        """Every finished call, in an order that workers do not affect."""
        counts: dict[Point, int] = {}
        for step in self.loop.history:
            for x, outcomes in step.outcomes.items():
                first = counts.get(x, 0)
                counts[x] = first + len(outcomes)
                replications = self.loop.archive.held(x)[first : counts[x]]
                for replication, outcome in zip(replications, outcomes, strict=True):
                    yield SEARCH, x, replication, outcome
        for x, replication in sorted(self.told):
            yield SEARCH, x, replication, self.told[x, replication]
        for key in sorted(self.aside):
            yield (*key, self.aside[key])

    def branch(self, steps: int) -> "Ledger":
        """A ledger with the first `steps` steps, and all later observations ready for use."""
        loop = self.loop
        other = Ledger(self.problem, self.algorithm.copy(), loop.seed, loop.crn, self.skip_idle)
        other.loop, other.aside = loop.after(steps), dict(self.aside)
        other.notes, other.unbuilt = self.notes.for_branch(), copy.copy(self.unbuilt)
        other.notes.planned, other.notes.settings = list(self.notes.planned), self.notes.settings
        other.stored = self.stored
        later = islice(self.calls(), other.loop.archive.total, None)  # The steps' calls come first.
        other.told = {(x, r): outcome for purpose, x, r, outcome in later if purpose == SEARCH}
        return other

    def snapshot(self) -> "Ledger":
        """This ledger as it stands, which stays so when the search goes on."""
        frozen = copy.copy(self)
        frozen.loop = copy.copy(self.loop)
        frozen.loop.history = list(self.loop.history)
        frozen.told, frozen.aside, frozen.recorder = dict(self.told), dict(self.aside), None
        frozen.notes = copy.deepcopy(self.notes)
        return frozen
