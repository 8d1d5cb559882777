"""What tells one record from another: title and call number for each finding, and the page's list of the catalogue."""

from __future__ import annotations

import re
import sqlite3
from typing import NamedTuple

from formats.data.tables import code_key
from formats.draft import Draft
from formats.summary import Summary
from formats.text.accents import unaccented

_WORD = re.compile(r"\w+")
_OTHER_TITLES = ("246", "240", "130")
_LONGEST_NUMBER = 40


class Listed(NamedTuple):
    mfn: int
    title: str = ""
    call_number: str = ""
    author: str = ""
    year: str = ""
    # Only in a list of the whole catalogue:
    is_left_out: bool = False
    words: str = ""  # as they are searched for; empty unless the entry is in that list
    numbers: str = ""


def listed(draft: Draft, summary: Summary) -> Listed:
    """The entry of a record in the list of the whole catalogue."""
    dialect, fields = draft.context.target, draft.marc.fields if draft.marc else []
    searched = (dialect.title, *dialect.authors, *_OTHER_TITLES)
    texts = [text for field in fields if field.tag in searched for _code, text in field.subfields]
    numbers = [text for field in fields if field.tag in (dialect.isbn, dialect.issn) for text in field.get_all("az")]
    numbers += [text for item in draft.items for text in (item["barcode"], item["inventory"]) if text]
    numbers += [correction.old for correction in draft.excluded_copies]
    if not draft.marc:  # nothing has told which of its values are titles, and which numbers
        texts = [text for record in draft.records for _tag, _code, text in record.subfields()]
        numbers = [text for text in texts if len(text) < _LONGEST_NUMBER]
    keys = [*map(_number, numbers), *(f"#{child.mfn}" for child in draft.catalogue_records[1:])]
    words = " " + " ".join(_words(" ".join([summary.title, *texts, summary.call_number])))
    return Listed(draft.mfn, *summary, draft.marc is None, words, f" {' '.join(keys)} ")


def _words(text: str) -> list[str]:
    return _WORD.findall(unaccented(text.casefold()))


def is_same_number(one: str, other: str) -> bool:
    return _number(one) == _number(other) != ""


def _number(text: str) -> str:
    """An inventory number is the same with zeros before it, and an ISBN with hyphens or a remark."""
    return code_key(text.partition("(")[0]).removeprefix("isbn").lstrip("0")


def _other_isbn(text: str) -> str:
    """The same ISBN in its other length, as `_number` has it; or nothing."""
    from stdnum import isbn  # it loads ssl

    digits = code_key(text).removeprefix("isbn").upper()
    if len(digits) not in (10, 13) or (digits.startswith("979") and len(digits) == 13) or not isbn.is_valid(digits):
        return ""
    return _number(isbn.to_isbn13(digits) if len(digits) == 10 else isbn.to_isbn10(digits))


def storable(row: tuple[object, ...]) -> list[object]:
    """SQLite refuses half of a character, which a damaged file may have."""
    return [value.encode("utf-8", "replace").decode() if isinstance(value, str) else value for value in row]


class Listing:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._db = database
        self._db.execute(f"CREATE TABLE entries (mfn INTEGER PRIMARY KEY, {', '.join(Listed._fields[1:])})")

    def add(self, entries: list[Listed]) -> None:
        query = f"INSERT OR IGNORE INTO entries VALUES ({', '.join('?' * len(Listed._fields))})"
        self._db.executemany(query, map(storable, entries))

    def replace(self, entry: Listed) -> None:
        self._db.execute("DELETE FROM entries WHERE mfn = ?", (entry.mfn,))
        self.add([entry])

    def __getitem__(self, mfn: int) -> Listed:
        row = self._db.execute("SELECT * FROM entries WHERE mfn = ?", (mfn,)).fetchone()
        return Listed(*row) if row else Listed(mfn)

    def search(self, query: str, skipped: int, most: int) -> tuple[list[Listed], int]:
        """Some of the entries with that number, or with words that start as those do, and how many there are."""
        words = {f"word{place}": f" {word}" for place, word in enumerate(_words(query)[:20])}
        number = _number(query) or "-"
        other = _other_isbn(query) if len(query) > 9 else ""
        values = words | {"number": f" {number} ", "isbn": f" {other or '-'} ", "mfn": number, "child": f" #{number} "}
        has_words = " AND ".join(f"instr(words, :{name})" for name in words) or str(int(not query))
        has_number, has_mfn = (
            "(instr(numbers, :number) OR instr(numbers, :isbn))",
            "(mfn = :mfn OR instr(numbers, :child))",
        )
        found = f"FROM entries WHERE words != '' AND ({has_words} OR {has_number} OR {has_mfn})"
        order = f"NOT {has_number}, NOT {has_mfn}, mfn" if query else "mfn"
        rows = self._db.execute(f"SELECT * {found} ORDER BY {order} LIMIT {most} OFFSET {skipped}", values)
        return [Listed(*row) for row in rows], self._db.execute(f"SELECT count(*) {found}", values).fetchone()[0]
