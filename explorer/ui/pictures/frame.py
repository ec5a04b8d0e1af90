"""Everything that is drawn of one moment. The page, stills, lessons and exports all show this."""

from collections.abc import Collection, Sequence
from html import escape
from typing import Any

from explorer.charts.colours import colours_for
from explorer.charts.scales import Scale
from explorer.core.space.outputs import Requirement
from explorer.core.space.point import Point
from explorer.ui.kit.marks import legend_html
from explorer.ui.kit.words import counted, explained, markup
from explorer.ui.model.setup import PHASES
from explorer.ui.pictures import captions
from explorer.ui.pictures.coordinates import coordinates_html
from explorer.ui.pictures.estimates import (
    MOST_ROWS,
    estimates_html,
    limit_of,
    limit_text,
    objective_heading,
    rows_of,
    shared_scale,
)
from explorer.ui.pictures.map import map_html, scales_html
from explorer.ui.pictures.pairing import pairing_html, shares_luck
from explorer.ui.pictures.scene import Scene, scene_of
from explorer.ui.pictures.view_state import ViewState

_MOST_ROWS_OF_A_PAIR = 4
_MOST_LEGEND_ENTRIES = 4
# The marks that each phase's caption is about. The rest explain themselves on pointing.
_LEGENDS = {
    "area": ("area", "bisectors", "face", "box", "ball", "cloud"),
    "sample": ("new", "area", "cloud", "off"),
    "rays": ("rays", "ray", "bisectors"),
    "simulate": ("estimated", "dropped", "failed", "failing"),
    "select": ("new", "failed", "limit", "model", "area", "cloud", "ray", "effort", "off"),
}


def frame_html(view: ViewState, is_live: bool = False, lead: str = "", hint: str = "") -> str:
    """Each run's map, observations and caption, and one legend.

    If `is_live`, the pictures take clicks and zooming. `lead` and `hint` are plain text to go
    before and after the caption.
    """
    views, runs, legends = view.side_by_side, [], []
    use: dict[str, Any] = {"on_click": "start", "can_zoom": True} if is_live else {}
    for title, shown, rows in zip(titles(view), views, rows_html(view), strict=True):
        drawn, legend = place_html(shown, captions.named_points(shown), **use)
        words = f"<b>{markup(lead)}</b> " * bool(lead) + captions.caption_html(shown)
        legends.append(legend)
        runs.append(
            f'<section class="run">{title}{drawn}<div class="rows">{rows}</div>'
            f'<p class="caption" aria-live="polite">{words} {explained(hint)}</p></section>'
        )
    return runs_html(view, runs) + legends[0]


def runs_html(view: ViewState, runs: Sequence[str]) -> str:
    """The box around the runs. pictures.js plays a change of its moment, if that is one step on."""
    moment = view.cursor * len(PHASES) + PHASES.index(view.phase)
    kind = "runs" + " paired" * (len(runs) > 1)
    return f'<div class="{kind}" data-moment="{moment}">{"".join(runs)}</div>'


def titles(view: ViewState) -> list[str]:
    """What stands over each run: its name if it has a rival, and which slice the map shows."""
    views, found = view.side_by_side, []
    for shown, colour in zip(views, colours_for(v.algorithm_name for v in views), strict=True):
        lines = [] if shown.shows_coordinates else [explained(captions.slice_words(shown.plane))]
        if view.rival:
            spent = counted(shown.run.total(shown.simulated), "observation")
            if shown.selected:
                spent += f", {len(shown.run.values(shown.answer, shown.simulated)):,} of the answer"
            name = f'<b style="border-color:{colour}">{escape(shown.algorithm_name)}</b>'
            lines.insert(0, f"{name} {markup(spent)}")
        found.append(f"<header>{''.join(f'<div>{line}</div>' for line in lines if line)}</header>")
    return found


def place_html(view: ViewState, named: Collection[Point] = (), **use: Any) -> tuple[str, str]:
    """Where the search is, as a map or as all its variables, and the legend for that."""
    if view.shows_coordinates:
        drawn, names = coordinates_html(view)
        return drawn, legend_html(names)
    scene = scene_of(view, named)
    drawn = map_html(scene, **use)
    if scene.fault:
        drawn += f'<p class="fault" role="alert">The model is not drawn. {markup(scene.fault)}</p>'
    return drawn, legend_of(scene, view)


def legend_of(scene: Scene, view: ViewState, wanted: Sequence[str] = ()) -> str:
    """Those of the `wanted` marks that are drawn, by default the phase's, and the scales."""
    present = {name for name, shapes in (scene.lines | scene.segments).items() if len(shapes)}
    present |= {mark.name for mark in scene.marks}
    also = {"limit": scene.backdrop.beyond_limits, "effort": scene.discs}
    present |= {name for name, drawn in also.items() if drawn}
    if len(scene.dots["off"]) or any(mark.is_off_slice for mark in scene.marks):
        present.add("off")
    goal = view.run.problem.goal
    names = [name for name in wanted or _LEGENDS[view.phase] if name in present]
    names = names[:_MOST_LEGEND_ENTRIES]
    return legend_html(names, *scales_html(scene, goal.sign, goal.objective))


def rows_html(view: ViewState) -> list[str]:
    """The observations of each run. Two runs share their axes."""
    views, limit = view.side_by_side, limit_of(view)
    groups = [rows_of(shown, limit) for shown in views]
    headings = [objective_heading(view)]
    columns: dict[Requirement | None, Scale] = {None: shared_scale(groups)}
    if limit:
        headings.append(escape(limit_text(limit)))
        columns[limit] = shared_scale(groups, limit)
    if view.rival:
        return [estimates_html(rows, columns, headings, _MOST_ROWS_OF_A_PAIR) for rows in groups]
    (rows,) = groups
    can_pair = "pairing" in view.layers and view.run.search.crn and len(rows) > 1
    pairing = pairing_html(rows[0], rows[1]) if can_pair and shares_luck(*rows[:2]) else ""
    return [estimates_html(rows, columns, headings, MOST_ROWS - 3 * bool(pairing)) + pairing]
