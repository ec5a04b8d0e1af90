"""One search as the dashboard holds it: its changes of settings, and the numbers for its curves."""

import threading
import time
import traceback
from bisect import bisect_right
from collections.abc import Iterable, Sequence
from contextlib import suppress
from operator import attrgetter

import numpy as np

from explorer.core.geometry.area import Area
from explorer.core.problem import Problem
from explorer.core.record.archive import Estimates
from explorer.core.record.counts import format_count
from explorer.core.record.step import Step
from explorer.core.space.outputs import Failure, Outcome
from explorer.core.space.point import Point
from explorer.schemes.algorithm import Algorithm
from explorer.schemes.base import Scheme
from explorer.schemes.state import State
from explorer.search.driver import Driver
from explorer.search.evaluation.errors import SimulationError
from explorer.search.evaluation.observe import Keep, observe
from explorer.search.evaluation.streams import Request
from explorer.search.notes import Ending
from explorer.search.planning import MOST_IDLE_IN_A_ROW
from explorer.search.search import Search, ledger_of
from explorer.search.sources.places import line_of
from explorer.ui.model.threads import Job
from explorer.ui.model.truth import Truth

MOST_OBSERVATIONS_PER_STEP = 100_000
MEASURES = ("total", "mean", "truth", "n", "gamma", "estimated", "visited", "size")
_SECONDS_FOR_OLD_STEPS = 1.0
_FIRST_CALL = "Starting the model, which may compile first"


class Halt(Exception):
    """The run cannot go on as it is set up. The message says why, in words for the page."""


def explain(failure: BaseException) -> str:
    """A failure in words for the page, with the scheme and line that it came from."""
    if isinstance(failure, Halt):
        return str(failure)
    line = line_of(failure)
    code = "".join(f"\n{line}: {text.strip()}" for text in line.around().values()) if line else ""
    if isinstance(failure, SimulationError):
        return f"{failure}{code}\nNothing is lost, and going on tries the call again."
    frames = [frame for frame, _ in traceback.walk_tb(failure.__traceback__)]
    theirs = [f for f in frames if isinstance(f.f_locals.get("self"), Scheme)]
    place = f" in {theirs[-1].f_code.co_qualname}" if theirs else ""
    place += f", line {theirs[-1].f_lineno}" if theirs and not code else ""
    return f"{type(failure).__name__}{place}: {failure}{code}\nThe run so far is kept."


def size_of(area: Area | None) -> tuple[float | None, bool]:
    """`area.size`, or None where a scheme's area is missing or has no end."""
    try:
        return (None, False) if area is None else area.size
    except ValueError:
        return None, False


def _changes_in(history: Sequence[Step], last: Algorithm) -> list[tuple[int, Algorithm]]:
    """The algorithms that the steps name. One whose classes are not defined here is left out."""
    changes, before, final = [], None, last.settings()
    for steps, settings in enumerate([*(step.settings for step in history), final]):
        if settings != before:
            with suppress(ValueError, TypeError):
                changes.append((steps, last if settings == final else last.with_settings(settings)))
        before = settings
    return [(0, changes[0][1]), *changes[1:]]


class ObservationCache:
    """The simulator's calls for one problem, seed and kind of random numbers.

    A page's runs share it, so no reset, branch, new start or rival repeats a call.
    """

    def __init__(self, truth: Truth) -> None:
        self.truth = truth
        self.skips_failures = False
        self.outcomes: dict[tuple[Point, int], Outcome] = {}

    def outcome(self, problem: Problem, request: Request) -> Outcome:
        key = request.point, request.replication
        if key not in self.outcomes:
            try:
                self.outcomes[key] = observe(problem, request)
            except SimulationError as error:
                if error.is_misstated or not self.skips_failures:
                    raise
                self.outcomes[key] = Failure(str(error).splitlines()[0])
        return self.outcomes[key]


