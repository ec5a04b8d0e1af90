import asyncio
import logging
import re

import panel as pn
import pytest

from explorer import Problem, Search, algorithms, explore, problems, solve
from explorer.ui.model.setup import Setup
from explorer.ui.tabs.explore import tab as explore_tab
from tests.ui.cases import AWKWARD, Jitter, bowl
from tests.ui.drawn import parsed
from tests.ui.visitor import Visitor


def options(control):
    return [option.attributes["value"] for option in control.children]


def test_a_users_scheme_gets_sliders_and_is_left_as_it_was():
    scheme = Jitter()
    view = explore(problems.bowl(), algorithm=scheme, seed=5, crn=False)
    component = pn.panel(view)
    sees = parsed(component.html)

    def ends(name):
        (slider,) = sees.one("settings").having("data-input", f"set.sampling.{name}")
        assert slider.attributes["aria-label"] == name
        return float(slider.attributes["min"]), float(slider.attributes["max"])

    assert sees.having("selected")[0].text == "Bowl (yours)"
    assert ends("reach")[0] < 3 < ends("reach")[1]
    assert ends("lean")[0] < -2 < ends("lean")[1]
    assert ends("share")[0] > 0 and ends("share")[1] == 1
    assert sees.one("toolbar").having("data-input", "set.sampling.reach")
    for message in "set.sampling.reach:7", "set.sampling.wide:true", "step":
        component._on_message(message)
    expected = Search(problems.bowl(), Jitter(reach=7, wide=True), seed=5, crn=False).step()
    assert view.search.history == [expected]
    assert (scheme.reach, "Iteration 1" in component.html) == (3, True)


def test_a_script_with_an_event_loop_of_its_own_steps_at_once():
    async def script():
        view = explore(problems.bowl())
        pn.panel(view)._on_message("step")
        return view.state.cursor

    assert asyncio.run(script()) == 1


def test_every_entry_of_the_menus_runs():
    visitor = Visitor(Setup(steps=3)).does("settings")
    state = visitor.state
    for name in algorithms.PRESETS:
        visitor.does(f"algorithm:{name}", "step")
        assert [step.settings["name"] for step in state.search.history] == [name]
    for kind in "sampling", "estimation", "allocation", "stopping":
        for key in options(visitor.input(f"scheme.{kind}")):
            before = state.cursor
            visitor.does(f"scheme.{kind}:{key}", "step")
            assert (state.cursor, state.message) == (before + 1, ""), key
            assert state.current.settings.get(kind, {"scheme": ""})["scheme"] == key
    assert visitor.does("problem:docks").state.problem.start == (65, 10, 22)
    assert "docks=112" in visitor.does("set.problem.docks:112").state.problem.name


@pytest.mark.parametrize("case", ["one variable", "one point", "fifty"])
def test_awkward_problems_get_the_side_views(case):
    visitor = Visitor(Setup(AWKWARD[case]())).does("side.Curves", "step", "side.Table", "step")
    assert visitor.state.message == ""
    rows = visitor.sees.having("scope", "row")
    assert len(rows) == min(len(visitor.state.current.estimation_set), 60)


def test_users_text_stays_text():
    evil = "<img src=x onerror=alert(1)>"

    class Talker(Jitter):
        __doc__ = evil

        def sample(self, state):
            return algorithms.Draw(super().sample(state), note=evil)

    problem = Problem(bowl, {"a": (0, 9), "b": (0, 9)}, name=evil, description=evil)
    visitor = Visitor(Setup(problem, algorithm=algorithms.Algorithm(sampling=Talker(), name=evil)))
    visitor.does("pair", f"rival:{evil}", "step")
    sides = [f"side.{side}" for side in ("Algorithm", "Curves", "Table", "Conditions", "About")]
    for message in "settings", *sides, "reset", "settings":
        visitor.does(message).state.message = evil
        assert "<img" not in visitor.html
        assert visitor.html.count("&lt;img") >= 6


