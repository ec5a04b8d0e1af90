import re

import numpy as np
import pytest

from explorer import Problem, algorithms, problems
from explorer.core.record.step import Cloud
from explorer.problems.catalog import CATALOG
from explorer.ui.kit.marks import MARKS, ROLES
from explorer.ui.model.setup import LAYERS, phases_of
from explorer.ui.pictures.captions import narrate, summary
from explorer.ui.pictures.frame import frame_html
from explorer.ui.pictures.scene import scene_of
from explorer.ui.pictures.view_state import ViewState
from tests.ui.cases import AWKWARD, Jitter, bowl
from tests.ui.drawn import marked, on_map, pairs, parsed, run_of, value_of


def view_at(run, *moment, **view):
    return ViewState(run, *moment, **{"layers": frozenset(LAYERS), **view})


def drawn_at(run, *moment, **view):
    return scene_of(view_at(run, *moment, **view))


def stage_at(run, cursor, phase="select", **view):
    return parsed(frame_html(ViewState(run, 0, **view).at(cursor, phase)))


def sampled(scene):
    return pairs([place for place, _, key in scene.readouts if key is not None])


def told(scene, role):
    """The points that say on pointing that they have this role."""
    return pairs([place for place, text, _ in scene.readouts if MARKS[role][0] in text])


def observations(scene):
    return sum(int(n) for _, text, _ in scene.readouts for n in re.findall(r"of (\d+) obs", text))


PLURAL_OF_ONE = r"(?<![\d.,])1 (new |more |idle )?(point|observation|ray|step|call|iteration)s"
CASES = {
    **{name: (getattr(problems, name), "revised-compass") for name in CATALOG},
    **{name: (make, "revised-compass") for name, make in AWKWARD.items()},
    **{f"{name} in 2": (problems.unbounded, name) for name in algorithms.PRESETS},
    **{f"{name} in 6": (AWKWARD["equality"], name) for name in algorithms.PRESETS},
    **{f"{name} in 1": (AWKWARD["one variable"], name) for name in algorithms.PRESETS},
    "ball": (problems.unbounded, algorithms.MostPromisingArea(unbounded="ball")),
    "no area": (problems.bowl, Jitter()),
}


@pytest.mark.parametrize("case", CASES)
def test_every_step_can_be_drawn_and_told(case):
    make, algorithm = CASES[case]
    run = run_of(make(), 4, algorithm)
    for cursor in (0, 1, 4):
        for phase in phases_of(run.step(cursor)):
            view = ViewState(run, 0, zoom="area" if run.problem.region.dimension > 3 else "auto")
            stage = parsed(frame_html(view.at(cursor, phase)))
            star = stage.one("map").one("mark", "m-best")
            assert 0 < star.place() < 1000 and 0 < star.place("bottom") < 1000
            (legend,) = (child for child in stage.children if child.tag == "ul")
            assert len(legend.all("icon")) <= 4
            sentence = narrate(view.at(cursor, phase))
            assert sentence.endswith(".")
            assert not re.search(PLURAL_OF_ONE, f"{sentence} {stage.words}")


def test_the_map_shows_the_steps_own_sets():
    run = run_of(problems.bowl(), 3)
    step, drawn = run.step(3), drawn_at(run, 3)
    assert pairs(drawn.dots["area"]) == set(step.area.points())
    assert marked(drawn, "estimated") == step.estimation_set
    assert pairs(drawn.dots["rays"]) == pairs([ray.end for ray in step.rays])
    assert marked(drawn, "global", "optima") == {(20, 18)}
    assert told(drawn, "new") == step.sampled == marked(drawn, "new", "best")
    assert told(drawn, "ray") == step.boundary
    assert told(drawn, "face") == step.area.faces - {step.previous_best}
    assert told(drawn, "dropped") == step.dropped
    assert len({MARKS[role][1] for role in ROLES}) == len(ROLES)


def test_a_phase_shows_nothing_of_later_ones():
    run = run_of(problems.bowl(), 5)
    step = run.step(3)
    area, sample, simulate = (drawn_at(run, 3, phase) for phase in ("area", "sample", "simulate"))
    assert sampled(area).isdisjoint(step.new)
    assert sampled(sample) - sampled(area) == set(step.new)
    assert observations(sample) == run.step(2).total
    assert observations(simulate) == step.total
    assert not len(sample.segments["rays"]) and len(simulate.segments["rays"])
    assert marked(simulate, "best") == {step.previous_best} != {step.best}


def test_points_off_the_slice_are_faded():
    run = run_of(problems.docks(), 2)
    step, drawn = run.step(2), drawn_at(run, 2, axes=(2, 0))
    level, points = step.previous_best[1], run.estimates(2).points
    assert pairs(drawn.dots["area"]) == {(x[2], x[0]) for x in step.area.points() if x[1] == level}
    assert all(mark.is_off_slice == (mark.x[1] != level) for mark in drawn.marks)
    faded = pairs(drawn.dots["off"]) | {(x[2], x[0]) for _, x, is_off in drawn.marks if is_off}
    on, off = ({(x[2], x[0]) for x in points if (x[1] == level) == side} for side in (True, False))
    assert set() < off - on <= faded <= off


@pytest.mark.parametrize(("level", "optima"), [(2, {(4, 5, 2)}), (3, set())])
def test_only_an_optimum_on_the_slice_is_drawn(level, optima):
    def cost(x):
        return (x.a - 4) ** 2 + (x.b - 5) ** 2 + (x.c - 2) ** 2

    problem = Problem(bowl, dict.fromkeys("abc", (0, 8)), start=(1, 1, level), truth=cost)
    run = run_of(problem, 0)
    assert marked(drawn_at(run, 0), "global", "optima") == optima
    assert ("optimum" in stage_at(run, 0).words) == bool(optima)


