"""Operational models that are kept out of tuning: neither read nor run them while tuning."""

from collections.abc import Callable, Sequence
from math import inf

import numpy as np
from scipy.special import ndtr

from benchmarks.solvers.exact import (
    carried_over,
    count_law,
    descend,
    excess_law,
    least_on_chain,
    mean_excess,
    mean_of,
    sampler,
)
from benchmarks.solvers.families import Instance, Rng, on_box
from explorer.core.problem import Problem


def clinic(d: int, rng: Rng) -> Instance:
    """Minutes between the appointments of one session, with lognormal visits and no-shows."""
    width, medians, spreads = 60, rng.uniform(10, 28, d + 1), rng.uniform(0.25, 0.5, d + 1)
    laws = []
    for median, spread in zip(medians, spreads, strict=True):
        ladder = 0.1 + 0.9 * ndtr(np.log((np.arange(90) + 0.5) / median) / spread)
        laws.append(np.diff(ladder, prepend=0, append=1))
    session, rates = int(1.15 * medians.sum()), [*rng.uniform(0.7, 1.5, d).tolist(), 3.0]
    waits, draw = carried_over(laws), sampler(laws)

    def truth(x: Sequence[int]) -> float:
        last = session - sum(x)  # The wait after it is overtime.
        return float(np.dot(rates, waits((*x, last))[1])) if last >= 0 else inf

    def simulate(x: Sequence[int], stream: Rng) -> float:
        wait, total, slots = 0, 0.0, (*x, session - sum(x))
        for visit, slot, rate in zip(draw(stream, 1)[0].tolist(), slots, rates, strict=True):
            wait = max(wait + visit - slot, 0)
            total += rate * wait
        return total

    # The cost is L♮-convex in the appointment times.
    best = descend(truth, (1.15 * medians[:-1]).astype(int).tolist(), [width] * d, in_sums=True)
    rule = f"{' + '.join(f'x{i + 1}' for i in range(d))} <= {session}"
    return Instance(on_box(simulate, truth, [width] * d, [12] * d, [rule]), best)


def kits(d: int, rng: Rng) -> Instance:
    """Planned lead times of the parts of ten assemblies. Each waits for its latest part."""
    orders, means = 10, rng.permutation(np.geomspace(8, 55, d))
    laws = [count_law(mean, rng.uniform(5, 15)) for mean in means]
    holding, widths = rng.uniform(0.5, 3, d), np.ceil(3.5 * means).astype(int).tolist()
    late = holding.sum() * rng.uniform(2.5, 4)  # The fine, and the holding of the other parts.
    draw, longest = sampler(laws), max(map(len, laws))
    arrived = np.array([np.pad(law, (0, 2 * longest - len(law))).cumsum() for law in laws])

    def truth(x: Sequence[int]) -> float:
        ready = np.prod([row[v : v + longest] for row, v in zip(arrived, x, strict=True)], axis=0)
        return orders * float(holding @ (x - means) + late * (1 - ready).sum())

    def simulate(x: Sequence[int], stream: Rng) -> float:
        early = np.array(x) - draw(stream, orders)
        return float((early @ holding - late * early.min(axis=1, initial=0)).sum())

    # A maximum of differences is L♮-convex.
    best = descend(truth, (1.7 * means).astype(int).tolist(), widths)
    return Instance(on_box(simulate, truth, widths, means.astype(int).tolist()), best)


