"""Pointing, zooming and motion, on the page and in its export."""

import re

import pytest

from tests.browser.dashboard_tools import (
    button,
    downloaded,
    expect,
    expect_iteration,
    place_on_map,
    the_map,
)
from tests.browser.walk import SCREENS, faults_on, settle

# Motion is brief, so it is noted as it begins.
WATCH_JS = """() => {
    const animate = Element.prototype.animate
    window.moved = []
    Element.prototype.animate = function (...given) {
        moved.push(...this.classList)
        return animate.apply(this, given)
    }
}"""


def centre(element):
    box = element.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def test_pointing_and_motion(page, dashboard):
    page.goto(f"{dashboard}?problem=bowl&step=2")
    page.locator(".row", has_text="(4, 5)").hover()
    assert centre(page.locator(".ring")) == pytest.approx(place_on_map(page, 4, 5), abs=2)
    page.mouse.move(*place_on_map(page, 24, 15))
    expect(page.locator(".row.lit")).to_contain_text("(24, 15)")
    page.locator(".caption dfn", has_text="area").hover()
    expect(page.get_by_role("tooltip")).to_contain_text("Where an iteration samples")

    page.evaluate(WATCH_JS)
    button(page, "Step").click()
    expect_iteration(page, 3)
    assert {"m-area", "m-rays", "m-best", "m-fresh"} <= set(page.evaluate("moved"))
    page.mouse.down()  # A click ends the motion.
    assert page.locator(".root").evaluate("root => root.getAnimations({subtree: true}).length") == 0
    assert centre(page.locator(".mark.m-best")) == pytest.approx(place_on_map(page, 18, 16), abs=2)

    page.emulate_media(reduced_motion="reduce")
    page.evaluate("moved.length = 0")
    page.mouse.up()
    expect_iteration(page, 4)
    assert page.evaluate("moved") == []


def test_the_wheel_zooms_a_drag_pans_and_the_link_keeps_both(page, dashboard):
    page.goto(f"{dashboard}?problem=bowl&step=2&window=10,20,10,20")
    settle(page)
    page.mouse.move(*place_on_map(page, 18, 18))
    page.mouse.down()
    page.mouse.move(*place_on_map(page, 13, 16))
    page.mouse.up()
    expect(page).to_have_url(re.compile("window=15,25,12,22"))
    page.mouse.move(*place_on_map(page, 20, 17))
    page.mouse.wheel(0, 100)
    expect(page).to_have_url(re.compile("window=13,27,10,24"))
    button(page, "Fit the map").click()
    expect(page).not_to_have_url(re.compile("window"))
    expect_iteration(page, 2)


def test_a_pair_has_room_and_is_exported_whole(new_page, dashboard, tmp_path):
    page = new_page(**SCREENS["projector"])
    page.goto(f"{dashboard}?v=1&problem=bowl&rival=compass&step=6")
    expect_iteration(page, 6)
    assert the_map(page).bounding_box()["width"] >= 230
    captions = page.locator(".caption").all_inner_texts()
    path = downloaded(page, "Export", tmp_path)

    page = new_page(offline=True)
    page.goto(path.as_uri())
    expect_iteration(page, 6)
    assert page.locator(".caption").all_inner_texts() == captions and len(captions) == 2
    page.locator(".row.best").first.hover()
    expect(page.locator(".ring:visible")).to_have_count(1)
    expect(page.locator(".row.lit")).to_have_count(1)


@pytest.mark.parametrize("problem", ["bowl", "high_dimensional"])
def test_a_tap_on_a_phone_reads_a_point(problem, new_page, dashboard):
    page = new_page(**SCREENS["phone"])
    page.goto(f"{dashboard}?v=1&problem={problem}&step=2")
    expect_iteration(page, 2)
    if problem == "bowl":
        page.touchscreen.tap(*place_on_map(page, 24, 15))
    else:
        page.locator(".row.best").tap()
        expect(page.locator(".coordinates .thread.best.lit")).to_have_count(1)
    expect(page.get_by_role("tooltip")).to_be_in_viewport(ratio=1)
    expect(page.locator(".row.best.lit")).to_have_count(1)
    expect_iteration(page, 2)


CROWDED = [
    (360, "problem=singular&start=69,-46,20,-70&zoom=area&window=65,80,-56,-41&present=1"),
    (1366, "problem=high_dimensional&rival=aha&step=2&controls=1"),
    (1024, "problem=docks&algorithm=auto&rival=compass&step=9"),
    (1024, "problem=high_dimensional&step=6&side=Table"),
    (1024, "problem=staffing&step=1&phase=sample&by_phase=1"),
    (
        360,
        'tab=Many+runs&study={"kind":"Compare algorithms","problem":"explored","runs":3,'
        '"budget":100,"algorithms":["compass","aha","ocba","neighbourhood"],"run":true}',
    ),
]


def test_the_most_crowded_pages_fit(page, dashboard):
    for width, link in CROWDED:
        page.set_viewport_size({"width": width, "height": 768})
        page.goto(f"{dashboard}?v=1&{link}")
        settle(page)
        assert faults_on(page) == [], link


def test_each_term_tapped_in_turn_gives_its_meaning(new_page, dashboard):
    page = new_page(**SCREENS["phone"])
    page.goto(dashboard)
    settle(page)
    for term in page.locator(".toolbar dfn").all():
        term.tap()
        expect(term).to_be_focused()
        expect(page.get_by_role("tooltip")).to_have_text(term.get_attribute("data-about"))
