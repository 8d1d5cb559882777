"""An ISIS database as a source: a master file, an ISO export or a text dump."""

from __future__ import annotations

from collections.abc import Container, Iterator

from formats.source_record import SourceRecord
from formats.sources.source import RecordSource, Span
from isis.database import Database
from isis.messages import Report


class DatabaseSource(RecordSource):
    def __init__(self, database: Database, name: str = "") -> None:
        """``name`` is for one that is not the catalogue itself."""
        self.database, self.name = database, name
        self.path, self.files, self.findings = database.path, database.files, database.findings
        self.encoding, self.size = database.encoding, database.source.last_mfn

    def spans(self, size: int) -> list[Span]:
        return self.database.source.spans(size)

    def records(self, span: Span, report: Report) -> Iterator[SourceRecord]:
        for record in self.database.records(*span, report=report):
            yield SourceRecord(record.mfn, record.fields, False, self.name)

    def extracts(self, span: Span, tags: Container[int]) -> Iterator[SourceRecord]:
        for record in self.database.extracts(*span, tags):
            yield SourceRecord(record.mfn, record.fields, False, self.name)

    def check_unchanged(self) -> None:
        self.database.source.check_unchanged()

    def close(self) -> None:
        self.database.close()
