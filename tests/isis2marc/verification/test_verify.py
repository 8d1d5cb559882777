"""Verifying an import, on what a real Koha exported and on edits of that."""

from pathlib import Path

import pymarc
import pytest

import isis2marc
from isis2marc.verification.running import check_distinct
from tests.support import FIXTURES, LIBRI, read_marc

KOHA = FIXTURES / "koha"
CONVERTED, GOOD = KOHA / "converted.mrc", KOHA / "all-arrived.mrc"


def saved(records, name="koha.mrc"):
    Path(name).write_bytes(b"".join(record.as_marc() for record in records))
    return name


def differences(records, converted=CONVERTED):
    with isis2marc.verify(converted, saved(records)) as result:
        assert result.all_arrived == (not list(result.differences()))
        return [(d.what, d.kind, d.cause, d.barcode or d.title) for d in result.differences()]


@pytest.mark.parametrize(
    ("export", "status", "said"),
    [
        ("all-arrived.mrc", 0, "Copies: 73 sent, 73 arrived"),
        ("all-arrived.xml", 0, "Every record and every copy is in Koha"),
        ("unknown-library.mrc", 1, "None of the 73 copies of library CENTRAL arrived: does that code exist?"),
        ("barcode-in-use.mrc", 1, "00102, “La Celestina”: that barcode is on “Un libro que ya estaba”"),
        ("imported-twice.mrc", 1, "Was the file imported twice?"),
    ],
)
def test_real_exports(cli, export, status, said):
    ran = cli("verify", CONVERTED, KOHA / export)
    assert (ran.status, said in ran.out + ran.err) == (status, True)
    assert cli("verify", CONVERTED, KOHA / export, "--lang", "es", "--jobs", "2").status == status


def test_what_koha_adds_or_rewrites_is_no_difference():
    records = read_marc(GOOD)
    for number, record in enumerate(records, 7):
        record["001"].data = str(number)
        record.add_field(pymarc.Field("035", subfields=[pymarc.Subfield("a", "(Koha)1")]))
        for field in record.get_fields("100", "650"):
            field.add_subfield("9", "55")
        for item in record.get_fields("952"):
            item.add_subfield("l", "3")
            item.add_subfield("2", "ddc")
    assert differences(records[::-1]) == []


def test_the_librarys_other_records_and_copies_are_no_difference():
    records, other = read_marc(GOOD), read_marc(KOHA / "barcode-in-use.mrc")[0]
    other["952"]["p"] = "X1"
    records[0].add_field(pymarc.Field("952", subfields=[pymarc.Subfield("a", "NORTE"), pymarc.Subfield("p", "X2")]))
    assert differences([other, *records]) == []


def test_a_missing_record_is_not_mistaken_for_another_with_its_number():
    other = read_marc(KOHA / "barcode-in-use.mrc")[0]
    assert differences([other, *read_marc(GOOD)[1:]]) == [
        ("record", "missing", "record-missing", "La Celestina"),
        ("copy", "missing", "with-its-record", "00101"),
        ("copy", "missing", "barcode-in-use", "00102"),
    ]


@pytest.mark.parametrize(
    ("tag", "code", "value", "expected"),
    [
        ("952", "o", "862", ("copy", "changed", "value-cut", "00101")),
        ("952", "y", "REF", ("copy", "changed", "value-changed", "00101")),
        ("952", "p", "99", ("copy", "missing", "copy-missing", "00101")),
        ("245", "a", "Otra obra", ("record", "changed", "value-changed", "La Celestina")),
        ("650", "a", "LITERATURA ESPAÃ‘OLA.", ("record", "changed", "accents-changed", "La Celestina")),
    ],
)
def test_a_change(tag, code, value, expected):
    records = read_marc(GOOD)
    records[0][tag][code] = value
    assert differences(records) == [expected]


def test_records_and_copies_that_are_alike_are_counted():
    record = read_marc(CONVERTED)[0]
    for item in record.get_fields("952"):
        item.subfields = [pymarc.Subfield("a", "L"), pymarc.Subfield("g", "5")]
    converted = saved([record, record], "twins.mrc")
    for item in record.get_fields("952"):
        item["g"] = "5.00"
    assert differences([record, record], converted) == []
    assert [kind[:2] for kind in differences([record], converted)] == [("record", "missing")] + [
        ("copy", "missing")
    ] * 2
    assert [kind[:2] for kind in differences([record] * 3, converted)] == [("record", "twice")] + [
        ("copy", "twice")
    ] * 2


