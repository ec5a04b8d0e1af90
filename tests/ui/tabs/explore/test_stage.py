import pytest

from explorer import Search, algorithms, problems
from explorer.ui.model.setup import Setup
from explorer.ui.pictures.view_state import ViewState
from tests.ui.drawn import on_map
from tests.ui.visitor import Visitor


def test_each_phase_is_one_moment_later():
    visitor = Visitor(Setup(steps=1, by_phase=True))
    moments = [visitor.does("step").sees.one("runs").attributes["data-moment"] for _ in range(7)]
    assert [int(moment) - int(moments[0]) for moment in moments] == [*range(7)]


def test_legend_entries_come_with_their_marks_and_their_phase():
    visitor, seen = Visitor(Setup(by_phase=True)), []
    for cursor, phase in (0, "select"), (1, "area"), (1, "sample"), (2, "area"):
        while (visitor.state.cursor, visitor.state.phase) != (cursor, phase):
            visitor.does("step")
        legend = visitor.sees.all("legend")[-1].words
        seen.append([words in legend for words in ("sampling area", "sampled now", "bisector")])
    assert seen == [[0, 0, 0], [1, 0, 0], [1, 1, 0], [1, 0, 1]]


def test_menus_choose_the_view_and_ignore_nonsense():
    visitor = Visitor(Setup("flow_line", steps=1)).does("view:x", "view:")
    assert visitor.sees.all("coordinates") and not visitor.sees.all("map")
    visitor.does("view:auto", "axis.0:99", "axis.1:-1", "axis.1:²")
    assert visitor.state.axes == (0, 1)
    assert "The slice through" in visitor.does("axis.0:1").words and visitor.state.axes == (1, 0)


@pytest.mark.parametrize("between", ["flow_line", "high_dimensional", "docks"])
def test_the_map_is_back_after_a_problem_of_many_variables(between):
    visitor = Visitor()
    first = visitor.sees.one("stage").text, visitor.sees.one("map").one("plot").attributes
    visitor.does(f"problem:{between}", "step", "problem:bowl")
    assert (visitor.sees.one("stage").text, visitor.sees.one("map").one("plot").attributes) == first


def test_a_click_on_the_map_starts_there_if_it_may():
    visitor = Visitor(Setup("constrained", steps=2)).does("start:29.8,30.1")
    assert "(30, 30) cannot be the start" in visitor.words and visitor.state.cursor == 2
    assert on_map(visitor.does("start:10.4,11.6").sees.one("map"), "mark", "m-best") == [(10, 12)]


def test_side_by_side_is_one_click_and_gives_both_runs_a_caption_a_picture_and_a_table():
    visitor = Visitor(Setup(steps=8)).does("pair", "side.Table")
    state, runs = visitor.state, visitor.sees.all("run")
    rival = Search(problems.bowl(), "compass", seed=0)
    fitting = [
        step for step in (rival.step() for _ in range(9)) if step.total <= state.current.total
    ]
    steps = state.current, fitting[-1]
    assert ViewState.of(state).side_by_side[1].step == fitting[-1]
    for run, table, step in zip(runs, visitor.sees.tagged("table"), steps, strict=True):
        assert f"on {len(step.observations)} point" in run.words
        assert f"Observations of {len(step.estimation_set)} points" in run.words
        assert f"{len(step.estimation_set)} points of the {step.visited} sampled" in table.words
        assert on_map(run.one("map"), "mark", "m-best") == [step.best]
    assert len({run.one("plot").attributes["data-window"] for run in runs}) == 1
    assert visitor.does("rival:aha").sees.all("run")[1].words.startswith("aha")
    assert len(visitor.does("pair").sees.all("run")) == 1 and state.cursor == 8


def sliders(visitor):
    found = visitor.sees.one("toolbar").having("type", "range")
    return {one.attributes["aria-label"]: one.attributes["data-input"] for one in found}


def test_the_three_sliders_are_on_the_first_screen_and_set_the_run():
    visitor = Visitor()
    assert [*sliders(visitor)] == ["Points to sample", "Growth of N", "Noise"]
    for name, value in zip(sliders(visitor).values(), (9, 8, 4), strict=True):
        assert float(visitor.does(f"{name}:{value}").input(name).attributes["value"]) == value
    parts = {
        "sampling": algorithms.MostPromisingArea(m=9),
        "sample_size": algorithms.LogRule(scale=8),
    }
    expected = Search(problems.bowl(noise=4), algorithms.preset("revised-compass").copy(**parts), 0)
    visitor.does(*["step"] * 5)
    assert visitor.state.search.history == [expected.step() for _ in range(5)]


def test_the_noise_slider_replays_the_run_and_the_others_wait_for_the_next_step():
    visitor = Visitor(Setup(steps=3)).does("set.problem.noise:6", "set.sampling.m:9")
    expected = Search(problems.bowl(noise=6), seed=0)
    assert visitor.state.search.history == [expected.step() for _ in range(3)]
    assert "From the next step: m = 9." in visitor.words


def test_play_steps_on_each_tick_once_and_pause_ends_the_ticks():
    visitor = Visitor().does("play")
    for cursor in 1, 2:
        (tick,) = (act for act in visitor.buttons if act.startswith("tick"))
        visitor.does(tick).page.act(tick)
        assert visitor.state.cursor == cursor
    assert "tick" not in " ".join(visitor.does("play").buttons)
