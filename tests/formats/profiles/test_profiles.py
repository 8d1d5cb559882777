"""A library's own profile."""

from pathlib import Path

import pytest

from formats.data import tables
from formats.profiles.loading import load_profile
from isis.messages import IsisError
from tests.support import LIBRI, Converted, converted, make_database, perl


def own(text, *records, base="libri"):
    Path("own.toml").write_text(f'extends = "{base}"\n{text}', "utf-8")
    return converted("own.toml", *(f"24 ^tT | {record}" for record in records))


@pytest.mark.parametrize(
    ("text", "record", "tag", "expected"),
    [
        ('[fields.48]\nall = "series"', "48 Austral", "490", ["0#$aAustral"]),
        ('[fields.v048]\n"^A" = "series"\nv = "series.number"', "48 ^aAustral^v3", "490", ["0#$aAustral ;$v3"]),
        ('[fields.50]\nc = "note"', "50 ^a9 p.^cRoto", "500", ["##$aRoto."]),
        ('[codes.language]\nQU = "grn"', "40 qu | 40 ES", "041", ["##$agrn$aspa"]),
        ('[fields]\n90 = "marc 590 $a"', "90 Local", "590", ["##$aLocal"]),
        ('[fields.90]\na = "marc 586 8# $a"\nb = "marc 586 8# $3"', "90 ^aPremio^bv. 1", "586", ["8#$aPremio$3v. 1"]),
        ('[fields]\n90 = "marc 650"', "90 Tema", "650", ["#4$aTema"]),
        ('[fields]\n90 = "marc 952 $8"', "90 INF | 70 ^i1", "952", ["##$8INF$aBIB$bBIB$i1$p1$yBK"]),
        ('[fields.54]\nall = "withhold"', "54 ^nSecreto^xMás", "887", []),
        ('[settings]\nitems = "852"', "70 ^i01^e2 | 75 ^bBP^n86^lB1", "852", ["##$aBP$h86 B1$t2$p01"]),
        ('[settings]\nitems = "852"', "70 ^i01", "952", []),
        ('[replace]\n"{o" = "ó"', "54 ^nEdici{on", "500", ["##$aEdición."]),
    ],
)
def test_what_a_librarian_can_change(text, record, tag, expected):
    assert own(text, record)[tag] == expected


def test_a_subfield_moved_in_a_profile_is_moved_at_every_level():
    assert own('[fields.36]\ns = "note"', "5 a | 20 ^tA | 36 ^tRevista^sotra", base="bibun")["500"] == ["##$aotra."]


def test_checks_can_be_graded_and_turned_off():
    made = own('[checks]\nE6 = "notice"\nE4 = "off"', "5 M")
    assert (made.finding("E6").severity, "E4" in made.codes, made.result.errors) == ("notice", False, 0)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('extends = "libry"', ["extends", "“libri”"]),
        ('extend = "libri"', ["extend", "“extends”"]),
        ('extends = "own.toml"', ["extends", "lead back"]),
        ("format = 2", ["format", "update"]),
        ('extends = "libri"\n[fields.24]\ns = "subtitel"', ["fields.24.s", "subtitle"]),
        ('extends = "libri"\n[fields.24]\ns = "palabra clave"', ["fields.24.s", "“keyword”"]),
        ('extends = "libri"\n[fields.24]\ntxt = "note"', ["fields.24.txt", "“text”"]),
        ('extends = "libri"\n[fields.title]', ["fields.title", "number"]),
        ('extends = "libri"\n[fields.9]\nall = "marc 008"', ["fields.9.all", "below 010"]),
        ('extends = "libri"\n[fields.9]\nall = {match = "(", to = "note"}', ["fields.9.all", "pattern"]),
        ('extends = "libri"\n[checks]\nA5 = "of"', ["checks.A5", "“off”"]),
        ('extends = "libri"\n[checks]\norphan = "off"', ["checks.orphan", "lost"]),
        ('extends = "libri"\n[codes.language]\nxx = "español"', ["codes.language.xx", "“spa”"]),
        ('extends = "libri"\n[settings]\nbrunch = "A"', ["settings.brunch", "“branch”"]),
        ("extends = “libri”", ["line 1", "straight quotes"]),
    ],
)
def test_a_mistake_gets_its_key_the_reason_and_a_suggestion(text, words):
    Path("own.toml").write_text(text, "utf-8")
    with pytest.raises(IsisError) as raised:
        load_profile("own.toml")
    assert all(word in str(raised.value) for word in words), raised.value


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_profile_saved_by_notepad(encoding):
    Path("own.toml").write_bytes('extends = "libri"\r\n[replace]\r\nx = "canción"\r\n\x1a'.encode(encoding))
    assert load_profile("own.toml").replacements == {"x": "canción"}


@pytest.mark.parametrize("language", ["en", "es"])
def test_profile_init_changes_nothing_until_it_is_edited(cli, language):
    assert cli("profile", "init", LIBRI, "-o", "own.toml", "--lang", language).status == 0
    text = Path("own.toml").read_text("utf-8")
    assert [r.as_marc() for r in Converted(LIBRI, profile="own.toml").records] == [
        r.as_marc() for r in Converted(LIBRI).records
    ]
    assert all(part in text for part in ('extends = "libri"', "[fields.48]", 's = "', '# "PX" = '))
    Path("own.toml").write_text(text.replace('# all = "note"', 'all = "series"'), "utf-8")
    assert sum("490" in record for record in Converted(LIBRI, profile="own.toml").records) == 3


def test_profile_init_for_a_catalogue_in_no_known_format(cli):
    make_database("7 Rayuela")
    assert cli("profile", "init", "base", "-o", "own.toml").status == 0
    Path("own.toml").write_text(Path("own.toml").read_text("utf-8").replace('# all = "note"', 'all = "title"'), "utf-8")
    assert Converted("base", profile="own.toml")["245"] == ["00$aRayuela."]


def test_the_code_tables_hold_only_marc_codes():
    script = 'print join "|", keys %MARC::Lint::CodeData::CountryCodes, keys %MARC::Lint::CodeData::LanguageCodes'
    valid = set(perl("MARC::Lint::CodeData", script).decode().replace(" ", "").split("|"))
    local = tables.load("local-codes")
    ours = {
        *tables.countries().values(),
        *tables.languages().values(),
        *local["country"].values(),
        *local["language"].values(),
    }
    # The Crown Dependencies got codes of their own after that list was made.
    assert ours - valid <= {"gg", "im", "je"}
    assert len(tables.rows("countries")) == 249


def test_a_direct_subfield_does_not_overwrite_what_a_copy_has():
    assert "$o86 B1 ; R$" in own('[fields]\n90 = "marc 952 $o"', "90 R | 70 ^i1 | 75 ^n86^lB1")["952"][0]


def test_a_second_value_for_a_koha_code_is_kept():
    made = own('[fields]\n90 = "marc 952 $y"', "90 DVD | 90 CD | 70 ^i1")
    assert (made["952"][0].endswith("$yDVD"), "CD" in made["887"][0]) == (True, True)
