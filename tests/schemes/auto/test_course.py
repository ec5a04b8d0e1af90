"""How "auto" spends its calls, what it remembers, and what it will not report."""

from collections import defaultdict
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from benchmarks.ablation import tuned
from explorer import Problem, Search, algorithms, problems, solve
from explorer.core.record.archive import Archive
from explorer.schemes.auto.course.answer import checked
from explorer.schemes.auto.course.phase import Phase, Track
from explorer.schemes.auto.course.refine import Refine
from explorer.schemes.auto.course.restarts import Restarts
from explorer.schemes.auto.course.situation import Situation
from explorer.schemes.auto.lattice.grid import grid_of
from explorer.schemes.auto.lattice.trust_region import Ellipsoid
from explorer.schemes.auto.scheme import MEMORY
from explorer.schemes.auto.tuning import Tuning
from explorer.search.search import ledger_of
from tests.schemes.auto.cases import box, distance_to, noisy

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

BOWL = box("ab", 0, 40, noisy(distance_to(7, 30)))
AROUND_THE_START = list(product(range(16, 25), repeat=2))


def state_after(values, n=None):
    """A state that holds these observations; with `n`, in a refinement around the start."""
    region = BOWL.region
    values = {region.point(x): list(own) for x, own in values.items()}
    archive = Archive(region.start)
    archive.record([x for x in values if x != region.start], values)
    memory = {}
    if n:
        track = Track(Ellipsoid.round(grid_of(region), np.zeros(2), 0.2), n=n)
        memory[MEMORY] = Refine(track).stored() | {"budget": 5000}
    best = min(values, key=archive.mean)
    return algorithms.State(
        9, best, region, archive, True, memory, lambda: np.random.default_rng(0), None
    )


def test_when_yes_or_no_outputs_mostly_tie_it_takes_more_of_them_over_a_wider_region():
    values = {x: [0, 0, 0, distance_to(20, 20)(x) > 25] for x in AROUND_THE_START[::2]}

    def draw(algorithm):
        return algorithm.planned_for(5000).sampling.sample(state_after(values, n=4))

    def largest(draw):
        return 1 + max(map(max, draw.replications.values()))

    handled, ignored = draw(tuned()), draw(tuned(tied_share=np.inf))
    assert largest(ignored) < largest(handled) == 8
    assert np.trace(handled.cloud.covariance) > np.trace(ignored.cloud.covariance)


@pytest.mark.parametrize("seed", range(2))
def test_on_rough_ground_it_reports_a_well_tried_point(seed):
    # A bowl with a bump at each point, and no observation near its bottom.
    rng = np.random.default_rng(seed)
    heights = {x: distance_to(20, 20)(x) for x in AROUND_THE_START}
    values = {x: rng.normal(rng.normal(h, 1), 0.3, 16) for x, h in heights.items() if h > 5}
    state = state_after(values, n=16)
    assert algorithms.ModelChoice().select(state) in values


@pytest.mark.parametrize(("n", "excess", "stands"), [(1, 9, False), (6, 3, False), (6, 0.1, True)])
def test_a_favourite_gives_way_only_to_observations_that_contradict_it(n, excess, stands):
    rng = np.random.default_rng(0)
    state = state_after({(1, 1): rng.normal(0, 1, 30), (2, 2): rng.normal(excess, 1, n)})
    favourite = BOWL.region.point((2, 2))
    assert checked(Situation(state, 100, Tuning()), favourite) == ((2, 2) if stands else (1, 1))


def test_no_step_on_the_docks_favours_a_point_that_its_data_contradict():
    search = Search(problems.docks(), "auto", seed=0, budget=3000)
    search.run(3000)
    archive, seen = ledger_of(search).loop.archive, defaultdict(list)
    for step in search.history:
        for x, values in step.observations.items():
            seen[x] += values
        ours, theirs = (
            dict(zip(archive.replications(x), seen[x], strict=False))
            for x in (step.answer, step.best)
        )
        pairs = np.array([(ours[r], theirs[r]) for r in ours if r in theirs])
        if len(pairs) >= 8:
            assert pairs[:, 0].mean() < 1.25 * pairs[:, 1].mean()


