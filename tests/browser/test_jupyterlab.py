"""The tour in a real JupyterLab, where a kernel stands in for the server."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pytest

from tests.browser.dashboard_tools import button, expect, expect_iteration, points_on, the_map

TOUR = Path(__file__).parents[2] / "notebooks" / "tour.ipynb"
PATIENCE = 180
SETTINGS = {
    "ServerApp.ip": "127.0.0.1",
    "ServerApp.port": 0,
    "ServerApp.allow_root": True,
    "LabApp.expose_app_in_browser": True,
    # Left to itself, JupyterLab asks other hosts for news, updates and extensions.
    "LabApp.news_url": None,
    "LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
    "LabApp.extension_manager": "readonly",
}


def running_server(folder):
    """The record that JupyterLab writes as it starts, once it is whole."""
    for record in folder.glob("jpserver-*.json"):
        with suppress(json.JSONDecodeError):
            return json.loads(record.read_text())
    return None


@pytest.fixture
def tour_url(browser, tmp_path):
    pytest.importorskip("jupyterlab", reason="this test needs JupyterLab")
    shutil.copy(TOUR, tmp_path)
    own = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    command = [sys.executable, "-m", "jupyterlab", "--no-browser"]
    command += [f"--{name}={value}" for name, value in SETTINGS.items()]
    with open(log := tmp_path / "log.txt", "w") as output:
        lab = subprocess.Popen(
            command, cwd=tmp_path, env=os.environ | own, stdout=output, stderr=output
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while not (server := running_server(tmp_path / "RUNTIME")):
            assert lab.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.05)
        yield f"{server['url']}lab/tree/{TOUR.name}?token={server['token']}"
    finally:
        lab.terminate()  # It ends its kernels first.
        lab.wait(PATIENCE)


def test_sliders_move_the_plot_and_nothing_comes_from_outside(tour_url, new_page):
    page = new_page(viewport={"width": 1600, "height": 1000})
    page.goto(tour_url)
    page.wait_for_function(
        """() => window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel
            ?.connectionStatus === "connected" """,
        timeout=1000 * PATIENCE,
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    button(page, "Step").click(timeout=1000 * PATIENCE)
    live = page.locator(".explore")
    expect(live.locator("figcaption").first).to_have_text("Observations of 6 points")

    live.get_by_role("slider", name="Points to sample").press("End")
    expect(live.locator(".caption")).to_contain_text("m = 30")
    button(page, "Step").click()
    expect_iteration(page, 2)
    assert len(points_on(the_map(live))) > 20

    page.get_by_role("slider", name="Timeline").press("ArrowLeft")
    expect_iteration(page, 1)
    assert len(points_on(the_map(live))) == 6
    expect(page.locator(".page.still .mark.m-best")).to_have_count(4)
    expect(page.locator(".jp-RenderedText[data-mime-type$=stderr]")).to_have_count(0)
