"""Predictions on the map, repeated trials and new cases, against answers worked out here."""

import math
import re
from fractions import Fraction
from itertools import product
from statistics import fmean

import numpy as np
import pytest
from scipy import stats

from explorer import Problem, Search, problems
from explorer.core.landscape import local_optima
from explorer.ui.tabs.lessons.course import BY_KEY, LESSONS
from tests.ui.cases import bowl
from tests.ui.drawn import on_map
from tests.ui.tabs.lessons.student import QUESTIONS, find_out, opened, pin, tried, words

BOARD = [*product(range(31), repeat=2)]


def squared(x, y):
    return sum((a - b) ** 2 for a, b in zip(x, y, strict=True))


def sampled_in(history):
    return {tuple(x) for step in history for x in step.estimation_set}


def nearest_to(star, others, board=BOARD):
    return {x for x in board if all(squared(x, star) <= squared(x, y) for y in others)}


def areas(page):
    """The star, the area on show and the next one, by the definition."""
    run = tried("area", page)
    history, step = run.view.run.history[: run.question.setup.steps], run.before
    now = nearest_to(step.previous_best, sampled_in(history[:-1]))
    return step.best, now, nearest_to(step.best, sampled_in(history))


def verdict(key, page, *points):
    visitor = find_out(pin(opened(key, page), *points))
    assert sorted(on_map(visitor.sees.one("map"), "mark", "m-pin")) == sorted(points)
    return visitor.sees.one("verdict").words


def judged_right(key, page):
    run = tried(key, page)
    return set(run.question.predict.right(run.view))


def test_points_that_stay_in_the_area():
    star, now, then = areas(0)
    far = {x for x in now if math.dist(x, star) >= 3}
    stay, go = sorted(far & then), sorted(far - then)
    assert judged_right("area", 0) == then
    assert verdict("area", 0, *stay[:3]) == "3 of your 3 marks are right ✓ As you predicted"
    assert verdict("area", 0, stay[-1], *go[:2]).startswith("1 of your 3 marks is right You said")


def test_a_point_that_the_next_area_takes_in():
    _, now, then = areas(1)
    assert judged_right("area", 1) == then
    assert "As you predicted" in verdict("area", 1, max(then - now))
    assert verdict("area", 1, min({*BOARD} - now - then)).startswith("Your mark is wrong")


def test_the_points_that_the_rays_find():
    run, found = tried("rays"), set()
    star, others = run.after.previous_best, sampled_in(run.view.run.history[:3])
    for axis, sign in product((0, 1), (-1, 1)):
        ahead = {y: sign * (y[axis] - star[axis]) for y in others}
        stops = {y: Fraction(squared(y, star), 2 * far) for y, far in ahead.items() if far > 0}
        found |= {y for y in stops if stops[y] == min(stops.values())}
    (missed,) = {*on_map(run.asked.one("map"), "mark", "m-face")} - found
    assert judged_right("rays", 0) == found and len(found) == 4
    assert "As you predicted" in verdict("rays", 0, *found)
    for marks in [*found][:3], [*found, missed]:
        assert "You said" in verdict("rays", 0, *marks)


def test_marks_come_and_go_and_a_click_elsewhere_is_told_why():
    star, now, _ = areas(0)
    far = sorted(x for x in now if math.dist(x, star) >= 3)[:4]
    visitor = pin(opened("area"), *far)
    assert on_map(visitor.sees.one("map"), "mark", "m-pin") == far[1:] and "try" in visitor.buttons
    pin(visitor, far[2], star)
    assert "2 of 3 marked" in words(visitor) and "try" not in visitor.buttons
    assert "three or more grid points from the star" in visitor.sees.one("notice").words


def chance_that_the_best_wins(correlation):
    z, error = np.linspace(-8, 8, 1601), 8 * math.sqrt((1 - correlation) / 20)
    return np.sum(stats.norm.pdf(z) * stats.norm.sf(z - 1 / error) ** 4) * (z[1] - z[0])


def chance_that_the_lowest_flatters():
    truths = np.array([10, 11, 11, 11, 11])
    means = np.random.default_rng(0).normal(truths, 4 / 5**0.5, (100_000, 5))
    return np.mean(means.min(axis=1) < truths[means.argmin(axis=1)])


def test_the_trial_on_limits_picks_the_cheapest_plan_that_looks_allowed():
    trial, problem = BY_KEY["limits"].questions[0].trial, problems.limited_inventory()
    (setup,), names = trial.groups.values(), (problem.goal.objective, "backlog")
    for seed in range(20):
        step = Search(problem.starting_at(setup.start), setup.algorithm, seed).step()
        means = [
            (*(fmean(day[name] for day in days) for name in names), x)
            for x, days in step.outcomes.items()
        ]
        expected = None
        if allowed := [plan for plan in means if plan[1] <= 0.05]:
            _, share, x = min(allowed)
            expected = pytest.approx((problem.true_outputs(x)["backlog"] - share, 0))
        assert trial.measure(step, setup) == expected, seed


