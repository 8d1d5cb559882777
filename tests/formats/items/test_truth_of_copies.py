"""Where a copy stands, whether it is lent, and whether it exists."""

from pathlib import Path

import pytest

from tests.support import Converted, converted, from_mrk

UNIMARC = (
    "=LDR  00000nam  2200000   450 \n=001  1\n=100  \\\\$a19980602d1988    k  y0frey50      ba\n=200  1\\$aMoulins\n"
)


def copies(text, *others, profile="bibun", **options):
    return converted(profile, f"24 ^tT | {text}", *others, **options).records[0].get_fields("952")


def with_settings(lines, base="bibun"):
    Path("own.toml").write_text(f'extends = "{base}"\n[settings]\n{lines}', encoding="utf-8")
    return "own.toml"


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        ("85 ^aDEP^c1", [("DEP", "BK", None)] * 2),
        ("85 ^aC^v1^c1 | 85 ^aC^v2^c1", [("C", "BK", None)] * 2),
        ("85 ^aEE", [(None, "EE", None)] * 2),
        ("85 ^aEE | 2 DEP", [("DEP", "EE", None)] * 2),
        ("85 ^aEE^c1", [(None, "BK", "Hay ejemplares en: EE (1)")] * 2),
        ("85 ^aDEP^c1 | 85 ^aIQ^c1", [(None, "BK", "Hay ejemplares en: DEP (1), IQ (1)")] * 2),
    ],
)
def test_places_are_shared_out_or_named_and_never_guessed(stated, expected):
    assert [(copy.get("c"), copy["y"], copy.get("z")) for copy in copies(f"998 1 | 998 2 | {stated}")] == expected


def test_a_place_that_no_listed_copy_can_have_is_a_note_of_the_record():
    made = converted("bibun", "24 ^tT | 998 1* | 85 ^aEE^c1 | 85 ^aLH")
    assert (made["500"], made.records[0]["952"].get("c")) == (["##$aHay ejemplares en: LH."], None)


@pytest.mark.parametrize(
    ("text", "public"),
    [
        (
            "Ej. disp. en Instituto de Estructuras Ing. Paz",
            "Ej. disp. en Instituto de Estructuras ; Consultar en el mostrador",
        ),
        ("Oficina de Ana Paz", "Consultar en el mostrador"),
        ("Lo tiene Paz", "Consultar en el mostrador"),
        ("12/03/1999 Paz", None),
    ],
)
def test_a_copy_in_an_office_does_not_look_shelved(text, public):
    (copy,) = copies(f"85 {text}")
    assert (copy["x"], copy.get("z")) == (text, public)


@pytest.mark.parametrize(
    ("note", "statuses"),
    [
        ("No se presta", ["1", "1"]),
        ("Material de consulta en sala. No se presta a domicilio.", ["1", "1"]),
        ("SOLO CONSULTA EN SALA", ["1", "1"]),
        ("Ej. 2: no se presta", [None, "1"]),
        ("El CD no se presta", [None, None]),
        ("Obra de consulta para docentes", [None, None]),
    ],
)
def test_only_a_note_that_is_a_rule_stops_a_loan(note, statuses):
    assert [copy.get("7") for copy in copies(f"998 7_1 | 998 8_2 | 59 {note}")] == statuses


def test_a_marc_source_is_restricted_by_the_same_words_unless_it_has_a_status():
    items = "=952  \\\\$aL$p1$zNo se presta\n=952  \\\\$70$aL$p2$zNo se presta\n"
    made = from_mrk(f"=LDR  00000nam a2200000 a 4500\n=245  00$aT\n{items}")
    assert [copy.get("7") for copy in made.records[0].get_fields("952")] == ["1", "0"]


@pytest.mark.parametrize(
    ("choice", "status", "asks"), [("ask", None, True), ("lent", None, False), ("not-for-loan", "1", False)]
)
def test_the_library_says_what_a_bare_sala_means(choice, status, asks):
    made = converted(with_settings(f'reading_room = "{choice}"'), "24 ^tT | 85 Sala | 96 Dep")
    assert (made.records[0]["952"].get("7"), "reading-room" in made.codes) == (status, asks)


