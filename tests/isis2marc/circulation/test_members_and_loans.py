import csv
import shlex
import shutil
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

import pytest

import isis2marc
from isis2marc.circulation.api import CirculationOptions, converting_members, kinds_in
from isis2marc.circulation.reports import profile_text
from scripts.measure_circulation import try_layout
from tests.support import BIBUN, FIXTURES, LIBRI, PROGRAM, make_database, not_on_windows, shared

SAMPLES = FIXTURES / "circulation"
MEMBERS, LOANS = SAMPLES / "socios.id", SAMPLES / "prestamos.id"
ROLES = '1 = "member.card"\n2 = "member.name"\n'
LOAN_ROLES = '1 = "loan.borrower"\n2 = "loan.copy"\n3 = "loan.lent"\n4 = "loan.returned"\n'


def rows_of(path, delimiter=","):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def with_profile(fields):
    Path("profile.toml").write_text(f'extends = "guess"\n[fields]\n{fields}', "utf-8")
    return "profile.toml"


def members(source, **options):
    with isis2marc.convert_members(source, "members.csv", branch="LIB", force=True, **options) as result:
        return rows_of("members.csv"), {(found.code, found.mfn) for found in result.findings()}, result


def loans(source, of=MEMBERS, **options):
    isis2marc.convert(LIBRI, "books.mrc", branch="LIB", force=True).close()
    members(of)
    result = isis2marc.convert_loans(source, "loans.koc", catalogue="books.mrc", members="members.csv", **options)
    result.close()
    return Path("loans.koc").read_text("utf-8").splitlines()[1:], result


def test_a_guessed_base_of_members():
    rows, _, result = members(MEMBERS)
    assert rows[2] == {
        "cardnumber": "0005",
        "surname": "de la Nada",
        "firstname": "José",
        "branchcode": "LIB",
        "categorycode": "ACTIVO",
        "sort1": "99000102",
        "dateexpiry": "2041-03-24",
        "address": "Pasaje Ningún Lado 70",
        "email": "delanada@example.org",
    }
    assert Path("members.csv").read_bytes().startswith(b"cardnumber,")
    assert result.verdict.kind == "review"
    assert [(row.mapped, row.withheld) for row in result.ledger if row.tag in "28"] == [(4, 0), (0, 3)]


def test_a_loose_accent_is_joined_to_its_letter():
    rows, _, result = members(
        make_database("1 7|2 Pen\u0303a, Jose\u0301", encoding="utf-8"), profile=with_profile(ROLES)
    )
    assert (rows[0]["surname"], rows[0]["firstname"], result.verdict.kind) == ("Peña", "José", "ready")


def test_the_guesses_as_a_profile_give_the_same_rows_and_are_ready():
    rows, _, result = members(MEMBERS)
    Path("own.toml").write_text(profile_text(result), "utf-8")
    again, _, result = members(MEMBERS, profile="own.toml")
    assert (again, result.verdict.kind) == (rows, "ready")


def test_every_member_gets_a_row_that_koha_takes():
    base = make_database(
        "1 07|2 Ficticio, Ana|3 31/02/2020|4 =SUMA(A1)|5 Jubilado o pensionado",
        "1 07|2 Falsedo, Raúl|3 25/12/2001|5 Jubilado o pensionista",
        "2 Pruébez, José|4 su clave es zq77|5 Cadete|6 30/01/2090",
        "1 7|6 30/01/2001",
    )
    fields = '3 = "member.expires"\n4 = "member.note"\n5 = "member.category"\n6 = "suspension.until"\n'
    rows, found, _ = members(base, profile=with_profile(f'{ROLES}{fields}[codes.category]\nCadete = "K"'))
    assert [row["cardnumber"] for row in rows] == ["07", "07-R2", "SN-3", "7"]
    assert [row["categorycode"] for row in rows] == ["JUBILOPENS", "JUBILOPEN2", "K", "PT"]
    assert [row["debarred"] for row in rows] == ["", "", "2090-01-30", ""]
    assert [row["borrowernotes"] for row in rows] == ["dateexpiry: 31/02/2020 | SUMA(A1)", "", "", ""]
    expected = {("date-impossible", 1), ("card-repeated", 2), ("member-expired", 2), ("card-missing", 3)}
    assert expected | {("surname-missing", 4)} <= found


