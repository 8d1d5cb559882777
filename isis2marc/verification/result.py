"""What a verification found, as data."""

from __future__ import annotations

import sqlite3
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Self


class Difference(NamedTuple):
    kind: str  # missing, twice or changed
    what: str  # record or copy
    cause: str  # the likely one, as a stable code
    number: int  # the record's place in the converted file
    title: str
    barcode: str = ""  # of a copy, or else its inventory or call number
    place: str = ""  # what changed: a tag, or a tag and subfield
    sent: str = ""
    found: str = ""  # what Koha has there, or the title that has the barcode
    library: str = ""  # the code that Koha seems to lack


@dataclass
class Counts:
    sent: int = 0
    missing: int = 0
    twice: int = 0
    changed: int = 0

    @property
    def arrived(self) -> int:
        return self.sent - self.missing


@dataclass
class Export:
    """What Koha's file holds, the library's other records included."""

    records: int = 0
    copies: int = 0
    unreadable: int = 0
    libraries: set[str] = field(default_factory=set)
    is_from_koha: bool = False  # it has the numbers that Koha gives to records


class Verification:
    """The differences are kept in a temporary file until `close`."""

    def __init__(self) -> None:
        self.records, self.copies = Counts(), Counts()
        self.causes: Counter[tuple[str, str]] = Counter()  # by (cause, library)
        self.export = Export()
        self.is_one_file = False  # the two files have the same bytes, so their agreement proves nothing
        self.copies_by_library: Counter[str] = Counter()
        self._db = sqlite3.connect("", check_same_thread=False)
        self._db.executescript(f"PRAGMA journal_mode = OFF; CREATE TABLE differences ({', '.join(Difference._fields)})")

    @property
    def all_arrived(self) -> bool:
        """Whether Koha has every record and copy, once and as it was sent."""
        return not self.causes

    def add(self, *differences: Difference) -> None:
        """The differences of one record or copy."""
        if differences:
            first = differences[0]
            counts = self.records if first.what == "record" else self.copies
            setattr(counts, first.kind, getattr(counts, first.kind) + 1)
            self.causes.update({(each.cause, each.library) for each in differences})
            self._db.executemany(f"INSERT INTO differences VALUES ({', '.join('?' * len(first))})", differences)

    def differences(self, cause: str | None = None, limit: int = -1) -> Iterator[Difference]:
        """In the order of the converted file: all of them, or those of one cause."""
        query = "SELECT * FROM differences WHERE coalesce(cause = ?, 1) LIMIT ?"
        return (Difference(*row) for row in self._db.execute(query, (cause, limit)))

    def close(self) -> None:
        self._db.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
