from explorer.ui.model.setup import Setup
from tests.ui.visitor import Visitor

TRUCKS_AN_HOUR = (52.8, 11.7, 13.0, 22.5)


def test_it_shows_the_plan_with_the_star():
    drawn = Visitor(Setup("docks", steps=14)).sees.one("terminal")
    rows = drawn.tagged("g")
    assert [len(row.tagged("rect")) for row in rows] == [63, 11, 22, 15]
    assert [change.text for change in drawn.tagged("tspan")] == [" (−2)", " (+1)", "", " (+1)"]
    waits = [float(row.tagged("text")[1].text.removesuffix(" min")) for row in rows]
    overall = sum(wait * rate for wait, rate in zip(waits, TRUCKS_AN_HOUR, strict=True)) / 100
    assert abs(overall - 10.2395) < 0.05 and "10.2 min" in drawn.text


def test_it_follows_the_settings_and_only_the_docks():
    assert len(Visitor(Setup("docks", {"docks": 130})).sees.one("terminal").tagged("rect")) == 130
    assert not Visitor(Setup("valley")).sees.all("terminal")
