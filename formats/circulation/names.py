"""Cutting a member's name into surname and forenames."""

from __future__ import annotations

from collections import Counter

from formats.circulation.words import means
from formats.text import words
from formats.text.personal_names import is_forename

SURNAME_FIRST, FORENAME_FIRST = "surname-first", "forename-first"


def _order_shown(parts: list[str]) -> str:
    """What one name without a comma says of its order, if anything."""
    starts, ends = is_forename(parts[0]), is_forename(parts[-1])
    return "" if starts == ends else FORENAME_FIRST if starts else SURNAME_FIRST


def _in_capitals(parts: list[str]) -> list[bool]:
    return [part.isupper() and len(part.rstrip(".")) > 1 for part in parts]


def _forenames_in(parts: list[str]) -> int:
    """How many words, from the first, are forenames. One is, and one is left for the surname."""
    count = 1
    for place, part in enumerate(parts[1:-1], 2):
        if is_forename(part) or len(part.rstrip(".")) == 1 != means(part, "particle"):
            count = place
        elif not means(part, "particle"):
            break
    return count


class NameCutter:
    """The whole names of one database. Every one is observed before any is cut."""

    def __init__(self, given_order: str = "") -> None:
        self._given = given_order
        self._votes: Counter[str] = Counter()
        self._with_comma = 0

    def observe(self, name: str) -> None:
        if "," in name:
            self._with_comma += 1
        elif len(parts := name.split()) > 1:
            self._votes[_order_shown(parts)] += 1

    @property
    def is_sure(self) -> bool:
        """Whether the names without a comma are a few exceptions, or clearly have one order."""
        fewer, more = sorted((self._votes[SURNAME_FIRST], self._votes[FORENAME_FIRST]))
        return bool(self._given) or 10 * self._votes.total() <= self._with_comma or more > 4 * fewer

    def cut(self, name: str) -> tuple[str, str]:
        """The surname and the forenames."""
        surname, comma, forenames = name.partition(",")
        parts = name.split()
        if comma or len(parts) < 2 or (words.pattern("body").match(name) and not any(map(is_forename, parts))):
            return surname.strip(), forenames.strip(" ,")
        capitals = _in_capitals(parts)
        if capitals[0] != capitals[-1] and not name.isupper() and not name.endswith("."):
            at = capitals.index(capitals[-1])
            before, after = " ".join(parts[:at]), " ".join(parts[at:])
            return (before, after) if capitals[0] else (after, before)
        if self._order_of(parts) == FORENAME_FIRST:
            at = _forenames_in(parts)
            return " ".join(parts[at:]), " ".join(parts[:at])
        at = len(parts) - _forenames_in(parts[::-1])
        at += 1 if at < len(parts) - 1 and all(means(part, "particle") for part in parts[:at]) else 0
        return " ".join(parts[:at]), " ".join(parts[at:])

    def _order_of(self, parts: list[str]) -> str:
        if self._given:
            return self._given
        usual = max((SURNAME_FIRST, FORENAME_FIRST), key=self._votes.__getitem__)
        # Many surnames are forenames too, so one name overrules its database only where that has no habit.
        has_habit = self.is_sure and self._votes.total() > self._with_comma
        return usual if has_habit else _order_shown(parts) or usual
