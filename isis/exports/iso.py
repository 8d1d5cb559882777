"""ISO 2709 as ISIS exports it: ``#`` or standard separators, in lines of fixed width or none."""

from __future__ import annotations

import re
from array import array
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

from isis.exports.recoded_iso import PLACEHOLDER, refilled, skeletons
from isis.files import open_text
from isis.messages import Finding, IsisError, Message, Report
from isis.noise import holds_noise
from isis.record import RawRecord
from isis.source import Source, Stored

LINE_WIDTH = 80
PLAIN_LEADER = b"000000000000000000004500"
MAX_FIELD = 9999
MAX_RECORD = 99999
_LEADER = re.compile(rb"\d{5}[ -~]{7}\d{5}[ -~]{7}(?:[0-9A-Za-z]{3}\d{9}|[#\x1e])")
_BETWEEN_RECORDS = re.compile(rb"(?:[\s\0\x1a]|\xef\xbb\xbf)*")
_LINE_ENDS = (b"\r\r\n", b"\r\n", b"\n", b"\r")
_LINE_END = re.compile(b"|".join(_LINE_ENDS))
_LINE_END_BYTE = re.compile(rb"[\r\n]")
_FOLDED_TERMINATOR = re.compile(rb"[\r\n]{1,3}[#\x1d]")
_LINE_END_NAMES = {b"\r\n": "crlf", b"\n": "lf", b"\r": "cr"}
_LONGEST = 2 * MAX_RECORD


def looks_like_iso(head: bytes) -> bool:
    """Whether a record starts near the top. The first one may be damaged."""
    starts = [found.start() for found in islice(_LEADER.finditer(head), 200)]
    return any(start <= 4 or _unfold(head, start) for start in starts)


class IsoRecord(NamedTuple):
    """A record without its line breaks, and where it ends in the file."""

    whole: bytes
    end: int
    width: int  # 0 if it was not folded
    was_recoded: bool = False


def is_ccf(whole: bytes) -> bool:
    """A CCF exchange file has indicators, and a segment and an occurrence at the end of each directory entry."""
    return whole[20:23] == b"452" and whole[12:17].isdigit() and (int(whole[12:17]) - 25) % 14 == 0


def _holds_together(whole: bytes, length: int) -> bool:
    base, entry = int(whole[12:17]), 14 if is_ccf(whole) else 12
    if len(whole) != length or not 24 < base < length or (base - 25) % entry:
        return False
    terminator = whole[base - 1]
    try:
        ends = [base + int(whole[at + 3 : at + 7]) + int(whole[at + 7 : at + 12]) for at in range(24, base - 1, entry)]
    except ValueError:
        return False
    return max(ends, default=base) == length - 1 and all(base < end and whole[end - 1] == terminator for end in ends)


def _unfold(data: bytes, start: int) -> IsoRecord | None:
    """The record at ``start``, if some way of reading its lines and its letters gives one that holds together."""
    return _as_written(data, start) or _as_recoded(data, start)


def _as_recoded(data: bytes, start: int) -> IsoRecord | None:
    """Saving an export in another encoding changes the size of its letters, but not the sizes in its directory."""
    text = data[start : start + 4 * int(data[start : start + 5]) + 2 * LINE_WIDTH]
    for skeleton, letters in () if text.isascii() else skeletons(text):
        if record := _as_written(skeleton, 0):
            used = letters[: skeleton.count(PLACEHOLDER, 0, record.end)]
            if whole := refilled(record.whole, used):
                return IsoRecord(whole, start + record.end + len(b"".join(used)) - len(used), record.width, True)
    return None


def _as_written(data: bytes, start: int) -> IsoRecord | None:
    length = int(data[start : start + 5])
    if length < 26:
        return None
    if record := _by_position(data, start, length, LINE_WIDTH):
        return record
    # One byte longer than a line, a folded record differs from a plain one only by where its terminator is.
    is_folded = _FOLDED_TERMINATOR.match(data, start + length - 1)
    if not is_folded and _holds_together(plain := data[start : start + length], length):
        return IsoRecord(plain, start + length, 0)
    first_break = _LINE_END.search(data, start, start + length)
    if first_break is None or first_break.start() - start < 24:
        return None
    first_width = first_break.start() - start
    breaks = _LINE_END_BYTE.finditer(data, start + first_width, start + min(length, first_width + LINE_WIDTH))
    for found in breaks:
        if record := _by_position(data, start, length, found.start() - start):
            return record
    for width in dict.fromkeys((first_width, LINE_WIDTH)):
        if record := _by_lines(data, start, length, width):
            return record
    return None


