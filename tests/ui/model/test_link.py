import json
from urllib.parse import parse_qsl

import pytest

from explorer import Problem, algorithms
from explorer.experiments.conditions.faults import FAULTS
from explorer.ui.model.link import read_link, write_link
from explorer.ui.model.replay import Allowance
from explorer.ui.model.setup import DEFAULT_LAYERS, Setup
from explorer.ui.model.state import ExplorerState
from explorer.ui.pictures.curves import VALUE, curves_html
from explorer.ui.pictures.frame import frame_html
from explorer.ui.pictures.view_state import ViewState
from tests.ui.cases import Counted, Jitter, bowl
from tests.ui.visitor import Visitor

HOME = Setup()


def picture(state):
    view = ViewState.of(state)
    curve = curves_html(VALUE, view, state.earlier_runs)
    return frame_html(view), curve, state.algorithm.settings()


def reopened(state, home=HOME):
    return ExplorerState(read_link(dict(parse_qsl(write_link(state.setup(), home))), home))


def test_a_link_reopens_changes_branches_and_all():
    layers = DEFAULT_LAYERS - {"rays"}
    setup = Setup("singular", {"correlation": 0.5}, seed=7, crn=False, steps=3, rival="aha")
    state = ExplorerState(setup)
    state.start_at((4, -3, 9, 2))
    state.param.update(axes=(3, 1), layers=layers, zoom="area")
    for algorithm in "compass", algorithms.MostPromisingArea(m=9), algorithms.GeometricRule():
        state.use(algorithm)
        state.step()
        state.step()
    state.seek(3)
    state.use("ocba")
    state.step()
    state.step()
    state.seek(4, "sample")
    state.use("coordinate")
    assert len(state.earlier_runs) == 2
    again = reopened(state)
    assert picture(again) == picture(state)
    for either in state, again:
        either.step()
        either.step()
    assert picture(again) == picture(state)


@pytest.mark.parametrize(
    "algorithm",
    [*algorithms.PRESETS, *(f.apply(algorithms.preset("compass")) for f in FAULTS.values())],
)
def test_every_preset_and_fault_fits_in_a_link(algorithm):
    state = ExplorerState(Setup(algorithm=algorithm, steps=3))
    assert reopened(state).search.history == state.search.history


def test_a_users_problem_and_scheme_come_from_the_page():
    home = Setup(Counted().problem(), algorithm=Jitter())
    state = ExplorerState(home)
    state.use(Jitter(reach=6))
    state.step()
    assert reopened(state, home).current == state.current
    assert read_link({"problem": "bowl"}, home).problem == "bowl"  # The menu offers it too.
    with pytest.raises(ValueError, match="built-in problem"):
        read_link({"settings": '{"noise":2}'}, home)


def test_links_of_version_1_keep_their_meaning():
    query = 'v=1&problem=valley&algorithm=compass&changes=[[2,{"sampling":{"m":9}}]]&seed=4&step=5'
    setup = read_link(dict(parse_qsl(query)), HOME)
    assert (setup.problem, setup.algorithm.name, setup.seed, setup.steps) == (
        "valley",
        "compass",
        4,
        5,
    )
    assert [(after, algorithm.sampling.m) for after, algorithm in setup.changes] == [(2, 9)]
    assert read_link({"utm_source": "mail"}, HOME) is None


def change(**parts):
    return {"changes": json.dumps([[0, parts]])}


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"v": "2"}, "version"),
        ({"step": "1000000"}, "step"),
        ({"step": "²"}, "step"),
        ({"seed": "-1"}, "seed"),
        ({"seed": "9" * 5000}, "seed"),
        ({"problem": "os.system"}, "no problem"),
        ({"algorithm": "compas"}, "unknown algorithm"),
        ({"settings": '{"noise": NaN}'}, "numbers"),
        ({"settings": '{"noise": -1}'}, "noise"),
        ({"settings": "[1]"}, "malformed"),
        ({"start": "99,99"}, "infeasible"),
        ({"axes": "0,5"}, "axes"),
        ({"phase": "<b>"}, "phase"),
        ({"window": "1,2,3"}, "window"),
        ({"window": "9,1,0,5"}, "window"),
        ({"window": "0,nan,0,5"}, "window"),
        ({"limit": "-1"}, "limit"),
        ({"changes": "[" * 5000}, "malformed"),
        ({"changes": "x" * 20_000}, "too long"),
        ({"ghosts": json.dumps([[1, None, "compass", []]] * 9)}, "branches"),
        ({"ghosts": json.dumps([[10**9, None, "compass", []]])}, "step"),
        (change(sampling={"m": 9000}), "out of range"),
        (change(sampling={"__class__": 1}), "no such setting"),
        (change(sampling={"class": "custom:Jitter"}), "no sampling scheme"),
        (change(sampling={"class": "LogRule"}), "no sampling scheme"),
        (change(sampling=None), "malformed"),
    ],
)
def test_a_bad_link_is_refused_with_its_cause(query, cause):
    state = ExplorerState(Setup(steps=2))
    with pytest.raises(ValueError, match=cause):
        state.load(read_link(query, HOME))
    assert state.cursor == 2


