"""ISBN and ISSN as cataloguers typed them."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache

_ISBN = re.compile(
    r"(?:ISBN(?:-1[03]:)?[\s:]*)?(\d(?:[-. ]?\d){12}(?!\d)|\d(?:[-. ]?\d){8}[-. ]?[\dX](?![\dA-Z])|\d[\d-]{3,}X?)(.*)",
    re.I,
)
_NEXT_ISBN = re.compile(r"(?<=[\dXx).])[\s;,/]+(?=(?:ISBN\W*)?\d(?:-?\d){8}-?[\dXx](?:(?:-?\d){3})?(?![\d-]))")
_LENGTH_LABEL = re.compile(r"^(?:13\W*(?=97[89]\d{10}\b)|10\W*(?=\d{9}[\dX]\b))")  # what is left of "ISBN-13"
_ISSN = re.compile(r"(?:I[A-Z]{3}[\s:]*)?([\dO]{4})\s?-?\s?([\dO]{3}[\dOX])\W*", re.IGNORECASE)


@cache
def _validators() -> dict[str, Callable[[str], bool]]:
    from stdnum import isbn, issn  # it loads ssl, which a command that meets no such number can do without

    return {"isbn": isbn.is_valid, "issn": issn.is_valid}


def read_isbn(text: str) -> tuple[str, bool, str] | None:
    """The number without hyphens, whether it is valid, and what follows it."""
    found = _ISBN.fullmatch(_LENGTH_LABEL.sub("", text) if text.startswith("1") else text)
    if found is None:
        return None
    number = found[1].replace("-", "").replace(" ", "").replace(".", "").upper()
    is_valid = len(number) > 9 and _validators()["isbn"](number)  # it would take nine digits for an old SBN
    return number, is_valid, found[2].strip(" -.,;:")


def read_issn(text: str) -> tuple[str, bool] | None:
    """The number with its hyphen, and whether it is valid. A letter O among the digits is a zero."""
    found = _ISSN.fullmatch(text)
    if found is None:
        return None
    number = f"{found[1]}-{found[2]}".upper().replace("O", "0")
    return number, _validators()["issn"](number)


def read_isbns(text: str) -> list[tuple[str, bool, str] | None]:
    """A field may hold several. It is split only if every part is one."""
    parts = _NEXT_ISBN.split(text) if len(text) > 20 else [text]
    readings = list(map(read_isbn, parts))
    return readings if len(parts) == 1 or all(readings) else [read_isbn(text)]
