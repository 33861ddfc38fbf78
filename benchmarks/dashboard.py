"""In Chromium: the first start ever, and the time from a slider move to a redrawn map, for new and seen settings."""

import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, expect

from common import announce

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from browser import Dashboard, chromium, nudge, offline_context, the_map


def redraw_seconds(page: Page, key: str) -> float:
    sheet = the_map(page).locator(".mcv-sheet")
    before, began = sheet.text_content(), time.perf_counter()
    nudge(page, "Battery", key)
    while sheet.text_content() in (before, ""):
        time.sleep(0.01)
    seconds = time.perf_counter() - began
    page.wait_for_timeout(1000)
    return seconds


def main() -> None:
    announce()
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        page, began = offline_context(browser).new_page(), time.perf_counter()
        with Dashboard(Path(folder), NUMBA_CACHE_DIR=folder) as server:
            page.goto(server.url)
            expect(page.get_by_text("Compiling the solver")).to_be_visible()
            print(f"First start: says that it is compiling after {time.perf_counter() - began:.1f} s")
            expect(the_map(page).locator(".mcv-label").first).to_be_visible()
            print(f"First start: shows a plan after {time.perf_counter() - began:.1f} s")
            page.wait_for_timeout(1000)
            for title, key in ("new", "ArrowLeft"), ("seen before", "ArrowRight"):
                moves = [redraw_seconds(page, key) for _ in range(10)]
                print(f"Slider to map, a setting {title}: median {median(moves):.2f} s, slowest {max(moves):.2f} s")


if __name__ == "__main__":
    main()
