"""Whether some numbers that did not become copies are inventory numbers all the same."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Container, Iterator
from datetime import date
from typing import NamedTuple

from formats.audit.census import Census, NumberColumn
from formats.guessing.columns import Key
from formats.guessing.shapes import has_shape
from formats.text import words
from formats.text.dates import entry_date
from formats.text.inventory_numbers import MOST_IN_A_RANGE, shape_of, sorting_value
from formats.text.standard_numbers import read_isbn, read_issn

LIKELY, SURE = 2.0, 2.5
_MOSTLY = 0.75
_FEWEST = 3
_RUN_OF_DIGITS = re.compile("9+")
_MARK_AT_THE_END = re.compile("(?<=9)[A-Za-z*+]$")


class Suspect(NamedTuple):
    key: Key
    column: NumberColumn
    score: float


def suspects(census: Census) -> Iterator[Suspect]:
    """Each column of unused numbers that could be inventory numbers, with the weight of the evidence that they are."""
    for key, column in sorted(census.unused.items()):
        if not column.count or _is_something_else(column):
            continue
        if _repeat_too_much(key, column, census):
            yield Suspect(key, column, LIKELY if _are_all_there_is(column, census) else 0)
        elif column.in_a_copy > column.count / 2:
            yield Suspect(key, column, _in_a_copy_without_number(key, column, census))
        elif 2 * column.unlisted <= column.count:
            yield Suspect(key, column, _in_a_field_for_other_things(column, census))
        elif census.shapes.total() >= _FEWEST:
            # Where nearly all the copies went elsewhere, the few that stayed are too few to compare with.
            alone = _alone(column, census) if 2 * census.numbered_records < column.records else 0
            yield Suspect(key, column, max(alone, _beside_the_inventory(key, column, census)))
        else:
            yield Suspect(key, column, _alone(column, census))


def run_together(census: Census) -> Iterator[Suspect]:
    """Inventory numbers such as ``1520/2731``, in a catalogue whose others are like each half of them."""
    for key, column in sorted(census.run_together.items()):
        lengths = _lengths(census, "9")
        halves = [half for number, _ in column.values for half in re.findall(r"\d+", number)]
        are_few = 2 * column.count < census.shapes.total()
        if are_few and len(set(halves)) > _MOSTLY * len(halves) and all(len(half) in lengths for half in halves):
            yield Suspect(key, column, SURE)


def _is_something_else(column: NumberColumn) -> bool:
    """Inventory numbers are not the MFN, and are no dates or standard numbers."""
    numbers = [number for number, _ in column.values]
    signs = (
        [sorting_value(number) == mfn for number, mfn in column.values],
        [len(number) in (6, 8) and entry_date(number, date.today()) is not None for number in numbers],
        [bool((found := read_isbn(number)) and found[1]) for number in numbers],
        ["-" in number and bool((issn := read_issn(number)) and issn[1]) for number in numbers],
    )
    years = [number for number in numbers if number.isdecimal() and 1900 < int(number[:9]) <= date.today().year]
    if len(years) > _MOSTLY * len(numbers) and (len(years) < 2 * _FEWEST or len(set(years)) < _MOSTLY * len(years)):
        return True
    return any(sum(sign) > _MOSTLY * len(numbers) for sign in signs)


def _repeat_too_much(key: Key, column: NumberColumn, census: Census) -> bool:
    numbers = [number for number, _ in column.values]
    used = {number for one in census.inventory.values() for number, _ in one.values}
    # The articles in a book repeat its number, and so do the volumes of a set.
    least = _MOSTLY / 2 if column.unlisted and not column.in_a_copy else _MOSTLY
    if column.of_books >= _FEWEST:
        least *= column.of_books / column.count
    may_repeat = census.repeated_numbers > census.numbered_records / 4 or _keeps_their_company(key, column, census)
    if used and column.unlisted == column.count:
        may_repeat = may_repeat or _stand_instead(column, census, beyond=0.1)
    is_new = len(set(numbers) - used) >= least * len(numbers)
    return not (is_new or (may_repeat and len(set(numbers)) >= least / 3 * len(numbers)))


def _are_all_there_is(column: NumberColumn, census: Census) -> bool:
    """Where no copy has a number, long ones that most records have and nothing explains are worth a look."""
    numbers = [number for number, _ in column.values]
    are_long = sum(len(number) > 3 and number.isdecimal() for number in numbers) > _MOSTLY * len(numbers)
    are_usual = column.unlisted == column.count and 2 * column.records > census.records
    return not census.inventory and are_long and are_usual and 4 * len(set(numbers)) > len(numbers)


def _outline(shape: str) -> str:
    """A shape without the length of its numbers."""
    return _RUN_OF_DIGITS.sub("9", _stem(shape)).upper()


def _stem(shape: str) -> str:
    """Without what tells the copies of one number apart, or marks a class of loan: 12_2, 12b, 12*."""
    return _MARK_AT_THE_END.sub("", shape.partition("_")[0])


def _lengths(census: Census, outline: str) -> range:
    """Those of the inventory numbers of one outline, and one more or less, as they grow with the library."""
    lengths = [len(_stem(shape)) for shape in census.shapes if _outline(shape) == outline]
    return range(max(2, min(lengths) - 1), max(lengths) + 2) if lengths else range(0)


def _are_alike(column: NumberColumn, census: Census) -> bool:
    """Whether most have the shape of some inventory number. One with a year, as 18/2006, may be of any length."""

    def is_alike(shape: str) -> bool:
        lengths = _lengths(census, _outline(shape))
        return len(shape) > 2 and (len(shape) in lengths or (bool(lengths) and shape.endswith("/9999")))

    shapes = Counter(_stem(shape_of(number)) for number, _ in column.values)
    return sum(count for shape, count in shapes.items() if is_alike(shape)) > shapes.total() / 2


def _are_in_range(column: NumberColumn, census: Census) -> bool:
    """Whether they lie among the inventory numbers, or go on from the last."""
    known = [sorting_value(number) for one in census.inventory.values() for number, _ in one.values] or [0]
    lowest, highest = min(known), max(known) + 2 * column.count
    inside = sum(lowest <= sorting_value(number) <= highest for number, _ in column.values)
    return inside >= _MOSTLY * len(column.values)


def _stand_instead(column: NumberColumn, census: Census, *, beyond: float = 0.005) -> bool:
    """Whether they are in the records that lack inventory numbers and not in the others, more than by chance."""
    beside = column.of_books - column.unattached
    is_apart = column.unattached >= _MOSTLY * column.of_books and 5 * beside <= max(census.numbered_records, 5)
    chance = (1 - census.numbered_records / census.records) ** min(column.records, column.unattached)
    return is_apart and 5 * column.of_books >= column.count and chance < beyond


def _in_a_copy_without_number(key: Key, column: NumberColumn, census: Census) -> float:
    """Another subfield of the field of copies: the number under another letter, or a barcode in its place."""
    is_only_numbers = column.count >= _FEWEST and column.others <= column.count / 4
    is_long = all(len(number) > 3 and number.isdecimal() for number, _ in column.values)
    is_unused = is_only_numbers and column.unwritten > _MOSTLY * column.count
    if is_unused and column.unlisted > _MOSTLY * column.count and column.count >= 3 * _FEWEST:
        return SURE
    if all(tag != key[0] for tag, _ in census.inventory):
        # That field may be meant for call numbers only, which no rule of shape tells from inventory numbers.
        return LIKELY if (is_unused or (is_only_numbers and is_long)) and column.count > census.records / 3 else 0
    if _are_alike(column, census) and (column.count > 1 or _are_in_range(column, census)):
        are_padded = all(number.startswith("0") for number, _ in column.values)  # as no price or year is
        return SURE if column.others <= column.count or are_padded or _are_in_range(column, census) else LIKELY
    return LIKELY if is_only_numbers and is_long else 0


def _in_a_field_for_other_things(column: NumberColumn, census: Census) -> float:
    """A rule knows what that field is, so they are at most named, and never made copies of."""
    is_telling = (
        column.count >= 2 * _FEWEST and column.others <= column.count and all(len(n) > 2 for n, _ in column.values)
    )
    is_like = _are_alike(column, census) and _are_in_range(column, census) and _stand_instead(column, census)
    return LIKELY if is_telling and is_like else 0


def _beside_the_inventory(key: Key, column: NumberColumn, census: Census) -> float:
    is_extending, are_alike = column.extending > column.count / 4, _are_alike(column, census)
    is_lettered = 2 * sum(number[0].isalpha() for number, _ in column.values) > len(column.values)
    is_in_range = _are_in_range(column, census)
    evidence = (
        (1.0, are_alike or is_extending),
        (1.0, is_extending or (are_alike and is_lettered)),
        (0.5, is_in_range or is_extending),
        (0.75, _stand_instead(column, census, beyond=0.1)),
        (0.75, _stand_instead(column, census)),
        (0.75, are_alike and not column.others and _stand_instead(column, census, beyond=0.1)),
        (1.5, _keeps_their_company(key, column, census)),
        (0.5, column.count > 1.2 * column.records),
        (1.0, _follow_their_records(column, census)),
        (-1.5, column.others > 2 * column.count),
    )
    return sum(weight for weight, holds in evidence if holds)


def _follow_their_records(column: NumberColumn, census: Census) -> bool:
    """The copies of a book often came together, and so have numbers that lie together."""
    known: dict[int, list[int]] = {}
    for number, mfn in (pair for one in census.inventory.values() for pair in one.values):
        known.setdefault(mfn, []).append(sorting_value(number))
    gaps = [
        min(abs(sorting_value(number) - own) for own in known[mfn]) for number, mfn in column.values if mfn in known
    ]
    return len(gaps) > 1 and 2 * sum(gap <= MOST_IN_A_RANGE for gap in gaps) > len(gaps)


def _keeps_their_company(key: Key, column: NumberColumn, census: Census) -> bool:
    """Whether a column is under another tag, but with the letter and the other subfields of some inventory numbers."""
    return any(
        key[0] != tag and key[1] == code and has_subfields_of(key[1], column, known.letters)
        for (tag, code), known in census.inventory.items()
    )


def has_subfields_of(code: str, column: NumberColumn, letters: Container[str]) -> bool:
    """Whether the other subfields beside a column's are mostly among these."""
    others = {other: count for other, count in column.letters.items() if other and other != code}
    shared = sum(count for other, count in others.items() if other in letters)
    return bool(others) and shared >= _MOSTLY * sum(others.values())


