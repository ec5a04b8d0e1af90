import re

import pytest

from explorer import Problem, Search, algorithms, problems
from explorer.core.space.point import format_point
from explorer.experiments.conditions.faults import FAULTS
from explorer.ui.model.setup import Setup
from tests.ui.cases import Jitter, bowl
from tests.ui.visitor import Visitor


def visit(source=None):
    return Visitor(source, side="Conditions", settings_open=False)


def statuses(visitor):
    found = re.findall(r'class="clause (\w+)"><b>(\d)\((\d)\)', visitor.html)
    return {f"{condition}.{part}": status for status, condition, part in found}


def test_a_sound_run_has_every_clause_checked_or_guaranteed():
    shown = statuses(visit(Setup(steps=5)))
    assert len(shown) == 10 and set(shown.values()) == {"checked", "guaranteed"}


def test_schemes_are_named_in_words_that_explain_themselves():
    guide = visit(Setup(steps=5)).sees.one("guide")
    assert not re.search("[a-z][A-Z]", guide.words)
    meanings = {term.words: term.attributes["data-about"] for term in guide.tagged("dfn")}
    assert meanings["“Ray boundary”"] and meanings["“Most promising area”"]


def test_a_users_scheme_is_not_given_the_benefit_of_the_doubt():
    visitor = visit(Setup(Problem(bowl, {"a": (0, None)}), algorithm=Jitter(), steps=3))
    assert statuses(visitor)["1.1"] == statuses(visitor)["1.2"] == "undecided"


@pytest.mark.parametrize("key", FAULTS)
def test_one_click_shows_the_failure_and_the_switch_mends_it(key):
    visitor, fault = visit(), FAULTS[key]
    state = visitor.state
    visitor.does(f"fail.{key}")
    assert statuses(visitor)[fault.clause] == "violated"
    assert state.current.best != (20, 18)
    assert f"at {format_point(state.current.best)}" in visitor.sees.one("guide").words

    visitor.does(next(act for act in visitor.buttons if act.startswith("go.")))
    assert statuses(visitor)[fault.clause] == "violated"
    state.back()
    assert statuses(visitor)[fault.clause] != "violated"

    state.seek(state.run.ready)
    visitor.does(f"switch.{key}")
    with state.together():
        for _ in range(150):
            state.step()
    assert state.current.best == (20, 18)


@pytest.mark.parametrize("key", FAULTS)
def test_a_switch_breaks_its_clause_and_then_gives_back_the_visitors_scheme(key):
    mine = algorithms.Algorithm(sampling=algorithms.MostPromisingArea(m=9), name="mine")
    visitor = visit(Setup(algorithm=mine, steps=2))
    visitor.does(f"switch.{key}")
    assert "violated" not in statuses(visitor).values()
    assert visitor.state.algorithm.name == "mine, broken"
    for _ in range(12):
        visitor.state.step()
    assert statuses(visitor)[FAULTS[key].clause] == "violated"
    visitor.does(f"switch.{key}")
    assert visitor.state.algorithm.settings() == mine.settings()


def test_a_switch_does_not_bring_back_another_algorithms_scheme():
    visitor = visit(Setup(algorithm="aha"))
    visitor.does("switch.blind-spot")
    visitor.state.load(Setup(algorithm=FAULTS["blind-spot"].apply(algorithms.preset("compass"))))
    visitor.does("switch.blind-spot")
    assert visitor.state.algorithm.settings() == algorithms.preset("compass").settings()


def test_it_catches_up_with_steps_made_while_it_was_hidden():
    visitor = visit().does("side.Table", "step")
    assert not statuses(visitor)
    assert statuses(visitor.does("side.Conditions"))["2.2"] == "checked"


def test_a_saved_run_is_audited_but_has_no_switches(tmp_path):
    search = Search(problems.bowl(), FAULTS["forget-neighbours"].scheme(), seed=6)
    search.run(400)
    search.save(tmp_path / "run.db")
    visitor = visit(Search.load(tmp_path / "run.db"))
    assert statuses(visitor)["2.2"] == "violated" and not visitor.sees.all("switch")
