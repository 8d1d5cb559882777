"""Dumps and MarcEdit files as transfers and editors leave them."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from formats.marcfiles.reading import MarcFile
from isis.database import open_database
from isis.messages import IsisError
from tests.support import from_mrk, make_database

TITLES = st.lists(st.from_regex(r"[A-Z][a-z]{1,9}( [a-z0-9]{1,6}){0,3}", fullmatch=True), min_size=1, max_size=4)
LINE_ENDS = st.sampled_from(["\n", "\r", "\r\n", "\r\r\n", "\n\n", "\r\n\r\n", "\r\r\r\n"])
PADDINGS = st.just(b"") | st.builds(
    lambda filler, size: b"\x1a" + bytes([filler]) * size, st.sampled_from(b"\0\x1a\xe5\xf6 "), st.integers(0, 3000)
)
LEADER = "=LDR  00000nam a2200000 a 4500"


def dump_lines(titles):
    records = [[f"!ID {n:07}", f"!v024!^t{title}", f"!v070!^i{n}"] for n, title in enumerate(titles, 1)]
    return [line for record in records for line in record]


def mrk_lines(titles):
    records = [[LEADER, f"=001  {n}", f"=245  00$a{title}", f"=952  \\\\$p{n}", ""] for n, title in enumerate(titles)]
    return [line for record in records for line in record][:-1]


def read_dump(data):
    Path("given.id").write_bytes(data)
    with open_database("given.id") as database:
        return list(database), {finding.code for finding in database.findings}


def read_mrk(data):
    Path("given.mrk").write_bytes(data)
    file, findings = MarcFile(Path("given.mrk"), "mrk", None), []
    try:
        records = [(r.leader, list(map(str, r.fields))) for _, r in file.records(1, file.size, findings.append)]
    finally:
        file.close()
    return records, {finding.code for finding in findings}


EACH_READER = pytest.mark.parametrize(("lines_of", "read"), [(dump_lines, read_dump), (mrk_lines, read_mrk)])


@EACH_READER
@given(titles=TITLES, end=LINE_ENDS, ends_its_last_line=st.booleans(), padding=PADDINGS)
def test_line_ends_and_padding_change_nothing(lines_of, read, titles, end, ends_its_last_line, padding):
    lines = lines_of(titles)
    records, _ = read("\n".join(lines).encode())
    assert len(records) == len(titles)
    assert read((end.join(lines) + (end if ends_its_last_line else "")).encode() + padding) == (records, set())


@EACH_READER
@given(titles=TITLES, data=st.data())
def test_a_line_that_lost_its_first_sign_is_mended(lines_of, read, titles, data):
    lines = lines_of(titles)
    records, _ = read("\n".join(lines).encode())
    at = data.draw(st.sampled_from([at for at, line in enumerate(lines) if line]))
    lines[at] = lines[at][1:]
    assert read("\n".join(lines).encode()) == (records, {"line-mended"})


@EACH_READER
@pytest.mark.parametrize("start", ["", "?", "-", "\x1b[32m"])
def test_a_line_with_a_worse_start_is_never_glued_to_the_one_above(lines_of, read, start):
    lines = lines_of(["Sol"])
    lines[-1] = start + (lines[-1] if len(start) > 1 else lines[-1][2:])
    records, codes = read("\n".join(lines).encode())
    assert (records, codes) == (read("\n".join(lines[:-1]).encode())[0], {"stray-text"})


@given(st.lists(st.lists(st.from_regex(r"[a-z][A-Za-zñ ]{0,9}", fullmatch=True), min_size=1), min_size=1, max_size=4))
def test_the_standard_subfield_mark_is_a_caret(fields):
    fields = [(245, "10" + "".join(f"^{part}" for part in parts)) for parts in fields]
    marked = [(tag, text.replace("^", "\x1f")) for tag, text in fields]
    Path("given.id").write_text("!ID 1\n" + "".join(f"!v{tag}!{text}\n" for tag, text in marked), "utf-8")
    for path in ("given.id", make_database(marked, encoding="utf-8")):
        with open_database(path, "utf-8") as database:
            assert database[1].fields == next(database.extracts(1, 1, {245})).fields == fields


def test_that_byte_in_the_middle_of_a_text_is_no_mark():
    with open_database(make_database([(24, "^tLa gran\x1faldea")])) as database:
        assert database[1][24]["t"] == "La gran\x1faldea"


def test_signs_of_windows_that_became_controls_are_put_back():
    made = from_mrk(f"{LEADER}\n=020  \\\\$c12,00 \x80\n=245  00$aEl \x93Sur\x94 : 1810\x961820\n=500  \\\\$aK\x94ln")
    assert made["020"] + made["245"] + made["500"] == ["##$c12,00 €", "00$aEl “Sur” : 1810\u20131820", "##$aK\ufffdln"]


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (b'<?xml version="1.0"?>\n<DATABASE_LIB>\n<RECORD>\n<Mfn>1</Mfn></RECORD></DATABASE_LIB>', "WinISIS"),
        (b"\0\x01\0\0Standard Jet DB\0" + bytes(600), "Access"),
        (b"\x03\x60\x01\x02" + bytes(28) + b"TITULO\0\0\0\0\0C" + bytes(600), "dBase"),
    ],
)
def test_another_programs_file_is_named(content, named):
    with pytest.raises(IsisError, match=named):
        read_dump(content)
