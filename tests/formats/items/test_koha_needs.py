"""What Koha demands of a record and of its size, and what a file needs of Koha."""

from pathlib import Path

import pymarc
import pytest

import isis2marc
from tests.support import BIBUN, LIBRI, converted, from_mrk, make_database, read_marc

BOOK = "=LDR  00000nam a2200000 a 4500\n=001  1\n=245  00$aT\n"
UNIMARC = "=LDR  00000nam  2200000   450 \n=001  1\n=100  \\\\$a19980602d1988    k  y0frey50      ba\n=200  1\\$aT\n"


def test_a_record_has_what_the_editor_demands_and_its_numbers_their_prefix():
    made = from_mrk(f"{BOOK}=035  \\\\$a77\n=035  \\\\$a(OCoLC)8\n=040  \\\\$aDLC$dX\n=780  00$tU$w9\n", branch="LIB")
    assert (made["003"], made["040"]) == (["LIB"], ["##$aDLC$cDLC$dX"])
    assert (made["035"], made["780"]) == (["##$a(LIB)77", "##$a(OCoLC)8"], ["00$tU$w(LIB)9"])


def test_a_marc_file_that_only_passes_through_gains_nothing():
    made = from_mrk(f"{BOOK}=440  \\0$aSerie\n")
    assert [field.tag for field in made.records[0].fields] == ["001", "245", "440"]


def test_an_article_shows_its_year():
    assert converted("bibun", "5 a | 20 ^tT | 36 ^tTAPIAL, nº7 [ago. 1995]")["260"] == ["##$c1995."]


@pytest.mark.parametrize("suffix", [".mrc", ".xml"])
@pytest.mark.parametrize("target", ["marc21", "unimarc", "ibermarc"])
@pytest.mark.parametrize(
    ("head", "item"), [(BOOK, "=952  \\\\$aL$p{}$g15$yBK\n"), (UNIMARC, "=995  \\\\$bL$f{}$dX$oL4$gab\n")]
)
def test_many_copies_leave_room_for_what_koha_adds(head, item, target, suffix):
    Path("many.mrk").write_text(head + "".join(item.format(10_000 + number) for number in range(900)), "utf-8")
    isis2marc.convert("many.mrk", f"out{suffix}", target=target).close()
    records = read_marc("out.mrc") if suffix == ".mrc" else pymarc.parse_xml_to_array("out.xml")
    counts = [len(record.get_fields("952", "995")) for record in records]
    assert sum(counts) == 900
    assert max(len(record.as_marc()) + 80 * count for record, count in zip(records, counts, strict=True)) < 99_999


def test_copies_that_are_only_kept_do_not_cost_their_record():
    made = from_mrk(UNIMARC + "".join(f"=960  \\\\$a{number:060}\n" for number in range(1300)))
    assert sum(field["a"] == "960" for record in made.records for field in record.get_fields("886")) == 1300


def test_a_long_note_is_split_in_xml_too():
    isis2marc.convert(make_database(f"24 ^tT | 59 {'nota ' * 3000}"), "out.xml", profile="bibun").close()
    assert [len(note["a"]) < 9999 for note in pymarc.parse_xml_to_array("out.xml")[0].get_fields("500")] == [True, True]


def reported(cli, source, *options):
    cli("convert", source, "-o", "out.mrc", "--report", "report.html", "--force", *options)
    return Path("report.html").read_text("utf-8")


def test_only_the_settings_and_choices_that_apply_are_listed(cli):
    serial = make_database("5 s | 36 ^tT | 7 REVISTA | 80 ^d1990 | 998 P 1 | 96 Dep", "5 s | 36 ^tU | 96 DEP | 85 Sala")
    said = reported(cli, serial, "--profile", "bibun")
    wanted = ["866", "patron category", "itemBarcodeInputFilter", "few_item_types = true", "reading_room", "Dep / DEP"]
    assert [text for text in wanted if text not in " ".join(said.split())] == []
    assert "Hide 886" not in said
    assert "866" not in reported(cli, LIBRI).partition("Before you import")[2].partition("<h2>Findings")[0]


def test_one_line_of_the_starter_profile_accepts_the_short_list(cli):
    cli("profile", "init", BIBUN, "-o", "own.toml")
    Path("own.toml").write_text(Path("own.toml").read_text("utf-8-sig").replace("# few_item", "few_item"), "utf-8")
    said = reported(cli, BIBUN, "--profile", "own.toml")
    assert "few_item_types" not in said
    assert {record["942"]["c"] for record in read_marc("out.mrc")} <= {"BK", "CR", "REF", "ART", "CF", "VM", "MU"}
