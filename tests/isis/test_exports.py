"""ISO exports and .id dumps."""

from pathlib import Path

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from isis.database import open_database
from isis.exports.idfile import encode_id
from isis.exports.iso import encode_iso
from isis.opening import open_source
from isis.record import RawRecord

DUMP = "!ID 0000001\n!v024!^tEl año de la pe\nña\n\n!v3005!\n!ID 000007\n!v001!único\n"
EXPECTED = [(1, [(24, "^tEl año de la peña"), (3005, "")]), (7, [(1, "único")])]


def read(data, name="file.txt"):
    Path(name).write_bytes(data)
    findings = []
    with open_source(Path(name)) as source:
        return list(source.records(report=findings.append)), [*source.findings, *findings]


def databases(values):
    fields = st.lists(st.tuples(st.integers(0, 999), values), max_size=6)
    return st.lists(fields, min_size=1, max_size=4).map(lambda all_: [RawRecord(n, f) for n, f in enumerate(all_, 1)])


@given(
    records=databases(st.binary(max_size=150) | st.sampled_from([b"a#b", b"x\r\ny", b"  "])),
    standard=st.booleans(),
    width=st.sampled_from([0, 80, 72]),
    line_end=st.sampled_from([b"\n", b"\r\n", b"\r"]),
    ending=st.sampled_from([b"", b"\x1a"]),
)
def test_iso_write_then_read(records, standard, width, line_end, ending):
    # At an unusual width, a field's own line break and the fold can swap places and give the same bytes.
    assume(width != 72 or not any(set(value) & set(b"\r\n") for record in records for _, value in record.fields))
    # Some programs export the subfield mark as 0x1F, so that byte is read as "^".
    assume(not any(0x1F in value for record in records for _, value in record.fields))
    data = b"".join(encode_iso(record, standard=standard, width=width, line_end=line_end) for record in records)
    assert read(data + ending) == (records, [])


@pytest.mark.parametrize("standard", [False, True])
@pytest.mark.parametrize("line_end", [b"\n", b"\r\n", b"\r"])
@pytest.mark.parametrize(
    ("width", "tail"),
    [(72, b""), *((80, tail) for tail in (b"", b"\r", b"\n", b"\r\n", b"\ry", b"#", b"\x1e", b"\n" + b"y" * 90))],
)
def test_iso_records_of_every_length_around_a_fold(standard, line_end, width, tail):
    records = [RawRecord(size, [(1, b"x" * size + tail)]) for size in range(1, 220)]
    data = b"".join(encode_iso(record, standard=standard, width=width, line_end=line_end) for record in records)
    assert read(data) == (records, [])


@pytest.mark.parametrize("change", [bytes.rstrip, lambda line: line.ljust(80)], ids=["blanks dropped", "lines padded"])
def test_iso_after_an_editor(change):
    records = [RawRecord(n, [(1, b"word   " * 40)]) for n in (1, 2)]
    lines = b"".join(map(encode_iso, records)).splitlines()
    assert read(b"".join(change(line) + b"\r\n" for line in lines)) == (records, [])


@pytest.mark.parametrize("broken", [0, 1, 2])
@pytest.mark.parametrize("at", [2, 30])
def test_a_damaged_iso_record_costs_that_record(broken, at):
    records = [RawRecord(n, [(1, b"text " * 30), (2, b"more")]) for n in (1, 2, 3)]
    parts = [encode_iso(record) for record in records]
    parts[broken] = parts[broken][:at] + b"??" + parts[broken][at + 2 :]
    found, findings = read(b"".join(parts))
    assert found == [record for record in records if record.mfn != broken + 1]
    assert [(f.code, f.mfn, f.details["offset"]) for f in findings] == [
        ("damaged-record", broken + 1, len(parts[0]) * broken)
    ]


def has_a_form_in_id(value):
    """A Ctrl-Z at the end of a record is the end of a DOS file."""
    return not set(value) & set(b"\r\n") and not value.rstrip(b"\0").endswith(b"\x1a")


@given(records=databases(st.binary(max_size=60).filter(has_a_form_in_id)))
def test_id_write_then_read(records):
    assert read(b"".join(map(encode_id, records))) == (records, [])


@pytest.mark.parametrize("encoding", ["cp850", "cp1252", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("ending", ["", "\x1a"])
def test_id_as_notepad_saves_it(encoding, line_end, ending):
    Path("dump.txt").write_bytes((DUMP.replace("\n", line_end) + ending).encode(encoding))
    with open_database("dump.txt") as database:
        assert [(record.mfn, record.fields) for record in database] == EXPECTED


def test_pasted_id_dumps_lose_no_record():
    records, findings = read(b"!ID 2\n!v1!a\n!ID 1\n!v1!b\n!ID 2\n!v1!c\n")
    assert [(record.mfn, record.fields[0][1]) for record in records] == [(1, b"b"), (2, b"a"), (3, b"c")]
    assert [finding.code for finding in findings] == ["repeated-mfn"]


def test_a_broken_id_mark_is_not_glued_to_the_field_before():
    records, findings = read(b"!ID 1\n!v1!a\n!v24^tTitle\n")
    assert (records[0].fields, findings[0].code, findings[0].value) == ([(1, b"a")], "stray-text", "!v24^tTitle")
