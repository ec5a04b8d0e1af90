"""The operational models, choices and sequences. A failure shows only a held-out family's name."""

from itertools import permutations, product

import numpy as np
import pytest

from benchmarks.solvers import (
    choices,
    exact,
    held_out_choices,
    held_out_operations,
    held_out_sequences,
    operations,
    sequences,
    suites,
)

OPERATIONS = [*operations.FAMILIES, *held_out_operations.FAMILIES]
CHOICES = [*choices.FAMILIES, *held_out_choices.FAMILIES]
SEQUENCES = [*sequences.FAMILIES, *held_out_sequences.FAMILIES]


def build(family, d):
    return suites.instance(f"{family}-{d}/100", 3)


@pytest.mark.parametrize("family", OPERATIONS + CHOICES + SEQUENCES)
def test_simulated_means_agree_with_the_truth(family):
    instance, runs = build(family, 5), 300
    problem, rng = instance.problem, np.random.default_rng(0)
    for x in (problem.region.start, problem.region.point(instance.best)):
        values = np.array([problem.simulate(x, rng) for _ in range(runs)])
        assert abs(values.mean() - problem.truth(x)) <= 3.5 * values.std() / runs**0.5


@pytest.mark.parametrize("family", OPERATIONS)
def test_a_replication_takes_the_same_random_numbers_at_every_point(family):
    instance, streams = build(family, 5), [np.random.default_rng(0) for _ in range(2)]
    for x, stream in zip((instance.best, instance.problem.start), streams, strict=True):
        instance.problem.simulate(x, stream)
    assert streams[0].random() == streams[1].random()


@pytest.mark.parametrize("family", OPERATIONS)
def test_brute_force_finds_no_better_plan(family):
    small, larger = build(family, 2), build(family, 4)
    points = np.array(small.problem.region.points())
    if len(points) > 1000:  # Every point near the optimum, and a lattice over the rest.
        points = points[(abs(points - small.best) <= 5).all(axis=1) | (points % 9 == 0).all(axis=1)]
    assert min(map(small.gap, points.tolist())) == 0
    cube = product(*([v - 1, v, v + 1] for v in larger.best))
    assert min(larger.gap(x) for x in cube if x in larger.problem.region) == 0


@pytest.mark.parametrize("family", CHOICES)
def test_brute_force_finds_no_better_choices(family):
    is_mixed = len(build(family, 2).problem.region.choice_axes) == 1
    instance = build(family, 2 if is_mixed else 5)
    assert min(map(instance.gap, instance.problem.region.points())) == 0


@pytest.mark.parametrize("family", SEQUENCES)
def test_brute_force_finds_no_better_sequence(family):
    instance = build(family, 5)
    assert min(map(instance.gap, permutations(range(5)))) == 0
    assert (0, 0, 1, 2, 3) not in instance.problem.region


def test_descent_takes_a_step_that_no_run_of_neighbours_can():
    def cost(x):
        return 10 * abs(x[0] - x[2]) + 10 * abs(x[1] - 2) + abs(x[0] - 7)

    assert exact.descend(cost, (1, 2, 1), (9, 9, 9)) == (7, 2, 7)
