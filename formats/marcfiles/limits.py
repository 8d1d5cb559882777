"""Making a record fit to be written: no control characters, NFC, and no field too long for ISO 2709."""

from __future__ import annotations

import re
import unicodedata

from formats.marc.dialect import Dialect
from formats.marc.record import HOLDINGS_TAGS, KEEPING_TAGS, MarcField, MarcRecord
from isis.encoding import is_made_of
from isis.exports.iso import MAX_FIELD
from isis.messages import Finding, Report

# U+0098 and U+009C stay: they mark the text that a title does not sort by.
_CONTROL = re.compile("[\x00-\x1f\x7f-\x97\x99-\x9b\x9d-\x9f\ud800-\udfff\ufffe\uffff\u2028\u2029]")
_PRINTABLE_LATIN_1 = bytes([*range(32, 127), *range(160, 256)])
_SURELY_SHORT = MAX_FIELD // 5


class DoesNotFitError(Exception):
    """A record that an output format cannot hold."""

    def __init__(self, tag: str, size: int, limit: int) -> None:
        super().__init__(tag, size, limit)
        self.tag, self.size, self.limit = tag, size, limit


def make_fit(record: MarcRecord, dialect: Dialect, mfn: int, report: Report, *, limits_fields: bool) -> MarcRecord:
    texts = []
    for field in record.fields:
        if field.data:
            texts.append(field.data)
        for _, text in field.subfields:
            texts.append(text)
    whole = "".join(texts)
    # Printable Latin-1, which most records are, is NFC already.
    if not is_made_of(whole, _PRINTABLE_LATIN_1):
        _clean(record, mfn, report)
    return _split_long_fields(record, dialect, mfn, report) if limits_fields and len(whole) > _SURELY_SHORT else record


def _clean(record: MarcRecord, mfn: int, report: Report) -> None:
    """Replace what would break the file or its readers, and say so."""
    for field in record.fields:
        if _CONTROL.search(str(field)):
            report(Finding("control-character", mfn, field.tag, _CONTROL.sub("\ufffd", str(field))))
        field.data = _clean_text(field.data)
        field.subfields = [(code, _clean_text(text)) for code, text in field.subfields]


def _clean_text(text: str) -> str:
    # A stray byte stood for a letter, so its place stays visible.
    return unicodedata.normalize("NFC", _CONTROL.sub(lambda found: "\ufffd" if found[0] > "~" else " ", text))


def field_size(field: MarcField) -> int:
    return (
        len(field.indicators)
        + len(field.data.encode())
        + sum(2 + len(text.encode()) for _, text in field.subfields)
        + 1
    )


def _split_long_fields(record: MarcRecord, dialect: Dialect, mfn: int, report: Report) -> MarcRecord:
    """A note too long for one field goes on in further ones of the same tag."""
    fields = []
    for field in record.fields:
        is_note = field.tag[0] == dialect.notes or field.tag in KEEPING_TAGS + HOLDINGS_TAGS
        if is_note and field_size(field) > MAX_FIELD:
            parts = _split(field)
            report(Finding("note-split", mfn, field.tag, details={"count": len(parts)}))
            fields += parts
        else:
            fields.append(field)
    return MarcRecord(record.leader, fields)


def _split(field: MarcField) -> list[MarcField]:
    # Subfields with a digit for a code, such as the source in $2, are repeated in every part.
    common = [(code, text) for code, text in field.subfields if code.isdigit() and len(text) < 50][:9]
    room = MAX_FIELD - field_size(MarcField(field.tag, field.indicators, common)) - 2
    parts = [MarcField(field.tag, field.indicators)]
    for code, text in (subfield for subfield in field.subfields if subfield not in common):
        while text:
            head = text[:room].encode()[:room].decode(errors="ignore")
            if len(head) < len(text) and " " in head[1:]:
                head = head[: head.rindex(" ")]
            if parts[-1].subfields and field_size(parts[-1]) + len(head.encode()) > room:
                parts.append(MarcField(field.tag, field.indicators))
            parts[-1].subfields.append((code, head))
            text = text[len(head) :].removeprefix(" ")
    for part in parts:
        part.subfields += common
        part.pieces = field.pieces
    return parts
