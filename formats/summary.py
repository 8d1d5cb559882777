"""What tells one MARC record from another, in any dialect."""

from __future__ import annotations

from typing import NamedTuple

from formats.items.item import Item
from formats.items.layouts import items_in
from formats.marc.dialect import Dialect
from formats.marc.heading_forms import form_of
from formats.marc.record import MarcRecord


class Summary(NamedTuple):
    title: str = ""
    call_number: str = ""
    author: str = ""
    year: str = ""


def summary_of(record: MarcRecord, dialect: Dialect) -> Summary:
    first = call_numbers_of(record, dialect, items_in(record, dialect))[:1]
    return Summary(title_of(record, dialect), "".join(first), _author_of(record, dialect), year_of(record, dialect))


def title_of(record: MarcRecord, dialect: Dialect) -> str:
    field = record.get(dialect.title)
    return form_of(" ".join(field.get_all(dialect.title_subfields))) if field else ""


def call_numbers_of(record: MarcRecord, dialect: Dialect, items: list[Item]) -> list[str]:
    """Those of its items, or else its own."""
    own = [" ".join(field.get_all("ab")) for field in record.get_all(dialect.local_call_number)]
    return [text for item in items if (text := item["call-number"] or item["shelf-mark"])] or own


def _author_of(record: MarcRecord, dialect: Dialect) -> str:
    names = (" ".join(field.get_all("ab")).rstrip(" ,;") for field in record.fields if field.tag in dialect.authors)
    name = next(names, "")
    return name if name[-3:-2] in " ." else name.rstrip(".")  # the stop of an initial stays


def year_of(record: MarcRecord, dialect: Dialect) -> str:
    tag, at = dialect.first_year
    field = record.get(tag)
    year = (field.data or field.get("a"))[at : at + 4] if field else ""
    return year if year.isdecimal() else ""
