"""Dates as cataloguers typed them: of the record, and of publication."""

from __future__ import annotations

import re
from datetime import date
from functools import lru_cache

from formats.text import words

EARLIEST_YEAR = 1450
_EARLIEST_ENTRY = 1960
_ENTRY_FORMS = (
    re.compile(r"(?P<y>\d{4}|\d\d)(?P<m>\d\d)(?P<d>\d\d)"),
    re.compile(r"(?P<y>\d{4})(?:[\s/.-]+(?P<m>\d\d?)(?:[\s/.-]*(?P<d>\d\d?))?)?"),
    re.compile(r"(?P<d>\d\d?)[\s/.-]+(?P<m>\d\d?)[\s/.-]+(?P<y>\d{4})"),
)
_SHORT_YEAR = re.compile(r"(\d\d?)[/.-](\d\d?)[/.-](\d\d)")
_MONTH = re.compile(r"(\d\d?)[/.-](\d{4})")
_TIME = re.compile(r"[ T]+\d\d?:\d\d(:\d\d)?$")
_YEAR = re.compile(r"(?<![\d])(\d{4}(?!\d)|[12]\d\d[-?_]|[12]\d[-?_]{2})")
_RANGE = re.compile(r"\d{4}\]?\s*-\s*(?:\[?c?\.?\s*(\d{4}|\d\d)(?!\d)|\]?\s*$)")
_DAY_OR_STAMP = re.compile(r"(\d{4}-[01]\d-[0-3]\d)(?:[ T]\d\d:\d\d[\d:.]*(?:Z|[+-][\d:]+)?)?")
_TYPED_WITH_L = re.compile(r"\bl(?=[5-9]\d\d\b)")  # typewriters had no key for 1
_LISTED_YEAR = re.compile(r"(?<=\d{4}),(?=c?\d{4})")
_COPYRIGHT = re.compile(r"(?<![a-z])c\.\s*(?=\d{4})")


@lru_cache(maxsize=4096)
def entry_date(text: str, today: date) -> date | None:
    """The day that a record was entered. A missing month or day is taken as the first."""
    for form in _ENTRY_FORMS:
        if found := form.fullmatch(text.strip(" ./-")):
            digits, month, day_of_month = found.group("y", "m", "d")
            year = int(digits)
            if len(digits) == 2:
                year += 2000 if 2000 + year <= today.year else 1900
            try:
                day = date(year, int(month or 0) or 1, int(day_of_month or 0) or 1)
            except ValueError:
                return None
            return day if _EARLIEST_ENTRY <= year <= today.year else None
    return None


def iso_day(text: str, today: date) -> str:
    """A copy's date as YYYY-MM-DD, or "" if it is none. The day comes first wherever the year does not."""
    text = _TIME.sub("", text)
    if found := _SHORT_YEAR.fullmatch(text):
        text = f"{found[3]}{found[2]:0>2}{found[1]:0>2}"
    elif found := _MONTH.fullmatch(text):
        text = f"{found[2]}-{found[1]}"
    read = entry_date(text, today)
    return read.isoformat() if read else ""


def years_in(text: str) -> list[str]:
    """The years in a date, with ``u`` for each unknown digit: ``[196-?]`` is ``196u``."""
    return [year if year.isdigit() else re.sub(r"\D", "u", year) for year in _YEAR.findall(text)]


def is_credible(year: str, today: date) -> bool:
    return int(year.replace("u", "9")) >= EARLIEST_YEAR and int(year.replace("u", "0")) <= today.year + 2


@lru_cache(maxsize=1024)
def is_plain_year(text: str, today: date) -> bool:
    return len(text) == 4 and text.isascii() and text.isdigit() and EARLIEST_YEAR <= int(text) <= today.year


def code_dates(text: str, years: list[str]) -> tuple[str, bool]:
    """008/06-14 of a monograph, and whether the text was plain enough to be sure of."""
    if not _DAY_OR_STAMP.fullmatch(text) and (found := _RANGE.search(text)):
        last = found[1] or "9999"
        last = years[0][: 4 - len(last)] + last
        return f"m{years[0]}{last}", last >= years[0]
    if len(years) == 1:
        return f"s{years[0]}    ", True
    if len(years) == 2 and re.search(r"\d\W+(c|©|cop\.?)\s*\d", text):
        return f"t{years[0]}{years[1]}", True
    if len(years) == 2 and "i.e" in text:
        return f"s{years[1]}    ", True
    # Of several copyright years, the last is that of this edition.
    return f"s{max(years)}    ", False


def tidy_date(text: str, language: str) -> str:
    if text.isdecimal():
        return text
    if found := _DAY_OR_STAMP.fullmatch(text):
        return found[1]
    text = _TYPED_WITH_L.sub("1", text)
    if "," in text:
        text = _LISTED_YEAR.sub(", ", text)
    return words.phrase("no-date", language) if words.pattern("no-date").fullmatch(text) else _COPYRIGHT.sub("c", text)
