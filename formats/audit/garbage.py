"""Signs that a record was misread, which no rule of cataloguing complains of."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache

from formats.marc.dialect import Dialect
from formats.marc.record import MarcRecord
from formats.marc.validation import leader_values

_TYPE, _LEVEL = 6, 7
_AUTHORITY = "z"
# What is left of an indicator, a subfield mark, a line of a dump, or a byte that is no letter.
_MISREAD = re.compile(r"^\d?[*#|]|\^[a-z]|\$[a-z]\w|!v\d+!|=\d{3}  |\ufffd|^\W*$")
_IS_SOUND = re.compile(r"[^\W\d][^^$!=\ufffd]*").fullmatch


@cache
def _heading_tags(dialect: Dialect) -> frozenset[str]:
    subjects = (f"6{number:02}" for number in range(60))
    return frozenset({dialect.title, *dialect.authors, *subjects})


def misread_fields(record: MarcRecord, dialect: Dialect) -> Iterator[tuple[str, str]]:
    """The tag and text of each title or heading that is no words, or has another field glued to it."""
    tags = _heading_tags(dialect)
    for field in record.fields:
        if field.tag in tags and field.subfields:
            text = field.subfields[0][1]
            if not _IS_SOUND(text) and _MISREAD.search(text):
                yield field.tag, text


def has_broken_leader(record: MarcRecord, dialect: Dialect) -> bool:
    """A library system takes the kind of a record from it."""
    allowed = leader_values(dialect)
    if record.leader[_TYPE] == _AUTHORITY:
        return False
    return record.leader[_TYPE] not in allowed[_TYPE] or record.leader[_LEVEL] not in allowed[_LEVEL]
