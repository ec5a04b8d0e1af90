"""Sequences that are kept out of tuning: neither read nor run them while tuning."""

import numpy as np
from scipy.special import gammaincc

from benchmarks.solvers.families import Rng
from benchmarks.solvers.sequences import Ordering, both_encodings, least_order


def promises(n: int, rng: Rng) -> Ordering:
    """Weighted tardiness on one machine. Durations are gamma with one scale, so their sums are."""
    shapes, weights = rng.uniform(2, 10, n), rng.uniform(1, 5, n)
    due = shapes.sum() * rng.uniform(0.15, 0.8, n)

    def tardiness(shape: np.ndarray, date: np.ndarray) -> np.ndarray:
        return shape * gammaincc(shape + 1, date) - date * gammaincc(shape, date)

    def truth(order: np.ndarray) -> float:
        return weights[order] @ tardiness(shapes[order].cumsum(), due[order])

    def simulate(order: np.ndarray, stream: Rng) -> float:
        return weights[order] @ np.maximum(stream.gamma(shapes)[order].cumsum() - due[order], 0)

    done = (np.arange(2**n)[:, None] >> np.arange(n) & 1) @ shapes
    costs = weights * tardiness(done[:, None] + shapes, due)
    return Ordering(simulate, truth, least_order(n, costs.__getitem__, costs[0]))


def gates(n: int, rng: Rng) -> Ordering:
    """The order of inspections for 40 units, each of which leaves at the first that it fails."""
    units, prices, risks = 40, rng.uniform(1, 10, n), rng.uniform(0.02, 0.25, n)

    def cost(order: np.ndarray, passes: np.ndarray) -> float:
        reached = passes[:, order[:-1]].cumprod(axis=1).mean(axis=0)
        return units * (prices[order[0]] + reached @ prices[order[1:]])

    return Ordering(
        lambda order, stream: cost(order, stream.random((units, n)) > risks),
        lambda order: cost(order, 1 - risks[None]),
        (prices / risks).argsort(),
    )


FAMILIES = both_encodings(promises, gates)
