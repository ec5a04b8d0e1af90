"""The "Many runs" tab: a form, its progress, and what comes of it."""

import threading
from typing import Any

from explorer.experiments.replicate import Cancelled
from explorer.search.sources.places import in_a_line, line_of
from explorer.ui.export import Document
from explorer.ui.kit.html import button, is_checked, reused, tag
from explorer.ui.kit.marks import prose
from explorer.ui.kit.words import markup
from explorer.ui.model.state import ExplorerState
from explorer.ui.model.threads import Job, Worker
from explorer.ui.tabs.studies.findings import Findings
from explorer.ui.tabs.studies.form import ENTRIES, PAPERS_PAIR, Form
from explorer.ui.tabs.studies.study import COMPARISON, KINDS, Study
from explorer.ui.tabs.view import View

_DOWNLOADS = {"curves": "Curves as CSV", "endings": "Runs as CSV", "summary": "Table as CSV"}
_PAPERS_EXPERIMENT = (
    "The paper runs both versions of COMPASS on the air cargo docks, 100 times each."
)
# A link starts its study unasked only up to this size, which takes in the paper's experiment.
_MOST_FROM_A_LINK = 500_000
# An entry's default follows these, so a change here forgets it.
_DEPENDENTS = {"kind": ("runs", "budget"), "first": ("over",), "second": ("at",)}
# A study takes every core, so a class of thirty must take turns.
_CORES = threading.Lock()


