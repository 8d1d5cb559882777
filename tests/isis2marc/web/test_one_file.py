"""What only the one file has: its build, its policy, its limits, and browsers that are too old."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from isis2marc.web.limits import IN_BROWSER
from scripts import build_page
from tests.isis2marc.web.browsing import drop, press


def test_it_carries_the_licence_of_all_that_it_packs(one_file):
    page = one_file.read_text("utf-8")
    pinned = re.findall(r"^([\w-]+)==(\S+)", build_page.REQUIREMENTS.read_text(), re.MULTILINE)
    named = {name.lower() for name in re.findall(r"==== (.+?) ====", page)}
    assert {f"{name.replace('-', '_')}-{version}" for name, version in pinned} < named
    assert all(words in page for words in ("Mozilla Public License", "PYTHON SOFTWARE FOUNDATION LICENSE"))


def test_a_page_that_is_too_large_is_not_written(monkeypatch):
    monkeypatch.setattr(build_page, "build", lambda: bytes(build_page.MAX_BYTES + 1))
    with pytest.raises(SystemExit, match="15,000,000 at most"):
        build_page.main(Path("page.html"))
    assert not Path("page.html").exists()


def test_its_policy_forbids_every_connection(browser, one_file, server):
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(one_file.as_uri())
        attempt = """address => new Promise(resolve => {
            document.addEventListener("securitypolicyviolation", event => resolve(event.effectiveDirective));
            fetch(address, {mode: "no-cors"}).then(() => resolve("connected"), () => {});
        })"""
        assert page.evaluate(attempt, server.address) == "connect-src"


@pytest.mark.parametrize(("locale", "words"), [("es-AR", "Abra este archivo con"), ("fr", "Open this file with")])
def test_a_browser_that_is_too_old_is_told_which_will_do(open_page, one_file, locale, words):
    page = open_page(one_file.as_uri(), script="delete window.DecompressionStream", locale=locale)
    expect(page.get_by_role("alert")).to_contain_text(f"{words} Chrome")


def test_a_copy_that_was_cut_short_says_to_copy_it_again(open_page, one_file):
    whole = one_file.read_bytes()
    Path("cut.html").write_bytes(whole[: len(whole) * 2 // 3])
    page = open_page(Path("cut.html").resolve().as_uri(), script=";")
    expect(page.get_by_role("alert")).to_contain_text("copy the file once more")


def test_a_browser_that_fails_to_start_python_says_so(open_page, one_file):
    refusal = b"WebAssembly.instantiate = () => Promise.reject(new RangeError('no room'));"
    Path("failing.html").write_bytes(one_file.read_bytes().replace(b"let python,", refusal + b"let python,", 1))
    page = open_page(Path("failing.html").resolve().as_uri(), script=";")
    expect(page.get_by_role("alert")).to_contain_text("no room")


def test_a_file_that_memory_cannot_hold_is_refused_and_the_page_goes_on(open_page, one_file):
    page = open_page(one_file.as_uri())
    # No test can use up a browser's memory, so this one is made to refuse what a full one would.
    page.workers[0].evaluate("""() => {
        const construct = (kind, given) => {
            if (typeof given[0] === "number" && given[0] > 300000) throw new RangeError("allocation failed");
            return new kind(...given);
        };
        self.Uint8Array = new Proxy(Uint8Array, { construct });
    }""")
    Path("large.id").write_text("".join(f"!ID {mfn:07}\n!v024!^t{'Sol ' * 100}\n" for mfn in range(1, 1500)))
    expect(drop(page, "large.id").get_by_role("alert")).to_contain_text("not enough memory")
    expect(press(page, "sample").locator(".figures")).to_contain_text("73")


def test_too_large_a_catalogue_is_refused_and_the_page_goes_on(open_page, one_file):
    assert IN_BROWSER.records >= 100_000
    page = open_page(one_file.as_uri())
    expect(page.locator("#zone")).to_contain_text(f"Up to {IN_BROWSER.records:,} records")
    record = "!ID {:07}\n!v024!^tUno\n!v043!^lLima^eSur\n!v070!^i1\n!v100!^aPaz^nAna\n"
    Path("large.id").write_text("".join(record.format(mfn + 1) for mfn in range(IN_BROWSER.records + 1)))
    expect(drop(page, "large.id").get_by_role("alert")).to_contain_text(f"has {IN_BROWSER.records + 1:,} records")
    expect(press(page, "sample").locator(".figures")).to_contain_text("73")
