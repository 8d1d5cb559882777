"""Authorities, members and loans on the page."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.isis2marc.web.browsing import downloaded, drop, go_to, press, settled
from tests.isis2marc.web.requesting import form_with, text_of
from tests.support import BIBUN, FIXTURES, LIBRI, shared

SAMPLE = FIXTURES / "circulation"
LIBRARY = [LIBRI, LIBRI.with_suffix(".xrf"), *sorted(SAMPLE.iterdir())]


@pytest.fixture
def library(user):
    user.drop(*LIBRARY)
    user.choose("libri")
    user.send("/koha", branch="CENTRAL")
    return user


def file_of(user, kind, part=""):
    reply = user.client.get(f"/members-file?of={kind}&part={part}")
    assert reply.status_code == 200, reply.text
    return reply.data


def test_each_file_is_that_of_its_command_and_they_are_listed_in_kohas_order(library, cli):
    form = {"members:category:Cadete": "K", "members:role:4^": "member.note", "loans:days": "14", "replace": "1"}
    assert library.send("/members", **form).status_code == 303
    for kind in ("members", "loans"):
        Path(f"{kind}.toml").write_bytes(file_of(library, kind, "toml"))
    authorities = SAMPLE / "autoridades.id"
    cli("convert", authorities, "-o", "authorities.mrc")
    cli("convert", LIBRI, "-o", "libri.mrc", "--profile", library.save(), "--authorities", authorities)
    cli("members", SAMPLE / "socios.id", "-o", "members.csv", "--branch", "CENTRAL", "--profile", "members.toml")
    others = "--catalogue libri.mrc --members members.csv --profile loans.toml --loan-days 14"
    cli("loans", SAMPLE / "prestamos.id", "-o", "loans.koc", *others.split())
    made = [file_of(library, "authorities"), library.client.get("/file").data]
    made += [file_of(library, "members"), file_of(library, "loans"), file_of(library, "loans", "list")]
    names = ["authorities.mrc", "libri.mrc", "members.csv", "loans.koc", "loans-list.csv"]
    assert made == [Path(name).read_bytes() for name in names]
    assert (b"Verne, Jules" in made[1], b",K," in made[2].replace(b'"', b"")) == (True, True)
    assert re.findall(r'download="([\w-]+\.(?:mrc|csv|koc))"', library.see("/download"))[:5] == names


def test_nothing_of_members_reaches_the_browser_or_the_catalogues_files(library):
    library.send("/members", **{"members:category:Cadete": "KIDS", "replace": "1"})
    assert ("Imagínez" in (step := library.see("/members")), "zq4h8cd7" in step) == (True, False)
    for address in ("/kept", "/file?kind=.toml", "/file?kind=.html", "/file?report=.json", "/file?kind=.mrk"):
        text = library.client.get(address).text
        assert text
        assert not re.search("Imagínez|Cadete|KIDS|socios|member\\.", text), address


def test_saved_choices_come_back_and_never_replace_others_unasked(library):
    library.send("/members", **{"members:category:Cadete": "K", "loans:days": "7", "replace": "1"})
    assert library.session.has_unsaved
    for kind in ("members", "loans"):
        Path(f"{kind}.toml").write_bytes(file_of(library, kind, "toml"))
    profile = library.save()
    before = [file_of(library, "members"), file_of(library, "loans"), library.marc()]
    library.drop(*LIBRARY, profile, "members.toml", "loans.toml")
    library.choose("libri")
    assert [file_of(library, "members"), file_of(library, "loans"), library.marc()] == before
    assert not library.session.has_unsaved
    library.send("/members", **{"members:category:Cadete": "NEW"})
    library.add("members.toml")
    form = form_with(library.see("/members"), "would take the place")
    assert b"NEW" in file_of(library, "members")
    library.send("/answer-members", **form, use="1")
    assert file_of(library, "members") == before[0]
    library.drop_database(LIBRI, profile)
    assert "autoridades.id, which is not here" in library.see("/download")


def test_stored_choices_for_members_still_apply_and_beside_joined_records(library):
    library.add(FIXTURES / "members-choices.toml")
    library.send("/duplicates", accept="1")
    members = file_of(library, "members")
    assert (library.session.joining.is_on, b"KIDS" in members, b"Imaginaria" in members) == (True, True, False)
    while 'id="waiting"' in (page := library.client.get("/download").text):
        pass
    listed = re.findall(r'download="([\w-]+\.(?:mrc|csv|koc))"', page)
    assert listed[:4] == ["authorities.mrc", "libri.mrc", "members.csv", "loans.koc"]


def test_confirming_the_fields_changes_the_verdict_and_no_byte(library):
    before = [file_of(library, kind) for kind in ("members", "loans")]
    assert "hold was guessed" in library.see("/members")
    for kind in ("members", "loans"):
        library.send("/members", confirm=kind)
    assert "hold was guessed" not in library.see("/members")
    assert [file_of(library, kind) for kind in ("members", "loans")] == before


def test_a_bad_box_costs_no_other_and_a_choice_that_leaves_no_file_can_be_taken_back(library):
    library.see("/members")
    library.send(
        "/members", **{"members:category:Cadete": "Muy chico", "members:category:Activo": "A1", "loans:days": "x"}
    )
    said = text_of(library.see("/download"))
    assert ("“Muy chico” cannot be" in said, "not a number of days" in said, "A1" in said) == (True, True, True)
    library.send("/members", **{"members:role:2^": "withhold"})
    assert re.search('does not seem to hold members.*name="members:role:2\\^"', library.see("/members"), re.DOTALL)
    library.send("/members", **{"members:role:2^": ""})
    assert "Imagínez".encode() in file_of(library, "members")


def test_files_that_take_long_are_made_while_the_page_asks(library, monkeypatch):
    monkeypatch.setattr("isis2marc.web.views.members.PATIENCE", 0)
    assert 'data-query="?of=lending"' in library.client.get("/members").text
    while not library.client.get("/progress?of=lending").json["done"]:
        pass
    assert "3 to load" in library.client.get("/members").text


def test_members_wait_for_a_library_code_and_are_not_taken_from_another_library(user):
    files = {f"a/{path.name}": path for path in LIBRARY}
    user.drop_as(files | {f"b/bibun{end}": FIXTURES / f"bibun{end}" for end in (".mst", ".xrf")})
    user.choose("a/libri")
    assert "Type its code" in user.see("/members")
    user.send("/members", **{"members:branch": "MINE"})
    assert b"MINE" in file_of(user, "members")
    user.choose("b/bibun")
    assert "members.csv" not in user.see("/download")


@pytest.mark.parametrize("name", ["abcd", "campi", "winisis"])
def test_the_members_and_loans_of_a_whole_installation_are_found(user, name):
    root = shared(f"circulation/{name}")
    user.drop_as({path.relative_to(root).as_posix(): path for path in root.rglob("*") if path.is_file()})
    user.send("/choose", database=0)
    user.send("/koha", branch="MINE")
    counts = re.search(r"Members: (\d+).*Loans: (\d+) to load", text_of(user.see("/download")))
    assert min(map(int, counts.groups())) > 5


def test_a_whole_library_moves_in_the_browser(page, cli):
    drop(page, *LIBRARY)
    press(page, "Use this one")
    go_to(page, "Koha")
    page.get_by_label("Library code").fill("CENTRAL")
    press(page, "Next")
    page.get_by_label("Cadete").fill("KIDS")
    page.get_by_label("Domicilio").select_option("withhold")
    expect(settled(page).locator("code", has_text="KIDS")).to_be_visible()
    press(page, "Replace the rejected forms")
    press(page, "Next: download")
    names = ("authorities.mrc", "libri.mrc", "members.csv", "loans.koc", "members.toml")
    _authorities, books, members, loans, profile = (downloaded(page, name) for name in names)
    cli("members", SAMPLE / "socios.id", "-o", "m.csv", "--branch", "CENTRAL", "--profile", profile)
    cli("loans", SAMPLE / "prestamos.id", "-o", "l.koc", "--catalogue", books, "--members", "m.csv")
    assert (members.read_bytes(), loans.read_bytes()) == (Path("m.csv").read_bytes(), Path("l.koc").read_bytes())
    assert (b"Imaginaria" in members.read_bytes(), b"Verne, Jules" in books.read_bytes()) == (False, True)
    kept = page.evaluate("JSON.stringify({...localStorage, ...sessionStorage})")
    assert ("CENTRAL" in kept, re.search("KIDS|Cadete|Imag", kept)) == (True, None)


def test_another_librarys_choices_for_members_are_not_used_unasked(library):
    library.send("/members", **{"members:category:Cadete": "KIDS"})
    Path("members.toml").write_bytes(file_of(library, "members", "toml"))
    library.drop(BIBUN, BIBUN.with_suffix(".xrf"), *SAMPLE.iterdir(), "members.toml")
    library.choose("bibun")
    library.send("/koha", branch="CENTRAL")
    form = form_with(library.see("/members"), "made for another library")
    assert b"KIDS" not in file_of(library, "members")
    library.send("/answer-members", **form, use="1")
    assert b"KIDS" in file_of(library, "members")


def test_what_was_withheld_of_members_stays_so_in_a_newer_copy_of_the_folder(library):
    library.send("/members", **{"members:role:4^": "withhold"})
    before, first = file_of(library, "members"), library.session.migration.source
    library.add(*LIBRARY, folder="later/")
    library.session.choose(next(one for one in library.session.found if one.format_name and one.path != first))
    library.send("/koha", branch="CENTRAL")
    assert "later" in str(library.session.lending.source("members"))
    assert (file_of(library, "members"), b"Imaginaria" in before) == (before, False)
