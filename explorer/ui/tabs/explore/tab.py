"""The Explore tab's layout, and the controls that move through the run and change its view."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from explorer.core.record.counts import format_count
from explorer.core.space.point import format_point
from explorer.ui.kit.html import button, checkbox, field, is_checked, menu, select, ticker
from explorer.ui.kit.words import about, counted, defined, glossary, markup
from explorer.ui.model.differences import difference_in_words
from explorer.ui.model.link import read_window
from explorer.ui.model.menus import Menus
from explorer.ui.model.setup import Setup
from explorer.ui.model.state import ExplorerState
from explorer.ui.pictures.belief import has_model
from explorer.ui.pictures.curves import VALUE, curves_html
from explorer.ui.pictures.estimates import limit_of, limit_text
from explorer.ui.pictures.frame import frame_html
from explorer.ui.pictures.map import clicked_point
from explorer.ui.pictures.view_state import ViewState
from explorer.ui.tabs.explore.conditions import Conditions
from explorer.ui.tabs.explore.controls import Controls
from explorer.ui.tabs.explore.design import Check, Design
from explorer.ui.tabs.explore.sides import About, AlgorithmLines, Curves, Table
from explorer.ui.tabs.view import View, safely

_SPEEDS = {"Slow": 0.7, "Normal": 2.0, "Fast": 8.0, "Fastest": 60.0}
_INTRODUCTION = (
    '<p class="introduction"><b>Find the best plan when every try is noisy.</b> '
    f"{button('tab.Lessons', 'Take the lessons', 'link')}</p>"
)
_VIEWS = {
    "coordinates": "All variables",
    "auto": "Slice",
    "region": "Whole slice",
    "area": "Close slice",
}
_MODEL_LAYERS = {"landscape+optima": "Truth", "mean": "Model's mean", "doubt": "Its uncertainty"}


class ExploreTab(View):
    def __init__(self, state: ExplorerState, menus: Menus) -> None:
        super().__init__(state)
        self.controls, self.check = Controls(state, menus), Check(state)
        self._sides: dict[str, View] = {
            "Design": Design(state, self.check),
            "About": About(state),
            "Algorithm": AlgorithmLines(state),
            "Curves": Curves(state),
            "Table": Table(state),
            "Conditions": Conditions(state, self.check),
        }

    @property
    def _titles(self) -> list[str]:
        """Of the tabs beside the map. A file of designs has Design in place of About."""
        left_out = "About" if self.state.file.is_design else "Design"
        return [title for title in self._sides if title != left_out]

    @property
    def _side(self) -> str:
        return self.state.side if self.state.side in self._titles else self._titles[0]

    def parts(self) -> Sequence[View]:
        return self.controls, self._sides[self._side], self.check

    def html(self) -> str:
        state, view = self.state, ViewState.of(self.state)
        pictures = safely(partial(frame_html, view, True, hint=self._hint(view)))
        stage = f'<div class="stage card">{self._transport()}{self._menus(view)}{pictures}</div>'
        if state.presenting and self._side != "Algorithm":
            return f'<div class="explore alone">{stage}</div>'
        toolbar = "" if state.presenting else self.controls.html()
        if toolbar and state.subject == Setup.problem:  # On a phone, About is far below.
            toolbar = _INTRODUCTION + toolbar
        curve = safely(partial(curves_html, VALUE, view, state.earlier_runs))
        return (
            f'<div class="explore">{toolbar}{stage}<aside class="guide card">{self._guide()}'
            "</aside>"
            f'<div class="curve card">{curve}</div></div>'
        )

    def _guide(self) -> str:
        state, side = self.state, self._side
        tabs = "".join(
            button(f"side.{title}", title, pressed=title == side) for title in self._titles
        )
        draw: Callable[[], str] = self._sides[side].html
        if state.settings_open and not state.presenting:
            tabs = f"<h2>Settings</h2>{button('settings', 'Close', 'link')}"
            draw, side = self.controls.settings_html, "Settings"
        nav = f"<nav>{tabs}</nav>" * (not state.presenting)
        return f'{nav}<div class="text" data-page="{side}">{safely(draw)}</div>'

    def _hint(self, view: ViewState) -> str:
        state = self.state
        if state.has_pending_change:
            before = state.run.algorithm_after(state.cursor)
            return f"From the next step: {difference_in_words(before, state.algorithm)}."
        can_start = not (state.cursor or state.view_only or view.shows_coordinates)
        return "Press Step, or click the map to start somewhere else." * can_start

    def _transport(self) -> str:
        state = self.state
        clicker = ("PageUp", "PageDown") if state.presenting else ("", "")
        play = "Pause" if state.playing or state.progress else "Play"
        moves = (
            button("reset", "Reset", hidden=state.presenting)
            + button("back", "Back", data_key=f"ArrowLeft {clicker[0]}")
            + button("step", "Step", "primary", data_key=f"ArrowRight {clicker[1]}")
            + button("play", play, data_key="Space")
            + button("first", "", hidden=True, data_key="Home")
        )
        if state.playing and not state.busy:
            moves += ticker(f"tick.{state.revision}", state.speed)
        options = checkbox("phases", "Phase by phase", state.by_phase)
        if state.playing:
            speed = min(_SPEEDS, key=lambda name: abs(_SPEEDS[name] - state.speed))
            options = select("speed", {name: name for name in _SPEEDS}, speed, aria_label="Speed")
        return (
            f'<div class="transport"><div class="moves">{moves}</div>'
            f'<div class="timeline">{self._timeline()}</div><div class="options">{options}</div>'
            f'<div class="status">{self._status()}</div></div>'
        )

    def _timeline(self) -> str:
        state, run = self.state, self.state.run
        end = max(run.ready, 1)
        pending = [(state.cursor, state.algorithm)] if state.has_pending_change else []
        marks = (
            f'<s style="--at:{steps / end:.4f}" '
            + about(
                f"After step {steps:,}: "
                + difference_in_words(run.algorithm_after(steps - 1), algorithm)
            )
            + "></s>"
            for steps, algorithm in (*run.changes, *pending)
            if steps
        )
        slider = field(
            "seek", "range", state.cursor, max=end, aria_label="Timeline", data_live=True
        )
        return slider + "".join(marks)

    def _status(self) -> str:
        state, step = self.state, self.state.current
        total = state.run.total(state.cursor - (state.phase not in ("simulate", "select")))
        title = f"Iteration {state.cursor:,}"
        if step and step.k != state.cursor:
            k = format_count(step.k).replace("×10^", " × 10 to the ")
            why = f"This is iteration k = {k}. {glossary('Terms')['idle']}"
            title = defined(f"Step {state.cursor:,}", why)
        detail = markup(state.progress or counted(total, "observation"))
        return f"<b>{title}</b> <span>{detail}</span>"

    def _menus(self, view: ViewState) -> str:
        """Only a problem of many variables or limits, or a scheme with a model, has any."""
        state, region, menus = self.state, view.region, []
        if region.dimension > 2 or view.shows_coordinates:
            shown = "coordinates" if view.shows_coordinates else state.zoom
            menus.append(menu("view", "View", _VIEWS, shown))
        if region.dimension > 2 and not view.shows_coordinates:
            titles = dict(enumerate(region.titles))
            menus += [menu("axis.0", "Across", titles, state.axes[0])]
            menus += [menu("axis.1", "Up", titles, state.axes[1])]
        if len(limits := view.run.problem.requirements) > 1:
            texts = dict(enumerate(map(limit_text, limits)))
            menus += [menu("limit", "Limit", texts, limits.index(limit_of(view)))]
        if any(map(has_model, view.side_by_side)) and not view.shows_coordinates:
            menus += [
                checkbox(f"layer.{name}", words, name.partition("+")[0] in state.layers)
                for name, words in _MODEL_LAYERS.items()
                if words != "Truth" or state.run.truth.is_known
            ]
        return f'<div class="menus">{"".join(menus) * (not state.presenting)}</div>'

    def on_step(self) -> None:
        self.state.step()

    def on_tick(self, revision: str) -> None:
        if self.state.playing and not self.state.busy:
            self.state.step()

    def on_back(self) -> None:
        self.state.back()

    def on_first(self) -> None:
        self.state.seek(0)

    def on_seek(self, cursor: str) -> None:
        self.state.seek(int(cursor))

    def on_play(self) -> None:
        self.state.toggle_play()

    def on_reset(self) -> None:
        self.state.reset()

    def on_phases(self, is_on: str) -> None:
        self.state.by_phase = is_checked(is_on)

    def on_speed(self, name: str) -> None:
        self.state.speed = _SPEEDS.get(name, self.state.speed)

    def on_side(self, title: str) -> None:
        self.state.side = title

    def on_start(self, place: str) -> None:
        state, x = self.state, clicked_point(ViewState.of(self.state).plane, place)
        if cause := state.problem.region.violation(x):
            raise ValueError(f"{format_point(x)} cannot be the start: {cause}.")
        state.start_at(x)

    def on_window(self, positions: str) -> None:
        self.state.window = read_window(positions)

    def on_limit(self, index: str) -> None:
        self.state.limit = range(len(self.state.problem.requirements)).index(int(index))

    def on_view(self, zoom: str) -> None:
        if zoom in _VIEWS:
            self._look(self.state.axes, zoom)

    def on_axis(self, side: str, index: str) -> None:
        """Choosing the other axis's variable swaps the two."""
        axes, axis = (
            list(self.state.axes),
            range(self.state.problem.region.dimension).index(int(index)),
        )
        axes[1 - int(side)] = axes[int(side)] if axis in axes else axes[1 - int(side)]
        axes[int(side)] = axis
        if axis != self.state.axes[int(side)]:
            self._look((axes[0], axes[1]), self.state.zoom)

    def _look(self, axes: tuple[int, int], zoom: str) -> None:
        is_slice = not replace(ViewState.of(self.state), axes=axes, zoom=zoom).shows_coordinates
        zoom = zoom if is_slice or zoom == "coordinates" else "area"
        self.state.param.update(axes=axes, zoom=zoom, window=None)
