"""What is shown is what will be downloaded; and nothing is worked out twice."""

import re
import shutil
from pathlib import Path

import pytest

from formats.catalogues import facts
from isis.database import Database
from isis2marc.migration import worker
from isis2marc.web import migration
from tests.isis2marc.web.browsing import BOOK, NUMBERED
from tests.isis2marc.web.requesting import text_of
from tests.support import FIXTURES, LIBRI, make_database, read_marc

KOHA = FIXTURES / "koha"
GREEN = "Every record and every copy is in Koha"


def found_by(user, query):
    return [int(mfn) for mfn in re.findall(r'id="entry-(\d+)', user.see(f"/preview?find={query}"))]


def as_koha_exports(user, name="koha.mrc", libraries=None):
    """The download with Koha's record numbers, and with the copies of some libraries only."""
    Path("sent.mrc").write_bytes(user.client.get("/file").data)
    records = read_marc("sent.mrc")
    for number, record in enumerate(records, 1):
        own = type(record["245"])("999", [" ", " "], [record["245"].subfields[0]._replace(code="c", value=str(number))])
        record.add_field(own)
        record.remove_field(*(item for item in record.get_fields("952") if libraries and item["a"] not in libraries))
    Path(name).write_bytes(b"".join(record.as_marc() for record in records))
    return name


def test_the_fields_of_a_slow_catalogue_say_where_each_goes_now(user, monkeypatch):
    monkeypatch.setattr(migration, "_QUICK", 0)
    Path("own.toml").write_text('extends = "libri"\n[fields.48]\ntext = "withhold"')
    user.drop_database(LIBRI, "own.toml")
    name = re.search(r'for="(role-\d+)"(?:(?!</label>).)*Field 48', user.see("/settle"), re.DOTALL)[1]
    user.send("/settle", **{name: ""})
    page = user.see("/settle")
    menu = re.search(f'name="{name}"(.*?)</select>', page, re.DOTALL)[1]
    shown = re.search(r"selected>(.*?)<", menu) or re.search(r'">(.*?)</option>', menu)
    assert ("not published" in shown[1], "before your latest changes" in page) == (False, True)


def test_the_proof_is_made_again_when_the_choices_change(user):
    user.drop_database(LIBRI)
    assert user.add(as_koha_exports(user, "koha.dat")) == "verify"
    assert GREEN in user.see("/verify")
    user.send("/koha", branch="OTHER")
    assert GREEN not in user.see("/verify")


@pytest.mark.parametrize("other", [None, b"", b"<collection xmlns='http://www.loc.gov/MARC21/slim'/>", b"hola"])
def test_our_own_file_proves_nothing(user, other):
    user.drop_database(LIBRI)
    as_koha_exports(user)
    Path("export.xml").write_bytes(other or b"")
    told = user.drop("sent.mrc", *(() if other is None else ["export.xml"]), to="/verify")
    assert ("export is not in what you dropped" in told, GREEN in user.see("/verify")) == (True, False)


@pytest.mark.parametrize("to", ["/upload", "/verify"])
def test_an_export_is_told_by_its_content_under_any_name(user, to):
    shutil.copy(KOHA / "unknown-library.mrc", "koha.utf8")
    assert user.drop(KOHA / "converted.mrc", "koha.utf8", to=to) == "verify"
    assert "does that code exist" in user.see("/verify")


def test_an_export_with_nothing_to_compare_is_not_recommended(user):
    assert user.drop(KOHA / "all-arrived.mrc") == "choose"
    assert ("It is Koha's export" in user.see("/choose"), "recommended" in user.see("/choose")) == (True, False)


def test_every_difference_is_listed_under_its_library(user):
    libraries = ["UNO"] * 230 + ["DOS"] * 3 + ["TRES"]
    books = [f"1 {n}|5 m|24 ^tLibro {n}|76 {code}|77 {n}" for n, code in enumerate(libraries, 1)]
    user.drop_database(make_database(*books))
    user.send("/found", format="bibun")
    user.add(as_koha_exports(user, libraries=["TRES"]))
    first, second = user.see("/verify?cause=0&page=2").split("does that code exist")[1:]
    assert (first.count("Copy missing"), second.count("Copy missing")) == (30, 3)
    rows = user.client.get("/differences").data.decode("utf-8-sig").splitlines()[1:]
    assert [row.split(";")[1] for row in rows] == libraries[:-1]


