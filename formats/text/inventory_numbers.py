"""Inventory numbers as cataloguers typed them: one, several in one value, or a sentence in their place."""

from __future__ import annotations

import re

from formats.text import words

# As a profile writes it too, so it has no capturing groups.
NUMBER = r"(?:[A-Za-z]{1,4}[ ./-]?)?\d+(?:[./-]\d+){0,2}(?:_[\w.-]{1,12})?[A-Za-z*+]?"
is_number = re.compile(NUMBER).fullmatch
MOST_IN_A_RANGE = 30
_SEPARATOR = re.compile(
    rf" ?[;,%] ?| (?:{words.expression('and')}|[-/+]) (?![a-z]{{1,3}}\. ?\d|[A-Z]{{1,2}}\b(?! ?\d))"
)
# These also stand inside one number, such as 123/95 or 123-2.
_DOUBTFUL_SEPARATOR = re.compile(r"(?<=\d)[/ ](?=\d)")
_RANGE = re.compile(r"([A-Za-z]{0,4} ?)(\d{3,12})(?:-| al? )\1?(\d{3,12})")
_DESIGNATION = re.compile(
    r"(?<=\d) (?:- )?(?:\(?[A-Za-z]{1,4}\.? ?\d{1,3}\)?|[A-Z]{1,2})$"
)  # 1520 ej.2, 1521 (v. 3), 9 R
_YEAR = re.compile(r"19[5-9]\d|20[0-3]\d")
_THOUSANDS = re.compile(r"\d{1,2},\d{3}")
_DIGITS = re.compile(r"\d{1,18}")
_ALL_NINES = str.maketrans("012345678", "9" * 9)


def numbers_in(text: str) -> list[str]:
    """The numbers of a list or a range. A value that could also be one number is left whole."""
    if len(text) > words.LONGEST_HEADING * 10 or _THOUSANDS.fullmatch(text):
        return [text]
    parts = [number for part in _SEPARATOR.split(text) if part for number in _run(part)]
    numbers = list(map(without_designation, parts)) if len(parts) > 1 else []
    is_list = bool(numbers) and all(map(is_number, numbers)) and _are_alike(numbers)
    return parts if is_list else [text]


def without_designation(text: str) -> str:
    return _DESIGNATION.sub("", text)


def _run(text: str) -> list[str]:
    """Numbers that follow each other closely, with only a hyphen, a slash or a blank between them."""
    if (found := _RANGE.fullmatch(text)) and _are_close(found[2], found[3]):
        return [f"{found[1]}{number:0{len(found[2])}}" for number in range(int(found[2]), int(found[3]) + 1)]
    parts = _DOUBTFUL_SEPARATOR.split(text)
    return parts if all(map(_are_close, parts, parts[1:])) else [text]


def _are_close(first: str, second: str) -> bool:
    are_numbers = first.isdecimal() and second.isdecimal() and 2 < len(first) == len(second) < 19
    return are_numbers and 0 <= int(second) - int(first) <= MOST_IN_A_RANGE and not _YEAR.fullmatch(second)


def _are_alike(numbers: list[str]) -> bool:
    """In ``1520, 2`` and in ``1520 - ej.2`` the second is a volume or a copy."""
    letters = {_DIGITS.split(number)[0].upper() for number in numbers[1:]}
    is_long = [len(_DIGITS.findall(number)[0]) > 1 for number in numbers]
    return all((len(start) < 3 and "." not in start) or numbers[0].upper().startswith(start) for start in letters) and (
        all(is_long) or max(map(len, numbers)) < 3
    )


def is_sentence(text: str) -> bool:
    count = text.count(" ") + 1
    return count > 2 and (sum(map(str.isalpha, text.split())) > 4 or not _DIGITS.search(text))


def shape_of(number: str) -> str:
    """``P 22962_1`` is ``P 99999_9``."""
    return number.translate(_ALL_NINES)


def sorting_value(number: str) -> int:
    """What it is sorted by: its longest run of digits."""
    return int(number) if number.isdecimal() and len(number) < 19 else int(max(_DIGITS.findall(number) or "0", key=len))
