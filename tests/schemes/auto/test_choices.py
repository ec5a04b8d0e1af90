"""Many choices, and sequences."""

import numpy as np
import pytest

from explorer import Choice, Problem, Vector, solve
from explorer.schemes.auto.lattice.grid import Grid

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

DRAW = np.random.default_rng(3)
TIMES, WEIGHTS = DRAW.uniform(1, 10, (2, 10))


def all_different(x):
    return len(set(x.order)) == len(x.order)


def completion(order):
    return WEIGHTS[list(order)] @ TIMES[list(order)].cumsum()


def test_fourteen_switches():
    gains = np.linspace(0.5, 3, 14) * (-1) ** np.arange(14)
    variables = {"on": Vector(14, Choice(False, True))}
    problem = Problem(lambda x, rng: gains @ x.on + rng.normal(), variables)
    assert list(solve(problem, 400, seed=0).x.on) == list(gains < 0)


def test_ten_three_way_choices_and_an_integer():
    costs = np.random.default_rng(0).permuted(np.tile([0, 1, 2], (10, 1)), axis=1)

    def simulate(x, rng):
        return costs[range(10), x.mode].sum() + (x.n - 7) ** 2 + rng.normal()

    x = solve(Problem(simulate, {"mode": Vector(10, Choice(0, 1, 2)), "n": (0, 20)}), 500, 0).x
    assert (list(x.mode), x.n) == (list(costs.argmin(axis=1)), 7)


@pytest.mark.parametrize("as_order", [list, np.argsort])  # The job in each place, and the reverse.
def test_ten_jobs_end_in_smiths_order(as_order):
    variables, start = {"order": Vector(10, (0, 9))}, {"order": range(10)}
    problem = Problem(
        lambda x, rng: completion(as_order(x.order)), variables, [all_different], start
    )
    assert list(as_order(solve(problem, 1000, seed=0).x.order)) == list(np.argsort(TIMES / WEIGHTS))


@pytest.mark.parametrize(("rule", "jumps"), [(all_different, 6), (lambda x: sum(x.order) < 9, 0)])
def test_only_entries_that_must_differ_are_exchanged(rule, jumps):
    problem = Problem(
        lambda x, rng: 0, {"order": Vector(4, (0, 3))}, [rule], {"order": [2, 0, 3, 1]}
    )
    grid = Grid(problem.region)
    found = np.array(grid.points(grid.jumps(np.zeros(4)))).reshape(-1, 4)
    assert len(found) == jumps
    assert ((found != [2, 0, 3, 1]).sum(axis=1) == 2).all()
