"""What "auto" returns on ground whose optimum is known."""

import numpy as np
import pytest
from scipy.special import ndtr

from explorer import Choice, Problem, Search, Steps, solve
from explorer.schemes.auto.course.answer import checked
from explorer.schemes.auto.course.situation import Situation
from explorer.schemes.auto.tuning import Tuning
from explorer.search.evaluation.streams import Request
from explorer.search.search import ledger_of
from tests.schemes.auto.cases import answers, box, distance_to, noisy

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


@pytest.mark.parametrize(
    ("variables", "constraints", "target", "sd"),
    [
        ({"a": (0, 1)}, [], (1,), 0.3),
        ({"a": range(10, 1001, 10), "b": (3, 3), "c": range(1, 11, 4)}, [], (333, 0, 6), 0),
        (dict.fromkeys("ab", (0, 40)), ["2a + 3b <= 60"], (30, 25), 0.3),
        (dict.fromkeys("abc", (0, 30)), ["2a + 3b + 5c = 60"], (1, 17, 2), 0.3),
        (dict.fromkeys("abcdef", (1, 5)), ["a + b + c + d + e + f = 10"], (4, 0, 0, 2, 1, 0), 0),
        (dict.fromkeys("abc", (0, 20)), ["a <= b <= c"], (16, 10, 7), 0),
        (dict.fromkeys("ab", (0, 60)), ["0 <= 3a - 5b <= 1"], (52, 31), 0.3),
    ],
)
def test_it_finds_the_brute_force_optimum_of_awkward_regions(variables, constraints, target, sd):
    truth = distance_to(*target)
    problem = Problem(noisy(truth, sd), variables, constraints)
    assert truth(solve(problem, 500, seed=0).x) == min(map(truth, problem.region.points()))


@pytest.mark.parametrize(
    ("bounds", "target"), [((None, None), (40_000, -700)), ((-(10**9), 10**9), (123_456_789, 7))]
)
def test_it_reaches_distant_optima(bounds, target):
    assert solve(box("ab", *bounds, noisy(distance_to(*target), 0.3)), 600, seed=0).x == target


def test_a_hundred_calls_descend_a_narrow_valley_that_follows_no_axis():
    def truth(x):
        a, b, c = np.subtract(x, (31, 72, 45))
        return 1e4 * (a + 0.7 * b - 0.4 * c) ** 2 + 100 * (a - b - 0.3 * c) ** 2 + (a + 2 * c) ** 2

    # The best of a thousand random points is about 10,000 high.
    problem = box("abc", 0, 100, lambda x, rng: noisy(truth, 1 + truth(x) / 10)(x, rng))
    assert max(map(truth, answers(problem, 100, 1))) < 500


def test_it_pools_neighbouring_observations_where_single_ones_cannot_tell():
    # A step from the optimum costs 0.05 against noise of 3: telling that by replication alone
    # would take 14,000 observations of each point.
    distance = distance_to(13, 52, 30, 41)
    problem = box("abcd", 0, 60, noisy(lambda x: distance(x) / 20, 3))
    assert distance(solve(problem, 1500, seed=0).x) <= 2


def test_it_leaves_a_wide_shallow_basin_for_a_narrow_deep_one():
    def truth(x):
        return min(distance_to(70, 70)(x) / 400, distance_to(15, 20)(x) / 25 - 2, 6)

    problem = box("ab", 0, 100, noisy(truth, 0.5), start=(70, 70))
    assert max(map(truth, answers(problem, 600, 1))) < -1.8


def test_it_is_not_fooled_by_one_replications_optimum():
    # Each replication is a noiseless bowl of its own, five steps from the true one on average.
    problem = box("ab", 0, 60, lambda x, rng: distance_to(*rng.normal((20, 35), 5))(x))
    assert max(map(distance_to(20, 35), answers(problem, 1500, 1))) <= 2


def test_it_finds_noise_that_hides_at_first():
    def chance(x):
        return min(0.02 + distance_to(5, 25)(x) / 300, 0.98)

    problem = box("ab", 0, 30, lambda x, rng: rng.random() < chance(x))
    assert max(map(chance, answers(problem, 1500, 1))) < 0.1


@pytest.mark.parametrize(
    ("fine", "budget", "gap"),
    [(lambda short: 1e6, 1000, 4), (lambda short: 500 * short, 1000, 4), (lambda _: 200, 150, 40)],
)
def test_it_stays_on_the_right_side_of_a_penalty(fine, budget, gap):
    def truth(x):
        short = 1 - x.a * x.b * x.c / 6000
        return x.a + 2 * x.b + x.c + (fine(short) if short > 0 else 0)

    # No point beats 3 (2 * 6000)^(1/3), by the inequality of arithmetic and geometric means.
    assert truth(solve(box("abc", 0, 60, noisy(truth, 2)), budget, seed=0).x) < 68.68 + gap