@pytest.mark.parametrize("memory", [{}, {MEMORY: {"phase": "refine", "level": 4}}])
def test_without_a_memory_that_it_can_read_it_goes_on_from_the_observations(memory):
    rng, tried = np.random.default_rng(0), product(range(1, 14), range(24, 37))
    values = {x: rng.normal(distance_to(7, 30)(x), 1, 4) for x in tried}
    state = replace(state_after(values), memory=dict(memory))
    draw = algorithms.ModelGuided(budget=1000).sample(state)
    assert draw.answer == (7, 30)
    assert isinstance(Phase.restored(state.memory[MEMORY]), Refine)


def test_its_belief_follows_the_truth_and_changes_nothing():
    rng, sampling = np.random.default_rng(0), algorithms.ModelGuided()
    truth = distance_to(21, 19)
    values = {x: rng.normal(100 + truth(x), 1, 2) for x in AROUND_THE_START[::2]}
    looked_at, untouched = state_after(values, n=2), state_after(values, n=2)
    belief = sampling.belief(looked_at, [*AROUND_THE_START, (0, 0)])
    assert belief.mean[:-1] == pytest.approx([100 + truth(x) for x in AROUND_THE_START], abs=2)
    assert belief.doubt[-1] > 5 * belief.doubt[:-1].max()
    assert sampling.sample(looked_at).replications == sampling.sample(untouched).replications


def test_on_bumpy_ground_it_restarts_and_never_gives_up_a_better_basin():
    def truth(x):
        return distance_to(60, 30, 45)(x) / 300 + sum(
            2 - 2 * np.cos(np.subtract(x, (60, 30, 45)) / 2)
        )

    result = solve(box("abc", 0, 100, noisy(truth, 0.1)), 1200, seed=0)
    restarting = [step for step in result.search.history if step.note.startswith("Restart")]
    assert restarting
    assert truth(result.x) <= min(truth(step.answer) for step in restarting) + 0.1


def test_the_objectives_units_do_not_matter():
    simulate = noisy(distance_to(7, 22), 30)
    small, large = (
        [step.sampled for step in solve(problem, 200, seed=1).search.history]
        for unit in (2.0**-60, 2.0**60)
        for problem in [box("ab", 0, 40, lambda x, rng, unit=unit: unit * simulate(x, rng))]
    )
    assert small == large


def test_a_deterministic_model_ends_early_with_few_repeats():
    calls = []

    def simulate(x, rng):
        calls.append(x)
        return distance_to(7, 30, 12)(x)

    assert solve(box("abc", 0, 40, simulate), 5000, seed=0).x == (7, 30, 12)
    assert len(calls) < 500
    assert len(calls) - len(set(calls)) < 30


def test_it_hands_over_to_a_statistical_stop():
    result = solve(BOWL, 50_000, seed=0, delta=0.5)
    assert result.x == (7, 30)
    assert "stopping rule ended" in result.status
    assert result.observations < 5000


@pytest.mark.parametrize(("budget", "dimension"), [(3, 1), (7, 4), (12, 12), (30, 1), (30, 12)])
def test_tiny_budgets_are_kept(budget, dimension):
    problem = Problem(noisy(sum), {f"x{i}": (0, 9) for i in range(dimension)})
    assert solve(problem, budget, seed=0).observations <= budget


def test_it_steps_on_past_the_budget_it_planned_for():
    search = Search(BOWL, algorithms.preset("auto").planned_for(40), seed=0)
    steps = [search.step() for _ in range(30)]
    assert search.answer() == steps[-1].answer == (7, 30)
    assert all(0 < step.spent < 500 for step in steps)


def test_a_first_replication_that_is_lucky_everywhere_condemns_no_favourite():
    values = {x: [0.0] for x in AROUND_THE_START} | {(2, 2): [0.0] + [0.0, 1.0] * 40}
    favourite = BOWL.region.point((2, 2))
    assert checked(Situation(state_after(values), 100, Tuning()), favourite) == favourite


def test_a_restart_that_finds_a_better_basin_earns_more_restarts():
    smooth = Restarts(tries=1)
    assert smooth.after(False).tries == 0
    assert smooth.after(True).tries > 1


def test_a_rival_whose_noise_has_not_shown_in_a_few_calls_overrules_no_favourite():
    state = state_after({(1, 1): [0.0] * 4, (2, 2): [1.0] * 4, (3, 3): [20.0] * 3 + [0.0] * 9})
    favourite = BOWL.region.point((2, 2))
    assert checked(Situation(state, 100, Tuning()), favourite) == favourite
