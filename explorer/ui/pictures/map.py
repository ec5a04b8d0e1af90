"""Draws a Scene as HTML and SVG. labels.js then keeps its labels apart."""

import base64
import io
import json
import math
from collections.abc import Iterable
from functools import lru_cache
from html import escape
from typing import Any

import numpy as np
import PIL.Image

from explorer.charts import svg
from explorer.charts.scales import SIDE, Scale, Ticks, round_step, tick_text
from explorer.core.geometry.region import Region
from explorer.core.geometry.slices import Plane
from explorer.core.space.point import Point
from explorer.ui.kit.html import reused, tag
from explorer.ui.kit.marks import MARKS, icon
from explorer.ui.kit.words import about, explained, markup, number
from explorer.ui.pictures.landscape import Backdrop, Shading
from explorer.ui.pictures.mesh import Image, Lines
from explorer.ui.pictures.scene import Scene
from explorer.ui.pictures.viewport import has_equal_scales

# From the bottom to the top.
_SHAPES = "bisectors", "area", "box", "ball", "cloud", "spokes", "trail", "ray_links", "rays"
_BLACK, _VIOLET = (0, 0, 0), (110, 70, 240)
_LONGEST_TICK = 12
_DISC_OF_ALL = 30  # The width of a disc for all observations, in per cent of the map's.


class _Sheet:
    """Takes positions on the lattice to places on the sheet."""

    def __init__(self, extent: np.ndarray) -> None:
        self._low, self._size = extent[0], extent[1] - extent[0]

    def __call__(self, positions: Any) -> np.ndarray:
        return SIDE * (np.asarray(positions, dtype=float) - self._low) / self._size

    def within(self, things: Iterable[Any], positions: Any) -> list[tuple[Any, float, float]]:
        """Each thing whose position is on the sheet, with its place there."""
        places = self(np.reshape(positions, (-1, 2))).round(1).tolist()
        pairs = zip(things, places, strict=True)
        return [(thing, x, y) for thing, (x, y) in pairs if 0 <= x <= SIDE and 0 <= y <= SIDE]

    def dots(self, name: str, positions: Any) -> str:
        places = self(np.reshape(positions, (-1, 2)))
        return svg.dots(f"m-{name}", *places[(abs(places - SIDE / 2) <= SIDE / 2).all(axis=1)].T)

    def lines(self, name: str, lines: Lines) -> str:
        places = (self(line).clip(-5 * SIDE, 5 * SIDE) for line in lines)
        return svg.lines(f"m-{name}", places, about(MARKS[name][0]) if name in MARKS else "")

    def segments(self, name: str, ends: np.ndarray) -> str:
        """Cut to the sheet by Liang and Barsky's method, as browsers misdraw very long lines."""
        start, along = self(ends[:, 0]), self(ends[:, 1]) - self(ends[:, 0])
        with np.errstate(divide="ignore", invalid="ignore"):
            crossings = np.array([(-10 - start) / along, (SIDE + 10 - start) / along])
        enters = crossings.min(axis=0).max(axis=1, initial=0)
        leaves = crossings.max(axis=0).min(axis=1, initial=1)
        kept = enters < leaves
        first, last = (start[kept] + share[kept, None] * along[kept] for share in (enters, leaves))
        (x0, y0), (x1, y1) = first.T, last.T
        return svg.segments(f"m-{name}", x0, y0, x1, y1, about(MARKS[name][0]))

    def image(self, name: str, image: Image | None, colour: tuple[int, ...]) -> str:
        """The colour, as opaque at each pixel as its shade."""
        if image is None:
            return ""
        pixels = np.empty((*image.shades.shape, 4), dtype=np.uint8)
        pixels[..., :3], pixels[..., 3] = colour, 5 * (51 * image.shades[::-1].clip(0, 1)).round()
        PIL.Image.fromarray(pixels).save(file := io.BytesIO(), "png")
        (left, bottom), (right, top) = self(image.corners).tolist()
        return (
            f'<image class="{name}" x="{left:.1f}" y="{SIDE - top:.1f}" width="{right - left:.1f}" '
            f'height="{top - bottom:.1f}" preserveAspectRatio="none" '
            f'href="data:image/png;base64,{base64.b64encode(file.getvalue()).decode()}"/>'
        )


