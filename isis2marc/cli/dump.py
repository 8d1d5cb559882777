"""Showing a database's records, to people or to programs."""

from __future__ import annotations

import codecs
import csv
import io
import json
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, BinaryIO

from formats.text.cells import as_text_cell
from isis.database import Database
from isis.encoding import is_made_of
from isis.exports.idfile import encode_id
from isis.exports.iso import encode_iso
from isis.messages import Finding, IsisError, Report
from isis.parallel import Workers, choose_jobs
from isis.record import RawRecord, Record
from isis.source import MAX_MFN
from isis2marc.language.explain import printable

if TYPE_CHECKING:
    from isis.batch.printing import Printer

_SPAN = 1000
_ENOUGH_FOR_JOBS = 30_000
_LONGEST_NAME = 28
_PRINTABLE_BYTES = bytes([9, 10, *range(32, 127), *range(160, 256)])
_MARK = re.compile(r"\^.")
_BOLD, _DIM, _CYAN, _PLAIN = "\x1b[1m", "\x1b[2m", "\x1b[1;36m", "\x1b[0m"


class _Labels(dict[int, str]):
    """The start of a field's line, by tag."""

    def __init__(self, names: dict[int, str], colour: bool) -> None:
        self.names = {tag: printable(name[:_LONGEST_NAME]) for tag, name in names.items()}
        self.width = max(map(len, self.names.values()), default=0)
        self.colour = colour

    def __missing__(self, tag: int) -> str:
        name = f"{self.names.get(tag, ''):{self.width}}  " if self.width else ""
        label = self[tag] = f"\n{tag:5}  {_DIM}{name}{_PLAIN}" if self.colour else f"\n{tag:5}  {name}"
        return label


@dataclass
class Dump:
    database: Database
    format: str = "text"
    deleted: bool = False
    names: dict[int, str] = field(default_factory=dict)
    deleted_word: str = "deleted"
    colour: bool = False
    text_encoding: str = "utf-8"
    printer: Printer | None = None

    def write(
        self, out: BinaryIO, report: Report, first: int = 1, last: int = MAX_MFN, jobs: int | None = None
    ) -> None:
        source = self.database.source
        spans = [(max(a, first), min(b, last)) for a, b in source.spans(_SPAN) if a <= last and b >= first]
        if self.format == "csv":
            out.write(codecs.BOM_UTF8 + b"mfn,status,tag,occurrence,text\r\n")
        is_ordered = self.printer and self.printer.must_run_in_order
        jobs = 1 if is_ordered else choose_jobs(jobs, len(spans) * _SPAN, _ENOUGH_FOR_JOBS)
        with Workers(self, jobs) as workers:
            for data, findings in workers.map(Dump.render, spans):
                out.write(data)
                for finding in findings:
                    report(finding)

    def render(self, span: tuple[int, int]) -> tuple[bytes, list[Finding]]:
        findings: list[Finding] = []
        if self.printer:
            text = "".join([printed or "" for _, printed in self.printer.texts(span, findings.append, self.deleted)])
            return text.encode(self.text_encoding, "backslashreplace"), findings
        if self.format in ("id", "iso"):
            raw = (r for r in self.database.source.records(*span, findings.append) if self.deleted or not r.deleted)
            return b"".join([self._export(record, findings.append) for record in raw]), findings
        if self.format == "text" and not self.colour:
            return self._plain_text(span, findings.append).encode(self.text_encoding, "backslashreplace"), findings
        records = self.database.records(*span, deleted=self.deleted, report=findings.append)
        return {"text": self._coloured_text, "jsonl": _jsonl, "csv": _csv}[self.format](records), findings

    def _export(self, record: RawRecord, report: Report) -> bytes:
        if self.format == "id":
            return encode_id(record, report)
        try:
            return encode_iso(record)
        except IsisError:
            tag, value = max(record.fields, key=lambda found: (found[0] > 999, len(found[1])))
            report(Finding("not-for-iso", record.mfn, str(tag), details={"size": len(value)}))
            return b""

    def _heading(self, mfn: int, is_deleted: bool) -> str:
        return f"MFN {mfn} ({self.deleted_word})" if is_deleted else f"MFN {mfn}"

    def _plain_text(self, span: tuple[int, int], report: Report) -> str:
        labels = _Labels(self.names, colour=False)
        parts, texts = [], []
        for mfn, is_deleted, directory, text in self.database.uncut(*span, self.deleted, report):
            texts.append(text)
            parts.append(self._heading(mfn, is_deleted))
            entries = iter(directory)
            for tag, at, size in zip(entries, entries, entries, strict=False):
                parts.append(labels[tag])
                parts.append(text[at : at + size])
            parts.append("\n\n")
        # Looking at the records' own text is quicker than at the lines. A stray byte shows as a surrogate.
        is_printable = is_made_of("".join(texts), _PRINTABLE_BYTES)
        return "".join(parts) if is_printable else printable("".join(parts))

    def _coloured_text(self, records: Iterable[Record]) -> bytes:
        labels = _Labels(self.names, colour=True)
        parts = []
        for record in records:
            parts.append(_BOLD + self._heading(record.mfn, record.deleted) + _PLAIN)
            parts += [labels[tag] + _MARK.sub(rf"{_CYAN}\g<0>{_PLAIN}", printable(text)) for tag, text in record.fields]
            parts.append("\n\n")
        return "".join(parts).encode(self.text_encoding, "backslashreplace")


def _status(record: Record) -> str:
    return "deleted" if record.deleted else "active"


def _jsonl(records: Iterable[Record]) -> bytes:
    encode = json.JSONEncoder(ensure_ascii=False).encode
    text = "".join([encode({"mfn": r.mfn, "status": _status(r), "fields": r.fields}) + "\n" for r in records])
    # Some readers take these for line ends.
    for separator in "\x85\u2028\u2029":
        text = text.replace(separator, f"\\u{ord(separator):04x}")
    return text.encode()


def _csv(records: Iterable[Record]) -> bytes:
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    for record in records:
        seen: Counter[int] = Counter()
        for tag, text in record.fields:
            seen[tag] += 1
            writer.writerow([record.mfn, _status(record), tag, seen[tag], as_text_cell(text)])
        if not record.fields:
            writer.writerow([record.mfn, _status(record), "", "", ""])
    return buffer.getvalue().encode()
