"""Every inventory number becomes a copy, or the verdict names its field."""

import csv
import json
from pathlib import Path

import pytest

import isis2marc
from scripts import bend_catalogues
from tests.support import BIBUN, LIBRI, Converted, make_database, shared, slow

WORDS = ["Río", "Monte", "Viento", "Camino", "Puerto", "Llano", "Faro"]


def book(number, *more):
    title = f"{WORDS[number % 7]} y {WORDS[number // 7 % 7].lower()}, relato {number}"
    described = (
        f"3005 n|3006 a|3007 m|100 1#^aAutor, Número|245 10^a{title}|260 ##^aRosario^bLa Noria^c19{50 + number % 40}"
    )
    return "|".join([described, *more])


def convert(records, **options):
    return Converted(make_database(*records), branch="LIB", **options)


def barcodes(made):
    return [item.get("p") for record in made.records for item in record.get_fields("952")]


def copy(number, tag=859, code="p"):
    return f"{tag} ##^hA{number % 9}^{code}{4000 + number}"


def test_a_sound_catalogue_is_ready_and_is_reckoned():
    records = [book(n, copy(n)) for n in range(40)] + [book(40), book(41, "859 ##^hB7")]
    isis2marc.convert(make_database(*records), "out.mrc", branch="LIB", profile="catalis", report="r.json").close()
    report = json.loads(Path("r.json").read_text(encoding="utf-8"))
    assert (report["verdict_kind"], report["copies"]) == ("ready", 41)
    assert report["reckoning"] == {
        "records_without_copies": 1,
        "copies_without_barcode": 1,
        "lowest": "4000",
        "highest": "4039",
    }


@pytest.mark.parametrize(("tag", "code"), [(959, "p"), (859, "j"), (977, "j"), (177, "j")])
@pytest.mark.parametrize("first_bent", [60, 114])
def test_copies_typed_elsewhere_from_some_day_on_are_found_as_a_guess(tag, code, first_bent):
    made = convert([book(n, copy(n, tag, code) if n >= first_bent else copy(n)) for n in range(120)], profile="catalis")
    assert barcodes(made) == [str(4000 + n) for n in range(120)]
    assert made.result.verdict.kind == "review"
    assert f"{tag}^{code}" in " ".join(made.result.verdict.reasons)


@pytest.mark.parametrize(
    "other", ["597 ##^aAprobado por el acta {n} del Consejo", "597 ##^aPoema {n}", "597 ##^a19{y}", "597 ##^a1.{n}"]
)
def test_no_copy_is_made_of_other_numbers(other):
    records = [book(n, copy(n), other.format(n=100 + n, y=50 + n % 30)) for n in range(60)]
    assert len(barcodes(convert(records, profile="catalis"))) == 60


@pytest.mark.parametrize(
    ("typed", "numbers"),
    [
        ("5101, 5102", ["5101", "5102"]),
        ("5101 y 5230", ["5101", "5230"]),
        ("5101-5103", ["5101", "5102", "5103"]),
        ("5101/5102", ["5101", "5102"]),
        ("5101/95", ["5101/95"]),
        ("Ver el libro de actas de la comisión", [None]),
    ],
)
def test_several_numbers_in_one_value(typed, numbers):
    assert barcodes(convert([book(1, f"859 ##^hA1^p{typed}")], profile="catalis")) == numbers


def test_copies_in_a_database_beside_the_catalogue():
    make_database(*[f"1 {7000 + n // 2 * 3}|2 {31000 + n}" for n in range(60)], name="ejempl.mst")
    made = convert([book(n, f"1 {7000 + 3 * n}") for n in range(30)])
    assert barcodes(made) == [str(31000 + n) for n in range(60)]
    assert "ejempl.mst" in " ".join(made.result.verdict.reasons)


def test_withholding_the_inventory_numbers_is_not_ready():
    Path("own.toml").write_text('extends = "catalis"\n[fields.859]\np = "withhold"\n', encoding="utf-8")
    made = convert([book(n, copy(n)) for n in range(30)], profile="own.toml")
    assert (set(barcodes(made)), made.result.verdict.kind) == ({None}, "review")
    assert "859^p" in " ".join(made.result.verdict.reasons)


def test_a_number_typed_twice_is_one_copy_unless_another_record_has_it_too():
    made = convert([book(1, copy(1), copy(1)), book(2, copy(2), copy(2)), book(3, copy(2))], profile="catalis")
    assert barcodes(made) == ["4001", "4002", None, None]


