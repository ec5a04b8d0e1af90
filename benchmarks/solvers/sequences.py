"""Problems of putting jobs in order, on which algorithms may be developed.

Each comes in two encodings: the job at each position, and ("placed") the position of each job.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from benchmarks.solvers.families import Instance, Rng
from explorer import Problem, Vector


class Ordering(NamedTuple):
    """A model whose decision is an array of the jobs, first to last."""

    simulate: Callable[[np.ndarray, Rng], float]
    truth: Callable[[np.ndarray], float]
    best: Sequence[int] | np.ndarray


Model = Callable[[int, Rng], Ordering]


def jobs(n: int, rng: Rng) -> Ordering:
    """Weighted completion time on one machine, with gamma durations. Smith's order is best."""
    means, weights = rng.uniform(2, 20, n), rng.uniform(1, 10, n)

    def simulate(order: np.ndarray, stream: Rng) -> float:
        return weights[order] @ (means * stream.gamma(4, 1 / 4, n))[order].cumsum()

    return Ordering(
        simulate, lambda order: weights[order] @ means[order].cumsum(), (means / weights).argsort()
    )


def changeovers(n: int, rng: Rng) -> Ordering:
    """The sum of random set-up times, each of which depends on the job before."""
    settings = rng.uniform(0, 30, (n, 2))
    means = np.linalg.norm(settings - settings[:, None], axis=2) + rng.uniform(1, 6, (n, n))

    def simulate(order: np.ndarray, stream: Rng) -> float:
        return means[order[:-1], order[1:]] @ stream.gamma(4, 1 / 4, n)[order[1:]]

    best = least_order(n, lambda done: means)
    return Ordering(simulate, lambda order: means[order[:-1], order[1:]].sum(), best)


def least_order(n: int, step: Callable[[int], np.ndarray], first: Any = 0) -> list[int]:
    """Held and Karp's recursion. `step(done)[i, j]` is the cost of j after i, given a bit mask."""
    every = np.arange(n)
    bits, costs, before = 1 << every, np.full((2**n, n), np.inf), np.zeros((2**n, n), dtype=int)
    costs[bits, every] = first
    for done in range(1, 2**n - 1):
        ways, free = costs[done, :, None] + step(done), every[(done & bits) == 0]
        costs[done | bits[free], free] = ways.min(axis=0)[free]
        before[done | bits[free], free] = ways.argmin(axis=0)[free]
    done, order = 2**n - 1, [int(costs[-1].argmin())]
    while len(order) < n:
        order.append(int(before[done, order[-1]]))
        done ^= 1 << order[-2]
    return order[::-1]


def all_different(x: Any) -> bool:
    return len(set(x.order)) == len(x.order)


def encoded(model: Model, n: int, rng: Rng, *, placed: bool) -> Instance:
    ordering = model(n, rng)
    turn: Callable[[Any], np.ndarray] = np.argsort if placed else np.array  # Its own inverse.
    problem = Problem(
        lambda x, stream: float(ordering.simulate(turn(x.order), stream)),
        {"order": Vector(n, (0, n - 1))},
        [all_different],
        start={"order": tuple(range(n))},
        truth=lambda x: float(ordering.truth(turn(x.order))),
    )
    return Instance(problem, tuple(turn(ordering.best).tolist()))


def both_encodings(*models: Model) -> dict[str, Callable[[int, Rng], Instance]]:
    return {
        model.__name__ + "_placed" * placed: partial(encoded, model, placed=placed)
        for model in models
        for placed in (False, True)
    }


FAMILIES = both_encodings(jobs, changeovers)
