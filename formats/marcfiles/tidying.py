"""What a MARC record needs, however it was read, before it can be written again: a sound shape, and its true text."""

from __future__ import annotations

import re

from formats.marc.record import MarcField, MarcRecord, kept_field
from formats.text.repairs import mending_code, undo_double_encoding
from isis.encoding import likelihood
from isis.messages import Finding, Report

BOOK_LEADER = "00000nam a2200000 a 4500"
_TAG = re.compile("[0-9A-Za-z]{3}")
_CODE = re.compile("[!-~]")
_NOT_AN_INDICATOR = re.compile("[^ -~]")
# Windows' €, ellipsis, quotes and dashes become these controls when its text is taken for Latin-1.
_WINDOWS_SIGN = re.compile("[\x80\x85\x91-\x97]")


def tidy(record: MarcRecord, number: int, report: Report, *, mends_text: bool = True) -> None:
    leader = record.leader
    if not re.fullmatch("[ -~]{23,24}", leader.rstrip().ljust(23) if len(leader) > 22 else leader):
        report(Finding("leader-repaired", number, "LDR", leader))
        leader = (
            BOOK_LEADER[:5] + leader[5:8] + BOOK_LEADER[8:] if re.match("[ -~]{5}[a-z]{3}", leader) else BOOK_LEADER
        )
    record.leader = leader.ljust(24)[:24]
    for place, field in enumerate(record.fields):
        if not _is_well_formed(field):
            report(Finding("field-repaired", number, field.tag, str(field)))
            record.fields[place] = _repaired(field)
            record.fields[place].pieces, field = field.pieces, record.fields[place]
        for at, (code, text) in enumerate(field.subfields) if mends_text else ():
            if text.isascii():
                continue
            if (meant := undo_double_encoding(text)) != text:
                report(Finding(mending_code(meant), number, field.tag, text, {"reading": meant}))
                field.subfields[at] = (code, meant)
            elif not text.isprintable() and (meant := _WINDOWS_SIGN.sub(_as_in_windows, text)) != text:
                report(Finding("mixed-encoding", number, field.tag, text, {"reading": meant}))
                field.subfields[at] = (code, meant)


def _as_in_windows(control: re.Match[str]) -> str:
    """The sign, if it suits its place better than the letter that DOS has for the same byte."""
    text, at, byte = control.string, control.start(), control[0].encode("latin-1")
    windows, dos = (
        likelihood(text[max(0, at - 2) : at] + byte.decode(page) + text[at + 1 : at + 2])
        for page in ("cp1252", "cp850")
    )
    return byte.decode("cp1252") if windows > max(0, dos) else control[0]


def _is_well_formed(field: MarcField) -> bool:
    if not _TAG.fullmatch(field.tag) or _NOT_AN_INDICATOR.search(field.indicators):
        return False
    if field.tag.isdigit() and (field.tag < "010") == bool(field.indicators):
        return False
    return all(_CODE.fullmatch(code) for code, _ in field.subfields)


def _repaired(field: MarcField) -> MarcField:
    if not _TAG.fullmatch(field.tag):
        return kept_field(f"{field.tag} {field}", "")
    if field.tag < "010":
        return MarcField(field.tag, data=field.data or " ".join(text for _, text in field.subfields))
    subfields = [(code, text) if _CODE.fullmatch(code) else ("a", code + text) for code, text in field.subfields]
    return MarcField(field.tag, _NOT_AN_INDICATOR.sub(" ", field.indicators or "  "), subfields or [("a", field.data)])
