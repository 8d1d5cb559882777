"""A meeting's number, date and place, when they are typed into its name."""

from __future__ import annotations

import re
from typing import NamedTuple

from formats.text import places, words

_NUMBER = re.compile(r"(?:\d{1,3}(?:[º°ª]|[a-z]{1,3})?|[IVXL]+)\.?")
_NUMBER_FIRST = re.compile(r"(?P<number>[IVXL]+|\d{1,2}(?:[º°ª]|[oa]\.?|er|st|nd|rd|th))\.? (?P<name>.+)")
_IN_PARENTHESES = re.compile(r"(?P<name>.+?)[\s.,]*\((?P<qualifiers>[^()]*\d[^()]*)\)\.?")
_YEAR = re.compile(r"\b(?:1[89]|20)\d\d\b")
_DAYS = re.compile(r"[^\W\d]+\.? \d\d?\b.*|\d\d?\b.* [^\W\d]+\.?")
_LIST = re.compile(rf" {words.expression('and')} ")


class Meeting(NamedTuple):
    name: str
    number: str = ""
    date: str = ""
    place: str = ""


def read_meeting(text: str) -> Meeting:
    """``Name, 3, Lima, 5-8 marzo 1990``, ``Name (3 : 1990 : Lima)`` or ``III Name``."""
    if len(text) > words.LONGEST_HEADING:
        return Meeting(text)
    meeting = _with_parentheses(text) or _with_commas(text)
    if not meeting.number and (found := _NUMBER_FIRST.fullmatch(meeting.name)):
        return meeting._replace(name=found["name"], number=found["number"])
    return meeting


def _with_parentheses(text: str) -> Meeting | None:
    if not (found := _IN_PARENTHESES.fullmatch(text)):
        return None
    parts = [part.strip() for part in found["qualifiers"].split(":")]
    number = parts.pop(0) if _NUMBER.fullmatch(parts[0]) else ""
    date = parts.pop(0) if parts and _YEAR.search(parts[0]) and parts[0][:1].isdigit() else ""
    return Meeting(found["name"], number, date, ", ".join(parts)) if number or date else None


def _with_commas(text: str) -> Meeting:
    """From the end, as names have commas too."""
    parts, date = text.split(", "), ""
    if len(parts) > 1 and _YEAR.search(parts[-1]) and (parts[-1][0].isdigit() or len(parts[-1].split()) < 4):
        date = parts.pop().rstrip(".")
        if len(parts) > 1 and date.isdecimal() and _DAYS.fullmatch(parts[-1]):
            date = f"{parts.pop()}, {date}"
    for at in range(len(parts) - 1, max(0, len(parts) - 4), -1):
        if _NUMBER.fullmatch(parts[at]):
            return Meeting(", ".join(parts[:at]), parts[at], date, ", ".join(parts[at + 1 :]))
    place: list[str] = []
    if len(parts) > 2 and places.is_country(parts[-1]) and (date or places.is_city(parts[-2])):
        place.append(parts.pop())
    if len(parts) > 1 and _is_city(parts[-1], has_full_date=bool(date) and not date.isdecimal()):
        place.insert(0, parts.pop())
    return Meeting(", ".join(parts), "", date, ", ".join(place))


def _is_city(part: str, *, has_full_date: bool) -> bool:
    """One that no table has may be the end of a list in the name: ``Agua, Suelo y Clima``."""
    return places.is_city(part) or (has_full_date and part[:1].isupper() and not _LIST.search(part))
