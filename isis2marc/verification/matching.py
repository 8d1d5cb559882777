"""Which of Koha's records each converted record became. The index is on disk, so memory stays flat."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator
from hashlib import blake2b
from pathlib import Path
from typing import NamedTuple

from formats.items.barcodes import barcode_key
from formats.koha.export_file import biblionumber, is_empty_export, open_unmended
from formats.marc.dialect import MARC21
from formats.marc.record import MarcRecord
from formats.marcfiles.reading import MarcFile
from formats.matching.words import title_key
from formats.summary import title_of
from isis.messages import Finding, IsisError, ignore
from isis2marc.verification.comparing import description, items_of
from isis2marc.verification.sameness import ItemRow, copy_key, likeness, share_found

SENT, FOUND = "sent", "found"
_MOST_CANDIDATES = 20


class IndexedRecord(NamedTuple):
    number: int  # in its file
    control: str  # its 001
    digest: bytes  # of its description
    title_key: str
    title: str
    items: str  # as JSON

    def copies(self) -> list[ItemRow]:
        copies: list[ItemRow] = json.loads(self.items)
        return copies


class Read(NamedTuple):
    """What one range of a file holds."""

    rows: list[IndexedRecord]
    barcodes: list[tuple[str, int]]
    libraries: set[str]
    copies: int
    unreadable: int
    is_from_koha: bool


def open_export(name: Path) -> MarcFile:
    if is_empty_export(name):
        raise IsisError(
            "{path} is empty: Koha exported no records. Either none was imported, as when the import stops at a "
            "library code that Koha lacks, or the export was limited to a library or a range that has none.",
            path=name,
        )
    return open_marc(name)


def open_marc(name: Path) -> MarcFile:
    if file := open_unmended(name):
        return file
    raise IsisError(
        "{path} is not a MARC file. verify takes the file that convert wrote, and then Koha's export, as MARC or XML.",
        path=name,
    )


def _row(number: int, record: MarcRecord, items: list[ItemRow]) -> IndexedRecord:
    title = title_of(record, MARC21)
    digest = blake2b("\n".join(description(record)).encode("utf-8", "replace"), digest_size=12).digest()
    return IndexedRecord(number, record.data("001").strip(), digest, title_key(title), title, json.dumps(items))


def read_range(file: MarcFile, span: tuple[int, int]) -> Read:
    findings: list[Finding] = []
    rows, barcodes, libraries, copies, is_from_koha = [], [], set(), 0, False
    for number, record in file.records(*span, findings.append):
        items = items_of(record)
        rows.append(_row(number, record, items))
        barcodes += [(barcode_key(item["barcode"]), number) for item in items if "barcode" in item]
        libraries |= {item[code].upper() for item in items for code in ("library", "holding-library") if code in item}
        copies += len(items)
        is_from_koha = is_from_koha or bool(biblionumber(record))
    return Read(rows, barcodes, libraries, copies, sum(f.code == "damaged-record" for f in findings), is_from_koha)


class Index:
    """Sent records that are alike in number and description are one work, known by the first of them."""

    def __init__(self, sent: MarcFile, found: MarcFile) -> None:
        self._files = {SENT: sent, FOUND: found}
        self._by_line: dict[str, dict[str, set[int]]] = {}  # of a title that many records have: those with each line
        self._db = sqlite3.connect("", check_same_thread=False)
        self._db.execute("PRAGMA journal_mode = OFF")
        for side in self._files:
            self._db.executescript(
                f"""
                CREATE TABLE {side} (number INTEGER PRIMARY KEY, control, digest, title_key, title, items);
                CREATE TABLE {side}_works (number INTEGER PRIMARY KEY, work INTEGER);
                CREATE TABLE {side}_barcodes (barcode, number INTEGER);
                """
            )

    def add(self, side: str, read: Read) -> None:
        self._db.executemany(f"INSERT INTO {side} VALUES (?, ?, ?, ?, ?, ?)", read.rows)
        self._db.executemany(f"INSERT INTO {side}_barcodes VALUES (?, ?)", read.barcodes)

    def description(self, side: str, number: int) -> list[str]:
        return next(description(record) for _, record in self._files[side].records(number, number, ignore))

    def match_exactly(self) -> None:
        self._db.executescript(
            """
            CREATE TABLE works AS SELECT min(number) AS work, control, digest FROM sent GROUP BY digest, control;
            CREATE INDEX works_by_content ON works (digest, control);
            CREATE UNIQUE INDEX works_in_order ON works (work);
            INSERT INTO sent_works SELECT number, work FROM sent JOIN works USING (digest, control);
            INSERT INTO found_works SELECT number, work FROM found JOIN works USING (digest, control);
            CREATE INDEX sent_by_work ON sent_works (work);
            CREATE INDEX found_by_work ON found_works (work);
            CREATE INDEX found_by_barcode ON found_barcodes (barcode);
            CREATE TABLE unmatched AS SELECT work FROM works WHERE work NOT IN (SELECT work FROM found_works);
            CREATE TABLE free (number INTEGER PRIMARY KEY, control, digest, title_key);
            INSERT INTO free SELECT number, control, digest, title_key FROM found
                WHERE number NOT IN (SELECT number FROM found_works) AND EXISTS (SELECT 1 FROM unmatched);
            CREATE INDEX free_by_control ON free (control);
            CREATE INDEX free_by_digest ON free (digest);
            CREATE INDEX free_by_title ON free (title_key);
            """
        )

    def match_the_rest(self) -> Iterator[None]:
        """Those that Koha renumbered or changed: first where a number or a barcode bears it out. Yields as it goes."""
        for by_content in (False, True):
            for (work,) in self._db.execute("SELECT work FROM unmatched ORDER BY work"):
                if not self.rows(FOUND, work):
                    for row in self.rows(SENT, work):
                        if number := self._by_content(row) if by_content else self._by_number(row):
                            self._assign(number, work)
                yield
        # A second import repeats whatever was done to the first.
        for (work,) in self._db.execute("SELECT work FROM unmatched ORDER BY work"):
            for twin in self.rows(FOUND, work)[:1]:
                is_renumbered = twin.control != self.rows(SENT, work)[0].control
                query = "SELECT number FROM free WHERE digest = ? AND (? OR control = ?)"
                for (number,) in self._db.execute(query, (twin.digest, is_renumbered, twin.control)).fetchall():
                    self._assign(number, work)

    def _assign(self, number: int, work: int) -> None:
        self._db.execute("INSERT INTO found_works VALUES (?, ?)", (number, work))
        self._db.execute("DELETE FROM free WHERE number = ?", (number,))

    def _free(self, column: str, value: object) -> list[int]:
        query = f"SELECT number FROM free WHERE {column} = ? ORDER BY number LIMIT {_MOST_CANDIDATES}"
        return [number for (number,) in self._db.execute(query, (value,))] if value else []

    def _by_number(self, row: IndexedRecord) -> int:
        """Other records may have the same 001 or barcode, so it must be the same book too."""
        ours = [item for item in row.copies() if "barcode" in item][:_MOST_CANDIDATES]
        holders = [(copy_key(item), holder) for item in ours if (holder := self.holder_of(item["barcode"]))]
        by_barcode = [
            holder.number
            for key, holder in holders
            if key in map(copy_key, holder.copies()) and self._free("number", holder.number)
        ]
        scores = {}
        for number in dict.fromkeys(by_barcode + self._free("control", row.control)):
            found = self._row(number)
            scores[number] = likeness(
                1.0 if found.digest == row.digest else self._share(row, number),
                has_same_title=found.title_key == row.title_key,
                has_both_numbers=number in by_barcode and found.control == row.control,
                has_rival=self._has_rival(found),
            )
        return max(filter(scores.get, scores), key=scores.__getitem__, default=0)

    def _has_rival(self, found: IndexedRecord) -> bool:
        return self._db.execute("SELECT 1 FROM works WHERE digest = ?", (found.digest,)).fetchone() is not None

    def _by_content(self, row: IndexedRecord) -> int:
        if same := self._free("digest", row.digest):
            return same[0]
        titled = self._free("title_key", row.title_key)
        if len(titled) == _MOST_CANDIDATES:
            return next((number for number in self._with_every_line(row) if self._free("number", number)), 0)
        return next((number for number in titled if self._share(row, number) == 1), 0)

    def _with_every_line(self, row: IndexedRecord) -> list[int]:
        """Among the many records of a title such as "Bulletin", each of which is read only once."""
        if row.title_key not in self._by_line:
            by_line = self._by_line[row.title_key] = {}
            for (number,) in self._db.execute("SELECT number FROM free WHERE title_key = ?", (row.title_key,)):
                for line in self.description(FOUND, number):
                    by_line.setdefault(line, set()).add(number)
        holders = [self._by_line[row.title_key].get(line, set()) for line in self.description(SENT, row.number)]
        return sorted(set.intersection(*sorted(holders, key=len)))

    def around_the_last_arrival(self) -> list[IndexedRecord]:
        """The last sent record that Koha has, if any, and the one after it; nothing if the file's last arrived."""
        query = "SELECT coalesce(max(work), 0) FROM found_works"
        (last,) = self._db.execute(query).fetchone()
        following = self._db.execute("SELECT min(work) FROM works WHERE work > ?", (last,)).fetchone()[0]
        return [*self.rows(SENT, last)[:1], *self.rows(SENT, following)[:1]] if following else []

    def _share(self, row: IndexedRecord, number: int) -> float:
        return share_found(self.description(SENT, row.number), self.description(FOUND, number))

    def _row(self, number: int) -> IndexedRecord:
        return IndexedRecord(*self._db.execute("SELECT * FROM found WHERE number = ?", (number,)).fetchone())

    def rows(self, side: str, work: int) -> list[IndexedRecord]:
        query = f"SELECT {side}.* FROM {side}_works JOIN {side} USING (number) WHERE work = ? ORDER BY number"
        return [IndexedRecord(*row) for row in self._db.execute(query, (work,))]

    def works(self) -> Iterator[int]:
        return (work for (work,) in self._db.execute("SELECT work FROM works ORDER BY work"))

    def holder_of(self, barcode: str) -> IndexedRecord | None:
        query = "SELECT number FROM found_barcodes WHERE barcode = ?"
        found = self._db.execute(query, (barcode_key(barcode),)).fetchone()
        return self._row(found[0]) if found else None

    def close(self) -> None:
        self._db.close()