CHANCES = {
    ("noise", 0): lambda: [chance_that_the_lowest_flatters()],
    ("noise", 1): lambda: [0.95, 0.95],
    ("pairing", 1): lambda: [*map(chance_that_the_best_wins, (0, 0.95))],
    ("limits", 0): lambda: [None],  # It has no closed form; the claim is more than half.
}


@pytest.mark.parametrize(
    ("key", "page"), [(key, page) for key, page in QUESTIONS if BY_KEY[key].questions[page].trial]
)
def test_a_trials_tally_fits_its_chance_and_its_dots(key, page):
    visitor = find_out(opened(key, page).does("choose.0")).does("repeat")
    assert re.match("[01] of 1 ", visitor.sees.all("tally")[0].words)
    charts = visitor.watches().sees.all("chart")
    for chart, chance in zip(charts, CHANCES[key, page](), strict=True):
        hits = int(re.match(r"(\d+) of 100 ", chart.one("tally").words)[1])
        if chance is None:
            assert stats.binomtest(hits, 100, 0.5, alternative="greater").pvalue < 0.05
        else:
            assert stats.binomtest(hits, 100, chance).pvalue > 0.001
        zero = chart.one("zero").corners()[0, 0]
        (bars, dots) = (path.corners()[:, 0] for path in chart.all("hit"))
        assert len(dots) == hits and (bars[1::2] >= zero).all()
    assert " of 1 " in visitor.does("repeat").sees.all("tally")[0].words


def answer(key):
    options, index = BY_KEY[key].new_case.predict
    return options[index]


def test_the_menu_that_a_week_would_teach_most_about():
    gains = {name: 400 / n - 400 / (n + 7) for name, n in (("The first", 2), ("The second", 50))}
    assert answer("challenge") == max(gains, key=gains.get)


def test_the_best_of_many_short_trials_disappoints():
    rng = np.random.default_rng(0)
    truths = rng.normal(800, 30, (500, 200))
    means = truths + rng.normal(0, 60 / 3**0.5, truths.shape)
    assert np.mean(truths[range(500), means.argmax(axis=1)] < means.max(axis=1)) > 0.9
    assert answer("noise") == "A mean clearly below 900"


def test_the_area_on_a_line():
    area = nearest_to((40,), [(20,), (50,), (90,)], [(x,) for x in range(101)])
    assert answer("area") == f"{min(area)[0]} to {max(area)[0]}"


def test_the_local_optima_of_six_plans():
    costs = [5, 3, 4, 6, 2, 7]
    problem = Problem(bowl, {"a": (0, 5)}, truth=lambda x: costs[x.a])
    optima = [costs[x.a] for x in sorted(local_optima(problem))]
    assert answer("local") == "Those that cost {} and {}".format(*optima)


def test_the_number_of_rays_in_twenty_variables():
    search = Search(Problem(bowl, {f"x{i}": (0, 20) for i in range(20)}), seed=0)
    search.step()
    assert answer("rays") == str(len(search.step().rays))


def test_the_stars_share_in_three_variables():
    search = Search(Problem(bowl, dict.fromkeys("abc", (0, 30)), start=(25, 25, 25)), seed=0)
    last = search.run(3000)
    assert last.area.size == (1, True)
    assert answer("effort").startswith(f"1/{len(last.estimation_set)} in the revision, and 1/80")


def test_no_plan_with_a_fixed_total_has_a_neighbour_along_an_axis():
    plans = {x for x in product(range(31), repeat=3) if sum(x) == 30}
    moves = [*np.eye(3, dtype=int), *-np.eye(3, dtype=int)]
    assert plans.isdisjoint(tuple(x + move) for x in plans for move in moves)
    assert answer("docks") == "Every plan"


def test_the_verdicts_on_the_help_line():
    low, high, other_low, other_high = map(
        int, re.findall(r"(\d+)%", BY_KEY["limits"].new_case.ask)[1:]
    )
    assert low < 10 < high and other_low < other_high < 10
    assert answer("limits") == "21 agents meet it, and 20 are undecided"


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.key)
def test_a_new_case_is_explained_only_once_it_is_answered(lesson):
    options, right = lesson.new_case.predict
    for index in right, right - 1 if right else 1:
        visitor = opened(lesson.key, len(lesson.questions))
        assert lesson.new_case.explanation[:25] not in visitor.words
        shown = visitor.does(f"decide.{index}").sees.one("verdict").words
        remark = "✓ As you predicted" if index == right else f"You said: {options[index]}"
        assert shown.endswith(f"{options[right]} {remark}")
        assert lesson.new_case.explanation[:25] in visitor.words
        assert not any(act.startswith("decide") for act in visitor.buttons)
