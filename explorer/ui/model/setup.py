"""A plain description of what the dashboard shows. Links and lessons are written in it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from explorer.core.geometry.region import Region
from explorer.core.problem import Problem
from explorer.core.record.step import Step
from explorer.schemes.presets import AlgorithmLike

PHASES = ("area", "sample", "rays", "simulate", "select")

# The parts of the pictures that can be hidden, by their names in links.
LAYERS = {
    "landscape": "True landscape",
    "optima": "True local optima",
    "lattice": "Lattice",
    "area": "Sampling area",
    "bisectors": "Bisectors",
    "rays": "Rays",
    "faces": "Points that shape the area",
    "estimated": "Rings on the estimation set",
    "trail": "Trail of the answer",
    "effort": "Effort at each point",
    "pairing": "Paired observations",
    "mean": "A model's mean",
    "doubt": "A model's uncertainty",
}
# These show in the phase that they explain, and need not crowd a whole iteration.
PHASE_LAYERS = {"area": {"bisectors", "faces"}, "rays": {"bisectors"}, "simulate": {"estimated"}}
DEFAULT_LAYERS = frozenset(LAYERS).difference(*PHASE_LAYERS.values())

ZOOMS = ("auto", "region", "area", "coordinates")

#: The fields of a Setup, and params of the state, that say how a run is shown.
VIEW_PARAMS = "by_phase", "layers", "axes", "zoom", "window", "limit"

MOST_EARLIER_RUNS = 4

# Each entry is a number of steps, and the algorithm that takes over after them.
Changes = tuple[tuple[int, AlgorithmLike], ...]


def phases_of(step: Step | None) -> tuple[str, ...]:
    if step is None:
        return PHASES[-1:]
    return tuple(phase for phase in PHASES if phase != "rays" or step.uses_rays)


@dataclass(frozen=True)
class Branch:
    """A run of the page's problem, on its random numbers."""

    algorithm: AlgorithmLike
    steps: int
    changes: Changes = ()
    start: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Setup:
    """Everything that decides the picture.

    Attributes:
        problem: A key of the catalog, with its `settings`, or a Problem.
        steps: How many steps to show. It equals k until idle iterations are skipped.
        budget: If given, go on from `steps` until the next step would pass this many observations.
        phase: How far into the last of these steps to show.
        by_phase: Whether Step and Back move by one phase instead of one iteration.
        rival: A second algorithm, shown beside the first and level with it in observations.
        axes: The indices of the two variables on the map; by default the first two that vary.
        zoom: Show the whole "region", follow the "area", show all "coordinates", or choose.
        window: The visitor's own zoom: the least and greatest position across, then up.
        limit: The index of the requirement that is drawn; by default the tightest.
        earlier_runs: Those that stay as grey curves.
        ahead: How many more steps have been run than are shown.
        pending: What the controls have been changed to since the last step.
        skips_failures: Whether a failing call is recorded and passed over, or halts the run.
    """

    problem: str | Problem = "bowl"
    settings: Mapping[str, float] = field(default_factory=dict)
    algorithm: AlgorithmLike = "revised-compass"
    seed: int = 0
    crn: bool = True
    start: tuple[int, ...] | None = None
    rival: AlgorithmLike | None = None
    steps: int = 0
    budget: int | None = None
    phase: str = "select"
    by_phase: bool = False
    layers: frozenset[str] = DEFAULT_LAYERS
    axes: tuple[int, int] | None = None
    zoom: str = "auto"
    window: tuple[int, ...] | None = None
    limit: int | None = None
    changes: Changes = ()
    earlier_runs: tuple[Branch, ...] = ()
    ahead: int = 0
    pending: AlgorithmLike | None = None
    skips_failures: bool = False

    def view_params(self, region: Region) -> dict[str, Any]:
        """Its `VIEW_PARAMS`, checked against the region."""
        axes = tuple(self.axes or default_axes(region))
        if not all(0 <= axis < region.dimension for axis in axes):
            raise ValueError(f"the problem has no axes {axes}")
        return {name: getattr(self, name) for name in VIEW_PARAMS} | {"axes": axes}


def default_axes(region: Region) -> tuple[int, int]:
    """The first two variables that can vary. If only one can, both axes are that one."""
    free = [axis for axis in range(region.dimension) if region.moves[:, axis].any()] or [0]
    return free[0], free[min(1, len(free) - 1)]
