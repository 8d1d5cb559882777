"""What each column of Koha's items and records can hold."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import date
from functools import cache

from formats.data import tables
from formats.koha.codes import is_plain

Test = Callable[[str], object]
_FORMS = {
    "price": r"[0-9]{1,6}(\.[0-9]{1,2})?",
    "status": "-?[0-9]{1,2}",
    "count": "[0-9]{1,4}",
    "barcode": r"(?!0\Z).{1,20}",  # Koha reads a lone 0 as empty
    "own": "(?!)",
}


def _is_date(text: str) -> bool:
    try:
        return date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False


def _test(limit: str | int) -> Test:
    if isinstance(limit, int):
        return lambda text: len(text) <= limit
    return (
        is_plain if limit == "code" else _is_date if limit == "date" else re.compile(_FORMS[limit], re.DOTALL).fullmatch
    )


def holds(table: str, column: str) -> str | int:
    """The kind of value, or the number of characters, as ``data/koha.toml`` has it."""
    limit: str | int = tables.load("koha")["columns"][table][column]
    return limit


@cache
def tests_of(table: str) -> dict[str, Test]:
    """Whether a text fits, for each column that has a limit: of an "item" by its part, and of "942" by its code."""
    return {column: _test(limit) for column, limit in tables.load("koha")["columns"][table].items()}
