"""A catalogue that no profile knows, profiles held against the data, and the verdict."""

import json
from pathlib import Path

import pytest

import isis2marc
from formats.guessing.vocabulary import roles_named
from tests.support import LIBRI, ROOT, Converted, from_mrk, make_database

BOOKS = [
    ("Cortázar, Julio", "Rayuela", "Buenos Aires", "Sudamericana", "1963", "950-13-7104-2"),
    ("Hernández, José", "El gaucho Martín Fierro", "Madrid", "Alianza", "1981", "0-471-82173-X"),
    ("Walsh, Rodolfo", "Operación masacre", "Rosario", "Ediciones del Sol", "1972", "950-03-7218-5"),
]
HOME_MADE = [f"1 {n}7|2 {a}|3 {t}|4 {c}|5 {p}|6 {y}|7 {i}" for n, (a, t, c, p, y, i) in enumerate(BOOKS, 10)]
MEMBERS = [f"1 000{n}|2 Paz, Ana|3 2000000{n}|4 Calle Sur {n}|5 0264-400000{n}" for n in range(1, 4)]


def with_fdt(names, *records):
    lines = [f"{name:50}{tag} 500 0 1" for tag, name in names.items()]
    Path("base.fdt").write_text("\n".join(["***", *lines]), encoding="cp850")
    return make_database(*records)


def run(source, **options):
    with isis2marc.convert(source, "out.mrc", force=True, **options) as result:
        return result.verdict, {row.tag + row.subfield: row for row in result.fields}


@pytest.mark.parametrize(
    ("name", "role"),
    [
        ("16-AUTOR PERSONAL [M]", "person"),
        ("Título (m) %^tsr", "title"),
        ("Titulo Traduzido p/ Ingles", "variant-title"),
        ("Sig. Top.", "item.class"),
        ("No.Inventario", "copy"),
        ("Year of publ.", "date"),
        ("Erscheinungsjahr Monographie", "date"),
        ("Vedette-matière", "subject"),
        ("I.S.B.N.", "isbn"),
        ("Fecha de ingreso", "entered"),
        ("Year added", "entered"),
        ("Ciudad de reunión", "keep"),
        ("Total Ejem.", "keep"),
        ("Número de acceso", "id"),
        ("Fecha y quien revisó", "withhold"),
    ],
)
def test_names_and_false_friends(name, role):
    assert list(roles_named(name)) == [role]


def test_content_alone_gives_the_mapping():
    made = Converted(make_database(*HOME_MADE), branch="B")
    assert (made["100"], made["245"]) == (["1#$aCortázar, Julio."], ["10$aRayuela."])
    assert (made["260"], made["020"]) == (["##$aBuenos Aires :$bSudamericana,$c1963."], ["##$a9501371042"])
    assert made.records[0]["952"]["p"] == "107"


def test_a_guess_has_a_reason_and_is_never_ready(cli):
    verdict, rows = run(with_fdt({2: "Autor"}, *HOME_MADE))
    assert (verdict.kind, rows["2"].status, rows["2"].confidence) == ("review", "guessed", "high")
    assert rows["2"].reason == "named “Autor”; 100% look like Surname, Forename"
    assert rows["3"].examples == [title for _, title, *_ in BOOKS]
    ran = cli("convert", "base.mst", "-o", "new.mrc", "--report", "r.html")
    assert (ran.status, "guesses" in ran.err.splitlines()[-1], "Review before importing" in ran.err) == (0, True, True)
    assert "without errors" not in ran.err + Path("r.html").read_text("utf-8")


def test_lists_and_imprints_in_one_value_are_parted():
    records = [
        f"1 {n}1; {n}2|2 {a}; Paz, Ana|3 {t}: un estudio|4 {c} : {p}, {y}"
        for n, (a, t, c, p, y, _) in enumerate(BOOKS, 5)
    ]
    made = Converted(make_database(*records))
    assert (made["700"], made["245"]) == (["1#$aPaz, Ana."], ["10$aRayuela :$bun estudio."])
    assert made["260"] == ["##$aBuenos Aires :$bSudamericana,$c1963."]
    assert [item["p"] for item in made.records[0].get_fields("952")] == ["51", "52"]


def test_surnames_and_forenames_in_fields_of_their_own():
    records = [f"1 {a.replace(', ', '|2 ')}|3 {t}|6 {y}" for a, t, _, _, y, _ in BOOKS]
    made = Converted(with_fdt({1: "Apellido", 2: "Nombre", 3: "Título", 6: "Año"}, *records))
    assert (made["100"], made["700"]) == (["1#$aCortázar, Julio."], [])


def test_staff_are_withheld_without_a_name_to_go_by():
    records = [f"3 Tomo {n} de la obra|6 {1950 + n % 7}|9 {('mlopez', 'jperez')[n % 2]}" for n in range(30)]
    Converted(make_database(*records))
    assert "mlopez" not in Path("out.mrc").read_text("utf-8")


