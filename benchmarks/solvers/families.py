"""Generated problems whose optimum is known exactly. Each takes a dimension and a generator."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from math import ceil, erfc, exp, pi, prod, sqrt

import numpy as np
from scipy.stats import poisson

from explorer.core.problem import Problem
from explorer.problems.correlated import standard_noise

Point = tuple[int, ...]
Truth = Callable[[Sequence[int]], float]
Rng = np.random.Generator


@dataclass(frozen=True)
class Instance:
    problem: Problem
    best: Point
    in_best_basin: Callable[[Sequence[int]], bool] | None = None

    def gap(self, x: Sequence[int]) -> float:
        """How much worse x truly is than the optimum. Both are positions on the lattice."""
        truth, point = self.problem.truth, self.problem.region.point
        assert truth is not None
        gap = truth(point(tuple(x))) - truth(point(self.best))
        return round(-gap if self.problem.maximize else gap, 10) + 0.0  # Ties are exactly 0.


def rotated(d: int, rng: Rng, *, correlation: float = 0, shifted: bool = False) -> Instance:
    """A rotated quadratic of condition number 100. Shifted noise moves its bottom instead."""
    best, start = best_and_start(rng, [100] * d)
    axes = np.geomspace(0.1, 1, d)[:, None] * rotation(d, rng)
    shift = 3.0 if shifted else 0.0
    shift_cost = shift**2 * float((axes**2).sum())

    def truth(x: Sequence[int]) -> float:
        return float(np.square(axes @ np.subtract(x, best)).sum()) + shift_cost

    def simulate_shifted(x: Sequence[int], stream: Rng) -> float:
        return float(np.square(axes @ (np.subtract(x, best) - stream.normal(0, shift, d))).sum())

    simulate = simulate_shifted if shifted else noisy(truth, lambda g: 5 + 0.05 * g, correlation)
    return Instance(on_box(simulate, truth, [100] * d, start), best)


def kinked(d: int, rng: Rng, *, correlation: float = 0, worst: bool = False) -> Instance:
    """The sum, or the worst, of lopsided absolute values along rotated axes."""
    best, start = best_and_start(rng, [60] * d)
    axes = rotation(d, rng)
    over, under = rng.uniform(0.5, 4, (2, d))

    def truth(x: Sequence[int]) -> float:
        z = axes @ np.subtract(x, best)
        costs = np.maximum(over * z, -under * z)
        return float(costs.max() if worst else costs.sum())

    simulate = noisy(truth, lambda g: 5.0, correlation)
    return Instance(on_box(simulate, truth, [60] * d, start), best)


def wells(d: int, rng: Rng, *, correlation: float = 0) -> Instance:
    """Ten scattered elliptic wells; the deepest is no wider than the others."""
    centres: list[np.ndarray] = []
    while len(centres) < 10:
        centre = rng.integers(5, 96, d)
        if all(np.linalg.norm(centre - other) >= 18 for other in centres):
            centres.append(centre)
    places = np.array(centres)
    depths = np.append(10, rng.uniform(5, 8.5, 9))
    axes = np.array([rotation(d, rng) / rng.uniform(3.5 * d, 7 * d, (d, 1)) for _ in centres])

    def pulls(x: Sequence[int]) -> np.ndarray:
        z = np.einsum("kij,kj->ki", axes, np.subtract(x, places))
        return depths * np.exp(-0.5 * np.square(z).sum(axis=1))

    def truth(x: Sequence[int]) -> float:
        return -float(pulls(x).max())

    draws = (rng.integers(0, 101, d).tolist() for _ in range(1000))
    start = next(x for x in draws if pulls(x).argmax() != 0)
    problem = on_box(noisy(truth, lambda g: 1.0, correlation), truth, [100] * d, start)
    return Instance(problem, tuple(places[0].tolist()), lambda x: bool(pulls(x).argmax() == 0))


def ripples(d: int, rng: Rng, *, correlation: float = 0) -> Instance:
    """Rastrigin's function: a grid of basins in one broad funnel."""
    best, start = best_and_start(rng, [80] * d)
    periods = rng.integers(8, 13, d)

    def truth(x: Sequence[int]) -> float:
        z = np.subtract(x, best) / periods
        return float((z**2 + 4 * (1 - np.cos(2 * pi * z))).sum())

    problem = on_box(noisy(truth, lambda g: 2.0, correlation), truth, [80] * d, start)
    return Instance(problem, best, lambda x: bool((abs(np.subtract(x, best)) <= periods / 2).all()))