def test_a_state_typed_in_place_of_the_volume():
    item = convert([book(1, "859 ##^3PERDIDO^hA1^p4001")], profile="catalis").records[0]["952"]
    assert (item.get("1"), item.get("h"), "PERDIDO" in item["x"]) == ("1", None, True)


def test_headings_of_asterisks_are_never_ready():
    made = convert([book(n, copy(n), "650 #4^a***") for n in range(30)], profile="catalis")
    assert "misread-headings" in made.codes
    assert made.result.verdict.kind == "review"


def test_what_is_only_kept_can_go_to_a_file_beside():
    source = make_database(book(1, copy(1), "977 ##^a=Estante del fondo"))
    isis2marc.convert(source, "whole.mrk", profile="catalis").close()
    isis2marc.convert(source, "lean.mrk", profile="catalis", kept="kept.csv").close()
    whole, lean = (Path(name).read_text(encoding="utf-8").splitlines() for name in ("whole.mrk", "lean.mrk"))
    assert [line[:4] for line in whole[1:] if line not in lean] == ["=887"]
    with Path("kept.csv").open(encoding="utf-8-sig", newline="") as file:
        _, row = csv.reader(file, delimiter=";")
    assert (row[0], row[3]) == ("1", "887")
    assert "=Estante del fondo" in row[4]

    Path("own.toml").write_text('extends = "catalis"\n[settings]\nkept_beside = true\n', encoding="utf-8")
    isis2marc.convert(source, "own.mrk", profile="own.toml").close()
    assert Path("own-kept.csv").read_bytes() == Path("kept.csv").read_bytes()
    assert Path("own.mrk").read_bytes() == Path("lean.mrk").read_bytes()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "source", [LIBRI, BIBUN, *slow("strangers/real/catalis-balseiro/biblio.mst")], ids=["libri", "bibun", "catalis"]
)
def test_a_bent_catalogue_keeps_its_copies_or_names_the_field(source, seed):
    base = bend_catalogues.read_base(source if isinstance(source, Path) else shared(source))
    trial = bend_catalogues.try_bend([base._replace(records=dict(list(base.records.items())[:80]))], seed, Path())
    assert trial.has_all_copies or trial.names_the_field, trial.bend
    assert trial.is_private, trial.bend


def test_codes_of_classes_are_no_copies_in_a_catalogue_that_has_none():
    classes = [f"DEW {300 + 7 * n % 60}" for n in range(120)]
    made = convert([book(n, f"992 ##^a{classes[n]}", f"992 ##^aDEW {700 + n % 50}") for n in range(120)])
    assert barcodes(made) == []


def test_a_home_made_catalogue_that_says_who_has_each_book_is_still_a_catalogue():
    base = bend_catalogues.read_base(shared("strangers/real/casera-made/LIBROS.MST"))
    lent = (950, "^nRaúl Ficticio^d99.111.333^t(011) 4555-0101")
    made = convert([[*fields, lent] for fields in base.records.values()], encoding="cp850")
    assert len(made.records) == len(base.records)
    assert not any("Ficticio" in str(field) for record in made.records for field in record if field.tag != "952")


def test_a_few_swapped_subfields_do_not_cost_the_numbers_that_are_in_place():
    numbers = [f"{100101 + 29 * n:06}" for n in range(120)]  # the first reads as a day
    swapped = [f"859 ##^h{number}^pA{n % 9}" for n, number in enumerate(numbers)]
    usual = [f"859 ##^hA{n % 9}^p{number}" for n, number in enumerate(numbers)]
    made = convert([book(n, (swapped if n > 110 else usual)[n]) for n in range(120)], profile="catalis")
    assert barcodes(made)[:111] == numbers[:111]


def test_several_barcodes_in_one_item_of_a_marc_source_are_named():
    typed = [f"{4000 + n};{5000 + n}" if n % 20 == 0 else str(4000 + n) for n in range(60)]
    made = convert([book(n, f"952 ##^aLIB^bLIB^yBK^p{typed[n]}") for n in range(60)], profile="marc21")
    assert "952^p" in " ".join(made.result.verdict.reasons)


def test_the_only_numbers_of_a_catalogue_are_named_though_they_repeat():
    made = convert([book(n, f"946 ##^j{4000 + n % 20}") for n in range(60)], profile="marc21")
    assert (barcodes(made), made.finding("inventory-unused").tag) == ([], "946^j")
