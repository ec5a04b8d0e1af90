"""The whole page as HTML: the header, the tab on show and any notice.

A click on Step arrives at `Page.act`, which calls `ExploreTab.on_step`. That changes the state,
which has the page drawn again, and the new HTML goes to `HtmlView`.
"""

from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

from explorer.ui.export import Document, run_document
from explorer.ui.kit.component import offers
from explorer.ui.kit.html import button, reused, tag
from explorer.ui.kit.words import markup
from explorer.ui.model import link
from explorer.ui.model.menus import Menus
from explorer.ui.model.state import ExplorerState, Offer
from explorer.ui.model.threads import Job, Worker
from explorer.ui.pictures.view_state import ViewState
from explorer.ui.tabs.explore.tab import ExploreTab
from explorer.ui.tabs.lessons.challenge import ChallengeTab
from explorer.ui.tabs.lessons.tab import LessonsTab
from explorer.ui.tabs.sandbox.tab import SandboxTab
from explorer.ui.tabs.studies.tab import StudiesTab
from explorer.ui.tabs.view import View, safely

_TITLE = """<h1><svg viewBox="-12 -12 24 24" aria-hidden="true">
<path d="M-10-4l8-7 12 5 1 10-10 7-10-5z" class="m-area"/>
<path d="M-9.5 0H10.5M0-10V10.5" class="m-rays"/>
<circle r="3.2" class="m-best"/></svg><span>COMPASS explorer</span></h1>"""


class ReportTab(View):
    """The report is a page with styles of its own, so it gets a frame."""

    def __init__(self, state: ExplorerState) -> None:
        super().__init__(state)
        self._page = state.result._page() if state.result else ""

    def html(self) -> str:
        return reused(tag("iframe", title="Report", class_="card", sandbox=True, srcdoc=self._page))

    def document(self) -> Document:
        return Document("report", "", self._page)


