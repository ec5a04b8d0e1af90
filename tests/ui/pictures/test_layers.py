"""What the map draws besides the paper's geometry."""

import re

import numpy as np
import pytest

from explorer import Choice, Problem, Search, Steps, Values, algorithms, problems
from explorer.ui.model.run import Run
from explorer.ui.model.setup import DEFAULT_LAYERS
from explorer.ui.pictures.captions import summary
from explorer.ui.pictures.frame import frame_html
from explorer.ui.pictures.map import map_html
from explorer.ui.pictures.scene import scene_of
from explorer.ui.pictures.view_state import ViewState
from tests.ui.cases import Jitter, bowl
from tests.ui.drawn import marked, on_map, pairs, parsed, run_of, value_of

SQUARE = {"a": (0, 20), "b": (0, 20)}


def covered(outlines, points):
    """The points inside the outlines, by the even-odd rule that they are filled with."""
    x, y = np.vstack([np.vstack([line, [np.nan] * 2]) for line in outlines]).T
    found = set()
    for u, v in points:
        crosses = np.flatnonzero(np.isfinite(y[:-1] + y[1:]) & ((y[:-1] > v) != (y[1:] > v)))
        share = (v - y[crosses]) / np.diff(y)[crosses]
        if (x[crosses] + share * np.diff(x)[crosses] > u + 1e-9 * (1 - 2 * (u > 0))).sum() % 2:
            found.add((u, v))
    return found


def test_a_discs_area_is_its_share_of_the_effort():
    run = run_of(problems.bowl(), 40, "compass")
    figure = parsed(map_html(scene_of(ViewState(run, 40, zoom="region"))))
    for x, disc in zip(on_map(figure, "disc"), figure.all("disc"), strict=True):
        share = len(run.values(x, 40)) / run.total(40)
        assert (disc.place("width") / 300) ** 2 == pytest.approx(share, rel=0.01)
    assert len(figure.all("disc")) == run.step(40).visited


def test_the_global_optimum_is_told_from_the_local_ones():
    problem = problems.multimodal()
    drawn = scene_of(ViewState(run_of(problem, 0), 0))
    named = pairs([label.place for label in drawn.labels if "optimum" in label.text])
    assert named == marked(drawn, "global") == {min(problem.region.points(), key=problem.truth)}
    assert marked(drawn, "optima") and named.isdisjoint(marked(drawn, "optima"))


def test_shading_fills_a_close_window_and_no_wall_is_in_it():
    problem = Problem(bowl, dict.fromkeys("ab", (-5000, 5000)), truth=lambda x: x.a**2 + x.b**2)
    drawn = scene_of(ViewState(run_of(problem, 1, Jitter()), 1)).backdrop
    (low, high), (first, last) = drawn.extent, drawn.shading.image.corners
    assert (first <= low).all() and (high <= last).all() and (high - low < 100).all()
    assert ((drawn.walls < low) | (drawn.walls > high)).all()


def probes(scene):
    """Where pointing gives the model's mean, and that mean."""
    found = [(place, re.search(r"expects (\S+)", text)) for place, text, _ in scene.readouts]
    return np.array([(*place, value_of(mean[1])) for place, mean in found if mean]).T


class Cone(Jitter):
    """Believes in a cone around the best, and in nothing on the far left."""

    def belief(self, state, points):
        distances = np.linalg.norm(np.subtract(points, state.best), axis=1)
        return algorithms.Belief(np.where(np.array(points)[:, 0] < 2, np.nan, distances), distances)


def test_a_schemes_belief_is_that_before_the_step_live_or_saved(tmp_path):
    problem = Problem(lambda x, rng: -bowl(x, rng), SQUARE, maximize=True, start=(18, 18))
    live = run_of(problem, 4, Cone())
    live.search.save(tmp_path / "run.db")
    assert live.step(2).previous_best != live.step(2).best
    for run in live, Run.of(Search.load(tmp_path / "run.db")):
        drawn = scene_of(ViewState(run, 2, zoom="region"))
        (x, y, means), centre = probes(drawn), live.step(2).previous_best
        distances = np.hypot(x - centre[0], y - centre[1])
        assert means == pytest.approx(-distances, rel=1e-3) and x.min() == 2
        assert max(np.hypot(*(ring - centre).T).std() for ring in drawn.lines["model"]) < 0.1
        assert drawn.fog.shades.min() < 0.04 and drawn.fog.shades[0, 0] > 0.94
    bare = scene_of(ViewState(live, 2, layers=DEFAULT_LAYERS - {"mean", "doubt"}))
    assert "model" not in bare.lines and bare.fog is None


