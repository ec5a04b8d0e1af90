"""Exact means and optima of operational models. A law is the chances of 0, 1, 2…"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from itertools import product

import numpy as np
from scipy.stats import nbinom, poisson

from benchmarks.solvers.families import Point, Rng, Truth

NEGLIGIBLE = 1e-16


def count_law(mean: float, shape: float | None = None) -> np.ndarray:
    """A Poisson count, or with `shape` a negative binomial one, whose rate is a gamma variate."""
    if shape is None:
        return trimmed(poisson.pmf(np.arange(3 * mean + 60), mean))
    counts = np.arange(mean * (3 + 50 / shape) + 60)
    return trimmed(nbinom.pmf(counts, shape, shape / (shape + mean)))


def sampler(laws: Sequence[np.ndarray]) -> Callable[[Rng, int], np.ndarray]:
    """Draws rows with one count from each law. Inversion is quicker than NumPy's own samplers."""
    places, firsts = np.arange(len(laws)), np.cumsum([0, *map(len, laws[:-1])])
    ladder = np.concatenate([i + law.cumsum() / law.cumsum()[-1] for i, law in enumerate(laws)])

    def draw(stream: Rng, rows: int) -> np.ndarray:
        return ladder.searchsorted(stream.random((rows, len(laws))) + places, "right") - firsts

    return draw


def trimmed(law: np.ndarray) -> np.ndarray:
    return law[: np.flatnonzero(law > NEGLIGIBLE)[-1] + 1]


def mean_of(law: np.ndarray) -> float:
    return float(law @ np.arange(len(law)))


def excess_law(law: np.ndarray, level: int) -> np.ndarray:
    """The law of max(X − level, 0)."""
    return np.concatenate([[law[: level + 1].sum()], law[level + 1 :]])


def mean_excess(law: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """E max(X − level, 0) at each of the levels, which may be negative."""
    above = np.append(law[::-1].cumsum()[:-1].cumsum()[::-1], 0)
    return above[np.clip(levels, 0, len(law) - 1)] + np.maximum(-levels, 0)


def carried_over(loads: Sequence[np.ndarray]) -> Callable[[Point], tuple[np.ndarray, tuple]]:
    """Lindley's recursion: each period adds an independent load and works off its capacity.

    The result maps capacities to the law of what is left at the end, and each period's mean of it.
    """

    @lru_cache(maxsize=1024)  # Neighbouring plans begin alike.
    def left(capacities: Point) -> tuple[np.ndarray, tuple]:
        if not capacities:
            return np.ones(1), ()
        law, means = left(capacities[:-1])
        law = trimmed(excess_law(np.convolve(law, loads[len(means)]), capacities[-1]))
        return law, (*means, mean_of(law))

    return left


def descend(
    cost: Truth, start: Sequence[int], widths: Sequence[int], *, in_sums: bool = False
) -> Point:
    """The minimum over a box of an L♮-convex cost, or of one that is so in the running sums of x.

    Such a cost is least where it helps neither to raise nor to lower any subset by one (Murota's
    optimality criterion). The 2^d subsets are tried only when no run of neighbours helps.
    """
    d, cost = len(start), cache(cost)
    subsets = np.array(list(product((0, 1), repeat=d))[1:])
    steps = np.diff(subsets, prepend=0)
    moves = steps if in_sums else subsets
    runs = moves[(steps == 1).sum(axis=1) == 1]
    x = tuple(start)
    for tried in (4 * runs, runs, moves):
        while True:
            near = np.vstack([x + tried, x - tried])
            near = near[((near >= 0) & (near <= widths)).all(axis=1)]
            best = min([x, *map(tuple, near.tolist())], key=cost)
            if best == x:
                break
            x = best
    return x


def least_on_chain(own: Sequence[np.ndarray], ties: Sequence[np.ndarray]) -> Point:
    """The x with the least sum of own[i][x[i]] and ties[i][x[i], x[i + 1]]."""
    total, choices = own[0], []
    for cost, tie in zip(own[1:], ties, strict=True):
        ways = total[:, None] + tie
        total = ways.min(axis=0) + cost
        choices.append(ways.argmin(axis=0))
    x = [int(total.argmin())]
    for choice in reversed(choices):
        x.append(int(choice[x[-1]]))
    return tuple(reversed(x))
