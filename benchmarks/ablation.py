"""What each part of "auto" earns: its gap without that part, over its gap with it.

Run `python -m benchmarks.ablation`. Each seed has its own instance of the generated problems, and
none is an instance of the solver benchmark's report.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from itertools import product
from math import inf
from typing import Any

import numpy as np

from benchmarks.solvers import suites
from benchmarks.solvers.report import smallest_miss, table
from explorer import algorithms, solve

FIRST_INSTANCE = 100
DESCENTS = ("stiff-5/100", "bend-5/100", "lopsided-5/100")
OPERATIONS = ("shelves-8/200", "backlog-10/200", "shifts-7/200")

#: Each part, the constants that switch it off, and the problems that it is for.
WITHOUT: dict[str, tuple[dict[str, Any], tuple[str, ...]]] = {
    "the learnt metric": ({"learns_metric": False}, DESCENTS),
    "small batches": ({"rounds": 6}, DESCENTS),
    "the power of the warp": ({"warps": False}, ("oblique-5/100", "terraces-5/100")),
    "the reduced lattice": ({"reduces_lattice": False}, ("stiff-5/100", "crease-5/100")),
    "the choice of informative points": ({"weighs_points": False}, DESCENTS),
    "the survey": ({"survey_calls": inf}, ("wells-2", "wells-4-shared")),
    "restarts": ({"most_restarts": 0}, ("crags-3/2000", "crags-5/2000")),
    "a trust region kept wide under noise": (
        {"signal_to_noise": 0},
        ("rotated-2", "scales-5"),
    ),
    "the failure classifier": ({"avoids_failures": False}, ("penalty-3",)),
    "new replications": ({"takes_new_blocks": False}, OPERATIONS),
    "the kernel of sums": ({"sums_variables": False}, OPERATIONS),
    "corners": ({"offers_corners": False}, OPERATIONS),
    "more replications for ties": ({"tied_share": inf}, ("chance-3-shared",)),
    "more replications when stuck": ({"patience": inf}, ("shortfall-4-shared",)),
}


def tuned(**changes: Any) -> algorithms.Algorithm:
    """The preset "auto" with these constants changed."""
    changed = replace(algorithms.ModelGuided.tuning, **changes)

    class TunedSampling(algorithms.ModelGuided):
        tuning = changed

    class TunedChoice(algorithms.ModelChoice):
        tuning = changed

    return algorithms.preset("auto").copy(sampling=TunedSampling(), selection=TunedChoice())


def gap(job: tuple[str | None, str, int]) -> float:
    part, name, seed = job
    instance = suites.instance(name, FIRST_INSTANCE + seed)
    algorithm = tuned(**WITHOUT[part][0]) if part else "auto"
    return instance.gap(solve(instance.problem, suites.budget(name), seed, algorithm).x)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=4)
    parser.add_argument("--workers", type=int, default=None)
    parser.add_argument("--problems", nargs="+", help="instead of those that each part is for")
    parser.add_argument("--part", default="", help="only the parts with this in their names")
    options = parser.parse_args()
    cases = {
        part: list(product(options.problems or names, range(options.seeds)))
        for part, (_, names) in WITHOUT.items()
        if options.part in part
    }
    jobs = list({(own, *case): 0 for part in cases for case in cases[part] for own in (None, part)})
    with ProcessPoolExecutor(options.workers) as pool:
        gaps = dict(zip(jobs, pool.map(gap, jobs), strict=True))
    rows = []
    for part, own in cases.items():
        # The solver benchmark's floor, which keeps the ratio of two zero gaps finite.
        floors = [smallest_miss(suites.instance(n, FIRST_INSTANCE + seed)) / 2 for n, seed in own]
        without, whole = (np.array([gaps[key, *case] for case in own]) for key in (part, None))
        changes = np.log((without + floors) / (whole + floors))
        error = changes.std(ddof=1) / np.sqrt(len(own)) if len(own) > 1 else np.nan
        low, mean, high = np.exp(changes.mean() + np.array([-error, 0, error]))
        names = ", ".join(dict(own))
        rows.append([part, f"{mean:.2f} ({low:.2f} to {high:.2f})", names])
    print(table(["Without", "Gap ratio (± a standard error)", "On"], rows))


if __name__ == "__main__":
    main()
