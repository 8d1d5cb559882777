from pathlib import Path

import pymarc
import pytest

import isis2marc
from tests.support import BIBUN, FIXTURES, LIBRI, read_marc

RIVERS = "24 ^tLos ríos del llano|100 ^aPaz^nAna|43 ^lRosario^eRoss|45 1971|50 ^a214 p."
SALT = "24 ^tLa ruta de la sal|100 ^aSoto^nLuis|43 ^lSalta^eCumbre|45 1980|50 ^a96 p."
WIND = "24 ^tViento del oeste|100 ^aRey^nEva|43 ^lLima^eSur|45 1990|50 ^a140 p."


def add(source, koha, **options):
    result = isis2marc.merge(source, "new.mrc", into=koha.export(), force=True, **options)
    koha.load("new.mrc")
    assert isis2marc.merge(source, "again.mrc", into="koha.mrc", force=True, **options).written == 0
    return result


def found(result, code):
    return [finding for _, finding in result.findings() if finding.code == code]


def convert(folder, koha):
    isis2marc.convert(folder / "libri.mst", "first.mrc", profile=folder / "profile.toml", force=True)
    koha.load("first.mrc")


def test_a_second_library_joins(library, koha):
    convert(library("SOL", RIVERS + "|70 ^i10", SALT + "|70 ^i11"), koha)
    result = add(
        library(
            "MAR", WIND + "|70 ^i11", RIVERS.replace("Los ríos del llano", "LOS RIOS DEL LLANO") + "|70 ^i10|70 ^i20"
        ),
        koha,
    )
    assert (result.new_records, result.records_with_new_copies, result.clashes, len(koha.records)) == (1, 1, 2, 3)
    expected = [("MAR", "", "10"), ("MAR", "", "11"), ("MAR", "20", "20"), ("SOL", "10", "10"), ("SOL", "11", "11")]
    assert (koha.copies(), result.verdict.kind) == (expected, "review")
    attached = read_marc("new.mrc")[0]
    assert (attached["999"]["c"], attached["245"]["a"]) == ("1", koha.records["1"]["245"]["a"])
    assert found(result, "record-differs") == found(result, "copy-gone") == []
    assert isis2marc.verify("new.mrc", "koha.mrc").all_arrived


def test_a_weeks_changes(library, koha):
    convert(library("SOL", SALT + "|70 ^i11", RIVERS + "|70 ^i10|75 ^n551", "24 ^tPoesías|70 ^i12"), koha)
    koha.records["2"].add_ordered_field(pymarc.Field("500", subfields=[pymarc.Subfield("a", "Escrita en Koha")]))
    corrected = RIVERS.replace("1971", "1917") + "|70 ^i10|70 ^i13|75 ^n552"
    week = library("SOL", corrected, "24 ^tPoesías|70 ^i14", "24 ^tPoesías|70 ^i12|70 ^i15", WIND + "|70 ^i16")
    result = add(week, koha)
    held = [[item["p"] for item in record.get_fields("952")] for record in koha.records.values()]
    assert held == [["11"], ["10", "13"], ["12", "15"], ["14"], ["16"]]
    assert "260" in [finding.tag for finding in found(result, "record-differs")]
    assert [(f.value, f.details["koha"]) for f in found(result, "copy-differs")] == [("552", "551")]
    assert [f.value for f in found(result, "copy-gone") + found(result, "record-gone")] == ["11", "La ruta de la sal"]
    attached = read_marc("new.mrc")[0]
    assert (attached["500"]["a"], attached["260"]["c"]) == ("Escrita en Koha", "1971.")


def test_a_number_made_from_an_mfn_proves_nothing(library, koha):
    volumes = [f"24 ^tObras completas tomo {n}|100 ^aPaz^nAna" for n in (1, 2, 3)]
    add(library("SOL", *volumes[:2]), koha)
    result = add(library("SOL", *volumes[1:]), koha)
    assert [record["245"]["a"][-2] for record in koha.records.values()] == ["1", "2", "3"]
    assert len({record["001"].data for record in koha.records.values()}) == 3
    assert [finding.details["biblionumber"] for finding in found(result, "record-gone")] == [1]


def test_a_barcode_that_the_library_gave_to_another_book(library, koha):
    convert(library("SOL", SALT + "|70 ^i11"), koha)
    result = add(library("SOL", WIND + "|70 ^i11"), koha)
    assert (koha.copies(), len(koha.records), result.clashes) == ([("SOL", "", "11"), ("SOL", "11", "11")], 2, 1)


def test_a_prefix_given_after_the_import_doubles_no_copy(library, koha):
    convert(library("SOL", SALT + "|70 ^i11"), koha)
    result = add(library("SOL", SALT + "|70 ^i11|70 ^i12", settings='barcode_prefix = "S"'), koha)
    assert koha.copies() == [("SOL", "11", "11"), ("SOL", "S12", "12")]
    assert [finding.value for finding in found(result, "copy-differs")] == ["S11"]


def test_copies_without_numbers_are_counted(koha):
    for count in (2, 3):
        items = "=952  \\\\$aSOL$o860$yBK\n" * count
        Path("a.mrk").write_text(f"=LDR  00000nam a2200000 a 4500\n=245  00$aPoemas.\n{items}")
        add("a.mrk", koha)
        assert (len(koha.records), len(koha.copies())) == (1, count)


def test_the_numbers_of_another_koha_attach_nothing(library, koha):
    convert(library("MAR", WIND + "|70 ^iM1"), koha)
    result = add(FIXTURES / "koha" / "all-arrived.mrc", koha)
    assert (len(koha.records["1"].get_fields("952")), len(koha.copies())) == (1, 1 + result.copies)


@pytest.mark.parametrize("source", [LIBRI, BIBUN])
@pytest.mark.parametrize("first", [isis2marc.convert, isis2marc.merge])
def test_a_catalogue_that_was_imported_whole_has_nothing_to_add(koha, cli, source, first):
    first(source, "first.mrc", branch="SOL")
    ran = cli("merge", source, "--branch", "SOL", "--into", koha.load("first.mrc"), "-o", "new.mrc")
    assert Path("new.mrc").read_bytes() == b""
    assert not [word for word in ("-differs", "-gone", "Stage MARC") if word in ran.err], ran.err


def test_the_command_says_which_import_options_to_choose(library, koha, cli):
    convert(library("SOL", SALT + "|70 ^i11"), koha)
    said = cli("merge", library("MAR", SALT + "|70 ^i20"), "--into", "koha.mrc", "-o", "new.mrc").err
    assert all(words in said for words in ("KohaBiblio (999$c)", "Ignore incoming record", "Always add items"))
