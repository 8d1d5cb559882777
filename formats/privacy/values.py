"""Whether a text may be about a person. The patterns are in ``data/evidence/personal.toml``."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache

from formats.data import tables
from formats.text import words

_DAY = re.compile(r"(19|20)\d\d[01]\d[0-3]\d(\d{4,6})?")
_LOGIN = re.compile(r"[^\W\d]{2}[\w./-]{0,18}")


@cache
def _pattern(section: str) -> re.Pattern[str]:
    return re.compile("|".join(tables.load("evidence/personal")[section].values()), re.IGNORECASE)


@cache
def _in_small_letters() -> re.Pattern[str]:
    """Every note is tried, and this is four times as fast. It finds a little more than the true pattern."""
    return re.compile(rf"\b(?=\w)(?:{_pattern('anywhere').pattern.replace('(?-i:', '(?i:')})")


def is_personal(text: str, *, is_understood: bool = False) -> bool:
    """``is_understood`` says that the text is known to be description, in which an address is a published one."""
    if len(text) < 7:
        return False
    if _in_small_letters().search(text.lower()) and _pattern("anywhere").search(text):
        return True
    if words.pattern("donor-or-staff", "like").fullmatch(text):
        return True
    return not is_understood and bool(_pattern("where-unknown").search(text)) and not _pattern("published").search(text)


def is_operator_stamp(texts: Sequence[str]) -> bool:
    """Whether the subfields of a field are a day and a login, as programs note who worked on a record."""
    if not any(map(_DAY.fullmatch, texts)) or any(" " in text for text in texts):
        return False
    return any(_LOGIN.fullmatch(text) and tables.code_key(text) not in words.codes("currency") for text in texts)
