import shutil
from pathlib import Path

from tests.browser.dashboard_tools import button, expect, expect_iteration, heading
from tests.browser.servers import APP


def test_a_slow_model_of_a_users(new_page, serve, tmp_path):
    model = Path(shutil.copy(Path(__file__).with_name("dashboard_model.py"), tmp_path))
    url = serve(APP, model)
    page, witness = new_page(), new_page()

    def calls():
        return len(model.with_suffix(".calls").read_text())

    page.goto(url)
    expect_iteration(page, 0)
    expect(page.get_by_text("<img src=x onerror=alert(1)>")).to_be_visible()
    button(page, "Play").click()
    expect(page.get_by_text("Simulating: ")).to_be_visible()
    button(page, "Pause").click()
    expect(button(page, "Play")).to_be_visible()
    assert calls() < 15  # The iteration takes about thirty.

    model.with_suffix(".quick").touch()
    button(page, "Step").click()
    expect_iteration(page, 1)
    expect(page.locator("div.status span")).to_have_text(f"{calls()} observations")

    button(page, "Play").click()
    page.get_by_label("Speed").select_option("Fastest")
    expect(heading(page)).not_to_have_text("Iteration 1")
    page.close()
    # Another visitor's round trips give a run that had not stopped the time to show it.
    witness.goto(url)
    expect_iteration(witness, 0)
    after_closing = calls()
    for old, new in [("Dark", "Light"), ("Light", "Dark")] * 2:
        button(witness, old).click()
        expect(button(witness, new)).to_be_visible()
    assert calls() == after_closing
