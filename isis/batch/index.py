"""The search index: an SQLite file beside the database. The index files of CISIS are never read or changed."""

from __future__ import annotations

import errno
import shutil
import sqlite3
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from isis.characters import Characters
from isis.files import PendingFile, find_sibling
from isis.messages import IsisError

INDEX_FORMAT = 1
SUFFIX = ".isis2marc-index"
Posting = tuple[int, int, int, int]  # MFN, tag, occurrence, position
_AFTER_ALL_KEYS = b"\xff" * 61
_SCHEMA = f"""
    PRAGMA user_version = {INDEX_FORMAT};
    CREATE TABLE about (name TEXT PRIMARY KEY, value BLOB);
    CREATE TABLE postings (
        key BLOB, mfn INTEGER, tag INTEGER, occurrence INTEGER, position INTEGER,
        PRIMARY KEY (key, mfn, tag, occurrence, position)
    ) WITHOUT ROWID;
"""


class Recipe(NamedTuple):
    """How an index was made, so that it can be made again."""

    origin: bytes  # "fst" for the whole database; "automatic" if from the .fst beside it; "custom" if not repeatable
    fst: bytes
    stopwords: bytes
    upper: bytes
    letters: bytes

    @property
    def characters(self) -> Characters:
        return Characters(self.upper, self.letters)


def fingerprint(master: Path) -> bytes:
    """Of the content, as dates change when files are copied and can stay the same when they are edited."""
    parts = []
    for path in filter(None, [master if master.is_file() else None, find_sibling(master, ".xrf")]):
        check = 0
        with path.open("rb") as file:
            while chunk := file.read(2**20):
                check = zlib.crc32(chunk, check)
            parts.append(b"%d:%08x" % (file.tell(), check))
    return b" ".join(parts)


class Index:
    """Changes go to a temporary file until `commit`."""

    def __init__(self, path: Path, recipe: Recipe | None = None) -> None:
        """Open the index at ``path``, or with a recipe start an empty one."""
        self.path = path
        self._pending: PendingFile | None = None
        self._is_writable = recipe is not None
        self.master_fingerprint = b""
        if recipe:
            self.recipe = recipe
            self._db = self._start()
            try:
                self._db.executescript(_SCHEMA)
            except BaseException:
                self.discard()
                raise
            return
        self._db = sqlite3.connect(path)
        try:
            version = self._db.execute("PRAGMA user_version").fetchone()[0]
            about = dict(self._db.execute("SELECT name, value FROM about")) if version == INDEX_FORMAT else {}
            self.recipe = Recipe(*(about[name] for name in Recipe._fields))
            self.master_fingerprint = about["master"]
        except (sqlite3.DatabaseError, KeyError):
            self._db.close()
            raise IsisError(
                "The index {path} is damaged, or from a newer isis2marc. Delete it and build it again.", path=path
            ) from None

    def _start(self, copy_of: Path | None = None) -> sqlite3.Connection:
        try:
            self._pending = PendingFile(self.path)
        except OSError as error:
            is_read_only = isinstance(error, PermissionError) or error.errno == errno.EROFS
            if not is_read_only or self.recipe.origin == b"custom" or copy_of:
                raise
            return sqlite3.connect("")  # the database's folder is read-only: the index lasts for this run
        if copy_of:
            with copy_of.open("rb") as old:
                shutil.copyfileobj(old, self._pending.file)
        self._pending.seal()
        db = sqlite3.connect(self._pending.temporary)
        db.executescript("PRAGMA journal_mode = OFF; PRAGMA cache_size = -65536;")
        return db

    def add(self, postings: Iterable[tuple[bytes, int, int, int, int]]) -> None:
        self._db.executemany("INSERT OR IGNORE INTO postings VALUES (?, ?, ?, ?, ?)", postings)

    def forget(self, mfn: int) -> None:
        if not self._is_writable:
            self._db.close()
            self._db, self._is_writable = self._start(self.path), True
        self._db.execute("CREATE INDEX IF NOT EXISTS by_mfn ON postings (mfn)")
        self._db.execute("DELETE FROM postings WHERE mfn = ?", (mfn,))

    def postings(self, key: bytes, *, as_prefix: bool = False) -> list[Posting]:
        query = "SELECT mfn, tag, occurrence, position FROM postings WHERE key BETWEEN ? AND ?"
        return self._db.execute(query, (key, key + _AFTER_ALL_KEYS if as_prefix else key)).fetchall()

    def first_mfn(self, key: bytes) -> int:
        row = self._db.execute("SELECT mfn FROM postings WHERE key = ? LIMIT 1", (key,)).fetchone()
        return int(row[0]) if row else 0

    def count(self, key: bytes) -> int:
        return int(self._db.execute("SELECT count(*) FROM postings WHERE key = ?", (key,)).fetchone()[0])

    def keys(
        self, first: bytes = b"", last: bytes | None = None, *, reverse: bool = False
    ) -> Iterator[tuple[bytes, int]]:
        """The keys of a range, each with its number of postings. The index may change between two of them."""
        low, high = first, _AFTER_ALL_KEYS if last is None else last
        between = "key >= ? AND key < ? ORDER BY key DESC" if reverse else "key > ? AND key <= ? ORDER BY key"
        query = f"SELECT key FROM postings WHERE {between} LIMIT 1"
        edge = high if reverse else low
        row = (edge,) if low <= high and self.first_mfn(edge) else self._db.execute(query, (low, high)).fetchone()
        while row:
            yield row[0], self.count(row[0])
            row = self._db.execute(query, (low, row[0]) if reverse else (row[0], high)).fetchone()

    def commit(self, master_fingerprint: bytes) -> None:
        if self._pending:
            about = [*self.recipe._asdict().items(), ("master", master_fingerprint)]
            self._db.executemany("INSERT OR REPLACE INTO about VALUES (?, ?)", about)
            self._db.commit()
            self._db.close()
            self._pending.commit()
        self.discard()

    @property
    def has_changes(self) -> bool:
        return self._pending is not None

    def discard(self) -> None:
        with suppress(sqlite3.Error):
            self._db.close()
        if self._pending:
            self._pending.discard()
            self._pending = None
