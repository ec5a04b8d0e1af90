import numpy as np
import pytest

from benchmarks.solvers import families, suites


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
