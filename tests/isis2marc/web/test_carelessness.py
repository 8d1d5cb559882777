"""What a careless user does, where the browser matters."""

from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.isis2marc.web.browsing import BOOK, downloaded, drop, drop_database, follow, go_to, press, settled
from tests.support import LIBRI, make_database

XRF = LIBRI.with_suffix(".xrf")


def correcting(page):
    drop_database(page, make_database(BOOK.format("Uno") + "|70 ^i2|70 ^i3|70 ^i4"))
    go_to(page, "Records")
    return follow(page, "Correct this record")


def type_library(page, code):
    go_to(page, "Koha")
    page.get_by_label("Library code").fill(code)


@pytest.mark.parametrize("delay", [0, 300])
def test_a_double_click_is_one_action(served, delay):
    def twice(name):
        served.get_by_role("button", name=name).first.dblclick(delay=delay)
        expect(settled(served).locator("#error")).to_be_hidden()
        return served.get_by_role("button", name="Undo").count()

    correcting(served).locator("summary", has_text="^i1").click()
    assert (twice("Remove the field"), twice("Leave out: copy")) == (1, 2)
    served.get_by_text("Add a field").click()
    served.get_by_label("Or the number").fill("48")
    press(served, "Go on")
    served.keyboard.type("Sol")
    assert (twice("Add the field"), twice("Undo")) == (3, 2)


def test_a_tab_that_was_left_behind_is_refused(open_page, server):
    first = open_page(server.address)
    press(first, "sample")
    go_to(first, "Koha")
    second = open_page(server.address)
    drop_database(second, make_database(BOOK.format("Uno")))
    first.get_by_label("Library code").fill("STALE")
    expect(press(first, "Apply").get_by_role("alert")).to_contain_text("Another catalogue has been opened")
    go_to(second, "Download")
    assert b"STALE" not in downloaded(second, "for Koha").read_bytes()


def test_a_profile_waits_for_its_catalogue_and_choices_outlive_the_tab(page, home):
    Path("mine.toml").write_text('extends = "libri"\n[settings]\nitem_type = "LIB"\n')
    expect(drop(page, "mine.toml")).to_contain_text("Now drop the catalogue")
    expect(drop(page, LIBRI, XRF)).to_contain_text("mine.toml are in use")
    type_library(page, "KEPT")
    go_to(page, "Download")
    before = downloaded(page, "for Koha").read_bytes()
    page.goto("about:blank")
    page.goto(home)
    page.locator("#zone").wait_for()
    expect(drop(page, LIBRI, XRF)).to_contain_text("This browser has kept choices")
    press(page, "Use those choices")
    go_to(page, "Download")
    assert (downloaded(page, "for Koha").read_bytes(), b"KEPT" in before) == (before, True)
    go_to(page, "Files")
    press(page, "Forget all")
    go_to(page, "Summary")
    assert page.evaluate("localStorage.length") == 0


def test_kept_choices_are_offered_only_to_their_catalogue_and_can_be_forgotten(served):
    def start_again():
        go_to(served, "Files")
        follow(served, "Start again")

    press(served, "sample")
    type_library(served, "KEPT")
    start_again()
    drop_database(served, make_database(BOOK.format("Uno")))
    expect(served.locator("#question")).to_have_count(0)
    start_again()
    expect(press(served, "sample")).to_contain_text("Library code: KEPT")
    press(served, "Forget them")
    assert (served.locator("#question").count(), served.evaluate("localStorage.length")) == (0, 0)


def test_typed_text_is_not_lost_to_back_or_to_a_drop(served):
    correcting(served).locator("summary", has_text="1990").click()
    served.get_by_role("textbox").fill("1991")
    served.evaluate("() => { window.asked = 0; window.confirm = () => { window.asked += 1; return false; }; }")
    served.evaluate("history.back()")
    expect(served.locator("main")).to_contain_text("Correct a record")
    data = {"items": [], "files": [str(XRF)], "dragOperationsMask": 1}
    session = served.context.new_cdp_session(served)
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": kind, "x": 500, "y": 300, "data": data})
    while served.evaluate("window.asked") < 2:
        served.wait_for_timeout(50)
    expect(press(served, "Make the correction").locator("ins")).to_have_text("1991")


def test_a_bad_code_stays_marked_and_a_code_typed_before_back_is_kept(served):
    press(served, "sample")
    go_to(served, "Koha")
    served.get_by_label("BK", exact=True).fill("Libros de sala")
    served.get_by_label("Library code").fill("MINE")
    expect(served.get_by_label("BK", exact=True)).to_have_attribute("aria-invalid", "true")
    served.go_back()
    expect(served.locator("main")).to_contain_text("Are the accents right?")
    expect(go_to(served, "Download")).to_contain_text("“Libros de sala” cannot be a Koha code")
    assert b"MINE" in downloaded(served, "for Koha").read_bytes()
    served.get_by_text("Other formats").click()
    downloaded(served, "libri-unimarc.mrc")
    expect(served.locator("#counts")).to_contain_text("libri-unimarc.mrc")