def test_it_allows_for_a_rare_cost_that_the_first_replications_miss():
    def cost(x, rng):
        return 0.1 * (x.a + x.b) + 20 * (rng.normal(20, 4) > x.a) + 20 * (rng.normal(15, 5) > x.b)

    def truth(x):
        return 0.1 * (x.a + x.b) + 20 * (ndtr((20 - x.a) / 4) + ndtr((15 - x.b) / 5))

    problem = box("ab", 0, 40, cost)
    mean = sum(map(truth, answers(problem, 1000, 8))) / 8
    assert mean < min(map(truth, problem.region.points())) + 2.3


def test_it_keeps_to_a_rule_that_is_not_linear_and_finds_its_far_corner():
    def simulate(x, rng):
        assert x.a * x.b <= 32
        return noisy(lambda x: -3 * x.a - 2 * x.b)(x, rng)

    assert answers(box("ab", 1, 32, simulate, lambda x: x.a * x.b <= 32), 100, 2) == [(32, 1)] * 2


def test_each_option_of_a_choice_may_want_other_settings():
    bottoms = {"p": (5, 30, 0), "q": (30, 8, -3), "r": (18, 18, 1), "s": (2, 2, 4)}

    def simulate(x, rng):
        *place, depth = bottoms[x.rule]
        return noisy(lambda own: distance_to(*place)(own) / 10 + depth)((x.a, x.b), rng)

    problem = Problem(simulate, {"a": (0, 40), "b": (0, 40), "rule": Choice(*bottoms)})
    x = solve(problem, 600, seed=0).x
    assert x.rule == "q"
    assert distance_to(30, 8)((x.a, x.b)) <= 2


def test_choices_alone_can_be_searched():
    costs = {"p": 2, "q": 0, "r": 3, "s": 1}

    def simulate(x, rng):
        return noisy(sum, 0.2)([costs[option] for option in x], rng)

    assert (
        tuple(solve(Problem(simulate, dict.fromkeys("abc", Choice(*costs))), 80, 0).x) == ("q",) * 3
    )


def test_a_fine_step_serves_for_a_continuous_value():
    def simulate(x, rng):
        return distance_to(0.31416, 0.27183)(x) * (1 + 0.1 * rng.normal())

    x = solve(Problem(simulate, dict.fromkeys("ab", Steps(0, 1, 0.00001))), 300, seed=0).x
    assert tuple(x) == pytest.approx((0.31416, 0.27183), abs=1e-3)


def test_it_finds_an_optimum_at_the_edge_of_a_failing_region():
    def simulate(x, rng):
        if x.a + x.b < 40:
            raise ValueError
        return noisy(distance_to(10, 14), 3)(x, rng)

    result = solve(box("ab", 0, 60, simulate), 400, seed=0, on_error="skip")
    assert sum(result.x) == 40
    assert distance_to(18, 22)(result.x) <= 2
    assert sum(result.failures.values()) < 100


@pytest.mark.parametrize("is_shared", [True, False])
def test_failures_by_chance_condemn_no_good_point(is_shared):
    def simulate(x, rng):
        if (rng.random() < 0.3) if is_shared else noisy(lambda _: 0)(x, rng) > 0.8:
            raise ValueError
        return noisy(distance_to(10, 14), 0.3)(x, rng)

    assert solve(box("ab", 0, 60, simulate), 400, seed=0, on_error="skip").x == (10, 14)


def test_a_rule_on_an_open_region_does_not_lure_it_far_away():
    def loss(x, rng):
        return 80 * x.a - min(x.a, rng.gamma(2, 40)) * 150 - min(x.b, 30) * 50

    open_ended = Problem(loss, dict.fromkeys("ab", (0, None)), [lambda x: x.a >= x.b], (100, 50))
    for seed in range(3):
        result = solve(open_ended, 600, seed)
        assert result.frame().a.max() < 10_000


def test_a_well_tried_favourite_among_the_worst_is_not_reported():
    search = Search(box("a", 0, 30, lambda x, rng: x.a + rng.normal()), "auto", 0)
    loop = ledger_of(search).loop
    others = {(a,): [float(a)] for a in range(20)}
    loop.archive.record(others.keys() - {(15,)} | {(30,)}, others | {(30,): [29.0, 31.0] * 20})
    state = loop.state()
    assert checked(Situation(state, 100, Tuning()), (30,)) == state.best


def test_first_replications_that_fail_everywhere_do_not_end_the_run():
    doomed = {Request((0,), replication, 0, crn=True).rng.random() for replication in range(2)}

    def simulate(x, rng):
        if rng.random() in doomed:
            raise ValueError
        return noisy(distance_to(10, 14), 0.3)(x, rng)

    assert solve(box("ab", 0, 60, simulate), 1500, seed=0, on_error="skip").x == (10, 14)
