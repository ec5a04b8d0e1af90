"""A real Chromium and real servers. A console error or a request to another host fails the test."""

import shutil
from contextlib import ExitStack
from pathlib import Path

import pytest

from tests.browser.servers import APP, panel_server, server_errors
from tests.browser.watching import LOCAL_ONLY, Watched

BROWSER_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser_path():
    pytest.importorskip("playwright.sync_api", reason="browser tests need Playwright")
    path = next(filter(None, map(shutil.which, BROWSER_NAMES)), None)
    if path is None:
        pytest.skip(f"browser tests need one of {', '.join(BROWSER_NAMES)} on the PATH")
    return path


# Not for the session: while Playwright lives, its event loop runs in the other tests' thread.
@pytest.fixture(scope="module")
def browser(browser_path):
    from playwright import sync_api as api

    api.expect.set_options(timeout=30_000)
    with api.sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=browser_path, args=LOCAL_ONLY)
        yield chromium
        chromium.close()


@pytest.fixture
def new_page(browser):
    """Opens a tab as a new visitor. Keywords go to Playwright's `new_context`."""
    opened = []

    def open_tab(**options):
        opened.append(Watched(browser, **options))
        return opened[-1].page

    yield open_tab
    for tab in opened:
        tab.page.context.close()
    assert [fault for tab in opened for fault in tab.faults] == []


@pytest.fixture
def page(new_page):
    return new_page()


@pytest.fixture(scope="session")
def serve(browser_path, tmp_path_factory):
    """`serve(script, *arguments)` runs `panel serve` until the tests end, and returns the URL."""
    logs = []
    with ExitStack() as servers:

        def start(script, *arguments):
            logs.append(tmp_path_factory.mktemp("server") / "log.txt")
            return servers.enter_context(panel_server(script, *arguments, log=logs[-1])).url

        yield start
    for log in logs:
        assert server_errors(log) == []


@pytest.fixture(scope="session")
def dashboard(serve):
    return serve(APP)
