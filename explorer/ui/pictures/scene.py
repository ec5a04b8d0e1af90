"""What the map holds, as plain shapes at positions on the lattice. `map.py` draws them."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from explorer.core.geometry.rays import Ray
from explorer.core.geometry.slices import Plane, Slice, Window, bisector_segments
from explorer.core.record.step import Cloud, Step
from explorer.core.space.point import Point, format_point
from explorer.ui.kit.marks import MARKS, ROLES
from explorer.ui.kit.words import counted, number
from explorer.ui.pictures.belief import Posterior, posterior
from explorer.ui.pictures.landscape import Backdrop, Shading, backdrop, shading
from explorer.ui.pictures.mesh import Image, Lines, Mesh
from explorer.ui.pictures.view_state import ViewState
from explorer.ui.pictures.viewport import (
    box_corners,
    choose_window,
    lattice_points,
    widened,
    window_between,
)

MOST_POINTS = 5000
_MOST_MARKED = 400  # The rest are plain dots, and say nothing on pointing.
_MOST_COUNTS = 24
_MOST_PROBES = 200
_BADGES = "estimated", "met", "violated", "undecided", "failing"
# A disc's area is its point's share of all observations, so two runs level in observations can be
# compared by eye. Counting at least this many keeps the first few discs small.
_LEAST_TOTAL = 700
_LEAST_N_FOR_DISCS = 10


class Mark(NamedTuple):
    name: str
    x: Point
    is_off_slice: bool = False


class Label(NamedTuple):
    """Plain text beside a place. Where labels would collide, the earlier stays."""

    text: str
    place: Any
    kind: str = "plain"


class Readout(NamedTuple):
    """What pointing at a place says. `key` is that of a sampled point."""

    place: Any
    text: str
    key: int | None = None


@dataclass
class Scene:
    """`lines`, `segments` (n, 2, 2) and `dots` (n, 2) go by the name of their mark.

    `discs` has each point's share of the observations, and `fault` says why a model is not drawn.
    """

    plane: Plane
    window: Window
    backdrop: Backdrop
    lines: dict[str, Lines] = field(default_factory=dict)
    segments: dict[str, np.ndarray] = field(default_factory=dict)
    dots: dict[str, np.ndarray] = field(default_factory=dict)
    marks: list[Mark] = field(default_factory=list)
    discs: dict[Point, float] = field(default_factory=dict)
    labels: list[Label] = field(default_factory=list)
    readouts: list[Readout] = field(default_factory=list)
    model_shading: Shading | None = None
    fog: Image | None = None
    largest_deviation: float = 0
    fault: str = ""

    @property
    def corners(self) -> np.ndarray:
        """The positions of the window's lowest and highest corner, (2, 2)."""
        return self.plane.to_user(np.reshape(self.window, (2, 2)).T)

    def place(self, x: Any) -> np.ndarray:
        return self.plane.project(x)[0]

    def label(self, x: Point, text: str, kind: str = "plain") -> None:
        is_off_slice = not self.plane.holds([x])[0]
        self.labels.append(Label(text + ", off this slice" * is_off_slice, self.place(x), kind))

    def add_area(self, cut: Slice) -> None:
        plane, area, near = self.plane, cut.area, widened(self.window, 0.3)
        extra = np.array(area.extra, dtype=np.int64).reshape(-1, plane.region.dimension)
        inside = lattice_points(cut, self.window), plane.project(extra[plane.holds(extra)])
        self.dots["area"], corners = np.vstack(inside), plane.to_user(cut.polygon(near))
        self.lines["area"] = [_closed(corners)] if len(corners) else []
        is_banded = any(plane.region.unordered[axis] for axis in plane.axes)
        if is_banded and not (mesh := Mesh(plane, self.window, 200)).is_empty:
            shift = plane.region.offsets(area.centre, [plane.through])
            gap = 0 if plane.is_line else 0.2
            self.lines["area"] = mesh.cells(area.admits(mesh.offsets + shift), gap)
        if area.radius is not None and not (plane.is_line or is_banded):
            self.segments["ball"] = _sides(_closed(plane.to_user(cut.outline())))
        corners = box_corners(cut, near)
        if len(corners) and np.ptp(corners[:, : 1 if plane.is_line else 2], axis=0).all():
            (u0, v0), (u1, v1) = corners
            box = plane.to_user([(u0, v0), (u1, v0), (u1, v1), (u0, v1)])
            self.segments["box"] = _sides(_closed(box))

    def add_bisectors(self, cut: Slice | None, origin: Point, rays: Iterable[Ray]) -> None:
        """Those that bound the slice, and those that stop a ray from `origin`."""
        plane, sides = self.plane, cut.faces if cut else []
        stoppers = {y for ray in self._on_plane(rays) for y in ray.stoppers}.difference(sides)
        near = widened(self.window, 0.3)
        ends = [
            bisector_segments(plane, plane.through, sides, near),
            bisector_segments(plane, origin, sorted(stoppers), near),
        ]
        self.segments["bisectors"] = plane.to_user(np.vstack(ends)).reshape(-1, 2, 2)

    def add_rays(self, origin: Point, rays: Iterable[Ray]) -> None:
        """The rays along the plane, where they stop, and a link to each point that stops one."""
        lines, ends, links = [], [], []
        for ray in self._on_plane(rays):
            if ray.end is None:
                far = 2 * max(map(abs, self.window)) + 4
                lines.append((origin, np.add(origin, np.multiply(ray.direction, far, dtype=float))))
            else:
                lines.append((origin, ray.end))
                ends.append(ray.end)
                links += [(ray.end, y) for y in ray.stoppers]
        for name, pairs in ("rays", lines), ("ray_links", links):
            self.segments[name] = self.plane.project(pairs).reshape(-1, 2, 2)
        self.dots["rays"] = self.plane.project(ends)

    def _on_plane(self, rays: Iterable[Ray]) -> list[Ray]:
        """A switch of a choice is left out too, as it would cross options that it never meets."""
        hidden = [*self.plane.others, *self.plane.region.choice_axes]
        return [ray for ray in rays if not any(ray.direction[axis] for axis in hidden)]


