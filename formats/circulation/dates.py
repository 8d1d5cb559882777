"""Reading dates as desks type them. Which number is the day is told from the whole database, never from one value."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, time, timedelta
from functools import lru_cache
from typing import NamedTuple

from formats.circulation.words import month_named
from formats.guessing.choosing import labels
from formats.guessing.columns import Key
from formats.pieces import Piece
from isis.messages import Finding

DMY, MDY, YMD = "dmy", "mdy", "ymd"
_EVIDENT = ""  # the order of a date that can be read in one way only
_TIME = re.compile(
    r"(?<![\d:])([012]?\d)[:h]([0-5]\d)(?::([0-5]\d))?(?:\.\d+)?\s*(?:([ap])\.? ?m\b\.?|hs?\b\.?|Z)?", re.I
)
_TOKEN = re.compile(r"[0-9]+|[^\W\d_]+")
_LONGEST = 60  # characters
_FIRST_YEAR, _LAST_YEAR, _NO_END = 1900, 2100, 9999
_SPREADSHEET_DAY, _SPREADSHEET_EPOCH = re.compile(r"[1-5][0-9]{4}"), date(1899, 12, 30)
_FEWEST_TO_DIFFER = 3  # dates that speak for an order, before a field may have another than its database
_SLIPS = 0.1  # the share of dates in the other order that typing mistakes explain


class DayNumbers(NamedTuple):
    year: int  # below 100 if it was typed with two digits
    month: int
    day: int

    def as_date(self, last_year: int) -> date | None:
        """A short year is in the latest century that does not put it after ``last_year``."""
        year = self.year if self.year >= 100 else last_year - (last_year - self.year) % 100
        try:
            return date(year, self.month, self.day)
        except ValueError:
            return None


def _as_day(year: str, month: str, day: str) -> DayNumbers | None:
    is_year = len(year) == 2 or (len(year) == 4 and (_FIRST_YEAR <= int(year) <= _LAST_YEAR or int(year) == _NO_END))
    reading = DayNumbers(int(year), int(month), int(day))
    return reading if is_year and len(month) < 3 and len(day) < 3 and reading.as_date(2099) else None


def _cut(digits: str) -> Iterator[tuple[str, str, str, str]]:
    """The order, year, month and day of each way to read a date that has no separators."""
    if len(digits) in (8, 12, 14):
        yield _EVIDENT, digits[:4], digits[4:6], digits[6:8]
    if len(digits) in (6, 7, 8):
        whole = digits.zfill(8) if len(digits) == 7 else digits
        yield DMY, whole[4:], whole[2:4], whole[:2]
        yield MDY, whole[4:], whole[:2], whole[2:4]
    if len(digits) == 6:
        yield YMD, digits[:2], digits[2:4], digits[4:]


def _ways(text: str) -> Iterator[tuple[str, str, str, str]]:
    tokens = _TOKEN.findall(_TIME.sub(" ", text))
    numbers, names = (
        [token for token in tokens if token.isdecimal()],
        [token for token in tokens if not token.isdecimal()],
    )
    # The last, as "martes" begins like a month.
    month = next(filter(None, map(month_named, reversed(names))), 0)
    if len(numbers) == 2 and month:
        day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
        yield _EVIDENT, year, str(month), day
    elif len(numbers) == 3 and len(numbers[0]) == 4:
        yield _EVIDENT, numbers[0], numbers[1], numbers[2]
    elif len(numbers) == 3:
        first, second, third = numbers
        yield from ((DMY, third, second, first), (MDY, third, first, second), (YMD, first, second, third))
    elif len(numbers) == 1 and not names:
        yield from _cut(numbers[0])


@lru_cache(maxsize=16384)
def days_meant(text: str) -> Mapping[str, DayNumbers]:
    """Each day that a text can be, by the order that reads it so."""
    ways = _ways(text) if len(text) <= _LONGEST else ()
    return {order: reading for order, *parts in ways if (reading := _as_day(*parts))}


def time_in(text: str) -> time | None:
    found = _TIME.search(text)
    if not found or int(found[1]) > 23:
        return None
    hour = int(found[1]) % 12 + (12 if found[4].lower() == "p" else 0) if found[4] else int(found[1])
    return time(hour, int(found[2]), int(found[3] or 0))


class Order(NamedTuple):
    name: str
    is_sure: bool
    votes: int  # dates that speak for it


def order_of(texts: Counter[str], by_twins: Counter[str] | None = None) -> Order:
    """``by_twins`` counts the orders that made a date equal to one that its record also has in ISO form."""
    doubtful = [
        (found, times) for text, times in texts.items() if (found := days_meant(text)) and _EVIDENT not in found
    ]
    fits: Counter[str] = Counter()
    for found, times in doubtful:
        fits.update(dict.fromkeys(found, times))
    votes = Counter(by_twins)
    for found, times in doubtful:
        if (DMY in found) != (MDY in found):
            votes[DMY if DMY in found else MDY] += times
    best, other = (DMY, MDY) if votes[DMY] >= votes[MDY] else (MDY, DMY)
    is_sure = votes[best] > 0 and votes[other] <= _SLIPS * votes[best]
    slips = max(1, _SLIPS * fits[best])
    if fits[YMD] > fits[best] + slips:
        return Order(YMD, True, fits[YMD] - fits[best])
    if fits[YMD] and fits[YMD] >= fits[best] - slips:
        # 25/03/12 is a date either way, but a library's dates have fewer years than a month has days.
        years = {name: len({found[name].year for found, _ in doubtful if name in found}) for name in (YMD, best)}
        if years[YMD] < 0.7 * years[best]:
            return Order(YMD, len(doubtful) > 10, len(doubtful))
        is_sure = is_sure and (years[best] < 0.7 * years[YMD] or fits[YMD] < fits[best])
    return Order(best, is_sure, votes[best] + votes[other])


def read_date(text: str, order: str, last_year: int) -> date | None:
    found = days_meant(text)
    reading = found.get(_EVIDENT) or found.get(order)
    if reading is None and order == YMD and len(set(found.values())) == 1:
        reading = next(iter(found.values())) if re.search(r"\D\d{4}", text) else None  # its year is last, in full
    if reading is None and _SPREADSHEET_DAY.fullmatch(text):
        return _SPREADSHEET_EPOCH + timedelta(int(text))
    return reading.as_date(last_year) if reading else None


def _key(piece: Piece) -> Key:
    return int(piece.tag), piece.code


class Dates:
    """The dates of one database. Every record is observed before any date is read."""

    def __init__(self, today: date, given_order: str = "") -> None:
        self.today, self._given = today, given_order
        self._texts: defaultdict[Key, Counter[str]] = defaultdict(Counter)
        self._by_twins: defaultdict[Key, Counter[str]] = defaultdict(Counter)
        self._orders: dict[Key, Order] = {}
        self._doubted: set[Key] = set()

    def observe(self, pieces: Iterable[Piece]) -> None:
        """The values that one record has for one date."""
        listed = [(piece, days_meant(piece.text)) for piece in pieces]
        twins = {found[_EVIDENT] for _, found in listed if _EVIDENT in found}
        for piece, found in listed:
            self._texts[_key(piece)][piece.text] += 1
            if len(agreeing := [order for order in (DMY, MDY) if found.get(order) in twins]) == 1 and len(found) > 1:
                self._by_twins[_key(piece)].update(agreeing)

    def _order(self, key: Key) -> Order:
        if self._given:
            return Order(self._given, True, 0)
        if key not in self._orders:
            own = order_of(self._texts[key], self._by_twins[key])
            whole = order_of(sum(self._texts.values(), Counter()), sum(self._by_twins.values(), Counter()))
            is_mixed = not own.is_sure and own.votes >= _FEWEST_TO_DIFFER and not _has_short_years(self._texts[key])
            self._orders[key] = own if (own.is_sure and own.votes >= _FEWEST_TO_DIFFER) or is_mixed else whole
        return self._orders[key]

    def is_sure(self, piece: Piece) -> bool:
        return len(set(days_meant(piece.text).values())) < 2 or self._order(_key(piece)).is_sure

    def read(self, piece: Piece, years_ahead: int) -> date | None:
        """``years_ahead`` is how far in the future a date with a short year may be."""
        if not self.is_sure(piece):
            self._doubted.add(_key(piece))
        return read_date(piece.text, self._order(_key(piece)).name, self.today.year + years_ahead)

    def findings(self) -> Iterator[Finding]:
        if self._doubted:
            yield Finding("date-order-unsure", tag=labels(list(self._doubted)))


def _has_short_years(texts: Iterable[str]) -> bool:
    return any(YMD in days_meant(text) for text in texts)
