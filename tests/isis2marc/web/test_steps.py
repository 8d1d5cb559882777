"""From drop to download, in a real browser and in both homes."""

import shutil
import zipfile
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.isis2marc.web.browsing import (
    BOOK,
    downloaded,
    drop,
    drop_folder,
    follow,
    go_to,
    press,
    settled,
)
from tests.support import FIXTURES, LIBRI, make_database, read_marc, shared

FOLDERS = ["catalogues/fiuba-books", "strangers/real/abcd-marc-copies", "strangers/real/casera-made"]


def commands_bytes(cli, source, *options, name="cli.mrc"):
    cli("convert", source, "-o", name, "--force", *options)
    return Path(name).read_bytes()


@pytest.mark.parametrize("folder", FOLDERS)
def test_a_real_folder_gives_the_bytes_of_the_command(page, cli, folder):
    source = next(path for path in sorted(shared(folder).rglob("*.[mM][sS][tT]")) if path.stem != "copies")
    drop_folder(page, shared(folder))
    if page.get_by_role("button", name="Use this one").count():
        press(page, "Use this one")
    for step in ("the fields", "the records", "the findings", "Koha"):
        follow(page, f"Next: {step}")
        expect(page.locator("#error")).to_be_hidden()
    press(page, "Next: download")
    made = downloaded(page, "for Koha").read_bytes()
    assert made == commands_bytes(cli, source)
    assert made == commands_bytes(cli, source, "--profile", downloaded(page, "Download your choices"))


def test_every_choice_goes_into_one_profile_that_gives_the_same_bytes_and_resumes(page, cli, open_page, home):
    press(page, "sample")
    go_to(page, "Fields")
    page.get_by_label("Field 48").select_option(label="series")
    expect(page.locator("#record .ficha")).to_contain_text("Series")
    go_to(page, "Findings")
    page.locator("#bad-isbn summary").click()
    expect(page.locator("#bad-isbn")).to_contain_text("Cien años de soledad")
    expect(page.locator("#bad-isbn")).to_contain_text("863 G216c")
    follow(page, "Correct")
    page.keyboard.press("Control+a")
    page.keyboard.type("950-07-0029-8\n")
    expect(page.locator(".ficha")).to_contain_text("9500700298")
    press(page, "Leave out: copy")
    expect(follow(page, "I have finished")).not_to_contain_text("Invalid ISBN")
    go_to(page, "Records")
    follow(page, "La Celestina")
    follow(page, "Correct this record")
    press(page, "Leave out the whole record")
    go_to(page, "Koha")
    page.get_by_label("Library code").fill("CENTRAL")
    press(page, "Next: download")
    expect(page.locator("header")).to_contain_text("not saved yet", use_inner_text=True)
    profile, made = downloaded(page, "Download your choices"), downloaded(page, "for Koha")
    expect(page.locator("header")).not_to_contain_text("not saved yet", use_inner_text=True)
    assert made.read_bytes() == commands_bytes(cli, LIBRI, "--profile", profile)
    records = read_marc(made)
    assert (len(records), sum(len(record.get_fields("952")) for record in records)) == (49, 70)
    assert ({record["952"]["a"] for record in records if "952" in record}, records[7]["020"]["a"]) == (
        {"CENTRAL"},
        "9500700298",
    )
    assert any("490" in record for record in records)

    page.get_by_text("Other formats").click()
    for name, dialect in (
        ("libri.mrk", "marc21"),
        ("libri-unimarc.xml", "unimarc"),
        ("libri-ibermarc.json", "ibermarc"),
    ):
        assert downloaded(page, name).read_bytes() == commands_bytes(
            cli, LIBRI, "--profile", profile, "--target", dialect, name=name
        )
    assert zipfile.ZipFile(downloaded(page, "libri.zip")).read("libri.mst") == commands_bytes(
        cli, LIBRI, "--profile", profile, name="o.mst"
    )
    assert "Migration report" in downloaded(page, "Download the report").read_text("utf-8")
    assert "Don Segundo Sombra;A863 G965d" in downloaded(page, "Findings for a spreadsheet").read_text("utf-8-sig")

    follow(page, "Convert another catalogue")
    expect(drop(page, LIBRI, LIBRI.with_suffix(".xrf"), profile)).to_contain_text("in profile.toml are in use")
    go_to(page, "Download")
    before = made.read_bytes()
    assert (downloaded(page, "for Koha").read_bytes(), page.asked) == (before, [])