def test_the_proposal_as_a_profile_gives_the_same_marc(cli):
    with_fdt({2: 'Au"tor\\', 7: "ISBN"}, *(f"{record}|8 ^aagua^b1" for record in HOME_MADE))
    cli("convert", "base.mst", "-o", "guessed.mrc")
    assert cli("profile", "init", "base.mst", "-o", "p.toml").status == 0
    text = Path("p.toml").read_text("utf-8")
    assert "Surname, Forename" in text
    assert run("base.mst", profile="p.toml")[0].kind == "review"
    assert Path("out.mrc").read_bytes() == Path("guessed.mrc").read_bytes()
    Path("p.toml").write_text(text.replace("reviewed = false", "reviewed = true"), encoding="utf-8")
    verdict, rows = run("base.mst", profile="p.toml")
    assert (verdict.kind, rows["3"].status) == ("ready", "user")


def test_a_rule_of_the_user_wins_and_one_that_matches_nothing_is_named():
    Path("p.toml").write_text('extends = "guess"\n[fields.4]\ntext = "note"\n[fields.44]\nx = "note"', encoding="utf-8")
    made = Converted(make_database(*HOME_MADE), profile="p.toml")
    assert (made["500"], made.finding("rule-unused").value) == (["##$aBuenos Aires."], "[fields.44] x")


@pytest.mark.parametrize("letters", ["cd", "el", "le"])
def test_libri_with_other_letters_follows_the_data(letters):
    place, publisher = letters
    records = [
        f"3 960304|24 ^p{t}|40 ES|43 ^{place}{c}^{publisher}{p}|45 {y}|70 ^r{n}|75 ^s863 C{n}|"
        f"100 ^p{a.replace(', ', '^q')}"
        for n, (a, t, c, p, y, _) in enumerate(BOOKS, 10)
    ]
    made = Converted(make_database(*records))
    assert (made.result.profile.format_name, made["100"]) == ("LIBRI", ["1#$aCortázar, Julio."])
    assert made["260"] == ["##$aBuenos Aires :$bSudamericana,$c1963."]
    assert (made.records[0]["952"]["p"], made.records[0]["952"]["o"]) == ("10", "863 C10")
    assert ("43^" in made.finding("data-followed").tag) == (letters != "le")


def test_a_subfield_that_nothing_identifies_is_not_shown():
    made = Converted(make_database("24 ^tRayuela^xver estante 123|70 ^i9001^sBAJA"), profile="libri")
    assert (made["245"], made["887"]) == (["00$aRayuela."], ["##$av24 ^xver estante 123$2LIBRI"])
    assert made.records[0]["952"]["0"] == "1"


@pytest.mark.parametrize(
    ("names", "records", "kind"),
    [
        ({}, MEMBERS, "members"),
        ({1: "Nº de socio", 2: "Apellido", 3: "Cuota"}, ["1 4|2 Paz|3 marzo", "1 5|2 Gil|3 abril"], "members"),
        (
            {1: "Socio", 2: "Título", 3: "Fecha de préstamo", 4: "Devolución"},
            [f"1 {n}|2 {book[1]}|3 0{n}/03/2001|4 1{n}/03/2001" for n, book in enumerate(BOOKS, 1)],
            "loans",
        ),
        ({1: "Proveedor", 2: "CUIT", 3: "Contacto"}, ["1 Librería del Sur|2 30-12345678-9|3 Ana"], "suppliers"),
        ({}, [f"1 {n}|10 marc|30 A{n}|200 ^a2^bSent" for n in range(5)], "copies"),
        ({}, ["1 AR|2 Argentina", "1 UY|2 Uruguay"], "gizmo"),
    ],
)
def test_other_tables_are_refused(cli, names, records, kind):
    with_fdt(names, *records)
    ran = cli("convert", "base.mst", "-o", "out.mrc")
    assert (ran.status, Path("out.mrc").exists()) == (2, False)
    assert (kind in ran.err, "not a catalogue" in ran.err, "--format csv" in ran.err) == (True, True, True)


@pytest.mark.parametrize(
    ("profile", "records"),
    [
        ("bibun", HOME_MADE),
        ("libri", MEMBERS),
        ("marc21", HOME_MADE),
        ("guess", MEMBERS),
        ("cds", [record.replace("|4 ", "|24 ") for record in MEMBERS]),
        ("cepal", [f"18 {t}|43 {p}|47 {c}|16 {y}" for _, t, c, p, y, _ in BOOKS]),
    ],
)
def test_a_profile_that_does_not_fit(cli, profile, records):
    ran = cli("convert", make_database(*records), "-o", "out.mrc", "--profile", profile, "--report", "r.json")
    report = json.loads(Path("r.json").read_text("utf-8"))
    assert (ran.status, report["verdict"], report["verdict_kind"]) == (1, "Do not import this file", "do-not-import")
    assert "Do not import this file" in ran.err