class Run:
    """A worker thread advances it while the page reads the steps that are `ready`."""

    def __init__(
        self, search: Search, cache: ObservationCache, changes: Iterable[tuple[int, Algorithm]] = ()
    ) -> None:
        self.search, self.cache = search, cache
        self.changes = list(changes) or [(0, search.algorithm)]
        self.ready = 0
        self._table = np.empty((64, len(MEASURES)))
        self._moves: list[int] = []  # The steps at which the answer changed.
        self._lock = threading.Lock()
        self._ledger = ledger_of(search)
        self._driver = Driver(self._ledger, self._collect, self._lock)
        self._catch_up()

    @classmethod
    def of(cls, search: Search) -> "Run":
        """A run that was made elsewhere."""
        cache, ledger = ObservationCache(Truth(search.problem)), ledger_of(search)
        cache.skips_failures = ledger.notes.skips_failures
        return cls(search, cache, _changes_in(ledger.loop.history, search.algorithm))

    @property
    def problem(self) -> Problem:
        return self.search.problem

    @property
    def truth(self) -> Truth:
        return self.cache.truth

    @property
    def history(self) -> list[Step]:
        """The steps, with their points as positions on the lattice."""
        return self._ledger.loop.history

    def values(self, x: Point, cursor: int, output: str | None = None) -> np.ndarray:
        """The objective or a required output at `x` after `cursor` steps; NaN for a failure."""
        with self._lock:
            archive = self._ledger.loop.archive
            values = archive.values(x, output)[: archive.n_after(x, cursor)]
        return values if output else self.problem.goal.sign * values

    def replications(self, x: Point, cursor: int) -> np.ndarray:
        """The replication of each of `values(x, cursor)`."""
        with self._lock:
            archive = self._ledger.loop.archive
            return archive.replications(x)[: archive.n_after(x, cursor)]

    def state_before(self, cursor: int) -> State:
        """What the schemes saw in the last of the first `cursor` steps. It replays the archive."""
        with self._lock:
            loop = self._ledger.loop.after(max(0, cursor - 1))
        return loop.state(self.history[cursor - 1].k if cursor else None)

    def step(self, cursor: int) -> Step | None:
        """The last of the first `cursor` steps."""
        return self.history[cursor - 1] if cursor else None

    def total(self, cursor: int) -> int:
        return self.history[cursor - 1].total if cursor else 0

    def level_with(self, total: int) -> int:
        """The number of ready steps that fit within `total` observations."""
        return bisect_right(self.history, total, hi=self.ready, key=attrgetter("total"))

    def algorithm_after(self, cursor: int) -> Algorithm:
        return next(algorithm for steps, algorithm in self.changes[::-1] if steps <= cursor)

    def estimates(self, cursor: int) -> Estimates:
        with self._lock:
            return self._ledger.loop.archive.estimates(cursor, self.problem.goal.sign)

    def trail(self, cursor: int) -> list[Point]:
        """The start, and every answer after it."""
        moves = self._moves[: bisect_right(self._moves, cursor - 1)]
        return [self.problem.region.start, *(self.history[index].answer for index in moves)]

    def curves(self, cursor: int, most: int = 400) -> dict[str, np.ndarray]:
        """Each of `MEASURES` over the first `cursor` steps, thinned to `most` of them."""
        rows = np.linspace(0, cursor - 1, min(cursor, most)).round().astype(int)
        return dict(zip(MEASURES, self._table[rows].T.copy(), strict=True))

    def branch(self, cursor: int, algorithm: Algorithm) -> "Run":
        """A run that shares the first `cursor` steps and goes on with `algorithm`."""
        with self._lock:
            search = self.search.branch(cursor)
        search.algorithm = algorithm
        earlier = [change for change in self.changes if change[0] < cursor]
        return Run(search, self.cache, [*earlier, (cursor, algorithm)])

    def advance(self, job: Job, budget: int | None = None) -> bool:
        """Make one more step, unless it would pass `budget` observations."""
        job.check("Choosing what to simulate")
        driver, self._job = self._driver, job
        plan = driver.next_plan(remember=True)  # A rival may look at it many times.
        room = driver.room_below(budget, plan)
        if budget is not None and isinstance(driver.fitted(plan, room, cut=False), Ending):
            return False
        if driver.is_dead_end(plan):
            raise Halt(
                "The search has settled: nothing is left to sample and the sample size no longer "
                "grows, so no later iteration would do anything."
                if plan.draw.exhausted
                else f"{MOST_IDLE_IN_A_ROW} iterations in a row did nothing. Let the sample size "
                "grow faster."
            )
        if plan.cost > MOST_OBSERVATIONS_PER_STEP:
            raise Halt(
                f"Iteration {format_count(plan.state.k)} would take {format_count(plan.cost)} "
                f"observations, and the dashboard runs at most {MOST_OBSERVATIONS_PER_STEP:,} at "
                "a time. Choose a slower sample-size rule, or go back to an earlier iteration."
            )
        try:
            driver.advance(plan, room)
        finally:
            self._catch_up()
        return True

    def _collect(self, requests: Sequence[Request], keep: Keep) -> None:
        for done, request in enumerate(requests):
            counting = f"Simulating: {done:,} of {len(requests):,} observations"
            self._job.check(counting if self.cache.outcomes else _FIRST_CALL)
            outcome = self.cache.outcome(self.problem, request)
            with self._lock:
                keep(request, outcome)

    def _catch_up(self) -> None:
        """Tabulate the search's new steps, which makes them ready."""
        history = self.history
        count = len(history)
        if count > len(self._table):
            self._table = np.resize(self._table, (2 * count, len(MEASURES)))
        for index in range(self.ready, count):
            step = history[index]
            sizes = len(step.estimation_set), step.visited, np.nan
            mean = self._mean_of_answer(index + 1)
            self._table[index] = step.total, mean, np.nan, step.n, step.gamma, *sizes
            if step.answer != (history[index - 1].answer if index else step.previous_best):
                self._moves.append(index)
        # Truths and areas can be slow, so a long history gets what a second allows: the latest
        # step, and then the others from coarse to fine.
        deadline = time.monotonic() + _SECONDS_FOR_OLD_STEPS
        for back in sorted(range(count - self.ready), key=lambda n: -(n & -n or count)):
            step, row = history[count - 1 - back], self._table[count - 1 - back]
            size, _ = size_of(step.area)
            row[MEASURES.index("truth")] = self.truth.at(step.answer)
            row[MEASURES.index("size")] = np.nan if size is None else min(size, 1e300)
            if time.monotonic() > deadline:
                break
        self.ready = count

    def _mean_of_answer(self, cursor: int) -> float:
        step = self.history[cursor - 1]
        if step.answer == step.best:
            return step.mean
        values = self.values(step.answer, cursor)
        known = values[np.isfinite(values)]
        return float(known.mean()) if len(known) else np.nan
