"""What `explore` returns."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import panel as pn
from panel.viewable import Viewer

from explorer.core.record.counts import format_count
from explorer.search.search import Search
from explorer.search.solving.results.result import Result
from explorer.ui.export import run_document
from explorer.ui.hosting import session
from explorer.ui.kit.component import HtmlView
from explorer.ui.model import link
from explorer.ui.model.menus import users_schemes
from explorer.ui.model.reloading import FileWatcher
from explorer.ui.model.replay import Allowance
from explorer.ui.model.setup import PHASES, Setup, phases_of
from explorer.ui.model.state import ExplorerState
from explorer.ui.page import Page
from explorer.ui.pictures.captions import position
from explorer.ui.pictures.frame import frame_html
from explorer.ui.pictures.view_state import ViewState

TITLE = "COMPASS explorer"


class Dashboard(Viewer):
    """`file` is the path of a Python file to follow, and what to open of it."""

    def __init__(
        self, given: Setup | Search | Result, file: tuple[Path, str] | None = None
    ) -> None:
        super().__init__()
        session.prepare_notebook()
        self._given, self._file = given, file
        source = self._source = given.search if isinstance(given, Result) else given
        self._born_in = session.served_document()
        # No step is run on a server's own thread.
        waits = self._born_in is not None and isinstance(source, Setup)
        self.state = ExplorerState(replace(source, steps=0) if waits else source)  # type: ignore[type-var]
        self.state.result = given if isinstance(given, Result) else None
        self.state.settings_open = bool(users_schemes(self.state.algorithm))
        self._home = source if isinstance(source, Setup) else self.state.setup()
        self._first_run = self.state.run
        self._component: HtmlView | None = None

    @property
    def search(self) -> Search:
        """The run on the page, as far as it has got."""
        return self.state.search

    def picture(self, step: int | None = None, phase: str = "select") -> Any:
        """A still picture, for a notebook, of the run after `step` steps; by default those shown.

        `phase` is one of "area", "sample", "rays", "simulate" and "select".
        """
        state, run = self.state, self.state.run
        steps = state.cursor if step is None else step
        if not 0 <= steps <= run.ready:
            raise ValueError(f"step must be from 0 to {run.ready}, the steps so far, not {steps}")
        if phase not in PHASES:
            raise ValueError(f"phase must be one of {', '.join(PHASES)}, not {phase!r}")
        if (shown := run.step(steps)) and phase not in phases_of(shown):
            raise ValueError(f"iteration {format_count(shown.k)} cast no rays")
        view = ViewState(run, 0, axes=state.axes, layers=state.layers, zoom=state.zoom)
        drawn = frame_html(view.at(steps, phase), lead=f"{position(run, steps)}.")
        still = HtmlView()
        still.show(f'<div class="page still"><div class="stage card">{drawn}</div></div>')
        return still

    def export(self, path: str | os.PathLike[str]) -> Path:
        """Write the run as one HTML file with a timeline, which needs no server or network."""
        state = self.state
        document = run_document(ViewState.of(state), state.run.ready, state.earlier_runs)
        Path(path).write_text(document.html(state.theme), encoding="utf-8")
        return Path(path)

    def servable(self, title: str | None = None, *arguments: Any, **options: Any) -> Any:
        """Make this the page of an app run by `panel serve`."""
        return super().servable(title or TITLE, *arguments, **options)

    def __panel__(self) -> Any:
        document = session.served_document()
        if document is not None and document is not self._born_in:
            # One object handed to `pn.serve` reaches every visitor, and each needs a run.
            return Dashboard(self._given, self._file).__panel__()
        if self._component is None:
            host = self.state.host
            component = self._component = HtmlView(
                lambda text: host.on_page(partial(page.act, text))
            )
            if document is None:
                session.attach_to_notebook(host, component)
                page = Page(self.state, partial(session.show_in_notebook, component))
                page.draw()
            else:
                visit = session.Visit(self.state, document, component)
                page = Page(self.state, visit.show, self._address)
                arguments = (pn.state.session_args or {}).items()
                query = {
                    key: given[-1].decode(errors="replace") for key, given in arguments if given
                }
                visit.begin(partial(self._open, query))
        return self._component

    def _address(self) -> str:
        # A given search is looked up, since a replay need not give the steps that were saved.
        is_given = isinstance(self._source, Search) and self.state.run is self._first_run
        fields = link.VIEW_FIELDS if is_given else link.FIELDS
        return link.write_link(self.state.setup(), self._home, fields, self.state.file)

    def _open(self, query: dict[str, str]) -> None:
        with self.state.together():
            link.go_to_place(self.state, query)
            if self._file:
                FileWatcher(self.state, *self._file).start(partial(self._open_link, query))
            else:
                self._open_link(query, self._home)
            self.state.touch()

    def _open_link(self, query: dict[str, str], home: Setup) -> None:
        state, self._home = self.state, home
        is_search = isinstance(self._source, Search)
        try:
            if is_search and (state.view_only or "seed" not in query):
                fields = {key: query[key] for key in ("v", *link.VIEW_FIELDS) if key in query}
                if setup := link.read_link(fields, home, most_steps=state.run.ready):
                    state.look_at(setup)
            elif setup := link.read_link(query, home, file=state.file):
                fallback = replace(home, steps=0) if is_search else home
                allowance = Allowance(link.MOST_SECONDS, link.MOST_OBSERVATIONS, fallback)
                state.load(setup, allowance, keep=False)
            else:
                state.load(home, keep=False)
        except (ValueError, TypeError) as error:
            refusal = f"This link could not be opened: {str(error)[:300]}"
            if not is_search:
                state.load(home, keep=False)
            state.message = refusal
