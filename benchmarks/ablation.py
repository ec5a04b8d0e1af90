"""What each part of "auto" earns: its gap without that part, over its gap with it.

Run `python -m benchmarks.ablation`. Each seed has its own instance of the generated problems, and
none is an instance of the solver benchmark's report.
"""

import argparse
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import replace
from itertools import product
from typing import Any
from unittest.mock import patch

import numpy as np

from benchmarks.solvers import suites
from benchmarks.solvers.report import smallest_miss, table
from explorer import solve
from explorer.schemes.auto import cliffs, design, grid, phases, refine, scheme, surrogate

FIRST_INSTANCE = 100
_evidence_of = surrogate.Evidence.of
_choose = design.Contest.choose
_fit_nearby = refine.fit_nearby


def _unpaired(*arguments: Any) -> surrogate.Evidence:
    return replace(_evidence_of(*arguments), crn=False)


def _as_drawn(self: design.Contest, level: int, *rest: Any) -> tuple[list[int], float]:
    chosen, worth = _choose(self, level, *rest)
    below = np.flatnonzero(self._joint.sizes[: self._offered] < level).tolist()
    return below[: len(chosen)], worth


@contextmanager
def _single_moves() -> Iterator[None]:
    grid.grid_of.cache_clear()
    with patch.multiple(grid, _MOST_PAIRED_MOVES=0, _MOST_EXCHANGES=0):
        yield
    grid.grid_of.cache_clear()


@contextmanager
def _no_cliffs() -> Iterator[None]:
    with patch.object(cliffs, "_JUMP", 1e30), patch.object(surrogate, "_OUTLIER", np.inf):
        yield


WITHOUT: dict[str, Callable[[], AbstractContextManager[Any]]] = {
    "nothing": nullcontext,
    "the survey of basins": lambda: patch.object(phases, "_MOST_RANK_FOR_SURVEY", 0),
    "the cloud's adapted shape": lambda: patch.object(refine, "_ADAPTATION", 0),
    "a cloud kept wide under noise": lambda: patch.object(refine, "_SIGNAL_TO_NOISE", 0),
    "growing sample sizes (5 throughout)": lambda: patch.object(
        refine.Refinement,
        "_next_effort",
        lambda self, batch, left: (max(5, self._track.level), batch),
    ),
    "the model of shared noise": lambda: patch.object(surrogate.Evidence, "of", _unpaired),
    "the choice of informative points": lambda: patch.object(design.Contest, "choose", _as_drawn),
    "diagonal and exchange moves": _single_moves,
    "the model's final choice": lambda: patch.object(
        scheme.ModelChoice, "select", lambda self, state: state.best
    ),
    "logarithms on plateaus": lambda: patch.object(
        refine, "fit_nearby", lambda *arguments: _fit_nearby(*arguments[:-1], False)
    ),
    "care at cliffs": _no_cliffs,
    "more replications for ties": lambda: patch.object(
        surrogate.Evidence, "is_tied", lambda self, level: False
    ),
    "more replications when stuck": lambda: patch.object(phases, "_PATIENCE", np.inf),
}


def gap(job: tuple[str, str, int]) -> float:
    part, name, seed = job
    instance = suites.instance(name, FIRST_INSTANCE + seed)
    with WITHOUT[part]():
        return instance.gap(solve(instance.problem, suites.budget(name), seed=seed).x)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--workers", type=int, default=None)
    parser.add_argument("--problems", nargs="+", choices=suites.PROBLEMS, default=suites.PROBLEMS)
    parser.add_argument("--part", default="", help="only the parts with this in their names")
    options = parser.parse_args()
    names, seeds = options.problems, range(options.seeds)
    parts = [part for part in WITHOUT if part == "nothing" or options.part in part]
    with ProcessPoolExecutor(options.workers) as pool:
        gaps = np.array(list(pool.map(gap, product(parts, names, seeds))))
    gaps = gaps.reshape(len(parts), len(names), len(seeds))
    # The solver benchmark's floor, which keeps the ratio of two zero gaps finite.
    misses = [smallest_miss(suites.instance(name, FIRST_INSTANCE)) for name in names]
    logs = np.log(gaps.mean(axis=2) + np.array(misses) / (2 * len(seeds)))
    rows = []
    for part, changes in zip(parts[1:], logs[1:] - logs[0], strict=True):
        error = changes.std(ddof=1) / np.sqrt(len(names)) if len(names) > 1 else np.nan
        low, mean, high = np.exp(changes.mean() + np.array([-error, 0, error]))
        worst = f"{names[changes.argmax()]} ×{np.exp(changes.max()):.1f}"
        rows.append([part, f"{mean:.2f} ({low:.2f} to {high:.2f})", worst])
    print(table(["Without", "Gap ratio (± a standard error)", "Largest loss"], rows))


if __name__ == "__main__":
    main()
