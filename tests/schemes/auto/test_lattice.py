from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import minimize

from explorer.schemes.auto.course.quadratic import PENALTY, Quadratics
from explorer.schemes.auto.lattice.grid import Grid
from explorer.schemes.auto.lattice.reduction import nearest_plane, reduced
from explorer.schemes.auto.lattice.rounding import snap
from tests.core.cases import region_of
from tests.schemes.auto.cases import ball, box


@pytest.mark.parametrize(
    "constraint",
    ["a + 2b + 3c <= 20", "2a + 3b + 5c = 60", "a < b < c", lambda x: x.a * x.b <= 20 - x.c],
)
def test_snapped_points_are_feasible_and_feasible_points_stay(constraint):
    region = box("abc", 0, 20, lambda x, rng: 0, constraint).region
    grid, rng = Grid(region), np.random.default_rng(0)
    snapped = snap(grid, rng.normal(size=(100, 3)) * 20, np.zeros(3), rng)
    drawn = ball(region, 1).lattice_points(rng.normal(size=(100, grid.rank)), rng)
    assert all(x in region for x in grid.points(np.vstack([snapped, drawn, grid.fill(rng, 50)])))
    feasible = grid.offsets(region.points())
    assert (snap(grid, feasible, np.zeros(3), rng) == feasible).all(axis=1).mean() > 0.95


def test_a_reduced_basis_rounds_nearly_as_well_as_brute_force_in_a_narrow_valley():
    rng = np.random.default_rng(0)
    measure = np.array([[1], [6], [200]]) * np.linalg.qr(rng.normal(size=(3, 3)))[0]
    basis = reduced(measure, np.eye(3))
    assert (basis == np.rint(basis)).all()
    assert abs(np.linalg.det(basis)) == pytest.approx(1)
    turn, triangle = np.linalg.qr(measure @ basis)
    targets = rng.uniform(-1, 1, (40, 3))
    every = np.array(list(product(range(-12, 13), repeat=3)))

    def misses(points, targets):
        return (((points - targets) @ measure.T) ** 2).sum(axis=1)

    least = np.mean([misses(every, target).min() for target in targets])
    found = nearest_plane(triangle, targets @ measure.T @ turn) @ basis.T
    assert (
        misses(found, targets).mean() < 1.3 * least < misses(np.rint(targets), targets).mean() / 20
    )


def test_the_trust_step_solves_the_quadratic_program():
    region = region_of(dict.fromkeys("abc", (-4, 9)), ["a + b + c <= 5", "a - b <= 2"], (0, 0, 0))
    trust, rng = ball(region, 0.3), np.random.default_rng(0)
    walls = {"type": "ineq", "fun": lambda u: trust.grid.wall_limits - trust.grid.walls @ u}
    for _ in range(20):
        root = rng.normal(size=(3, 3))
        slopes, bends = rng.normal(size=(2, 3)) * [[10], [1]], np.zeros((2, 3, 3))
        bends[0] = root @ root.T + np.eye(3)
        both = Quadratics(
            SimpleNamespace(trust=trust), np.zeros(3), np.array([0, -0.5]), slopes, bends
        )

        def value(u, output, both=both):
            return both.at(trust.whiten(u))[0][output]

        limit = {"type": "ineq", "fun": lambda u: -value(u, 1) - 0.2}
        expected = minimize(value, np.zeros(3), args=(0,), constraints=[walls, limit], tol=1e-10)
        step, price = both.step(100, np.zeros(3), np.zeros(1), np.array([0.2]))
        assert trust.axes @ step == pytest.approx(expected.x, abs=0.08)
        assert price[0] == pytest.approx(min(expected.multipliers[-1], PENALTY), rel=0.05, abs=0.1)
