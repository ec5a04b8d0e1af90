"""Each lesson is run as a student would run it, and its words are checked against the run."""

import math
from statistics import fmean, stdev

import numpy as np
import pytest
from scipy.stats import norm

from explorer import problems
from explorer.core.landscape import local_optima
from explorer.core.space.point import format_point
from tests.ui.tabs.lessons.student import tried

OPTIMUM = (20, 18)
bowl = problems.bowl().truth


def size(step):
    return step.area.size[0]


def values(run, x, cursor=None):
    return run.view.run.values(x, run.view.cursor if cursor is None else cursor)


def test_the_lowest_mean_flatters():
    run = tried("noise")
    star, others = run.after.best, run.after.estimation_set - {OPTIMUM}
    assert run.after.mean < bowl(star) and {bowl(x) for x in others} == {11} and len(others) == 4
    assert run.answer == f"Above {run.after.mean:.1f}"
    run.says(f"lowest mean, {run.after.mean:.1f}", f"true cost is {bowl(star):g}")


def test_four_times_the_observations_halve_the_error():
    run = tried("noise", 1)
    lucky, noise = run.before.best, run.question.setup.settings["noise"]
    assert (run.after.n, run.after.best, run.answer) == (4 * run.before.n, OPTIMUM, "Half as large")
    run.says(
        f"from {noise}/√5 = {noise / 5**0.5:.1f} to {noise}/√20 = {noise / 20**0.5:.1f}",
        f"{format_point(lucky)} rose from {run.before.mean:.1f} to {fmean(values(run, lucky)):.2f}",
    )


def test_a_worse_point_takes_over_and_loses_again():
    run, later = tried("noise", 2), tried("noise", 3)
    step = run.after
    assert run.before.best == OPTIMUM != step.best and run.answer.startswith("Yes")
    run.says(
        f"{format_point(step.best)} takes over again, with {step.mean:.1f} against "
        f"{step.previous_mean:.1f}",
        f"mean of {step.n} observations is still typically off by {4 / step.n**0.5:.1f}",
    )
    last_mistake = max(s.n for s in later.view.run.history if s.best != OPTIMUM)
    later.says(
        f"N = {later.after.n} the typical error is {4 / later.after.n**0.5:.1f}",
        f"since N = {last_mistake + 5}",
    )


def spread_of_differences(step):
    leaders = sorted(step.observations.values(), key=fmean)[:2]
    return stdev(np.subtract(*leaders).tolist())


def test_common_random_numbers_leave_each_point_as_noisy():
    run = tried("pairing")
    apart, paired = (stdev(step.observations[OPTIMUM]) for step in (run.before, run.after))
    assert run.before.best != OPTIMUM == run.after.best and run.answer == "Nothing"
    run.says(f"spread of {apart:.1f}, and now have {paired:.1f}")


def test_but_sharpen_differences():
    run = tried("pairing", 1)
    run.says(f"is {spread_of_differences(run.after):.1f}, in place of {8 * 2**0.5:.0f}")
    settings, z = run.question.setup.settings, np.linspace(-8, 8, 1601)

    def chance_to_win(correlation):
        error = settings["noise"] * math.sqrt((1 - correlation) / run.after.n)
        return np.sum(norm.pdf(z) * norm.sf(z - 1 / error) ** 4) * (z[1] - z[0])

    run.says(
        f"wins {chance_to_win(settings['correlation']):.0%} of the time",
        f"it wins {chance_to_win(0):.0%}",
        f"{1 / (1 - settings['correlation']):.0f} times the observations",
    )


def test_only_if_the_noise_is_correlated():
    run = tried("pairing", 2)
    assert run.view.run.search.crn and run.answer == "Nothing"
    run.says(f"differences is {spread_of_differences(run.after):.0f}, no less")


def test_losers_shrink_the_area():
    run = tried("area")
    assert len(run.before.new) == 5 and run.before.best == run.before.previous_best
    assert set(run.after.area.points()) < set(run.before.area.points())
    run.says(f"from {size(run.before)} points to {size(run.after)}")


