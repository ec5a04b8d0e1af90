import pytest

from explorer import Search, algorithms, compare, problems, solve
from explorer.search.driver import Driver
from explorer.search.search import ledger_of
from tests.search.models import PRESET, Counted, answers, problem


def course(search):
    return [(step.k, step.best, step.observations) for step in search.history]


@pytest.mark.parametrize("budget", [12, 150])
def test_run_plans_auto_for_its_budget_and_uses_it(budget):
    search = Search(problems.bowl(), "auto", 0)
    assert 0.8 * budget <= search.run(budget).total <= budget
    assert search.algorithm.sampling.budget == budget
    assert 1.6 * budget <= search.run(2 * budget).total <= 2 * budget
    assert search.algorithm.sampling.budget == 2 * budget


def test_a_budget_set_by_hand_and_the_users_own_object_are_left_alone():
    mine, planned = algorithms.preset("auto"), algorithms.preset("auto").planned_for(40)
    Search(problem(), mine, 0).run(30)
    search = Search(problem(), planned, 0)
    search.run(60)
    assert (mine.sampling.budget, search.algorithm.sampling.budget) == (None, 40)


def test_run_solve_compare_and_ask_make_one_search():
    result = compare(problem(), "auto", runs=1, budget=120)
    ending = result.endings().iloc[0]
    stepped = Search(problem(), "auto", ending.seed)
    stepped.run(120)
    asked = Search(problem(), "auto", ending.seed, budget=120)
    while requests := asked.ask():
        asked.tell(answers(asked, requests))
    solved = solve(problem(), 130, ending.seed)
    assert solved.search.algorithm.sampling.budget == 120
    assert course(stepped) == course(asked) == course(solved.search)
    assert (ending["x.a"], ending["x.b"]) == stepped.answer() == solved.x


def test_a_search_keeps_to_its_own_budget_across_a_save(tmp_path):
    counted = Counted()
    search = Search(problem(counted), PRESET, 0, budget=100)
    assert search.run(60).total <= 60
    search.save(tmp_path / "run.db")
    search = Search.load(tmp_path / "run.db", problem(counted), verify=False)
    while (cost := search.next_cost()) is not None:
        assert search.step().spent == cost
    assert "cut this iteration short" in search.history[-1].note
    assert 90 <= counted.calls == search.total <= 100
    assert search.ask() == []
    with pytest.raises(RuntimeError, match="budget of 100 observations is spent"):
        search.step()
    assert search.run(200).total > 150
    with pytest.raises(TypeError, match="needs a budget"):
        Search(problem()).run()


def test_open_calls_stay_open_when_the_scheme_would_now_ask_for_others(tmp_path):
    class Drifting(algorithms.Sampling):
        def sample(self, state):
            return proposed

    proposed = [(1, 1), (2, 2)]
    search = Search(problem(), Drifting(), 0)
    asked = search.ask()
    search.save(tmp_path / "run.db")
    proposed = [(3, 3)]
    search = Search.load(tmp_path / "run.db", problem())
    assert search.ask() == asked
    assert search.tell(answers(search, asked)).estimation_set == {(1, 1), (2, 2), (15, 15)}


def test_jobs_of_an_earlier_release_join_the_search():
    search = Search(problem(), PRESET, 0)
    ledger_of(search).notes.has_older_jobs = True
    search.tell([(((4, 4), 0), -5.0), (((4, 4), 1), -7.0), (((9, 9), 3), 1.0)])
    step = search.step()
    assert (step.best, step.mean, step.spent) == ((4, 4), -6, 3)
    assert ledger_of(search).loop.archive.replications((9, 9)).tolist() == [3]
    with pytest.raises(ValueError, match="has not asked"):
        search.tell(((20, 20), 0), 1.0)


def test_an_iteration_that_fits_exactly_is_made_also_on_observations_that_are_ready():
    search = Search(problem(), PRESET, 0)
    totals = [search.step().total for _ in range(3)]
    for other in Search(problem(), PRESET, 0), search.branch(0):
        assert other.run(totals[1] - 1).total == totals[0]
        assert other.run(totals[1]).total == totals[1]


def test_run_ends_at_the_stopping_rule():
    class Third(algorithms.Stopping):
        def verdict(self, state):
            return "enough" if state.k > 3 else None

    assert Search(problem(), Third(), 0).run(10_000).k == 3


def test_an_iteration_begun_under_a_larger_budget_does_not_break_a_smaller_one():
    counted = Counted(faults={3: KeyboardInterrupt()})
    with pytest.raises(KeyboardInterrupt) as stopped:
        solve(problem(counted), 1000, 0, PRESET)
    assert solve(stopped.value.search, 20).observations == counted.calls - 1 == 20


def test_idle_iterations_hand_their_memory_on():
    class Counting(algorithms.Sampling):
        def sample(self, state):
            state.memory["seen"] = state.memory.get("seen", 0) + 1
            return [state.best]

    slow = algorithms.Algorithm(sampling=Counting(), sample_size=algorithms.LinearRule(growth=0.1))
    last = Search(problem(), slow, 0).run(8)
    assert last.memory["seen"] == last.k == 31


def test_an_iteration_that_only_changes_the_best_is_not_idle():
    class Rotating(algorithms.Estimation):
        def choose(self, state):
            return {1: {(15, 15), (7, 3)}, 2: {(15, 15)}}.get(state.k, {(15, 15), (7, 3)})

    class Staying(algorithms.Sampling):
        def sample(self, state):
            return []

    parts = {"sampling": Staying(), "estimation": Rotating(), "sample_size": algorithms.FixedRule()}
    search = Search(problem(), algorithms.Algorithm(**parts), 0)
    assert [search.step().best for _ in range(3)] == [(7, 3), (15, 15), (7, 3)]


def test_ties_go_to_the_incumbent_and_steps_keep_the_users_sign():
    search = Search(problem(lambda x, rng: 4, maximize=True), PRESET, 0)
    step = search.step()
    assert (step.best, step.mean, step.previous_mean) == ((15, 15), 4, 4)


def test_the_archive_gives_each_points_variance_and_earlier_counts():
    search = Search(problem(), PRESET, 0)
    search.run(300)
    archive, start = ledger_of(search).loop.archive, search.problem.start
    assert archive.variance(start) == pytest.approx(archive.values(start).var(ddof=1))
    assert [archive.n_after(start, steps) for steps in range(4)] == [0, 5, 5, 6]


def test_a_plan_looked_at_is_dropped_once_another_driver_has_gone_on():
    search = Search(problem(), PRESET, 0)
    search.next_cost()
    Driver(ledger_of(search)).run_to(100, cut=False)
    assert search.step().k == search.history[-2].k + 1