def scene_of(view: ViewState, named: Collection[Point] = ()) -> Scene:
    """The map of a run's step. The `named` points, which a text speaks of, are labelled."""
    window = _window(view, named)
    scene = Scene(view.plane, window, backdrop(view.plane, window, view.layers, view.run.truth))
    if view.step:
        _add_geometry(scene, view, view.step)
    _add_points(scene, view)
    _add_labels(scene, view, named)
    if isinstance(model := posterior(view, window), Posterior):
        _add_model(scene, view, model)
    else:
        scene.fault = model or ""
    return scene


def _window(view: ViewState, named: Collection[Point]) -> Window:
    plane, step, cut = view.plane, view.step, view.cut

    def offsets(points: Iterable[Point]) -> np.ndarray:
        return plane.project(plane.region.offsets(plane.through, points))

    if view.window:
        return window_between(plane, view.window)
    if step is None:
        return choose_window(plane, np.array([[-12, -12], [12, 12]]), np.zeros((0, 2)), "region")
    focus = offsets([plane.through, step.previous_best, step.answer, *step.sampled, *named])
    if cut:
        focus = np.vstack([focus, cut.polygon(), offsets(cut.faces)])
    seen = np.zeros((0, 2))
    if not plane.region.is_bounded:
        seen = np.vstack([offsets(view.estimates.points), box_corners(cut)])
    return choose_window(plane, focus, seen, view.zoom)