class Page(View):
    """Calls `show` with its HTML after each change of the state.

    `address` gives the query of the run's link. Only a page with a browser tab to itself has one.
    """

    def __init__(
        self,
        state: ExplorerState,
        show: Callable[[str], None] = lambda html: None,
        address: Callable[[], str] | None = None,
    ) -> None:
        super().__init__(state)
        self._show, self._address = show, address
        menus = Menus(state.subject, state.algorithm, state.file)
        self._makers: dict[str, Callable[[ExplorerState], View]] = {
            "Explore": partial(ExploreTab, menus=menus),
            **({"Report": ReportTab} if state.result else {}),
            "Lessons": LessonsTab,
            "Challenge": ChallengeTab,
            "Sandbox": SandboxTab,
            "Many runs": StudiesTab,
        }
        self._tabs: dict[str, View] = {}
        self._exporter = Worker(state.host)
        self._is_drawing = False
        self.shown = ""
        state.param.watch(self._follow, list(state.param))

    @property
    def title(self) -> str:
        """Of the tab on show. A link may name any."""
        return self.state.tab if self.state.tab in self._makers else "Explore"

    @property
    def tab(self) -> View:
        if self.title not in self._tabs:
            self._tabs[self.title] = self._makers[self.title](self.state)
        return self._tabs[self.title]

    def act(self, message: str) -> None:
        """Do what a control on show asks for. Any other message is out of date, or forged."""
        if not offers(self.shown, message):
            return
        name, has_value, value = message.partition(":")
        verb, *arguments = name.split(".")
        views = self, self.tab, *self.tab.parts()
        handler = next(filter(None, (getattr(view, f"on_{verb}", None) for view in views)))
        with self.state.together():
            try:
                handler(*arguments, *[value] * bool(has_value))
            except ValueError as error:
                self.state.message = str(error)[:300]
            if not self.state.busy:
                self.state.touch()

    def draw(self) -> None:
        self._is_drawing = True  # A tab that opens may change the state, and is drawn anyway.
        try:
            self.shown = self.html()
        finally:
            self._is_drawing = False
        self._show(self.shown)

    def _follow(self, *events: Any) -> None:
        has_only_begun_work = self.state.busy and all(event.name == "busy" for event in events)
        if not (self.state.closed or self._is_drawing or has_only_begun_work):
            self.draw()

    def html(self) -> str:
        state = self.state
        main = self._waiting() if state.file.is_opening else safely(lambda: self.tab.html())
        kinds = {"page": True, "whole": self._address, "presenting": state.presenting}
        queries: dict[str, str] = {}
        if self._address and not (state.busy or state.file.is_opening):
            run = self._address()
            for name, shared in ("data_address", False), ("data_link", True):
                queries[name] = f"{run}&{link.write_place(state, shared)}".rstrip("&")
        return tag(
            "div",
            f"{self._header()}<main>{main}</main>{self._notice()}",
            class_=" ".join(kind for kind, holds in kinds.items() if holds),
            data_revision=state.revision,  # So that every message gets an answer.
            data_theme=state.theme or "light",
            data_follows_system=bool(self._address and state.theme is None),
            **queries,
        )

    def _header(self) -> str:
        state = self.state
        if state.presenting:
            leave = button("present", "Stop presenting", "quiet", data_key="Escape")
            return f'<header class="top">{_TITLE}<div class="tools">{leave}</div></header>'
        tabs = "".join(
            button(f"tab.{title}", title, pressed=title == self.title) for title in self._makers
        )
        other = "light" if state.theme == "dark" else "dark"
        tools = {"copy": "Copy link"} if self._address else {}
        tools |= {"export": "Export", "present": "Present", f"theme.{other}": other.title()}
        buttons = "".join(button(act, label, "quiet") for act, label in tools.items())
        return (
            f'<header class="top">{_TITLE}<nav>{tabs}</nav><div class="tools">{buttons}</div>'
            "</header>"
        )

    def _waiting(self) -> str:
        words = markup(self.state.file.loading or "Opening the file…")
        return f'<div class="card waiting"><p role="status">{words}</p></div>'

    def _notice(self) -> str:
        message, offer = self.state.message, self.state.offer or Offer("")
        words = message or offer.text
        labels = () if message and offer.text else offer.choices  # Else they are about other words.
        choices = "".join(button(f"accept.{i}", escape(label)) for i, label in enumerate(labels))
        close = button("dismiss", "×", "quiet", aria_label="Dismiss", data_key="Escape")
        inner = f"<div><p>{markup(words)}</p>{choices}</div>{close}"
        notice = tag("div", inner, class_="notice", role="alert" if message else "status")
        return f'<div class="notices" aria-live="polite">{notice * bool(words)}</div>'

    def on_tab(self, title: str) -> None:
        self.state.param.update(tab=title, offer=None, playing=False)

    def on_present(self) -> None:
        self.state.presenting = not self.state.presenting

    def on_theme(self, theme: str) -> None:
        self.state.theme = theme

    def on_dismiss(self) -> None:
        self.state.dismiss()

    def on_accept(self, index: str) -> None:
        if offer := self.state.offer:
            self.state.dismiss()
            [*offer.choices.values()][int(index)]()

    def on_copy(self) -> None:
        """The browser has copied the link, which it allows only within the click."""
        state = self.state
        runs = [(state.run, state.cursor), *((run, run.ready) for run in state.earlier_runs)]
        runs += [(view.run, view.cursor) for view in ViewState.of(state).side_by_side[1:]]
        is_too_long = (
            max(steps for _, steps in runs) > link.MOST_STEPS
            or sum(run.total(steps) for run, steps in runs) > link.MOST_OBSERVATIONS
            or (self._address and len(self._address()) > link.MOST_CHARACTERS)
        )
        if is_too_long and not state.view_only:
            raise ValueError("This run is too long for a link to replay. Export it instead.")
        state.param.update(message="", offer=Offer("Copied: the link reopens this picture."))

    def on_export(self) -> None:
        state, given, files = self.state, self.tab.document(), []
        run = partial(run_document, ViewState.of(state), state.run.ready, [*state.earlier_runs])

        def work(job: Job) -> None:  # A long run takes seconds to draw.
            document = given or run()
            files.append((f"compass-{document.name}.html", document.html(state.theme)))

        def done(failure: BaseException | None) -> None:
            message = f"This cannot be exported: {failure!r}" if failure else ""
            state.param.update(message=message, offer=None)
            for file in files:
                state.host.download(*file)

        state.param.update(message="", offer=Offer("Drawing the file…"))
        self._exporter.start(work, done)
