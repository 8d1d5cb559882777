"""A database as the library's own format prints it, in MarcEdit text."""

from __future__ import annotations

from collections.abc import Iterator

from formats.marcfiles import mrk
from formats.marcfiles.tidying import tidy
from formats.source_record import SourceRecord
from formats.sources.database import DatabaseSource
from formats.sources.source import Span
from isis.batch.printing import Printer
from isis.database import Database
from isis.messages import Finding, Report, ignore


class PrintedSource(DatabaseSource):
    def __init__(self, database: Database, pft: str) -> None:
        super().__init__(database)
        self._printer = Printer(database, pft)
        self.files = [*self.files, *self._printer.files]
        self.must_run_in_order = self._printer.must_run_in_order

    def records(self, span: Span, report: Report) -> Iterator[SourceRecord]:
        """One that gave no MARC has the reason as its last finding."""
        met: list[Finding] = []
        for raw, text in self._printer.texts(span, met.append):
            fields = self.database.decode(raw, ignore).fields
            printed = list(mrk.split_records((text or "").split("\n")))
            for place, lines in enumerate(printed or [[]]):
                if marc := mrk.parse_record(lines, raw.mfn, met.append):
                    tidy(marc, raw.mfn, met.append)
                elif text is not None and not (printed and met):
                    met.append(Finding("nothing-printed", raw.mfn))
                yield SourceRecord(raw.mfn, fields, marc=marc, is_further=place > 0, findings=met.copy())
                met.clear()
        for finding in met:
            report(finding)

    def close(self) -> None:
        self._printer.close()
        super().close()