def test_a_perfect_models_contours_lie_on_the_truths():
    class Perfect(Jitter):
        def belief(self, state, points):
            return algorithms.Belief([x.a**2 + 3 * x.b for x in points], np.zeros(len(points)))

    run = run_of(Problem(bowl, SQUARE, truth=lambda x: x.a**2 + 3 * x.b), 1, Perfect())
    drawn = scene_of(ViewState(run, 1, zoom="region"))
    assert (
        set()
        < pairs(np.vstack(drawn.lines["model"]))
        <= pairs(np.vstack(drawn.backdrop.shading.contours))
    )
    hidden = scene_of(ViewState(run, 1, layers=frozenset({"mean"})))
    assert hidden.model_shading and len(probes(hidden)) and "truly" not in map_html(hidden)


@pytest.mark.parametrize(
    ("length", "cause"), [(1, "must give one mean and one doubt"), (-1, "Faulty.belief")]
)
def test_a_faulty_belief_is_named_and_the_rest_is_drawn(length, cause):
    class Faulty(Jitter):
        def belief(self, state, points):
            return algorithms.Belief(np.ones(length), np.ones(length))

    stage = parsed(frame_html(ViewState(run_of(problems.bowl(), 1, Faulty()), 1)))
    assert cause in stage.one("fault").text
    assert stage.one("map").all("m-best") and stage.one("map").all("shade")


def test_the_true_limit_and_each_points_verdict():
    def means(x):
        return {"cost": x.a + x.b, "fill": x.a * x.b}

    def model(x, rng):
        return means(x) | {"fill": x.a * x.b + rng.normal(0, 30)}

    problem = Problem(model, SQUARE, truth=means, objective="cost", require="fill >= 60.5")
    run = run_of(problem, 6)
    drawn, region = scene_of(ViewState(run, 6, zoom="region")), problem.region.points()
    assert covered(drawn.backdrop.beyond_limits, region) == {x for x in region if x.a * x.b < 60.5}
    estimates = run.estimates(6)
    for verdict in "met", "violated", "undecided":
        rows = np.flatnonzero(estimates.verdicts == verdict)
        assert marked(drawn, verdict) == {estimates.points[row] for row in rows} != set()
    assert all(a * b >= 60.5 for a, b in marked(drawn, "global", "optima"))


def test_failed_points_are_marked_and_told():
    def model(x, rng):
        if x.a + x.b < 20 or rng.random() < 0.2:
            raise RuntimeError("it jams")
        return bowl(x, rng)

    run = run_of(Problem(model, SQUARE, start=(18, 18)), 3, crn=False)
    drawn, points = scene_of(ViewState(run, 3)), run.estimates(3).points
    assert marked(drawn, "failed") == {x for x in points if x.a + x.b < 20} != set()
    shaky = {x for x in points if x.a + x.b >= 20 and np.isnan(run.values(x, 3)).any()}
    assert marked(drawn, "failing") == shaky != set()
    count = sum(np.isnan(values).sum() for values in run.step(3).observations.values())
    assert f" {count} calls failed." in summary(ViewState(run, 3))


def test_a_predicate_is_hatched():
    problem = Problem(bowl, SQUARE, [lambda x: (x.a - 7) ** 2 + x.b > 9, "a + b <= 30"])
    barred = scene_of(ViewState(run_of(problem, 1), 1, zoom="region")).backdrop.barred
    square = [(a, b) for a in range(21) for b in range(21)]
    assert covered(barred, square) == {(a, b) for a, b in square if (a - 7) ** 2 + b <= 9}


@pytest.mark.parametrize("axes", [(0, 1), (1, 0)])
def test_a_choice_is_a_band_for_each_option(axes):
    variables = {"price": Steps(4.5, 9.5, 0.25), "rule": Choice("fifo", "$$a$$", "last")}
    problem = Problem(
        lambda x, rng: abs(x.price - 7) + rng.normal(), variables, truth=lambda x: x.price
    )
    run = run_of(problem, 2)
    step, drawn = (
        run.step(2),
        scene_of(ViewState(run, 2, axes=axes, layers=DEFAULT_LAYERS | {"bisectors"})),
    )
    inner = {(x[axes[0]], x[axes[1]]): x for x in problem.region.points() if 0 < x[0] < 20}
    assert covered(drawn.lines["area"], inner) == {
        at for at, x in inner.items() if x in step.area.points()
    }
    assert drawn.labels[0].text.endswith(f"({step.best.price}, {step.best.rule})")
    assert not drawn.backdrop.shading.contours and "bisectors" not in drawn.segments


def test_axes_have_titles_and_real_values():
    variables = {"price": Steps(4.5, 9.5, 0.25), "truck": Values(8, 12, 40)}
    problem = Problem(lambda x, rng: 0, variables, start=(7.25, 12))
    figure = parsed(map_html(scene_of(ViewState(run_of(problem, 0), 0))))
    star, ticks = figure.one("mark", "m-best"), figure.one("axis", "up").children
    assert figure.one("axis", "across").reader()(star.place()) == pytest.approx(7.25, abs=0.01)
    assert [tick.text for tick in ticks] == ["8", "12", "40"]
    assert ticks[1].place("bottom") == star.place("bottom")
    docks = parsed(map_html(scene_of(ViewState(run_of(problems.docks(), 0), 0))))
    assert "bulk" in docks.one("title", "across").text
