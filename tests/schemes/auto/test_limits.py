from types import SimpleNamespace

import numpy as np
import pytest

from explorer import Choice, Problem, Search, Vector, solve
from explorer.core.space.outputs import Requirement
from explorer.schemes.auto.course.situation import Situation
from explorer.schemes.auto.lattice.trust_region import Ellipsoid
from explorer.schemes.auto.model.forecast import Forecast
from explorer.schemes.auto.model.limit import Limit
from explorer.schemes.auto.model.link import Link, LogLink, link_for
from explorer.schemes.auto.tuning import Tuning
from explorer.search.search import ledger_of
from tests.schemes.auto.cases import distance_to, noisy

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

BOX = dict.fromkeys("ab", (1, 30))


def queue(x):
    return {"cost": 3 * x[0] + 2 * x[1], "wait": 20 / x[0] + 45 / x[1]}


def limited(truth, variables, require, **more):
    def simulate(x, rng):
        return {k: v * (1 if k == "cost" else 1 + 0.1 * rng.normal()) for k, v in truth(x).items()}

    return Problem(simulate, variables, truth=truth, objective="cost", require=require, **more)


def excess(problem, x):
    means = problem.true_outputs(x)
    return max(own.violation(own.excess(means[own.output])) for own in problem.requirements)


def assert_near_optimum(problem, x, share=0.02):
    costs = [problem.truth(y) for y in problem.region.points() if not excess(problem, y)]
    best = max(costs) if problem.maximize else min(costs)
    assert excess(problem, x) <= 0.02
    assert problem.goal.sign * (problem.truth(x) - best) <= share * abs(best)


@pytest.mark.parametrize(
    ("require", "more"),
    [
        (["wait <= 5"], {"start": (1, 1)}),
        (["wait <= 5"], {"constraints": ["a + b = 34"]}),
        (["wait <= 5"], {"constraints": [lambda x: x.a * x.b >= 200]}),
        (["4 <= wait <= 6"], {"maximize": True}),
        (["wait <= 500"], {}),
    ],
)
def test_it_follows_a_limit_across_the_axes(require, more):
    problem = limited(queue, BOX, require, **more)
    assert_near_optimum(problem, solve(problem, 500, seed=0).x)


def test_without_noise_it_finds_the_optimum_on_the_limit_itself_and_stops():
    problem = Problem(lambda x, rng: queue(x), BOX, objective="cost", require=["wait <= 5"])
    result = solve(problem, 2000, seed=0)
    assert queue(result.x) == {"cost": 60, "wait": 5}
    assert len(result.frame()) < 300


def test_each_of_ten_requirements_sets_its_own_variable():
    needs = np.arange(8, 18)

    def truth(x):
        waits = np.exp((needs - 0.5 - np.array(x.staff)) / 3)
        return {"cost": sum(x.staff)} | {f"wait{i}": wait for i, wait in enumerate(waits)}

    require = [f"wait{i} <= 1" for i in range(10)]
    problem = limited(truth, {"staff": Vector(10, (1, 25))}, require, start={"staff": [1] * 10})
    assert list(solve(problem, 500, seed=0).x.staff) == list(needs)


def test_it_switches_to_an_option_that_is_best_far_away_and_avoids_failures():
    def truth(x):
        cost, work = {"slow": (1, 70), "fast": (8, 10), "dear": (9, 12)}[x.kind]
        return {"cost": cost * x.a, "wait": work / x.a}

    def simulate(x, rng):
        fails = x.a < 4 or rng.random() < 0.1
        return truth(x) | {"wait": np.nan if fails else truth(x)["wait"] * rng.uniform(0.9, 1.1)}

    variables = {"kind": Choice("dear", "fast", "slow"), "a": (1, 60)}
    problem = Problem(simulate, variables, truth=truth, objective="cost", require=["wait <= 2.03"])
    assert solve(problem, 600, seed=0, on_error="skip").x == ("slow", 35)


def test_a_risk_is_kept_although_the_first_replications_show_none():
    def simulate(x, rng):
        return {"cost": x.a, "late": rng.exponential(10) > x.a}

    problem = Problem(simulate, {"a": (0, 200)}, objective="cost", require=["late <= 0.1"])
    assert 22 <= solve(problem, 2000, seed=0).x.a <= 28  # The risk is 0.1 at 23.03.


def test_a_limit_of_never_is_not_met_by_far_more_than_is_needed():
    def simulate(x, rng):
        return {"cost": x.a, "late": rng.uniform(30, 50) > x.a}

    problem = Problem(simulate, {"a": (0, 100)}, objective="cost", require=["late <= 0"])
    assert 50 <= np.median([solve(problem, 600, seed).x.a for seed in range(5)]) <= 54


def test_with_nothing_feasible_it_gives_the_nearest_plan():
    result = solve(limited(queue, BOX, ["wait <= 1"]), 300, seed=0)
    assert (result.x, result.feasible, result.safe) == ((30, 30), False, None)


