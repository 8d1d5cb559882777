"""A statement of how a copy was acquired: ``Compra Librería El Compás /2011``."""

from __future__ import annotations

import re
from functools import cache, lru_cache
from typing import NamedTuple

from formats.text import words
from formats.text.personal_names import is_forename
from formats.text.whereabouts import is_place

_YEAR = re.compile(r"(?<![\d-])(?:19|20)\d\d(?![\d-])")
_INITIAL = re.compile(r"\b[A-ZÁÉÍÓÚÑ]\.")
_WORD = re.compile(r"[^\W\d]+")
_CLAUSE_BREAK = re.compile(r"[,;(]")


class Provenance(NamedTuple):
    kind: str  # the word for a purchase, a gift or an exchange
    details: str  # what may be kept of the rest
    is_whole: bool  # nothing was left out


@cache
def _opening() -> re.Pattern[str]:
    kind = f"(?:{words.expression('purchase')}|{words.expression('gift')})"
    return re.compile(rf"(?P<kind>{kind})\b[\s,:.]*(?:{kind}\b[\s,:.]*)?")


@lru_cache(maxsize=1024)
def read_provenance(text: str) -> Provenance:
    """A seller is taken for a firm unless it looks like a person. Anyone else must look like a body."""
    opening = _opening().match(text)
    kind, rest = (opening["kind"], text[opening.end() :]) if opening else ("", text)
    is_seller = bool(words.pattern("purchase").fullmatch(kind))
    if not _WORD.search(rest):
        year = _YEAR.fullmatch(rest.strip(" /"))
        return Provenance(kind, year[0] if year else "", bool(year) or not any(map(str.isdigit, rest)))
    if not _may_name_a_person(rest) and (is_seller or all(map(_is_body, _CLAUSE_BREAK.split(rest)))):
        return Provenance(kind, rest, True)
    first = _CLAUSE_BREAK.split(rest)[0].strip()
    body = [first] if _is_body(first) and not _may_name_a_person(first) and not _YEAR.search(first) else []
    return Provenance(kind, ", ".join(body + _YEAR.findall(rest)[:1]), False)


def _may_name_a_person(text: str) -> bool:
    text = words.pattern("legal-initials").sub("", text)
    is_titled = words.pattern("personal-title").search(text) or _INITIAL.search(text)
    return bool(is_titled) or any(map(is_forename, _WORD.findall(text)))


def _is_body(text: str) -> bool:
    is_named = words.pattern("body").search(text) or words.pattern("supplier").search(text)
    return bool(is_named) or not _WORD.search(text) or is_place(text.strip(" )"))
