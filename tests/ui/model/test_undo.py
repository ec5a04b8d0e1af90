import random

import pytest

from explorer import Search, algorithms, problems
from explorer.ui.model.setup import Setup
from explorer.ui.model.state import ExplorerState
from explorer.ui.model.undo import MOST_KEPT
from tests.ui.cases import Counted


def branch(state):
    state.seek(1)
    state.use(algorithms.MostPromisingArea(m=state.revision % 20 + 6))
    state.step()


LOSSES = {
    "click": lambda state: state.start_at((9, 9)),
    "reset": lambda state: state.reset(),
    "problem": lambda state: state.restart(problem="valley", start=None),
    "seed": lambda state: state.restart(seed=4),
    "algorithm": lambda state: state.choose("aha"),
    "load": lambda state: state.load(Setup("valley", steps=2)),
    "rival": lambda state: state.set_rival(None),
}


def on_show(state):
    return state.run, state.rival, state.earlier_runs, state.setup()


@pytest.mark.parametrize("action", LOSSES)
def test_one_undo_brings_the_run_back_without_a_call(action):
    simulator = Counted()
    state = ExplorerState(Setup(simulator.problem(), steps=3, ahead=2, rival="compass"))
    before, calls = on_show(state), len(simulator.calls)
    LOSSES[action](state)
    after = on_show(state)
    assert after != before
    state.undo()
    assert (on_show(state), len(simulator.calls)) == (before, calls)
    state.redo()
    assert on_show(state) == after


def test_undo_takes_back_a_branch_and_its_change():
    state = ExplorerState(Setup(steps=3))
    run = state.run
    branch(state)
    state.undo()
    state.step()
    assert (state.run, state.cursor, state.earlier_runs) == (run, 2, [])


def test_no_order_of_actions_loses_a_run():
    rng = random.Random(0)
    actions = [LOSSES[name] for name in ("click", "reset", "problem", "seed", "algorithm")]
    actions += [ExplorerState.undo, ExplorerState.undo, ExplorerState.redo, branch]
    state, made = ExplorerState(Setup(steps=3)), []
    for _ in range(MOST_KEPT):
        made.append(list(state.run.history))
        rng.choice(actions)(state)
        state.seek(state.run.ready)
        state.step()
        state.step()
    kept = [one.run.history for one in (*state.history.earlier, *state.history.later, state)]
    assert all(any(longer[: len(steps)] == steps for longer in kept) for steps in made)


def test_another_algorithm_drops_a_first_step_that_is_under_way():
    state = ExplorerState(Setup(Counted(fails_at=3).problem()))
    state.step()
    state.choose("aha")
    state.step()
    assert [step.settings["name"] for step in state.run.history] == ["aha"]


def test_a_saved_run_comes_back_for_viewing_only(tmp_path):
    search = Search(Counted().problem(), seed=0)
    search.step()
    search.save(tmp_path / "run.db")
    state = ExplorerState(Search.load(tmp_path / "run.db"))
    state.load(Setup(steps=2))
    state.undo()
    state.step()
    assert "end of the saved run" in state.message


@pytest.mark.parametrize("goes_on", [False, True])
def test_another_algorithm_starts_afresh_or_goes_on(goes_on):
    state, expected = ExplorerState(Setup(steps=2)), Search(problems.bowl(), seed=0)
    state.choose("aha")
    if goes_on:
        state.offer.choices["Go on from step 2 instead"]()
        expected.step()
        expected.step()
    expected.algorithm = "aha"
    expected.step()
    state.step()
    assert state.search.history == expected.history
    assert [run.ready for run in state.earlier_runs] == ([] if goes_on else [2])
