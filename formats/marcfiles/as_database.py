"""A MARC file seen as an ISIS database, so that it can be looked at like one."""

from __future__ import annotations

from collections.abc import Iterator

from formats.marcfiles.in_isis import MARK, to_isis
from formats.marcfiles.reading import MarcFile
from isis.database import Database
from isis.encoding import named_encoding
from isis.encoding.sampling import encoding_findings
from isis.messages import Message, Report
from isis.source import Source, Stored, pack_fields

_LEADER_BASE = 3000  # as in ABCD; 9XX would mix with the record's own local fields


class MarcAsDatabase(Source):
    kind = "marc"

    def __init__(self, file: MarcFile) -> None:
        super().__init__(file.path)
        self.marc_file, self.last_mfn, self.layout_name = file, file.size, file.kind
        self.findings = encoding_findings(file.choice)
        self.evidence = [Message("its leader is shown as fields 3005 to 3019")]

    def stored(self, first: int, last: int, report: Report) -> Iterator[Stored]:
        for number, record in self.marc_file.records(max(first, 1), last, report):
            fields = [field for field in to_isis(record, _LEADER_BASE) if field != MARK]
            yield number, False, *pack_fields([(tag, text.encode("utf-8", "replace")) for tag, text in fields])

    def close(self) -> None:
        self.marc_file.close()


def as_database(file: MarcFile) -> Database:
    database = Database(MarcAsDatabase(file), named_encoding("utf-8"))
    database.encoding_choice = file.choice
    return database
