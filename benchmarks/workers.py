"""Time `solve` on a model that computes for 50 ms, serially and on two workers.

python -m benchmarks.workers [--budget 600] [--algorithm auto]
"""

import argparse
import time
from typing import Any

import numpy as np

from explorer import Problem, solve

SECONDS_PER_CALL = 0.05


def busy_model(x: Any, rng: np.random.Generator) -> float:
    # Spending processor time, not sleeping, so that two workers need two cores.
    end = time.thread_time() + SECONDS_PER_CALL
    while time.thread_time() < end:
        sum(range(1000))
    return (x.a - 7) ** 2 + abs(x.b - 3) + x.c + rng.normal(size=8)[sum(x) % 8]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budget", type=int, default=600)
    parser.add_argument("--algorithm", default="auto")
    options = parser.parse_args()
    problem = Problem(busy_model, dict.fromkeys("abc", (0, 40)))
    solve(problem, 7, 0, options.algorithm)  # Imports what the first timed run would have to.
    seconds, results = [], []
    for workers in (1, 2):
        began = time.perf_counter()
        results.append(solve(problem, options.budget, 0, options.algorithm, workers=workers))
        seconds.append(time.perf_counter() - began)
    if results[0] != results[1]:
        raise SystemExit(f"The results differ:\n{results[0]}\n{results[1]}")
    print(f"{options.algorithm}, {options.budget:,} calls of 50 ms; equal results")
    print(f"Serial       {seconds[0]:6.2f} s")
    print(f"Two workers  {seconds[1]:6.2f} s  {seconds[0] / seconds[1]:.2f}x (target: 1.8)")
    print("The second figure includes starting the workers.")


if __name__ == "__main__":
    main()
