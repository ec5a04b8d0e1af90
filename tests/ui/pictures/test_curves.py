from itertools import permutations

import numpy as np
import pytest

from explorer import algorithms, problems
from explorer.charts.colours import colours_for
from explorer.ui.model.setup import Setup
from explorer.ui.model.state import ExplorerState
from explorer.ui.pictures.curves import DETAILS, VALUE, curves, curves_html, rule_html
from explorer.ui.pictures.view_state import ViewState
from tests.ui.cases import Jitter
from tests.ui.drawn import parsed, run_of
from tests.ui.visitor import Visitor


def chart(run, kind=VALUE):
    return parsed(curves_html(kind, ViewState(run, run.ready)))


@pytest.mark.parametrize("names_the_start", [False, True])
def test_both_curves_describe_the_answer(names_the_start):
    class Opinionated(Jitter):
        def sample(self, state):
            return algorithms.Draw(super().sample(state), answer=state.start)

    run = run_of(problems.bowl(), 5, Opinionated() if names_the_start else Jitter())
    answers = [run.problem.start if names_the_start else step.best for step in run.history]
    means = [
        np.mean([value for step in run.history[:n] for value in step.observations.get(x, ())])
        for n, x in enumerate(answers, 1)
    ]
    drawn = {curve.words: curve.y.tolist() for curve in curves(VALUE, ViewState(run, 5))}
    assert drawn == {"its mean": pytest.approx(means), "true": [*map(run.problem.truth, answers)]}
    hidden = ViewState(run, 5, layers=frozenset())
    assert [curve.words for curve in curves(VALUE, hidden)] == ["its mean"]


def test_a_long_run_keeps_its_start_in_the_frame_and_its_end_legible():
    run = run_of(problems.bowl(), 300)
    drawn = chart(run)
    line = drawn.one("plot").all("first")[-1].corners()
    assert line.min() >= 0 and line.max() <= 1000 and np.ptp(line[line[:, 0] > 500, 1]) > 50
    ticks = drawn.one("axis", "up").children
    places, values = [t.place("bottom") for t in ticks], [float(t.text) for t in ticks]
    assert np.interp(1000 - line[-1, 1], places, values) == pytest.approx(
        run.step(300).mean, abs=0.3
    )
    assert all(chart(run, kind).all("now") for kind in DETAILS)


def test_a_change_of_algorithm_is_marked_where_it_came():
    run = ExplorerState(Setup(changes=((2, "compass"),), steps=5)).run
    drawn = chart(run)
    note = drawn.one("change")
    assert drawn.one("axis", "across").reader()(note.place()) == pytest.approx(run.total(2), abs=1)
    assert note.attributes["data-about"] == "From here: compass"


def test_a_rule_shows_its_formula_and_its_curve():
    drawn = parsed(rule_html(algorithms.LinearRule(initial=3, growth=2.0), 11))
    visitor = Visitor(Setup(algorithm=algorithms.LinearRule()), settings_open=True)
    assert "Nk = initial + ⌊growth · (k - 1)⌋" in visitor.words
    ((x, y),) = drawn.one("now").corners()
    across, up = drawn.one("axis", "across").reader(), drawn.one("axis", "up").reader("bottom")
    assert (across(x), up(1000 - y)) == pytest.approx((11, 23), abs=0.2)
    assert f"= {algorithms.LogRule().size(10**400):,} now" in rule_html(
        algorithms.LogRule(), 10**400
    )

    class Faulty(algorithms.SampleSize):
        """<b>Mine</b>."""

    settings = Visitor(Setup(algorithm=Faulty()), settings_open=True).sees.one("settings")
    assert "<b>Mine</b>." in settings.text and not settings.all("chart")


def test_a_preset_has_one_colour_in_any_company():
    alone = {name: colours_for([name])[0] for name in algorithms.PRESETS}
    assert len({*alone.values()}) == len(alone)
    for pair in permutations([*alone, "mine"], 2):
        colours = dict(zip(pair, colours_for(pair), strict=True))
        assert len({*colours.values()}) == 2
        assert all(colours[name] == alone[name] for name in pair if name != "mine")


@pytest.mark.parametrize(
    "names",
    [
        ["aha", "aha"],
        [*"abcdefghij"],
        ["a", "b", "c", *algorithms.PRESETS],
        [*"abcd", "revised-compass"],
    ],
)
def test_no_two_algorithms_in_a_picture_share_a_colour(names):
    assert len({*colours_for(names)}) == len(names)


@pytest.mark.parametrize("names", [("aha", "compass"), ("compass", "aha")])
def test_a_runs_curve_and_title_have_its_colour(names):
    sees = Visitor(Setup(algorithm=names[0], rival=names[1], steps=4)).sees
    expected = [colours_for([name])[0] for name in names]
    paths = sees.one("curve").one("plot").all("first")[::-1]
    lines = [path for path in paths if "dots" not in path.attributes["class"]]
    assert [line.attributes["stroke"] for line in lines] == expected
    titles = [run.tagged("header")[0].tagged("b")[0] for run in sees.all("run")]
    assert [title.attributes["style"].partition(":")[2] for title in titles] == expected


def test_a_runs_title_counts_the_observations_of_its_star():
    sees = Visitor(Setup(algorithm="auto", rival="ocba", steps=25)).sees
    for run in sees.all("run"):
        count = run.one("row", "best").one("n").words
        assert run.tagged("header")[0].words.endswith(f", {count} of the answer")
