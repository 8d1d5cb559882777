"""Reading MarcEdit text. pymarc's reader leaves its backslashes and mnemonics undone."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from html.entities import html5

from formats.data import tables
from formats.marc.record import MarcField, MarcRecord
from formats.marcfiles.charsets import MARC8, NUMERIC_REFERENCE, charset_of_record, decode
from isis.encoding import accented_words, is_utf8
from isis.messages import Finding, Report

_FIELD = re.compile(r"\s*=(\w{3})(?:[ \xa0]{1,2}|\t|$)(.*)", re.ASCII | re.DOTALL)
# A field with something before it, such as the ">" of a quoted message. It does not continue the line above.
_BURIED_FIELD = re.compile(r"(?:=\d{3}  |^\S{0,3}\d  |^\W?\d{3} (?=\S\S\$[a-z]))[\d\\ #]{2}\$|^\W(?:LDR|00\d)  \S")
_LOST_ITS_SIGN = re.compile(r"\d{3}  [\d\\ #]{2}\$[a-z\d]|00\d  \S|LDR  [\d\\ ]{5}[a-z]", re.ASCII)
_CONTROL_LINE = re.compile(r"\s*=?(?:LDR|00\d)", re.IGNORECASE)
_MNEMONIC = re.compile(r"\{(\w{2,12})\}|" + NUMERIC_REFERENCE.pattern, re.ASCII)
_MARK_BEFORE_LETTER = re.compile("\0([\u0300-\u036f\ufe20-\ufe23\0]+)(.?)", re.DOTALL)
# From an escape of MARC-8 to the one that returns to Latin.
_OTHER_SCRIPT = re.compile(r"\x1b(?:[(,][NQS234]|\$,?1|[gbp])[ -~]*(?:\x1b(?:[(,]B|s))?")
_BLANKS = str.maketrans("\\#\xa0", "   ")
_LEADER_TAGS = ("LDR", "000")
_SAYS_UNICODE = re.compile(rb"(?im)^\s*=(?:LDR|000)\s{1,2}\S.{8}a")
_FIXED_LENGTHS = {"006": 18, "008": 40}


def declared_charset(record: bytes) -> str:
    return "utf-8" if _SAYS_UNICODE.search(record) else MARC8


def words_of(record: bytes) -> Counter[bytes]:
    return Counter(accented_words(record.replace(b"$", b"\x1f")))


def charset_of(record: bytes, usual: str) -> str:
    """``usual`` is that of the file's records that are not UTF-8."""
    return "utf-8" if is_utf8(record) else charset_of_record(words_of(record), declared_charset(record), usual)


def split_records(lines: Iterable[str]) -> Iterator[list[str]]:
    """The lines of each record. A leader opens one even if the blank line before it is missing."""
    record: list[str] = []
    had_leader = False
    blanks = spacing = 0  # the empty lines just passed, and those that part the fields if line ends were doubled
    for line in lines:
        line = line.rstrip("\r\n\x1a").removeprefix("\ufeff")
        if line.startswith("#"):
            continue
        if not line.strip():
            blanks += 1
            continue
        is_leader = line.lstrip()[:4].upper() in ("=LDR", "=000") or line.startswith("LDR  ")
        # A leader or a control field is no record by itself.
        if blanks and len(record) == 1 and not is_leader and _CONTROL_LINE.match(record[0]):
            spacing = blanks
        if record and (blanks > spacing or (is_leader and had_leader)):
            yield record
            record, had_leader, spacing = [], False, 0
        record.append(line)
        had_leader, blanks = had_leader or is_leader, 0
    if record:
        yield record


def parse_record(lines: list[str], number: int, report: Report) -> MarcRecord | None:
    """None if no line of it is a field."""
    contents: list[list[str]] = []
    for line in lines:
        if found := _FIELD.fullmatch(line):
            contents.append([found[1].upper() if found[1].lower() == "ldr" else found[1], found[2]])
        elif _LOST_ITS_SIGN.match(line):
            contents.append([line[:3], line[5:]])
            report(Finding("line-mended", number, line[:3]))
        elif contents and not line.startswith("=") and not _BURIED_FIELD.search(line):
            contents[-1].append(line)
        else:
            report(Finding("stray-text", number, value=line))
    leader = next(("".join(parts) for tag, *parts in contents if tag in _LEADER_TAGS), None)
    if len(lines) > 1 and all(line.endswith((" ", "\t")) for line in lines):
        # An editor or a report has padded every line, so no last blank is a value's own.
        contents = [[tag, "".join(parts).rstrip(" \t")] if tag > "009" else [tag, *parts] for tag, *parts in contents]
    fields = [_field(tag, "".join(parts), number, report) for tag, *parts in contents if tag not in _LEADER_TAGS]
    if not fields:
        return None
    return MarcRecord((leader or "").replace("\\", " ").replace("\xa0", " "), fields)


def _field(tag: str, text: str, number: int, report: Report) -> MarcField:
    def decoded(value: str) -> str:
        return _decode(value, tag, number, report) if "{" in value or "&#" in value or "\x1b" in value else value

    if tag < "010" or (not tag.isdigit() and "$" not in text):
        # A blank that belongs to the data is written as a backslash, though not by everyone in fixed fields.
        kept = len(text) if tag > "009" else _FIXED_LENGTHS.get(tag, 0)
        text = text[:kept].replace("\t", " ") + text[kept:].rstrip(" \t")
        return MarcField(tag, data=decoded(text.replace("\\", " ")))
    indicators, *marked = text.split("$")
    subfields = [(part[0], decoded(part[1:])) for part in marked if part]
    if len(indicators.rstrip()) > 2:
        # Text with no subfield code, after the indicators or instead of them.
        has_indicators = re.match(r"[\d\\ #]{2}", indicators) and not indicators[:3].isdigit()
        subfields.insert(0, ("a", decoded(indicators[2:] if has_indicators else indicators)))
        indicators = indicators[:2] if has_indicators else "  "
        report(Finding("field-repaired", number, tag, text))
    elif len(indicators) < 2:
        report(Finding("field-repaired", number, tag, text))
    return MarcField(tag, indicators.translate(_BLANKS).ljust(2)[:2], subfields)


def _decode(text: str, tag: str, number: int, report: Report) -> str:
    def meaning(found: re.Match[str]) -> str:
        if found[2]:
            return chr(int(found[2], 16))
        name = found[1]
        character = tables.load("mnemonics").get(name) or _marc8(name) or html5.get(f"{name};")
        if character is None:
            report(Finding("unknown-mnemonic", number, tag, found[0]))
            return found[0]
        return "\0" + character if unicodedata.combining(character[0]) else character

    marked = _MNEMONIC.sub(meaning, text)
    text = _MARK_BEFORE_LETTER.sub(lambda found: found[2] + found[1].replace("\0", ""), marked)
    return _OTHER_SCRIPT.sub(lambda found: decode(found[0].encode(), MARC8)[0], text) if "\x1b" in text else text


def _marc8(name: str) -> str | None:
    """Two hex digits stand for a byte of MARC-8."""
    from pymarc.marc8_mapping import CODESETS

    if not re.fullmatch("[0-9A-Fa-f]{2}", name):
        return None
    byte = int(name, 16)
    return chr(byte) if byte < 128 else chr(CODESETS[0x45][byte][0]) if byte in CODESETS[0x45] else None
