"""No path breaks the page, and the walk's checks would notice if one did."""

import pytest

from tests.browser.walk import SCREENS, Walk, faults_on, settle


@pytest.mark.parametrize(("screen", "seed"), [("laptop", 0), ("phone", 1)])
def test_a_short_walk(screen, seed, new_page, dashboard):
    page = new_page(**SCREENS[screen])
    walk = Walk(page, page.context.new_page(), dashboard, seed)
    for _ in range(8):
        assert walk.move() == [], walk.moves


@pytest.mark.parametrize(
    ("spoiling", "fault"),
    [
        (".map .plot > * { display: none }", "has no ink"),
        (".curve .first, .curve .second, .curve .now { display: none }", "has no ink"),
        (".caption { height: 1em; min-height: 0; overflow: hidden; width: 9em }", "is cut at"),
        (".moves button { position: absolute }", "overlaps"),
        ("select { width: 3em !important; min-width: 0 !important }", "is clipped"),
    ],
)
def test_the_checks_see_a_spoilt_page(spoiling, fault, page, dashboard):
    page.goto(dashboard)
    settle(page)
    assert faults_on(page) == []
    page.locator(".root").evaluate(
        "(root, rule) => root.after(Object.assign(document.createElement('style'), {textContent: "
        "rule}))",
        spoiling,
    )
    assert any(fault in found for found in faults_on(page))


def test_the_checks_see_a_page_that_differs_from_its_link(page, dashboard):
    walk = Walk(page, page.context.new_page(), dashboard, seed=0)
    assert walk.differences() == []
    page.locator(".mark.m-best").evaluate("star => star.remove()")
    assert "its link shows" in walk.differences()[0]
