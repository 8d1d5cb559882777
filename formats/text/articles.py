"""How many characters of a title a catalogue skips when it sorts: its initial article."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache

from formats.text import words

_OPENING = re.compile(r"""[\s"'“‘«¿¡\[(.]*(?:(\w{1,3})['’´`]\s?|(\w{1,5}) )[\s"“‘«¿¡\[(]*(?=\w)""")


@cache
def _articles(language: str) -> frozenset[str]:
    if language in ("", "mul", "und", "|||", "   "):
        return words.listed("unmistakable", "articles")
    return frozenset(words.section("articles").get(language, {}).get("all", "").split())


@cache
def _names() -> frozenset[str]:
    return frozenset(name for table in words.section("articles").values() for name in table.get("names", ()))


@cache
def _telling_words() -> dict[str, frozenset[str]]:
    return {code: frozenset(table.get("telling", "").split()) for code, table in words.section("articles").items()}


def _likely_language(title: str) -> str:
    """For a record that names none: the one language whose small words the title has."""
    later = set(title.lower().split()[1:])
    fitting = [code for code, small in _telling_words().items() if later & small]
    return fitting[0] if len(fitting) == 1 else ""


def languages_with_article(word: str) -> list[str]:
    return [language for language in words.section("articles") if word.lower() in _articles(language)]


def non_filing(title: str, languages: Sequence[str]) -> int:
    """The count for the title's indicator. ``languages`` are those of the record, the main one first."""
    found = _OPENING.match(title)
    if found is None:
        return 0
    word = f"{found[1]}'".lower() if found[1] else found[2].lower()
    # A one-letter word of a second language is too likely a preposition of the first.
    is_article = word in _articles(languages[0] if languages else "")
    for language in languages[1:] if len(word) > 1 else ():
        is_article = is_article or word in _articles(language)
    if not languages and not is_article:
        is_article = word in _articles(_likely_language(title))
    if not is_article or found.end() > 9:
        return 0
    end = found.end()
    is_name = title[end].isupper() and f"{word} {title[end:].split(' ', 1)[0].rstrip(',.:;').lower()}" in _names()
    return 0 if is_name else end
