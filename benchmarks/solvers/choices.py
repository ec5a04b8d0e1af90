"""Problems of many choices, on which algorithms may be developed. Each option equals its place."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from benchmarks.solvers.exact import count_law, least_on_chain, mean_excess, sampler
from benchmarks.solvers.families import Instance, Rng
from explorer import Choice, Problem, Vector
from explorer.problems.correlated import standard_noise


def options(d: int, rng: Rng, *, ways: int, tied: bool = False, each: Any = None) -> Instance:
    """Each option has a cost. Tied, so has each pair of options that are next in a hidden order.

    Every option in use adds noise that common random numbers share. A like amount, of correlation
    0.5, comes on top.
    """
    stakes = rng.permutation(np.geomspace(0.5, 5, d))
    own = stakes[:, None] * rng.permuted(np.tile(np.linspace(0, 1, ways), (d, 1)), axis=1)
    ties, order = tied * rng.normal(0, 1, (d - 1, ways, ways)), rng.permutation(d)
    places = np.arange(d)

    def cost(picks: np.ndarray) -> float:
        chain = picks[order]
        return float(own[places, picks].sum() + ties[places[:-1], chain[:-1], chain[1:]].sum())

    def simulate(x: Any, stream: Rng) -> float:
        picks = np.array(x.pick, dtype=int)
        shared = stream.normal(0, 0.5, (d, ways))[places, picks].sum()
        return cost(picks) + shared + 0.5 * d**0.5 * standard_noise(x.pick, stream, 0.5)

    each = each or (Choice(False, True) if ways == 2 else Choice(*range(ways)))
    problem = Problem(
        simulate, {"pick": Vector(d, each)}, truth=lambda x: cost(np.array(x.pick, dtype=int))
    )
    best = np.array(least_on_chain(own[order], ties))[order.argsort()]
    return Instance(problem, tuple(best.tolist()))


def machines(d: int, rng: Rng) -> Instance:
    """Each of d // 2 lines has one of three kinds of machine, and a number of them, for a week."""
    lines, days, width = d // 2, 5, 30
    paces = rng.permuted(np.tile([2, 3, 5], (lines, 1)), axis=1)
    rents, fines = paces * rng.uniform(0.7, 1.4, (lines, 3)), rng.uniform(3, 6, lines)
    laws = [count_law(mean, 10) for mean in rng.uniform(15, 40, lines)]
    draw, counts, places = sampler(laws), np.arange(width + 1), np.arange(lines)
    lost = np.array([mean_excess(laws[i], paces[i, :, None] * counts) for i in places])
    costs = days * (rents[:, :, None] * counts + fines[:, None, None] * lost)

    def truth(x: Any) -> float:
        return float(costs[places, x.kind, x.number].sum())

    def simulate(x: Any, stream: Rng) -> float:
        short = np.maximum(draw(stream, days) - paces[places, x.kind] * x.number, 0)
        return float(days * rents[places, x.kind] @ x.number + (short @ fines).sum())

    variables = {"kind": Vector(lines, Choice(0, 1, 2)), "number": Vector(lines, (0, width))}
    best: Sequence[np.ndarray] = divmod(costs.reshape(lines, -1).argmin(axis=1), width + 1)
    return Instance(Problem(simulate, variables, truth=truth), tuple(np.concatenate(best).tolist()))


FAMILIES: dict[str, Callable[[int, Rng], Instance]] = {
    "switches": partial(options, ways=2),
    "tied_switches": partial(options, ways=2, tied=True),
    "bits": partial(options, ways=2, tied=True, each=(0, 1)),
    "modes": partial(options, ways=4),
    "tied_modes": partial(options, ways=3, tied=True),
    "machines": machines,
}
