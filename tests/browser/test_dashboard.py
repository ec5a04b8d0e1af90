import re

from explorer import Search, problems
from tests.browser.dashboard_tools import (
    button,
    expect,
    expect_iteration,
    heading,
    place_on_map,
    points_on,
    the_map,
)
from tests.browser.servers import APP, panel_server
from tests.browser.walk import SCREENS, faults_on, settle

DARK_CARD = "rgb(27, 33, 41)"


def slider(page, name):
    return page.get_by_role("slider", name=name, exact=True)


def test_first_visit(page, dashboard):
    page.goto(dashboard)
    expect_iteration(page, 3)
    sliders = (slider(page, name) for name in ("Points to sample", "Growth of N", "Noise"))
    for part in button(page, "Step"), button(page, "Side by side"), the_map(page), *sliders:
        expect(part).to_be_in_viewport(ratio=0.98)
    assert page.evaluate("document.documentElement.scrollHeight") <= 768

    search = Search(problems.bowl(), seed=0)
    steps = [search.step() for _ in range(6)]
    button(page, "Step").evaluate("step => { for (const _ of [1, 2, 3]) step.click() }")
    expect_iteration(page, steps[-1].k)
    button(page, "Back").click()
    expect_iteration(page, steps[-2].k)
    page.keyboard.press("ArrowLeft")
    expect_iteration(page, steps[-3].k)

    button(page, "Algorithm").click()
    page.get_by_label("Phase by phase").check()
    expect(page.locator(".caption")).to_contain_text("Select.")
    page.keyboard.press("ArrowRight")
    expect(page.locator(".caption")).to_contain_text("Build the area.")
    expect(page.locator(".lines [aria-pressed=true]")).to_contain_text("Build")

    button(page, "Reset").click()
    expect_iteration(page, 0)
    page.mouse.click(*place_on_map(page, 25, 7))
    expect(page.locator(".caption")).to_contain_text("starts at (25, 7)")
    page.get_by_label("Phase by phase").uncheck()
    button(page, "Step").click()
    expect_iteration(page, 1)
    page.mouse.move(*place_on_map(page, 25, 7), steps=2)
    expect(page.get_by_role("tooltip")).to_contain_text("of 5 observations, standard error")
    page.keyboard.press("Control+z")
    expect(page).to_have_url(re.compile("step=5"))


def test_the_map_comes_back_after_a_problem_of_many_variables(page, dashboard):
    page.goto(dashboard)
    for problem, picture in ("flow_line", ".coordinates"), ("bowl", ".map"):
        page.get_by_label("Problem", exact=True).select_option(problem)
        expect(page.locator(picture)).to_be_visible()
    settle(page)
    assert faults_on(page) == []


def test_a_stray_click_and_presenting(new_page, dashboard):
    page = new_page(permissions=["clipboard-read", "clipboard-write"])
    page.goto(dashboard)
    expect_iteration(page, 3)
    page.mouse.click(*place_on_map(page, 10, 22))
    expect_iteration(page, 0)
    button(page, "Bring it back").click()
    expect_iteration(page, 3)
    slider(page, "Timeline").fill("1")
    expect_iteration(page, 1)

    button(page, "Side by side").click()
    button(page, "Present").click()
    expect(button(page, "Settings")).to_be_hidden()
    page.keyboard.press("PageDown")
    expect_iteration(page, 2)
    boxes = [figure.bounding_box() for figure in page.locator(".map").all()]
    assert len(boxes) == 2 and sum(b["width"] * b["height"] for b in boxes) > 0.6 * 1366 * 768
    page.keyboard.press("Escape")
    button(page, "Dark").click()
    expect(page.locator(".map .axis.across span:visible").last).to_have_text("30")
    button(page, "Sandbox").click()
    expect(button(page, "Step")).to_be_hidden()
    button(page, "Copy link").click()
    expect(page.get_by_text("Copied")).to_be_visible()
    copied = page.evaluate("navigator.clipboard.readText()")
    assert re.search("step=2.*tab=Sandbox", copied) and "theme" not in copied


def test_a_phone_scrolls_as_one_page(new_page, dashboard):
    page = new_page(**SCREENS["phone"])
    page.goto(dashboard)
    button(page, "Step").tap()
    expect_iteration(page, 4)
    expect(the_map(page)).to_be_in_viewport(ratio=0.95)
    expect(page.locator(".stage > .legend")).to_be_visible()
    button(page, "Dark").tap()
    expect(page.locator(".stage")).to_have_css("background-color", DARK_CARD)
    settle(page)
    assert faults_on(page) == []


def test_a_slider_branches_and_the_link_reopens_it_for_another_visitor(new_page, dashboard):
    page = new_page()
    page.goto(f"{dashboard}?problem=valley&step=2&ahead=3")
    expect_iteration(page, 2)
    slider(page, "Points to sample").press("End")
    expect(page.locator(".caption")).to_contain_text("From the next step: m = 30.")
    button(page, "Step").click()
    expect(page).to_have_url(re.compile("ghosts.*step=3"))
    page.locator(".timeline s").hover()
    expect(page.get_by_role("tooltip")).to_have_text("After step 2: m = 30")

    other = new_page(color_scheme="dark", viewport={"width": 820, "height": 1180})
    other.goto(page.url)
    expect_iteration(other, 3)
    assert points_on(the_map(other)) == points_on(the_map(page))
    expect(slider(other, "Points to sample")).to_have_value("30")
    expect(other.locator(".stage")).to_have_css("background-color", DARK_CARD)
    button(other, "Reset").click()
    expect_iteration(other, 0)
    button(page, "Back").click()
    expect_iteration(page, 2)


def test_a_bad_link_then_play_side_by_side(page, dashboard):
    page.goto(f"{dashboard}?step=99999999")
    expect(page.get_by_role("alert")).to_contain_text("This link could not be opened")
    expect_iteration(page, 3)
    button(page, "Side by side").click()
    expect(page.locator(".caption")).to_have_count(2)
    button(page, "Play").click()
    page.get_by_label("Speed").select_option("Fastest")
    expect(heading(page)).to_contain_text("Step")
    button(page, "Pause").click()
    expect(button(page, "Play")).to_be_visible()
    paused_at = heading(page).inner_text()
    button(page, "Table").click()
    expect(page.get_by_role("table").first).to_contain_text("(4, 5)")
    assert heading(page).inner_text() == paused_at


def test_a_server_of_two_processes_names_no_other_host(page, tmp_path):
    """A page and its socket then often reach different processes. The fixture checks."""
    with panel_server(APP, log=tmp_path / "log.txt", options=["--num-procs", "2"]) as server:
        for _ in range(8):
            page.goto(server.url)
            expect_iteration(page, 3)
        page.goto("about:blank")