def _add_geometry(scene: Scene, view: ViewState, step: Step) -> None:
    plane, cut, layers = view.plane, view.cut, view.layers
    rays = step.rays if "ray" in view.roles else ()
    scene.add_rays(step.cell.centre, rays)
    if cut and "area" in layers:
        scene.add_area(cut)
    if step.cloud and "area" in layers:
        scene.lines["cloud"] = _ellipse(plane, step.cloud)
    if "bisectors" in layers and not any(plane.region.unordered[axis] for axis in plane.axes):
        scene.add_bisectors(cut, step.cell.centre, rays)
        if cut and view.phase == "area":
            spokes = [(plane.through, y) for y in cut.faces]
            scene.segments["spokes"] = plane.project(spokes).reshape(-1, 2, 2)
    if "trail" in layers:
        scene.segments["trail"] = _sides(plane.project(view.run.trail(view.selected)))


def _add_points(scene: Scene, view: ViewState) -> None:
    """Each point has one mark, for its greatest role. Greater ones come later, and so on top."""
    plane, found, roles = view.plane, view.estimates, view.roles
    points, coordinates = list(found.points), np.asarray(found.points)
    places, on_slice = plane.project(coordinates), plane.holds(coordinates)
    importance = np.zeros(len(points), dtype=int)
    for rank, role in enumerate(reversed(ROLES)):
        importance[[view.keys[x] for x in roles.get(role, ()) if x in view.keys]] = rank
    order = np.lexsort((importance, on_slice, (importance > 0) | on_slice & bool(plane.others)))[
        -MOST_POINTS:
    ]
    if plane.others:  # Two marks in one place would make a third symbol.
        _, on_top = np.unique(places[order[::-1]] @ [1, 1j], return_index=True)
        order = order[::-1][np.sort(on_top)][::-1]
    plain = order[(importance[order] == 0) | (np.arange(len(order))[::-1] >= _MOST_MARKED)]
    scene.dots["visited"] = places[plain[on_slice[plain]]]
    scene.dots["off"] = places[plain[~on_slice[plain]]]
    total = max(found.n.sum(), _LEAST_TOTAL)
    shows_effort = "effort" in view.layers and found.n.max() >= _LEAST_N_FOR_DISCS
    for key in order[-_MOST_MARKED:].tolist():
        x, role = points[key], view.role_of(points[key])
        names = [name for name in _BADGES if x in roles.get(name, ())]
        names += [role] * (role not in ("visited", "best"))
        scene.marks += [Mark(name, x, not on_slice[key]) for name in names]
        scene.readouts.append(Readout(places[key], _about(view, x, on_slice[key]), key))
        if shows_effort and on_slice[key] and found.n[key] > total / 400:
            scene.discs[x] = found.n[key] / total
    for x, is_global in scene.backdrop.optima.items():
        name = "global" if is_global else "optima"
        scene.marks.append(Mark(name, x))
        if x not in view.keys:
            words = f"{format_point(x)}: {MARKS[name][0]}, truly {number(view.run.truth.at(x))}"
            scene.readouts.append(Readout(scene.place(x), words))
    scene.marks.append(Mark("best", view.answer, not plane.holds([view.answer])[0]))


def _about(view: ViewState, x: Point, is_on_slice: bool) -> str:
    found, key, step = view.estimates, view.keys[x], view.run.step(view.selected)
    words = [MARKS[name][0] for name, points in view.roles.items() if x in points]
    words += ["the sample best"] * bool(step and x == step.best)
    words += ["off this slice"] * (not is_on_slice)
    numbers = "not yet simulated"
    if found.n[key]:
        numbers = f"mean {number(found.mean[key])} of {counted(found.n[key], 'observation')}"
    if math.isfinite(found.std_error[key]):
        numbers += f", standard error {number(found.std_error[key], 2)}"
    return f"{format_point(x)}: {', '.join(words) or MARKS['visited'][0]}\n{numbers}"


