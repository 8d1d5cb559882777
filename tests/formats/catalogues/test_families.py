"""Mothers, children and their copies."""

import json
from pathlib import Path

import pytest

from tests.support import converted

MOTHER = "1 00000500 | 5 m | 24 ^tMadre | 75 ^c51^lP1 | 77 0010"


def items(made, number=0):
    return [(item.get("p"), item.get("h"), item.get("t")) for item in made.records[number].get_fields("952")]


@pytest.mark.parametrize("link", ["x500", "X00000500", "x 00500", "mx2", "MX00002"])
def test_a_child_may_come_before_its_mother(link):
    made = converted("bibun", f"1 9 | 5 {link} | 77 0011 | 78 Ej. 2", MOTHER)
    assert items(made) == [("0010", None, None), ("0011", None, "2")]
    assert [item["o"] for item in made.records[0].get_fields("952")] == ["51 P1"] * 2
    assert (made.result.read, made.result.written, made.result.complete) == (2, 1, True)


def test_volumes_are_told_apart():
    made = converted(
        "bibun",
        f"{MOTHER} | 78 T. I",
        "1 501 | 5 mx1 | 77 11 | 78 T. II | 24 ^tÓptica",
        "1 502 | 5 x501 | 77 12 | 78 Ej. 2",
    )
    assert items(made) == [("0010", "T. I", None), ("11", "T. II", None), ("12", "T. II", "2")]
    assert made["505"] == ["2#$aT. II. Óptica."]
    assert "child-of-child" not in made.codes


def test_a_child_of_a_child_joins_the_mother_and_is_reported():
    made = converted("bibun", MOTHER, "1 501 | 5 x500 | 77 11", "1 502 | 5 x501 | 77 12")
    assert (len(items(made)), made.finding("child-of-child").mfn) == (3, 3)


def test_a_link_that_could_mean_two_records_goes_by_the_access_number():
    made = converted("bibun", "1 2 | 5 m | 24 ^tUno | 77 1", "1 7 | 5 m | 24 ^tDos | 77 2", "1 8 | 5 x2 | 77 3")
    assert (len(items(made, 0)), len(items(made, 1)), made.finding("link-ambiguous").mfn) == (2, 1, 3)


def test_orphans_and_cycles_are_left_out_and_appear_whole_in_the_report():
    lost = ["1 2 | 5 x900 | 77 0010 | 85 Sala", "1 3 | 5 x4 | 77 3", "1 4 | 5 x3 | 77 4", "1 5 | 5 x5 | 77 5"]
    made = converted("bibun", MOTHER, *lost, report="report.json")
    assert [(f.code, f.mfn) for f in made.findings if f.tag == "5"] == [
        *[("link-cycle", n) for n in (3, 4, 5)],
        ("orphan", 2),
    ]
    report = json.loads(Path("report.json").read_bytes())
    assert report["records"] == {"read": 5, "written": 1, "joined": 0, "left_out": 4}
    assert report["left_out"][0] == {"mfn": 2, "fields": [["1", "2"], ["5", "x900"], ["77", "0010"], ["85", "Sala"]]}


def test_a_titled_record_with_a_broken_link_is_converted():
    made = converted("bibun", "1 1 | 5 x900 | 24 ^tSolo | 77 1")
    assert (made["245"], made.result.complete, "link-ignored" in made.codes) == (["00$aSolo."], True, True)


def test_a_repeated_barcode_names_both_records_and_keeps_the_copy():
    made = converted("libri", "24 ^tUno | 70 ^i007a", "24 ^tDos | 70 ^i007A | 70 ^i8^e1 | 70 ^i8^e2")
    assert [item[0] for item in items(made, 0) + items(made, 1)] == ["007a", None, "8", None]
    assert made.records[1]["952"]["i"] == "007A"
    assert made.finding("repeated-barcode").details == {"first": 1, "second": 2}


def test_a_repeated_access_number():
    assert converted("bibun", MOTHER, MOTHER).finding("repeated-number").details == {"first": 1}


def test_koha_codes():
    record = f"{MOTHER} | 76 AIG | 7 MANUAL"
    own, given = converted("bibun", record), converted("bibun", record, branch="C", item_type="LIB")
    assert [own.records[0]["952"][code] for code in "aby"] + own["942"] == ["AIG", "AIG", "MANUAL", "##$2udc$cMANUAL"]
    assert [given.records[0]["952"][code] for code in "aby"] + given["942"] == ["C", "C", "LIB", "##$2udc$cLIB"]


def test_a_child_with_another_title_and_author_is_reported():
    made = converted("bibun", f"{MOTHER} | 28 ^aPaz^bAna", "1 9 | 5 x500 | 24 ^tOtro | 28 ^aRey^bLuis | 77 11")
    assert made.finding("child-differs").mfn == 2
