"""The words of ``data/words``, one file for each language.

Catalogues mix languages, so a pattern recognises the words of them all. A phrase is written in one.
"""

from __future__ import annotations

import re
from functools import cache
from typing import Any

from formats.data import tables

_FULLEST = "spa"
# A longer text is no name, place or heading, and reading it as one takes time by the square of its length.
LONGEST_HEADING = 400
_TOKEN = re.compile(r"\\.|\[\^?\]?(?:\\.|[^\]])*\]|\(\??")  # an escape, a set, or what opens a group


@cache
def _by_language() -> dict[str, dict[str, Any]]:
    return {path.stem: tables.load(f"words/{path.stem}") for path in sorted((tables.DATA / "words").glob("*.toml"))}


def section(name: str) -> dict[str, Any]:
    """One section of each language that has it, by MARC language code."""
    return {language: words[name] for language, words in _by_language().items() if name in words}


def _without_captures(expression: str) -> str:
    """The files group with plain parentheses, which are easier to read but slower to try."""
    return _TOKEN.sub(lambda token: "(?:" if token[0] == "(" else token[0], expression)


@cache
def expressions(name: str) -> dict[str, str]:
    """The regular expressions of a section, each joined over the languages."""
    alternatives: dict[str, list[str]] = {}
    for table in section(name).values():
        for key, text in table.items():
            alternatives.setdefault(key, []).append(_without_captures(f"({text})"))
    return {key: "|".join(texts) for key, texts in alternatives.items()}


def expression(name: str) -> str:
    """A pattern as a part of a longer one."""
    return f"(?i:{expressions('patterns')[name]})"


@cache
def pattern(name: str, table: str = "patterns") -> re.Pattern[str]:
    return re.compile(expressions(table)[name], re.IGNORECASE)


@cache
def listed(name: str, table: str = "lists") -> frozenset[str]:
    """The words of a list, of all languages."""
    return frozenset(word for lists in section(table).values() for word in lists.get(name, "").split())


@cache
def codes(name: str, language: str = "") -> dict[str, str]:
    """Of a section that lists the words for each code: the code, by the key of any of them."""
    return {
        tables.code_key(word): code
        for found, table in section(name).items()
        if language in ("", found)
        for code, written in table.items()
        for word in written.split(",")
    }


@cache
def illustration_patterns() -> list[tuple[str, re.Pattern[str]]]:
    return [(code, pattern(code, "illustration-codes")) for code in expressions("illustration-codes")]


@cache
def phrase(name: str, language: str, table: str = "phrases") -> str:
    """What is written into a record that is catalogued in that language."""
    phrases = section(table)
    return str(phrases.get(language, {}).get(name) or phrases[_FULLEST][name])