def _add_labels(scene: Scene, view: ViewState, named: Collection[Point]) -> None:
    """Each point has one label, which lists what it is."""
    winners = [x for x, is_global in scene.backdrop.optima.items() if is_global]
    start = view.region.start
    is_start_shown = bool(scene.plane.holds([start])[0])
    titles: dict[Point, list[str]] = {x: [] for x in (view.answer, *named)}
    for title, points in (
        ("answer", [view.answer] * bool(view.selected)),
        ("previous", [x for x in view.roles.get("previous", ()) if x in named]),
        ("optimum", winners * (len(winners) <= 4)),
        ("start", [start] * (is_start_shown and not (view.selected and start == view.answer))),
    ):
        for x in points:
            titles.setdefault(x, []).append(title)
    bare = set(named).difference(view.keys, scene.backdrop.optima, [view.answer])
    scene.marks += [Mark("named", x) for x in sorted(bare)]
    for x, words in titles.items():
        values = format_point(x, 4) if x == view.answer or x in named else ""
        kind = "best" if x == view.answer else "plain" if x in named else "minor"
        scene.label(x, f"{', '.join(words)} {values}".strip(), kind)
    step = view.step
    if step and view.phase == "simulate" and len(step.observations) <= _MOST_COUNTS:
        for x, added in step.observations.items():
            if scene.plane.holds([x])[0]:
                scene.label(x, f"+{len(added):,}", "new")


def _add_model(scene: Scene, view: ViewState, model: Posterior) -> None:
    """The mean's contours share the truth's levels, so that a good model's lie on the truth's."""
    mesh, mean, deviation = model
    truth, true_shading = view.run.truth, scene.backdrop.shading
    if "mean" in view.layers:
        contours = mesh.contours(mesh.grid(mean), true_shading.levels) if true_shading else []
        if not contours and (shaded := shading(mesh, mean)):
            is_bare = not true_shading and "doubt" not in view.layers
            contours, scene.model_shading = shaded.contours, shaded if is_bare else None
        scene.lines["model"] = contours
    if "doubt" in view.layers and (largest := np.nanmax(deviation, initial=0)) > 0:
        # Where the model says nothing, it knows least.
        shades = np.nan_to_num(mesh.grid(deviation) / largest, nan=1).clip(0, 1)
        scene.fog, scene.largest_deviation = mesh.image(shades), largest
    known = np.flatnonzero(np.isfinite(mean))
    shows_truth = view.shows_truth and truth.calls_within(0.2) >= _MOST_PROBES
    for index in known[:: 1 + len(known) // _MOST_PROBES].tolist():
        x, expected = mesh.points[index], view.run.problem.goal.sign * mean[index]
        words = f"At {format_point(x)} the model expects {number(expected)}"
        words += f" ± {number(deviation[index], 2)}"
        words += f"; truly {number(truth.at(x))}" if shows_truth else ""
        scene.readouts.append(Readout(scene.place(x), words))


def _ellipse(plane: Plane, cloud: Cloud) -> Lines:
    """Two standard deviations out, projected on the plane."""
    covariance = np.asarray(cloud.covariance, dtype=float)[np.ix_(plane.axes, plane.axes)]
    if plane.is_line:
        covariance = np.diag([covariance[0, 0], 0.2])
    if not np.isfinite(covariance).all():
        return []
    variances, directions = np.linalg.eigh(covariance)
    angles = np.linspace(0, 2 * np.pi, 65)
    circle = 2 * np.column_stack([np.cos(angles), np.sin(angles)])
    return [plane.project(cloud.centre) + circle * np.sqrt(variances.clip(0)) @ directions.T]


def _closed(corners: np.ndarray) -> np.ndarray:
    return np.vstack([corners, corners[:1]])


def _sides(corners: Sequence[Any] | np.ndarray) -> np.ndarray:
    """A line's corners, (n, 2), as its segments, (n - 1, 2, 2)."""
    return np.stack([corners[:-1], corners[1:]], axis=1)
