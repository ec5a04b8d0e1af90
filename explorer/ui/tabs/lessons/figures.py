"""A question's pictures: the runs behind them, made once for all visitors, and their HTML."""

import threading
from collections.abc import Collection, Sequence
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

from explorer.charts.scales import Scale
from explorer.core.space.point import Point
from explorer.ui.model.replay import replayed
from explorer.ui.model.setup import PHASES, Setup
from explorer.ui.model.threads import Job
from explorer.ui.pictures.estimates import (
    estimates_html,
    limit_of,
    limit_text,
    objective_heading,
    rows_of,
    shared_scale,
)
from explorer.ui.pictures.frame import legend_of, runs_html, titles
from explorer.ui.pictures.map import map_html
from explorer.ui.pictures.pairing import pairing_html
from explorer.ui.pictures.scene import Mark, scene_of
from explorer.ui.pictures.terminal import terminal_html
from explorer.ui.pictures.view_state import ViewState
from explorer.ui.tabs.lessons.lesson import OnTheMap, Question, points_in, said

_MOST_FRAMES = 40
_TIMELINE = "steps", "budget", "phase", "layers", "zoom"
_LEGEND = "previous", "new", "bisectors", "dropped", "off"  # The texts show the other marks.
_MADE: dict[str, list[ViewState]] = {}
_TURN = threading.Lock()


def made_frames(question: Question) -> list[ViewState] | None:
    """From the picture before to the one after; None until `make_frames` has been called."""
    return _MADE.get(question.ask)


def make_frames(question: Question, job: Job) -> list[ViewState]:
    with job.taking_turn(_TURN, "Setting up the picture"):
        if question.ask not in _MADE:
            _MADE[question.ask] = _in_one_window(question, _frames(question, job))
    return _MADE[question.ask]


def _frames(question: Question, job: Job) -> list[ViewState]:
    def view(setup: Setup) -> ViewState:
        replay = replayed(setup, job)
        shown = setup.view_params(replay.run.problem.region)
        return ViewState(replay.run, replay.cursor, setup.phase, rival=replay.rival, **shown)

    before, after = view(question.setup), view(question.goal)
    if not set(question.then) <= set(_TIMELINE):  # Another run.
        return [before, after]
    cursors = np.unique(np.linspace(before.cursor, after.cursor, _MOST_FRAMES).round())[1:-1]
    between = [replace(after, cursor=int(cursor), phase=PHASES[-1]) for cursor in cursors]
    return [before, *between, after]


def _in_one_window(question: Question, frames: Sequence[ViewState]) -> list[ViewState]:
    """A map that stands still shows what moves on it, unless the task is to close in."""
    if "zoom" in question.then:
        return list(frames)
    corners = []
    for view, words in (frames[0], question.scene), (frames[-1], question.explanation):
        scene = scene_of(view.side_by_side[0], points_in(said(words, view), view))
        corners += [*scene.corners]
    window = np.column_stack([np.min(corners, axis=0), np.max(corners, axis=0)]).ravel()
    return [replace(view, window=tuple(window.astype(int).tolist())) for view in frames]


def figures_html(
    question: Question,
    view: ViewState,
    named: Collection[Point],
    pins: Collection[Point] = (),
    takes_pins: bool = False,
) -> str:
    """The question's figures for this frame. `named` points are labelled, and get a row."""
    runs, legend = [], ""
    for title, shown in zip(titles(view), view.side_by_side, strict=True):
        drawn = []
        for figure in question.figures:
            if figure == "map":
                scene = scene_of(shown, [x for x in named if x in shown.keys or not view.rival])
                scene.marks += [Mark("pin", x) for x in pins]
                if isinstance(question.predict, OnTheMap) and shown is _MADE[question.ask][-1]:
                    right = question.predict.right(shown)
                    scene.marks += [Mark("right" if x in right else "wrong", x) for x in pins]
                use: dict[str, Any] = {"tabindex": 0, "aria_label": "The map"} if takes_pins else {}
                drawn.append(map_html(scene, "pin" if takes_pins else None, **use))
                legend = legend or legend_of(scene, shown, _LEGEND)
            elif figure == "terminal":
                drawn.append(
                    terminal_html(question.setup.settings, shown.answer, shown.region.start)
                )
            else:
                drawn.append(_rows_html(figure, question, view, shown, named))
        places = "".join(f'<div class="place">{figure}</div>' for figure in drawn)
        title *= "map" in question.figures
        runs.append(f'<section class="run of-{len(drawn)}">{title}{places}</section>')
    return runs_html(view, runs) + legend


def _rows_html(
    figure: str, question: Question, view: ViewState, shown: ViewState, named: Collection[Point]
) -> str:
    limit = limit_of(shown) if figure == "limit" else None
    rows = rows_of(shown, limit, named)
    if figure == "pairing":
        if "pairing" in shown.layers:
            return pairing_html(rows[0], rows[1], shown.run.search.crn)
        rows = rows[:2]
    scale = Scale(*question.axis) if question.axis else None
    scale = scale or shared_scale([rows_of(one, limit, named) for one in view.side_by_side], limit)
    heading = escape(limit_text(limit)) if limit else objective_heading(shown)
    return estimates_html(rows, {limit: scale}, [heading], 4 if view.rival else 8)