def scales(d: int, rng: Rng, *, correlation: float = 0) -> Instance:
    """A smooth, lopsided, coupled bowl whose variables range over 10 to 100,000 values."""
    widths = rng.permutation(np.geomspace(10, 100_000, d).round().astype(int)).tolist()
    best, start = best_and_start(rng, widths)
    axes = np.geomspace(1.5, 5, d)[:, None] * rotation(d, rng) / widths

    def truth(x: Sequence[int]) -> float:
        z = axes @ np.subtract(x, best)
        return 50 * float((np.expm1(z) - z).sum())

    return Instance(on_box(noisy(truth, lambda g: 3.0, correlation), truth, widths, start), best)


def capacity(d: int, rng: Rng, *, correlation: float = 0, exact: bool = False) -> Instance:
    """Congestion costs that fall as each station grows, under a budget (spent exactly, or not)."""
    weights = np.exp(rng.uniform(np.log(20), np.log(600), d)).tolist()
    powers = rng.uniform(0.6, 1.2, d).tolist()
    prices = [1] * d if exact else rng.integers(1, 5, d).tolist()

    def cost(i: int, size: int) -> float:
        return weights[i] / (1 + size) ** powers[i]

    def truth(x: Sequence[int]) -> float:
        return sum(cost(i, size) for i, size in enumerate(x))

    simulate = noisy(truth, lambda g: 0.05 * g, correlation)
    return budgeted(simulate, truth, cost, prices, 15 * sum(prices), 15 if exact else 8, exact)


def newsvendor(d: int, rng: Rng) -> Instance:
    """Products with normal demand share too small a store. All the noise is in the demand."""
    means = rng.uniform(10, 45, d)
    spreads = means * rng.uniform(0.15, 0.35, d)
    short, spare = rng.uniform(3, 12, d), rng.uniform(0.5, 2, d)

    def cost(i: int, stock: int) -> float:
        z = (stock - means[i]) / spreads[i]
        lost = spreads[i] * (exp(-z * z / 2) / sqrt(2 * pi) - z * erfc(z / sqrt(2)) / 2)
        return float((short[i] + spare[i]) * lost + spare[i] * (stock - means[i]))

    def truth(x: Sequence[int]) -> float:
        return sum(cost(i, stock) for i, stock in enumerate(x))

    def simulate(x: Sequence[int], stream: Rng) -> float:
        left = np.subtract(x, stream.normal(means, spreads))
        return float(np.maximum(spare * left, -short * left).sum())

    return budgeted(simulate, truth, cost, [1] * d, int(0.9 * means.sum()), 8, exact=False)


def penalty(d: int, rng: Rng) -> Instance:
    """Linear costs, and a huge penalty for breaking a constraint that is not linear."""
    prices, needed = rng.uniform(0.5, 2, d), rng.uniform(12, 25, d).prod()

    def truth(x: Sequence[int]) -> float:
        return float(prices @ x + 1e6 * (prod(x) < needed))

    plans = ((*some, ceil(needed / prod(some))) for some in product(range(1, 61), repeat=d - 1))
    best = min((plan for plan in plans if plan[-1] <= 60), key=truth)
    return Instance(on_box(noisy(truth, lambda g: 2.0, 0), truth, [60] * d, [50] * d), best)


def shortfall(d: int, rng: Rng) -> Instance:
    """Capacities that are cheap to hold and dear to run out of, which near the optimum is rare."""
    means, sds = rng.uniform(12, 40, d), rng.uniform(2, 6, d)
    prices, fines = rng.uniform(0.05, 0.2, d), rng.uniform(10, 30, d)

    def cost(i: int, size: int) -> float:
        return prices[i] * size + fines[i] * erfc((size - means[i]) / sds[i] / sqrt(2)) / 2

    def truth(x: Sequence[int]) -> float:
        return float(sum(cost(i, size) for i, size in enumerate(x)))

    def simulate(x: Sequence[int], stream: Rng) -> float:
        return float(prices @ x + fines @ (stream.normal(means, sds) > x))

    best = tuple(int(np.argmin([cost(i, size) for size in range(71)])) for i in range(d))
    return Instance(on_box(simulate, truth, [70] * d, [60] * d), best)