def test_a_download_in_another_dialect_has_counts_of_its_own(user):
    user.drop_database(make_database(BOOK.format("Uno") + "".join(f"|70 ^i{n}" for n in range(10, 2400))))
    for target in ("marc21", "unimarc"):
        records = user.client.get(f"/file?to={target}").data.count(b"\x1d")
        assert f" {records} " in text_of(user.see(f"/counts?to={target}").partition("figures")[2])


def test_the_card_has_the_staff_note(user):
    user.drop_database(make_database(BOOK.format("Uno"), BOOK.format("Dos")))
    note = re.search(r"=952.*\$x([^$\r\n]*)", user.marc())[1]
    assert f"For staff only: {note}" in user.see("/preview?mfn=2")


def test_a_search_finds_isbns_children_orphans_and_what_was_left_out(user):
    books = "1 1|5 m|24 ^tUno|10 950-13-7104-2|77 50", "1 2|5 m|24 ^tDos|10 9789500700290|77 60"
    user.drop_database(make_database(*books, "1 3|5 x1|77 70", "1 4|5 x99|77 80"))
    user.send("/found", format="bibun")
    queries = ("978-950-13-7104-8", "9500700298", "3", "80")
    assert [found_by(user, query) for query in queries] == [[1], [2], [1], [4]]
    user.send("/correct", mfn=2, action="record")
    assert [found_by(user, query) for query in ("dos", "60", "9500700298")] == [[2]] * 3


def test_a_search_of_a_slow_catalogue_finds_a_record_as_it_was_corrected(user, monkeypatch):
    monkeypatch.setattr(migration, "_QUICK", 0)
    user.drop_database(make_database(BOOK.format("Uno")))
    user.see("/found")
    user.retype("/correct?mfn=1", "Uno", "Dos")
    assert (found_by(user, "dos"), found_by(user, "uno")) == ([1], [])


def test_accents_are_sampled_where_the_records_are_and_any_encoding_can_be_picked(user):
    record = "!ID {:07}\n!v024!^tCanción {}\n!v043!^lLima^eSur\n!v070!^i1\n!v100!^aPaz^nAna\n"
    Path("few.id").write_text("".join(record.format(mfn, mfn) for mfn in [*range(1, 20), 9000]), "cp850")
    user.drop("few.id")
    page = user.see("/found")
    assert page.partition('class="samples"')[2].partition("</ul>")[0].count("Canción") == 8
    assert '<option value="cp866">DOS, Cyrillic (cp866)' in page


def test_lists_of_fields_and_formats_have_names(user):
    user.drop_database(LIBRI)
    user.send("/found", format="guess")
    page = user.see("/found")
    assert re.search(r"\(fields: [^<]*Title[^<]* \(24", page)
    assert not re.search(r">(marc21-852|unimarc-copies)<", page)


def test_a_catalogue_is_opened_and_surveyed_once_and_a_correction_reads_little(user, monkeypatch):
    path = make_database(*[NUMBERED.format("Libro", n) for n in range(1, 1001)])
    opened, surveyed, opening = [], [], Database.__init__
    monkeypatch.setattr(Database, "__init__", lambda *given: (opened.append(1), opening(*given))[1])
    monkeypatch.setattr(worker, "facts_of", lambda *given: (surveyed.append(given[1]), facts.facts_of(*given))[1])
    user.drop_database(path)
    for step in ("/found", "/settle", "/preview"):
        user.see(step)
    assert (len(opened), sum(last - first + 1 for first, last in surveyed[:-1]) < 1000) == (1, True)
    surveyed.clear()
    user.retype("/correct?mfn=2", "2", "900")
    assert "MFN 2" in user.see("/correct?mfn=900").partition("card fair")[2].partition("</section>")[0]
    assert (len(opened), len(surveyed)) == (1, 1)