def _is_about_a_copy(text: str) -> bool:
    is_counted = words.pattern("copy").fullmatch(text.strip(" .0123456789"))
    return bool(is_counted) or any(
        has_shape(text, shape) for shape in ("acquisition", "status", "shelf", "call-number")
    )


def _recur(column: NumberColumn) -> bool:
    """Whether books far apart share them, as they do a class or a subject's code. The volumes of a set lie together."""
    first: dict[str, int] = {}
    again = sum(mfn - first.setdefault(number, mfn) > _FEWEST for number, mfn in column.values)
    return column.of_books > _MOSTLY * column.count and 3 * again > len(column.values)


def _alone(column: NumberColumn, census: Census) -> float:
    """With no inventory numbers to compare them with."""
    if column.count < _FEWEST:
        return 0
    evidence = (
        (1.0, column.others <= column.count / 2 and 4 * column.of_books > column.count),
        (1.0, 2 * sum(map(_is_about_a_copy, column.company)) > min(column.count, 20)),
        (0.5, column.records > 0.3 * census.records),
        (-0.5, column.records < 0.25 * census.records),
        (1.0, column.count > 1.1 * column.records and column.records > 2),
        (1.0, column.beside_a_shelf_mark > column.count / 2 and column.others <= column.count / 2),
        (-2.0, _recur(column)),
    )
    return sum(weight for weight, holds in evidence if holds)
