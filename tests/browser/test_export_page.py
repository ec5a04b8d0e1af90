"""An exported run, opened with no server and no network."""

from explorer import Problem, Search, explore, problems
from tests.browser.dashboard_tools import (
    button,
    downloaded,
    expect,
    expect_iteration,
    heading,
    points_on,
    the_map,
)


def open_offline(new_page, path):
    page = new_page(offline=True)
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    return page, requests


def test_the_export_button_gives_a_page_that_works_offline(new_page, dashboard, tmp_path):
    page = new_page()
    page.goto(dashboard)
    expect_iteration(page, 3)
    path = downloaded(page, "Export", tmp_path)

    page, requests = open_offline(new_page, path)
    expect_iteration(page, 3)
    page.get_by_role("slider", name="Timeline").fill("1")
    expect_iteration(page, 1)
    first = Search(problems.bowl(), seed=0).step()
    assert points_on(the_map(page)) == {str(tuple(x)) for x in first.estimation_set}
    page.get_by_label("Phase by phase").check()
    page.keyboard.press("ArrowRight")
    expect(page.locator(".caption")).to_contain_text("holds 430 points")
    page.get_by_label("Phase by phase").uncheck()
    button(page, "Reset").click()
    expect_iteration(page, 0)
    button(page, "Play").click()
    expect_iteration(page, 3)
    expect(button(page, "Play")).to_be_visible()
    assert [url for url in requests if not url.startswith(("blob:", "data:"))] == [path.as_uri()]


def test_an_exported_name_stays_text(new_page, tmp_path):
    name = "</script><img src=x onerror='throw 1'>"
    search = Search(Problem(lambda x, rng: x.a + rng.normal(), {"a": (0, 9)}, name=name), seed=0)
    search.step()
    page, _ = open_offline(new_page, explore(search).export(tmp_path / "run.html"))
    expect(heading(page)).to_be_visible()
    expect(page.get_by_role("heading")).to_have_text(name)
