"""What each field of a MARC dialect allows: repetition, indicators and subfields."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from formats.data import tables
from formats.marc.dialect import Dialect


class FieldDefinition(NamedTuple):
    repeatable: bool
    indicators: tuple[str, str]  # the values allowed for each
    codes: str
    repeatable_codes: str

    @property
    def default_indicators(self) -> str:
        """Blank where that is allowed; for a subject, "source not specified"."""
        first, second = self.indicators
        return first[0] + ("4" if second == "01234567" else second[0])

    def fitted(self, indicators: str) -> str:
        """With the default in place of each value that is not allowed."""
        choices = zip(indicators, self.indicators, self.default_indicators, strict=True)
        return "".join(own if own in allowed else default for own, allowed, default in choices)


@cache
def fields(dialect: Dialect) -> dict[str, FieldDefinition]:
    definitions = {}
    for tag, repeatable, first, second, once, many in (
        [*row, "", "", "", ""][:6] for row in tables.rows(f"{dialect.family}-fields")
    ):
        indicators = (first.replace("#", " ") or " ", second.replace("#", " ") or " ")
        definitions[tag] = FieldDefinition(repeatable == "R", indicators, once + many, many)
    return definitions


@cache
def is_local(tag: str, dialect: Dialect) -> bool:
    """Whether the standard leaves a field to each library, or does not have it at all. 942 is Koha's."""
    return tag != "942" and bool(re.fullmatch("[056]9.|9..", tag) or tag not in fields(dialect))
