"""Small random regions, and the paper's definitions spelled out by brute force."""

from fractions import Fraction
from itertools import product

import numpy as np

from explorer import Problem


def silent(x, rng):
    return 0.0


def region_of(variables, constraints=(), start=None):
    return Problem(silent, variables, constraints, start).region


def random_case(seed):
    """(region, all its points, walls as (row, limit), best, sampled); small, so ties abound."""
    rng = np.random.default_rng(seed)
    dimension = 1 + seed % 5
    side = (12, 8, 5, 4, 3)[dimension - 1]
    names = "abcde"[:dimension]
    best = tuple(rng.integers(0, side + 1, dimension).tolist())
    walls = []
    for _ in range(rng.integers(0, 3)):
        row = rng.integers(-2, 4, dimension).tolist()
        walls.append((row, int(np.dot(row, best) + rng.integers(3, 7))))
    texts = [" + ".join(map("{}*{}".format, row, names)) + f" <= {limit}" for row, limit in walls]
    region = region_of(dict.fromkeys(names, (0, side)), texts, best)
    for unit in np.eye(dimension, dtype=int):
        walls += [(unit.tolist(), side), ((-unit).tolist(), 0)]
    points = [
        x
        for x in product(range(side + 1), repeat=dimension)
        if all(dot(row, x) <= limit for row, limit in walls)
    ]
    chosen = rng.choice(len(points), rng.integers(1, 14))
    sampled = list(dict.fromkeys([best, *(points[i] for i in chosen)]))
    return region, points, walls, region.point(best), tuple(map(region.point, sampled))


def dot(u, v):
    return sum(a * b for a, b in zip(u, v, strict=True))


def squared_distance(x, y):
    return sum((a - b) ** 2 for a, b in zip(x, y, strict=True))


def closest_to_best(x, best, sampled):
    return all(squared_distance(x, best) <= squared_distance(x, y) for y in sampled)


def boundary_by_definition(best, sampled, walls):
    """Walk each axis to the edge of the continuous area; keep whoever is equally far from it."""
    found = {best}
    for axis, sign in product(range(len(best)), (1, -1)):
        times = [
            Fraction(limit - dot(row, best), sign * row[axis])
            for row, limit in walls
            if sign * row[axis] > 0
        ]
        ahead = [y for y in sampled if sign * (y[axis] - best[axis]) > 0]
        times += [Fraction(squared_distance(y, best), 2 * abs(y[axis] - best[axis])) for y in ahead]
        end = list(best)
        end[axis] += sign * min(times)
        found |= {y for y in sampled if squared_distance(end, y) == squared_distance(end, best)}
    return found
