"""What a single value looks like. The patterns and the reasons are in ``data/evidence/shapes.toml``."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

from formats.data import tables
from formats.data.tables import code_key
from formats.items.item import STATES
from formats.text import personal_names, places, words
from formats.text.accents import unaccented
from formats.text.standard_numbers import read_isbn, read_issn
from formats.text.states import says

_LETTERS = re.compile(r"[^\W\d]{2}")
_NAME_WORD = r"[^\W\d][^\s\d,;:]*"
_INVERTED = re.compile(
    rf"({_NAME_WORD}(?: {_NAME_WORD}){{0,3}}) ?[,،] ?({_NAME_WORD}(?: {_NAME_WORD}){{0,5}}) ?([,(;\d].*)?"
)
_INITIALS = re.compile(r"([^\W\d]\.[ -]?)+[^\W\d]?|[^\W\d]")
_IMPRINT = re.compile(r"([^:,\d]{3,30}?)(?:,[^:\d]{1,20})? ?[:,] ?\W?[^\W\d].+")


@cache
def declared() -> dict[str, dict[str, Any]]:
    return tables.load("evidence/shapes") | tables.load("circulation/shapes")


@lru_cache(maxsize=8192)
def folded(text: str) -> str:
    return unaccented(text)


def has_shape(text: str, shape: str) -> bool:
    return bool(_test(shape)(text))


@cache
def _test(shape: str) -> Callable[[str], object]:
    if shape in _BY_CODE:
        return _BY_CODE[shape]
    search = re.compile(declared()[shape]["pattern"], re.IGNORECASE | re.DOTALL).search
    return lambda text: search(folded(text))


@cache
def _special() -> list[Callable[[str], object]]:
    return [_test(name) for name, shape in declared().items() if shape.get("special")]


def _is_words(text: str) -> bool:
    if not _LETTERS.search(text):
        return False
    # A long text that mentions pages or a year is still a text.
    return (len(text) > 60 and "<" not in text and ";" not in text and " " in text) or not any(
        test(text) for test in _special()
    )


def _is_isbn(text: str) -> bool:
    found = read_isbn(text)
    return bool(found and found[1])


def _is_issn(text: str) -> bool:
    found = read_issn(text)
    return bool(found and found[1] and ("-" in text or not text.startswith(("19", "20"))))


def _is_given(word: str) -> bool:
    return personal_names.is_forename(word) or bool(_INITIALS.fullmatch(word) and word[0].isupper())


def _is_forename(text: str) -> bool:
    given = text.removesuffix(" de").rstrip(",").split()
    return 0 < len(given) < 5 and _is_given(given[0]) and _is_given(given[-1])


def _is_direct_name(text: str) -> bool:
    name = re.split(rf" ?[,;\[]| \.\.\.| {words.expression('and')} ", text)[0].split()
    is_capitalised = 1 < len(name) < 6 and name[-1][0].isupper() and sum(word[0].islower() for word in name) < 3
    return is_capitalised and _is_given(name[0]) and not _is_given(name[-1])


def _is_inverted_name(text: str) -> bool:
    found = _INVERTED.fullmatch(text.partition(";")[0].strip())
    if found is None or _is_city(text):
        return False
    surname, given = found[1].split(), found[2].split()
    if _is_given(given[0]):
        return len(surname) < 3 or not _is_given(surname[0])
    # In capitals, "ALGEBRA, PROBLEMAS" cannot be told from a name whose forename no table has.
    is_capitalised = not (surname[-1][0].islower() or given[0][0].islower() or text.isupper())
    return (
        is_capitalised
        and len(given) < 3
        and not (found[3] or "").startswith(", ")
        and not _is_given(surname[0])
        and not has_shape(text, "publisher")
    )


def _is_city(text: str) -> bool:
    name = re.split(r"\s*[,;(:\]]", text.lstrip("[ "))[0]
    rest = text.lstrip("[ ")[len(name) :]
    is_short = len(rest) < 22 and not any(map(str.isdigit, rest)) and not has_shape(rest, "publisher")
    return (places.is_city(name) and is_short and not _is_forename(rest.lstrip(", ") if len(rest) > 6 else "")) or bool(
        words.pattern("no-place").fullmatch(text)
    )


def _is_imprint(text: str) -> bool:
    found = _IMPRINT.fullmatch(text)
    return bool(found and _is_city(found[1]) and not _is_city(text) and (":" in text or re.search(r"\d{4}", text)))


def _is_language(text: str) -> bool:
    known = _languages()
    return all(code_key(part) in known for part in re.split(r"\s*[,;/-]\s*", text))


@cache
def _languages() -> frozenset[str]:
    """Of the codes of three letters only the usual ones, as nearly any three letters are some language."""
    usual = {word for row in tables.rows("languages") if len(row) > 1 and row[1] for word in row if word}
    return frozenset(filter(None, map(code_key, (*usual, *tables.load("local-codes")["language"]))))


def _is_status(text: str) -> bool:
    return any(says(state, text) for state in (*STATES, "available"))


_BY_CODE: dict[str, Callable[[str], object]] = {
    "isbn": _is_isbn,
    "issn": _is_issn,
    "inverted-name": _is_inverted_name,
    "direct-name": _is_direct_name,
    "forename": _is_forename,
    "role": personal_names.role_codes,
    "body": lambda text: words.pattern("body").search(text),
    "meeting": lambda text: words.pattern("meeting").search(text),
    "city": _is_city,
    "country": lambda text: code_key(text) in tables.countries(),
    "language": _is_language,
    "imprint": _is_imprint,
    "status": _is_status,
    "words": _is_words,
}
