"""The output formats. Each turns one record into bytes, so that any process can do it."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from formats.marc.record import MarcField, MarcRecord
from formats.marcfiles.in_isis import to_isis
from formats.marcfiles.limits import DoesNotFitError
from formats.marcfiles.spreadsheet import encode_row
from isis.exports.iso import MAX_FIELD, MAX_RECORD
from isis.master.writer import encode_body, native_layout
from isis.record import RawRecord

if TYPE_CHECKING:
    import pymarc

_MRK_ESCAPES = str.maketrans({"$": "{dollar}", "\\": "{bsol}", "{": "{lcub}", "}": "{rcub}"})


def to_pymarc(record: MarcRecord) -> pymarc.Record:
    import pymarc

    fields = [
        pymarc.Field(field.tag, pymarc.Indicators(*field.indicators), [pymarc.Subfield(*s) for s in field.subfields])
        if field.indicators
        else _control_field(field)
        for field in record.fields
    ]
    # These options, and a leader assigned afterwards, stop pymarc from forcing MARC 21's values on UNIMARC.
    made = pymarc.Record(to_unicode=False, force_utf8=True)
    made.leader, made.fields = pymarc.Leader(record.leader), fields
    return made


def _control_field(field: MarcField) -> pymarc.Field:
    import pymarc

    made = pymarc.Field("001", data=field.data)
    made.tag = field.tag  # pymarc would drop the data of a local control field such as FMT
    return made


@cache
def _padded(width: int) -> list[str]:
    """Formatting the directory's numbers each time would take as long as all the rest."""
    return [str(number).zfill(width) for number in range(MAX_FIELD + 1)]


def encode_iso2709(record: MarcRecord) -> bytes:
    """As pymarc writes it, but three times as fast, and refusing what is too long, which pymarc corrupts."""
    body: list[bytes] = [b""]  # the first is for leader and directory
    directory: list[str] = []
    end, sizes, starts = 0, _padded(4), _padded(5)
    for field in record.fields:
        text = field.indicators + field.data
        for code, value in field.subfields:
            text = f"{text}\x1f{code}{value}"
        data = text.encode()
        size = len(data) + 1
        if size > MAX_FIELD:
            raise DoesNotFitError(field.tag, size, MAX_FIELD)
        body.append(data)
        directory += field.tag, sizes[size], starts[end] if end <= MAX_FIELD else str(end)
        end += size
    base = 25 + 12 * len(record.fields)
    if base + end + 1 > MAX_RECORD:
        raise DoesNotFitError("", base + end + 1, MAX_RECORD)
    leader = f"{str(base + end + 1).zfill(5)}{record.leader[5:12]}{str(base).zfill(5)}{record.leader[17:]}"
    body[0] = (leader + "".join(directory)).encode()
    body.append(b"\x1d")
    return b"\x1e".join(body)


def encode_mrk(record: MarcRecord) -> bytes:
    lines = [f"=LDR  {record.leader}"]
    for field in record.fields:
        fixed = (field.indicators or field.data).translate(_MRK_ESCAPES).replace(" ", "\\")
        subfields = "".join([f"${code}{text.translate(_MRK_ESCAPES)}" for code, text in field.subfields])
        lines.append(f"={field.tag}  {fixed}{subfields}")
    return "\r\n".join([*lines, "\r\n"]).encode()


def encode_marcxml(record: MarcRecord) -> bytes:
    import pymarc

    return bytes(pymarc.record_to_xml(to_pymarc(record))) + b"\n"


def encode_json(record: MarcRecord) -> bytes:
    return json.dumps(to_pymarc(record).as_dict(), ensure_ascii=False).encode()


def encode_isis(record: MarcRecord) -> bytes:
    """The number of fields in two bytes, then the record as a master file holds it after its leader."""
    fields = [(tag, text.encode()) for tag, text in to_isis(record)]
    layout = native_layout()
    size = 24 + sum(6 + len(value) for _, value in fields)
    if size > layout.max_record:
        raise DoesNotFitError("", size, layout.max_record)
    count, body = encode_body(RawRecord(1, fields), layout)
    return count.to_bytes(2) + body


class OutputFormat(NamedTuple):
    encode: Callable[[MarcRecord], bytes]
    # MarcEdit text is compiled to ISO 2709 sooner or later, so it keeps to the same length of field.
    limits_fields: bool = False
    opening: bytes = b""
    separator: bytes = b""
    closing: bytes = b""
    is_imported: bool = False  # a library system reads it


OUTPUT_FORMATS = {
    ".mrc": OutputFormat(encode_iso2709, limits_fields=True, is_imported=True),
    ".mrk": OutputFormat(encode_mrk, limits_fields=True, is_imported=True),
    ".xml": OutputFormat(
        encode_marcxml,
        is_imported=True,
        opening=b'<?xml version="1.0" encoding="UTF-8"?>\n<collection xmlns="http://www.loc.gov/MARC21/slim">\n',
        closing=b"</collection>\n",
    ),
    ".csv": OutputFormat(encode_row),
    ".mst": OutputFormat(encode_isis),
    ".json": OutputFormat(encode_json, opening=b"[\n", separator=b",\n", closing=b"\n]\n"),
}
