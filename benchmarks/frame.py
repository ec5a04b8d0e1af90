"""What a dashboard frame costs: `python -m benchmarks.frame [--against OTHER_CHECKOUT]`.

Server times run from a finished step to the page's HTML.
"""

import argparse
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from explorer import Problem, Search, algorithms
from explorer.ui.model.run import Run
from explorer.ui.model.setup import Setup
from explorer.ui.model.state import ExplorerState
from explorer.ui.page import Page
from explorer.ui.pictures.map import map_html
from explorer.ui.pictures.scene import scene_of
from explorer.ui.pictures.view_state import ViewState
from tests.browser.servers import APP, panel_server

FRAMES = 30

# From the click until the browser has painted a frame that shows the new iteration.
CLICK_TO_PAINT_JS = """async (button, status) => {
    const before = status.textContent, began = performance.now()
    await new Promise((resolve) => {
        const observer = new MutationObserver(() => {
            if (status.textContent === before) return
            observer.disconnect()
            requestAnimationFrame(() => setTimeout(resolve))
        })
        observer.observe(status, {childList: true, characterData: true, subtree: true})
        button.click()
    })
    return performance.now() - began
}"""


def milliseconds(task: Callable[[], Any]) -> float:
    began = time.perf_counter()
    task()
    return 1000 * (time.perf_counter() - began)


def crowded_run() -> tuple[Run, range]:
    """A run in two dimensions, and steps of it with 1,000 sampled points or a few more."""

    def slope(x: Any, rng: np.random.Generator) -> float:
        return x.a + x.b + rng.normal()

    problem = Problem(slope, {"a": (0, 10**4), "b": (0, 10**4)}, start=(9000, 9000))
    search = Search(problem, algorithms.Algorithm(sampling=Scatter(m=1000)), seed=0)
    search.step()
    search.algorithm = algorithms.Algorithm(sampling=Scatter(m=1))
    for _ in range(FRAMES + 1):
        search.step()
    return Run.of(search), range(2, FRAMES + 3)


class Scatter(algorithms.MostPromisingArea):
    """Declares COMPASS's area but samples the whole region, so that every frame has new points."""

    def sample(self, state: algorithms.State) -> algorithms.Draw:
        points = algorithms.Area(state.region, state.best).sample(state.rng, self.m)
        return algorithms.Draw(points, state.most_promising_area())


def crowded_map() -> None:
    run, steps = crowded_run()
    times = [milliseconds(lambda n=n: map_html(scene_of(ViewState(run, n)))) for n in steps]
    print(f"Map with {run.history[-1].visited:,} points: {statistics.median(times):.1f} ms a frame")


def early_against_late() -> None:
    pages = {}
    for steps in (20, 2000):
        # Under the linear rule no iteration is idle, so the history really has 2,000 steps.
        algorithm = algorithms.Algorithm(sample_size=algorithms.LinearRule())
        state = ExplorerState(Setup("bowl", algorithm=algorithm, steps=steps + FRAMES // 2))
        state.seek(steps - FRAMES // 2)
        pages[steps] = Page(state, address=lambda: ""), []
        pages[steps][0].draw()
    for _ in range(FRAMES):
        for page, times in pages.values():
            times.append(milliseconds(lambda page=page: page.act("step")))
    early, late = (statistics.median(times) for _, times in pages.values())
    print(f"Whole page at iteration 20: {early:.1f} ms a frame")
    print(f"At iteration 2,000: {late:.1f} ms, {late / early:.2f} times as long")


def busy_ms(session: Any) -> float:
    """The processor time of a page's main thread so far, which other load hardly changes."""
    metrics = session.send("Performance.getMetrics")["metrics"]
    return 1000 * next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")


def click_to_paint(against: Path | None) -> None:
    """Two checkouts take turns click by click, so that a change of load meets both alike."""
    from playwright.sync_api import sync_playwright

    checkouts = {"this checkout": APP.parents[1]} | ({str(against): against} if against else {})
    with ExitStack() as stack:
        folder = stack.enter_context(tempfile.TemporaryDirectory())
        playwright = stack.enter_context(sync_playwright())
        tabs = {}
        for name, checkout in checkouts.items():
            app, log = checkout.resolve() / "apps" / APP.name, Path(folder, f"{len(tabs)}.txt")
            server = stack.enter_context(panel_server(app, log=log, checkout=app.parents[1]))
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.set_default_timeout(120_000)
            page.goto(server.url + "?v=1&problem=bowl&step=3")
            heading = page.get_by_text("Iteration 3", exact=True)
            status = heading.evaluate_handle("heading => heading.closest('.status')")
            session = page.context.new_cdp_session(page)
            session.send("Performance.enable", {"timeDomain": "threadTicks"})
            tabs[name] = page, status, session, []
        for _ in range(FRAMES + 3):
            for page, status, session, times in tabs.values():
                page.wait_for_timeout(1000)  # Motion ends before the other's turn.
                button = page.get_by_role("button", name="Step", exact=True)
                handle, before = button.element_handle(), busy_ms(session)
                waited = handle.evaluate(CLICK_TO_PAINT_JS, status)
                times.append((waited, busy_ms(session) - before))
    medians = []
    for name, (*_, times) in tabs.items():
        (median, busy), (slow, _) = np.percentile(times[3:], [50, 90], axis=0)
        medians.append(np.array([median, busy]))
        print(f"Click on Step to paint, {name}: median {median:.0f} ms, 90% {slow:.0f} ms")
        print(f"  of which the browser's main thread computes for {busy:.0f} ms")
    if against:
        print("Ratios of the medians: {:.2f} and {:.2f}".format(*medians[0] / medians[1]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--no-browser", action="store_true", help="leave out click-to-paint")
    parser.add_argument("--against", type=Path, help="compare click-to-paint with this checkout's")
    options = parser.parse_args()
    crowded_map()
    early_against_late()
    if not options.no_browser:
        click_to_paint(options.against)


if __name__ == "__main__":
    main()