def test_a_winner_reopens_it():
    run = tried("area", 1)
    assert run.before.best in run.before.new and size(run.after) > size(run.before)
    assert set(run.after.area.points()) - set(run.before.area.points())
    run.says(
        f"moved to {format_point(run.before.best)}",
        f"and has {size(run.before)} points",
        f"from {size(run.before)} points to {size(run.after)}",
    )


def test_it_ends_as_the_star_alone():
    run = tried("area", 2)
    star, bottom = run.after.best, local_optima(run.problem)[0]
    assert run.after.area.points() == [star] and run.answer == "At the star alone"
    neighbours = run.problem.region.neighbours(star)
    assert bottom in neighbours and set(neighbours) <= set(run.after.area.rivals)
    run.says(f"single point {format_point(star)}")


def test_then_the_rule_puts_the_mistake_right():
    run = tried("area", 3)
    history = run.view.run.history[run.question.setup.steps :]
    assert not any(step.new for step in history) and run.before.best != OPTIMUM == run.after.best
    assert run.after.n == pytest.approx(5 * math.log(run.after.k), rel=0.1)
    run.says(
        f"At N = {next(step.n for step in history if step.best == OPTIMUM)}",
        f"step {run.view.cursor} is iteration k = {run.after.k}",
    )


def test_more_budget_does_not_leave_a_basin():
    run = tried("local")
    problem, star = run.problem, run.after.best
    basins = [x for x in local_optima(problem) if problem.truth(x) < -0.01]
    assert star in basins[1:] and run.answer == "No: it stays"
    assert {step.best for step in run.view.run.history[run.question.setup.steps :]} == {star}
    assert run.after.visited == run.before.visited and size(run.after) == 1
    assert round(run.after.total, -2) == 2000
    run.says(
        f"{len(basins)} basins",
        f"{format_point(basins[0])}, goes down to {problem.truth(basins[0]):.3g}",
        f"After {run.before.total} observations",
        f"{format_point(star)}, with a true cost of {problem.truth(star):.3g}",
    )


def test_another_seed_finds_another_basin():
    run, first = tried("local", 1), tried("local")
    assert run.problem is first.problem and run.answer.startswith("The luck")
    assert run.after.best == local_optima(run.problem)[0] != first.after.best
    run.says(f"ends at {format_point(run.after.best)}")


def test_the_rays_find_four_of_five():
    run = tried("rays")
    cell = run.after.cell
    (missed,) = cell.faces - cell.boundary
    assert (len(cell.faces) - 1, len(cell.boundary) - 1) == (5, 4)
    run.says(f"so {format_point(missed)}")


def test_a_tie_keeps_both():
    run = tried("rays", 1)
    (right,) = (ray for ray in run.after.rays if ray.direction == (1, 0))
    star = run.after.previous_best
    assert set(right.stoppers) <= run.after.estimation_set and run.answer == "Keep both points"
    for y in right.stoppers:
        assert math.dist(right.end, y) == pytest.approx(math.dist(right.end, star))
    run.says("bisectors of {} and {}".format(*map(format_point, sorted(right.stoppers))))


def test_the_rays_find_the_neighbour():
    run = tried("rays", 2)
    a, b = run.after.previous_best
    (down,) = (ray for ray in run.after.rays if ray.direction == (0, -1))
    assert down.stoppers == ((a, b - 1),) and down.end == (a, b - 0.5)
    assert run.after.cell.faces - run.after.boundary and run.answer == "No, never"
    run.says(f"bisector of {format_point((a, b - 1))}")


def test_the_revision_estimates_six_points():
    run = tried("effort")
    run.says(f"both have spent {run.before.total}")
    assert run.view.rival.total(2) == run.before.total
    revised, region = run.after, run.problem.region
    assert revised.estimation_set == {revised.best, region.start, *region.neighbours(revised.best)}
    assert len(run.rival.estimation_set) == run.rival.visited and run.answer == "Six"
    assert round(revised.visited, -1) == round(run.rival.visited, -1) == 30
    run.says(
        f"down to {len(revised.estimation_set)}",
        f"simulates all {run.rival.visited}",
        f"revision {revised.spent} observations, and the original {run.rival.visited}",
    )


