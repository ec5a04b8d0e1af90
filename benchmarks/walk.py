"""Long random walks over the dashboard: `python -m benchmarks.walk --screen phone --moves 300`.

It prints each fault with the link and the moves that led to it, and exits with 1 if there was any.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.browser.servers import APP, panel_server, server_errors
from tests.browser.walk import SCREENS, Walk
from tests.browser.watching import LOCAL_ONLY, Watched


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--screen", choices=SCREENS, default="laptop")
    parser.add_argument("--moves", type=int, default=300)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--start", default="", help="the query of the link to start from")
    options = parser.parse_args()
    count, before = 0, []
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        with panel_server(APP, log=(log := Path(folder, "log.txt"))) as server:
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=LOCAL_ONLY
            )
            tab = Watched(browser, **SCREENS[options.screen])
            url = f"{server.url}?{options.start}"
            walk = Walk(tab.page, tab.page.context.new_page(), url, options.seed)
            for move in range(options.moves):
                faults = walk.move() + tab.faults
                count += bool(faults)
                if faults and faults != before:
                    place = f"{tab.page.viewport_size} ?{tab.page.url.partition('?')[2]}"
                    print(f"Move {move}, after {walk.moves[-4:]}, at {place}", flush=True)
                    print(*(f"  {fault}" for fault in faults[:4]), sep="\n", flush=True)
                tab.faults.clear()
                before = faults
                if (move + 1) % 25 == 0:
                    print(f"{move + 1} moves so far", flush=True)
        errors = server_errors(log)
    print(*errors, f"{options.moves} moves: {count} with faults, {len(errors)} errors in the log")
    sys.exit(bool(count or errors))


if __name__ == "__main__":
    main()
