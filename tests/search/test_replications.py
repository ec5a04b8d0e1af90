"""Schemes that name their replications, through the driver, `solve` and saved runs."""

import itertools
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from explorer import Problem, Search, Steps, check, solve
from explorer.algorithms import Draw, NoBetterNeighbour, Sampling
from explorer.core.record.archive import Archive
from explorer.search.search import ledger_of
from explorer.search.solving.inference.evidence import RunEvidence
from explorer.search.solving.inference.nearby import Nearby
from tests.naming import Blocks, assert_true_streams, bowl, naming, simulate, truth
from tests.search.saved.tools import assert_same_steps

X, Y = (1, 8), (2, 8)


def scripted(*rounds, floor=1, **parts):
    """Iteration k names `rounds[k - 1]`."""

    class Scripted(Sampling):
        def sample(self, state):
            return Draw([X, Y], replications=rounds[state.k - 1], **parts)

    return naming(Scripted(), floor)


def archive_of(search):
    return ledger_of(search).loop.archive


def keys(requests):
    return [(request.x, request.replication) for request in requests]


def answers(requests):
    return [(request, simulate(request.x, request.rng)) for request in requests]


def test_named_replications_come_first_and_then_the_lowest_that_are_lacking():
    rounds = {X: [7, 1, 7]}, {X: np.array([1, 9, 3]), Y: range(2)}, {X: [0, 8]}
    search = Search(bowl(), scripted(*rounds, sizes={X: 4}), seed=0)
    archive = archive_of(search)
    assert archive.next_replication == 0
    seen = []
    for _ in rounds:
        search.step()
        seen.append([archive.replications(x).tolist() for x in (X, Y)] + [archive.next_replication])
    assert seen == [
        [[7, 1, 0, 2], [0], 8],
        [[7, 1, 0, 2, 9, 3], [0, 1], 10],
        [[7, 1, 0, 2, 9, 3, 8], [0, 1], 10],
    ]
    assert [own.tolist() for own in archive.shared(X, Y)] == [[2, 1], [0, 1]]
    assert_true_streams(search)


def test_the_archive_agrees_with_plain_lists():
    rng, points = random.Random(0), [(0,), (1,), (2,), (3,)]
    for _ in range(40):
        archive, held = Archive(points[0]), {x: [] for x in points}
        archive.record(points[1:3], {})  # The last point is never sampled.
        for _ in range(6):
            x, count = rng.choice(points[:3]), rng.randrange(5)
            lacking = [r for r in range(60) if r not in held[x]]
            named = rng.sample(lacking[:12], rng.choice([0, 0, 1, 3, 6]))
            added = [*named, *(r for r in lacking if r not in named)][:count]
            upcoming = archive.upcoming(x, count, named)
            assert ([*upcoming], [*reversed(upcoming)]) == (added, added[::-1])
            assert [r for r in range(60) if r in upcoming] == sorted(added)
            archive.record((), {x: [float(r) for r in added]}, {x: named})
            held[x] += added
            assert archive.next_replication == 1 + max(itertools.chain([-1], *held.values()))
        for x, y in itertools.product(points, repeat=2):
            assert archive.replications(x).tolist() == archive.values(x).tolist() == held[x]
            in_x, in_y = archive.shared(x, y)
            both = sorted({*held[x]} & {*held[y]})
            assert archive.values(x)[in_x].tolist() == archive.values(y)[in_y].tolist() == both


@pytest.mark.parametrize(
    ("named", "error", "words"),
    [
        ({X: [-1]}, ValueError, r"replication of \(1, 8\) from Scripted.sample must be at least 0"),
        ({X: [1.5]}, ValueError, "must be an integer"),
        ({X: ["1"]}, TypeError, "must be an integer"),
        ({X: [True]}, TypeError, "must be an integer"),
        ({X: [2**63]}, ValueError, "too large"),
        ({X: range(10**30)}, ValueError, "more than 1,000,000"),
        ({X: 3}, TypeError, "must be a list of numbers"),
        ({(1,): [3]}, (TypeError, ValueError), "a point in the replications from Scripted.sample"),
        ([3], TypeError, "must be a dict from points"),
    ],
)
def test_bad_replications_are_refused_with_their_cause(named, error, words):
    with pytest.raises(error, match=words):
        Search(bowl(), scripted(named), seed=0).step()