@pytest.mark.parametrize(
    ("limit", "cause"), [({"observations": 500}, "more observations"), ({"seconds": 0}, "too long")]
)
def test_an_excessive_replay_falls_back(limit, cause):
    state = ExplorerState()
    state.load(Setup("valley", steps=5000), Allowance(**limit, fallback=Setup(steps=3)))
    assert cause in state.message
    assert (state.setup().problem, state.cursor) == ("bowl", 3)


def test_a_start_among_listed_values_and_choices_is_reopened():
    variables = {"rate": [0.5, 2.0, 7.5, 30.0], "rule": ["fifo", "lifo", "edd"]}
    home = Setup(Problem(lambda x, rng: x.rate + len(x.rule) + rng.normal(), variables))
    state = ExplorerState(home)
    state.start_at(home.problem.region.locate((30.0, "edd")))
    state.step()
    again = reopened(state, home)
    assert (tuple(again.problem.start), again.current) == ((30.0, "edd"), state.current)
    with pytest.raises(ValueError, match="start"):
        state.load(read_link({"start": "9,9"}, home))


def test_failing_calls_are_skipped_once_the_visitor_agrees():
    def brittle(x, rng):
        return bowl(x, rng) if x.a > 12 else 1 / 0

    home = Setup(Problem(brittle, {"a": (0, 30), "b": (0, 30)}, start=(25, 25)))
    state = ExplorerState(home)
    while not state.message:
        state.step()
    halted_at = state.cursor
    state.offer.choices["Skip failing calls"]()
    for _ in range(4):
        state.step()
    assert (state.cursor, state.message) == (halted_at + 5, "")
    found = state.run.estimates(state.cursor)
    assert [bool(n) for n in found.failures] == [x[0] <= 12 for x in found.points]
    assert reopened(state, home).current.best == state.current.best


def test_a_link_keeps_the_window():
    visitor = Visitor(Setup(steps=3)).does("window:4,12,10,18")
    for opened in visitor, visitor.reopened(), visitor.reopened(shared=True):
        assert opened.input("start").attributes["data-window"] == "4,12,10,18"
    assert "window" not in visitor.does("window:").link()


def test_a_link_keeps_the_limit_on_show():
    def model(x, rng):
        return {"cost": x.a + rng.normal(), "fill": x.a / 10 + rng.normal(0, 0.1), "wait": 1.0}

    problem = Problem(model, {"a": (0, 9)}, objective="cost", require=["wait <= 9", "fill >= 0.5"])
    visitor = Visitor(Setup(problem, steps=3))
    for index, text in enumerate(["wait ≤ 9", "fill ≥ 0.5"]):
        again = visitor.does(f"limit:{index}").reopened(shared=True)
        assert [option.text for option in again.input("limit").having("selected")] == [text]


def test_a_reload_keeps_the_theme_and_a_copied_link_does_not():
    visitor = Visitor().does("theme.dark")
    reloaded, copied = (visitor.reopened(shared).sees.one("page") for shared in (False, True))
    assert reloaded.attributes["data-theme"] == "dark" and not reloaded.having(
        "data-follows-system"
    )
    assert copied.attributes["data-theme"] == "light" and copied.having("data-follows-system")
    assert Visitor(query="theme=<b>").state.theme is None


def test_a_page_says_why_it_refuses_a_link():
    visitor = Visitor(Setup(steps=2), "problem=valley&seed=-1")
    assert "This link could not be opened: seed must be" in visitor.words
    assert (visitor.state.subject, visitor.state.cursor) == ("bowl", 2)