def _by_position(data: bytes, start: int, length: int, width: int) -> IsoRecord | None:
    """A field may hold line breaks of its own, so only those at the width are folds."""
    for line_end in _LINE_ENDS:
        step = width + len(line_end)
        end = start + length + (length - 1) // width * len(line_end)
        if length > width and all(data.startswith(line_end, at) for at in range(start + width, end, step)):
            whole = b"".join([data[at : min(at + width, end)] for at in range(start, end, step)])
            if whole[-1] in b"#\x1d" and _holds_together(whole, length):
                return IsoRecord(whole, end, width)
    return None


def _by_lines(data: bytes, start: int, length: int, width: int) -> IsoRecord | None:
    """Editors drop or add blanks at the ends of lines, and mix line ends."""
    whole, end = b"", start
    while len(whole) < length and end < len(data):
        found = _LINE_END.search(data, end)
        whole += data[end : found.start() if found else None].rstrip(b" \t").ljust(width)
        end = found.end() if found else len(data)
    is_whole = not whole[length:].strip(b" \x1a") and _holds_together(whole[:length], length)
    return IsoRecord(whole[:length], end, width) if is_whole else None


def split_records(file: BinaryIO) -> Iterator[tuple[int, int, IsoRecord | None]]:
    """(offset, size, record) for each record of a file; None stands for a damaged one."""
    file.seek(0)
    data, origin, at = b"", 0, 0
    damage_start = None
    while True:
        if len(data) - at < _LONGEST:
            origin += at
            data, at = data[at:] + file.read(4 * _LONGEST), 0
        if (gap := _BETWEEN_RECORDS.match(data, at)) and gap.end() > at:
            at = gap.end()
            continue
        starts_record = _LEADER.match(data, at)
        if damage_start is not None and (starts_record or at == len(data)):
            yield damage_start, origin + at - damage_start, None
            damage_start = None
        if at == len(data):
            return
        if starts_record and (record := _unfold(data, at)):
            yield origin + at, record.end - at, record
            at = record.end
            continue
        if damage_start is None:
            damage_start = origin + at
        following = (found.start() for found in _LEADER.finditer(data, at + 1) if found[0][20:22] == b"45")
        at = next((start for start in following if _is_leader(data, start)), max(at + 1, len(data) - 64))


def _is_leader(data: bytes, start: int) -> bool:
    """Digits in a directory can look like a leader; a real one follows the end of a line or of a record."""
    if data[start - 1] in b"#\x1d" or data[start - 2 : start] == b"\0\0":
        return True
    return data[max(0, start - 90) : start].rstrip().endswith((b"#", b"\x1d")) or _unfold(data, start) is not None


