"""Field 008: its layout, and the one that the rest of a MARC 21 record gives."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date
from functools import cache, lru_cache

from formats.data import tables
from formats.marc.record import MarcRecord

_YEAR = re.compile(r"(?<![0-9])[12][0-9]{3}(?![0-9])")


def compose_008(entered: str, dates: str, country: str, language: str, material: str = "|" * 17) -> str:
    """Every 008 is made here. ``dates`` is 06-14 and ``material`` 18-34, which is not coded unless given."""
    return f"{entered}{dates}{country:3}{material}{language} d"


def with_positions(text: str, at: int, new: str) -> str:
    """A leader or a coded field, with some of its positions written anew."""
    return text[:at] + new + text[at + len(new) :]


@lru_cache(maxsize=4096)
def wrong_material_spans(type_and_level: str, material: str) -> tuple[tuple[int, int], ...]:
    """The first and last position of each part of 008/18-34 that has no code for this Leader/06-07."""
    rules = tables.load("fixed-fields")
    layout = next((name for types, name in rules["layout-by-type"].items() if type_and_level[0] in types), "")
    if type_and_level in ("ab", "ai", "as"):
        layout = "continuing"
    wrong = []
    for span, pattern in rules["material"].get(layout, {}).items():
        first, last = map(int, span.split("-"))
        part = material[first - 18 : last - 17]
        if part.strip(" |") and not re.fullmatch(pattern, part):
            wrong.append((first, last))
    return tuple(wrong)


@cache
def language_codes() -> frozenset[str]:
    return frozenset(tables.languages().values())


def _first(record: MarcRecord, tags: tuple[str, ...], code: str) -> str:
    return next((text for field in record.fields if field.tag in tags for text in field.get_all(code)), "")


def supplied_008(record: MarcRecord, today: date, languages: Sequence[str] = ()) -> str:
    """``languages`` are what else is known of the language, and come before the record's 041."""
    years = _YEAR.findall(_first(record, ("260", "264"), "c"))
    if record.leader[7:8] == "s":
        dates = f"d{years[0]}{years[1]}" if len(years) == 2 else f"u{years[0] if years else 'uuuu'}uuuu"
    else:
        dates = f"s{years[0]}    " if years else "nuuuuuuuu"
    named = (*languages, _first(record, ("041",), "a")[:3].lower())
    language = next((code for code in named if code in language_codes()), "und")
    country = _first(record, ("044",), "a").strip().lower()
    place = country if country in tables.countries().values() else "xx"
    entered = record.data("005")[2:8] or f"{today:%y%m%d}"
    return compose_008(entered, dates, place, language)
