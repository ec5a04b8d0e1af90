import numpy as np
import pytest

from explorer import Choice, Problem, Steps, Vector, algorithms, problems
from explorer.ui.model.setup import phases_of
from explorer.ui.pictures.coordinates import coordinates_html
from explorer.ui.pictures.view_state import ViewState
from tests.ui.cases import AWKWARD
from tests.ui.drawn import parsed, run_of, value_of


def read(drawn, places):
    """Places on each variable's line as values, by the ends written beside it."""
    low, high = (
        np.array([value_of(s.text) for s in drawn.one(end).children]) for end in ("low", "high")
    )
    return low + (np.asarray(places) - 25) / 950 * (high - low)


def test_it_is_the_default_above_three_variables():
    docks, flow = (run_of(make(), 0) for make in (problems.docks, problems.flow_line))
    assert not ViewState(docks, 0).shows_coordinates and ViewState(flow, 0).shows_coordinates
    assert not ViewState(flow, 0, axes=(2, 0)).shows_coordinates


@pytest.mark.parametrize("algorithm", ["revised-compass", "aha"])
def test_the_best_the_samples_and_the_reach_are_the_steps_own(algorithm):
    run = run_of(problems.high_dimensional(), 5, algorithm)
    step, drawn = run.step(5), parsed(coordinates_html(ViewState(run, 5))[0])
    points = {
        name: {tuple(read(drawn, p.corners()[:, 0]).round()) for p in drawn.all("thread", name)}
        for name in ("best", "new")
    }
    assert points == {"best": {step.best}, "new": step.sampled}
    if algorithm == "aha":
        ends, expected = drawn.one("reach", "m-box").corners()[:, 0], np.array(step.hyperbox)
    else:
        ends, reached = drawn.one("reach", "m-rays").corners()[:, 0], [r.end for r in step.rays]
        expected = np.array([np.min(reached, axis=0), np.max(reached, axis=0)])
    assert read(drawn, ends.reshape(-1, 2).T) == pytest.approx(expected, abs=0.05)


def mixed():
    variables = {"rule": Choice("<b>", "fifo"), "p": Steps(0, None, 0.1), "v": Vector(3, (2, 2))}
    return Problem(lambda x, rng: abs(x.p - 3) + (x.rule == "fifo") + rng.normal(), variables)


@pytest.mark.parametrize("make", [mixed, *(AWKWARD[n] for n in ("huge", "equality", "one point"))])
def test_every_kind_of_region_and_preset(make):
    for algorithm in algorithms.PRESETS:
        run = run_of(make(), 2, algorithm)
        for cursor in 0, 2:
            for phase in phases_of(run.step(cursor)):
                view = ViewState(run, cursor, phase)
                drawn = parsed(coordinates_html(view)[0])
                values = [span.text for span in drawn.one("values").children]
                assert values == [str(value) for value in view.region.columns(view.answer)]
                stars = drawn.all("mark", "m-best")
                assert [0 < star.place() < 1000 for star in stars] == [True] * len(values)