def test_a_plan_cut_to_the_budget_keeps_the_first_named_however_much_it_asked_for():
    search = Search(bowl(), scripted({X: [9, 5, 7], Y: [9]}, floor=10**14), seed=0, budget=4)
    assert keys(search.ask()) == [(X, 9), (X, 5), (Y, 9), (Y, 0)]
    assert search.step().named == {X: (9, 5), Y: (9,)}


@pytest.mark.parametrize("crn", [True, False])
def test_telling_in_any_order_and_across_saves_takes_the_same_course(crn, tmp_path):
    path, rng = tmp_path / "run.db", random.Random(0)
    straight, search = (Search(bowl(), naming(floor=5), 1, crn, budget=112) for _ in range(2))
    straight.run()
    while asked := search.ask():
        rng.shuffle(asked)
        search.tell(answers(asked[:7]))
        search.save(path)
        search = Search.load(path, bowl())
        assert len(asked) <= 7 or set(search.ask()) == set(asked[7:])
    assert "cut" in search.history[-1].note
    assert_same_steps(search.history, straight.history)
    assert_true_streams(search)


def test_tell_knows_which_replications_were_asked_for():
    search = Search(bowl(), scripted({X: [7]}, {X: [5]}), seed=0)
    search.step()
    assert keys(search.ask()) == [(X, 5)]
    for replication, words in (7, "repeated"), (0, "has not asked"), (1, "has not asked"):
        with pytest.raises(ValueError, match=words):
            search.tell((X, replication), 1.0)
    assert search.tell((X, 5), 1.0).observations == {X: (1.0,)}


def test_calls_under_way_stay_asked_for_when_the_scheme_would_now_name_others(tmp_path):
    search = Search(bowl(), scripted({X: [7, 4], Y: [4]}), seed=0)
    asked = search.ask()
    search.save(tmp_path / "run.db")
    scripted({X: [2, 3], Y: [3]})
    loaded = Search.load(tmp_path / "run.db", bowl())
    assert loaded.ask() == asked
    loaded.tell(answers(asked))
    assert archive_of(loaded).replications(X).tolist() == [7, 4]


def test_a_branch_simulates_nothing_again():
    calls = []
    search = Search(bowl(lambda x, rng: calls.append(x) or simulate(x, rng)), naming(), seed=2)
    search.run(150)
    made, branch = len(calls), search.branch(3)
    assert ledger_of(branch).spent == made
    branch.run(150)
    assert len(calls) == made
    assert_same_steps(branch.history, search.history)
    other = search.branch(3)
    other.algorithm = "compass"
    other.run(400)
    assert_true_streams(other)
    assert len(calls) - made == len(other.frame()) - made


def test_steps_show_named_replications_under_real_values():
    class Next(Sampling):
        def sample(self, state):
            return Draw([state.best], replications={state.best: [4]})

    problem = Problem(lambda x, rng: x.a, {"a": Steps(0.5, 2, 0.5)}, start={"a": 1.5})
    assert Search(problem, naming(Next()), seed=0).step().named == {(1.5,): (4,)}


def unreliable(x, rng):
    value = simulate(x, rng)
    if value - truth(x) < 2:
        raise RuntimeError("no luck")
    return value


