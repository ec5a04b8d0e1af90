"""Ways to read and work the dashboard in a browser."""

import json

import pytest

expect = pytest.importorskip("playwright.sync_api", reason="browser tests need Playwright").expect


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def heading(page):
    return page.locator(".status b")


def expect_iteration(page, k):
    expect(heading(page)).to_have_text(f"Iteration {k}")


def the_map(page):
    return page.locator(".map .plot").first


def points_on(plot):
    """The sampled points that pointing at this map would name."""
    readouts = json.loads(plot.get_attribute("data-readouts"))
    return {text.partition(":")[0] for _, _, text, key in readouts if key is not None}


def place_on_map(page, x, y):
    """Where the point (x, y) is on the screen, by the ticks of the map's axes."""
    the_map(page).evaluate("plot => plot.scrollIntoView({block: 'nearest'})")
    place = []
    for axis, value, start, size in ("across", x, "x", "width"), ("up", y, "y", "height"):
        ticks = page.locator(".map").first.locator(f".axis.{axis} span:visible")
        (low, first), (high, last) = (
            (float(tick.inner_text()), (box := tick.bounding_box())[start] + box[size] / 2)
            for tick in (ticks.first, ticks.last)
        )
        place.append(first + (value - low) / (high - low) * (last - first))
    return place


def downloaded(page, name, folder):
    """The file that this button gives."""
    with page.expect_download() as download:
        button(page, name).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path
