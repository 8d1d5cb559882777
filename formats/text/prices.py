"""Prices as cataloguers typed them."""

from __future__ import annotations

import re

# A price in dollars of another country would pass for one in the library's own money, so it does not fit.
_PRICE = re.compile(r"(?:R?\$|ARS|€)?\s*(\d{1,3}(?:\.\d{3})+|\d+)(?:[.,](\d\d?))?\s*(?:[.,]-|€)?")


def plain_price(text: str) -> str:
    """A number with a point and two decimals, or "" if the text is no price."""
    found = _PRICE.fullmatch(text)
    return f"{found[1].replace('.', '')}.{(found[2] or '').ljust(2, '0')}" if found else ""
