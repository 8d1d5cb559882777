"""The findings and left-out records of a run, kept on disk so that their number does not matter."""

from __future__ import annotations

import json
import sqlite3
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from formats.items.barcodes import Assignment
from formats.source_record import Shown
from isis.messages import Finding
from isis2marc.language.explain import SEVERITIES
from isis2marc.migration.kept_values import KeptValue
from isis2marc.migration.listing import Listing, storable
from isis2marc.migration.variants import HeadingCounts

# A finding as it is stored, and sent between processes.
StoredFinding = tuple[str, int, str, str, str, str]


def as_row(finding: Finding, severity: str) -> StoredFinding:
    details = json.dumps(finding.details) if finding.details else ""
    value = finding.value if finding.value.isprintable() else finding.value.encode("utf-8", "replace").decode()
    return finding.code, finding.mfn, finding.tag, value, details, severity


def _as_finding(row: StoredFinding) -> Finding:
    code, mfn, tag, value, details, severity = row
    return Finding(code, mfn, tag, value, json.loads(details) if details else {}, severity)


class Cause(NamedTuple):
    code: str
    severity: str
    total: int


class Log:
    def __init__(self) -> None:
        self._counts: Counter[tuple[str, str]] = Counter()
        self._db = sqlite3.connect("", check_same_thread=False)
        self._db.executescript(
            """
            PRAGMA journal_mode = OFF;
            CREATE TABLE findings (code TEXT, mfn INTEGER, tag TEXT, value TEXT, details TEXT, severity TEXT);
            CREATE INDEX by_code ON findings (code, mfn);
            CREATE TABLE left_out (mfn INTEGER, fields TEXT);
            CREATE TABLE barcodes (mfn INTEGER, library TEXT, inventory TEXT, barcode TEXT);
            CREATE TABLE kept (mfn INTEGER, control_number TEXT, title TEXT, tag TEXT, text TEXT);
            """
        )
        self.headings = HeadingCounts(self._db)
        self.listing = Listing(self._db)

    def add(self, rows: list[StoredFinding], left_out: Iterable[Shown] = ()) -> None:
        self._counts.update([(row[0], row[5]) for row in rows])
        self._db.executemany("INSERT INTO findings VALUES (?, ?, ?, ?, ?, ?)", rows)
        self._db.executemany(
            "INSERT INTO left_out VALUES (?, ?)", [(mfn, json.dumps(fields)) for mfn, fields in left_out]
        )

    def add_barcodes(self, assigned: Iterable[Assignment]) -> None:
        self._db.executemany("INSERT INTO barcodes VALUES (?, ?, ?, ?)", map(storable, assigned))

    def barcodes(self) -> Iterator[Assignment]:
        return (Assignment(*row) for row in self._db.execute("SELECT * FROM barcodes"))

    def add_kept(self, values: Iterable[KeptValue]) -> None:
        self._db.executemany("INSERT INTO kept VALUES (?, ?, ?, ?, ?)", map(storable, values))

    def kept(self) -> Iterator[KeptValue]:
        return (KeptValue(*row) for row in self._db.execute("SELECT * FROM kept"))

    def count(self, severity: str) -> int:
        return sum(count for (_, found), count in self._counts.items() if found == severity)

    def causes(self) -> list[Cause]:
        """Errors, then warnings, then notices; within each, the commonest first."""
        causes = [Cause(code, severity, count) for (code, severity), count in self._counts.items()]
        return sorted(causes, key=lambda cause: (SEVERITIES.index(cause.severity), -cause.total, cause.code))

    def findings(self, code: str | None = None, limit: int = -1, skipped: int = 0) -> Iterator[Finding]:
        query = "SELECT * FROM findings WHERE code = ? ORDER BY mfn LIMIT ? OFFSET ?"
        for one in [code] if code else [cause.code for cause in self.causes()]:
            rows = self._db.execute(query, (one, limit, skipped))
            yield from map(_as_finding, rows)

    def mfns(self, code: str) -> Iterator[int]:
        query = "SELECT DISTINCT mfn FROM findings WHERE code = ? AND mfn > 0 ORDER BY mfn"
        return (mfn for (mfn,) in self._db.execute(query, (code,)))

    def left_out(self, limit: int = -1) -> Iterator[Shown]:
        for mfn, fields in self._db.execute("SELECT * FROM left_out LIMIT ?", (limit,)):
            yield mfn, [(tag, text) for tag, text in json.loads(fields)]

    def close(self) -> None:
        self._db.close()
