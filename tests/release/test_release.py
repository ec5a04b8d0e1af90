"""Main as released keeps working, and what it saved opens whole."""

import json
import re
import shutil
from pathlib import Path
from unittest.mock import patch

import pytest

from explorer import Search, algorithms, cli
from tests.release import facts

DATA = Path(__file__).with_name("data")
FIRST = "1ea329b"
FOLDERS = {FIRST: DATA, "7e876e4": DATA / "7e876e4"}
RELEASED = {release: json.loads((DATA / f"{release}.json").read_text()) for release in FOLDERS}
RELEASED[FIRST] |= {
    "links": [RELEASED[FIRST]["link"] | {"rival": "aha"}],
    "held": {"unfinished-auto": RELEASED[FIRST]["unfinished-auto"]},
}
# The first release gave to the validation the calls that now repeat earlier ones.
ROWS = dict.fromkeys(RELEASED, facts.rows) | {FIRST: facts.rows_without_repeats}

COMMANDS = {
    "solve --json": "solve bowl --budget 200 --seed 1 --algorithm aha",
    "compare --json": "compare bowl --budget 200 --runs 2",
    "solve limited --json": "solve limited.py --budget 200 --seed 0 --algorithm neighbourhood",
    "compare limited --json": "compare limited.py --budget 200 --runs 2",
}

REWORDED = {"89 points in the area": "89 in the area"}


def each(section):
    """Every release with each key of that section of its data."""
    return [(release, key) for release, then in RELEASED.items() for key in then[section]]


def each_command(prefix):
    names = [name for name in COMMANDS if name.startswith(prefix)]
    return [(release, name) for release, then in RELEASED.items() for name in names if name in then]


def each_saved(prefix):
    return [
        (release, name)
        for release, then in RELEASED.items()
        for name in then | then["held"]
        if name.startswith(prefix)
    ]


@pytest.fixture
def saved(release, name, tmp_path):
    return Path(shutil.copy(FOLDERS[release] / f"{name}.db", tmp_path))