def test_dates_that_could_be_either_are_never_ready():
    base, fields = make_database("1 1|2 Ficticio, Ana|3 01/02/2040"), ROLES + '3 = "member.expires"\n'
    assert members(base, profile=with_profile(fields))[2].verdict.kind == "review"
    rows, _, result = members(base, profile=with_profile(fields + '[settings]\ndate_order = "mdy"'))
    assert (rows[0]["dateexpiry"], result.verdict.kind) == ("2040-01-02", "ready")


def test_an_old_member_with_no_expiry_can_borrow():
    rows, *_ = members(
        make_database("1 1|2 Ficticio, Ana|3 19990102"), profile=with_profile(ROLES + '3 = "member.enrolled"')
    )
    assert rows[0]["dateenrolled"] == "1999-01-02"
    assert rows[0]["dateexpiry"] > str(date.today())


def test_abcd_suspensions_come_from_their_own_base():
    person = "10 ^aal^bAlumnos|20 {}|30 Ficticio, Ana|18 20400102|610 zq77"
    base = make_database(*map(person.format, "123"), name="users.mst")
    make_database(
        "1 S|10 0|20 1|40 Atraso|60 20900101", "1 S|10 1|20 2|60 20900101", "1 M|10 0|20 3", name="suspml.mst"
    )
    rows, found, _ = members(base)
    assert [(row["debarred"], row["debarredcomment"]) for row in rows] == [("2090-01-01", "Atraso"), ("", ""), ("", "")]
    assert ("fine-not-moved", 3) in found


@pytest.mark.parametrize("suffix", ["html", "json", "csv"])
@pytest.mark.parametrize("has_names", [True, False])
def test_no_password_is_shown_and_the_terminal_names_nobody(cli, suffix, has_names):
    source = MEMBERS if has_names else shutil.copy(MEMBERS, ".")
    ran = cli("members", source, "-o", "m.csv", "--branch", "LIB", "--report", f"r.{suffix}", "--lang", "es")
    assert ran.status == 0
    assert "zq" not in ran.err + Path("m.csv").read_text("utf-8") + Path(f"r.{suffix}").read_text("utf-8")
    assert not any(value in ran.err for value in ("Imagínez", "99000100", "example.org"))


@not_on_windows("modes of files")
def test_only_the_owner_reads_the_files():
    Path("members.csv").touch(0o666)
    loans(LOANS, report="r.html")
    assert {Path(name).stat().st_mode & 0o777 for name in ("members.csv", "loans.koc", "loans-list.csv", "r.html")} == {
        0o600
    }


def test_only_what_is_out_is_written_with_the_barcodes_that_koha_has():
    lines, result = loans(LOANS)
    assert lines == [
        "2025-11-04 12:00:00\tissue\t0002\t00101",
        "2025-11-13 12:00:00\tissue\t0008\t00125",
        "2025-11-21 12:00:00\tissue\t0001\t00147",
    ]
    assert [row["Due"] for row in rows_of("loans-list.csv", ";")] == ["2025-11-18", "2025-11-27", "2025-12-05"]
    assert (result.returned, result.complete) == (2, True)


def test_loan_days_make_the_due_dates_exact():
    assert [line[:10] for line in loans(LOANS, loan_days=10)[0]] == ["2025-11-08", "2025-11-17", "2025-11-25"]


def test_what_koha_cannot_load_is_listed_for_the_desk():
    base = make_database(
        "1 0001|2 00101|3 20250101",
        "1 99000101|2 00101|3 20250201|4 00/00/00",
        "1 0777|2 00110|3 20250201",
        "1 0001|2 77777|3 20250201",
        "1 0001|2 00125|3 20250231",
        *(f"1 0005|2 {number}|3 20250301" for number in ("00147", "00148")),
    )
    lines, result = loans(base, profile=with_profile(LOAN_ROLES))
    assert [line.split("\t")[2:] for line in lines] == [["0002", "00101"], ["0005", "00147"], ["0005", "00148"]]
    reasons = ["loan-superseded", "loan-member-unknown", "loan-copy-unknown", "loan-date-impossible"]
    assert [loan.refusal for loan in result.unloaded] == reasons
    assert result.unloaded[0][2:5] == ("Imagínez, María Inés", "00101", "La Celestina")
    assert (result.verdict.kind, result.complete) == ("review", False)


def test_numbered_fields_of_a_member_are_loans():
    base = make_database("1 0001|2 Imagínez, María Inés|3 00101|4 20250101|5 00110|6 20250202")
    fields = ROLES + '3 = "loan.copy"\n4 = "loan.lent"\n5 = "loan.copy"\n6 = "loan.lent"'
    lines, _ = loans(base, profile=with_profile(fields))
    assert [(line[:10], line[-5:]) for line in lines] == [("2025-01-01", "00101"), ("2025-02-02", "00110")]


