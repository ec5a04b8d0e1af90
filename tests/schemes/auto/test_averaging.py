"""Noise that arises inside a model, so that each replication has a best point of its own."""

import numpy as np
import pytest
from scipy.stats import poisson

from explorer import Problem, Search, algorithms, solve
from explorer.schemes.auto.course.situation import Situation
from explorer.schemes.auto.tuning import Tuning
from explorer.search.search import ledger_of
from tests.core.cases import region_of
from tests.schemes.auto.cases import answers, ball, box, distance_to, noisy

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

COUNTS = np.arange(100)
FOUR = dict.fromkeys("abcd", (0, 15))


def unserved(load):
    """By hour and staff, the expected Poisson demand that is left over."""
    return poisson.pmf(COUNTS, load[:, None]) @ np.maximum(COUNTS[:, None] - np.arange(41), 0)


def stocking(load):
    def simulate(x, rng):
        return sum(x) + 4 * np.maximum(rng.poisson(load) - np.array(x), 0).sum()

    return simulate


def test_it_staffs_a_day_by_the_hour_near_the_optimum():
    load = np.round(8 + 5 * np.sin(np.arange(24) * np.pi / 12), 1)
    table, hours = unserved(load), [f"h{hour}" for hour in range(24)]

    def simulate(x, rng):
        return np.maximum(rng.poisson(load) - np.array(x), 0).sum()

    problem = box(hours, 1, 30, simulate, " + ".join(hours) + " = 260")
    # Dealing out staff one at a time, where each helps most, leaves 6.026.
    assert np.median([table[range(24), x].sum() for x in answers(problem, 3000, 3)]) < 1.1 * 6.026


@pytest.mark.parametrize(
    ("variables", "constraints"),
    [
        (FOUR, ["a + 2b + c + d <= 34"]),
        (FOUR | {"e": (0, 30)}, ["a + b + c + 2d + e = 40"]),
        (FOUR, [lambda x: x.a * x.b <= 24]),
        (FOUR | {"a": range(0, 15, 2), "d": (0, 8), "e": (5, 5)}, []),
    ],
)
def test_it_ends_near_the_brute_force_optimum_of_awkward_regions(variables, constraints):
    load = np.array([4.0, 6.0, 8.0, 10.0, 5.0])[: len(variables)]
    problem, axes = Problem(stocking(load), variables, constraints), range(len(load))
    costs = np.arange(41) + 4 * unserved(load)
    least = costs[axes, np.array(list(problem.region.points()))].sum(axis=1).min()
    results = [solve(problem, 1500, seed) for seed in range(3)]
    assert np.median([costs[axes, result.x].sum() for result in results]) < 1.015 * least


def replications(search):
    return ledger_of(search).loop.archive.next_replication


def test_new_replications_beat_the_best_plan_for_the_first_few():
    load = np.linspace(8, 30, 6)
    problem, costs = box("abcdef", 0, 40, stocking(load)), np.arange(41) + 4 * unserved(load)

    gaps = [costs[range(6), x].sum() - costs.min(axis=1).sum() for x in answers(problem, 200, 3)]
    # By brute force, the mean gap of the best plan for three replications.
    demands = np.random.default_rng(0).poisson(load, (200, 3, 6))
    sampled = np.arange(41) + 4 * np.maximum(demands[..., None] - np.arange(41), 0).mean(axis=1)
    of_three = (costs[range(6), sampled.argmin(axis=2)] - costs.min(axis=1)).sum(axis=1).mean()
    assert np.median(gaps) < of_three / 2


@pytest.mark.parametrize(
    ("simulate", "is_local"),
    [
        (lambda x, rng: distance_to(*rng.normal(30, 8, 3))(x), True),
        (noisy(distance_to(30, 30, 30), 100), False),
        (noisy(distance_to(30, 30, 30), 100, correlation=0.9), False),
        (lambda x, rng: distance_to(30, 30, 30)(x) * rng.uniform(0.5, 1.5) + rng.normal(), False),
    ],
)
def test_the_opening_tells_noise_inside_a_model_from_noise_added_to_it(simulate, is_local):
    def verdict(seed):
        search = Search(box("abc", 0, 100, simulate), "auto", seed, budget=600)
        search.step(), search.step()
        return Situation(ledger_of(search).loop.state(), 600, Tuning()).sharing.is_local

    assert sum(verdict(seed) == is_local for seed in range(30)) >= 23


def test_a_run_saved_while_averaging_goes_on_as_if_undisturbed(tmp_path):
    simulate, calls = stocking(np.linspace(5, 25, 6)), []

    def interrupted(x, rng):
        calls.append(x)
        if len(calls) == 700:
            raise KeyboardInterrupt
        return simulate(x, rng)

    problem, path = box("abcdef", 0, 40, interrupted), tmp_path / "run.db"
    with pytest.raises(KeyboardInterrupt):
        solve(problem, 1000, seed=0, checkpoint=path)
    resumed, whole = solve(problem, 1000, seed=0, checkpoint=path), solve(problem, 1000, seed=0)
    assert replications(whole.search) > 50
    assert [s.sampled for s in resumed.search.history] == [s.sampled for s in whole.search.history]


def test_it_steps_on_past_the_budget_in_rounds_of_a_steady_size():
    problem = box("abcd", 0, 40, stocking(np.array([9.0, 14.0, 20.0, 6.0])))
    search = Search(problem, algorithms.preset("auto").planned_for(600), seed=0)
    search.run(600)
    assert replications(search) > 50
    steps = [search.step() for _ in range(8)]
    assert all(0 < step.spent < 400 for step in steps)


def test_corners_keep_to_two_levels_under_a_sum():
    region = region_of(dict.fromkeys("abcdef", (0, 40)), ["a + b + c + d + e + f = 120"])
    trust = ball(region, 0.2)
    found = trust.corners(10, np.random.default_rng(0))
    assert len(found) > 5
    assert not found.sum(axis=1).any()
    assert len(np.unique(np.abs(found))) <= 2
