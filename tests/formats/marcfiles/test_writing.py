"""The output formats, as programs that we did not write read them."""

import json
from pathlib import Path

import pymarc
import pytest

import isis2marc
from isis.master.layout import Layout
from tests.support import (
    BIBUN,
    LIBRI,
    Converted,
    converted,
    line,
    lint_warnings,
    make_database,
    perl,
    read_marc,
    yaz_complaints,
)

AWKWARD = [(24, "^tUS$5 {x} a\\b & <i>Ł</i>"), (54, "^nuno\r\ndos\x1f\x1etres\x00\x1b")]
MRK_FIELDS = r"""my $file = MARC::File::MARCMaker->in($ARGV[0]);
    while (my $r = $file->next) { for my $f ($r->fields) {
    print $f->tag, $f->is_control_field ? $f->data
      : ($f->indicator(1) . $f->indicator(2)) =~ tr/ /#/r
      . join('', map { "\$$_->[0]$_->[1]" } $f->subfields), "\n" } }"""


@pytest.mark.parametrize("source", [LIBRI, BIBUN])
def test_our_iso_2709_is_byte_for_byte_pymarcs(source):
    isis2marc.convert(source, "out.mrc").close()
    assert b"".join(record.as_marc() for record in read_marc("out.mrc")) == Path("out.mrc").read_bytes()


def fields(records):
    return [field.tag + line(field) for record in records for field in record.fields]


@pytest.fixture(params=["libri", "bibun", "awkward"])
def outputs(request):
    source = {"libri": LIBRI, "bibun": BIBUN}.get(request.param) or make_database(
        [*AWKWARD, (40, "ES")], encoding="utf-8"
    )
    for suffix in ("mrc", "mrk", "xml", "json"):
        isis2marc.convert(source, f"out.{suffix}").close()
    return fields(read_marc("out.mrc"))


def test_yaz_and_lint_have_no_complaint(outputs):
    assert yaz_complaints("out.mrc") == (0, b"")
    assert not any(lint_warnings("out.mrc"))


def test_marcmaker_reads_the_same_fields_from_the_mrk(outputs):
    assert perl("MARC::File::MARCMaker", MRK_FIELDS, "out.mrk").decode().splitlines() == outputs
    assert Path("out.mrk").read_bytes().endswith(b"\r\n\r\n")


def test_xml_and_json_hold_the_same_fields(outputs):
    assert fields(pymarc.parse_xml_to_array("out.xml", strict=True)) == outputs
    assert fields(pymarc.JSONReader(json.dumps(json.loads(Path("out.json").read_bytes())))) == outputs


@pytest.mark.parametrize("note", ["canción " * 3000, "ñ" * 12000], ids=["words", "one word"])
def test_a_long_note_is_split(note):
    made = converted("libri", f"24 ^tT | 54 ^n{note}")
    parts = [field["a"] for field in made.records[0].get_fields("500")]
    assert (len(parts), "note-split" in made.codes) == (3, True)
    assert "".join(parts).replace(" ", "") == note.replace(" ", "") + "."
    assert yaz_complaints("out.mrc") == (0, b"")


@pytest.mark.parametrize(
    "big",
    ["24 ^t" + "x" * 10000, "24 ^tT|70 ^i1|70 ^i2" + "".join(f"|54 ^n{n} {'ñ' * 60}" for n in range(900))],
    ids=["field", "record"],
)
def test_a_record_too_long_is_left_out_and_costs_no_other(big):
    made = Converted(
        make_database("24 ^tAntes", big, "24 ^tDespués", layout=Layout("ffi-packed", "le", 3)), profile="libri"
    )
    assert [record["245"]["a"] for record in made.records] == ["Antes.", "Después."]
    assert (made.finding("too-long").mfn, made.result.left_out, made.result.complete) == (2, 1, False)
    assert isis2marc.convert("base", "out.xml", profile="libri").written == 2  # Koha would corrupt it
    assert isis2marc.convert("base", "out.json", profile="libri").written == 3
