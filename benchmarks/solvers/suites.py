"""The benchmark's problems, budgets and seeds."""

import zlib
from collections.abc import Callable, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from benchmarks.solvers import (
    choices,
    families,
    held_out,
    held_out_choices,
    held_out_operations,
    held_out_sequences,
    operations,
    sequences,
    terrain,
)
from benchmarks.solvers.families import Instance
from explorer.problems.catalog import CATALOG


class Suite(NamedTuple):
    instance_seed: int
    first_seed: int
    runs: int

    def seeds(self, runs: int | None = None) -> range:
        return range(self.first_seed, self.first_seed + (runs or self.runs))


# Algorithms are tuned on "develop" alone. "report" shares neither its instances nor its seeds.
SUITES = {"develop": Suite(1, 0, 5), "report": Suite(2, 10_000, 20)}

# Noise is independent between points unless the name says "shared" (correlation 0.9, or
# randomness inside the model that common random numbers cancel only in part).
GENERATED: dict[str, Callable[[np.random.Generator], Instance]] = {
    "rotated-2": partial(families.rotated, 2),
    "rotated-5-shared": partial(families.rotated, 5, correlation=0.9),
    "rotated-10-shared": partial(families.rotated, 10, shifted=True),
    "rotated-20": partial(families.rotated, 20),
    "kinked-4": partial(families.kinked, 4),
    "kinked-8-shared": partial(families.kinked, 8, correlation=0.9, worst=True),
    "wells-2": partial(families.wells, 2),
    "wells-4-shared": partial(families.wells, 4, correlation=0.9),
    "ripples-3": partial(families.ripples, 3),
    "scales-5": partial(families.scales, 5),
    "capacity-6": partial(families.capacity, 6),
    "equality-8-shared": partial(families.capacity, 8, correlation=0.9, exact=True),
    "newsvendor-12-shared": partial(families.newsvendor, 12),
    "penalty-3": partial(families.penalty, 3),
    "shortfall-4-shared": partial(families.shortfall, 4),
    "chance-3-shared": partial(families.chance, 3),
}
STANDARD = ("docks", "multimodal", "singular", "high_dimensional", "inventory", "flow_line")
PROBLEMS = (*GENERATED, *STANDARD)

# These take any number of variables and any budget, as in "bend-5/100".
SIZED: dict[str, Callable[[int, np.random.Generator], Instance]] = {
    **{name: partial(terrain.on_lattice, shape) for name, shape in terrain.SHAPES.items()},
    "chain": partial(terrain.on_lattice, terrain.chain, correlation=0.9),
    "capacity": families.capacity,
    "newsvendor": families.newsvendor,
    "rota": families.rota,
    **operations.FAMILIES,
    **choices.FAMILIES,
    **sequences.FAMILIES,
    **held_out.FAMILIES,
    **held_out_operations.FAMILIES,
    **held_out_choices.FAMILIES,
    **held_out_sequences.FAMILIES,
}


def budget(name: str) -> int:
    if "/" in name:
        return int(name.partition("/")[2])
    return 1000 if name in ("rotated-2", "kinked-4", "wells-2", "inventory") else 2000


@cache
def instance(name: str, instance_seed: int) -> Instance:
    """A problem of the benchmark. The standard ones are the same for every seed."""
    stem, sized, _ = name.partition("/")
    rng = np.random.default_rng([instance_seed, zlib.crc32(stem.encode())])
    if sized:
        family, _, d = stem.partition("-")
        return SIZED[family](int(d), rng)
    if name in GENERATED:
        return GENERATED[name](rng)
    model = CATALOG[name]()
    optimum = model.optimum()
    assert optimum is not None
    return Instance(model.problem(), optimum.x, _first_basin if name == "multimodal" else None)


def _first_basin(x: Sequence[int]) -> bool:
    return all(0 < value < 20 for value in x)