def test_a_cut_export_says_so(cli):
    Path("cut.mrc").write_bytes(GOOD.read_bytes()[:-300])
    ran = cli("verify", CONVERTED, "cut.mrc")
    assert (ran.status, "cannot be read" in ran.err) == (1, True)


@pytest.mark.parametrize("files", [(CONVERTED, "absent.mrc"), (LIBRI, GOOD), (CONVERTED, KOHA / "README.md")])
def test_a_file_that_cannot_be_read(cli, files):
    assert cli("verify", *files).status == 2


def test_a_trial_file_has_the_first_records(cli):
    assert cli("convert", LIBRI, "-o", "all.mrc", "--trial", "trial.mrc").status == 0
    assert list(map(str, read_marc("trial.mrc"))) == list(map(str, read_marc("all.mrc")[:20]))
    assert cli("convert", LIBRI, "-o", "same.mrc", "--trial", "same.mrc").status == 2


def test_another_librarys_copy_with_the_same_barcode_is_not_ours():
    records = read_marc(GOOD)
    for item in (item for record in records for item in record.get_fields("952")):
        item["a"] = item["b"] = "NORTE"
    itemless = read_marc(GOOD)
    for record in itemless:
        record.remove_fields("952")
    with isis2marc.verify(CONVERTED, saved(records + itemless)) as result:
        assert (result.copies.missing, result.copies.changed, result.records.missing) == (73, 0, 0)
        assert result.causes["barcode-in-use", ""] == 72  # one copy has no barcode


def test_the_day_of_the_conversion_is_no_difference():
    records = read_marc(GOOD)
    for record in records:
        record["008"].data = "991231" + record["008"].data[6:]
    assert differences(records) == []


@pytest.mark.parametrize("is_stored", [False, True])
def test_an_import_that_stopped_at_an_unknown_library(cli, is_stored):
    sent, arrived = read_marc(CONVERTED), read_marc(GOOD)[: 10 + is_stored]
    for item in sent[10].get_fields("952"):
        item["a"] = item["b"] = "SUR"
    if is_stored:
        arrived[-1].remove_fields("952")
    ran = cli("verify", saved(sent, "sent.mrc"), saved(arrived))
    assert (ran.status, "stopped at a copy of library SUR" in ran.err) == (1, True)


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("koha.mrc", "", "Koha exported no records"),
        ("koha.xml", '<collection xmlns="http://www.loc.gov/MARC21/slim"></collection>', "has no records at all"),
    ],
)
def test_an_empty_export_is_named(cli, name, content, said):
    Path(name).write_text(content)
    ran = cli("verify", CONVERTED, name)
    assert (ran.status != 0, said in ran.err) == (True, True)


def test_a_file_compared_with_itself_proves_nothing(cli):
    Path("copy.mrc").write_bytes(CONVERTED.read_bytes())
    said = cli("verify", CONVERTED, "copy.mrc").err
    assert ("compared with itself" in said, "is in Koha" in said) == (True, False)
    with pytest.raises(isis2marc.IsisError, match="the converted file itself"):
        check_distinct(CONVERTED, Path("copy.mrc"))
    check_distinct(CONVERTED, GOOD)


def test_words_added_in_koha_are_no_fault_of_encoding():
    records = read_marc(GOOD)
    title = next(record["245"] for record in records if not record["245"]["a"].isascii())
    title.add_subfield("n", "Edición crítica")
    assert [cause for _, _, cause, _ in differences(records)] == ["value-changed"]


def test_many_records_of_one_title_are_each_found():
    def bulletin(number, year, more=""):
        return f"=LDR  00000nam a2200000 a 4500\n=001  {number}\n=245  00$aBoletín\n=260  \\\\$c{year}\n{more}\n"

    years = range(1900, 1960)
    Path("sent.mrk").write_text("".join(bulletin(year, year) for year in years), "utf-8")
    note = "=590  \\\\$aMigrado.\n"
    Path("koha.mrk").write_text("".join(bulletin(f"K{year}", year, note) for year in reversed(years)), "utf-8")
    with isis2marc.verify("sent.mrk", "koha.mrk") as result:
        assert result.all_arrived
