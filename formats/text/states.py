"""The words in which a catalogue says whether a copy can be lent."""

from __future__ import annotations

import re
from functools import cache, lru_cache

from formats.text import words

_LONGEST_RULE = 100


def says(meaning: str, text: str) -> bool:
    """Whether a text is one of the words for a state such as "lost", for "available", or for "yes" or "no"."""
    return bool(words.pattern(meaning, "status").fullmatch(text))


@cache
def _rule_against_loans() -> re.Pattern[str]:
    copy, clause = words.expression("copy"), words.expression("no-loan")
    return re.compile(rf"(?:{copy}\.? ?(?P<number>\d+)\W+)?\W*{clause}(?:\W+{clause}){{0,2}}\W*")


def forbids_loan(text: str, copy_number: str = "") -> bool:
    """Whether a whole text says that a copy is not lent. One that names a copy holds only for that one."""
    found = _rule_against_loans().fullmatch(text) if len(text) < _LONGEST_RULE else None
    return bool(found and found["number"] in (None, copy_number))


@lru_cache(maxsize=1024)
def is_reading_room(text: str) -> bool:
    return bool(words.pattern("reading-room").fullmatch(text))
