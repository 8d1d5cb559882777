"""The words of ``data/circulation/words.toml``."""

from __future__ import annotations

import re
from functools import cache

from formats.data import tables
from formats.guessing.shapes import folded


@cache
def _pattern(section: str, name: str) -> re.Pattern[str]:
    return re.compile(tables.load("circulation/words")[section][name], re.IGNORECASE)


def mentions(text: str, topic: str) -> bool:
    return bool(_pattern("found", topic).search(folded(text).replace("_", " ")))


def means(text: str, *meanings: str) -> bool:
    """Whether the whole of a value says one of these."""
    plain = folded(text).strip(" .")
    return any(_pattern("whole", meaning).fullmatch(plain) for meaning in meanings)


def month_named(word: str) -> int:
    """From 1 to 12, or 0."""
    plain, months = folded(word).lower(), tables.load("circulation/words")["months"]
    return next((number for number, starts in enumerate(months, 1) if plain.startswith(tuple(starts.split()))), 0)


def words_in(text: str) -> frozenset[str]:
    """What a name or a title is compared by: its words in any order, case and accents."""
    return frozenset(re.findall(r"[^\W_]+", folded(text).casefold()))
