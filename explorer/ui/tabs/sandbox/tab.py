"""The sandbox's map and the words beside it."""

from functools import partial
from typing import Any

import numpy as np

from explorer.core.geometry.slices import Plane, Slice
from explorer.core.space.point import format_point
from explorer.ui.export import Document
from explorer.ui.kit.html import button
from explorer.ui.kit.marks import MARKS, prose
from explorer.ui.model.state import ExplorerState, Offer
from explorer.ui.pictures.landscape import backdrop
from explorer.ui.pictures.map import clicked_point, map_html
from explorer.ui.pictures.scene import Mark, Readout, Scene
from explorer.ui.tabs.sandbox.arrangement import (
    BOARD,
    CHALLENGES,
    FIVE_POINTS,
    MOST_POINTS,
    Arrangement,
)
from explorer.ui.tabs.view import View

_PLANE = Plane(BOARD, (0, 0), (0, 1))
_INTRO = (
    "*Drag* any point, or the sample best {best}. *Click* to add a point or remove one. "
    "No simulation is involved: the area and the rays depend only on where the points are."
)


class SandboxTab(View):
    def __init__(self, state: ExplorerState) -> None:
        super().__init__(state)
        self.points, self.met = state.bookmarks.read("sandbox", _read) or (FIVE_POINTS, set())
        self._rng = np.random.default_rng(0)
        self._drag = "", self.points  # Its identity, and the board as it began.

    def html(self) -> str:
        drawn = map_html(
            scene_of(self.points), "toggle", tabindex=0, aria_label="The board", data_drag="drag"
        )
        buttons = button("sample", "Sample a point", "primary") + button(
            "five", "The paper’s example"
        )
        return (
            f'<div class="sandbox"><div class="stage card" data-input="drag">{drawn}</div>'
            f'<div class="words card text"><h2>Place the points yourself</h2><p>{prose(_INTRO)}</p>'
            f'{_counts(self.points)}<div class="bar">{buttons}{button("clear", "Clear")}</div>'
            f"{_challenges(self.met | _met(self.points))}</div></div>"
        )

    def document(self) -> Document:
        drawn = f'<div class="stage card">{map_html(scene_of(self.points))}</div>'
        body = f'{drawn}<div class="card text">{_counts(self.points)}</div>'
        return Document("sandbox", "An area and its rays", body)

    def show(self, points: Arrangement) -> None:
        self.met |= _met(self.points) | _met(points)
        self.points, self.state.offer = points, None
        board = {"points": [points.best, *points.others]}
        self.state.bookmarks.write("sandbox", board | {"met": sorted(self.met)}, shared=board)

    def on_toggle(self, place: str) -> None:
        self.show(self.points.toggled(tuple(clicked_point(_PLANE, place))))

    def on_drag(self, gesture: str) -> None:
        """Each message has the whole gesture so far, so one that is overtaken loses nothing."""
        identity, *places = gesture.split(" ")
        began, now = (tuple(clicked_point(_PLANE, place)) for place in places)
        if identity != self._drag[0]:
            self._drag = identity, self.points
        before = self._drag[1]
        if now == began or before.is_free(now):  # Over another point, it waits where it was.
            self.show(before.moved(began, now))

    def on_sample(self) -> None:
        self.show(self.points.with_sample(self._rng))

    def on_five(self) -> None:
        self._replace(FIVE_POINTS)

    def on_clear(self) -> None:
        self._replace(Arrangement(self.points.best))

    def _replace(self, points: Arrangement) -> None:
        before = self.points
        self.show(points)
        if before not in (points, FIVE_POINTS):
            self.state.offer = Offer("A new board.", {"Bring it back": partial(self.show, before)})


def scene_of(points: Arrangement) -> Scene:
    area, plane = points.area, Plane(BOARD, points.best, (0, 1))
    (x, y), (right, top) = points.best, BOARD.upper
    window = -x, (right or 0) - x, -y, (top or 0) - y
    scene = Scene(plane, window, backdrop(plane, window, frozenset({"lattice"}), None))
    scene.add_area(cut := Slice(area, plane))
    scene.add_bisectors(cut, area.centre, area.rays())
    scene.add_rays(area.centre, area.rays())
    for point in points.others:
        role = "ray" if point in points.found else "face" if point in points.missed else "visited"
        scene.marks.append(Mark(role, point))
        scene.readouts.append(Readout(point, f"{format_point(point)}: {MARKS[role][0]}"))
    scene.marks.append(Mark("best", points.best))
    scene.readouts.append(Readout(points.best, f"{format_point(points.best)}: the sample best"))
    scene.label(points.best, "sample best", "best")
    return scene


def _met(points: Arrangement) -> set[int]:
    return {index for index, challenge in enumerate(CHALLENGES) if challenge.is_met(points)}


def _read(kept: dict[str, Any]) -> tuple[Arrangement, set[int]]:
    met = {index for index in range(len(CHALLENGES)) if index in kept.get("met", ())}
    return Arrangement.read(kept["points"]), met


def _counts(points: Arrangement) -> str:
    rows = (
        (points.size, "in the area {area}, C_k"),
        (len(points.forming), "with a side of it: P_k, besides the star"),
        (len(points.found), "found by the rays {ray}: P′_k, besides the star"),
        (len(points.missed), "missed by the rays {face}"),
        (len(points.redundant), "with no effect {visited}"),
    )
    counts = "".join(f"<dt>{count}</dt><dd>{prose(words)}</dd>" for count, words in rows)
    notes = [
        f"The bisector of {format_point(x)} only touches a corner, but a ray ends there."
        for x in sorted(points.found - points.forming)[:1]
    ]
    notes += [f"The sandbox is full at {MOST_POINTS} points."] * (len(points.others) >= MOST_POINTS)
    return (
        f'<dl class="counts" aria-live="polite">{counts}</dl><small>{prose(" ".join(notes))}'
        "</small>"
    )


def _challenges(met: set[int]) -> str:
    entries = "".join(
        f'<div class="entry {"done" * (index in met)}">'
        f'<span class="badge">{"✓" if index in met else index + 1}</span>'
        f"<span>{challenge.task}<small>{challenge.moral * (index in met)}</small></span></div>"
        for index, challenge in enumerate(CHALLENGES)
    )
    return f"<h3>Challenges</h3>{entries}"
