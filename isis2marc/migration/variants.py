"""The review list: headings that differ only by case, accents, blanks or punctuation."""

from __future__ import annotations

import marshal
import sqlite3
import unicodedata
from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from formats.marc.heading_forms import KINDS, Use, form_of, key_of
from formats.profiles.spelling import toml_text

_GROUPS = """
    SELECT key, form, uses, mfn FROM forms
    JOIN (SELECT key, SUM(uses) AS total FROM forms WHERE kind = :kind GROUP BY key HAVING COUNT(*) > 1) USING (key)
    WHERE kind = :kind ORDER BY total DESC, key
"""
_COUNT = """
    INSERT INTO forms VALUES (?, ?, ?, 1, ?, ?)
    ON CONFLICT (kind, key, form) DO UPDATE SET uses = uses + (last != excluded.mfn), last = excluded.mfn
"""


class Form(NamedTuple):
    text: str
    records: int
    mfn: int  # of the first of them


class Variants(NamedTuple):
    """The forms of one heading, the commonest first."""

    kind: str
    forms: list[Form]

    def line(self, chosen: str = "") -> str:
        """What makes every form the chosen one, or the commonest, when put under ``[headings]`` in a profile."""
        chosen = chosen or self.forms[0].text
        other = next(form.text for form in reversed(self.forms) if form.text != chosen)
        return f"{self.kind}.{toml_text(other)} = {toml_text(chosen)}"


def _rank(form: Form) -> tuple[int, int, bool, str]:
    """Of two that are as common, the one with its accents and small letters was typed with more care."""
    return -form.records, -sum(letter > "~" for letter in form.text), form.text.isupper(), form.text


def packed(uses: list[Use]) -> bytes:
    return marshal.dumps(uses)


class HeadingCounts:
    """Kept on disk as they come, and only counted when the list is asked for, which many callers never do."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._db = database
        self._db.executescript(
            """
            CREATE TABLE uncounted (uses BLOB);
            CREATE TABLE forms (
                kind TEXT, key TEXT, form TEXT, uses INTEGER, mfn INTEGER, last INTEGER, PRIMARY KEY (kind, key, form)
            ) WITHOUT ROWID;
            """
        )

    def add(self, uses: bytes) -> None:
        self._db.execute("INSERT INTO uncounted VALUES (?)", (uses,))

    def _count(self) -> None:
        for (uses,) in self._db.execute("SELECT uses FROM uncounted"):
            forms = ((kind, _tidy(text), mfn) for kind, text, mfn in marshal.loads(uses))
            self._db.executemany(
                _COUNT, ((kind, key, form, mfn, mfn) for kind, form, mfn in forms if (key := key_of(form)))
            )
        self._db.execute("DELETE FROM uncounted")

    def variants(self, kind: str | None = None) -> Iterator[Variants]:
        """By kind, and within each the most used first."""
        self._count()
        for one in [kind] if kind else KINDS:
            for _, rows in groupby(self._db.execute(_GROUPS, {"kind": one}), itemgetter(0)):
                yield Variants(one, sorted((Form(*row[1:]) for row in rows), key=_rank))


def _tidy(text: str) -> str:
    """As it is written to the file."""
    return unicodedata.normalize("NFC", form_of(text).encode("utf-8", "replace").decode())