def test_under_auto_one_star_marks_the_answer():
    run = run_of(problems.valley(noise=6), 14, "auto")
    for cursor, step in enumerate(run.history, 1):
        stage = stage_at(run, cursor, layers=frozenset({"area"}))
        assert on_map(stage.one("map"), "mark", "m-best") == [step.answer]
        assert stage.one("row", "best").one("name").text == str(tuple(step.answer))


def test_the_star_is_the_schemes_answer_and_not_the_sample_best():
    class Opinionated(Jitter):
        def sample(self, state):
            return algorithms.Draw(super().sample(state), answer=state.start)

    run = run_of(problems.bowl(), 5, Opinionated())
    stage, start = stage_at(run, 5), tuple(run.problem.start)
    assert on_map(stage.one("map"), "mark", "m-best") == [start] != [run.step(5).best]
    assert f"The answer so far is {start}." in stage.one("caption").words


@pytest.mark.parametrize("phase", ["sample", "select"])
def test_the_points_that_a_caption_names_are_labelled_where_they_lie(phase):
    run = run_of(problems.bowl(), 8)
    for cursor in range(1, 9):
        stage = stage_at(run, cursor, phase)
        figure, named = stage.one("map"), re.findall(r"\(\d+, \d+\)", stage.one("caption").words)
        texts = [label.words for label in figure.all("label")]
        labels = {str(x): text for x, text in zip(on_map(figure, "label"), texts, strict=True)}
        assert named
        assert all(x in labels[x] for x in named), labels


@pytest.mark.parametrize("maximize", [False, True])
@pytest.mark.parametrize("window", [(0, 30, 0, 30), (4, 12, 15, 23)], ids=["whole", "close"])
def test_the_shadings_scale_runs_between_the_truths_extremes_in_view(maximize, window):
    def cost(x):
        return 5 + x.a + 3 * x.b

    problem = Problem(bowl, dict.fromkeys("ab", (0, 30)), truth=cost, maximize=maximize)
    stage = stage_at(run_of(problem, 0), 0, window=window)
    left, right, bottom, top = map(float, stage.one("plot").attributes["data-extent"].split(","))
    seen = [
        cost(x) for x in problem.region.points() if left <= x.a <= right and bottom <= x.b <= top
    ]
    lightest, _, darkest = map(value_of, stage.one("scale").words.split())
    assert [lightest, darkest] == sorted([min(seen), max(seen)], reverse=maximize)


def test_maximising_keeps_the_users_sign_and_units():
    run = run_of(AWKWARD["one variable"](), 12)
    figure = stage_at(run, 12).one("map")
    read = figure.one("axis", "across").reader()
    assert read(figure.one("mark", "m-best").place()) == pytest.approx(300, abs=0.5)
    (about,) = (text for _, text, _ in drawn_at(run, 12).readouts if "the answer," in text)
    assert value_of(re.search(r"mean (\S+)", about)[1]) == pytest.approx(10, abs=1)
    assert run.curves(12)["truth"][-1] == 10


def test_a_cloud_is_its_two_sigma_ellipse():
    covariance = np.array([[9.0, 4.0], [4.0, 4.0]])

    class Cloudy(Jitter):
        def sample(self, state):
            cloud = Cloud(np.array(state.best), covariance)
            return algorithms.Draw(super().sample(state), cloud=cloud, note="drew from a cloud")

    run = run_of(problems.bowl(), 1, Cloudy())
    offsets = np.vstack(drawn_at(run, 1).lines["cloud"]) - run.problem.start
    assert ((offsets @ np.linalg.inv(covariance)) * offsets).sum(axis=1) == pytest.approx(4)
    assert "Drew from a cloud." in summary(ViewState(run, 1))


def test_sentences_carry_the_runs_numbers():
    run = run_of(problems.bowl(), 60)
    step = run.step(3)
    assert f"holds {len(step.area.points())} points" in narrate(ViewState(run, 3, "area"))
    assert f"{step.spent} more observations, {step.total} in all" in narrate(
        ViewState(run, 3, "simulate")
    )
    assert narrate(ViewState(run, 3)) == (
        f"{tuple(step.best)} takes over from {tuple(step.previous_best)}: "
        f"{step.mean:.1f} against {step.previous_mean:.1f}."
    )
    late = run.step(60)
    assert f"the sample size rose to {late.floor}." in summary(ViewState(run, 60))


def test_one_of_a_kind_is_not_a_plural():
    run = run_of(problems.bowl(), 30, algorithms.MostPromisingArea(m=1))
    words = " ".join(summary(ViewState(run, cursor)) for cursor in range(1, 31))
    assert "1 new point " in words
    assert not re.search(PLURAL_OF_ONE, words)


def test_a_crowded_map_has_a_legend_of_four_marks_that_are_all_on_it():
    run, counts = run_of(problems.limited_inventory(), 8), []
    for cursor in range(1, 9):
        stage = stage_at(run, cursor, zoom="region")
        kinds = [
            icon.attributes["class"].split()[1] for icon in stage.all("legend")[-1].all("icon")
        ]
        assert all(stage.one("map").all("disc" if kind == "m-effort" else kind) for kind in kinds)
        counts.append(len(kinds))
    assert max(counts) == 4
