"""All the records of a merge, on disk, so that their number does not matter."""

from __future__ import annotations

import marshal
import sqlite3
from collections.abc import Iterable
from typing import Any

from formats.marc.record import MarcRecord
from formats.matching.traits import Traits
from isis2marc.union.entries import CopyKeys, Entrant, unpack_record, unpack_traits

_SMALL = Entrant._fields[:-2]
_SCHEMA = f"""
PRAGMA journal_mode = OFF;
PRAGMA cache_size = -12000;
CREATE TABLE entries (id INTEGER PRIMARY KEY, source INTEGER, {", ".join(_SMALL)});
CREATE TABLE packed (id INTEGER PRIMARY KEY, traits BLOB, record BLOB);
CREATE TABLE blocks (key TEXT, id INTEGER);
-- twin: between a source's copy and Koha's, the row of the other. lost_to: the copy that keeps its barcode.
CREATE TABLE copies (id INTEGER, {", ".join(CopyKeys._fields)}, twin INTEGER, lost_to INTEGER);
CREATE TABLE pairs (one INTEGER, other INTEGER, is_same, score INTEGER, agreements TEXT, objections TEXT);
CREATE TABLE doubts (one INTEGER, other INTEGER, score INTEGER, agreements TEXT, objections TEXT);
-- Koha's records that each source record became in an earlier import, the likeliest first.
CREATE TABLE imported (id INTEGER, koha INTEGER);
-- Where each source record goes: to the fullest of its edition, which may be itself, or to a record of Koha's.
CREATE TABLE fates (id INTEGER PRIMARY KEY, destination INTEGER, reasons TEXT);
CREATE TABLE numbers (id INTEGER PRIMARY KEY, number TEXT UNIQUE COLLATE NOCASE);
"""
KOHA = -1  # as a source


class MergeStore:
    """Records are numbered from 1 as they are added. Koha's come first."""

    def __init__(self) -> None:
        self.db = sqlite3.connect("", check_same_thread=False)
        self.db.executescript(_SCHEMA)
        self.size = 0
        self.in_koha = 0

    def add(self, source: int, packed: Iterable[bytes]) -> None:
        entries, records, blocks, copies = [], [], [], []
        for data in packed:
            entry, keys, rows = marshal.loads(data)
            number = self.size = self.size + 1
            entries.append((number, source, *entry[:-2]))
            records.append((number, *entry[-2:]))
            blocks += [(key, number) for key in keys]
            copies += [(number, *row) for row in rows]
        self.db.executemany(f"INSERT INTO entries VALUES (?, ?{', ?' * len(_SMALL)})", entries)
        self.db.executemany("INSERT INTO packed VALUES (?, ?, ?)", records)
        self.db.executemany("INSERT INTO blocks VALUES (?, ?)", blocks)
        self.db.executemany(f"INSERT INTO copies VALUES (?{', ?' * len(CopyKeys._fields)}, NULL, NULL)", copies)
        if source == KOHA:
            self.in_koha = self.size

    def index(self, table: str, columns: str) -> None:
        """Each step makes the indexes that it needs, so that no run pays for those of a step that it skips."""
        name = "_".join([table, *columns.split(", ")])
        self.db.execute(f"CREATE INDEX IF NOT EXISTS {name} ON {table} ({columns})")

    def is_kohas(self, number: int) -> bool:
        return number <= self.in_koha

    def value(self, query: str, *values: object) -> Any:
        """The first value of the first row, or None."""
        row = self.db.execute(query, values).fetchone()
        return row[0] if row else None

    def column(self, query: str, *values: object) -> list[Any]:
        return [row[0] for row in self.db.execute(query, values)]

    def entry(self, number: int) -> tuple[int, Entrant]:
        """With the number of its source."""
        row = self.db.execute("SELECT * FROM entries JOIN packed USING (id) WHERE id = ?", (number,)).fetchone()
        return row[1], Entrant._make(row[2:])

    def packed_traits(self, number: int) -> bytes:
        packed: bytes = self.value("SELECT traits FROM packed WHERE id = ?", number)
        return packed

    def traits(self, number: int) -> Traits:
        return unpack_traits(self.packed_traits(number))

    def record(self, number: int) -> MarcRecord:
        return unpack_record(self.value("SELECT record FROM packed WHERE id = ?", number))

    def copies(self, number: int) -> list[CopyKeys]:
        query = f"SELECT {', '.join(CopyKeys._fields)} FROM copies WHERE id = ?"
        return list(map(CopyKeys._make, self.db.execute(query, (number,))))

    def close(self) -> None:
        self.db.close()