@pytest.mark.parametrize("budget", [5, 40])
@pytest.mark.parametrize("variables", [BOX, {"a": Choice(2, 9), "b": Choice(4, 7, 20)}])
def test_it_copes_with_few_calls_and_few_points(variables, budget):
    problem = limited(queue, variables, ["wait <= 5"])
    assert len(solve(problem, budget, seed=0).frame()) <= budget


def test_it_names_the_doubtful_requirement_and_offers_its_models():
    problem = limited(lambda x: queue(x) | {"idle": x[0]}, BOX, ["idle <= 99", "wait <= 5"])
    search = Search(problem, "auto", 0, budget=300)
    search.run(300)
    notes = " ".join(step.note for step in search.history)
    assert "wait <= 5" in notes
    assert "idle" not in notes
    state, algorithm = ledger_of(search).loop.state(), search.algorithm
    assert 3.6 < queue(algorithm.selection.within(state, [0, 1]))["wait"] < 4.1
    assert algorithm.selection.within(state, [0, 4.5]) is None
    belief = algorithm.sampling.belief(state, [problem.region.point((11, 14))])
    assert belief.mean[0] == pytest.approx(61, abs=0.3)


@pytest.mark.parametrize(
    ("limit", "is_upper", "values", "link"),
    [
        (5, True, [0, 9], LogLink(5, np.inf)),
        (0.75, False, [0, 1], LogLink(0.25, 1, is_yes_or_no=True)),
        (0.75, False, [0.2, 1], LogLink(0.25, 1)),
        (95, False, [90, 100], LogLink(5, 100)),
        (95, False, [90, 130], Link()),
        (5, True, [-20, -21], Link()),
        (5, True, [3, 3], Link()),
    ],
)
def test_the_link_suits_what_an_output_can_be(limit, is_upper, values, link):
    own = Requirement("y", limit, is_upper, "")
    excesses = own.excess(np.array(values, dtype=float))
    assert link_for(own, [excesses], len(set(values)) > 1) == link
    assert link.inverse(link(excesses)) == pytest.approx(excesses)
    assert (link(excesses + 2e-7) - link(excesses + 1e-7)) * 1e7 == pytest.approx(
        link.slope(excesses), rel=1e-3
    )


def test_the_risks_of_several_requirements_add_up():
    def answer(requirements):
        excess, zeros = np.tile([-2.0, -3.0], (requirements, 1)), np.zeros(2)
        losses = SimpleNamespace(mean=np.arange(2), errors_against_first=zeros)
        found = Forecast(np.eye(2), [losses], excess, 1 + 0 * excess, 0 * excess[:, :1], zeros)
        return found.ranking(0, Tuning())[0]

    assert (answer(1), answer(10)) == (0, 1)


def test_a_yes_or_no_output_has_its_known_variance_however_few_the_observations():
    def simulate(x, rng):
        return {"cost": x.a + x.b, "spill": rng.normal(15, 3) > min(x)}

    search = Search(Problem(simulate, BOX, objective="cost", require=["spill <= 0.1"]), "auto", 0)
    search.run(80)
    now = Situation(ledger_of(search).loop.state(), 2000, Tuning())
    trust = now.trust_region(Ellipsoid.round(now.grid, np.zeros(2), 0.8))
    limit = Limit(trust, now.observations, 1, None)
    weights, slope = limit.model.weights, np.diff(limit.height(np.array([0, 1e-6])))[0] * 1e6
    variance = (weights.shared[0] + limit.model.gradient_noise + weights.own[0]) / slope**2
    assert variance == pytest.approx(0.1 * 0.9, rel=0.35)


def with_idle_requirement(simulate, variables):
    def outputs(x, rng):
        return {"cost": simulate(x, rng), "wait": rng.random()}

    return Problem(outputs, variables, objective="cost", require=["wait <= 100"])


def test_a_requirement_that_always_holds_does_not_hide_a_penalty():
    def truth(x):
        return x.a + x.b + 1e6 * (x.a * x.b < 400)

    problem = with_idle_requirement(noisy(truth), dict.fromkeys("ab", (0, 100)))
    assert max(truth(solve(problem, 500, seed).x) for seed in range(3)) <= 44


def test_a_requirement_that_always_holds_leaves_the_search_as_it_is():
    simulate = noisy(distance_to(7, 22), 5)
    plain, idle = (
        solve(problem, 400, seed=0)
        for problem in (Problem(simulate, BOX), with_idle_requirement(simulate, BOX))
    )
    assert [s.sampled for s in idle.search.history] == [s.sampled for s in plain.search.history]
    assert idle.feasible


def test_few_points_with_a_choice_and_exact_outputs_are_settled_at_once():
    def outputs(x, rng):
        return {"cost": x.a * {"p": 2, "q": 3}[x.kind], "wait": {"p": 40, "q": 20}[x.kind] / x.a}

    variables = {"a": (1, 14), "kind": Choice("p", "q")}
    result = solve(
        Problem(outputs, variables, objective="cost", require=["wait <= 4"]), 400, seed=0
    )
    assert result.x == (5, "q")
    assert len(result.search.history) < 30
