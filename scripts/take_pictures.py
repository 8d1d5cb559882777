"""Write the pictures of the page's main steps to docs/pictures, in both languages. Needs Chromium.

They show only the invented sample library.
"""

from __future__ import annotations

import io
import shutil
import subprocess
import sys
from pathlib import Path

from PIL import Image
from playwright.sync_api import Browser, Page, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
PICTURES = ROOT / "docs" / "pictures"
LIBRARY = [*sorted((ROOT / "isis2marc/web/sample").iterdir()), *sorted((ROOT / "fixtures/circulation").iterdir())]
WIDTH, HEIGHT, TALL = 900, 640, 900
_COLOURS = 48  # enough for text on a few tints, in a third of the bytes


def _settle(page: Page) -> None:
    page.locator("body:not([aria-busy=true]):not(:has(#waiting))").wait_for()


def _press(page: Page, selector: str) -> None:
    page.locator(selector).first.click()
    _settle(page)


def _go_to(page: Page, step: str) -> None:
    _press(page, f"header nav a[href$='/{step}']")


def take_all(browser: Browser, address: str, language: str, folder: Path) -> None:
    page = browser.new_page(viewport={"width": WIDTH, "height": HEIGHT}, locale=language)
    page.set_default_timeout(120_000)

    def take(name: str, height: int = HEIGHT, start: str = "html") -> None:
        page.set_viewport_size({"width": WIDTH, "height": height})
        page.mouse.move(0, 0)
        page.locator(start).evaluate("part => { document.activeElement.blur(); scrollTo(0, part.offsetTop - 10); }")
        picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
        picture = picture.quantize(_COLOURS, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
        picture.save(path := folder / f"{name}-{language}.png", optimize=True)
        print(f"{path.name}: {path.stat().st_size // 1000} kB")

    page.goto(address)
    take("drop")
    page.set_input_files("#files", LIBRARY)
    _press(page, "form[action=choose] button.main")
    take("summary")
    _go_to(page, "settle")
    take("fields")
    _go_to(page, "koha")
    page.fill("#branch", "CENTRAL")
    _press(page, "#apply")
    take("koha", TALL)
    _go_to(page, "members")
    take("members", TALL, "#members")
    _go_to(page, "download")
    take("download", TALL, "#in-order")
    page.close()


def main(folder: Path = PICTURES) -> None:
    chromium = shutil.which("chromium") or sys.exit("Taking the pictures needs Chromium.")
    folder.mkdir(exist_ok=True)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-lcd-text"])
        for language in ("es", "en"):
            command = [sys.executable, "-m", "isis2marc", "web", "--no-browser"]
            with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT) as server:
                try:
                    assert server.stdout
                    take_all(browser, server.stdout.readline().strip(), language, folder)
                finally:
                    server.terminate()


if __name__ == "__main__":
    main()
