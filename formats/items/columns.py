"""What each column of Koha's items and records can hold."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date
from functools import cache

from formats.data import tables
from formats.items.codes import is_plain
from formats.marc.record import MarcField
from formats.marc21.draft import Shape
from isis.iso import MAX_FIELD

Test = Callable[[str], object]
# The subfields that hold one of Koha's codes, and its kind in a 952.
CODED = {"a": "library", "b": "library", "y": "item-type", "c": "location", "8": "collection"}
_FORMS = {
    "price": r"[0-9]{1,6}(\.[0-9]{1,2})?",
    "status": "-?[0-9]{1,2}",
    "count": "[0-9]{1,4}",
    "own": "(?!)",
}


def _is_date(text: str) -> bool:
    try:
        return date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False


def _test(holds: str | int) -> Test:
    if isinstance(holds, int):
        return lambda text: len(text) <= holds
    return is_plain if holds == "code" else _is_date if holds == "date" else re.compile(_FORMS[holds]).fullmatch


@cache
def tests_of(tag: str) -> dict[str, Test]:
    """Whether a text fits, for each subfield whose column has a limit."""
    return {code: _test(holds) for code, holds in tables.load("koha")["columns"][tag].items()}


@cache
def _widths(tag: str) -> dict[str, int]:
    columns = tables.load("koha")["columns"][tag]
    return {code: holds for code, holds in columns.items() if isinstance(holds, int) and code not in CODED}


def shape_of(fields: list[MarcField]) -> Shape:
    """All that decides whether these 942s and 952s fit. Of a text that its column holds, only its code is left."""
    shape: list[str | tuple[str, str]] = []
    for field in fields:
        widths = _widths(field.tag)
        shape.append(field.tag)
        for subfield in field.subfields:
            code, text = subfield
            if code in CODED or not text:
                shape.append(subfield)
            elif code in widths:
                shape.append(code if len(text) <= widths[code] else subfield)
            elif test := tests_of(field.tag).get(code):
                shape.append(code if test(text) else subfield)
            else:
                shape.append(code if len(text) * len(field.subfields) < MAX_FIELD // 10 else subfield)
    return tuple(shape)
