"""How the time and memory of `solve` grow with ten times the budget, on a near-free simulator.

python -m benchmarks.scale [--algorithm auto] [--variables 3] [--budget 100000] [--checkpoint]
"""

import argparse
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from explorer import Problem, Search, solve


def bowl(x: Any, rng: np.random.Generator) -> float:
    # Points read different draws, so that common random numbers leave some noise.
    return sum([(value - 7) ** 2 for value in x]) + 3 * rng.normal(size=16)[hash(x) % 16]


def peak_megabytes() -> float:
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def measure(options: argparse.Namespace, budget: int) -> dict[str, float]:
    problem = Problem(bowl, {f"x{i}": (0, 40) for i in range(options.variables)})
    solve(problem, 300, 0, options.algorithm)  # Imports are no part of the growth.
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "run.db") if options.checkpoint else None
        before, began = peak_megabytes(), time.process_time()
        result = solve(problem, budget, 0, options.algorithm, checkpoint=path)
        figures = {
            "calls": result.observations,
            "CPU seconds": time.process_time() - began,
            "added memory, MB": peak_megabytes() - before,
        }
        if path:
            began = time.process_time()
            Search.load(path)
            figures["seconds to load"] = time.process_time() - began
            figures["file, MB"] = path.stat().st_size / 1e6
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--algorithm", default="auto")
    parser.add_argument("--variables", type=int, default=3)
    parser.add_argument("--budget", type=int, default=100_000, help="the smaller of the two")
    parser.add_argument("--checkpoint", action="store_true")
    options = parser.parse_args()
    columns = []
    for budget in (options.budget, 10 * options.budget):
        # A process each, since the peak of memory never falls.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            columns.append(pool.submit(measure, options, budget).result())
    print(f"{options.algorithm}, {options.variables} variables (target: about 10x at most)")
    for name, small in columns[0].items():
        large, digits = columns[1][name], 0 if name == "calls" else 2
        ratio = f"{large / small:.1f}x" if small else ""
        print(f"{name:<18}{small:>12,.{digits}f}{large:>12,.{digits}f}{ratio:>8}")


if __name__ == "__main__":
    main()
