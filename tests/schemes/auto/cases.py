import numpy as np

from benchmarks.ablation import tuned
from explorer import Problem, solve
from explorer.problems.correlated import standard_noise
from explorer.schemes.auto.lattice.grid import Grid
from explorer.schemes.auto.lattice.trust_region import Ellipsoid, TrustRegion
from explorer.schemes.auto.tuning import Tuning


def noisy(truth, sd=1.0, correlation=0.0):
    return lambda x, rng: truth(x) + sd * standard_noise(x, rng, correlation)


def distance_to(*target):
    return lambda x: sum((a - b) ** 2 for a, b in zip(x, target, strict=True))


def box(names, low, high, simulate, *constraints, **more):
    return Problem(simulate, dict.fromkeys(names, (low, high)), constraints, **more)


def ball(region, radius):
    grid = Grid(region)
    return TrustRegion(grid, Ellipsoid.round(grid, np.zeros(region.dimension), radius), Tuning())


def answers(problem, budget, seeds, **without):
    algorithm = tuned(**without) if without else "auto"
    return [solve(problem, budget, seed, algorithm).x for seed in range(seeds)]
