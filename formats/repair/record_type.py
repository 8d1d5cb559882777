"""Leader/06 of a record that has lost it, from its extent, its content type and its 007."""

from __future__ import annotations

import re

from formats.data import tables
from formats.text import words

_FIRST_A = re.compile(r"\^a([^^$]*)")
# An 008 that has these at 18-20 and 33 is of a film or a picture.
_RUNNING_TIME = re.compile(r"\d{3}|nnn|---")
_VISUAL_TYPES = dict.fromkeys("fmstv", "g") | dict.fromkeys("acikl", "k")


def _first_a(fields: list[tuple[int, str]], tag: int) -> str:
    found = (_FIRST_A.search(text) for own, text in fields if own == tag)
    return next((match[1].strip() for match in found if match), "")


def _worded(text: str) -> str:
    return next(
        (code for code in words.expressions("record-types") if words.pattern(code, "record-types").search(text)), ""
    )


def type_of_record(fields: list[tuple[int, str]]) -> str:
    """Nothing, if the record does not show it. A book that comes with a disc is a book."""
    fixed = next((text for tag, text in fields if tag == 8 and len(text) > 37), "")
    if _RUNNING_TIME.fullmatch(fixed[18:21]) and (visual := _VISUAL_TYPES.get(fixed[33])):
        return visual
    extent = _first_a(fields, 300).partition("+")[0]
    by_content, by_extent = _worded(_first_a(fields, 336)), _worded(extent)
    if by_extent == "a":
        return by_content if by_content in ("c", "e") else "a"  # scores and atlases have pages too
    by_007 = tables.load("fixed-fields")["type-by-007"]
    coded = next((by_007[text[0]] for tag, text in fields if tag == 7 and len(text) > 1 and text[0] in by_007), "")
    found = by_content or coded or by_extent
    return "j" if found == "i" and not by_content and _is_music(fields, fixed[18:20]) else found


def _is_music(fields: list[tuple[int, str]], form: str) -> bool:
    """It has a field that only music has, or its 008 gives a form of composition."""
    return any(tag in (47, 48, 240) for tag, _ in fields) or (form.isalpha() and form != "nn")
