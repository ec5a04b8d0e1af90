"""A researcher's loop: edit and save, check, mend, and sweep."""

import re

import pytest

from tests.browser.dashboard_tools import button, expect, expect_iteration
from tests.browser.servers import APP, panel_server
from tests.browser.walk import faults_on, settle
from tests.cli.running import served

DESIGN = """\
import param
from explorer.algorithms import Sampling


class Walk(Sampling):
    m = param.Integer(2, bounds=(1, 4))

    def sample(self, state):
        return state.neighbours[: self.m]
"""


def test_from_a_saved_file_to_a_sweep(page, tmp_path):
    path = tmp_path / "design.py"
    path.write_text(DESIGN)

    def save(old, new):
        path.write_text(path.read_text().replace(old, new))

    with served("design.py", folder=tmp_path) as url:
        page.goto(url)
        expect(page.get_by_label("Algorithm", exact=True)).to_have_value("Walk")
        button(page, "Step").click()
        expect(page.locator("div.status")).to_contain_text("15 observations")
        save("Integer(2", "Integer(3")
        expect(page.locator("div.status")).to_contain_text("20 observations")
        expect(page.get_by_text("earlier run", exact=True).first).to_be_visible()

        save("self.m]", "self.m")
        expect(page.get_by_role("alert")).to_contain_text("design.py, line 9: SyntaxError")
        page.reload()
        expect(page.locator("pre .at")).to_contain_text("return state.neighbours")
        expect_iteration(page, 1)
        save("self.m", "self.m]")
        expect(page.get_by_text("design.py was saved")).to_be_visible()

        button(page, "Check Walk").click()
        button(page, "Open the counterexample").first.click(timeout=120_000)
        expect(page.get_by_label("Problem", exact=True)).to_have_value("check:bowl")

        button(page, "Many runs").click()
        page.get_by_label("Study", exact=True).select_option("Sweep parameters")
        expect(page.get_by_label("Over the values")).to_have_value("1, 2, 3, 4")
        for label, value in ("Runs", "2"), ("Budget", "60"):
            page.get_by_label(label, exact=True).fill(value)
            page.keyboard.press("Tab")
        button(page, "Run the study").click()
        expect(page).to_have_url(re.compile("run%22:true"))
        page.reload()
        expect(page.get_by_text("Walk on bowl: 2 runs of up to 60")).to_be_visible(timeout=120_000)
        expect(page.locator(".plots .bk-Figure")).to_have_count(4)
        page.close()


@pytest.mark.parametrize("stuck", ["while True: pass", "import time; time.sleep(10**6)"])
def test_a_file_that_never_ends_holds_up_nobody_and_can_be_mended(stuck, new_page, tmp_path):
    path = tmp_path / "design.py"
    path.write_text(f"{stuck}\n{DESIGN}")
    author, other = new_page(), new_page()
    with panel_server(APP, path, log=tmp_path / "log.txt") as server:
        author.goto(server.url)
        expect(author.get_by_text(f"design.py, line 1: {stuck}").first).to_be_visible()
        other.goto(server.url)
        button(other, "Stop it").click()
        button(other, "Step").click()
        expect_iteration(other, 1)
        path.write_text(DESIGN + "".join(f"walk{n} = Walk()\n" for n in range(11)))
        for page in author, other:
            expect(page.locator(".guide .choice")).to_have_count(12)
        settle(author)
        assert faults_on(author) == []
        for page in author, other:
            page.close()