@pytest.fixture
def printed(name, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    Path("limited.py").write_text("from tests.release import facts\nproblem = facts.limited()\n")
    assert cli.main([*COMMANDS[name].split(), "--json"]) == 0
    return json.loads(capfd.readouterr().out)


def leaves(value, path=()):
    """Nested objects as one, by path, so that keys may be added at any depth."""
    if isinstance(value, list) and value and isinstance(value[0], dict):
        value = dict(enumerate(value))
    if not (isinstance(value, dict) and value):
        return {path: value}
    return {at: leaf for key in value for at, leaf in leaves(value[key], (*path, key)).items()}


def accepts_every_call(now, then):
    """Released parameters keep their place, kind and default, and new ones can be left out."""
    by_name = {name: (place, kind, default) for place, (name, kind, default) in enumerate(now)}
    for place, (name, kind, default) in enumerate(then):
        new_place, new_kind, new_default = by_name.pop(name, (None, None, None))
        if new_kind != kind or default not in ("required", new_default):
            return False
        if kind.startswith("POSITIONAL") and new_place != place:
            return False
    return all(default != "required" or "VAR" in kind for _, kind, default in by_name.values())


def shown_by(query):
    """What the dashboard shows on opening a link. Only this function knows `explorer.ui`."""
    from explorer.ui.model.setup import LAYERS
    from explorer.ui.pictures.view_state import ViewState
    from tests.ui.visitor import Visitor

    def steps(run):
        return [[step.best, step.total] for step in run.search.history]

    def setting(control):
        if control.tag == "select":
            return control.having("selected")[0].attributes["value"]
        return control.attributes.get("value", "checked" in control.attributes)

    with patch("explorer.ui.tabs.lessons.game.SEEDS", 1):  # The challenge's rivals are slow.
        visitor = Visitor(query=query)
    state, sees = visitor.state, visitor.sees
    assert not state.message
    # A release had the lessons beside the map, and a name for the side that it opened with.
    tab, side = ("Explore", "Lessons") if state.tab == "Lessons" else (state.tab, state.side)
    assert (state.tab == "Lessons") == bool(sees.all("lesson"))

    # A release's study form was recorded as each label with its value.
    ticked = [box.words for box in sees.all("check") if box.having("checked")]
    form = {
        control.attributes.get("aria-label", "Common random numbers"): setting(control)
        for control in sees.having("data-input")
        if control.attributes["data-input"].startswith("enter.")
    }
    form["Algorithms"] = ", ".join(name for name in ticked if name in algorithms.PRESETS)
    return {
        "cursor": state.cursor,
        "phase": state.phase,
        "by_phase": state.by_phase,
        "steps": steps(state.run),
        "rival": state.rival and state.rival.search.algorithm.name,
        "rival_steps": state.rival
        and steps(state.rival)[: ViewState.of(state).side_by_side[1].cursor],
        "ghosts": len(state.earlier_runs),
        "ghost_steps": [steps(run) for run in state.earlier_runs],
        "axes": state.axes,
        "zoom": state.zoom,
        "hidden": sorted(set(LAYERS) - state.layers),
        "pending": state.algorithm.settings() if state.has_pending_change else None,
        "skip": state.setup().skips_failures,
        "tab": tab,
        "side": side or "About",
        "controls": state.settings_open,
        "present": state.presenting,
        "text": f" {sees.words} " + "".join(f"{label}: {value} " for label, value in form.items()),
    }


@pytest.mark.parametrize("release", RELEASED)
def test_every_released_name_is_there_and_takes_the_calls_that_it_took(release):
    now = facts.interface()
    broken = [
        name
        for name, then in RELEASED[release]["interface"].items()
        if name not in now or (then is not None and not accepts_every_call(now[name] or [], then))
    ]
    assert broken == []
    assert {"auto", *RELEASED[release]["courses"]} <= set(algorithms.PRESETS)


@pytest.mark.parametrize(("release", "preset"), each("courses"))
def test_a_preset_takes_the_course_that_it_took(release, preset):
    then = RELEASED[release]["courses"][preset]
    assert [facts.course(preset, case, ROWS[release]) for case in range(len(then))] == then


@pytest.mark.parametrize(("release", "command"), each("flags"))
def test_a_command_keeps_its_flags(release, command, capsys):
    with pytest.raises(SystemExit):
        cli.main([*command.split(), "--help"])  # "" is the program itself.
    now = capsys.readouterr().out.replace(",", " ").split()
    assert set(RELEASED[release]["flags"][command]) <= set(now)


@pytest.mark.parametrize(("release", "name"), each_command("solve"))
def test_solve_prints_the_json_that_it_printed(release, name, printed):
    then = dict(RELEASED[release][name])
    if release == FIRST:
        then["replications"] -= 2  # Two of its calls now repeat earlier ones.
        del then["mean"], then["interval"]
    now = leaves(printed)
    for path, value in leaves(then).items():
        assert now[path] == pytest.approx(value), path
    assert printed["interval"][0] < printed["mean"] < printed["interval"][1]


@pytest.mark.parametrize(("release", "name"), each_command("compare"))
def test_compare_prints_the_json_keys_that_it_printed(release, name, printed):
    assert leaves(RELEASED[release][name]).keys() <= leaves(printed).keys()


@pytest.mark.parametrize(
    "link",
    [
        pytest.param(link, id=f"{release}-{number}")
        for release, then in RELEASED.items()
        for number, link in enumerate(then["links"])
    ],
)
def test_a_link_shows_the_run_that_it_showed(link):
    then = leaves({key: value for key, value in link.items() if key not in ("query", "says")})
    shown = shown_by(link["query"])
    now = leaves(facts.plain(shown))
    assert {path: now.get(path, "missing") for path in then} == then
    for fact in (fact for said in link.get("says", ()) for fact in said.split("; ")):
        assert re.search(rf" {re.escape(REWORDED.get(fact, fact))}[.,]? ", shown["text"]), fact


@pytest.mark.parametrize(("release", "name"), each("held"))
def test_a_saved_run_opens_whole(release, name, saved):
    now = facts.held(Search.load(saved))
    for key, value in RELEASED[release]["held"][name].items():
        assert now[key] == pytest.approx(value), key


@pytest.mark.parametrize(("release", "name"), each_saved("finished"))
def test_a_finished_solve_gives_its_result_and_is_left_as_it_is(release, name, saved):
    result = facts.resume(saved, 300)
    assert facts.outcome(result) == RELEASED[release][name]
    assert saved.read_bytes() == (FOLDERS[release] / saved.name).read_bytes()


@pytest.mark.parametrize(("release", "name"), each_saved("finished"))
def test_a_finished_solve_goes_on_to_a_larger_budget(release, name, saved):
    held = Search.load(saved).frame()
    result = facts.resume(saved, 330)
    assert result.observations == 330
    assert len(held.merge(result.frame())) == len(held)


@pytest.mark.parametrize(("release", "name"), each_saved("unfinished-auto"))
def test_an_unfinished_auto_run_goes_on_to_a_good_answer(release, name, saved):
    held = Search.load(saved).frame()
    result = facts.resume(saved, 400)
    assert result.observations == 400
    assert len(held.merge(result.frame())) == len(held)
    assert facts.is_good(result.search.problem, result.x)
    if release == FIRST:
        assert result.x.a == 7


@pytest.mark.parametrize(("release", "name"), each_saved("unfinished-compass"))
def test_an_unfinished_compass_run_ends_as_it_would_have(release, name, saved):
    result = facts.resume(saved, 400)
    x, (mean, _, _, observations, replications), status = RELEASED[release][name]
    fresh = [row[2] for row in ROWS[release](result) if row[-1] == "validation"]
    assert (list(result.x), result.observations, result.status) == (x, observations, status)
    assert (sum(fresh) / len(fresh), len(fresh)) == (pytest.approx(mean), replications)


@pytest.mark.parametrize(("release", "name"), each_saved("ask"))
def test_the_jobs_of_an_open_ask_can_still_be_told(release, name, saved):
    search, jobs = Search.load(saved, facts.model()), RELEASED[release][name]
    search.tell([((x, replication), 1000.0 + n) for n, (x, replication, _) in enumerate(jobs)])
    assert (search.frame().value >= 1000).sum() == len(jobs)
    assert search.ask()


@pytest.mark.parametrize(("release", "name"), each_saved("ask-compass"))
def test_an_open_ask_of_a_fixed_preset_asks_for_the_same_calls(release, name, saved):
    requests = Search.load(saved, facts.model()).ask()
    assert [[list(r.x), r.replication, r.seed] for r in requests] == RELEASED[release][name]