def test_so_its_best_gets_four_times_the_observations():
    run = tried("effort", 1)
    steps = run.after, run.rival
    assert [round(step.total, -1) for step in steps] == [1500, 1500]
    assert round(steps[0].n / steps[1].n) == 4 and run.answer == f"About {round(steps[0].n, -2)}"
    run.says(
        "N is {} against {}".format(*(step.n for step in steps)),
        "1/{} against 1/{}".format(*(len(step.estimation_set) for step in steps)),
    )


def test_a_dropped_optimum_comes_back_by_a_ray():
    run = tried("convergence")
    *earlier, between, after = run.view.run.history
    assert any(OPTIMUM in step.dropped for step in earlier) and size(run.before) == 1
    assert [run.before.best, between.best, after.best] == [(20, 16), (20, 17), OPTIMUM]
    assert OPTIMUM in after.boundary - after.sampled - between.estimation_set
    assert "walks" in run.answer


def test_the_forgotten_neighbour_lost_when_the_text_says():
    run = tried("convergence", 1)
    lost = run.view.run.history[8 - 3 - 1]
    assert (lost.previous_best, lost.best) == ((20, 17), (20, 16))
    run.says(f"mean of {lost.previous_mean:.1f}", f"the star’s was {lost.mean:.1f}")


def test_without_the_neighbours_it_never_does():
    run = tried("convergence", 1)
    star = run.after.best
    assert star == run.before.best == tried("convergence").before.best and run.after.n == 100
    assert run.after.estimation_set == {star, run.problem.start} and size(run.after) == 1
    assert run.answer == "The star stays"
    run.says(
        f"lucky mean of {run.before.mean:.1f}, though its true cost is {bowl(star):g}",
        f"left with a mean of {fmean(values(run, (20, 17))):.1f}",
        f"its mean is {run.after.mean:.1f}",
    )


def test_nor_with_a_frozen_sample_size():
    run = tried("convergence", 2)
    star, search = run.after.best, run.view.run.search.branch(run.view.cursor)
    better = [x for x in run.problem.region.neighbours(star) if bowl(x) < bowl(star)]
    assert [bowl(x) for x in better] == [11, 11] and set(better) <= run.after.estimation_set
    assert search.run(5000).best == star == run.before.best and run.answer == "It never does"
    assert (20, 17) in run.before.estimation_set
    run.says(
        f"{format_point(star)}, with a lucky mean of {run.after.mean:.1f} and a true cost of "
        f"{bowl(star):g}"
    )


