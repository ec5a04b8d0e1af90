import json
import re
import threading
from statistics import fmean, stdev

import pytest

from explorer import Problem
from explorer.core.landscape import local_optima
from explorer.ui.tabs.lessons import challenge, game
from explorer.ui.tabs.lessons.challenge import attempt_of
from explorer.ui.tabs.lessons.game import BUDGET, CLICKS, POINTS, Attempt, best_point, true_cost
from tests.ui.drawn import on_map
from tests.ui.visitor import Visitor

run_rival = game.run_rival


@pytest.fixture(autouse=True)
def runs(monkeypatch):
    """Stands in for the rivals' runs: seed s answers the (s + 1)th cheapest point."""
    made = []

    def run(number, algorithm, seed):
        made.append((number, algorithm, seed, threading.current_thread()))
        x = sorted(POINTS, key=lambda x: true_cost(number, x))[seed]
        return game.Outcome(x, {x: BUDGET})

    monkeypatch.setattr(game, "run_rival", run)
    game.rounds_of.cache_clear()
    yield made
    challenge._truth.cache_clear()
    game.rounds_of.cache_clear()


def visit(**fields):
    return Visitor(query={"tab": "Challenge", **fields})


def press(visitor, *points):
    return visitor.does(*(f"press.{POINTS.index(x)}" for x in points))


def answer(visitor, x):
    return press(visitor.does("name.yes"), x).does("answer")


@pytest.mark.parametrize("number", [1, 2, 77, game.MOST_NUMBER])
def test_a_landscape_has_a_decoy(number):
    optima = local_optima(game.hidden_problem(number))
    assert optima[0] == best_point(number) and len(optima) >= 2


def test_clicks_buy_new_observations_about_the_truth():
    once, often = (Attempt(3, ((4, 9),) * n).observations[4, 9] for n in (1, CLICKS))
    assert len(once) == 5 and often[:5] == once and len(set(often)) == BUDGET
    assert abs(fmean(often) - true_cost(3, (4, 9))) < 4 * game.NOISE / BUDGET**0.5
    assert stdev(often) == pytest.approx(game.NOISE, rel=0.2)


def test_nothing_sent_depends_on_the_truth_until_the_answer(monkeypatch):
    def play():
        visitor = press(visit(), (3, 3), (9, 9), (3, 3))
        return visitor, [visitor.html, visitor.does("name.yes", "export").html, *visitor.files]

    _, honest = play()
    problem = game.hidden_problem(1)
    same_noise = Problem(problem.simulate, {"x1": (0, 14), "x2": (0, 14)}, truth=lambda x: 7 + x[0])
    monkeypatch.setattr(game, "hidden_problem", lambda number: same_noise)
    visitor, sent = play()
    assert sent == honest
    x = attempt_of(visitor.does("answer").state).answer
    assert f"Your answer, {x}, truly costs {7 + x[0]:.1f}" in visitor.words


def test_the_budget_ends_the_search_and_naming_is_free():
    visitor = press(visit(), *POINTS[: CLICKS + 3])
    attempt = attempt_of(visitor.state)
    assert len(attempt.clicks) == CLICKS and attempt.answer is None
    visitor.does("answer").page.act("press.0")
    assert attempt_of(visitor.state).answer == POINTS[CLICKS + 2]
    yours = visitor.sees.all("map")[0]
    assert on_map(yours, "mark", "m-best") == [POINTS[CLICKS + 2]]
    assert on_map(yours, "mark", "m-global") == [best_point(1)]


def test_a_class_shares_one_set_of_runs_off_the_clicks_thread(runs):
    visitors = [press(visit().in_background(), (7, 7)) for _ in range(5)]
    x = sorted(POINTS, key=lambda x: true_cost(1, x))[9]
    for visitor in visitors:
        answer(visitor, x).waits_until(lambda v=visitor: "still running" not in v.html)
    assert len(runs) == len({run[:3] for run in runs}) == 2 * game.SEEDS
    assert threading.current_thread() not in {run[3] for run in runs}
    better = sum(true_cost(1, y) < true_cost(1, x) for y in POINTS)
    assert visitors[0].words.count(f"cheaper than yours in {better} of {game.SEEDS} runs") == 2


def test_a_rival_that_fails_is_reported(monkeypatch):
    monkeypatch.setattr(game, "run_rival", lambda *_: 1 / 0)
    visitor = answer(press(visit(), (1, 1)), (1, 1))
    assert "could not finish their runs. ZeroDivisionError" in visitor.words


@pytest.mark.parametrize("algorithm", game.RIVALS)
def test_a_rival_has_the_visitors_budget(algorithm):
    outcome = run_rival(1, algorithm, 0)
    assert 0.9 * BUDGET <= sum(outcome.effort.values()) <= BUDGET
    assert outcome.answer in POINTS


def test_a_reload_keeps_the_attempt_and_a_copied_link_only_the_challenge():
    visitor = press(visit().does("another"), (2, 5))
    first, attempt = visitor.sees.one("challenge").text, attempt_of(answer(visitor, (8, 8)).state)
    assert attempt_of(visitor.reopened().state) == attempt
    pupil = visitor.reopened(shared=True)
    assert attempt_of(pupil.state) == Attempt(attempt.number) != Attempt()
    assert press(pupil, (2, 5)).sees.one("challenge").text == first


def test_another_challenge_can_be_taken_back():
    visitor = answer(press(visit(), (2, 5)), (8, 8))
    last = attempt_of(visitor.state)
    assert attempt_of(visitor.does("another").state).number > 1 and "truly" not in visitor.words
    assert attempt_of(visitor.does("accept.0").state) == last
    assert "cheaper than yours" in visitor.words


def test_the_last_finished_challenge_is_handed_in():
    def handed_in(visitor):
        visitor = visitor.reopened().does("tab.Lessons", "open.recap", "export")
        return re.findall(r"Your answer, (.*?), truly", visitor.files[-1][1].replace("\xa0", " "))

    visitor = press(answer(press(visit(), (2, 5)), (8, 8)).does("another", "another"), (1, 1))
    assert handed_in(visitor) == ["(8, 8)"]
    assert handed_in(answer(visitor, (3, 4))) == ["(3, 4)"]


@pytest.mark.parametrize("is_built_first", [False, True])
def test_it_is_the_first_lesson_and_is_handed_in(is_built_first):
    visitor = visit().does(*["tab.Lessons", "tab.Challenge"] * is_built_first)
    answer(press(visitor, (2, 5)), (8, 8)).does("onward", "decide.0", "open.noise")
    assert visitor.state.tab == "Lessons" and "2. Noisy" in visitor.words
    assert "✓ Beat the algorithm" in visitor.does("open.").words
    ((_, text),) = visitor.does("open.recap", "export").files
    assert f"truly costs <b>{true_cost(1, (8, 8)):.1f}" in text


def test_each_press_counts_and_none_off_the_board():
    visitor = visit()
    for message in "press.0", "press.0", "press.16", "press.999", "press.-1", "press.x", "press":
        visitor.page.act(message)
    assert attempt_of(visitor.state).clicks == ((0, 0), (0, 0), (1, 1))


@pytest.mark.parametrize(
    "kept",
    [
        {},
        {"number": 0},
        {"number": True},
        {"number": 1, "clicks": [0] * (CLICKS + 1)},
        {"number": 1, "clicks": [-1]},
        {"number": 1, "answer": "3"},
        7,
    ],
)
def test_a_bad_link_opens_the_first_challenge_and_says_so(kept):
    visitor = visit(challenge=json.dumps(kept))
    assert attempt_of(visitor.state) == Attempt() and "could not be opened" in visitor.words
