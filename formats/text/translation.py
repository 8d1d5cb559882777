"""Whether a note or a statement of responsibility tells of a translation, and from which language."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache

from formats.data.tables import code_key
from formats.text import words

_WORD = re.compile(r"\w+|:")
_OPENINGS = ("original-title", "note", "version")


@cache
def _patterns() -> dict[str, dict[str, re.Pattern[str]]]:
    return {
        language: {name: re.compile(text, re.IGNORECASE) for name, text in table.items()}
        for language, table in words.section("translation").items()
    }


@cache
def _any_opening() -> re.Pattern[str]:
    """Every note is tried, and a text in small letters is tried faster than one whose case is ignored."""
    return re.compile("|".join(words.expressions("translation")[name] for name in _OPENINGS))


def in_note(text: str, languages: Sequence[str]) -> str | None:
    """The language of the original, which is "" if it is not named. None if the work is no translation."""
    if not _any_opening().match(text.lower()):
        return None
    readings = []
    for language, patterns in _patterns().items():
        for kind in _OPENINGS:
            if kind in patterns and (found := patterns[kind].match(text)):
                source, target, has_source = _read_on(text[found.end() :], language, kind == "original-title")
                if target and target not in languages:
                    return None  # a note that a translation exists
                if source or (has_source and target) or (kind != "version" and (has_source or target)):
                    readings.append(source)
    return max(readings, default=None)


def in_statement(text: str) -> str | None:
    """As `in_note`, of a statement of responsibility."""
    if not words.pattern("statement", "translation").search(text):
        return None
    readings = [
        _read_on(text[found.start() :].partition(" ")[2], language, has_source=False)[0]
        for language, patterns in _patterns().items()
        if (found := patterns["statement"].search(text))
    ]
    return max(readings, default="")


def of_other_title(text: str) -> str:
    """The language that a note such as ``Título en inglés`` names."""
    for language, patterns in _patterns().items():
        if "other-title" in patterns and (found := patterns["other-title"].match(text)):
            return _read_on(text[found.end() :], language, has_source=True)[0]
    return ""


def _read_on(text: str, language: str, has_source: bool) -> tuple[str, str, bool]:
    """The languages from and into which, and whether a source is spoken of. It stops where a title or name starts."""
    patterns, names = _patterns()[language], words.codes("languages", language)
    source = target = previous = ""
    for word in _WORD.findall(text):
        # A language with a capital, after the one that was translated from, is a word of the title.
        if (named := names.get(code_key(word))) and not (source and word.istitle()):
            if has_source and not patterns["target"].fullmatch(previous):
                source = named
            else:
                target = named
        elif word == ":":
            return source, target, has_source or not target
        elif patterns["source"].fullmatch(word):
            has_source = True
        elif not (patterns["between"].fullmatch(word) or patterns["target"].fullmatch(word)):
            break
        previous = word
    return source, target, has_source
