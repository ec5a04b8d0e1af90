import numpy as np
import pytest

from benchmarks.solvers import families, held_out, suites, terrain
from benchmarks.solvers.settings import SETTINGS


@pytest.mark.parametrize(
    ("family", "options"),
    [
        (families.rotated, {"shifted": True}),
        (families.kinked, {}),
        (families.kinked, {"worst": True}),
        (families.wells, {}),
        (families.ripples, {}),
        (families.capacity, {}),
        (families.capacity, {"exact": True}),
        (families.newsvendor, {}),
        (families.penalty, {}),
        (families.shortfall, {}),
        (families.chance, {}),
    ],
)
def test_brute_force_finds_the_stated_optimum(family, options):
    instance = family(3 if options.get("exact") else 2, np.random.default_rng(4), **options)
    problem = instance.problem
    assert min(problem.region.points(20_000), key=problem.truth) == instance.best
    if instance.in_best_basin:
        assert instance.in_best_basin(instance.best)
        assert not instance.in_best_basin(problem.start)


@pytest.mark.parametrize("name", suites.GENERATED)
def test_a_generated_problem_is_unbiased_and_least_at_its_optimum(name):
    instance, rng = suites.instance(name, 1), np.random.default_rng(0)
    problem = instance.problem
    values = np.array([problem.simulate(instance.best, rng) for _ in range(500)])
    assert abs(values.mean() - problem.truth(instance.best)) < 3.5 * values.std() / 500**0.5
    assert min(map(instance.gap, problem.region.neighbours(instance.best))) > 0
    assert suites.instance(name, 2).best != instance.best


@pytest.mark.parametrize("name", ["capacity-6", "newsvendor-12-shared"])
def test_the_capacity_is_used_up(name):
    instance = suites.instance(name, suites.SUITES["report"].instance_seed)
    ((prices, total),) = instance.problem.region.inequalities
    assert total - min(prices) < np.dot(prices, instance.best) <= total


@pytest.mark.parametrize("family", [*terrain.SHAPES, "capacity", "newsvendor", *held_out.FAMILIES])
def test_a_sized_family_is_unbiased_and_least_at_its_optimum(family):
    instance, rng = suites.instance(f"{family}-2/100", 3), np.random.default_rng(0)
    problem = instance.problem
    others = [*problem.region.points(20_000)[::13], *problem.region.neighbours(instance.best)]
    assert min(instance.gap(x) for x in others if x != instance.best) > 0
    values = np.array([problem.simulate(problem.start, rng) for _ in range(400)])
    assert abs(values.mean() - problem.truth(problem.start)) < 3.5 * values.std() / 400**0.5


def test_no_exchange_of_staff_improves_the_rota():
    instance = suites.instance("rota-24/3000", 1)
    assert instance.problem.truth(instance.best) == pytest.approx(6.026, abs=5e-4)
    assert min(map(instance.gap, instance.problem.region.neighbours(instance.best))) >= 0


def test_no_family_is_both_developed_on_and_held_out():
    developed, held_out = (
        {name.partition("-")[0] for setting in SETTINGS.values() for name in setting[part]}
        for part in (0, 1)
    )
    assert developed | held_out == set(suites.SIZED)
    assert not developed & held_out
