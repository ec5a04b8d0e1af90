"""Spend a budget: search, choose among local optima, then validate.

Each decision follows from what the run holds, so a resumed run takes the same course.
"""

from explorer.search.driver import Driver
from explorer.search.evaluation.streams import BASELINE, VALIDATION
from explorer.search.ledger import Ledger
from explorer.search.notes import Answer, Ending
from explorer.search.plan import Plan
from explorer.search.solving import selection
from explorer.search.solving.calls import Calls
from explorer.search.solving.clock import Clock, OutOfTime
from explorer.search.solving.habits.determinism import CHECK_CALLS, Determinism
from explorer.search.solving.habits.repeats import Repeats
from explorer.search.solving.shares import CONFIRMATIONS, Shares
from explorer.search.solving.validation import Validation

_STEPS_WITHOUT_NEWS = 20  # For schemes that never declare themselves exhausted.
_SHARE_TO_CONCLUDE = 0.01
_REPLAN_FACTOR = 1.25  # By how much the pace must change before the schemes are told.


class Solver:
    """Runs to `budget` calls or until `clock` runs out; at least one of the two is given."""

    def __init__(
        self, ledger: Ledger, calls: Calls, budget: int | None, clock: Clock | None
    ) -> None:
        self._ledger, self._notes, self._calls = ledger, ledger.notes, calls
        self._wanted, self._clock = budget, clock
        self._driver = Driver(ledger, calls.collect)
        self._determinism, self._repeats = Determinism(ledger), Repeats(ledger, calls)
        self._planned = 0  # The budget that the schemes were last told of.

    def solve(self) -> None:
        """Leave the ledger finished, with its answer validated."""
        ledger, notes = self._ledger, self._notes
        self._open()
        self._repeats.resume()
        while not notes.finished:
            if notes.reason is None:
                notes.reason, notes.steps = self._explore(), len(ledger.loop.history)
            self._calls.require_a_success()
            if notes.ending is None:
                notes.ending = self._decide(notes.reason)
                ledger.record_progress()
            self._calls.is_late = self._is_too_late_to_validate
            Validation(ledger, self._calls, self._repeats, notes.ending).run()
            self._calls.require_a_success()
            self._determinism.look_aside(ledger.problem.region.point(notes.ending.x))
            if notes.ending.deterministic and self._determinism.is_refuted:
                notes.reopen()  # The noise showed itself at the last moment.
            else:
                notes.finished = True
            ledger.record_progress()
        self._repeats.heed(is_validating=False)

    def _open(self) -> None:
        """Start on a new budget, unless this is the one that the run already has."""
        ledger, notes, clock = self._ledger, self._notes, self._clock
        timed = [self._wanted, clock.limit] if clock else None
        is_same = (
            (notes.timed == timed if clock else notes.budget == self._wanted)
            and notes.settings == ledger.algorithm.settings()
            and notes.steps in (None, len(ledger.loop.history))
        )
        self._planned = notes.budget or 0
        if is_same and (notes.finished or not clock or notes.reason):
            return
        if not is_same:
            notes.earlier_repeats = self._repeats.made if notes.finished else notes.earlier_repeats
        notes.reopen()
        ledger.algorithm = ledger.algorithm.copy()
        notes.budget, notes.timed, self._planned = self._wanted, timed, 0
        if clock:
            start = ledger.problem.region.start
            # The plan depends on the time of a call, so this one comes before it. It counts for
            # the search as soon as the start gets replication 0, which is nearly always at once.
            if not ledger.spent:
                self._calls.collect([ledger.request(start, 0)], ledger.keep)
        self._follow_the_clock()
        self._plan()

    def _plan(self) -> None:
        budget, ledger = self._budget, self._ledger
        if not self._planned / _REPLAN_FACTOR <= budget <= self._planned * _REPLAN_FACTOR:
            self._planned = budget
            self._driver.plan_for(self._calls_to_plan_for)
            ledger.record_progress()

    def _follow_the_limits(self) -> None:
        """Tell "auto" when the verdicts turn out to need more calls, or fewer, than it was told."""
        ledger = self._ledger
        if ledger.algorithm.name != "auto" or "sampling" not in self._notes.planned:
            return
        change = abs(self._calls_to_plan_for - ledger.algorithm.sampling.param.values()["budget"])
        if ledger.problem.requirements and not self._clock and change > max(self._budget / 16, 4):
            self._driver.plan_for(self._calls_to_plan_for)
            ledger.record_progress()

    @property
    def _calls_to_plan_for(self) -> int:
        return self._budget - self._kept_back() - len(self._ledger.aside) + self._credit

    def _follow_the_clock(self) -> None:
        if self._clock:
            self._notes.budget = self._clock.affordable(self._ledger.spent, self._wanted)

    @property
    def _budget(self) -> int:
        assert self._notes.budget is not None
        return self._notes.budget

    @property
    def _shares(self) -> Shares:
        return Shares.of(self._ledger, self._budget)

    @property
    def _credit(self) -> int:
        """The repeats made so far, which the validation's share pays for."""
        return self._repeats.made - self._notes.earlier_repeats

    @property
    def _left(self) -> int:
        return self._budget - self._ledger.spent

    def _kept_back(self) -> int:
        if self._determinism.is_shown:
            return CONFIRMATIONS
        selects = selection.tolerance(self._ledger) and self._notes.has_rivals is not False
        return self._shares.after_selection + (self._shares.selection if selects else 0)

    def _room(self) -> int:
        return self._left + self._credit - self._kept_back()

    def _is_too_late_to_search(self) -> bool:
        is_ample = self._budget == self._wanted  # So far, but the calls may slow down.
        return self._has_less_than(0.05 if is_ample else self._kept_back() / self._budget)

    def _has_less_than(self, share: float) -> bool:
        """Whether there is a time limit, and less than this share of it is left."""
        return self._clock is not None and self._clock.left < share * self._clock.limit

    def _is_too_late_to_validate(self) -> bool:
        fresh = (key for key in self._ledger.aside if key[0] == VALIDATION)
        return self._has_less_than(_SHARE_TO_CONCLUDE) and sum(1 for _ in fresh) >= 2

    def _explore(self) -> Ending:
        """Run iterations until there is a reason not to."""
        ledger, driver, determinism = self._ledger, self._driver, self._determinism
        if not ledger.problem.region.neighbours(ledger.problem.region.start):
            self._check_determinism()
            return Ending.SINGLE_POINT
        while True:
            if self._shares.has_repeats and self._left > CONFIRMATIONS + 2 and not ledger.pending:
                self._repeats.alone()
            self._repeats.heed(is_validating=False)
            if not (ledger.pending or ledger.plan):
                self._follow_the_limits()
            if driver.is_stopped and not self._has_untried_plans():
                self._check_determinism()
                return Ending.RULE
            plan = driver.next_plan()
            is_settled = not (determinism.is_refuted or ledger.plan) and self._finds_nothing_new(
                plan
            )
            if is_settled or driver.is_dead_end(plan) or ledger.cost_in_calls(plan) > self._room():
                self._check_determinism()
                if (
                    selection.tolerance(ledger)
                    and self._notes.has_rivals is None
                    and not is_settled
                ):
                    self._notes.has_rivals = len(selection.candidates(driver)) > 1
            if is_settled and determinism.is_shown:
                return Ending.SETTLED
            if ending := self._advance(plan):
                is_timed = ending == Ending.BUDGET and self._budget != self._wanted
                return Ending.TIME if is_timed else ending

    def _advance(self, plan: Plan) -> Ending | None:
        if self._clock:
            self._calls.is_late = self._is_too_late_to_search
        try:
            step = self._driver.advance(plan, self._room(), cut=True)
        except OutOfTime:
            self._ledger.abandon()
            self._follow_the_clock()
            return Ending.TIME
        finally:
            self._calls.is_late = lambda: False
        if isinstance(step, Ending):
            return step
        self._determinism.look_at(step.observations)
        self._follow_the_clock()
        self._plan()
        return None

    def _has_untried_plans(self) -> bool:
        loop = self._ledger.loop
        return not all(loop.archive.n(loop.region.point(x)) for x in self._notes.first)

    def _finds_nothing_new(self, plan: Plan) -> bool:
        loop, best = self._ledger.loop, plan.state.best
        recent = loop.history[-_STEPS_WITHOUT_NEWS:]
        is_stale = len(recent) == _STEPS_WITHOUT_NEWS and not any(step.new for step in recent)
        return (
            (plan.draw.exhausted or is_stale)
            and all(map(loop.archive.n, plan.allocation))
            and loop.archive.sample_best(plan.estimation_set, best) == best
        )

    def _check_determinism(self) -> None:
        """Settle whether the model is deterministic, if that is open and the budget allows."""
        determinism, ledger = self._determinism, self._ledger
        while not (determinism.is_refuted or determinism.is_shown or ledger.plan):
            if self._left + self._credit < CHECK_CALLS - determinism.checks + CONFIRMATIONS:
                return
            determinism.check(ledger.loop.best, self._calls)

    def _decide(self, reason: Ending) -> Answer:
        """The point to report, and the fresh replications that are to follow."""
        ledger, shares, is_exact = self._ledger, self._shares, self._determinism.is_shown
        x, statement = self._driver.answer(), ""
        if not is_exact:
            room = self._left + self._credit - shares.after_selection
            x, statement = selection.select(self._driver, self._calls, room)
        have, left = len(ledger.aside_outcomes(VALIDATION, x)), self._left
        if not have and not left:
            raise ValueError(
                f"this run has used all of the budget of {self._budget:,}, which leaves no call "
                "to validate its answer; give a larger budget"
            )
        if is_exact:
            return Answer(list(x), statement, True, max(have, min(CONFIRMATIONS, have + left)))
        has_repeat = shares.has_repeats and left > CONFIRMATIONS and self._repeats.is_one_due
        left -= has_repeat
        # Where less is left than was kept back, the answer itself comes first.
        reserve = min(shares.fallback, left // 2)
        baseline = (
            min(shares.baseline, (left - reserve) // 2) if x != ledger.loop.region.start else 0
        )
        held = len(ledger.aside_outcomes(BASELINE, ledger.loop.region.start))
        most = have + left - reserve - max(0, baseline - held)
        wanted = shares.validation - self._credit - has_repeat
        replications = most if reason in (Ending.BUDGET, Ending.TIME) else min(wanted, most)
        return Answer(
            list(x), statement, False, max(have, replications), has_repeat, baseline, reserve
        )
