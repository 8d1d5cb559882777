"""The ``.id`` text dump of CISIS's i2id and id2i."""

from __future__ import annotations

import re
from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO

from isis.files import open_text, without_dos_end, without_padding
from isis.master.blocks import MAX_RECORD_BYTES
from isis.master.layout import MAX_TAG
from isis.messages import Finding, IsisError, Message, Report
from isis.noise import holds_noise
from isis.record import RawRecord
from isis.source import MAX_MFN, Source, Stored, cut_fields, pack_fields

# In the middle of a line too, where joining a dump that lacks its last line end puts it.
_OPENING = re.compile(
    rb"(?i)(?:^|(?<=[\r\n])|(?=!ID \d{6}))(?:\xef\xbb\xbf|[ \t\x1a]){0,200}"
    rb"(?:!|(?=ID \d{6,10}[ \t]*[\r\n]+!v\d))"  # a line that lost its first sign
    rb"ID[ \t]*(\d{1,10})(?:[ \t]+\[[A-Z]+\])?[ \t]*(?=[\r\n\x1a]|\Z)"
)
_FIELD = re.compile(rb"[ \t]*![vV](\d{1,10})!")
_FIELD_MARK = re.compile(rb"![vV]\d{1,10}!")
_FIELD_WITHOUT_SIGN = re.compile(rb"[ \t]*[vV](\d{3,5})!")
# What is left of a field's or a record's mark. Such a line does not continue the one above.
_BROKEN_MARK = re.compile(
    rb"(?i)!(?:ID\b|v\d)|.{1,12}!v\d{3}!|\S{0,2}[!v]\d{2,5}!|\W?\d{3,5}!\^|\S{0,2}[!ID] ?0\d{5,6}\s*\Z"
)
_CHUNK = 2**20


def looks_like_id(head: bytes) -> bool:
    found = _OPENING.search(head)
    return bool(found and (not head[: found.start()].strip() or _FIELD_MARK.search(head, found.end())))


class IdFile(Source):
    kind = "id"
    layout_name = "id"

    def __init__(self, path: Path, *, as_written: bool = False) -> None:
        """With ``as_written``, records keep the file's order and numbers, for the method of that name."""
        super().__init__(path)
        self._mfns, self._starts, self._ends = array("q"), array("q"), array("q")
        self._index()
        self.last_mfn = len(self._mfns)
        self.evidence.append(Message("its records open with !ID lines"))
        if as_written:
            return
        self._mfns = array("q", [max(mfn, 1) for mfn in self._mfns])
        if any(one >= other for one, other in pairwise(self._mfns)):
            self._sort()
        self.last_mfn = self._mfns[-1] if self._mfns else 0

    def _open(self) -> BinaryIO:
        file, is_unicode = open_text(self.path)
        if is_unicode:
            self.declared_encoding = "utf-8"
        return file

    def _index(self) -> None:
        origin = self.file.tell()
        while chunk := self.file.read(_CHUNK):
            if len(chunk) == _CHUNK and (whole_lines := max(chunk.rfind(b"\n"), chunk.rfind(b"\r")) + 1):
                chunk = chunk[:whole_lines]
                self.file.seek(origin + whole_lines)
            for found in _OPENING.finditer(chunk):
                if self._starts:
                    self._ends.append(origin + found.start())
                elif preamble := chunk[: found.start()].strip():
                    self.findings.append(_stray(0, preamble))
                self._mfns.append(min(int(found[1]), MAX_MFN // 2))
                self._starts.append(origin + found.end())
                if b"!" not in found[0]:
                    self.findings.append(Finding("line-mended", self._mfns[-1], severity="warning"))
            origin += len(chunk)
        self._ends.append(origin)

    def _sort(self) -> None:
        """Dumps get pasted together. The later record of a repeated MFN gets a new one, where id2i would lose one."""
        seen: set[int] = set()
        spare = max(self._mfns)
        for place, mfn in enumerate(self._mfns):
            if mfn in seen:
                self._mfns[place] = spare = spare + 1
                self.findings.append(Finding("repeated-mfn", spare, details={"old": mfn}, severity="warning"))
            seen.add(mfn)
        order = sorted(range(len(self._mfns)), key=self._mfns.__getitem__)
        self._mfns, self._starts, self._ends = (
            array("q", [column[place] for place in order]) for column in (self._mfns, self._starts, self._ends)
        )

    def spans(self, size: int) -> list[tuple[int, int]]:
        firsts = self._mfns[::size]
        return [(first, following - 1) for first, following in pairwise([*firsts, self.last_mfn + 1])]

    def stored(self, first: int, last: int, report: Report) -> Iterator[Stored]:
        return self._stored(range(bisect_left(self._mfns, first), bisect_right(self._mfns, last)), report)

    def as_written(self, report: Report) -> Iterator[RawRecord]:
        for mfn, _, directory, data in self._stored(range(len(self._mfns)), report):
            yield RawRecord(mfn, cut_fields(directory, data))

    def _stored(self, places: range, report: Report) -> Iterator[Stored]:
        for place in places:
            mfn, start, size = self._mfns[place], self._starts[place], self._ends[place] - self._starts[place]
            self.file.seek(start)
            if size > MAX_RECORD_BYTES or holds_noise(text := without_padding(self.file.read(size))):
                report(Finding("damaged-record", mfn, details={"offset": start}))
            else:
                yield mfn, False, *pack_fields(_parse_fields(without_dos_end(text), mfn, report))


def _stray(mfn: int, text: bytes) -> Finding:
    return Finding("stray-text", mfn, value=text[:200].decode("utf-8", "backslashreplace"))


def _parse_fields(text: bytes, mfn: int, report: Report) -> list[tuple[int, bytes]]:
    fields: list[tuple[int, list[bytes]]] = []
    for line in text.splitlines():
        if (found := _FIELD.match(line)) and int(found[1]) <= MAX_TAG:
            fields.append((int(found[1]), [line[found.end() :]]))
        elif (found := _FIELD_WITHOUT_SIGN.match(line)) and int(found[1]) <= MAX_TAG:
            fields.append((int(found[1]), [line[found.end() :]]))
            report(Finding("line-mended", mfn, str(int(found[1])), severity="warning"))
        elif line.strip(b" \t\x1a"):
            if not fields or _BROKEN_MARK.match(line):
                report(_stray(mfn, line))
            else:
                fields[-1][1].append(line)
    return [(tag, b"".join(lines)) for tag, lines in fields]


def encode_id(record: RawRecord, report: Report | None = None, *, as_stored: bool = False) -> bytes:
    """One record as i2id writes it. A line break has no form here: it becomes a blank, unless ``as_stored``."""
    lines = [b"!ID %07d\n" % record.mfn]
    for tag, value in record.fields:
        if not as_stored and (b"\n" in value or b"\r" in value):
            if report is None:
                raise IsisError(
                    "MFN {mfn}: an .id file cannot hold the line break in field {tag}.", mfn=record.mfn, tag=tag
                )
            report(Finding("line-break", record.mfn, str(tag), severity="warning"))
            value = b" ".join(value.splitlines())
        lines.append(b"!v%03d!%b\n" % (tag, value))
    return b"".join(lines)
