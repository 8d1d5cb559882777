"""What a user does on the page."""

from pathlib import Path

from playwright.sync_api import expect

BOOK = "24 ^t{}|28 ^aPaz^nAna|43 ^eSur^lLima|45 1990|70 ^i1|100 ^aPaz^nAna|48 Astros"
# Many of these are still told for LIBRI.
NUMBERED = "5 M|24 ^t{0} {1}|43 ^lLima^eSur|45 1990|50 ^a{1} p.|70 ^i{1}|75 ^n860^lP{1}|100 ^aPaz^nAna"


def settled(page):
    """Wait until the page has done all that it was asked to."""
    page.locator("body:not([aria-busy=true]):not(:has(#waiting))").wait_for()
    return page.locator("main")


def drop(page, *files):
    page.set_input_files("#files", [Path(file) for file in files])
    return settled(page)


def drop_folder(page, folder):
    page.set_input_files("#folder", folder)
    page.locator("h1:not(:text('Bring your'), :text('Traiga')), #error:visible").first.wait_for()
    return settled(page)


def drop_database(page, path):
    drop(page, path, path.with_suffix(".xrf"))
    expect(page.locator(".figures")).to_be_visible()


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()
    return settled(page)


def follow(page, name):
    return press(page, name, "link")


def go_to(page, step):
    page.locator("header nav").get_by_role("link", name=step).click()
    return settled(page)


def downloaded(page, link):
    with page.expect_download() as waited:
        page.get_by_role("link", name=link).click()
    path = Path("downloads", waited.value.suggested_filename)
    waited.value.save_as(path)
    return path