def map_html(scene: Scene, on_click: str | None = None, can_zoom: bool = False, **plot: Any) -> str:
    """A click on the map sends its position as the input `on_click`; zooming sends "window".

    `plot` has further attributes for map.js.
    """
    plane, region, extent = scene.plane, scene.plane.region, scene.backdrop.extent
    width, height = scene.window[1] - scene.window[0], scene.window[3] - scene.window[2]
    steps = (extent[1] - extent[0]) / np.maximum(plane.project(region.steps)[0], 1)
    is_to_scale = has_equal_scales(region, plane.axes) and 0.2 <= steps[0] / steps[1] <= 5
    across = _ticks(region, plane.axes[0], Scale(*extent[:, 0]))
    up = [] if plane.is_line else _ticks(region, plane.axes[1], Scale(*extent[:, 1]))
    titles = [escape(region.titles[axis][:40]) for axis in plane.axes]
    sizes = (
        f"--ratio:{steps[0] / steps[1]:.3f};--dot:{min(1, 22 / max(width, height, 1)) ** 0.8:.2f}"
    )
    sizes += f";--letters:{max((len(text) for _, text in up), default=0)}"
    sheet = _Sheet(extent)
    readouts = [
        [x, y, readout.text.replace("_k", "ₖ"), readout.key]
        for readout, x, y in sheet.within(scene.readouts, [one.place for one in scene.readouts])
    ]
    drawn = tag(
        "div",
        _layers(scene, sheet) + _marks(scene, sheet),
        class_="plot",
        data_input=on_click,
        data_extent=",".join(f"{end:.15g}" for end in extent.T.ravel()),
        data_window=",".join(f"{end:.15g}" for end in scene.corners.T.ravel()),
        data_readouts=json.dumps(readouts, ensure_ascii=False, separators=(",", ":")),
        **plot,
    )
    shape = "line" if plane.is_line else "to-scale" if is_to_scale else ""
    return (
        f'<figure class="map {shape}" style="{sizes}"><div class="frame">'
        f'<div class="title up">{titles[1] * (not plane.is_line)}</div>{svg.axis(up, True)}{drawn}'
        f'{svg.axis(across)}<div class="title across"><span>{titles[0]}</span>'
        f"{_zoom_buttons(scene) if can_zoom else ''}</div></div></figure>"
    )


def clicked_point(plane: Plane, place: str) -> Point:
    """The point of the plane nearest to where map.js says a click fell; feasible or not."""
    x, y = map(float, place.split(","))
    if not (math.isfinite(x) and math.isfinite(y)):
        raise ValueError("That place is not on the map.")
    return plane.nearest(x, y)


def scales_html(scene: Scene, sign: float = 1, objective: str | None = None) -> list[str]:
    """The legend's entries for the shading and the fog."""

    def scale(title: str, kind: str, values: Any) -> str:
        low, middle, high = (number(value, 3) if value else "0" for value in values)
        ramps = f'{low}<s class="ramp {kind}"></s>{middle}<s class="ramp {kind} upper"></s>{high}'
        return f'<span>{explained(title)}</span><span class="scale">{ramps}</span>'

    entries = []
    shaded: Shading | None = scene.backdrop.shading or scene.model_shading
    if shaded:
        title = f"true {objective or 'value'}" if scene.backdrop.shading else "the model's mean"
        entries.append(scale(title[:30], "shade", sign * shaded.scale))
    if scene.fog:
        entries.append(scale("uncertainty", "fog", np.array([0, 0.5, 1]) * scene.largest_deviation))
    return entries


