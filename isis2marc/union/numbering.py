"""The numbers of the result: a 001 that no other record has, and an 035 that says where each source record was."""

from __future__ import annotations

import re
from collections import Counter
from typing import NamedTuple

from isis2marc.union.entries import Entrant
from isis2marc.union.store import MergeStore

# Koha searches for a 001 as words, so a sign inside it would let one number find another.
_NOT_IN_NUMBER = re.compile(r"[\W_]+")


class CatalogueFacts(NamedTuple):
    """What the records of one input have in common."""

    base: str  # the name of its file
    is_marc: bool
    language: str  # of cataloguing

    def label(self, library: str) -> str:
        return library if library.lower() == self.base.lower() else f"{library}/{self.base}"


def qualified(agency: str, number: str) -> str:
    return f"({agency}){number}"


def source_number(source: CatalogueFacts, entry: Entrant) -> str:
    """As ``(CENTRO/libri)000123``. A library may have several databases, each numbered from 1."""
    return qualified(source.label(entry.library), entry.number or f"{entry.mfn:06}")


def wanted_number(library: str, number: str, mfn: int) -> str:
    """The library's code and its own number, unless an earlier merge has put that code there."""
    code, own = _NOT_IN_NUMBER.sub("", library), _NOT_IN_NUMBER.sub("", number)[:40] or f"{mfn:06}"
    return own if own.startswith(code) and not code.isdecimal() else code + own


def give_numbers(store: MergeStore) -> None:
    """Fill the store's ``numbers``: for each new record, and for each of Koha's whose own 001 names it alone."""
    db, last = store.db, store.in_koha
    db.create_function("wanted", 3, wanted_number)
    # A number that several of Koha's records share is taken, but points to none of them.
    db.execute(
        """INSERT INTO numbers SELECT CASE count(*) WHEN 1 THEN id ELSE -id END, number FROM entries
        WHERE id <= ? AND number != '' GROUP BY number COLLATE NOCASE""",
        (last,),
    )
    new = "SELECT id, wanted(library, number, mfn) FROM entries JOIN fates USING (id) WHERE id = destination"
    db.execute(f"INSERT OR IGNORE INTO numbers {new} ORDER BY id")
    repeats: Counter[str] = Counter()
    for record, number in db.execute(f"{new} AND id NOT IN (SELECT id FROM numbers) ORDER BY id").fetchall():
        is_given = False
        while not is_given:
            repeats[number] += 1
            another = f"{number}x{repeats[number] + 1}"
            is_given = db.execute("INSERT OR IGNORE INTO numbers VALUES (?, ?)", (record, another)).rowcount > 0