def test_a_log_of_movements_leaves_only_what_did_not_come_back():
    moves = [("00101", 1, "P"), ("00110", 2, "P"), ("00101", 3, "D"), ("00110", 4, "D"), ("00101", 5, "P")]
    base = make_database(*(f"1 0001|2 {copy}|3 2025010{day}|4 {kind}" for copy, day, kind in moves))
    profile = with_profile(LOAN_ROLES.replace("returned", "status") + '[codes.loan-status]\nP = "open"\nD = "returned"')
    lines, result = loans(base, profile=profile)
    assert (lines, result.unloaded) == (["2025-01-05 12:00:00\tissue\t0001\t00101"], [])


def test_a_long_history_with_few_open_loans():
    lent = [date(2020, 1, 1) + timedelta(9 * step) for step in range(150)]
    history = [f"1 0002|2 00101|3 {day}|4 {day + timedelta(day.day)}" for day in lent]
    assert loans(make_database(*history, "1 0005|2 00110|3 2025-03-01"))[0] == [
        "2025-03-01 12:00:00\tissue\t0005\t00110"
    ]


def test_subfields_of_a_name_and_a_numeric_password():
    names = zip(["Ficticio", "Falsedo", "Irreález"] * 3, ["Ana", "José", "Raúl", "Elena"] * 2, strict=False)
    base = make_database(
        *(f"1 {7919 * n % 9000 + 1000}|2 ^a{a}^b{b}|3 {n * 3 % 8 + 1}" for n, (a, b) in enumerate(names))
    )
    Path("base.fdt").write_text(f"***\n{'Nombre':30}{'ab':20}2 200 0 0\n", "ascii")
    rows, *_ = members(base)
    assert list(rows[1].values()) == ["4", "Falsedo", "José", "LIB", "PT"]


def test_loans_of_another_library_are_not_to_be_imported():
    base = make_database(*(f"1 {n}|2 9999{n}|3 20250101" for n in range(6)))
    assert loans(base, profile=with_profile(LOAN_ROLES))[1].verdict.kind == "do-not-import"


@pytest.mark.parametrize("catalogue", [LIBRI, BIBUN])
def test_a_catalogue_is_not_taken_for_members(cli, catalogue):
    assert cli("members", catalogue, "-o", "m.csv", "--branch", "LIB").status == 2
    assert (kinds_in(catalogue), Path("m.csv").exists()) == (set(), False)


def test_a_folder_run_names_each_command_and_converts_none(cli):
    shutil.copytree(SAMPLES, "library")
    told = cli("convert", "library", "-o", "out").err
    assert [word in told for word in ("isis2marc members", "isis2marc loans", "--authorities")] == [True] * 3
    assert [path.name for path in Path("out").iterdir()] == ["index.html"]


def test_a_run_that_is_closed_leaves_no_file():
    steps = converting_members(MEMBERS, Path("m.csv"), CirculationOptions(branch="LIB"))
    next(steps)
    steps.close()
    assert list(Path().iterdir()) == []


@pytest.mark.parametrize("seed", range(28, 34))
def test_random_layouts(seed):
    assert try_layout(seed).faults == []


@pytest.mark.slow
@not_on_windows("a shell's quoting")
def test_the_shared_libraries_are_usable():
    folder = shared("circulation")
    command = [sys.executable, folder / "judge", folder / "expected.json", "--tool", shlex.join(PROGRAM)]
    assert subprocess.run(command, capture_output=True, text=True, check=False).stdout.endswith(
        "3/3 libraries usable\n"
    )


def test_the_list_names_each_member_who_has_the_card_of_a_loan():
    names = ("0007|2 Ficticio, Ana", "0007|2 Falsedo, Raúl", "0008|2 Pruébez, José")
    isis2marc.convert(LIBRI, "books.mrc", branch="LIB").close()
    members(make_database(*(f"1 {name}" for name in names), name="socios.mst"), profile=with_profile(ROLES))
    lent, given = make_database("1 0007|2 00101|3 20250101"), {"catalogue": "books.mrc", "members": "members.csv"}
    with isis2marc.convert_loans(lent, "loans.koc", profile=with_profile(LOAN_ROLES), **given) as result:
        assert [loan[2] for loan in result.unloaded] == ["Ficticio, Ana / Falsedo, Raúl"]
