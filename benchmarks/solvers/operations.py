"""Operational models with exact means and optima, on which algorithms may be developed.

A replication is a whole day or season. Its random numbers are drawn before any decision acts, so
common ones line up. Each start is a planner's rough guess.
"""

from collections.abc import Callable, Sequence

import numpy as np

from benchmarks.solvers.exact import (
    carried_over,
    count_law,
    descend,
    excess_law,
    mean_excess,
    sampler,
)
from benchmarks.solvers.families import Instance, Rng, on_box
from explorer.core.problem import Problem


def shelves(d: int, rng: Rng) -> Instance:
    """Base stocks of products that share too small a store, over 13 weeks of skewed demand."""
    weeks = 13
    means, shapes = rng.permutation(np.geomspace(5, 70, d)), rng.uniform(2, 8, d)
    margins, holding = rng.uniform(3, 15, d), rng.uniform(0.3, 1.5, d)
    widths = np.ceil(3.5 * means).astype(int).tolist()
    laws = [count_law(mean, shape) for mean, shape in zip(means, shapes, strict=True)]
    draw, costs = sampler(laws), []
    for i, width in enumerate(widths):
        stocks = np.arange(width + 1)
        lost = mean_excess(laws[i], stocks)
        costs.append(weeks * (margins[i] * lost + holding[i] * (stocks - means[i] + lost)))

    def truth(x: Sequence[int]) -> float:
        return float(sum(cost[stock] for cost, stock in zip(costs, x, strict=True)))

    def simulate(x: Sequence[int], stream: Rng) -> float:
        left = np.array(x) - draw(stream, weeks)
        return float(np.maximum(holding * left, -margins * left).sum())

    # The costs are convex, so the best plan takes the units that save most.
    room = int(0.85 * sum(cost.argmin() for cost in costs))
    units = sorted((change, i) for i, cost in enumerate(costs) for change in np.diff(cost))
    best = np.bincount([i for _, i in units[:room]], minlength=d)
    rule = f"{' + '.join(f'x{i + 1}' for i in range(d))} <= {room}"
    start = (0.6 * means).astype(int).tolist()
    return Instance(on_box(simulate, truth, widths, start, [rule]), tuple(best.tolist()))


