"""Every 952 and 942 fits Koha's tables, whatever made it, and what does not fit is kept."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from formats.koha.codes import as_code, check_code, is_plain
from isis.messages import IsisError
from tests.support import BIBUN, LIBRI, Converted, converted, from_mrk, shared

HEAD = "=LDR  00000nam a2200000 a 4500\n=001  1\n=245  00$aRayuela\n"


def held(*items, more="", **options):
    return from_mrk(HEAD + more + "".join(f"=952  \\\\{item}\n" for item in items), **options)


def with_profile(text):
    Path("own.toml").write_text(text, encoding="utf-8")
    return "own.toml"


@pytest.mark.parametrize(
    ("stated", "written", "finding"),
    [
        ("$aLIB$bLIB$p1$yBK", "$aLIB$bLIB$p1$yBK", None),
        ("$p1", "$aBIB$bBIB$p1$yBK", None),
        ("$bLIB$yCR", "$aLIB$bLIB$yCR", None),
        ("$aLIB$yDI{dollar}", "$aLIB$bLIB$xTipo de ítem: DI$$yDI", "koha-code"),
        ("$aSede Norte", "$aSEDENORTE$bSEDENORTE$xBiblioteca: Sede Norte$yBK", "koha-code"),
        ("$aLIB$g15,8$d3/2/1999", "$aLIB$bLIB$g15.80$d1999-02-03$yBK", None),
        ("$aLIB$g1234567$xold", "$aLIB$bLIB$xold ; Precio: 1234567$yBK", "koha-misfit"),
        ("$aLIB$d1999-02-31", "$aLIB$bLIB$xAdquirido: 1999-02-31$yBK", "koha-misfit"),
        ("$aLIB$1perdido$7no", "$aLIB$11$70$bLIB$xPerdido: perdido$yBK", "koha-misfit"),
        ("$aLIB$917$q2020-01-01", "$aLIB$bLIB$xNúmero en Koha: 17 ; Vencimiento: 2020-01-01$yBK", "koha-own"),
        ("$aLIB$p1$p2", "$aLIB$bLIB$p1$xCódigo de barras: 2$yBK", "koha-misfit"),
        (f"$aLIB$p{'7' * 21}", f"$aLIB$bLIB$i{'7' * 21}$yBK", "barcode-too-long"),
    ],
)
def test_an_item_that_a_record_holds(stated, written, finding):
    made = held(stated)
    assert (made["952"], len(made["942"])) == (["##" + written], 1)
    assert [code for code in made.codes if code.startswith(("koha", "barcode"))] == [finding] * bool(finding)


def test_barcodes_are_unique_as_koha_compares_them():
    made = from_mrk(f"{HEAD}=952  \\\\$aL$pÑa1\n=952  \\\\$aL$pNA1 \n\n{HEAD}=952  \\\\$aL$pná1\n")
    items = [item for record in made.records for item in record.get_fields("952")]
    assert [(item.get("p"), item.get("i")) for item in items] == [("Ña1", None), (None, "NA1 "), (None, "ná1")]
    assert made.codes.count("repeated-barcode") == 2


@pytest.mark.parametrize(("one", "other"), [("Straße", "STRASSE"), ("Œ1", "oe1")])
def test_ligatures_are_their_letters_in_a_barcode(one, other):
    assert "repeated-barcode" in held(f"$aL$p{one}", f"$aL$p{other}").codes


def test_a_record_with_no_copies_gains_nothing_unless_asked():
    own = "=999  \\\\$c5$d5\n"
    assert [field.tag for field in held(more=own).records[0].fields] == ["001", "245", "999"]
    made = held(more=own, branch="LIB")
    assert (made["942"], made["999"], made["887"]) == (["##$cBK"], [], ["##$a999 $c 5 $d 5$2MARC 21"])


def test_a_publisher_too_long_for_its_column_is_kept_in_a_note():
    name = "Instituto de Estudios " * 13
    made = held("$aLIB", more=f"=260  \\\\$aLima :$b{name},$c1990.\n")
    shortened = made.records[0]["260"]["b"]
    assert (len(shortened) <= 255, shortened[-4:], name in made["500"][0]) == (True, "...,", True)


@pytest.mark.parametrize(
    ("date", "imprint", "note"),
    [
        ("[196-?]", "$bPeisa,$c[196-?]", None),
        ("[19--]", "$bPeisa,$c[19--?]", None),
        ("[s.f.]", "$bPeisa.", ("887", "260 $c [s.f.]")),
        ("MCMXX.", "$bPeisa.", ("500", "Fecha: MCMXX.")),
    ],
)
def test_a_file_bound_for_koha_has_no_date_without_a_year(date, imprint, note):
    field = f"=260  \\\\$bPeisa,$c{date}\n"
    made = held(more=field, branch="LIB")
    assert made["260"] == ["##" + imprint]
    assert [(f.tag, f["a"]) for f in made.records[0].get_fields("500", "887")] == [note] * bool(note)
    assert held("$aLIB", more=field)["260"] == [f"##$bPeisa,$c{date}"]


def test_neither_a_long_note_nor_many_copies_cost_a_copy():
    made = held("$aLIB$p0001$x" + "nota " * 2500, *(f"$aLIB$p{n}$o{'8' * 40}" for n in range(1, 3000)))
    assert sum(len(record.get_fields("952")) for record in made.records) == made.result.copies == 3000
    assert made.finding("copies-split").details["count"] == len(made.records) == made.result.written > 1
    assert "".join(map(str, made.records)).count("nota") == 2500


@given(st.text(max_size=40))
def test_any_text_gives_a_plain_code_or_none(text):
    assert as_code(text, "library") == "" or is_plain(as_code(text, "library"))


def test_names_that_start_alike_keep_apart():
    assert as_code("Biblioteca Central", "library") != as_code("Biblioteca de Química", "library")


@pytest.mark.parametrize("code", ["ELEVENCHARS", "MI BIB", "AÑO", "A$", "0", " A"])
def test_a_code_that_koha_cannot_hold_is_written_as_given_but_refused_while_typed(code):
    with pytest.raises(IsisError, match="cannot be a Koha code"):
        check_code(code)
    profile = with_profile(f'extends = "libri"\n[codes.item-type]\nBK = "{code}"')
    for subfield, options in (("a", {"branch": code}), ("y", {"item_type": code}), ("y", {"profile": profile})):
        made = Converted(LIBRI, **options)
        assert (made.records[0]["952"][subfield], made.finding("code-not-for-koha").value) == (code, code)


def test_the_verdict_names_a_code_that_koha_cannot_hold(cli):
    ran = cli("convert", LIBRI, "-o", "out.mrc", "--branch", "Bib Sol")
    assert (ran.status, "Review before importing" in ran.err, "Koha cannot hold a code" in ran.err) == (0, True, True)


def test_each_code_is_translated_by_itself_and_once():
    tables = '[codes.library]\nA = "B"\nB = "A"\n[codes.item-type]\n"DI$" = "MU"\n'
    tables += '[codes.location]\n"Depósito" = "DEP"\n[codes.collection]\nRaros = "rare"'
    made = held("$aA$bB$cdeposito$8RAROS$yDI{dollar}", "$aC$yBK", profile=with_profile(f'extends = "marc21"\n{tables}'))
    assert (made["942"], made["952"]) == (["##$cMU"], ["##$aB$bA$cDEP$8rare$yMU", "##$aC$bC$yBK"])


def test_a_code_is_translated_as_it_is_listed_too():
    profile = with_profile('extends = "bibun"\n[codes.item-type]\nVOCABULA = "REF"')
    assert converted(profile, "24 ^tLéxico | 7 DICCIONARIO | 77 5")["942"] == ["##$2udc$cREF"]


def test_one_type_for_all_warns_of_the_table_that_it_overrides():
    made = Converted(LIBRI, profile=with_profile('extends = "libri"\n[codes.item-type]\nBK = "LIBRO"'), item_type="X")
    assert made.finding("table-overridden").details["option"] == "--item-type"


def test_the_list_before_importing(cli):
    ran = cli("convert", LIBRI, "-o", "out.mrc", "--report", "report.json")
    libraries, types = json.loads(Path("report.json").read_text("utf-8"))["before_import"][:2]
    assert [(code["code"], code["copies"], code["is_given"]) for code in libraries["codes"]] == [("BPSOL", 73, False)]
    assert (types["codes"][0]["records"], "73 copies would be lost" in libraries["warning"]) == (50, True)
    assert "Libraries: BPSOL" in ran.err
    assert "add --branch CODE" in ran.err.splitlines()[-1]
    ran = cli("convert", BIBUN, "-o", "other.mrc", "--branch", "LIB", "--report", "report.html")
    assert ("--branch" in ran.err, "Libraries: LIB" in ran.err) == (False, True)
    assert "Administration &gt; Libraries" in Path("report.html").read_text("utf-8")


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["catalogues/fiuba-books/bibun.mst", "marc/unimarc-sciencespo-books.mrc", "marc/unimarc-bnr-books.mrc"]
)
def test_real_catalogues_fit(name):
    count = len(Converted(shared(name), branch="LIB").records)
    said = subprocess.run([sys.executable, shared("tools/koha-fit"), "out.mrc"], capture_output=True, check=True)
    assert said.stdout.decode().splitlines() == [f"fit {count}/{count}"]


@pytest.mark.parametrize(
    ("later", "written", "finding"),
    [
        ("$aLIB$bLIB$g2.00$p2$yBK", "$aLIB$bLIB$g2.00$p2$yBK", None),
        (
            "$aLIB$bLIB$g2.00$p1$yBK",
            "$aLIB$bLIB$g2.00$i1$xInventario repetido, también en MFN 1$yBK",
            "repeated-barcode",
        ),
        ("$aLIB$bLIB$g2.00$p0$yBK", "$aLIB$bLIB$g2.00$i0$yBK", "koha-misfit"),
        ("$aLIB$bLIB$gmucho$p2$yBK", "$aLIB$bLIB$p2$xPrecio: mucho$yBK", "koha-misfit"),
        (f"$aLIB$bLIB$g2.00$p{'7' * 21}$yBK", f"$aLIB$bLIB$g2.00$i{'7' * 21}$yBK", "barcode-too-long"),
    ],
)
def test_an_item_like_one_that_fitted_is_still_checked(later, written, finding):
    record = HEAD + "=942  \\\\$cBK\n=952  \\\\{}\n\n"
    made = from_mrk(record.format("$aLIB$bLIB$g1.00$p1$yBK") + record.format(later))
    assert made.fields(1, "952") == ["##" + written]
    assert [code for code in made.codes if code.startswith(("koha", "repeated", "barcode"))] == [finding] * bool(
        finding
    )