def _layers(scene: Scene, sheet: _Sheet) -> str:
    """The landscapes and the bisectors are cut off at the region's walls."""
    under, over, walls = _backdrop_html(scene.backdrop)
    model = svg.sheet(
        sheet.image("shade", scene.model_shading and scene.model_shading.image, _BLACK),
        sheet.image("fog", scene.fog, _VIOLET),
        sheet.lines("model", scene.lines.get("model", [])),
    )
    bisectors, *shapes = (
        sheet.segments(name, scene.segments[name])
        if name in scene.segments
        else sheet.lines(name, scene.lines.get(name, []))
        for name in _SHAPES
    )
    dots = (sheet.dots(name, places) for name, places in scene.dots.items())
    return (
        f'<div class="inside" style="clip-path:polygon({walls})">{reused(under)}{model}'
        f"{svg.sheet(bisectors)}</div>{reused(over)}{svg.sheet(*shapes, *dots)}"
    )


@lru_cache(maxsize=128)
def _backdrop_html(backdrop: Backdrop) -> tuple[str, str, str]:
    """What lies under a model and what over it, and the region's corners for CSS."""
    sheet, shaded, walls = _Sheet(backdrop.extent), backdrop.shading, backdrop.walls
    under = svg.sheet(
        sheet.image("shade", shaded and shaded.image, _BLACK),
        sheet.lines("contours", shaded.contours if shaded else []),
        sheet.lines("limit", backdrop.beyond_limits),
    )
    over = svg.sheet(
        sheet.dots("lattice", backdrop.lattice),
        sheet.lines("barred", backdrop.barred),
        sheet.lines("walls", [np.vstack([walls, walls[:1]])]),
    )
    corners = ",".join(f"{svg.percent(x)} {svg.percent(SIDE - y)}" for x, y in sheet(walls))
    return under, over, corners or "0 0"


def _marks(scene: Scene, sheet: _Sheet) -> str:
    def at(x: float, y: float) -> str:
        return f"left:{svg.percent(x)};bottom:{svg.percent(y)}"

    project = scene.plane.project
    discs = "".join(
        f'<s class="disc" style="{at(x, y)};width:{_DISC_OF_ALL * share**0.5:.2f}%"></s>'
        for share, x, y in sheet.within(scene.discs.values(), project([*scene.discs]))
    )
    marks = "".join(
        icon(mark.name, "mark off" if mark.is_off_slice else "mark", f'style="{at(x, y)}"')
        for mark, x, y in sheet.within(scene.marks, project([mark.x for mark in scene.marks]))
    )
    labels = "".join(
        f'<span class="label {label.kind}" style="{at(x, y)}">{markup(label.text)}</span>'
        for label, x, y in sheet.within(scene.labels, [label.place for label in scene.labels])
    )
    return (
        f'<div class="discs">{discs}</div><div class="marks">{marks}</div>'
        f'<div class="labels">{labels}</div><s class="ring" hidden></s>'
    )


def _ticks(region: Region, axis: int, scale: Scale) -> Ticks:
    """They stand at positions on the lattice, and show the real values."""
    lower, upper = region.lower[axis], region.upper[axis]
    low = scale.low if lower is None else max(scale.low, lower)
    high = scale.high if upper is None else min(scale.high, upper)
    line = region.space.kinds[axis].line
    is_listed = not line and high - low <= (24 if region.unordered[axis] else 12)
    step = 1 if is_listed or high - low < 7 else round(round_step((high - low) / 7))
    positions = range(math.ceil(low / step) * step, math.floor(high) + 1, step)

    def text(position: int) -> str:
        if line:
            return tick_text(float(line[0] + position * line[1]))
        name = region.text(axis, position)
        return escape(name if len(name) <= _LONGEST_TICK else name[: _LONGEST_TICK - 1] + "…")

    return [(float(scale(position)), text(position)) for position in positions]


def _zoom_buttons(scene: Scene) -> str:
    corners = scene.corners
    middle = corners.mean(axis=0)

    def zoom(label: str, name: str, factor: float | None) -> str:
        ends = [] if factor is None else (middle + factor * (corners - middle)).T.ravel()
        value = ",".join(str(round(end)) for end in ends)
        return tag(
            "button", label, type="button", data_input="window", value=value, aria_label=name
        )

    buttons = zoom("+", "Zoom in", 0.5), zoom("−", "Zoom out", 2), zoom("Fit", "Fit the map", None)
    return f'<span class="zoom">{"".join(buttons)}</span>'
