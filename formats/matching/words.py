"""Text as the words that are compared, and when two words are one."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

from formats.data import tables
from formats.text.accents import unaccented

Words = tuple[str, ...]

TABLES = tables.load("matching/words")
LISTS: dict[str, frozenset[str]] = {name: frozenset(text.split()) for name, text in TABLES["lists"].items()}
NUMBERS = {word: number for number, text in TABLES["numbers"].items() for word in text.split()}
# A number loses its zeros and its ordinal ending. C, C++ and C# are three words.
_WORD = re.compile(r"0*(\d+)(?:(?:[aoed]|d[ao]|er[ao]?|[mnrtv][ao]|st|nd|rd|th|eme)\b)?|([^\W\d_]+(?:\+\+|#)?)")
_NOT_PLAIN = re.compile("[^0-9a-z]")
_SHORTEST_WITH_SLIP, _SHORTEST_WITH_TWO_SLIPS = 5, 8


def in_small_letters(text: str) -> str:
    """In lower case and without accents."""
    return text.lower() if text.isascii() else unaccented(unicodedata.normalize("NFKC", text.casefold()))


def compared_words(text: str) -> list[str]:
    """Numbers are in digits, however they were written."""
    return [number or NUMBERS.get(word, word) for number, word in _WORD.findall(in_small_letters(text))]


def title_key(title: str) -> str:
    """What a title keeps even if an import garbled its accents."""
    return _NOT_PLAIN.sub("", title.lower()) or title


def _one_slip_apart(one: str, other: str) -> bool:
    """A letter changed, added or dropped, or two swapped."""
    if abs(len(one) - len(other)) > 1:
        return False
    at = next((at for at, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other)))
    ours, theirs = one[at:], other[at:]
    is_swap = ours[:2] == theirs[1::-1] and ours[2:] == theirs[2:]
    return is_swap or ours[1:] == theirs[1:] or ours[1:] == theirs or ours == theirs[1:]


def is_slip(one: str, other: str) -> bool:
    """Whether two words of a title differ as by a slip or a plural. Their start tells "micro" from "macro"."""
    if one[:2] != other[:2] or one[0].isdecimal():
        return False
    if one in (f"{other}s", f"{other}es") or other in (f"{one}s", f"{one}es"):
        return True
    return min(len(one), len(other)) >= _SHORTEST_WITH_SLIP and _one_slip_apart(one, other)


def is_same_name(one: str, other: str) -> bool:
    """Names are also transliterated, so a long one may differ in two letters."""
    if one == other or (min(len(one), len(other)) >= _SHORTEST_WITH_SLIP and _one_slip_apart(one, other)):
        return True
    is_long = len(one) == len(other) >= _SHORTEST_WITH_TWO_SLIPS
    return is_long and one[:3] == other[:3] and sum(a != b for a, b in zip(one, other, strict=True)) <= 2


def unmatched(words: Sequence[str], others: Sequence[str]) -> list[str]:
    """The words that the others lack, even with a slip, or written together or apart."""
    if not (missing := [word for word in words if word not in others]):
        return missing
    spare = [word for word in others if word not in words]
    ours, theirs = _run_together(words), _run_together(others)
    joined = {part for whole, parts in ours.items() if whole in spare for part in parts}
    return [w for w in missing if w not in theirs and w not in joined and not any(is_slip(w, o) for o in spare)]


def _run_together(words: Sequence[str]) -> dict[str, tuple[str, str]]:
    return {a + b: (a, b) for a, b in pairwise(words) if not (a + b).isdecimal()}


def is_acronym(short: str, words: Sequence[str]) -> bool:
    """Whether a word is made of the starts of the first words of a name, as EUDEBA and CEAL are."""

    def fits(rest: str, at: int) -> bool:
        if not rest or at == len(words):
            return not rest and at > 1
        word = words[at]
        if any(fits(rest[size:], at + 1) for size in range(1, min(len(rest), 4) + 1) if word.startswith(rest[:size])):
            return True
        return (word in LISTS["small"] or word in LISTS["trade"]) and fits(rest, at + 1)

    return 2 < len(short) < 10 and len(words) < 16 and fits(short, 0)
