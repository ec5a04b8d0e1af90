"""Whatever path leads to a page, it is the page that its link opens."""

import random

import pytest

from explorer.ui.model.setup import Setup
from tests.ui.visitor import Visitor

MOVES = 48
# These take seconds, and have tests of their own.
SLOW_BUTTONS = ("export", "check", "fail.", "run", "tab.Challenge", "open.model", "open.recap")
SLOW_OPTIONS = {"auto", "flow_line"}


def value_for(control, rng):
    """What the browser could send for this input."""
    given = control.attributes
    if control.tag == "select":
        options = [option.attributes["value"] for option in control.children]
        return rng.choice([option for option in options if option not in SLOW_OPTIONS])
    if given.get("type") == "checkbox":
        return str("checked" not in given).lower()
    if given.get("type") == "range":
        low, high, step = (float(given.get(*pair)) for pair in (("min", 0), ("max",), ("step", 1)))
        return f"{low + step * rng.randint(0, int((high - low) / step / 2)):g}"
    if "data-extent" in given:
        left, right, bottom, top = map(float, given["data-extent"].split(","))
        return f"{rng.uniform(left, right)},{rng.uniform(bottom, top)}"
    if given["data-input"] == "drag":
        return f"{rng.random()} 11,8 {rng.randrange(25)},{rng.randrange(19)}"
    return str(rng.randrange(2, 9)) if given.get("type") == "text" else given["value"]


def move(visitor, rng):
    """Each kind of control is as likely as any other, so that long lists do not crowd out Step."""
    kinds = {}
    for act in visitor.buttons:
        if not act.startswith(SLOW_BUTTONS):
            kinds.setdefault(act.partition(".")[0], []).append(act)
    for control in visitor.sees.having("data-input"):
        name = control.attributes["data-input"]
        kinds.setdefault(name.partition(".")[0], []).append(f"{name}:{value_for(control, rng)}")
    favoured = [kind for kind in ("step", "try", "open") if kind in kinds]
    return rng.choice(kinds[rng.choice([*kinds, *favoured * 6])])


def outline(element):
    parts = [part if isinstance(part, str) else outline(part) for part in element.content]
    return element.tag, element.attributes, parts


def stage(visitor):
    """Playing is not part of a link, so the pictures and words count, and not the transport."""
    main = visitor.sees.tagged("main")[0]
    shown = [*main.all("runs"), *main.all("legend"), *main.all("map"), *main.all("curve")]
    return [*map(outline, shown)] or main.words


@pytest.mark.parametrize("seed", range(4))
def test_after_any_moves_the_stage_is_that_of_its_link(seed):
    rng, visitor, path = random.Random(seed), Visitor(Setup(steps=2)), []
    for count in range(1, MOVES + 1):
        path.append(move(visitor, rng))
        visitor.does(path[-1])
        if count % 6 == 0:
            again = visitor.reopened()
            is_same = stage(again) == stage(visitor)
            assert is_same and not again.state.message, (path, visitor.link())
