"""Choices that are kept out of tuning: neither read nor run them while tuning."""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from benchmarks.solvers.exact import count_law, least_on_chain, mean_excess, sampler
from benchmarks.solvers.families import Instance, Rng
from explorer import Choice, Problem, Vector
from explorer.problems.correlated import standard_noise


def sites(d: int, rng: Rng) -> Instance:
    """Which sites along a road to open. Each town goes to the nearest, or to one at either end."""
    road = np.concatenate([[0], np.sort(rng.uniform(0, 10 * d, d)), [10 * d]])
    towns, means, rents = rng.uniform(0, 10 * d, 2 * d), rng.uniform(1, 6, 2 * d), np.zeros(d + 2)
    rents[1:-1] = rng.uniform(60, 180, d)
    order, miles = rng.permutation(d), abs(road[:, None] - towns)

    def cost(x: Any, demands: np.ndarray) -> float:
        used = np.concatenate([[True], np.array(x.open)[order], [True]])
        return float(rents @ used + miles[used].min(axis=0) @ demands)

    def simulate(x: Any, stream: Rng) -> float:
        demands = means * stream.gamma(2, 1 / 2, 2 * d)
        return cost(x, demands) + 20 * standard_noise(x.open, stream, 0)

    plans: list[tuple[float, tuple[int, ...]]] = [(0.0, ())]  # The best that ends at each site.
    for j in range(1, d + 2):
        between = (towns >= road[:j, None]) & (towns < road[j])
        legs = (np.minimum(miles[:j], miles[j]) * between) @ means + rents[j]
        plans.append(min((plans[i][0] + legs[i], (*plans[i][1], j - 1)) for i in range(j)))
    best = tuple(int(site in plans[-1][1]) for site in order.argsort())
    variables = {"open": Vector(d, Choice(False, True))}
    return Instance(Problem(simulate, variables, truth=lambda x: cost(x, means)), best)


def features(d: int, rng: Rng) -> Instance:
    """Yes-or-no features that interact within hidden groups of three, for the most sales."""
    groups = np.array_split(rng.permutation(d), -(-d // 3))
    lifts, best = rng.choice([-1, 1], d) * rng.uniform(0.01, 0.06, d), np.zeros(d, dtype=int)
    codes, tables = np.zeros((len(groups), d), dtype=int), np.zeros((len(groups), 8))
    for i, group in enumerate(groups):
        plans = np.array(list(product((0, 1), repeat=len(group))))
        codes[i, group] = 2 ** np.arange(len(group))[::-1]
        tables[i, : len(plans)] = plans @ lifts[group] + rng.normal(0, 0.02, len(plans))
        best[group] = plans[tables[i, : len(plans)].argmax()]

    def truth(x: Any) -> float:
        return 100 * float(np.exp(tables[range(len(groups)), codes @ x.on].sum()))

    def simulate(x: Any, stream: Rng) -> float:
        return truth(x) * np.exp(0.2 * standard_noise(x.on, stream, 0.8) - 0.02)

    problem = Problem(simulate, {"on": Vector(d, Choice(False, True))}, maximize=True, truth=truth)
    return Instance(problem, tuple(best.tolist()))


def suppliers(d: int, rng: Rng) -> Instance:
    """One of three to six suppliers for each part. The cheap ones more often deliver late."""
    ways, places = rng.integers(3, 7, d), np.arange(d)
    risks, volumes = rng.uniform(0.02, 0.3, (d, 6)), rng.uniform(5, 30, d)
    prices = rng.uniform(1, 1.5, (d, 6)) - 0.5 * risks
    costs = volumes[:, None] * (prices + risks)

    def simulate(x: Any, stream: Rng) -> float:
        late = stream.random((4, d, 6))[:, places, x] < risks[places, x]
        return float(volumes @ (prices[places, x] + late.mean(axis=0)))

    variables = {f"x{i + 1}": Choice(*range(n)) for i, n in enumerate(ways)}
    problem = Problem(simulate, variables, truth=lambda x: float(costs[places, x].sum()))
    return Instance(problem, tuple(int(costs[i, :n].argmin()) for i, n in enumerate(ways)))


def carriers(d: int, rng: Rng) -> Instance:
    """One of four carriers for each leg of a route, with a random delay at each change."""
    hours, places = rng.uniform(4, 12, (d, 4)), np.arange(d)
    changes = rng.uniform(1, 4, (d - 1, 1, 1)) * (1 - np.eye(4))

    def time(x: Any, legs: Any, waits: Any) -> float:
        waiting = waits * changes[places[:-1], x.by[:-1], x.by[1:]]
        return float((legs * hours)[places, x.by].sum() + waiting.sum())

    def simulate(x: Any, stream: Rng) -> float:
        return time(x, stream.gamma(16, 1 / 16, (d, 4)), stream.exponential(1, d - 1))

    problem = Problem(simulate, {"by": Vector(d, Choice(*range(4)))}, truth=lambda x: time(x, 1, 1))
    return Instance(problem, least_on_chain(hours, changes))


def ranges(d: int, rng: Rng) -> Instance:
    """Whether to stock each of d // 2 products, and how many. The number counts only if so."""
    n, weeks, width = d // 2, 4, 60
    laws = [count_law(mean, 5) for mean in rng.uniform(10, 35, n)]
    draw, stocks, prices = sampler(laws), np.arange(width + 1), rng.uniform(2, 4, n)
    lost = np.array([mean_excess(law, stocks) for law in laws])
    gains = weeks * (prices[:, None] * (lost[:, :1] - lost) - stocks)
    fees = gains.max(axis=1) * rng.permutation(np.linspace(0.3, 1.4, n))

    def truth(x: Any) -> float:
        return float((gains[range(n), x.stock] - fees) @ x.listed)

    def simulate(x: Any, stream: Rng) -> float:
        sold = np.minimum(draw(stream, weeks), x.stock).sum(axis=0)
        return float((prices * sold - weeks * np.array(x.stock) - fees) @ x.listed)

    variables = {"listed": Vector(n, Choice(False, True)), "stock": Vector(n, (0, width))}
    best = np.concatenate([gains.max(axis=1) > fees, gains.argmax(axis=1)])
    return Instance(Problem(simulate, variables, maximize=True, truth=truth), tuple(best.tolist()))


FAMILIES: dict[str, Callable[[int, Rng], Instance]] = {
    family.__name__: family for family in (sites, features, suppliers, carriers, ranges)
}
