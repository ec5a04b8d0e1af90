from itertools import product

import numpy as np
import pytest
from scipy import stats

from explorer import Problem, Search, problems
from explorer.core.space.point import format_point
from explorer.ui.model.run import Run
from explorer.ui.model.setup import DEFAULT_LAYERS
from explorer.ui.pictures.estimates import Row, estimates_html, rows_of, scale_for
from explorer.ui.pictures.frame import rows_html
from explorer.ui.pictures.pairing import paired, pairing_html, shares_luck
from explorer.ui.pictures.view_state import ViewState
from tests import naming
from tests.ui.cases import bowl
from tests.ui.drawn import parsed, run_of, value_of

EVIL = "<img src=x onerror='alert(1)'>\""


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def picture(view):
    return parsed(rows_html(view)[0])


def alone(rows, **options):
    return estimates_html(rows, {None: scale_for(rows)}, [""], **options)


def in_order(label, values, **parts):
    return Row(label, values, replications=range(len(values)), **parts)


def dots(element, kind):
    return np.concatenate([[], *(path.corners()[:, 0] for path in element.all("dots", kind))])


def interval(strip, read):
    bar = strip.one("interval")
    return read(bar.place()), read(bar.place() + bar.place("width"))


def t_interval(values):
    return stats.t.interval(0.95, len(values) - 1, np.mean(values), stats.sem(values))


def test_marks_stand_where_the_axis_says(rng):
    values = {"low": rng.normal(10, 2, 9), "high": rng.normal(13, 2, 9)}
    drawn = parsed(alone([Row(name, seen, fresh=2, truth=11.5) for name, seen in values.items()]))
    read = drawn.one("axis").reader()
    for (name, seen), row in zip(values.items(), drawn.all("row"), strict=True):
        assert sorted(read(dots(row, "m-observation"))) == pytest.approx(
            sorted(seen[:-2]), abs=0.05
        )
        assert sorted(read(dots(row, "m-fresh"))) == pytest.approx(sorted(seen[-2:]), abs=0.05)
        assert interval(row, read) == pytest.approx(t_interval(seen), abs=0.05)
        assert read(row.one("mean").place()) == pytest.approx(seen.mean(), abs=0.05)
        assert read(row.one("true").place()) == pytest.approx(11.5, abs=0.05)
        assert (row.one("name").text, row.one("n").text) == (name, "9")


@pytest.mark.parametrize("maximize", [False, True])
def test_the_better_a_mean_the_higher_its_row(maximize):
    run = run_of(Problem(bowl, dict.fromkeys("ab", (0, 20)), maximize=maximize), 1)
    seen, drawn = run.step(1).observations, picture(ViewState(run, 1)).one("estimates")
    ranked = sorted(seen, key=lambda x: np.mean(seen[x]), reverse=maximize)
    assert [row.one("name").text for row in drawn.all("row")] == [str(tuple(x)) for x in ranked]
    assert ("better →" if maximize else "← better") in drawn.one("head").text


@pytest.mark.parametrize("near", [(0, 1, 2), (0,)], ids=["contenders", "a lone leader"])
@pytest.mark.parametrize("far", [500, -500])
def test_a_far_row_gets_an_arrow_and_squeezes_no_other(near, far, rng):
    rows = [Row(str(mean), rng.normal(mean, 1, 8)) for mean in (*near, far)]
    drawn = parsed(alone(rows))
    *others, last = drawn.all("row")
    assert all(np.ptp(dots(row, "m-observation")) > 100 for row in others)
    value = f"{np.mean(rows[-1].values):.0f}"
    assert last.one("away").words == (f"{value} →" if far > 0 else f"← {value}")
    assert len(drawn.all("axis")) == 1 and not last.all("dots") and not last.all("mean")


def test_a_far_start_with_noise_to_match_does_not_squeeze_the_leader(rng):
    rows = [Row("best", rng.normal(10, 1, 30)), Row("start", rng.normal(1000, 100, 30))]
    leader, start = parsed(alone(rows)).all("row")
    assert np.ptp(dots(leader, "m-observation")) > 100 and start.all("away")


@pytest.mark.parametrize("make", [problems.unbounded, problems.high_dimensional, problems.valley])
def test_every_mean_of_a_run_is_read_off_one_axis_or_lies_beyond_its_end(make):
    run = run_of(make(), 12)
    for cursor in range(1, 13):
        drawn, found = picture(ViewState(run, cursor)).one("estimates"), run.estimates(cursor)
        read = drawn.one("axis").reader()
        for row in drawn.having("data-point"):
            mean = found.mean[int(row.attributes["data-point"])]
            if row.all("away"):
                assert mean > read(1000) if "→" in row.one("away").text else mean < read(0)
                assert value_of(row.one("away").text.strip("←→ ")) == pytest.approx(mean, rel=0.01)
            else:
                tolerance = (read(1000) - read(0)) / 500
                assert read(row.one("mean").place()) == pytest.approx(mean, abs=tolerance)


