"""A student's paths through the conditions, the sandbox and many runs."""

import csv
import re

from tests.browser.dashboard_tools import (
    button,
    downloaded,
    expect,
    expect_iteration,
    place_on_map,
    the_map,
)


def test_a_broken_condition(page, dashboard):
    page.goto(dashboard)
    button(page, "Conditions").click()
    expect(page.get_by_text("Nothing is violated")).to_be_visible()
    button(page, "See it fail").last.click()
    expect(page.get_by_text("Clause 2(3) fails")).to_be_in_viewport()
    expect(button(page, "Freeze N")).to_have_attribute("aria-pressed", "true")
    button(page, "Go there").click()
    expect_iteration(page, 1)
    button(page, "Freeze N").click()
    expect(button(page, "Freeze N")).to_have_attribute("aria-pressed", "false")


def expect_counts(page, forming, found, missed, redundant):
    counts = [re.compile(r"\d+"), *map(str, (forming, found, missed, redundant))]
    expect(page.locator(".counts dt")).to_have_text(counts)


def test_the_sandbox_by_mouse_finger_and_keyboard(new_page, dashboard):
    page = new_page(has_touch=True)
    page.goto(dashboard)
    button(page, "Sandbox").click()
    expect_counts(page, 5, 4, 1, 0)
    page.mouse.click(*place_on_map(page, 0, 18))
    expect_counts(page, 5, 4, 1, 1)
    expect(page.get_by_text("It hides behind nearer points")).to_be_visible()
    page.mouse.move(*place_on_map(page, 0, 18))
    page.mouse.down()
    page.mouse.move(*place_on_map(page, 6, 3), steps=4)
    expect_counts(page, 6, 4, 2, 0)  # It follows before the button is let go.
    page.mouse.up()

    page.touchscreen.tap(*place_on_map(page, 18, 15))
    expect_counts(page, 5, 4, 1, 0)
    finger = page.context.new_cdp_session(page)
    for kind, place in ("touchStart", (6, 3)), ("touchMove", (5, 2)), ("touchMove", (0, 0)):
        x, y = place_on_map(page, *place)
        finger.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    expect_counts(page, 4, 4, 0, 1)

    button(page, "Clear").press("Enter")
    expect(page.locator(".counts dt").first).to_have_text(str(25 * 19))
    the_map(page).press("Enter")
    expect_counts(page, 1, 1, 0, 0)


def test_many_runs_leave_the_page_free_and_can_be_cancelled(page, dashboard, tmp_path):
    page.goto(dashboard)
    button(page, "Many runs").click()
    for label, value in ("Runs", "1000"), ("Budget", "300"):
        page.get_by_label(label, exact=True).fill(value)
        page.keyboard.press("Tab")
    button(page, "Run the study").click()
    expect(page.get_by_text(re.compile(r"^[1-9]\d* of 1,000 runs done"))).to_be_visible(
        timeout=120_000
    )

    button(page, "Explore").click()
    button(page, "Step").click()
    expect_iteration(page, 4)
    button(page, "Many runs").click()
    button(page, "Cancel").click()
    status = page.get_by_text(re.compile(r"^Cancelled after \d+ of 1,000"))
    expect(status).to_be_visible(timeout=120_000)
    expect(page.locator(".plots .bk-Figure")).to_have_count(4)
    rows = list(csv.DictReader(downloaded(page, "Runs as CSV", tmp_path).read_text().splitlines()))
    assert len(rows) == 2 * int(status.inner_text().split()[2])
    assert {row["algorithm"] for row in rows} == {"compass", "revised-compass"}
    page.goto(downloaded(page, "Export", tmp_path).as_uri())
    expect(page.locator(".plots .bk-Figure")).to_have_count(4)
