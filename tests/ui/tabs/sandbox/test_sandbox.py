import math

import numpy as np
import pytest

from explorer.ui.tabs.sandbox.arrangement import (
    BOARD,
    CHALLENGES,
    FIVE_POINTS,
    MOST_POINTS,
    Arrangement,
)
from tests.ui.drawn import on_map
from tests.ui.visitor import Visitor


@pytest.fixture
def sandbox():
    return Visitor(tab="Sandbox")


def board(sandbox):
    return sandbox.page.tab.points


def area(sandbox):
    figure = sandbox.sees.one("map")
    x, y = figure.one("dots", "m-area").corners().T
    across, up = figure.one("axis", "across").reader(), figure.one("axis", "up").reader("bottom")
    return set(zip(across(x).round(), up(1000 - y).round(), strict=True))


def counts(sandbox):
    return [int(count.text) for count in sandbox.sees.tagged("dt")]


def test_it_opens_as_figure_1_with_no_challenge_met(sandbox):
    assert counts(sandbox)[1:] == [5, 4, 1, 0] and not sandbox.sees.all("done")
    assert [len(on_map(sandbox.sees.one("map"), f"m-{role}")) for role in ("ray", "face")] == [4, 1]


def test_the_area_drawn_is_that_of_the_definition_after_any_gestures(sandbox):
    rng = np.random.default_rng(0)
    for turn in range(40):
        points = board(sandbox)
        held = [points.best, *points.others][rng.integers(len(points.others) + 1)]
        to = rng.integers(-1, (26, 20)).tolist()
        start, end = ("{},{}".format(*x) for x in (held, to))
        sandbox.does(f"drag:{turn} {start} {end}" if turn % 2 else f"toggle:{end}")
        best, others = board(sandbox).best, board(sandbox).others
        assert len({best, *others}) == len(others) + 1 and all(x in BOARD for x in (best, *others))
        inside = {
            x for x in BOARD.points() if all(math.dist(x, best) <= math.dist(x, y) for y in others)
        }
        assert area(sandbox) == inside and counts(sandbox)[0] == len(inside)


def test_a_drag_passes_over_other_points_and_can_return(sandbox):
    sandbox.does("drag:0.5 2,9 3,9", "drag:0.5 2,9 9,1")
    assert {(3, 9), (9, 1)} <= set(board(sandbox).others) and len(board(sandbox).others) == 5
    sandbox.does("drag:0.5 2,9 2,9")
    assert board(sandbox) == FIVE_POINTS


@pytest.mark.parametrize(
    "gesture",
    ["toggle:", "toggle:1,x", "toggle:nan,1", "toggle:11,8", "drag:0 0,0 1,1", "drag:0 2,9"],
)
def test_a_senseless_gesture_changes_nothing(sandbox, gesture):
    sandbox.does(gesture)
    assert board(sandbox) == FIVE_POINTS


@pytest.mark.parametrize(
    ("challenge", "added"),
    [
        (0, [(0, 18)]),
        (1, [(6, 3)]),
        (2, [(14, 11), (14, 5)]),
        (3, [(10, 8), (12, 8), (11, 7), (11, 9)]),
    ],
)
def test_each_challenge_can_be_met_and_stays_met(sandbox, challenge, added):
    for x in added:
        assert CHALLENGES[challenge].moral not in sandbox.words
        sandbox.does("toggle:{},{}".format(*x))
    sandbox.does("five")
    assert CHALLENGES[challenge].moral in sandbox.words and board(sandbox) == FIVE_POINTS


def test_sampling_shrinks_the_area_until_only_the_star_is_left(sandbox):
    for _ in range(MOST_POINTS):
        before = board(sandbox).size
        sandbox.does("sample")
        assert board(sandbox).size < before or before == 1
    assert board(sandbox).found == set(BOARD.neighbours(board(sandbox).best))


def test_the_number_of_points_is_bounded():
    points = Arrangement((24, 18))
    for x in BOARD.points():
        points = points.toggled(x)
    assert len(points.others) == MOST_POINTS