class StudiesTab(View):
    """A study runs in the background, so the rest of the page stays free.

    Attributes:
        given: The entries that the visitor has changed.
        running, findings: The study under way, and the last that gave any runs.
    """

    def __init__(self, state: ExplorerState) -> None:
        super().__init__(state)
        self.given: dict[str, Any] = {}
        self.running: Study | None = None
        self.findings: Findings | None = None
        self._worker = Worker(state.host)
        self._status, self._has_failed, self._done = "", False, 0
        self._shown: dict[str, Any] = {}  # The entries behind the findings, for the link.
        self._contents = state.file.contents
        if asked := state.bookmarks.read("study", self._read):
            self._start(asked, most=_MOST_FROM_A_LINK)

    @property
    def form(self) -> Form:
        return Form(self.state, self.given)

    def html(self) -> str:
        form = self.form
        action = (
            button("cancel", "Cancel")
            if self.running
            else button("run", "Run the study", "primary")
        )
        return (
            f'<div class="studies"><div class="words card text settings">{form.html()}'
            f'<div class="bar">{action}</div>{self._status_html()}</div>'
            f'<div class="findings card text">{self._main(form)}</div></div>'
        )

    def document(self) -> Document | None:
        if self.findings is None:
            return None
        body = f'<div class="findings card text">{self.findings.html(self.state.theme)}</div>'
        return Document("study", KINDS[self.findings.study.kind].question, body)

    def _status_html(self) -> str:
        if self.running:
            return ""
        if self.findings and self._contents is not self.state.file.contents:
            return '<p role="status">The file has changed since this study. Run it again.</p>'
        look = {"role": "alert", "class_": "fault"} if self._has_failed else {"role": "status"}
        return tag("p", markup(self._status), **look) * bool(self._status)

    def _main(self, form: Form) -> str:
        if study := self.running:
            bar = tag("progress", value=self._done or None, max=study.runs, aria_label="Runs done")
            return (
                f"<h2>{KINDS[study.kind].question}</h2>{bar}"
                f'<p role="status">{markup(self._status)}</p>'
            )
        if findings := self.findings:
            files = "".join(button(f"csv.{name}", _DOWNLOADS[name]) for name in findings.tables)
            drawn = reused(findings.html(self.state.theme))
            return (
                f'<h2>{KINDS[findings.study.kind].question}</h2>{drawn}<div class="bar">{files}'
                "</div>"
            )
        cards = "".join(
            button(
                f"pick.{index}",
                f"<b>{kind.question}</b><small>{markup(kind.method)}</small>",
                "choice",
                pressed=key == form.entries["kind"],
            )
            for index, (key, kind) in enumerate(KINDS.items())
        )
        hint = (
            "One run is an anecdote. Choose a question, guess its answer, and press *Run the "
            "study*."
        )
        paper = button("paper", "Fill in the paper’s experiment", "link")
        reading = prose(KINDS[form.entries["kind"]].reading)
        return (
            f"<h2>What happens over many runs?</h2><p>{prose(hint)}</p>"
            f'<div class="questions">{cards}</div><h3>What you will see</h3><p>{reading}</p>'
            f"<h3>The paper’s experiment</h3><p>{_PAPERS_EXPERIMENT} {paper}</p>"
        )

    def on_enter(self, name: str, text: str) -> None:
        value: Any = is_checked(text) if ENTRIES[name] is bool else text[:200]
        if ENTRIES[name] is int:
            digits = text.replace(",", "").strip()
            if not (digits.isascii() and digits.isdigit() and len(digits) < 17):
                raise ValueError(f"Set the {name} to a whole number, not {text[:20]!r}.")
            value = int(digits)
        kept = {key: old for key, old in self.given.items() if key not in _DEPENDENTS.get(name, ())}
        self._give(kept | {name: value})

    def on_tick(self, index: str, is_on: str) -> None:
        self._give(self.given | {"algorithms": self.form.ticked(int(index), is_checked(is_on))})

    def on_pick(self, index: str) -> None:
        self.on_enter("kind", [*KINDS][int(index)])

    def on_paper(self) -> None:
        entries = {"kind": COMPARISON, "problem": "docks", "algorithms": PAPERS_PAIR}
        self._give(entries | {"runs": 100, "budget": 2000, "crn": True})

    def on_run(self) -> None:
        self._start(self.form)

    def on_cancel(self) -> None:
        self._worker.stop()

    def on_csv(self, name: str) -> None:
        assert self.findings is not None
        self.state.host.download(f"{name}.csv", self.findings.tables[name]())

    def _give(self, given: dict[str, Any]) -> None:
        self.given = given
        if self._has_failed:
            self._status, self._has_failed = "", False
        self._bookmark(self._shown)

    def _bookmark(self, asked: dict[str, Any]) -> None:
        """The study that is running or on show, and the form, which may have moved on since."""
        kept = asked | {"run": True, "form": self.given} if asked else self.given | {"run": False}
        self.state.bookmarks.write("study", kept)

    def _read(self, kept: Any) -> Form | None:
        """Take a link's entries into the form. Returns its study, if that had been run."""
        asked, given = (_entries(entries) for entries in (kept, kept.get("form", kept)))
        form = Form(self.state, asked, kept.get("explored", ""))
        if kept["run"] is True:
            form.require(asked)
        self.given = given
        return form if kept["run"] is True else None

    def _start(self, form: Form, most: float = float("inf")) -> None:
        asked, found = form.entries | {"explored": form.explored}, []
        try:
            study = form.study()
        except ValueError as error:
            self._status, self._has_failed = str(error), True
            return
        if study.observations > most:
            self._status = "This link’s study is large. Press “Run the study” to repeat it."
            return

        def work(job: Job) -> None:
            def count(done: int, runs: int) -> None:
                self._done = done
                job.doing = f"{done:,} of {runs:,} runs done." + " Drawing the plots." * (
                    done == runs
                )

            with job.taking_turn(_CORES, "Waiting for another visitor’s study to end."):
                if (result := study.carry_out(job, count)).runs:
                    found.append(Findings(study, result))
                    found[0].html(
                        self.state.theme
                    )  # It takes a second, so not on the page's thread.

        def done(failure: BaseException | None) -> None:
            self.running, self._has_failed = (
                None,
                bool(failure) and not isinstance(failure, Cancelled),
            )
            status = "Cancelled before any run finished."
            if failure and self._has_failed:
                status = str(failure) if isinstance(failure, ValueError) else in_a_line(failure)
                status = f"{line}: {status}" if (line := line_of(failure)) else status
            elif found:
                self.findings, self._shown, self._contents = (
                    found[0],
                    asked,
                    self.state.file.contents,
                )
                runs = found[0].result.runs
                status = f"Cancelled after {runs:,} of {study.runs:,} runs." * (runs < study.runs)
            with self.state.together():
                self._bookmark(self._shown)
                report(status)

        def report(status: str) -> None:
            self._status = status
            self.state.touch()

        self.running, self._status, self._done = study, "Starting.", 0
        self._bookmark(asked)
        self._worker.start(work, done, report)


def _entries(kept: dict[str, Any]) -> dict[str, Any]:
    entries = {name: kept[name] for name in ENTRIES if name in kept}
    names = entries.get("algorithms", ())
    if any(type(entries[name]) is not ENTRIES[name] for name in entries) or {*map(type, names)} - {
        str
    }:
        raise ValueError("one of its entries is of the wrong kind")
    return entries
