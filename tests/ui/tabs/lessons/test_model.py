"""What the lesson on models says must hold whatever course "auto" takes."""

import re
from dataclasses import replace

import pytest

from explorer.ui.model.state import ExplorerState
from explorer.ui.pictures.view_state import ViewState
from explorer.ui.tabs.lessons.course.model import MODEL
from explorer.ui.tabs.lessons.figures import made_frames
from tests.ui.tabs.lessons.student import opened, tried

DOUBT, RACE, PIT = MODEL.questions
SEEDS = range(3)


def view_of(question, **changes):
    return ViewState.of(ExplorerState(replace(question.goal, **changes)))


def explained(question, view):
    """The explanation, and the figures that it stresses."""
    text = question.explanation(view)
    return text, [float(figure.replace(",", "")) for figure in re.findall(r"\*([-\d.,]+)\*", text)]


def has_seen_the_pit(view):
    seen = {x for step in view.run.history[: view.cursor - 1] for x in step.observations}
    return min(map(view.run.problem.truth, seen)) < 10  # The bottom of the bowl around it.


@pytest.mark.parametrize("seed", SEEDS)
def test_the_doubt_is_least_amid_the_points_tried(seed):
    _, (amid, remote) = explained(DOUBT, view_of(DOUBT, seed=seed))
    assert amid < remote


def test_the_fit_changes_as_points_come_in():
    visitor, fits = opened("model").does("choose.0", "try"), set()
    last = len(made_frames(DOUBT)) - 1
    for index in 0, last // 2, last:
        fits.add(visitor.does(f"frame:{index}").sees.one("map").one("m-model").attributes["d"])
    assert len(fits) == 3


@pytest.mark.parametrize("seed", SEEDS)
def test_auto_beats_the_lessons_compass_run_with_any_seed(seed):
    _, (_, compass) = explained(RACE, tried("model", 1).view)
    _, (auto, _) = explained(RACE, view_of(RACE, seed=seed))
    assert auto < compass


def test_a_pit_that_is_not_hit_lies_far_outside_the_doubt():
    views = [view_of(PIT, seed=seed) for seed in SEEDS]
    missed = [view for view in views if not has_seen_the_pit(view)]
    assert missed
    for view in missed:
        text, (truth, mean) = explained(PIT, view)
        doubt = float(re.search(r"give or take ([\d.]*\d)", text)[1])
        assert truth == 0 and mean > 3 * doubt
        assert "No observation fell in the pit" in text and "happened to fall" not in text


def test_a_pit_that_is_hit_is_said_to_be():
    view = view_of(PIT, start=(8, 24))
    text, (truth, _) = explained(PIT, view)
    assert has_seen_the_pit(view) and truth == 0
    assert "happened to fall" in text and "No observation fell" not in text