def test_hostile_text_stays_text(page):
    attack = "<img src=x onerror=alert(2)><script>alert(1)</script>"
    make_database(BOOK.format("a " + attack) + attack, BOOK.format("b") + "|65 ^d<A&B onx=\"'><a&b onx=\"'>")
    make_database("1 x", name="other.mst")
    Path("base.fdt").write_text(f"***\n{attack[:28]:30}{'':20}48 100 0 0\n")
    with zipfile.ZipFile("copy.zip", "w") as archive:
        for name in ("base.mst", "base.xrf", "base.fdt", "other.mst"):
            archive.write(name, f"<img src=x onerror=alert(3)>/{name}")
    expect(drop(page, "copy.zip")).to_contain_text("<img src=x onerror=alert(3)>/base.mst")
    press(page, "Use this one")
    expect(go_to(page, "Fields")).to_contain_text(attack[:28])
    page.get_by_label(attack[:28]).select_option(label="note")
    expect(page.locator("#record .ficha")).to_contain_text("onerror=alert(2)")
    go_to(page, "Records")
    follow(page, "Correct this record")
    page.locator("summary", has_text="1990").click()
    page.get_by_role("textbox").fill("\"']] = " + attack)
    expect(press(page, "Make the correction").locator("ins")).to_have_text("\"']] = " + attack)
    for step in ("Summary", "Records", "Findings", "Koha", "Download"):
        assert go_to(page, step).locator("img, script").count() == 0
    report = downloaded(page, "Download the report").read_text("utf-8")
    assert ("<img" in report, "&lt;img" in report, page.asked) == (False, True, [])


def test_unsaved_choices_are_not_lost_unasked(page):
    press(page, "sample")
    go_to(page, "Fields")
    page.get_by_label("Field 48").select_option(label="series")
    settled(page)
    go_to(page, "Files")
    follow(page, "Start again")
    press(page, "sample")
    go_to(page, "Koha")
    page.get_by_label("Library code").fill("LIB")
    go_to(page, "Files")
    Path("other.toml").write_text('extends = "libri"')
    expect(drop(page, "other.toml")).to_contain_text("your present choices, which are not saved")
    press(page, "Use those choices")
    go_to(page, "Koha")
    page.get_by_label("Library code").fill("LIB")
    go_to(page, "Summary")
    with page.expect_event("close"):
        page.close(run_before_unload=True)
    assert page.asked == ["confirm", "beforeunload"]


def test_a_long_conversion_shows_progress_and_can_be_cancelled(page):
    book = BOOK.format("Uno") + "|65 ^d<UNO><DOS><TRES>" * 6
    path = make_database(*[book] * 30_000)
    page.set_input_files("#files", [path, path.with_suffix(".xrf")])
    page.locator("#waiting").wait_for()
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(press(page, "Cancel")).to_contain_text("was cancelled")
    expect(page.get_by_role("button", name="Go on with this one")).to_be_focused()


def test_the_language_follows_the_browser_and_the_back_button_works(open_page, home):
    page = open_page(home, locale="es-AR")
    press(page, "muestra")
    expect(go_to(page, "Campos")).to_contain_text("Adónde va cada campo")
    expect(follow(page, "English")).to_contain_text("Where each field goes")
    page.go_back()
    expect(page.locator("main")).to_contain_text("Are the accents right?")
    assert page.locator("html").get_attribute("lang") == "en"


def test_a_folder_can_be_dragged_onto_the_page(page):
    Path("DATOS").mkdir()
    for suffix in (".mst", ".xrf"):
        shutil.copy(LIBRI.with_suffix(suffix), "DATOS")
    session, data = (
        page.context.new_cdp_session(page),
        {"items": [], "files": [str(Path("DATOS").resolve())], "dragOperationsMask": 1},
    )
    for kind in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": kind, "x": 500, "y": 300, "data": data})
    expect(page.locator("header")).to_contain_text("DATOS/libri.mst")


def test_codes_are_translated_one_by_one_and_the_import_is_verified(page):
    press(page, "sample")
    expect(go_to(page, "Download")).to_contain_text("73 copies would be lost")
    follow(page, "Type the code")
    page.get_by_label("Library code").fill("Biblioteca Central")
    expect(press(page, "Apply").get_by_role("alert")).to_contain_text("cannot be a Koha code")
    page.get_by_label("Library code").fill("CENTRAL")
    page.get_by_label("BK", exact=True).fill("LIB")
    main = press(page, "Next: download")
    expect(main).to_contain_text("Item types: LIB (73)")
    expect(main).not_to_contain_text("would be lost")
    assert len(read_marc(downloaded(page, "the first 20"))) == 20
    follow(page, "compare with Koha")
    expect(drop(page, FIXTURES / "koha" / "unknown-library.mrc")).to_contain_text("library CENTRAL")
    main = drop(page, FIXTURES / "koha" / "all-arrived.xml", FIXTURES / "koha" / "converted.mrc")
    expect(main.locator("h1")).to_have_text("Every record and every copy is in Koha.")


def test_a_correction_that_was_typed_is_not_dropped_unasked(served):
    press(served, "sample")
    go_to(served, "Findings")
    served.locator("#bad-isbn summary").click()
    follow(served, "Correct")
    served.keyboard.type("1")
    follow(served, "Back to the findings")
    go_to(served, "Summary")
    assert served.asked == ["confirm"]
