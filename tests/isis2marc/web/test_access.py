"""Every screen passes axe-core, fits a small window, and speaks of the page; and all can be done by keyboard."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from formats.findings import all_kinds
from isis2marc import open_database
from isis2marc.language.i18n import LANGUAGES, speaking
from isis2marc.web import advice
from scripts.build_page import npm_file
from tests.isis2marc.web.browsing import drop, settled
from tests.support import FIXTURES, LIBRI, make_database, read_marc

OF_COMMANDS = re.compile(r"(?<![\w-])--[a-z]|isis2marc (dump|convert|profile|info|verify)\b")
FOCUSED_NAME = "(e => (e.matches('section, body') ? '' : (e.labels?.[0] ?? e).textContent))(document.activeElement)"


def screens(page):
    def by(selector):
        page.locator(selector).first.click()
        return settled(page)

    yield "drop"
    with open_database(LIBRI) as sample:
        path = make_database(*[[*one.fields, (65, f"^d<{'Perú' if one.mfn % 2 else 'PERU'}>")] for one in sample])
    Path("old.rar").touch()
    drop(page, path, path.with_suffix(".xrf"), make_database("1 Ana Paz|2 Calle 9", name="socios.mst"), "old.rar")
    yield "choose"
    by("button.main")
    yield "found"
    for step in ("settle", "preview", "findings", "correct", "findings", "variants", "koha", "download"):
        by(f"a[href^={step}]:visible" if step in ("correct", "variants") else f"nav a[href$={step}]")
        yield step
    by("a[href=verify]")
    drop(page, FIXTURES / "koha" / "unknown-library.mrc")
    yield "verify"
    by("nav a[href$=koha]")
    page.fill("#branch", "CENTRAL")
    by("nav a[href$=choose]")
    drop(page, *(FIXTURES / "circulation").iterdir())
    page.locator("#source-loans").wait_for()
    yield "members"
    by("nav a[href$=download]")
    yield "download, with members"


@pytest.mark.parametrize(("where", "locale"), [("server", "en"), ("one_file", "es")])
def test_every_screen(request, open_page, where, locale):
    home = request.getfixturevalue(where)
    page = open_page(home.address if where == "server" else home.as_uri(), locale=locale)
    page.evaluate(npm_file("axe-core", "axe.min.js").decode() + ";0")
    for name in screens(page):
        page.evaluate("document.querySelectorAll('main details').forEach(one => one.open = true)")
        faults = page.evaluate("axe.run().then(found => found.violations.map(one => [one.id, one.nodes[0].html]))")
        assert faults == [], name
        assert not OF_COMMANDS.search(page.inner_text("main")), name
        for width in (360, 1024):
            page.set_viewport_size({"width": width, "height": 768})
            assert page.evaluate("document.documentElement.scrollWidth") <= width, name


@pytest.mark.parametrize("language", LANGUAGES)
def test_no_advice_speaks_of_commands(language):
    with speaking(language):
        told = {code: advice.on(code) for code in all_kinds()}
    assert [code for code, one in told.items() if OF_COMMANDS.search(one.means + one.fix)] == []
    assert "Corr" in told["E4"].fix


def test_the_whole_way_by_keyboard(served):
    def reach(words, key="Enter"):
        for _press in range(150):
            served.keyboard.press("Tab")
            if words in served.evaluate(FOCUSED_NAME):
                served.keyboard.press(key)
                return settled(served)
        pytest.fail(f"Tab does not reach {words}")

    reach("Try the sample")
    reach("Next: the fields")
    reach("Field 48", "Tab")
    served.keyboard.press("Shift+Tab")
    served.keyboard.type("series")
    settled(served)
    reach("Next: the records")
    reach("Title, author", "z")
    served.keyboard.type("ama\n")
    expect(served.locator(".matches li")).to_have_count(1)
    reach("Correct this record")
    reach("Date of publication")
    reach("date of publication", "Control+a")
    served.keyboard.type("1957\n")
    expect(served.locator("ins")).to_have_text("1957")
    reach("Download")
    with served.expect_download() as waited:
        reach("for Koha")
    records = read_marc(waited.value.path())
    assert "1957" in next(record for record in records if record.title.startswith("Zama"))["260"]["c"]
    assert records[5]["490"]["a"].startswith("Grandes obras")