def test_solve_takes_one_course_with_failures_threads_and_interruptions(tmp_path):
    options = {"budget": 200, "seed": 3, "algorithm": naming(), "on_error": "skip"}
    straight, count = solve(bowl(unreliable), **options), itertools.count(1)
    assert straight.failures and straight.observations == 200
    assert_true_streams(straight.search)
    with ThreadPoolExecutor(2) as executor:
        assert (
            solve(bowl(unreliable), executor=executor, **options).frame().equals(straight.frame())
        )

    def interrupted(x, rng):
        if next(count) % 37 == 0:
            raise KeyboardInterrupt
        return unreliable(x, rng)

    for _ in range(5):
        with pytest.raises(KeyboardInterrupt):
            solve(bowl(interrupted), checkpoint=tmp_path / "run.db", **options)
    resumed = solve(bowl(unreliable), checkpoint=tmp_path / "run.db", **options)
    assert resumed.frame().equals(straight.frame())


def test_a_time_limit_leaves_the_streams_true_where_the_start_never_gets_replication_0():
    result = solve(bowl(), 150, 0, naming(), time_limit=600)
    assert result.observations == len(result.frame()) == 150
    assert_true_streams(result.search)


class Apart(Sampling):
    """The best and its neighbours each get a block of their own."""

    def sample(self, state):
        points, first = [state.best, *state.neighbours], state.archive.next_replication
        blocks = {x: range(first + 4 * i, first + 4 * i + 4) for i, x in enumerate(points)}
        return Draw(points, replications=blocks)


@pytest.mark.parametrize("crn", [True, False])
def test_the_stop_counts_only_shared_replications_that_are_new_to_its_candidate(crn):
    """Without noise the test passes on its tenth pair, and blocks have three."""
    problem = Problem(lambda x, rng: truth(x), {"a": (0, 9), "b": (0, 9)}, start=(6, 3))
    search = Search(problem, naming(Blocks(gap=50), stopping=NoBetterNeighbour()), 0, crn)
    assert search.run(1000).stop and len(search.history) == 1 + 4
    apart = Search(problem, naming(Apart(), stopping=NoBetterNeighbour()), 0, crn)
    assert not apart.run(400).stop


def test_the_stop_pairs_by_replication_and_not_by_position():
    class Shuffled(Sampling):
        def sample(self, state):
            points, first = [state.best, *state.neighbours], state.archive.next_replication
            return Draw(points, replications={x: first + state.rng.permutation(10) for x in points})

    problem = Problem(simulate, {"a": (0, 9), "b": (0, 9)}, start=(6, 3))
    search = Search(problem, naming(Shuffled(), stopping=NoBetterNeighbour(delta=0.01)), 0)
    assert search.run(1000).stop and len(search.history) == 2


def test_runners_up_are_not_taken_for_failing_because_their_replications_are_high():
    flat = bowl(lambda x, rng: rng.normal(size=100)[10 * x.a + x.b])
    assert len(solve(flat, 300, 0, naming(Blocks(gap=100))).alternatives) == 10


def test_the_nearby_model_does_not_take_a_lucky_replication_for_an_effect():
    class Clusters(Sampling):
        def sample(self, state):
            points = state.rng.integers(5, 35, 2) + state.rng.integers(-4, 5, (4, 2))
            block = [state.archive.next_replication]
            return Draw(points, replications={tuple(x): block for x in points})

    def mean(x):
        return ((x[0] - 20) ** 2 + (x[1] - 20) ** 2) / 40

    problem = Problem(lambda x, rng: mean(x) + 10 * rng.normal(), {"a": (0, 40), "b": (0, 40)})
    covered = []
    for seed in range(4):
        result = solve(problem, 80, seed, naming(Clusters()))
        ledger, x = ledger_of(result.search), result.x
        nearby = Nearby(problem.region, RunEvidence(ledger), x)
        points = [y for y in nearby.points if y != x]
        found, deviation = nearby.estimate("value", points)
        errors = found - result.mean - [mean(y) - mean(x) for y in points]
        covered.extend(abs(errors) < 2 * deviation)
    assert np.mean(covered) > 0.8


def test_check_finds_replications_that_are_named_at_random():
    class Unrepeatable(Blocks):
        def sample(self, state):
            self.gap = next(gaps)
            return super().sample(state)

    gaps = itertools.count()
    assert "differently the second time" not in str(check(naming()))
    assert "differently the second time" in str(check(naming(Unrepeatable())))
