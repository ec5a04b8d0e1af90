"""Runs a served file, and again after each save, replaying what the page has from it."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from explorer.experiments.replicate import Cancelled
from explorer.search.sources import Contents, read_file
from explorer.search.sources.running import ModelFileError, import_from, stamps
from explorer.ui.model.differences import difference, difference_in_words
from explorer.ui.model.renewal import is_from_file, renewed_setup
from explorer.ui.model.run import Halt, Run, explain
from explorer.ui.model.setup import MOST_EARLIER_RUNS, Setup
from explorer.ui.model.state import ExplorerState, Offer
from explorer.ui.model.threads import Job, Worker, launch

_SECONDS_BETWEEN_LOOKS = 0.2
_SECONDS_BEFORE_A_WORD = 2.0
_KEPT = "Nothing is lost. Mend the file and save it."
# So that reloading a page while its file is broken loses nothing either.
_LAST_GOOD: dict[Path, Contents] = {}


class FileWatcher:
    """`name` is a problem or algorithm of the file to open with."""

    def __init__(self, state: ExplorerState, path: Path, name: str = "") -> None:
        self._state, self._path, self._name = state, path.resolve(), name
        self._seen = stamps(self._path)
        self._worker = Worker(state.host)
        self._replaying: Run | None = None
        self._earlier: Contents | None = None

    def start(self, on_open: Callable[[Setup], None]) -> None:
        """Run the file, and call `on_open` with what to show if no link says otherwise."""
        self._on_open = on_open
        self._state.file.path, self._state.file.is_opening = self._path, True
        self.reload()
        if self._state.host.post:
            launch(self._watch, "file-watcher")

    def reload(self) -> None:
        """Run the file in the background, since its top level may be slow or never end."""
        state, found, began = self._state, [], time.monotonic()
        self._worker.cancel()
        worker = self._worker = Worker(state.host)  # A new one does not wait for a stuck one.

        def work(job: Job) -> None:
            found.append(read_file(self._path))
            found[0].require("" if self._path in _LAST_GOOD else self._name)

        def report(_: str) -> None:
            if time.monotonic() - began < _SECONDS_BEFORE_A_WORD:
                return
            words = f"{self._path.name} is still running."
            if line := worker.line():
                self._seen = {line.path: stamps(line.path)[line.path]} | self._seen
                words += f" It is at {line}: {''.join(line.around().values()).strip()}"
            if words != state.file.loading:
                state.file.loading = words
                state.offer = Offer(words, {"Stop it": stop})

        def stop() -> None:
            where = worker.line()
            worker.cancel()
            done(ModelFileError(f"{where or self._path.name}: stopped, as it did not end"))

        def done(failure: BaseException | None) -> None:
            if isinstance(failure, Cancelled):  # Nobody was looking.
                failure = ModelFileError(f"{self._path.name} was stopped before it ended")
            with state.together():
                state.file.loading = ""
                self._seen = stamps(self._path) | self._seen  # It may have imported more.
                import_from(self._path.parent)  # `panel serve` undoes that, and workers need it.
                if not failure:
                    _LAST_GOOD[self._path] = found[0]
                self._take(None if failure else found[0], failure)
                state.touch()

        worker.start(work, done, report)

    def _take(self, contents: Contents | None, failure: BaseException | None) -> None:
        state, file = self._state, self._state.file
        if file.is_opening:
            file.is_opening = False
            file.take(contents or _LAST_GOOD.get(self._path))
            self._on_open(_opening(file.contents, self._name))
        elif state.busy and state.run is self._replaying:  # Saved again before it had ended.
            state.undo()
            file.take(self._earlier)
        if contents is file.contents and not failure:
            return
        self._earlier = file.contents
        if failure:
            self._fail(failure, f"{failure}\n{_KEPT}")
        elif contents:
            self._renew(contents)

    def _renew(self, contents: Contents) -> None:
        state, file = self._state, self._state.file
        state.pause()
        old, key, setup = file.algorithms, file.key(state.subject), state.setup()
        used = setup.algorithm, setup.pending, setup.rival, *(one for _, one in setup.changes)
        had_its_problem = key in file.problems
        file.take(contents)
        if self._earlier is None:
            state.load(_opening(contents, self._name))
        elif had_its_problem or any(is_from_file(one, old) for one in used if one):
            problem = setup.problem
            if had_its_problem:
                problem = file.problems.get(key) or _opening(contents, self._name).problem
            self._replay(renewed_setup(setup, problem, old, file.algorithms))
        else:
            words = f"{self._path.name} was saved. The menus have its new version."
            state.param.update(message="", offer=Offer(words))

    def _watch(self) -> None:
        last = self._seen
        while not self._state.closed:
            time.sleep(_SECONDS_BETWEEN_LOOKS)
            now = {path: stamps(path)[path] for path in self._seen} | stamps(self._path)
            # An editor saves in several moves, so wait until the files lie still.
            if now == last and any(self._seen.get(path, now[path]) != now[path] for path in now):
                self._seen = now
                self._state.host.on_page(self.reload)
            last = now

    def _replay(self, setup: Setup) -> None:
        state, before = self._state, self._state.run
        curves = [*state.earlier_runs, *[before] * bool(before.ready)][-MOST_EARLIER_RUNS:]
        try:
            state.load(setup, earlier_runs=curves, then=partial(self._report, bool(before.ready)))
        except Exception as error:  # The new code may refuse anything.
            self._fail(error, explain(error))
            return
        self._replaying = state.run if state.busy else None
        state.outdated.update(curves)

    def _report(self, had_steps: bool, failure: BaseException | None) -> None:
        state, self._replaying = self._state, None
        if failure and had_steps and not isinstance(failure, Halt):
            state.undo()
            look = partial(self._look_at, state.history.later[-1].run, state.file.contents)
            self._fail(failure, explain(failure))
            state.offer = Offer("", {"Show the new run up to the error": look})
        elif not failure:
            words = f"{self._path.name} was saved."
            if had_steps:
                words += " The same seed ran again, and the old run stays as a grey curve."
            offered = state.file.algorithms.get(state.algorithm.name)
            if offered and difference(offered, state.algorithm):
                changes = difference_in_words(offered, state.algorithm)
                words += f" Your settings on the page still apply: {changes}."
            state.offer = Offer(words)

    def _fail(self, failure: BaseException, words: str) -> None:
        self._state.file.take(self._earlier, failure)
        self._state.param.update(message=words, offer=None)

    def _look_at(self, run: Run, contents: Contents | None) -> None:
        later = self._state.history.later
        if later and later[-1].run is run:
            self._state.file.take(contents, self._state.file.failure)
            self._state.redo()


def _opening(contents: Contents | None, name: str) -> Setup:
    if contents is None:
        return Setup()
    setup, problems = Setup(), contents.problems
    algorithms = {one.name: one for one in contents.algorithms.values()} | dict(contents.algorithms)
    if problem := next((key for key in (name, "problem", *problems) if key in problems), None):
        setup = replace(setup, problem=problems[problem])
    if label := next((key for key in (name, "algorithm", *algorithms) if key in algorithms), None):
        setup = replace(setup, algorithm=algorithms[label].copy())
    return setup