def test_many_points_and_many_observations_stay_small_and_all_count(rng):
    rows = [Row(f"p{i}", rng.normal(i, 1, 5), fresh=5) for i in range(200)]
    deep = rng.normal(-5, 1, 10_000)
    html = alone([Row("deep", deep, role="best"), *rows])
    *full, rest = (drawn := parsed(html)).all("row")
    assert rest.one("name").text == f"{201 - len(full)} more" and len(html) < 70_000
    ticks = sum(len(path.corners()) // 2 for path in rest.all("means"))
    assert rest.one("away").text == f"{201 - len(full) - ticks} beyond →"
    low, high = t_interval(deep)
    about = drawn.one("row", "best").attributes["data-about"]
    assert about.endswith(f"± {(high - low) / 2:#.2g} from 10,000 observations")
    assert parsed(alone([Row("deep", deep)])).one("interval").place("width") > 30


def test_pairing_shows_the_differences_and_what_it_saves(rng):
    shared = rng.normal(0, 3, 12)
    first, second = shared + rng.normal(0, 0.5, 12), 2 + shared + rng.normal(0, 0.5, 12)
    pairing = parsed(pairing_html(in_order("a", first), in_order("b", [*second, 2.0])))
    read, gaps = pairing.all("axis")[1].reader(), second - first
    assert read(dots(pairing.one("gaps"), "m-observation")) == pytest.approx(gaps, abs=0.05)
    assert interval(pairing, read) == pytest.approx(t_interval(gaps), abs=0.05)
    assert read(pairing.one("zero").place()) == pytest.approx(0, abs=0.05)
    apart = np.hypot(first.std(ddof=1), second.std(ddof=1))
    assert f"by {gaps.std(ddof=1):#.2g}; without pairing, by {apart:#.2g}." in pairing.text


def test_only_the_replications_that_two_points_share_are_paired():
    run = run_of(naming.bowl(), 12, naming.naming())
    frame, counts = run.search.frame(), set()
    for cursor in (5, 12):
        view, calls = ViewState(run, cursor), frame[: run.total(cursor)]
        points = {key: x for x, key in view.keys.items()}
        for first, second in product(rows_of(view, also=points.values())[:8], repeat=2):
            x, y = points[first.key], points[second.key]
            at_x, at_y = (calls[(calls.a == z[0]) & (calls.b == z[1])] for z in (x, y))
            count = len({*at_x.replication} & {*at_y.replication})
            a, b = paired(first, second)
            gap = naming.truth(y) - naming.truth(x)  # The noise cancels in a true pair.
            assert b.values - a.values == pytest.approx([gap] * count)
            assert ("share no replication" in pairing_html(first, second)) == (not count)
            counts.add(count)
    assert {0, 3, 6} <= counts


def stepped(problem, seed, steps, crn=True):
    search = Search(problem, seed=seed, crn=crn)
    for _ in range(steps):
        search.step()
    return Run.of(search)


def test_pairing_is_next_to_never_shown_without_correlation():
    """One test in a thousand may pass by chance, and a run's steps share their observations."""
    runs = [stepped(problems.bowl(), seed, 8) for seed in range(20)]
    shown = [any("pairing" in rows_html(ViewState(run, n))[0] for n in range(1, 9)) for run in runs]
    assert sum(shown) <= 2 and not shown[0]  # Seed 0 is what every visitor opens with.


def test_luck_is_shared_where_pearsons_test_says_so(rng):
    verdicts = set()
    for n, correlation in product([5, 8, 30], [-0.9, 0, 0.6, 0.95] * 10):
        a, b = rng.multivariate_normal([3, 9], [[1, correlation], [correlation, 1]], n).T
        expected = stats.pearsonr(a, b, alternative="greater").pvalue < 0.001
        assert shares_luck(in_order("a", a), in_order("b", b)) == expected
        verdicts.add(bool(expected))
    assert verdicts == {True, False}


@pytest.mark.parametrize("seed", range(4))
def test_correlated_points_are_paired_with_threads_at_their_values(seed):
    problem = problems.bowl(correlation=0.98)
    run = stepped(problem, seed, 14)
    pairing = picture(ViewState(run, 14)).one("pairing")
    points = {str(tuple(x)): x for x in run.step(14).estimation_set}
    pair = [points[name.text] for name in pairing.one("two").children]
    seen = [[v for step in run.history for v in step.observations.get(x, ())] for x in pair]
    expected = np.array([*zip(*seen, strict=False)])[-12:]
    ends = pairing.all("axis")[0].reader()(pairing.one("thread").corners()[:, 0])
    assert pair[0] == run.step(14).best
    assert ends.reshape(-1, 2) == pytest.approx(expected, abs=0.05)
    assert not picture(ViewState(run, 14, layers=DEFAULT_LAYERS - {"pairing"})).all("pairing")
    assert not picture(ViewState(stepped(problem, seed, 14, crn=False), 14)).all("pairing")


@pytest.mark.parametrize(
    "values", [[], [4.0], [np.nan] * 3, [1, np.nan, 2, 4], [0.0] * 5, [1e15] * 4, [1e-200, 2e-200]]
)
def test_awkward_observations_and_names(values):
    rows = [in_order(EVIL, values, fresh=1) for _ in range(20)]
    html = alone(rows, title=EVIL) + (pairing_html(*rows[:2]) if shares_luck(*rows[:2]) else "")
    assert "<img" not in html and "nan" not in html and "inf" not in html
    drawn = parsed(html)
    assert drawn.all("row")[0].one("name").text == EVIL
    assert drawn.all("row")[0].attributes["data-about"].startswith(EVIL)


def test_a_step_shows_its_own_observations_and_none_of_later_ones():
    run = run_of(problems.bowl(), 6)
    step, drawn = run.step(3), picture(ViewState(run, 3))
    expected = {
        str(tuple(x)): sum(len(s.observations.get(x, ())) for s in run.history[:3])
        for x in step.estimation_set
    }
    rows = {row.one("name").text: row for row in drawn.all("row")}
    assert {name: int(row.one("n").text) for name, row in rows.items()} == expected
    near = {name: row for name, row in rows.items() if not row.all("away")}
    fresh = {str(tuple(x)): len(values) for x, values in step.observations.items()}
    assert len(near) > 1
    for name, row in near.items():
        counts = len(dots(row, "dots")), len(dots(row, "m-fresh"))
        assert counts == (expected[name], fresh.get(name, 0))
    assert next(iter(rows)) == str(tuple(step.best))
    sampled = picture(ViewState(run, 3, "sample"))
    assert sampled.text.count("not yet simulated") == len(step.new) and not sampled.all("m-fresh")
    hidden = rows_html(ViewState(run, 3, layers=DEFAULT_LAYERS - {"landscape", "optima"}))[0]
    assert drawn.all("true") and not parsed(hidden).all("true") and "truly" not in hidden


def test_two_runs_share_an_axis():
    run, rival = run_of(problems.bowl(), 4), run_of(problems.bowl(), 9, "aha")
    view = ViewState(run, 4, rival=rival)
    first, second = (parsed(html).one("axis").words for html in rows_html(view))
    apart = {picture(shown).one("axis").words for shown in view.side_by_side}
    assert first == second and len(apart) == 2


def test_the_tightest_output_is_shown_against_its_limit():
    def model(x, rng):
        return {"cost": x.a + rng.normal(), "fill": x.a / 10 + rng.normal(0, 0.1), "wait": 1.0}

    problem = Problem(model, {"a": (0, 9)}, objective="cost", require=["wait <= 9", "fill >= 0.5"])
    run = run_of(problem, 4)
    drawn = picture(ViewState(run, 4))
    read, best = drawn.one("foot").all("axis")[1].reader(), drawn.one("row", "best")
    strip = best.all("strip")[1]
    assert read(1000 - strip.one("beyond", "right").place("right")) == pytest.approx(0.5, abs=0.01)
    fills = run.values(run.step(4).best, 4, "fill")
    assert interval(strip, read) == pytest.approx(t_interval(fills), abs=0.01)
    assert picture(ViewState(run, 4, limit=0)).all("beyond", "left")


def test_a_row_that_is_not_being_compared_is_faded():
    search = Search(problems.bowl(), "revised-compass", seed=0)
    step = [search.step() for _ in range(8)][-1]
    dropped = min(search.history[0].sampled - step.estimation_set)
    rows = rows_of(ViewState(Run.of(search), 8), also=[dropped])
    assert [row.label for row in rows if row.is_left_out] == [format_point(dropped)]
    assert len(parsed(alone(rows, most=99)).all("left-out")) == 1