def echelons(d: int, rng: Rng) -> Instance:
    """Local base stocks along a serial supply chain, over 60 days. The last stage sells."""
    days, rate, leads = 60, rng.uniform(5, 9), rng.integers(1, 5, d).tolist()
    holding = np.cumprod(rng.uniform(1.25, 1.7, d))
    holding /= holding[-1]
    fine, demands = rng.uniform(6, 15), rate * np.array(leads)
    laws = [count_law(demand) for demand in demands]
    owed, widths = carried_over(laws), np.ceil(2 * demands + 25).astype(int).tolist()

    def truth(x: Sequence[int]) -> float:
        late = np.array((0, *owed(tuple(x))[1]))
        return days * float(holding @ (x - demands + np.diff(late)) + fine * late[-1])

    def simulate(x: Sequence[int], stream: Rng) -> float:
        sold = stream.poisson(rate, days + sum(leads)).cumsum()
        shipped, held = sold, np.empty((d, days))  # Units are counted from the first day on.
        for i, (stock, lead) in enumerate(zip(x, leads, strict=True)):
            received = shipped[:-lead] + stock
            shipped = np.minimum(received, sold[-len(received) :])
            np.subtract(received[-days:], shipped[-days:], out=held[i])
        return float((holding @ held + fine * (sold[-days:] - shipped)).sum())

    # Clark and Scarf's recursion gives the best echelon stocks, from the customer upward.
    below = sum(map(len, laws))
    levels = np.arange(-below, sum(widths) + 1)
    cost, stocks = (fine + holding[-1]) * np.maximum(-levels, 0), []
    for added, law in zip(np.diff(holding, prepend=0)[::-1], laws[::-1], strict=True):
        cost = np.convolve(added * levels + cost, law, "valid")
        levels = levels[len(law) - 1 :]
        least = cost.argmin()
        cost[least:] = cost[least]
        stocks.append(levels[least])
    best = -np.diff(np.minimum.accumulate(stocks[::-1]), append=0)
    start = [2 * width // 3 for width in widths]
    return Instance(on_box(simulate, truth, widths, start), tuple(best.tolist()))


def reorder(d: int, rng: Rng) -> Instance:
    """(s, S) items over 40 days, each as s and S − s − 1. If d is odd, the last has only s."""
    days, items, width, fixed = 40, (d + 1) // 2, 80, 20
    rates, setups = rng.uniform(5, 14, items), rng.uniform(25, 90, items)
    holding, fines = rng.uniform(0.5, 1.5, items), rng.uniform(5, 15, items)
    laws, costs = [count_law(rate, 3) for rate in rates], np.zeros((items, width + 1, width + 1))
    draw, sizes = sampler(laws), np.arange(width + 1)
    for i in range(items):
        law = np.pad(laws[i], (0, width))
        levels = np.arange(2 * width + 2)
        short = mean_excess(law, levels)
        daily = fines[i] * short + holding[i] * (levels - rates[i] + short)
        step = np.triu(law[abs(sizes - sizes[:, None])])
        # Row q is the law of the morning's shortfall from S, where S − s − 1 = q.
        mornings, visits = np.tile(sizes == 0, (width + 1, 1)), np.zeros((width + 1, width + 1))
        for _ in range(days):
            visits += mornings
            mornings = np.tril(mornings @ step)
            orders = 1 - mornings.sum(axis=1)
            mornings[:, 0] += orders
            costs[i] += setups[i] * orders
        for q in sizes:
            costs[i, :, q] += np.convolve(daily[1:], visits[q, : q + 1], "valid")[: width + 1]
    terms = np.transpose([setups, holding, fines]).tolist()

    def truth(x: Sequence[int]) -> float:
        return float(costs[range(items), x[::2], (*x, fixed)[1::2]].sum())

    def simulate(x: Sequence[int], stream: Rng) -> float:
        total = 0.0
        for s, q, demand, (setup, hold, fine) in zip(
            x[::2], (*x, fixed)[1::2], draw(stream, days).T.tolist(), terms, strict=True
        ):
            stock = full = s + q + 1
            for sold in demand:
                stock -= sold
                total += hold * stock if stock > 0 else -fine * stock
                if stock <= s:
                    stock, total = full, total + setup
        return total

    best = [int(v) for cost in costs for v in divmod(cost.argmin(), width + 1)][:d]
    if d % 2:
        best[-1] = int(costs[-1, :, fixed].argmin())
    return Instance(on_box(simulate, truth, [width] * d, [30] * d), tuple(best))


def backlog(d: int, rng: Rng) -> Instance:
    """Clerks in each period of one day. Work that they leave waits, and at closing is overtime."""
    pace, width = 3, 25
    loads = 28 + 16 * np.sin(np.linspace(0, 5, d) + rng.uniform(0, 6)) + rng.uniform(-5, 5, d)
    wages, waits = rng.uniform(16, 24, d), np.full(d, rng.uniform(2.5, 4))
    waits[-1] += 14
    laws = [count_law(load) for load in loads]
    waiting, draw, rates = carried_over(laws), sampler(laws), waits.tolist()

    def truth(x: Sequence[int]) -> float:
        return float(wages @ x + waits @ waiting(tuple(pace * clerks for clerks in x))[1])

    def simulate(x: Sequence[int], stream: Rng) -> float:
        queue, total = 0, float(wages @ x)
        for arrived, clerks, rate in zip(draw(stream, 1)[0].tolist(), x, rates, strict=True):
            queue = max(queue + arrived - pace * clerks, 0)
            total += rate * queue
        return total

    # Each queue is a maximum of sums over consecutive periods, so the cost is multimodular.
    best = descend(truth, (loads / pace).round().astype(int).tolist(), [width] * d, in_sums=True)
    return Instance(on_box(simulate, truth, [width] * d, [15] * d), best)


def shifts(d: int, rng: Rng) -> Instance:
    """Staff on overlapping shifts for a week. A busy day is busy in every period."""
    days, length, width, shape = 7, 3, 12, 12
    periods = np.arange(d + length - 1)
    cover = np.array([(first <= periods) & (periods < first + length) for first in range(d)], int)
    loads = 4 * rng.uniform(1.5, 7, d) @ cover * rng.uniform(0.85, 1.15, len(periods))
    wages, fine = days * rng.uniform(40, 60, d), rng.uniform(10, 16)
    served = 4 * np.arange(length * width + 1)
    lost = np.array([mean_excess(count_law(load, shape), served) for load in loads])

    def truth(x: Sequence[int]) -> float:
        return float(wages @ x + days * fine * lost[periods, x @ cover].sum())

    def simulate(x: Sequence[int], stream: Rng) -> float:
        calls = stream.poisson(stream.gamma(shape, 1 / shape, (days, 1)) * loads)
        return float(wages @ x + fine * np.maximum(calls - served[x @ cover], 0).sum())

    # Convex costs of sums over consecutive shifts are multimodular.
    best = descend(truth, [4] * d, [width] * d, in_sums=True)
    return Instance(on_box(simulate, truth, [width] * d, [8] * d), best)


def fares(d: int, rng: Rng) -> Instance:
    """Nested booking limits for the most revenue from five flights. Low fares book first."""
    flights, shape, seats = 5, 8, 30 * d
    prices = 60 * np.cumprod(rng.uniform(1 + 0.9 / d, 1 + 1.9 / d, d + 1))
    means = seats * np.append(0.7, 0.7 * rng.dirichlet([12] * d))
    laws = [count_law(mean, shape) for mean in means]
    draw, sizes, values = sampler(laws), np.arange(seats + 1), prices.tolist()

    def truth(x: Sequence[int]) -> float:
        free, revenue = (sizes == seats).astype(float), 0.0  # The law of the seats unsold.
        for price, law, limit in zip(prices, laws, (*x, seats), strict=True):
            before, kept = free @ sizes, seats - limit
            sold = np.convolve(free[kept:][::-1], law)
            free[kept:] = excess_law(sold[::-1], len(law) - 1)
            revenue += price * (before - free @ sizes)
        return flights * float(revenue)

    def simulate(x: Sequence[int], stream: Rng) -> float:
        revenue, limits = 0.0, (*x, seats)
        for demands in draw(stream, flights).tolist():
            sold = 0
            for price, demand, limit in zip(values, demands, limits, strict=True):
                taken = max(min(demand, limit - sold), 0)
                sold, revenue = sold + taken, revenue + price * taken
        return revenue

    # Backward from the top fare: protect each seat that is worth more later than this fare.
    worth, limits = np.zeros(seats), []
    for price, law in zip(prices[::-1], laws[::-1], strict=True):
        kept = int((worth > price).sum())
        worth[kept:] = price + np.convolve(worth[kept:] - price, law)[: seats - kept]
        limits.append(seats - kept)
    variables = {f"x{i + 1}": (0, seats) for i in range(d)}
    start = [seats * (d + i) // (2 * d) for i in range(d)]
    problem = Problem(simulate, variables, start=start, maximize=True, truth=truth)
    return Instance(problem, tuple(limits[:0:-1]))


FAMILIES: dict[str, Callable[[int, Rng], Instance]] = {
    family.__name__: family for family in (shelves, echelons, reorder, backlog, shifts, fares)
}
