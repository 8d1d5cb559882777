"""The words in which a catalogue says whether a copy can be lent."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from typing import NamedTuple

from formats.text import words

_LONGEST_RULE = 100


def says(meaning: str, text: str) -> bool:
    """Whether a text is one of the words for a state such as "lost", for "available", or for "yes" or "no"."""
    return bool(words.pattern(meaning, "status").fullmatch(text))


@cache
def _wording_of_a_rule() -> re.Pattern[str]:
    copy, clause = words.expression("copy"), words.expression("no-loan")
    return re.compile(rf"(?:{copy}\.? ?(?P<number>\d+)\W+)?\W*{clause}(?:\W+{clause}){{0,2}}\W*")


class LoanRule(NamedTuple):
    text: str
    copy_number: str  # if it is of one copy only


def rule_against_loans(text: str) -> LoanRule | None:
    """If the whole text says that a copy is not lent."""
    found = _wording_of_a_rule().fullmatch(text) if len(text) < _LONGEST_RULE else None
    return LoanRule(text, found["number"] or "") if found else None


@lru_cache(maxsize=1024)
def is_reading_room(text: str) -> bool:
    return bool(words.pattern("reading-room").fullmatch(text))