class IsoFile(Source):
    """An ISO export. It has no MFNs, so its records are numbered from 1."""

    kind = "iso"

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._offsets, self._sizes = array("q"), array("q")
        self._damaged: set[int] = set()
        longest, recoded = None, 0
        for offset, size, record in split_records(self.file):
            self._offsets.append(offset)
            self._sizes.append(size)
            if record is None:
                self._damaged.add(len(self._offsets))
                continue
            recoded += record.was_recoded
            if longest is None or len(longest.whole) <= LINE_WIDTH:
                longest = record
        if recoded:
            self.findings.append(Finding("export-recoded", details={"count": recoded}, severity="notice"))
        self.last_mfn = len(self._offsets)
        self.layout_name = self._name_layout(longest) if longest else "iso"
        self.evidence.append(Message("its records start with an ISO 2709 leader and directory"))

    def _open(self) -> BinaryIO:
        return open_text(self.path)[0]

    def _name_layout(self, record: IsoRecord) -> str:
        separators = "hash" if record.whole.endswith(b"#") else "standard"
        self.file.seek(0)
        line_end = _LINE_END.search(self.file.read(1024))
        if not record.width or line_end is None:
            return f"iso-{separators}-unwrapped"
        return f"iso-{separators}-{record.width}-{_LINE_END_NAMES.get(line_end[0], 'crlf')}"

    def whole_records(self, first: int, last: int, report: Report) -> Iterator[tuple[int, bytes]]:
        """(number, bytes from leader to terminator) of the sound records in a range."""
        for mfn in range(max(first, 1), min(last, self.last_mfn) + 1):
            self.file.seek(self._offsets[mfn - 1])
            record = None if mfn in self._damaged else _unfold(self.file.read(self._sizes[mfn - 1]), 0)
            if record is None or holds_noise(record.whole):
                report(Finding("damaged-record", mfn, details={"offset": self._offsets[mfn - 1]}))
            else:
                yield mfn, record.whole

    def stored(self, first: int, last: int, report: Report) -> Iterator[Stored]:
        for mfn, whole in self.whole_records(first, last, report):
            # J-ISIS writes the standard's subfield mark for ^, and says that there are no indicators.
            has_marks = whole[10:11] == b"0" or is_ccf(whole)
            yield self.cut(mfn, whole.replace(b"\x1f", b"^") if has_marks else whole, report)

    @staticmethod
    def cut(mfn: int, whole: bytes, report: Report) -> Stored:
        base = int(whole[12:17])
        directory: list[int] = []
        has_indicators = is_ccf(whole)
        for at in range(24, base - 1, 14 if has_indicators else 12):
            tag, start, size = whole[at : at + 3], int(whole[at + 7 : at + 12]), int(whole[at + 3 : at + 7]) - 1
            if has_indicators and whole[base + start + 2 : base + start + 3] == b"^" and size > 2:
                start, size = start + 2, size - 2
            if tag.isdigit():
                directory += (int(tag), start, size)
            else:
                text = whole[base + start : base + start + size].decode("latin-1")
                report(Finding("field-left-out", mfn, tag.decode("latin-1"), text))
        return mfn, False, directory, whole[base:]


def encode_iso(
    record: RawRecord,
    *,
    standard: bool = False,
    width: int = LINE_WIDTH,
    line_end: bytes = b"\n",
    leader: bytes = PLAIN_LEADER,
) -> bytes:
    """One record of an ISIS export. ``standard`` ends fields and record with 0x1E and 0x1D instead of ``#``."""
    field_end, record_end = (b"\x1e", b"\x1d") if standard else (b"#", b"#")
    entries, at = [], 0
    for tag, value in record.fields:
        if tag > 999 or len(value) >= MAX_FIELD:
            raise IsisError(
                "MFN {mfn}: an ISO file cannot hold field {tag}, as its tags end at 999 and its fields at 9998 bytes. "
                "The .id format holds any field.",
                mfn=record.mfn,
                tag=tag,
            )
        entries.append(b"%03d%04d%05d" % (tag, len(value) + 1, at))
        at += len(value) + 1
    base = 25 + 12 * len(entries)
    if base + at >= MAX_RECORD:
        raise IsisError("MFN {mfn} is too long for an ISO file. The .id format holds any record.", mfn=record.mfn)
    body = field_end.join([b"".join(entries), *(value for _, value in record.fields), record_end])
    whole = b"%05d%b%05d%b%b" % (base + at + 1, leader[5:12], base, leader[17:], body)
    return b"".join([whole[at : at + width] + line_end for at in range(0, len(whole), width)]) if width else whole


def lift_leader(record: RawRecord, base_tag: int, leader: bytes, positions: Iterable[int]) -> tuple[RawRecord, bytes]:
    """Take the leader's bytes out of the fields that hold them, which are ``base_tag`` plus each position."""
    filled = bytearray(leader)
    for position in positions:
        for value in record.values(base_tag + position)[:1]:
            filled[position] = (value or b" ")[0]
    rest = [(tag, value) for tag, value in record.fields if not base_tag <= tag < base_tag + 24]
    return RawRecord(record.mfn, rest), bytes(filled)