def depot(d: int, rng: Rng) -> Instance:
    """Base stocks of a depot and the shops that it serves in order of asking, over 30 days."""
    days, supply, transit, rate = 30, 7, 2, 2.5 * d
    shares, fines = rng.dirichlet([5] * (d - 1)), rng.uniform(6, 20, d - 1)
    holding, widths = rng.uniform(0.3, 0.6), [int(1.8 * rate * supply)] + [40] * (d - 1)
    asked, coming = count_law(rate * supply), count_law(rate * transit)
    size, stocks = len(asked) + len(coming), np.arange(widths[0] + 1)
    owed = [np.convolve(excess_law(asked, stock), coming) for stock in stocks]
    # Each unit that the shops are owed is one shop's with the chance of its share.
    left = np.arange(-size, 41)
    given, rows = np.maximum(left, -fines[:, None] * left), []
    for _ in range(size):
        rows.append(given[:, -41:])
        given = given[:, 1:] - shares[:, None] * np.diff(given)
    costs = np.tensordot([np.pad(law, (0, size - len(law))) for law in owed], rows, 1)
    own = holding * (stocks - rate * supply + mean_excess(asked, stocks))
    shops, borders = np.arange(d - 1), shares.cumsum()[:-1]

    def truth(x: Sequence[int]) -> float:
        return days * float(own[x[0]] + costs[x[0], shops, x[1:]].sum())

    def simulate(x: Sequence[int], stream: Rng) -> float:
        sold = stream.poisson(rate, supply + days + transit).cumsum()
        buyers = borders.searchsorted(stream.random(sold[-1] + 1))
        each = (buyers == shops[:, None]).cumsum(axis=1)
        received = sold[:days] + x[0]
        shipped = np.minimum(received, sold[supply : supply + days])
        net = (each[:, shipped] - each[:, sold[-days:]]).T + x[1:]
        return float(holding * (received - shipped).sum() + np.maximum(net, -fines * net).sum())

    first = int((own + costs.min(axis=2).sum(axis=1)).argmin())  # Given it, the shops separate.
    best = (first, *costs[first].argmin(axis=1).tolist())
    return Instance(on_box(simulate, truth, widths, [2 * w // 3 for w in widths]), best)


def fleet(d: int, rng: Rng) -> Instance:
    """Rental cars by class, for the most profit in a week. A customer may go up one class."""
    days, means = 7, np.geomspace(30, 4, d) * rng.uniform(0.7, 1.3, d)
    prices = 40 * np.cumprod(rng.uniform(1.15, 1.3, d))
    upkeep, widths = prices * rng.uniform(0.42, 0.5, d), np.ceil(3 * means).astype(int).tolist()
    laws = [count_law(mean, rng.uniform(3, 8)) for mean in means]
    draw, sizes = sampler(laws), [np.arange(width + 1) for width in widths]
    own = [
        prices[i] * (means[i] - mean_excess(laws[i], sizes[i])) - upkeep[i] * sizes[i]
        for i in range(d)
    ]
    below = [np.append(0, np.pad(law, (0, 2 * max(widths))).cumsum()) for law in laws]
    ties = []
    for i in range(d - 1):  # The k-th upgrade needs k customers too many, and k cars to spare.
        k = sizes[i + 1][1:]
        wanted = 1 - below[i][sizes[i][:, None] + k]
        spare = below[i + 1][np.maximum(sizes[i + 1][:, None] - k + 1, 0)]
        ties.append(prices[i] * wanted @ spare.T)

    def truth(x: Sequence[int]) -> float:
        upgrades = sum(tie[x[i], x[i + 1]] for i, tie in enumerate(ties))
        return days * float(sum(row[v] for row, v in zip(own, x, strict=True)) + upgrades)

    def simulate(x: Sequence[int], stream: Rng) -> float:
        cars, demands = np.array(x), draw(stream, days)
        rented = np.minimum(demands, cars)
        rented[:, :-1] += np.minimum((demands - rented)[:, :-1], (cars - rented)[:, 1:])
        return float((rented @ prices).sum() - days * upkeep @ cars)

    best = least_on_chain([-row for row in own], [-tie for tie in ties])
    variables = {f"x{i + 1}": (0, width) for i, width in enumerate(widths)}
    start = (1.6 * means).astype(int).tolist()
    return Instance(Problem(simulate, variables, start=start, maximize=True, truth=truth), best)


def overhauls(d: int, rng: Rng) -> Instance:
    """The age at which each machine's part is replaced, unless it fails first, over a year."""
    year, least, most = 365, 12, 140
    planned = rng.uniform(1, 3, d)
    failed, ages = planned * rng.uniform(4, 10, d), np.arange(most + 1)
    scales, shapes = rng.uniform(45, 130, (d, 1)), rng.uniform(2.2, 4, (d, 1))
    alive = np.exp(-((np.maximum(ages - least + 1, 0) / scales) ** shapes))
    laws = -np.diff(alive, prepend=1, append=0)  # The last entry is a life beyond any plan.
    draw, costs = sampler(list(laws)), np.zeros((d, most + 1))
    for i in range(d):
        # Row x is the law of a cycle's length under the plan x, and then what that length costs.
        fails, lasts = np.tril(np.tile(laws[i, :-1], (most + 1, 1)))[least:], np.diag(alive[i])
        cycles, spent = fails + lasts[least:], failed[i] * fails + planned[i] * lasts[least:]
        renewals, backward = np.zeros((len(cycles), most + year + 1)), cycles[:, :0:-1].copy()
        renewals[:, most] = 1
        for day in range(1, year + 1):
            renewals[:, most + day] = np.einsum("ij,ij->i", backward, renewals[:, day : most + day])
        costs[i, least:] = (spent * renewals.cumsum(axis=1)[:, most + year - ages]).sum(axis=1)

    def truth(x: Sequence[int]) -> float:
        return float(costs[range(d), x].sum())

    def simulate(x: Sequence[int], stream: Rng) -> float:
        lives, plan = draw(stream, year // least), np.array(x)
        within = np.minimum(lives, plan).cumsum(axis=0) <= year
        return float(np.where(lives <= plan, failed, planned)[within].sum())

    variables = {f"x{i + 1}": (least, most) for i in range(d)}
    best = least + costs[:, least:].argmin(axis=1)
    return Instance(Problem(simulate, variables, start=[90] * d, truth=truth), tuple(best.tolist()))


def tanks(d: int, rng: Rng) -> Instance:
    """The level to fill a tank to on each day, as price and demand vary. What is left is kept."""
    width, holding, fine = 200, 0.8, rng.uniform(9, 14)
    prices, means = rng.uniform(2.7, 3.3, d).tolist(), rng.uniform(20, 70, d)
    laws = [count_law(mean, 6) for mean in means]
    draw, levels = sampler(laws), np.arange(width + 1)
    lost = [mean_excess(law, levels) for law in laws]
    daily = [fine * lost[t] + holding * (levels - means[t] + lost[t]) for t in range(d)]

    def truth(x: Sequence[int]) -> float:
        left, total = np.ones(1), 0.0
        for t, level in enumerate(x):
            filled = np.append(np.zeros(level), excess_law(left, level))
            total += prices[t] * (mean_of(filled) - mean_of(left))
            total += filled @ daily[t][: len(filled)]
            left = excess_law(np.convolve(filled, laws[t][::-1]), len(laws[t]) - 1)
        return float(total)

    def simulate(x: Sequence[int], stream: Rng) -> float:
        left, total = 0, 0.0
        for level, price, demand in zip(x, prices, draw(stream, 1)[0].tolist(), strict=True):
            filled = max(left, level)
            total += price * (filled - left) + fine * max(demand - filled, 0)
            left = max(filled - demand, 0)
            total += holding * left
        return total

    # The cost to go is convex, so the best of all policies fills to a level each day.
    later, best = np.zeros(width + 1), []
    for t in reversed(range(d)):
        padded = np.pad(later, (len(laws[t]) - 1, 0), "edge")
        cost = prices[t] * levels + daily[t] + np.convolve(padded, laws[t], "valid")
        best.append(int(cost.argmin()))
        later = cost[np.maximum(levels, best[-1])] - prices[t] * levels
    return Instance(on_box(simulate, truth, [width] * d, [130] * d), tuple(reversed(best)))


FAMILIES: dict[str, Callable[[int, Rng], Instance]] = {
    family.__name__: family for family in (clinic, kits, depot, fleet, overhauls, tanks)
}
