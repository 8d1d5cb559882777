"""Profile rules, copies and the ledger serve every kind of input."""

from pathlib import Path

import pytest

from isis2marc import IsisError
from tests.support import Converted, from_mrk, make_database

FIXED = "8 850312s1984####ag############000#1#spa#d"
RULES = """extends = "marc21"
[fields.590]
all = "withhold"
[fields.945]
n = "copy"
s = "copy.class"
e = "copy.status"
"""
MRK = "=LDR  00000nam a2200000 a 4500\n=245  00$aSol.\n=590  \\\\$aDonó Ana\n=945  \\\\$n12$s863 S$eperdido"
ITEM = "##$11$aBC$bBC$i12$o863 S$p12$xEstado: perdido$yBK"


def profile(text):
    Path("own.toml").write_text(text, encoding="utf-8")
    return "own.toml"


def fates(made):
    return {(row.tag, row.subfield): (list(row.mapped_to), row.kept, row.withheld) for row in made.result.ledger}


@pytest.mark.parametrize("kind", ["file", "database"])
def test_a_profile_names_copies_and_withholds_in_marc(kind):
    options = {"profile": profile(RULES), "branch": "BC"}
    typed = f"{FIXED}|245 00^aSol.|590 ##^aDonó Ana|945 ##^n12^s863 S^eperdido"
    made = from_mrk(MRK, **options) if kind == "file" else Converted(make_database(typed), **options)
    assert (made["952"], made["942"], made["590"], made["945"]) == ([ITEM], ["##$cBK"], [], [])
    assert (fates(made)["590", "a"], fates(made)["945", "n"]) == (([], 0, 1), (["952$p"], 0, 0))


def test_copies_reach_another_dialect():
    made = from_mrk(MRK, profile=profile(RULES), branch="BC", target="unimarc")
    assert "$f12" in made["995"][0]
    assert "Ana" not in Path("out.mrc").read_text("utf-8")


def test_rules_apply_between_two_other_dialects():
    rules = 'extends = "unimarc"\n[fields.966]\na = "copy"\n[fields.300]\nall = "withhold"'
    text = "=LDR  00000nam0 2200000   450 \n=200  1\\$aSol\n=300  \\\\$aDonó Ana\n=966  \\\\$a77"
    made = from_mrk(text, profile=profile(rules), branch="BC", target="unimarc")
    assert (made["200"], made["300"], "$f77" in made["995"][0]) == (["1#$aSol"], [], True)


def test_a_rule_that_cannot_apply_is_reported():
    made = from_mrk(
        MRK.replace("Donó Ana", "Tapa dura"), profile=profile('extends = "marc21"\n[fields.590]\na = "title"')
    )
    assert (made.finding("rule-not-applied").tag, made["590"]) == ("590", ["##$aTapa dura"])


def abcd(*copies):
    for name in ("marc", "copies"):
        Path(f"bases/{name}/data").mkdir(parents=True)
    make_database(*copies, name="bases/copies/data/copies.mst")
    books = [f"1 {n}|{FIXED}|3006 a|90 ##^a863^bS{n}|245 00^aSol {n}." for n in (25, 26)]
    return make_database(*books, name="bases/marc/data/marc.mst")


def test_the_copies_base_of_abcd_is_found_and_joined():
    base = abcd(
        "1 000025|10 marc|30 A1|60 2|85 20101015|90 R$ 116,00|200 ^a3^bFalta|500 ^a20161013^bmlopez",
        "1 25|10 biblo|30 B1",
        "1 26|10 marc|30 A1",
        "1 99|10 marc|30 A9",
    )
    made = Converted(base, branch="BC")
    assert made["952"] == ["##$11$aBC$bBC$d2010-10-15$g116.00$hv. 2$iA1$o863 S25$pA1$yBK"]
    assert made.finding("repeated-barcode").mfn == 2
    assert (made.result.copies, made.finding("copy-without-record").value) == (2, "A9")
    assert fates(made)["copies 500", "b"] == ([], 0, 1)


def test_a_copy_in_both_places_counts_once():
    Path("marc/data").mkdir(parents=True)
    make_database("1 1|10 marc|30 7|200 ^a4", "1 1|10 marc|30 9", name="marc/data/copies.mst")
    base = make_database(f"1 1|{FIXED}|245 00^aSol.|949 ##^a7^cC|949 ##^a8^cC", name="marc/data/marc.mst")
    items = Converted(base).records[0].get_fields("952")
    assert [(item["p"], item.get("0")) for item in items] == [("8", None), ("7", "1"), ("9", None)]


OWN_COPIES = 'extends = "libri"\n[copies]\ndatabase = "ejem"\nlink = 2\nkey = "mfn"\n[copies.fields.5]\ntext = "copy"'


def test_a_profile_names_a_second_database():
    make_database("2 2|5 501", "2 2|5 502", name="ejem.mst")
    made = Converted(make_database("24 ^tSol", "24 ^tLuna"), profile=profile(OWN_COPIES))
    assert [[item["p"] for item in record.get_fields("952")] for record in made.records] == [[], ["501", "502"]]


def test_a_missing_second_database_stops_the_run():
    with pytest.raises(IsisError, match="ejem"):
        Converted(make_database("24 ^tSol"), profile=profile(OWN_COPIES))
