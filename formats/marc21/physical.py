"""The physical description, whose areas BIBUN runs together in one subfield."""

from __future__ import annotations

import re
from functools import lru_cache

from formats.data.tables import code_key
from formats.description.work import gather, pieces_of, tag_of, text_of
from formats.draft import Draft
from formats.marc import isbd
from formats.profiles.roles import MAIN
from formats.text import words
from formats.text.repairs import slashes_to_brackets

_NUMBER = r"\d+(?:[.,]\d+)?(?: \d/\d)?"
_SIZE = re.compile(
    rf"(?<![\d(])({_NUMBER}(?:\s*(?:cm\.?\s*)?[x×-]\s*{_NUMBER})*)\s*({words.expression('unit-of-size')})s?\b\s?\.?",
    re.IGNORECASE,
)
_PAGES = re.compile(r"([\d\]])\s*([phv])\b\s?\.?")
_AFTER_ROMAN_PAGES = re.compile(r"^([ivxlc]+) ?; ?(?=[\d\[])", re.IGNORECASE)
_BEFORE_PAGES = re.compile(r"^(pp?\.)(?=\d)")
_AFTER_A_PLURAL = re.compile(r"(?<=\w{3}[aeo]s)\.$")
_TIDY_EXTENT = re.compile(r"\d+ [phv]\.")
_COMMA = re.compile(r"(?<=[a-zA-Z.]),(?=[\d\[])")
_KINDS_APART = re.compile(r"\s*[;,](?![^()]*\))\s*")


@lru_cache(maxsize=4096)
def _cut_size(text: str) -> tuple[str, str, str]:
    """What comes before the size, the size, and what follows."""
    found = _SIZE.search(text)
    if found is None or text.count("(", 0, found.start()) > text.count(")", 0, found.start()):
        return text, "", ""
    return text[: found.start()].strip(), f"{found[1]} {found[2].lower()}.", text[found.end() :].strip(" .;,")


@lru_cache(maxsize=4096)
def _tidy_extent(text: str) -> str:
    if _TIDY_EXTENT.fullmatch(text):
        return text
    text = _AFTER_ROMAN_PAGES.sub(r"\1, ", text) if ";" in text else text
    text = _PAGES.sub(lambda found: f"{found[1]} {found[2]}.", tidy_pages(text))
    return _COMMA.sub(", ", text) if "," in text else text


@lru_cache(maxsize=1024)
def tidy_details(text: str) -> str:
    """``fig. ; tablas. , cuadros.`` is one list."""
    if len(text) > words.LONGEST_HEADING:
        return text
    kinds = [kind for kind in _KINDS_APART.split(text.replace(" .", ".")) if kind.strip(". ")]
    return ", ".join(map(_tidy_kind, kinds))


def _tidy_kind(kind: str) -> str:
    """Only an abbreviation has a full stop."""
    if kind.rstrip(".").isalpha() and code_key(kind) in words.listed("abbreviated-illustrations"):
        return kind.rstrip(".").lower() + "."
    return _AFTER_A_PLURAL.sub("", kind)


def tidy_pages(text: str) -> str:
    return _BEFORE_PAGES.sub(r"\1 ", text)


@lru_cache(maxsize=1024)
def illustration_codes(details: str) -> str:
    """008/18-21 for what the details name."""
    codes = ""
    for kind in details.split(","):
        if words.pattern("illustrations").search(kind):
            codes += next((code for code, pattern in words.illustration_patterns() if pattern.search(kind)), "a")
    return "".join(sorted(set(codes)))


def add_physical(draft: Draft) -> None:
    entries = draft.work.all("physical")
    for entry in entries if len(entries) == 1 or all(MAIN in entry for entry in entries) else [gather(entries)]:
        pieces = pieces_of(entry)
        extent, size, rest = _cut_size(slashes_to_brackets(text_of(entry, MAIN, ", ")))
        details, plus, extras = text_of(entry, "details", ", ").partition("+")
        if details:
            before, later_size, later_rest = _cut_size(details)
            if later_size and not size:
                details, size, rest = before, later_size, later_rest
            details = tidy_details(details)
            draft.illustrations = illustration_codes(details)
        if rest.startswith("+") and not plus:
            extras, rest = rest[1:], ""
        elif rest.endswith(")") and len(rest) > 14:
            # A card's series statement, which follows the size in parentheses.
            series = rest.removeprefix("(")
            series = series[:-1] if series.count(")") > series.count("(") else series
            if words.pattern("not-a-series").match(series):
                draft.add("500", "  ", [("a", isbd.sentence(series))], pieces)
            else:
                draft.add("490", "0 ", isbd.punctuate([("a", "", series)], final=None), pieces)
                draft.flag("series-moved", tag_of(entry), series)
            rest = ""
        parts = [("a", "", _tidy_extent(extent)), ("b", " :", details)]
        if size or rest:
            parts.append(("c", " ;", f"{size} {rest}".strip()))
        parts.append(("c", " ;", text_of(entry, "size", ", ")))
        if extras:
            parts.append(("e", " +", extras.strip()))
        draft.add("300", "  ", isbd.punctuate(parts), pieces)
