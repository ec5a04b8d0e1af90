"""What a scheme's model believed when it chose a step's points."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from explorer.core.geometry.slices import Plane, Window
from explorer.schemes.base import Sampling
from explorer.ui.model.run import Run, explain
from explorer.ui.pictures.mesh import Mesh
from explorer.ui.pictures.view_state import ViewState

_SIDE = 33
_MOST_REMEMBERED = 64


class Posterior(NamedTuple):
    """The model's mean loss and its standard deviation at each of the mesh's points, (n,)."""

    mesh: Mesh
    mean: np.ndarray
    deviation: np.ndarray


_remembered: WeakKeyDictionary[Run, dict[tuple[int, Plane, Window], Posterior | str | None]]
_remembered = WeakKeyDictionary()


def has_model(view: ViewState) -> bool:
    """Whether the scheme that made this step can say what it believed."""
    return type(_scheme(view)).belief is not Sampling.belief


def posterior(view: ViewState, window: Window) -> Posterior | str | None:
    """None if there is no model to show, and the reason in words if the scheme's `belief` fails."""
    if not (view.cursor and has_model(view)) or view.layers.isdisjoint(("mean", "doubt")):
        return None
    # A step's five phases, and a change of layers, ask the scheme only once.
    known, key = _remembered.setdefault(view.run, {}), (view.cursor, view.plane, window)
    if key in known:
        return known.get(key)
    if len(known) >= _MOST_REMEMBERED:
        known.clear()
    found = known[key] = _ask(view, Mesh(view.plane, window, _SIDE))
    return found


def _scheme(view: ViewState) -> Sampling:
    return view.run.algorithm_after(max(view.cursor - 1, 0)).sampling


def _ask(view: ViewState, mesh: Mesh) -> Posterior | str | None:
    if mesh.is_empty or not mesh.points:
        return None
    scheme = _scheme(view)
    try:
        if (said := scheme.belief(view.run.state_before(view.cursor), mesh.points)) is None:
            return None
        mean, deviation = (np.asarray(column, dtype=float) for column in (said.mean, said.doubt))
    except Exception as error:  # Users' code may raise anything.
        return explain(error).rpartition("\n")[0]
    if not mean.shape == deviation.shape == (len(mesh.points),):
        return (
            f"{type(scheme).__name__}.belief must give one mean and one doubt for each of the "
            f"{len(mesh.points)} points, not arrays of shapes {mean.shape} and {deviation.shape}"
        )
    mean, deviation = (np.where(np.isfinite(part), part, np.nan) for part in (mean, deviation))
    return Posterior(mesh, mean, deviation) if np.isfinite(mean).any() else None
