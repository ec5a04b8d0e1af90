from math import factorial

import numpy as np
import pytest

from explorer import problems
from explorer.core.landscape import local_optima
from explorer.problems.catalog import CATALOG

TABLE_II = {(63, 11, 22): 10.24, (63, 10, 23): 10.93, (64, 10, 22): 11.09}


def sample(problem, x, count):
    return np.array([problem.simulate(x, np.random.default_rng(r)) for r in range(count)])


def test_the_formula_gives_the_papers_waits():
    docks = problems.docks()
    assert {x: round(docks.truth(x), 2) for x in TABLE_II} == TABLE_II
    assert docks.start == (65, 10, 22)
    assert round(docks.truth(docks.start), 2) == 12.64


def test_the_recursion_equals_the_textbook_erlang_c():
    def delay(arrivals, service, c):
        a = arrivals * service / 60
        top = a**c / factorial(c) / (1 - a / c)
        return top / (top + sum(a**n / factorial(n) for n in range(c))) * service / (c - a)

    docks = problems.docks()
    for x in docks.region.points(1000):
        rows = zip((52.8, 11.7, 13, 22.5), (67, 46, 92, 34), (*x, 111 - sum(x)), strict=True)
        assert docks.truth(x) == pytest.approx(sum(row[0] * delay(*row) for row in rows) / 100)


def test_stability_leaves_286_plans_and_three_local_minimisers():
    docks = problems.docks()
    assert docks.region.lower == (59, 9, 20)
    assert len(list(docks.region.points(1000))) == 286
    assert list(local_optima(docks)) == list(TABLE_II)


def test_the_simulation_has_the_reference_mean_and_spread():
    docks = problems.docks()
    best, second = sample(docks, (63, 11, 22), 2000), sample(docks, (63, 10, 23), 2000)
    assert best.mean() == pytest.approx(10.2395, abs=3 * 5.6 / 2000**0.5)
    assert best.std() == pytest.approx(5.6, rel=0.15)
    assert (best - second).std() == pytest.approx(3.2, rel=0.15)


def test_near_saturation_the_simulation_stays_far_below_the_steady_state():
    docks = problems.docks()
    assert docks.truth((59, 9, 20)) == pytest.approx(1232, abs=1)
    assert sample(docks, (59, 9, 20), 300).mean() == pytest.approx(93, rel=0.1)


@pytest.mark.parametrize("docks", [1, 2, 3, 4, 5, 8, 15, 16, 17, 63, 64, 65, 297])
@pytest.mark.parametrize("utilisation", [0.5, 0.99])
def test_the_kernel_equals_a_plain_queue(docks, utilisation):
    from explorer.problems.kernels import queue_waits

    gap, service = 2.0, 2.0 * docks * utilisation
    rng, free, now, waits = np.random.default_rng(docks), [0.0] * docks, 0.0, []
    while (now := now + rng.exponential(gap)) < 3000:
        begins = max(now, min(free))
        free[free.index(min(free))] = begins + rng.exponential(service)
        waits += [begins - now] * (now >= 1000)
    waited, trucks = queue_waits(np.random.default_rng(docks), docks, gap, service, 1000.0, 3000.0)
    assert (waited, trucks) == (pytest.approx(sum(waits), abs=1e-3), len(waits))


def test_every_plan_reads_the_same_stretch_of_the_stream():
    docks, ends = problems.docks(), set()
    for x in [(59, 9, 20), (69, 9, 20), (63, 11, 22)]:
        rng = np.random.default_rng(1)
        docks.simulate(x, rng)
        ends.add(rng.random())
    assert len(ends) == 1


@pytest.mark.parametrize(
    "settings", [{"docks": 101}, {"docks": 118}, {"pallet_arrivals": 49, "general_service": 60}]
)
def test_other_terminals_have_the_optimum_that_brute_force_finds(settings):
    model = CATALOG["docks"](**settings)
    problem = model.problem()
    assert model.optimum().x == min(problem.region.points(10_000), key=problem.truth)


def test_a_whole_load_needs_one_dock_more():
    assert problems.docks(general_arrivals=10, general_service=54).region.lower[1] == 10


def test_too_few_docks_are_refused_with_the_number_needed():
    with pytest.raises(ValueError, match=r"100 docks are too few.*need 101 \(59 pallet"):
        problems.docks(docks=100)
