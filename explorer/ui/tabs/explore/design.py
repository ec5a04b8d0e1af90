"""For designers: what the served file holds, what is wrong with it, and `check` on the page."""

import threading
from html import escape
from textwrap import dedent
from typing import Any

from explorer.experiments.conditions.awkward import ADVISORY, AWKWARD
from explorer.experiments.conditions.check import check_watched
from explorer.experiments.conditions.report import ClauseResult, Report
from explorer.schemes.algorithm import Algorithm
from explorer.search.sources.places import in_a_line, line_of
from explorer.search.sources.running import ModelFileError
from explorer.ui.kit.html import button
from explorer.ui.kit.words import counted, explained, markup
from explorer.ui.model.menus import KIND_TITLES, summary_of, title_of
from explorer.ui.model.state import ExplorerState, Offer
from explorer.ui.model.threads import Job, Worker
from explorer.ui.tabs.view import View

_HOW = "Save the file, and the same seed runs again with the new code. The old run stays in grey."
_PROBLEMS = [*AWKWARD, *ADVISORY]
_ABOUT = "Short runs on awkward problems look for a breach of the paper’s conditions."
_NO_PROOF = "That is no proof, and it says nothing of speed."
# A check keeps the interpreter busy for seconds, so a server's visitors take turns.
_TURN = threading.Lock()


class Check(View):
    """It has a worker of its own, so the run stays in the visitor's hands meanwhile."""

    def __init__(self, state: ExplorerState) -> None:
        super().__init__(state)
        self.report: Report | None = None
        self._worker = Worker(state.host)
        self._checked: Algorithm | None = None
        self._skipped: set[str] = set()
        self._doing = self._trouble = ""
        self._contents = state.file.contents
        state.param.watch(self._follow_file, "revision")

    def html(self) -> str:
        if self.state.view_only:
            return ""
        start = button("check", f"Check {escape(self.state.algorithm.name)}", "strong")
        body = f"<p><small>{_ABOUT}</small></p>" * (self.report is None) + f"<p>{start}</p>"
        if self._doing:
            body = f'<p role="status">{markup(self._doing)} {button("stop", "Stop", "link")}</p>'
        if self._trouble:
            body += f'<p class="fault" role="alert">{escape(self._trouble)}</p>'
        return f'<h3>Check</h3><div class="check-report">{body}{self._verdict()}</div>'

    def on_check(self) -> None:
        self._skipped = set()
        self._start()

    def on_skip(self, index: str) -> None:
        self._skipped.add(self._problem_of(self._findings()[int(index)]))
        self._start()

    def on_stop(self) -> None:
        self._worker.cancel()
        self.report, self._checked, self._doing, self._trouble = None, None, "", ""

    def on_counterexample(self, index: str) -> None:
        state, finding = self.state, self._findings()[int(index)]
        assert finding.counterexample is not None
        state.open(finding.counterexample)
        sequel = " Press Step to meet the error." * (finding.clause == "runs")
        undo = {"Back to my run": state.undo} if state.history.earlier else {}
        state.offer = Offer(finding.detail + sequel, undo)

    def _start(self) -> None:
        self.on_stop()
        state, skipped, reports = self.state, set(self._skipped), []
        algorithm = self._checked = state.algorithm.copy()

        def work(job: Job) -> None:
            def announce(name: str) -> None:
                job.check(
                    f"Trying “{name}”, problem {_PROBLEMS.index(name) + 1} of {len(_PROBLEMS)}."
                )

            with job.taking_turn(_TURN, "Waiting for another check to end."):
                reports.append(check_watched(algorithm, 0, skipped, announce))

        def done(failure: BaseException | None) -> None:
            self.report = next(iter(reports), None)
            self._trouble = f"The check could not finish: {failure!r}" if failure else ""
            progress("")

        def progress(doing: str) -> None:
            self._doing = doing
            state.touch()

        self._doing, self._contents = "Starting.", state.file.contents
        self._worker.start(work, done, progress)

    def _follow_file(self, *events: Any) -> None:
        if self._checked and self.state.file.contents is not self._contents:
            self._start()  # The verdict was on the old code.
            self.state.touch()

    def _findings(self) -> list[ClauseResult]:
        """Condition 3 repeats parts of 2."""
        found = (*self.report.violations, *self.report.cautions) if self.report is not None else ()
        return [*{finding.detail: finding for finding in reversed(found)}.values()][::-1]

    @staticmethod
    def _problem_of(finding: ClauseResult) -> str:
        assert finding.counterexample is not None
        return finding.counterexample.problem.name

    def _verdict(self) -> str:
        if (report := self.report) is None or self._checked is None:
            return ""
        parts, name = [], escape(report.name)
        if report.passed:
            parts.append(
                f'<p class="verdict" role="status"><b>✓ {name} passed:</b> no violation on '
                f"{counted(len(report.problems), 'problem')}. {_NO_PROOF}</p>"
            )
        for index, found in enumerate(self._findings()):
            what = f"clause {found.label}" if "." in found.clause else f"“{found.label}”"
            heading = f"Caution on {what}." if report.passed else f"✕ {name} fails {what}."
            can_skip = not report.passed and len(report.problems) > 1
            parts.append(
                f'<p class="verdict wrong"><b>{heading}</b> {explained(found.detail)}'
                f"<small>It asks: {explained(found.statement)}</small>"
                + button(f"counterexample.{index}", "Open the counterexample", "link")
                + f" · {button(f'skip.{index}', 'Skip this problem', 'link')}" * can_skip
                + "</p>"
            )
        notes = [f"Skipped: {', '.join(sorted(self._skipped))}."] * bool(self._skipped)
        searches = [found.counterexample for found in self._findings()]
        shows_one = any(search and search.problem is self.state.subject for search in searches)
        now, then = (one.planned_for(1).settings() for one in (self.state.algorithm, self._checked))
        notes += ["The algorithm on the page has changed since."] * (now != then and not shows_one)
        return "".join(parts) + f"<small>{' '.join(notes)}</small>" * bool(notes)