def test_the_whole_revision_comes_to_rest():
    run = tried("convergence", 3)
    later = run.view.run.history[run.view.cursor // 2 :]
    assert run.before.best != OPTIMUM and {step.best for step in later} == {OPTIMUM}


def test_the_start_wins_the_star_back():
    run = tried("start")
    problem = run.problem
    assert problem.start not in run.before.boundary | run.after.boundary
    assert run.after.best == problem.start and run.rival.best == run.before.best
    run.says(
        f"At N = {run.after.n}",
        f"costs {problem.truth(problem.start):g}, against {problem.truth(run.before.best):.2f}",
    )


def test_the_hyperbox_grows_towards_the_best():
    run = tried("unbounded")
    assert run.before.hyperbox == ((-10, -10), (10, 10))
    low, (right, top) = run.after.hyperbox
    assert low == (-10, -10) and right == top and run.answer == "That wall moves out"
    run.says(f"from 10 to {top}", f"Δ = {run.view.run.search.algorithm.sampling.delta}")


def test_the_ball_limits_each_hop():
    run = tried("unbounded", 1)
    history, radius = run.view.run.history, run.after.area.radius
    assert run.problem.truth(run.after.best) == 10
    assert [step.best for step in history].index(run.after.best) == len(history) - 1
    assert all(math.dist(x, step.previous_best) <= radius for step in history for x in step.sampled)
    distance = math.dist(run.problem.start, run.after.best)
    assert (math.ceil(distance / radius), run.answer) == (6, "Six")
    run.says(f"Δ = {radius}", f"about {distance:.0f} steps", f"needed {run.after.k}")


def saving(x):
    docks = problems.docks()
    return 1 - docks.truth(x) / docks.truth(docks.start)


def test_the_docks_beat_the_balanced_plan():
    run = tried("docks")
    docks, best = run.problem, run.after.best
    assert best == local_optima(docks)[0] and run.after.total < 400
    assert run.answer == f"About {round(saving(best), 1):.0%}"
    before, after = ((*x, 111 - sum(x)) for x in (docks.start, best))
    assert [new - old for old, new in sorted(zip(before, after, strict=True))] == [1, 1, 0, -2]
    run.says(
        f"wait {docks.truth(docks.start):.1f} minutes",
        f"At {format_point(best)} the true wait is {docks.truth(best):.1f} minutes",
        f"{saving(best):.0%} less",
    )


def test_the_docks_have_a_trap_one_dock_from_the_best():
    run = tried("docks", 1)
    docks, star = run.problem, run.after.best
    optima = local_optima(docks)
    assert optima[0] in set(run.before.area.rivals) - run.before.estimation_set
    assert star == optima[1] and size(run.after) == 1 and run.answer.startswith("No")
    assert sorted(a - b for a, b in zip(star, optima[0], strict=True)) == [-1, 0, 1]
    run.says(
        f"has reached {format_point(run.before.best)}",
        f"stays at {format_point(star)}, with a wait of {docks.truth(star):.1f}",
        f"plan by {saving(star):.0%}",
    )


inventory = problems.limited_inventory()


def verdicts(run):
    estimates = run.view.run.estimates(run.view.cursor)
    return dict(zip(estimates.points, estimates.verdicts, strict=True))


def test_a_cheap_plan_looks_within_the_limit_and_is_not():
    run = tried("limits")
    star = run.after.best
    assert star == min(run.after.estimation_set, key=inventory.truth)
    assert set(verdicts(run).values()) == {"undecided"} and run.answer.startswith("Higher")
    run.says(
        f"backlog in {fmean(run.view.run.values(star, 1, 'backlog')):.1%}",
        f"true share is {inventory.true_outputs(star)['backlog']:.1%}, over",
    )


def test_the_best_plan_is_decided_last():
    run, best, safe = tried("limits", 1), local_optima(inventory)[0], (25, 58)
    assert [x for x, verdict in verdicts(run).items() if verdict == "undecided"] == [best]
    assert verdicts(run)[safe] == "met" and (run.after.n, run.answer) == (400, "The best plan")
    share = inventory.true_outputs(best)["backlog"]
    spread = stdev(run.view.run.values(best, run.view.cursor, "backlog"))
    run.says(
        f"{format_point(best)}. Its true share is {share:.4f}, or {share:.2%}",
        f"only {100 * (0.05 - share):.2f} percentage points",
        f"some {round((1.96 * spread / (0.05 - share)) ** 2, -3):,.0f}",
        f"only {inventory.truth(safe) / inventory.truth(best) - 1:.1%} more",
    )


def test_a_whole_search_ends_at_the_edge_of_the_limit():
    run = tried("limits", 2)
    star, region = run.after.answer, inventory.region
    nearby = [x for x in region.points() if math.dist(x, star) <= 2]
    assert {inventory.true_outputs(x)["backlog"] <= 0.05 for x in nearby} == {True, False}
    assert run.answer == "Right at the edge of the red" and run.before is None
    run.says(
        f"After {run.after.total:,} observations the star is on {format_point(star)}",
        f"share of {inventory.true_outputs(star)['backlog']:.1%}",
    )
