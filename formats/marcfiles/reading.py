"""A MARC file of any kind, cut into records once so that any range of them can be read."""

from __future__ import annotations

import io
import re
import tempfile
from array import array
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from formats.marc.record import MarcRecord
from formats.marcfiles import charsets, iso2709, marcxml, mrk
from formats.marcfiles.tidying import tidy
from isis.encoding import EncodingChoice, choose_encoding, is_utf8
from isis.files import open_text, without_padding
from isis.messages import Finding, Message, Report
from isis.noise import SECTOR, holds_noise
from isis.opening import archive_kind, read_head
from isis.storage.fingerprints import stamp_of
from isis.storage.temporary import in_temporary_folder
from isis.storage.turns import changed_meanwhile

_MRK_LINE = re.compile(rb"(?:^|[\r\n])[ \t]*=(?:LDR|ldr|[0-9]{3})(?:[ \t]|\xc2?\xa0)")
# Where joining a file that lacks its last line end puts the next leader.
_JOINED_LEADER = re.compile(r"(?<=\S)(?==LDR  \d{5})", re.ASCII)
_ENOUGH_WORDS = 5000


def marc_kind(path: Path) -> str | None:
    """``iso2709``, ``mrk`` or ``marcxml``, told by the content."""
    head = read_head(path)
    if archive_kind(head):
        return None
    if head.startswith(b"\0\0\0\0") and any(head[4:16]):
        return None  # the control record of a master file
    if marcxml.looks_like_marcxml(head):
        return "marcxml"
    if iso2709.looks_like_marc(head):
        return "iso2709"
    # A ruined first sector may be all zeros; a master file has more of them further on.
    is_text = b"\0" not in head[:16] or (len(head) > 2 * SECTOR and b"\0" not in head[SECTOR:])
    return "mrk" if is_text and _MRK_LINE.search(head[:4096]) and b"!ID" not in head[:4096] else None


def _split_mrk(file: BinaryIO) -> Iterator[tuple[int, bytes | None]]:
    start = reached = file.tell()

    def lines() -> Iterator[str]:
        nonlocal reached
        for line in io.TextIOWrapper(file, "latin-1", newline=""):
            for part in _JOINED_LEADER.split(line) if "=LDR" in line[1:] else (line,):
                # Zeros after the last line only fill a sector.
                is_padding = part[:1] in "\0\x1a" and len(part) < SECTOR and not part.strip("\0\x1a")
                text = without_padding(part.encode("latin-1")).decode("latin-1") if "\x1a" in part else part
                yield "" if is_padding else text.removeprefix("\xef\xbb\xbf")
                reached += len(part)

    for record in mrk.split_records(lines()):
        data = "\n".join(record).encode("latin-1")
        yield start, data if len(data) <= marcxml.MAX_RECORD_TEXT else None
        start = reached


class MarcFile:
    def __init__(self, path: Path, kind: str, encoding: str | None, *, mends_text: bool = True) -> None:
        self.path, self.kind, self._mends_text = path, kind, mends_text
        self._forced = charsets.named_charset(encoding) if encoding else ""
        self._ends, self._offsets = array("q", [0]), array("q")
        self._words: Counter[bytes] = Counter()
        self._declared: Counter[str] = Counter()
        handle, self._spool = tempfile.mkstemp(prefix="isis2marc-")
        try:
            stamp = stamp_of(path)
            source, is_unicode = open_text(path)
            with in_temporary_folder(), source, open(handle, "wb") as spool:
                for offset, data in self._split(source):
                    if data and holds_noise(data):
                        data = None
                    spool.write(data or b"")
                    self._ends.append(spool.tell())
                    self._offsets.append(offset)
                    if data and len(self._words) < _ENOUGH_WORDS:
                        self._note_words(data)
            if stamp_of(path) != stamp:
                raise changed_meanwhile(path)
            self.choice = self._choose(is_unicode)
        except BaseException:
            self.close()
            raise
        self.size = len(self._offsets)

    def _split(self, file: BinaryIO) -> Iterator[tuple[int, bytes | None]]:
        if self.kind == "iso2709":
            return iso2709.split_records(file)
        if self.kind == "marcxml":
            return marcxml.split_records(file, str(self.path))
        return _split_mrk(file)

    def _note_words(self, data: bytes) -> None:
        if not data.isascii() and not is_utf8(data):
            self._words.update(mrk.words_of(data) if self.kind == "mrk" else iso2709.words_of(data))
            if self.kind == "mrk":
                self._declared[mrk.declared_charset(data)] += 1
            if self.kind == "iso2709" and (cut := iso2709.cut_fields(data)):
                self._declared[iso2709.declared_charset(data, cut[0])] += 1

    def _choose(self, is_unicode: bool) -> EncodingChoice:
        """The encoding of the records that are not UTF-8."""
        if self._forced:
            return EncodingChoice(self._forced, Message("chosen with --encoding"))
        if not self._words or (is_unicode and self.kind != "iso2709"):
            return EncodingChoice("utf-8", Message("its accented letters are valid UTF-8"))
        if self.kind != "marcxml":
            return charsets.choose_charset(self._words, self._declared.most_common(1)[0][0])
        declared = marcxml.declared_encoding(read_head(self.path))
        if declared.lower() not in ("utf-8", "iso-8859-1"):
            return EncodingChoice(charsets.named_charset(declared), Message("the file says so"))
        return choose_encoding([[word] for word in self._words], likely="cp1252")

    def records(self, first: int, last: int, report: Report) -> Iterator[tuple[int, MarcRecord]]:
        with open(self._spool, "rb") as spool:
            spool.seek(self._ends[min(first, self.size + 1) - 1])
            for number in range(first, min(last, self.size) + 1):
                data = spool.read(self._ends[number] - self._ends[number - 1])
                if data and (record := self._parse(data, number, report)):
                    tidy(record, number, report, mends_text=self._mends_text)
                    yield number, record
                else:
                    report(Finding("damaged-record", number, details={"offset": self._offsets[number - 1]}))

    def _parse(self, data: bytes, number: int, report: Report) -> MarcRecord | None:
        charset = self.choice.name if self._forced else charsets.page_of_record(data, self.choice)
        if self.kind == "iso2709":
            return iso2709.parse_record(data, number, report, charset, forced=bool(self._forced))
        if self.kind == "mrk" and not self._forced:
            charset = mrk.charset_of(data, charset)
        elif not self._forced and is_utf8(data):
            charset = "utf-8"
        text, stray = charsets.decode(data, charset, escapes=self.kind != "mrk")
        if stray is not None:
            report(Finding("stray-byte", number, details={"byte": f"{stray:02X}", "encoding": charset}))
        return (
            marcxml.parse_record(text, number, report)
            if self.kind == "marcxml"
            else mrk.parse_record(text.split("\n"), number, report)
        )

    def close(self) -> None:
        Path(self._spool).unlink(missing_ok=True)
