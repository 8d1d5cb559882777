"""Koha's export of its catalogue: opening it as it is, and the number that Koha gave each record."""

from __future__ import annotations

from pathlib import Path

from formats.koha.exports import NUMBER_CODES, NUMBERS_TAG
from formats.marc.record import MarcRecord
from formats.marcfiles.reading import MarcFile, marc_kind
from isis.opening import locate

_SHORTEST_RECORD = 26  # bytes


def is_empty_export(path: Path) -> bool:
    """Such is the export of a Koha that has no records."""
    return path.is_file() and path.stat().st_size < _SHORTEST_RECORD and not path.read_bytes().strip()


def open_unmended(name: Path) -> MarcFile | None:
    """A MARC file with its text as it stands, so that it can be compared. None if it is no MARC file."""
    path = locate(name)
    kind = marc_kind(path)
    return MarcFile(path, kind, None, mends_text=False) if kind else None


def biblionumber(record: MarcRecord) -> str:
    """Empty if the record did not come from Koha."""
    numbers = (field.get(NUMBER_CODES[0]).strip() for field in record.get_all(NUMBERS_TAG))
    return next(filter(str.isdecimal, numbers), "")
