"""Index format 1: an SQLite file beside the database. It is read as long as nothing newer replaces it."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from isis.files import find_sibling
from isis.inverted.layout import pack_posting
from isis.messages import IsisError
from isis.pft.characters import Characters
from isis.storage import fingerprints

INDEX_FORMAT = 1
_AFTER_ALL_KEYS = b"\xff" * 61
_ABOUT = ("origin", "fst", "stopwords", "upper", "letters", "master")


def fingerprint(master: Path) -> bytes:
    """Of the content, as dates change when files are copied and can stay the same when they are edited."""
    made = (fingerprints.fingerprint(path) for path in (master, find_sibling(master, ".xrf")) if path)
    return b" ".join(b"%d:%08x" % one for one in made if one)


class SqliteIndex:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._db = sqlite3.connect(path)
        is_known = self._rows("PRAGMA user_version") == [(INDEX_FORMAT,)]
        about = dict(self._rows("SELECT name, value FROM about")) if is_known else {}
        if not all(isinstance(about.get(name), bytes) for name in _ABOUT) or len(about["upper"]) != 256:
            raise self._damaged()
        # "fst" for the whole database; "automatic" if from the .fst beside it; "custom" if it cannot be made again
        self.origin: bytes = about["origin"]
        self.fst: bytes = about["fst"]
        self.stopwords: bytes = about["stopwords"]
        self.characters = Characters(about["upper"], about["letters"])
        self._master_fingerprint = about["master"]

    def _damaged(self) -> IsisError:
        self.close()
        return IsisError(
            "The index {path} is damaged, or from a newer isis2marc. Delete it and build it again.", path=self.path
        )

    def _rows(self, query: str, *values: bytes | int) -> list[Any]:
        try:
            return self._db.execute(query, values).fetchall()
        except sqlite3.DatabaseError:
            raise self._damaged() from None

    def is_older_than(self, master: Path) -> bool:
        return master.is_file() and self._master_fingerprint != fingerprint(master)

    def keys(self, start: bytes | None = None, *, reverse: bool = False) -> Iterator[bytes]:
        sign, order = ("<", "DESC") if reverse else (">", "ASC")
        query = f"SELECT key FROM postings WHERE key {sign}{{}} ? ORDER BY key {order} LIMIT 1"
        rows = self._rows(query.format("="), _AFTER_ALL_KEYS * reverse if start is None else start)
        while rows:
            yield rows[0][0]
            rows = self._rows(query.format(""), rows[0][0])

    def count(self, key: bytes) -> int:
        return int(self._rows("SELECT count(*) FROM postings WHERE key = ?", key)[0][0])

    def packed(self, key: bytes, most: int | None = None) -> bytes:
        query = "SELECT mfn, tag, occurrence, position FROM postings WHERE key = ? LIMIT ?"
        return b"".join(sorted(pack_posting(*row) for row in self._rows(query, key, most or -1)))

    def close(self) -> None:
        self._db.close()