class Design(View):
    def __init__(self, state: ExplorerState, check: Check) -> None:
        super().__init__(state)
        self._check = check

    def html(self) -> str:
        file, in_use = self.state.file, self.state.algorithm.name
        assert file.path is not None
        entries = "".join(
            button(f"design.{index}", _entry(algorithm), "choice", pressed=name == in_use)
            for index, (name, algorithm) in enumerate(file.algorithms.items())
        )
        unusable = file.contents.unusable.values() if file.contents else ()
        return (
            f"<h2>{escape(file.path.name)}</h2>"
            + (_failure(file.failure) if file.failure else f"<p><small>{_HOW}</small></p>")
            + entries
            + "".join(f'<p class="fault">{escape(why)}</p>' for why in unusable)
            + self._check.html()
        )

    def on_design(self, index: str) -> None:
        self.state.choose([*self.state.file.algorithms.values()][int(index)])


def _entry(algorithm: Algorithm) -> str:
    """A lone scheme is told by its docstring, and a combination by its parts."""
    about = ", ".join(title_of(type(scheme)) for scheme in algorithm.schemes().values())
    for kind, scheme in algorithm.schemes().items():
        if type(scheme).__name__ == algorithm.name:
            about = f"{KIND_TITLES[kind]}. {summary_of(type(scheme))}"
    return f"{escape(algorithm.name)}<small>{markup(about)}</small>"


def _failure(error: BaseException) -> str:
    line, cause = line_of(error), error.__cause__ or error
    words = str(error) if isinstance(cause, ModelFileError) else in_a_line(cause)
    lines = line.around(1) if line else {}
    texts = dedent("\n".join(lines.values())).split("\n")
    rows = "".join(
        f'<span class="{"at" * (number == line.number)}"><s>{number}</s>{escape(text)}</span>'
        for number, text in zip(lines, texts, strict=False)
        if line
    )
    return (
        f'<div class="fault"><b>{escape(str(line or "It cannot be used"))}</b><br>{escape(words)}'
        + f"<pre>{rows}</pre>" * bool(rows)
        + "<small>Nothing is lost. Mend the file and save it.</small></div>"
    )
