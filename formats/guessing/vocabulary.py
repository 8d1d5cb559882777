"""What the name of a field says of its role. The terms are in ``data/evidence/names.toml``."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from functools import cache

from formats.data import tables
from formats.guessing.shapes import folded

Term = list[list[str]]  # for each of its words, the alternatives
_WORD = re.compile(r"[^\W\d_]+")
_JOINED = re.compile(r"(?<=[a-z])(?=[A-Z])")
_SUBFIELD_HINT = re.compile(r"[%^]+[a-z]*")
_NUMBER_SIGN = re.compile(r"\bn(?:[º°ª]|ro\b|o\b|um\b|r\b)", re.IGNORECASE)
_SHORTEST_CUT = 3
_SHORTEST_IN_COMPOUND = 5


@cache
def _small_words() -> frozenset[str]:
    return frozenset(tables.load("evidence/names")["small-words"]["all"].split())


def terms_in(listed: str) -> list[Term]:
    return [[word.split("/") for word in folded(term).split()] for term in listed.split(",")]


@cache
def _terms(folder: str = "evidence") -> list[tuple[str, str, Term]]:
    return [
        (language, role, term)
        for language, roles in tables.load(f"{folder}/names").items()
        if language != "small-words"
        for role, listed in roles.items()
        for term in terms_in(listed)
    ]


def words_of(name: str) -> list[str]:
    plain = _NUMBER_SIGN.sub(" numero ", _JOINED.sub(" ", _SUBFIELD_HINT.sub(" ", name)))
    if re.fullmatch(r"\W*(\w\.){3,}\w?\W*", plain):
        plain = plain.replace(".", "")  # I.S.B.N.
    found = _WORD.findall(folded(plain).casefold().replace("ł", "l").replace("ı", "i"))
    return [word for word in found if word not in _small_words() and len(word) > 1]


@cache
def _likeness(word: str, listed: str) -> float:
    if word == listed or (word.startswith(listed) and word[len(listed) :] in ("s", "es", "en", "n", "e")):
        return 1.0
    if listed.startswith(word):
        return 0.9 if len(word) >= _SHORTEST_CUT else 0.45
    is_compound = len(listed) >= _SHORTEST_IN_COMPOUND and (word.startswith(listed) or word.endswith(listed))
    return 0.6 if is_compound else 0.0


def matched(words: list[str], term: Term) -> float:
    """How many of a name's words the term accounts for, or 0 if one of the term's is missing."""
    total, free = 0.0, list(words)
    for alternatives in term:
        best, word = max(((_likeness(word, one), word) for word in free for one in alternatives), default=(0.0, ""))
        if not best or (best < 0.5 and len(term) == 1):
            return 0.0
        total += max(best, 0.6)
        free.remove(word)
    return total


@cache
def roles_named(name: str, folder: str = "evidence") -> dict[str, float]:
    """The roles that a name may stand for, each with a strength of up to 1."""
    words = words_of(name)
    scores: dict[str, float] = {}
    for _, role, term in _terms(folder):
        if len(term) <= len(words) and (score := matched(words, term)):
            scores[role] = max(scores.get(role, 0), score)
    best = max(scores.values(), default=0)
    telling = sum(word != "numero" for word in words) or 1
    return {
        role: min(1.0, score) * (0.6 + 0.4 * min(1.0, score / telling))
        for role, score in scores.items()
        if score > best - 0.3
    }


def language_of(names: Iterable[str]) -> str:
    """The language in which a field table is written, or nothing."""
    votes: Counter[str] = Counter()
    for name in names:
        words = words_of(name)
        votes.update({language for language, _, term in _terms() if matched(words, term) == len(term)})
    return next((language for language, count in votes.most_common(1) if count > 2), "")
