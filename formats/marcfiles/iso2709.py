"""Reading ISO 2709 as it really comes. pymarc stops at a newline between records, or at the first wrong length."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import BinaryIO

from formats.marc.record import MarcField, MarcRecord
from formats.marcfiles import charsets
from isis.encoding import accented_words, is_utf8
from isis.exports.iso import is_ccf
from isis.messages import Finding, Report

MAX_RECORD_BYTES = 4 * 2**20
_BETWEEN_RECORDS = re.compile(rb"(?:[\s\0\x1a]|\xef\xbb\xbf)*")
_LEADER = re.compile(rb"(?=\d{5}[ -~]{7}\d{5}[ -~]{3}45)")
_MARC8_ESCAPE = re.compile(rb"\x1b(?:[(,][BNQS234]|\$,?1)")
_SUBFIELD_MARK = re.compile(rb"\x1f[ -~]")
_DIRECTORY = re.compile(rb"(?:[0-9A-Za-z ]{3}\d{9})+")
_DIGITS_OF_LENGTH = 5
RawFields = list[tuple[bytes, bytes]]


def looks_like_marc(head: bytes) -> bool:
    """Indicators and subfield marks tell MARC from an ISIS export, which has ``^``, or the marks alone."""
    if is_ccf(head):
        return False
    with_indicators = len(re.findall(rb"\x1e[^\x1e\x1f]{2}\x1f", head))
    return re.search(rb"\d{9}\x1e", head) is not None and with_indicators > head.count(b"\x1e\x1f")


def our_records(file: BinaryIO) -> Iterator[bytes]:
    """Of a file that we wrote, whose lengths can be trusted. `split_records` takes five times as long."""
    while length := file.read(_DIGITS_OF_LENGTH):
        yield length + file.read(int(length) - _DIGITS_OF_LENGTH)


def cut_fields(whole: bytes) -> tuple[RawFields, bool] | None:
    """(tag, content) of each field, and whether the directory's lengths were right. None if it is beyond reading."""
    base = whole.find(b"\x1e", 24) + 1
    if not base or not _DIRECTORY.fullmatch(whole, 24, base - 1):
        return None
    entries = [
        (whole[at : at + 3], base + int(whole[at + 7 : at + 12]), int(whole[at + 3 : at + 7]))
        for at in range(24, base - 1, 12)
    ]
    fields = [(tag, whole[start : start + size]) for tag, start, size in entries]
    parts = whole[base:].removesuffix(b"\x1e").split(b"\x1e")
    if len(parts) != len(entries) or not whole.endswith(b"\x1e"):
        return None
    if all(
        size and content.find(b"\x1e") == size - 1 for (_, content), (_, _, size) in zip(fields, entries, strict=True)
    ):
        return [(tag, content[:-1]) for tag, content in fields], True
    # Recoding a file with a text tool leaves its lengths wrong, but not its terminators.
    starts = sorted(range(len(entries)), key=lambda place: entries[place][1])
    by_place = dict(zip(starts, parts, strict=True))
    return [(tag, by_place[place]) for place, (tag, _, _) in enumerate(entries)], False


def split_records(file: BinaryIO) -> Iterator[tuple[int, bytes | None]]:
    """The offset and bytes of each record, less its terminator; None for one that cannot be read."""
    offset, rest = file.tell(), b""
    while True:
        chunk = file.read(2**20)
        *wholes, rest = (rest + chunk).split(b"\x1d")
        if not chunk or len(rest) > MAX_RECORD_BYTES:
            wholes, rest = [*wholes, rest.rstrip(b"\r\n \x1a\0")], b""
        for whole in wholes:
            gap = _BETWEEN_RECORDS.match(whole)
            if gap and gap.end() < len(whole):
                yield from _salvage(offset + gap.end(), whole[gap.end() :])
            offset += len(whole) + 1
        if not chunk:
            return


def _salvage(offset: int, whole: bytes) -> Iterator[tuple[int, bytes | None]]:
    for candidate in (whole, whole.replace(b"\r\n", b"").replace(b"\n", b"")):
        if cut_fields(candidate):
            yield offset, candidate
            return
    # A record that lost its end has the next one joined to it.
    inner = [found.start() for found in _LEADER.finditer(whole, 1) if _opens_record(whole, found.start())]
    for start, end in pairwise([0, *inner, len(whole)]):
        candidate = whole[start:end].rstrip(b"\r\n")
        yield offset + start, candidate if cut_fields(candidate) else None


def _opens_record(data: bytes, start: int) -> bool:
    """Digits in a directory can look like a leader; a real one says where its own directory ends."""
    end = start + int(data[start + 12 : start + 17]) - 1
    return data[end : end + 1] == b"\x1e" and _DIRECTORY.fullmatch(data, start + 24, end) is not None


def declared_charset(whole: bytes, fields: RawFields) -> str:
    if not any(tag == b"200" for tag, _ in fields) or any(tag == b"245" for tag, _ in fields):
        return "utf-8" if whole[9:10] == b"a" else charsets.MARC8
    coded = next((content[4:] for tag, content in fields if tag == b"100"), b"")
    return "utf-8" if coded[26:28] == b"50" else charsets.ISO5426


def words_of(whole: bytes) -> Counter[bytes]:
    """Those with a high byte, without the subfield code that they may follow."""
    return Counter(accented_words(_SUBFIELD_MARK.sub(b" ", whole)))


def needs_legacy_charset(whole: bytes) -> bool:
    if whole.isascii():
        return b"\x1b" in whole and (whole[9:10] != b"a" or _MARC8_ESCAPE.search(whole) is not None)
    return not is_utf8(whole)


def parse_record(whole: bytes, number: int, report: Report, legacy: str, *, forced: bool) -> MarcRecord | None:
    cut = cut_fields(whole)
    if cut is None:
        return None
    raw, lengths_hold = cut
    if not lengths_hold:
        report(Finding("lengths-repaired", number))
    declared = declared_charset(whole, raw)
    if forced:
        charset = legacy
    elif needs_legacy_charset(whole):
        charset = charsets.MARC8 if whole.isascii() else charsets.charset_of_record(words_of(whole), declared, legacy)
    else:
        charset = charsets.MARC8 if declared == charsets.MARC8 and whole.isascii() and b"&#x" in whole else "utf-8"
    if charset != declared and not whole.isascii() and not forced:
        report(Finding("charset-misdeclared", number, details={"declared": declared, "actual": charset}))

    def text(tag: str, data: bytes) -> str:
        decoded, stray = charsets.decode(data, charset)
        if stray is not None:
            report(Finding("stray-byte", number, tag, decoded, {"byte": f"{stray:02X}", "encoding": charset}))
        return decoded

    fields = []
    for raw_tag, content in raw:
        tag = raw_tag.decode().replace(" ", "0")
        lead, *marked = content.split(b"\x1f")
        if tag < "010" or (not marked and not tag.isdigit()):
            fields.append(MarcField(tag, data=text(tag, content)))
            continue
        subfields = [
            (chr(part[0]), text(tag, part[1:])) if part[0] < 128 else ("a", text(tag, part)) for part in marked if part
        ]
        if len(lead) > 2:
            subfields.insert(0, ("a", text(tag, lead[2:])))
        if len(lead) != 2 or any(part[:1] > b"~" for part in marked):
            report(Finding("field-repaired", number, tag, text(tag, content).replace("\x1f", "$")))
        fields.append(MarcField(tag, lead[:2].decode("latin-1").ljust(2), subfields))
    return MarcRecord(whole[:24].decode("latin-1"), fields)