def test_copies_in_a_local_field_are_taken_from_a_database_and_named_in_a_file():
    records = [f"245 00^a{book[1]}.|945 ##^n{n}1^s863 C{n}|945 ##^n{n}2" for n, book in enumerate(BOOKS, 5)]
    assert Converted(make_database(*records)).result.copies == 6
    Path("a.mrk").write_text(
        "".join(
            f"=LDR  00000nam a2200000 a 4500\n=245  00$aSol.\n=945  \\\\$n{n}1\n=945  \\\\$n{n}2\n\n"
            for n in range(5, 9)
        )
    )
    verdict, _ = run("a.mrk")
    assert (verdict.kind, "945^n" in verdict.reasons[0]) == ("review", True)


def test_much_that_is_only_kept_asks_for_a_review():
    verdict, rows = run(make_database("24 ^tSol|45 1990|444 x|445 y"), profile="libri")
    assert (verdict.kind, "444, 445" in verdict.reasons[0], rows["444"].status) == ("review", True, "unidentified")


def test_the_verdict_is_in_the_language_of_the_run():
    with isis2marc.convert(make_database(*HOME_MADE), None, language="es") as result:
        assert result.verdict.headline == "Revise antes de importar"


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", [{"has_fdt": True}, {"has_fdt": False}, {"has_fdt": False, "is_libri": True}], ids=str)
def test_the_sample_in_random_layouts(seed, kind, monkeypatch, tmp_path):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    from measure_guessing import books_in, try_layout

    assert try_layout([books_in(LIBRI, tmp_path)], seed, tmp_path, **kind) == ([], "review")


STREETS = ["Mitre 2210", "San Martín 84", "Belgrano 1502", "Sarmiento 7", "9 de Julio 930", "Rivadavia 41"]


@pytest.mark.parametrize(
    "records",
    [
        [f"2 Paz, Ana|3 {street}|4 Rosario|6 19{50 + n}" for n, street in enumerate(STREETS)],
        [f"1 {term}|2 HISTORIA|2 ECONOMIA" for term in ("Comercio de granos", "Vida en el campo", "Puertos")],
    ],
    ids=["members", "thesaurus"],
)
def test_a_long_text_is_not_enough_for_a_catalogue(records):
    with pytest.raises(isis2marc.IsisError, match="not a catalogue"):
        Converted(make_database(*records))


def test_staff_in_the_subfields_of_a_copy():
    records = [f"3006 a|245 00^aSol.|949 ##^a{n}^cD^f{('mlopez', 'jperez')[n % 2]}" for n in range(300, 330)]
    assert Converted(make_database(*records)).result.copies == 30
    assert "mlopez" not in Path("out.mrc").read_text("utf-8")


@pytest.mark.parametrize(
    ("values", "is_withheld"), [(("SEDE1", "SEDE2"), False), (("mlopez", "jperez"), True), (("ALTA1", "ALTA2"), True)]
)
def test_a_library_code_is_not_taken_for_a_login(values, is_withheld):
    records = [
        f"101 0 ^apor|200 1 ^aSol|955 ^bALTA{n % 2 + 1}^c20180606|966 ^a{n}^l{values[n % 2]}^12011{n % 9 + 1:02}25"
        for n in range(300, 330)
    ]
    made = Converted(make_database(*records))
    assert (made.result.copies, "staff-withheld" in made.codes) == (30, is_withheld)
    assert (values[0] in Path("out.mrc").read_text("utf-8")) != is_withheld


@pytest.mark.parametrize(("held", "verdict"), [("$xuniversal pattern", "ready"), ("$aSUR$h82$p101", "review")])
def test_an_852_that_stays_is_no_copy_for_koha(held, verdict):
    leader = "=LDR  00000nam a2200000 a 4500\n=008  850312s1984    ag            000 1 spa d\n"
    made = from_mrk(f"{leader}=245  00$aSol.\n=852  \\\\{held}", branch="SUR")
    assert (made["852"], made.result.copies, made.result.verdict.kind) == ([f"##{held}"], 0, verdict)
    assert ("copies-not-understood" in made.codes) == (verdict == "review")


def test_fields_that_a_library_added_to_cds():
    records = [f"24 {t}|26 ^a{c}^b{p}|69 <x>|80 {n}0|82 {i}" for n, (_, t, c, p, _, i) in enumerate(BOOKS, 30)]
    made = Converted(make_database(*records))
    assert (made.result.profile.format_name, made["020"], made.result.copies) == ("CDS", ["##$a9501371042"], 3)


def test_the_verdict_and_the_fields_outlive_the_findings():
    result = isis2marc.convert(make_database(*HOME_MADE), None)
    before = result.verdict, result.fields, result.errors, result.complete
    result.close()
    result.close()
    assert (result.verdict, result.fields, result.errors, result.complete) == before
    assert result.verdict.reasons


def test_a_profile_for_another_format_is_never_ready():
    assert run(LIBRI, profile="bibun")[0].kind != "ready"


def test_a_profile_can_give_the_language_that_no_field_states():
    Path("p.toml").write_text('extends = "guess"\n[settings]\nlanguage = "spa"', encoding="utf-8")
    assert Converted(make_database(*HOME_MADE), profile="p.toml")["008"][0][35:38] == "spa"
