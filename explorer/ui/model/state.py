"""The param state model of a page: a run, how much of it is shown, and how.

The page is drawn from this alone, and drawn again whenever a param changes.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple
from weakref import WeakSet

import param

from explorer.core.problem import Problem
from explorer.core.record.step import Step
from explorer.experiments.replicate import Cancelled
from explorer.schemes.algorithm import Algorithm
from explorer.schemes.presets import AlgorithmLike, as_algorithm
from explorer.search.evaluation.errors import SimulationError
from explorer.search.search import Search
from explorer.search.solving.results.result import Result
from explorer.search.sources.places import line_of
from explorer.ui.kit.words import counted
from explorer.ui.model.bookmarks import Bookmarks
from explorer.ui.model.replay import Allowance, Replay, as_branch, new_run, resolve, run_within
from explorer.ui.model.run import ObservationCache, Run, explain
from explorer.ui.model.served_file import ServedFile
from explorer.ui.model.setup import (
    DEFAULT_LAYERS,
    MOST_EARLIER_RUNS,
    PHASES,
    VIEW_PARAMS,
    ZOOMS,
    Branch,
    Setup,
    phases_of,
)
from explorer.ui.model.threads import Host, Job, Worker
from explorer.ui.model.undo import Snapshot, UndoHistory

Done = Callable[[BaseException | None], None]

_MOST_QUEUED_STEPS = 50
_UNDONE_WITH_THE_RUN = "rival", "earlier_runs", "view_only", "_setup", "_is_edited"


class Offer(NamedTuple):
    """Plain text that is no warning, and what the visitor may do about it, by label."""

    text: str
    choices: Mapping[str, Callable[[], Any]] = {}


class ExplorerState(param.Parameterized):
    """Views read it, and change it only through its methods and params.

    Attributes:
        run: The search on show. A worker advances it, and `cursor` says how much of it is shown.
        rival: A second search, shown beside it.
        earlier_runs: Those that a branch or a new start left behind, drawn as grey curves.
        view_only: Why the run cannot go on, if it is a saved one without its simulator.
        result: What `explore` was given, if that was a Result.
        bookmarks: The other tabs' own state.
    """

    # The run. Only the methods set these.
    cursor = param.Integer(0, doc="The number of steps shown.")
    phase = param.Selector(default="select", objects=list(PHASES))
    algorithm = param.ClassSelector(class_=Algorithm, doc="What the next new step will use.")
    busy = param.Boolean(False, doc="Whether the worker has a job.")
    progress = param.String("", doc="What a slow job is doing.")
    revision = param.Integer(0, doc="Rises when anything changes that is no param.")

    # Moving through it.
    playing = param.Boolean(False)
    speed = param.Number(2.0, bounds=(0.25, 60), doc="Moves a second while playing.")
    by_phase = param.Boolean(False, doc="Whether a move is one phase, or a whole iteration.")

    # How it is shown. `Setup` describes each.
    layers = param.ClassSelector(class_=frozenset, default=DEFAULT_LAYERS)
    axes = param.Tuple((0, 1), length=2)
    zoom = param.Selector(objects=list(ZOOMS))
    window = param.Tuple(None, length=4)
    limit = param.Integer(None)

    # The rest of the page.
    tab = param.String("Explore")
    side = param.String("", doc="The tab beside the map; by default the first.")
    settings_open = param.Boolean(False)
    presenting = param.Boolean(False)
    theme = param.Selector(objects=[None, "light", "dark"], doc="None follows the system.")
    message = param.String("", doc="A warning for the visitor, as plain text.")
    offer = param.ClassSelector(class_=Offer, doc="Lasts until the run moves.")
    closed = param.Boolean(False, doc="Set when the page has gone.")

    run: Run
    _setup: Setup

    def __init__(self, source: Setup | Search | None = None, **params: Any) -> None:
        super().__init__(**params)
        self.rival: Run | None = None
        self.earlier_runs: list[Run] = []
        self.outdated: WeakSet[Run] = WeakSet()  # Made by older code, so no link can replay them.
        self.view_only: str | None = None
        self.result: Result | None = None
        self.file = ServedFile()
        self.bookmarks = Bookmarks(partial(setattr, self, "message"), self.touch)
        self.history = UndoHistory()
        self.host = Host()
        self._worker = Worker(self.host)
        self._is_edited = False  # Whether `algorithm` was set by the visitor, and not by the run.
        self._queued_steps = 0
        if isinstance(source, Search):
            self.open(source, keep=False)
        else:
            self.load(source or Setup(), keep=False)

    # Reading

    @property
    def search(self) -> Search:
        return self.run.search

    @property
    def problem(self) -> Problem:
        return self.run.problem

    @property
    def subject(self) -> str | Problem:
        """The key of a built-in problem, or the visitor's own."""
        return self._setup.problem

    @property
    def current(self) -> Step | None:
        """The step on show; None at Step 0."""
        return self.run.step(self.cursor)

    @property
    def has_pending_change(self) -> bool:
        """Whether the next step will use another algorithm than the run does from here."""
        planned = self.run.algorithm_after(self.cursor)
        return self.algorithm is not planned and self.algorithm.settings() != planned.settings()

    def setup(self) -> Setup:
        """A description from which `load` makes this picture again."""
        branch = as_branch(self.run)
        earlier = (run for run in self.earlier_runs if run not in self.outdated)
        return replace(
            self._setup,
            algorithm=branch.algorithm,
            changes=branch.changes,
            pending=self.algorithm if self.has_pending_change else None,
            rival=self.rival.search.algorithm if self.rival else None,
            steps=self.cursor,
            ahead=branch.steps - self.cursor,
            budget=None,
            skips_failures=self.run.cache.skips_failures,
            earlier_runs=tuple(map(as_branch, earlier)),
            **{name: getattr(self, name) for name in ("phase", *VIEW_PARAMS)},
        )

    # Telling the page

    def together(self) -> AbstractContextManager[None]:
        """Changes made within this are drawn once, at its end."""
        return param.parameterized.batch_call_watchers(self)

    def touch(self) -> None:
        self.revision += 1

    def dismiss(self) -> None:
        self.param.update(message="", offer=None)

    # Moving through the run

    def step(self) -> None:
        """Show the next phase or iteration, running it if it has not been run."""
        if self.busy:
            self._queued_steps = min(self._queued_steps + 1, _MOST_QUEUED_STEPS)
            return
        self.dismiss()
        phases = phases_of(self.current)
        if later := phases[phases.index(self.phase) + 1 :]:
            self._show(self.cursor, later[0] if self.by_phase else later[-1])
        elif self.view_only and self.cursor == self.run.ready:
            self._halt(f"This is the end of the saved run. {self.view_only}")
        else:
            if self.has_pending_change:
                self._branch()
            self._is_edited = False
            self._reach(self.cursor + 1, PHASES[0] if self.by_phase else PHASES[-1])

    def back(self) -> None:
        """Show the phase or iteration before; or take back a Step that has not shown yet."""
        phases = phases_of(self.current)
        if self._queued_steps:
            self._queued_steps -= 1
        elif self.busy and not self.playing and not self.progress:
            self.pause()
        elif self.by_phase and (index := phases.index(self.phase)):
            self.seek(self.cursor, phases[index - 1])
        else:
            self.seek(self.cursor - 1)

    def seek(self, cursor: int, phase: str = "select") -> None:
        """Pause and show a step that has been run."""
        self.pause()
        self.dismiss()
        self._reach(max(0, min(cursor, self.run.ready)), phase)

    def toggle_play(self) -> None:
        if self.playing or self.progress:
            self.pause()
        else:
            self.playing = True

    def pause(self) -> None:
        """Stop at once. Observations that have finished are kept for the next Step."""
        self._worker.cancel()
        self._queued_steps = 0
        self.param.update(playing=False, busy=False, progress="")

    def _reach(self, cursor: int, phase: str) -> None:
        """Show this step, first running it, and the rival as far, if need be."""
        run, rival = self.run, self.rival
        if cursor <= run.ready and (not rival or rival.search.total > run.total(cursor)):
            self._show(cursor, phase)
            return

        def work(job: Job) -> None:
            if run.ready < cursor:
                run.advance(job)
            if rival:
                run_within(rival, run.total(cursor), job)

        def done(failure: BaseException | None) -> None:
            if cursor <= run.ready:
                if cursor > self.cursor and run.history[cursor - 1].stop:
                    self.playing = False
                self._show(cursor, phase)

        self._start(work, done)

    def _show(self, cursor: int, phase: str) -> None:
        self.param.update(
            cursor=cursor,
            phase=phase if phase in phases_of(self.run.step(cursor)) else "select",
            algorithm=self.algorithm if self._is_edited else self.run.algorithm_after(cursor),
            revision=self.revision + 1,
        )

    def _start(self, work: Callable[[Job], None], done: Done) -> None:
        def finish(failure: BaseException | None) -> None:
            with self.together():
                self.param.update(busy=False, progress="")
                if isinstance(failure, Cancelled):
                    self.pause()
                    return
                if failure:
                    self._halt(explain(failure))
                if isinstance(failure, SimulationError) and not failure.is_misstated:
                    self.offer = Offer("", {"Skip failing calls": self._skip_failures})
                done(failure)
            while self._queued_steps and not self.busy:
                self._queued_steps -= 1
                self.step()

        self.busy = True
        self._worker.start(work, finish, partial(setattr, self, "progress"))

    def _skip_failures(self) -> None:
        self.run.cache.skips_failures = True
        self.step()

    def _halt(self, message: str) -> None:
        self.pause()
        self.message = message

    # Changing the algorithm

    def use(self, algorithm: AlgorithmLike) -> None:
        """Use this algorithm from the next iteration. Before the run's end, that branches it."""
        if self.view_only:
            self.message = self.view_only
            return
        with self.together():
            self.algorithm, self._is_edited = as_algorithm(algorithm).copy(), True
            if not (self.run.ready or self.busy):
                self._branch()
            self.dismiss()

    def choose(self, algorithm: AlgorithmLike) -> None:
        """Start afresh with this algorithm, and offer to go on from here with it instead."""
        before, cursor, chosen = self.run, self.cursor, as_algorithm(algorithm).copy()

        def go_on() -> None:
            self._restore(self.history.earlier.pop())
            self.use(chosen)

        with self.together():
            self.restart(algorithm=chosen, keep_curve=True)
            if self.run is not before and cursor:
                choices = {f"Go on from step {cursor:,} instead": go_on}
                self.offer = Offer(f"{chosen.name} starts afresh.", choices)

    def set_rival(self, algorithm: AlgorithmLike | None) -> None:
        self.pause()
        if self.rival:
            self._keep()
        self.rival, self.offer = None, None
        if algorithm is not None:
            search, branch = self.search, Branch(algorithm, 0)
            self.rival = new_run(self.problem, branch, search.seed, search.crn, self.run.cache)
        self._reach(self.cursor, self.phase)

    def _branch(self) -> None:
        if self.cursor < self.run.ready:
            before = self._snapshot()  # Undo takes back the change too.
            before.params["algorithm"] = self.run.algorithm_after(self.cursor)
            before.attributes["_is_edited"] = False
            self.history.add(before)
            self.earlier_runs = [*self.earlier_runs, self.run][-MOST_EARLIER_RUNS:]
        self.run = self.run.branch(self.cursor, self.algorithm)

    # Replacing the run

    def load(
        self,
        setup: Setup,
        allowance: Allowance | None = None,
        *,
        keep: bool = True,
        earlier_runs: Sequence[Run] = (),
        then: Done = lambda failure: None,
    ) -> None:
        """Show `setup`. If it cannot be built, this raises and nothing changes.

        With `keep`, Undo brings back the run that was on show. `earlier_runs` join those of the
        setup, and `then` is called when the replay has ended, with whatever cut it short.
        """
        cache = self._cache_for(setup)
        replay = Replay(setup, cache, allowance or Allowance())
        self._begin(setup, replay.run, replay.rival, earlier_runs, keep)
        self.view_only = None
        cache.skips_failures |= setup.skips_failures

        def done(failure: BaseException | None) -> None:
            if failure and allowance and not (self.file.is_design and line_of(failure)):
                self.load(allowance.fallback, keep=False)
                self.message = f"This link could not be opened: {failure}"
                return
            self.earlier_runs = [*earlier_runs, *replay.earlier_runs]
            if setup.pending is not None:
                self._is_edited, self.algorithm = True, as_algorithm(setup.pending).copy()
            self._show(replay.cursor, setup.phase)
            then(failure)

        if setup.steps or setup.ahead or setup.budget or setup.earlier_runs:
            self._start(replay.work, done)
        else:
            done(None)

    def open(self, search: Search, keep: bool = True) -> None:
        """Show a run that was made elsewhere, at its last step."""
        run = Run.of(search if search.view_only else search.branch(len(search.history)))
        with self.together():
            self._begin(Setup(search.problem, seed=search.seed, crn=search.crn), run, keep=keep)
            self.view_only = search.view_only
            self._show(run.ready, "select")

    def look_at(self, setup: Setup) -> None:
        """Keep the run, and take from `setup` only the step and the way it is shown."""
        self.param.update(setup.view_params(self.problem.region))
        self.seek(setup.steps, setup.phase)

    def restart(self, *, keep_curve: bool = False, **changes: Any) -> None:
        """Go to Step 0 with today's algorithm and these fields of the Setup changed."""
        if self.view_only:
            self.message = self.view_only
            return
        before = self.run
        curves = [*self.earlier_runs, *[before] * bool(before.ready)] if keep_curve else []
        fresh: dict[str, Any] = {"pending": None, "changes": (), "earlier_runs": (), "ahead": 0}
        fresh |= {"algorithm": self.algorithm, "steps": 0, "phase": "select", "window": None}
        fresh |= changes
        with self.together():
            try:
                self.load(replace(self.setup(), **fresh), earlier_runs=curves[-MOST_EARLIER_RUNS:])
            except (ValueError, TypeError) as error:
                self.message = str(error)
                return
            if before.ready and not fresh["steps"]:
                words = f"A new run. The last one, of {counted(before.ready, 'step')}, is kept."
                self.offer = Offer(words, {"Bring it back": self.undo})

    def reset(self) -> None:
        if self.view_only:
            self.seek(0)
        else:
            self.restart()

    def start_at(self, x: tuple[int, ...]) -> None:
        """Begin again from the position `x`. The run so far stays as a grey curve."""
        self.restart(start=tuple(x), window=self.window, keep_curve=True)

    def _cache_for(self, setup: Setup) -> ObservationCache:
        """The page's own while the problem and its random numbers stay the same."""
        truth = resolve(setup.problem, setup.settings)
        if hasattr(self, "run") and not self.view_only:
            cache, search = self.run.cache, self.search
            is_same_problem = cache.truth.problem is truth.problem
            if is_same_problem and (search.seed, search.crn) == (setup.seed, setup.crn):
                return cache
        return ObservationCache(truth)

    def _begin(
        self,
        setup: Setup,
        run: Run,
        rival: Run | None = None,
        earlier_runs: Sequence[Run] = (),
        keep: bool = True,
    ) -> None:
        view = setup.view_params(run.problem.region)  # The last thing that can be refused.
        if keep:
            self._keep()
        attributes = {"rival": rival, "earlier_runs": [*earlier_runs], "_setup": setup}
        params = {"cursor": 0, "phase": "select", "algorithm": run.search.algorithm, **view}
        self._restore(Snapshot(run, attributes | {"_is_edited": False}, params))

    # Undo

    def undo(self) -> None:
        if self.history.earlier:
            self._restore(self.history.undo(self._snapshot()))

    def redo(self) -> None:
        if self.history.later:
            self._restore(self.history.redo(self._snapshot()))

    def _keep(self) -> None:
        if self.run.ready or self.search.total or self.earlier_runs:
            self.history.add(self._snapshot())

    def _snapshot(self) -> Snapshot:
        return Snapshot(
            self.run,
            {name: getattr(self, name) for name in _UNDONE_WITH_THE_RUN},
            {name: getattr(self, name) for name in ("cursor", "phase", "algorithm", *VIEW_PARAMS)},
        )

    def _restore(self, snapshot: Snapshot) -> None:
        with self.together():
            self.pause()
            self.run = snapshot.run
            for name, value in snapshot.attributes.items():
                setattr(self, name, value)
            self.param.update(message="", offer=None, revision=self.revision + 1, **snapshot.params)