def chance(d: int, rng: Rng) -> Instance:
    """A yes-or-no failure. Under common random numbers most points tie in most replications."""
    best, start = best_and_start(rng, [40] * d)

    def truth(x: Sequence[int]) -> float:
        return 0.6 - 0.55 * exp(-np.square(np.subtract(x, best)).sum() / (150 * d))

    def simulate(x: Sequence[int], stream: Rng) -> float:
        return float(stream.random() < truth(x))

    return Instance(on_box(simulate, truth, [40] * d, start), best)


def rota(d: int, rng: Rng) -> Instance:
    """Staff by the hour, 260 to a day of 24, to leave the least Poisson demand unserved."""
    load = np.round(8 + 5 * np.sin(np.arange(d) * 2 * pi / d), 1)
    counts, total = np.arange(100), 260 * d // 24
    short = np.maximum(counts - np.arange(31)[:, None], 0)
    unserved = poisson.pmf(counts, load[:, None]) @ short.T

    def truth(x: Sequence[int]) -> float:
        return float(unserved[np.arange(d), list(x)].sum())

    def simulate(x: Sequence[int], stream: Rng) -> float:
        return float(np.maximum(stream.poisson(load) - np.array(x), 0).sum())

    best = [1] * d
    for _ in range(total - d):  # Each hour's cost is convex, so dealing by marginal gain is exact.
        best[np.argmax([unserved[i, n] - unserved[i, n + 1] for i, n in enumerate(best)])] += 1
    variables = {f"x{i + 1}": (1, 30) for i in range(d)}
    rule = f"{' + '.join(variables)} == {total}"
    return Instance(Problem(simulate, variables, [rule], truth=truth), tuple(best))


def budgeted(
    simulate: Callable[..., float],
    truth: Truth,
    cost: Callable[[int, int], float],
    prices: list[int],
    total: int,
    start: int,
    exact: bool,
) -> Instance:
    """A separable cost under one budget, whose optimum dynamic programming finds exactly."""
    d, width = len(prices), 60
    least, sizes = np.append(0, np.full(total, np.inf)), []  # the least cost for each sum spent
    for i, price in enumerate(prices):
        ways = np.full((width + 1, total + 1), np.inf)
        for size in range(min(width, total // price) + 1):
            ways[size, price * size :] = least[: total + 1 - price * size] + cost(i, size)
        least = ways.min(axis=0)
        sizes.append(ways.argmin(axis=0))
    spent, best = total if exact else int(least.argmin()), ()
    for price, chosen in zip(prices[::-1], sizes[::-1], strict=True):
        best = (int(chosen[spent]), *best)
        spent -= price * best[0]
    spend = " + ".join(f"{price}*x{i + 1}" for i, price in enumerate(prices))
    rule = f"{spend} {'==' if exact else '<='} {total}"
    return Instance(on_box(simulate, truth, [width] * d, [start] * d, [rule]), best)


def on_box(
    simulate: Callable[..., float],
    truth: Truth,
    widths: Sequence[int],
    start: Sequence[int],
    constraints: Sequence[str] = (),
) -> Problem:
    variables = {f"x{i + 1}": (0, width) for i, width in enumerate(widths)}
    return Problem(simulate, variables, constraints=constraints, start=tuple(start), truth=truth)


def noisy(truth: Truth, sd: Callable[[float], float], correlation: float) -> Callable[..., float]:
    def simulate(x: Sequence[int], stream: Rng) -> float:
        value = truth(x)
        return value + sd(value) * standard_noise(x, stream, correlation)

    return simulate


def best_and_start(rng: Rng, widths: Sequence[int]) -> tuple[Point, Point]:
    """An optimum anywhere but at the walls, and a start a third of each range away from it."""
    best = tuple(int(rng.integers(w // 10, w - w // 10 + 1)) for w in widths)
    choices = (
        [v for v in (b - w // 3, b + w // 3) if 0 <= v <= w]
        for b, w in zip(best, widths, strict=True)
    )
    return best, tuple(int(rng.choice(values)) for values in choices)


def rotation(d: int, rng: Rng) -> np.ndarray:
    q, r = np.linalg.qr(rng.standard_normal((d, d)))
    return q * np.sign(np.diag(r))