def test_another_algorithm_gets_its_own_lines_and_a_mark_on_the_timeline():
    visitor = Visitor(Setup(steps=3)).does("side.Algorithm", "algorithm:aha")
    assert "Go on from step 3 instead" in visitor.words
    visitor.does("accept.0")
    assert "Sample a box" in visitor.words and "bisectors stop" not in visitor.words
    (mark,) = visitor.does("step").sees.one("timeline").tagged("s")
    assert mark.attributes == {"style": "--at:0.7500", "data-about": "After step 3: aha"}
    assert "bisectors stop" in visitor.does("seek:3").words


def test_steps_lead_once_iterations_are_skipped():
    status = Visitor(Setup(steps=250)).sees.one("status")
    assert re.fullmatch(r"Step 250 [\d,]+ observations", status.words)
    meaning = status.tagged("dfn")[0].attributes["data-about"]
    assert re.search(r"k = \d.\d × 10 to the 20", meaning) and "is skipped" in meaning


@pytest.mark.parametrize(
    ("value", "is_checkbox"),
    [("-²", True), ("-²", False), ("nan", False), ("inf", False), ("1e999,1e300", False)],
)
def test_a_senseless_value_from_the_browser_changes_nothing(value, is_checkbox):
    visitor = Visitor(Setup(steps=2, by_phase=True)).does("settings")
    before, changed = visitor.link(), []
    for control in visitor.sees.having("data-input"):
        if (control.attributes.get("type") == "checkbox") == is_checkbox:
            visitor.does(f"{control.attributes['data-input']}:{value}")
            if visitor.link() != before:
                changed.append(control.attributes["data-input"])
                visitor = Visitor(query=before)
    assert changed == []


def test_a_senseless_speed_changes_nothing():
    assert Visitor().does("play", "speed:Fast", "speed:-²").state.speed == 8


@pytest.mark.parametrize(
    "message",
    [
        "undo",
        "accept.0",
        "tab.Report",
        "side.Design",
        "seed:4",
        "step:1",
        "step.1",
        "seek",
        "check",
        "",
        ":",
        '"',
    ],
)
def test_a_message_that_is_not_on_show_does_nothing(message):
    visitor = Visitor(Setup(steps=2))
    before = visitor.html, visitor.state.revision
    visitor.page.act(message)
    assert (visitor.html, visitor.state.revision) == before


def test_a_picture_that_fails_says_why_and_the_rest_works(monkeypatch):
    visitor = Visitor()
    monkeypatch.setattr(explore_tab, "frame_html", lambda *_, **__: 1 / 0)
    monkeypatch.setattr(logging.getLogger("explorer.ui"), "handlers", [])
    with pytest.raises(AssertionError, match="could not be drawn"):
        visitor.does("step")
    assert "ZeroDivisionError" in visitor.sees.one("fault").words
    assert visitor.state.cursor == 1 and "step" in visitor.buttons


def test_export_gives_what_is_on_show():
    visitor = Visitor(Setup(steps=1)).does("export", "tab.Sandbox", "export")
    (first, _), (name, text) = visitor.files
    assert first == "compass-run.html"
    assert name == "compass-sandbox.html" and "missed by the" in text


def test_a_result_opens_its_run_and_its_report():
    result = solve(problems.bowl(), budget=200, algorithm="compass", seed=1)
    visitor = Visitor(result)
    assert (
        visitor.dashboard.search.history == explore(result).search.history == result.search.history
    )
    assert f"x1 = {result.x.x1}, x2 = {result.x.x2}" in visitor.words
    assert visitor.does("tab.Report").sees.having("srcdoc", result._page())


def test_pictures_and_wrong_arguments():
    search = Search(problems.bowl(), "compass", seed=0)
    search.run(200)
    view = explore(search)
    assert "Iteration 2." in view.picture(2, "sample").html
    with pytest.raises(ValueError, match="step must be from 0"):
        view.picture(99)
    with pytest.raises(ValueError, match="cast no rays"):
        view.picture(2, "rays")
    with pytest.raises(TypeError, match="pass it alone"):
        explore(search, seed=1)
    with pytest.raises(TypeError, match=r"docks\(\)"):
        explore(problems.docks)
