import threading
from queue import SimpleQueue

import pytest

from explorer import Problem, Search, algorithms, problems
from explorer.ui.model.setup import Setup
from explorer.ui.model.state import ExplorerState
from explorer.ui.pictures.view_state import ViewState
from tests.ui.cases import Counted, Jitter, bowl


def with_m(m):
    return algorithms.preset("revised-compass").copy(sampling=algorithms.MostPromisingArea(m=m))


def plain_history(problem, steps, algorithm="revised-compass"):
    search = Search(problem, algorithm, seed=0)
    return [search.step() for _ in range(steps)]


def press(action, times):
    for _ in range(times):
        action()


@pytest.mark.parametrize("name", algorithms.PRESETS)
def test_stepping_equals_a_plain_search(name):
    state = ExplorerState(Setup("valley", algorithm=name))
    press(state.step, 15)
    assert state.search.history == plain_history(problems.valley(), 15, name)
    assert (state.cursor, state.message) == (15, "")


def test_going_forward_and_resetting_simulate_nothing_again():
    simulator = Counted()
    state = ExplorerState(Setup(simulator.problem(), steps=6))
    calls, last = len(simulator.calls), state.current
    press(state.back, 4)
    press(state.step, 4)
    state.reset()
    assert state.cursor == state.run.ready == 0
    press(state.step, 6)
    assert (len(simulator.calls), state.current, state.earlier_runs) == (calls, last, [])


def test_a_change_applies_from_the_next_iteration_and_branches():
    state = ExplorerState(Setup(steps=6))
    before = list(state.search.history)
    state.seek(2)
    state.use(with_m(12))
    assert state.search.history == before
    state.step()
    expected = Search(problems.bowl(), seed=0)
    press(expected.step, 2)
    expected.algorithm = with_m(12)
    expected.step()
    assert state.search.history == expected.history
    assert [run.search.history for run in state.earlier_runs] == [before]
    state.seek(1)
    assert state.algorithm.sampling.m == 5


def test_a_change_taken_back_does_not_branch():
    state = ExplorerState(Setup(steps=6))
    state.seek(2)
    state.use(with_m(12))
    state.use(with_m(5))
    state.step()
    assert (state.run.ready, state.earlier_runs) == (6, [])


@pytest.mark.parametrize(
    ("name", "phases"),
    [
        ("revised-compass", ["area", "sample", "rays", "simulate", "select"]),
        ("compass", ["area", "sample", "simulate", "select"]),
    ],
)
def test_phases_forward_and_back(name, phases):
    state = ExplorerState(Setup(algorithm=name, by_phase=True))
    path = [(0, "select"), *((cursor, phase) for cursor in (1, 2) for phase in phases)]
    for action, places in (state.step, path[1:]), (state.back, path[-2::-1]):
        for place in places:
            action()
            assert (state.cursor, state.phase) == place


def test_the_rival_is_level_by_observations():
    state = ExplorerState(Setup(rival="compass"))
    rival = plain_history(problems.bowl(), 30, "compass")
    for move in [state.step] * 20 + [state.back] * 10:
        move()
        fitting = [step for step in rival if step.total <= state.current.total]
        assert state.rival.search.history[: ViewState.of(state).side_by_side[1].cursor] == fitting


def test_a_new_start_keeps_the_old_run():
    state = ExplorerState(Setup("constrained", steps=4))
    state.start_at((30, 30))
    assert "x1 + 2*x2 <= 50" in state.message
    assert state.cursor == 4
    state.start_at((10, 12))
    assert (state.problem.start, state.cursor, state.earlier_runs[0].ready) == ((10, 12), 0, 4)


def test_a_simulator_error_is_shown_and_loses_nothing():
    simulator = Counted(fails_at=40)
    state = ExplorerState(Setup(simulator.problem()))
    state.playing = True
    press(state.step, 2)
    assert "licence" in state.message
    assert (state.cursor, state.playing) == (1, False)
    state.step()
    assert state.search.history == plain_history(Counted().problem(), 2)
    assert (len(simulator.calls), state.message) == (state.current.total, "")


def test_a_scheme_error_names_the_scheme():
    class Brittle(Jitter):
        def sample(self, state):
            return super().sample(state) if state.k < 3 else 1 / 0

    state = ExplorerState(Setup(algorithm=Brittle()))
    press(state.step, 3)
    assert "ZeroDivisionError" in state.message
    assert "Brittle.sample" in state.message
    state.use("compass")
    state.step()
    assert (state.cursor, state.message) == (3, "")


def test_an_iteration_beyond_any_budget_is_refused():
    state = ExplorerState(Setup(steps=250))
    assert state.current.k > 10**18
    state.use(state.algorithm.copy(sample_size=algorithms.LinearRule()))
    state.step()
    assert "×10^18 observations" in state.message
    state.use("revised-compass")
    state.step()
    assert state.cursor == 251


def test_a_settled_search_says_so():
    state = ExplorerState(Setup(algorithm=algorithms.FixedRule(), budget=10_000))
    steps = state.cursor
    state.step()
    assert "settled" in state.message
    assert state.cursor == steps


def test_a_given_search_is_left_alone_and_a_saved_one_only_viewed(tmp_path):
    search = Search(Counted().problem(), seed=3)
    press(search.step, 5)
    state = ExplorerState(search)
    state.step()
    assert (state.cursor, len(search.history)) == (6, 5)

    search.save(tmp_path / "run.db")
    state = ExplorerState(Search.load(tmp_path / "run.db"))
    state.reset()
    press(state.step, 6)
    assert state.current == search.history[-1]
    assert "end of the saved run" in state.message
    state.load(Setup(steps=2))
    state.step()
    assert (state.cursor, state.view_only) == (3, None)


def test_pause_answers_during_a_call_and_keeps_what_finished():
    entered, release, calls = threading.Event(), threading.Event(), []

    def slow(x, rng):
        calls.append(x)
        if len(calls) == 8:
            entered.set()
            assert release.wait(30)
        return bowl(x, rng)

    state = ExplorerState(Setup(Problem(slow, {"a": (0, 30), "b": (0, 30)})))
    mailbox = SimpleQueue()
    state.host.post = mailbox.put
    state.step()
    assert entered.wait(30)
    while not state.progress.startswith("Simulating: 7 of"):
        mailbox.get(timeout=30)()
    state.pause()
    assert (state.busy, state.cursor) == (False, 0)
    release.set()
    press(state.step, 3)
    state.back()
    while state.busy:
        mailbox.get(timeout=30)()
    assert (state.cursor, len(calls)) == (2, state.current.total)


def test_a_given_search_shows_where_its_algorithm_changed():
    search = Search(problems.bowl(), "compass", seed=0)
    press(search.step, 2)
    search.algorithm = "aha"
    search.step()
    changes = ExplorerState(search).run.changes
    assert [(steps, algorithm.name) for steps, algorithm in changes] == [(0, "compass"), (2, "aha")]
