"""A MARC file as a source. A record's place in the file is its MFN."""

from __future__ import annotations

from collections.abc import Iterator

from formats.marcfiles.reading import MarcFile
from formats.source_record import SourceRecord
from formats.sources.source import RecordSource, Span
from isis.encoding.sampling import encoding_findings
from isis.messages import Report


class MarcFileSource(RecordSource):
    def __init__(self, file: MarcFile) -> None:
        self.file, self.path, self.files, self.size = file, file.path, [file.path], file.size
        self.encoding, self.findings = file.choice.name, encoding_findings(file.choice)

    def spans(self, size: int) -> list[Span]:
        return [(first, first + size - 1) for first in range(1, self.size + 1, size)]

    def records(self, span: Span, report: Report) -> Iterator[SourceRecord]:
        return (SourceRecord(number, [], marc=record) for number, record in self.file.records(*span, report))

    def check_unchanged(self) -> None:
        """Its records are read from a copy, which was checked when it was made."""

    def close(self) -> None:
        self.file.close()