@pytest.mark.parametrize(
    ("stated", "kind", "note"),
    [
        ("^cCompra Quade /2011", "Compra", "Procedencia: Quade /2011"),
        ("^dDonación Embajada de Francia", "Donación", "Procedencia: Embajada de Francia"),
        ("^cCompra Laboratorio de Suelos, Ing. Taborda /2009", "Compra", "Procedencia: Laboratorio de Suelos, 2009"),
        ("^dDonación Taborda 1998", "Donación", "Procedencia: 1998"),
        ("^cJuan Taborda", "Compra", None),
        ("^dDonación Biblioteca del Dr. Taborda", "Donación", None),
    ],
)
def test_a_supplier_is_for_the_staff_and_a_person_for_nobody(stated, kind, note):
    (copy,) = copies(f"83 {stated}")
    assert (copy["e"], copy.get("x"), b"Taborda" in Path("out.mrc").read_bytes()) == (kind, note, False)


def test_a_donor_of_a_record_without_copies_is_withheld():
    converted("bibun", "5 a | 20 ^tT | 36 ^tRevista | 83 ^dDonación Taborda")
    assert b"Taborda" not in Path("out.mrc").read_bytes()


@pytest.mark.parametrize(("second", "count"), [("^n7^q15", 1), ("^n7^m2", 2), ("^n7^l2", 2)])
def test_a_number_typed_twice_is_one_copy_unless_something_tells_two(second, count):
    made = converted("cepal", f"18 T | 101 ^n7^l1 | 101 {second}").records[0].get_fields("952")
    assert (len(made), made[0].get("g")) == (count, "15.00" if count == 1 else None)


def test_a_book_keeps_its_copy_even_if_its_chapter_comes_first():
    made = converted("lilacs", "6 am | 7 73 | 12 Capítulo | 18 Libro", "6 m | 7 73 | 18 Libro")
    assert (made["952"], made.records[0]["773"]["o"], made.records[1]["952"]["p"]) == ([], "73", "73")


def test_states_cross_to_unimarc_and_back():
    item = "$01$11$71$8INF$aL$bL$d2001-02-03$hv. 2$p1$t3$yBK"
    record = f"=LDR  00000nam a2200000 a 4500\n=245  00$aT\n=952  \\\\{item}\n"
    assert from_mrk(record, target="unimarc")["995"] == ["##$01$21$52001-02-03$63$bL$cL$hINF$vv. 2$f1$o1$rBK"]
    Path("out.mrc").rename("unimarc.mrc")
    assert Converted("unimarc.mrc", profile="unimarc")["952"] == [f"##{item}"]


@pytest.mark.parametrize(
    ("stated", "written"),
    [
        ("$bL$f1$lt. 2$oL4", "$aL$bL$ht. 2$p1$xCategoría de préstamo: L4$yBK"),
        ("$00$bL$f1$l1 CD$o1", "$00$31 CD$71$aL$bL$p1$yBK"),
    ],
)
def test_a_995_is_read_as_koha_or_as_the_french_recommendation_has_it(stated, written):
    assert from_mrk(f"{UNIMARC}=995  \\\\{stated}\n", profile="unimarc")["952"] == [f"##{written}"]


def test_few_item_types_keep_the_loan_classes_and_the_kind_of_document():
    made = copies("7 TESIS | 998 1 | 998 2*", profile=with_settings("few_item_types = true"))
    assert [(copy["y"], copy["8"]) for copy in made] == [("BK", "TESIS"), ("EE", "TESIS")]


def test_the_other_choices():
    profile = with_settings("merge_locations = true\ndrop_plain_genres = true\nlower_case_subjects = true")
    subjects = "65 HISTORIA DE BUENOS AIRES | 65 POESIA ARGENTINA | 65 SIGLO XIX | 65 LEVI, JUAN DE"
    made = converted(profile, f"24 ^tT | 7 MONOGRAFIA | 96 Dep. | {subjects}", "24 ^tT | 7 MANUAL | 96 DEP")
    assert [record["952"]["c"] for record in made.records] == ["DEP", "DEP"]
    assert (made["655"], made["887"], made.fields(1, "655")) == ([], [], ["#4$aManual."])
    assert made["650"] == ["#4$aHistoria de Buenos Aires.", "#4$aPoesia argentina."]
    assert (made["648"], made["600"]) == (["#4$aSiglo XIX."], ["14$aLevi, Juan de."])


def test_two_libraries_under_one_number_have_a_copy_each_even_if_one_code_replaces_both():
    made = converted("unimarc-copies", "200 1 ^aT | 966 ^a7^lNORTE | 966 ^a7^lSUR", branch="LIB")
    assert [copy["x"].split(" ; ")[0] for copy in made.records[0].get_fields("952")] == [
        "Biblioteca: NORTE",
        "Biblioteca: SUR",
    ]
