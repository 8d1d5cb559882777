"""The files of the import task and of ``<export>``."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from isis.batch.exporting import exported
from isis.exports.iso import PLAIN_LEADER, IsoFile, encode_iso, lift_leader
from isis.files import END_OF_DOS_FILE, PendingFile, open_text
from isis.messages import IsisError, Message, Report
from isis.record import RawRecord
from isis.script import readable

# Any type that is not known is ISO2709.
_MARKED_LINES = (b"VLine", b"HLine")
_LEADER_TAG = 3000
_LINE = re.compile(
    rb"!mfn=(?P<mfn>\d{1,9})!|(?P<end>!eor!)|!v(?P<tag>\d{1,9})!|H (?P<counted>\d{1,9}) (?P<size>\d{1,9}) ?"
)


class Exporter:
    def __init__(self, path: Path, fall_short: Callable[[Message], None]) -> None:
        self.pending, self._fall_short = PendingFile(path), fall_short

    def write(self, record: RawRecord, kind: bytes) -> None:
        if kind in _MARKED_LINES:
            self.pending.file.write(_as_lines(record, kind))
        else:
            self.pending.file.write(exported(record, partial(_as_iso, kind=kind), self._fall_short))


def _as_lines(record: RawRecord, kind: bytes) -> bytes:
    lines = [
        b"!v%05d!%b" % field if kind == b"VLine" else b"H %d %d %b" % (field[0], len(field[1]), field[1])
        for field in record.fields
    ]
    return b"\n".join([b"!mfn=%d!" % record.mfn, *lines, b"!eor!\n"])


def _as_iso(record: RawRecord, kind: bytes) -> bytes:
    leader = PLAIN_LEADER
    if kind == b"MARC21":
        record, leader = lift_leader(record, _LEADER_TAG, leader, (5, 6, 7, 8, 17, 18, 19))
    # Scripts export their scratch fields too, whose tags are often above 999.
    record = RawRecord(record.mfn, [(tag % 1000, value) for tag, value in record.fields])
    if kind == b"MARC21":
        return encode_iso(record, standard=True, width=0, leader=leader)
    return encode_iso(record, line_end=b"\r\n" if kind.endswith(b"CRLF") else b"\n")


def imported(path: Path, kind: bytes, delimiter: bytes, report: Report) -> Iterator[RawRecord]:
    if kind not in (*_MARKED_LINES, b"RLine"):
        with IsoFile(path) as source:
            yield from source.records(report=report)
        return
    with open_text(path)[0] as file:
        lines = (line.rstrip(END_OF_DOS_FILE) for line in file if line != END_OF_DOS_FILE)
        if kind == b"RLine":
            for mfn, line in enumerate(lines, 1):
                yield RawRecord(
                    mfn, [(tag, value) for tag, value in enumerate(line.rstrip(b"\r\n").split(delimiter), 1) if value]
                )
        else:
            yield from _marked_lines(lines, path)


def _marked_lines(lines: Iterator[bytes], path: Path) -> Iterator[RawRecord]:
    record, count = RawRecord(1), 1
    for line in lines:
        found = _LINE.match(line)
        if found is None:
            if line.strip() and not record.fields:
                raise IsisError(
                    "{path} has a line that belongs to no field: {value}", path=path, value=readable(line.strip())
                )
            if line.strip():
                tag, value = record.fields.pop()
                record.fields.append((tag, value + b"\n" + line.rstrip(b"\r\n")))
        elif found["mfn"]:
            record.mfn = int(found["mfn"])
        elif found["end"]:
            yield record
            count += 1
            record = RawRecord(count)
        elif found["tag"]:
            record.fields.append((int(found["tag"]), line[found.end() :].rstrip(b"\r\n")))
        else:
            value, size = line[found.end() :], int(found["size"])
            while len(value) < size and (more := next(lines, b"")):
                value += more
            record.fields.append((int(found["counted"]), value[:size]))
    if record.fields:
        yield record
