import pytest

from explorer import algorithms
from explorer.ui.kit.component import offers
from explorer.ui.kit.html import button, field, select
from explorer.ui.kit.words import counted, explained, glossary
from tests.ui.drawn import parsed
from tests.ui.visitor import Visitor


def meanings(element):
    return {term.text: term.attributes["data-about"] for term in element.tagged("dfn")}


def test_the_glossary_has_each_preset_and_no_other():
    assert glossary("Presets").keys() == set(algorithms.PRESETS)


@pytest.mark.parametrize("name", algorithms.PRESETS)
def test_a_preset_says_what_it_means_where_it_is_chosen(name):
    visitor, meaning = Visitor().does(f"algorithm:{name}"), glossary("Presets")[name]
    assert [*meanings(visitor.sees.one("toolbar").one("algorithm")).values()] == [meaning]
    assert meaning in visitor.sees.one("guide").words


def test_each_term_gives_its_meaning_once_in_any_case_and_number():
    assert {"ray", "optimality gap", "theorem 4.1", "sampling cloud"} <= glossary("Terms").keys()
    for term, meaning in glossary("Terms").items():
        (found,) = parsed(explained(f"A {term}, and a {term}.")).tagged("dfn")
        assert found.attributes["data-about"][:12] == meaning[:12]
    assert [*meanings(parsed(explained("Rays, an array, x-ray and seedlings")))] == ["Rays"]


@pytest.mark.parametrize(
    "text",
    [
        "<img src=x onerror=alert(1)> seed",
        '<ray title="seed">&amp; {best} *area*</ray>',
        "ſeed, İdle, ΓK and Γ",
        '" data-act="step',
        "",
    ],
)
def test_a_users_text_stays_text(text):
    drawn = parsed(explained(text))
    assert drawn.text == text and {element.tag for element in drawn.walk()} <= {"", "dfn"}
    assert not offers(explained(text), "step")


def test_only_one_is_singular():
    counts = [counted(n, "point") for n in (0, 1, 1.0, 2, 1001)]
    assert counts == ["0 points", "1 point", "1 point", "2 points", "1,001 points"]


@pytest.mark.parametrize("is_enabled", [True, False])
def test_a_disabled_control_has_no_message(is_enabled):
    html = button("go.1", "Go", enabled=is_enabled) + field("seed", "text", disabled=not is_enabled)
    html += select("menu", {"a": "A"}, "a", disabled=not is_enabled)
    assert [offers(html, message) for message in ("go.1", "seed:3", "menu:a")] == [is_enabled] * 3
    assert not any(offers(html, message) for message in ("go", "go.1:3", "go.11", "seed"))
