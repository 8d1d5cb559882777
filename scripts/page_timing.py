"""How long the one file makes a user wait, in Chromium, with a LIBRI catalogue."""

from __future__ import annotations

import shutil
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import build_page
from playwright.sync_api import Browser, Page, sync_playwright

_PATIENCE = 1_800_000  # milliseconds
Timing = tuple[str, float, float]  # an action, and its seconds of wall time and of processor time


def _settled(page: Page) -> None:
    page.locator("body:not([aria-busy=true]):not(:has(#waiting)) #state").wait_for(state="attached")
    if page.locator("#error").is_visible():
        sys.exit(page.inner_text("#error"))


def _click(page: Page, selector: str) -> None:
    page.locator(selector).first.click()
    _settled(page)


def _timed(browser: Browser, action: Callable[[], None]) -> tuple[float, float]:
    session = browser.new_browser_cdp_session()

    def busy() -> float:
        processes = session.send("SystemInfo.getProcessInfo")["processInfo"]
        return float(sum(process["cpuTime"] for process in processes if process["type"] == "renderer"))

    start, before = time.perf_counter(), busy()
    action()
    return time.perf_counter() - start, busy() - before


def _round(browser: Browser, page: Page, run: int) -> Iterator[Timing]:
    _click(page, "nav a[href$=preview]")
    page.fill("#q", "la")
    yield "search", *_timed(browser, lambda: _click(page, "[role=search] button"))
    page.locator(".matches a").nth(run).click()
    _settled(page)
    _click(page, "a.aside")
    for name, tag in (("correct a year", 45), ("correct an inventory number", 70)):
        page.locator("summary", has_text=f"({tag})").first.click()
        page.locator(".edit[open] [name=text]").first.fill(str(1900 + run))
        yield name, *_timed(browser, lambda: _click(page, ".edit[open] button.main"))
    yield "leave out a record", *_timed(browser, lambda: _click(page, "button[value=record]"))


def measure(master: Path, runs: int) -> Iterator[Timing]:
    """The first conversion, and the median of each later action."""
    build_page.main(file := Path("isis2marc.html").resolve())
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(locale="en")
        page.set_default_timeout(_PATIENCE)
        page.goto(file.as_uri())
        _settled(page)

        def drop() -> None:
            page.set_input_files("#files", [master, master.with_suffix(".xrf")])
            page.locator(".figures").wait_for()

        yield "from the drop to the summary", *_timed(browser, drop)
        timings = [timing for run in range(runs) for timing in _round(browser, page, run)]
    for action in dict.fromkeys(timing[0] for timing in timings):
        seconds, busy = zip(*(timing[1:] for timing in timings if timing[0] == action), strict=True)
        yield action, statistics.median(seconds), statistics.median(busy)
