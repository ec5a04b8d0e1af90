import json

import pytest

from explorer.ui.tabs.sandbox.arrangement import FIVE_POINTS
from tests.ui.visitor import Visitor


def test_a_reload_keeps_progress_and_a_copied_link_only_the_board():
    visitor = Visitor(query="tab=Sandbox&side=Table&present=1")
    # The first meets a challenge, and the second undoes it.
    visitor.does("toggle:0,18", "toggle:0,18", "toggle:6,3")
    for shared, met in (False, [True, True]), (True, [False, True]):
        other = visitor.reopened(shared)
        state, entries = other.state, other.sees.all("entry")
        assert (state.tab, state.side, state.presenting) == ("Sandbox", "Table", True)
        assert other.page.tab.points == visitor.page.tab.points != FIVE_POINTS
        assert [bool(entry.all("done")) for entry in entries] == [*met, False, False]


@pytest.mark.parametrize(
    ("board", "cause"),
    [
        ("[" * 5000, "malformed"),
        ("[1]", "malformed"),
        (" " * 9000, "too long"),
        ('{"points": [[1, NaN]]}', "finite"),
        ('{"points": [[1, 1], [99, 1]]}', "not on the board"),
        ('{"points": [[1, true]]}', "not on the board"),
        (json.dumps({"points": [[1, 1]] * 2}), "all different"),
    ],
    ids=range(7),
)
def test_a_bad_bookmark_is_refused_with_its_cause(board, cause):
    visitor = Visitor(query={"tab": "Sandbox", "sandbox": board})
    assert visitor.page.tab.points == FIVE_POINTS
    assert cause in visitor.sees.one("notice").words


def test_an_unknown_tab_opens_the_first():
    visitor = Visitor(query={"tab": "<b>", "side": "Sandbox"})
    pressed = visitor.sees.having("aria-pressed", "true")
    assert [button.text for button in pressed] == ["Explore", "About"]
