"""A record with more copies than an output format can hold, as several."""

from __future__ import annotations

from collections.abc import Callable

from formats.items.layouts import layouts_of
from formats.marc.dialect import Dialect
from formats.marc.record import FOREIGN_MARC, NON_MARC, MarcRecord
from formats.marcfiles.limits import DoesNotFitError

_MANY = 50  # so many fields that were only kept are of copies that were not read as such


def encode_in_parts(record: MarcRecord, dialect: Dialect, encode: Callable[[MarcRecord], bytes]) -> list[bytes]:
    """Each part has the whole description and a share of the copies. Raises `DoesNotFitError` if that is no help."""
    try:
        return [encode(record)]
    except DoesNotFitError as error:
        groups = [] if error.tag else _to_share_out(record, dialect)
        if not groups:
            raise
    first = {place for places in groups for place in places[: (len(places) + 1) // 2]}
    halves = (first, {place for places in groups for place in places} - first)
    parts = ([field for place, field in enumerate(record.fields) if place not in other] for other in reversed(halves))
    return [data for fields in parts for data in encode_in_parts(MarcRecord(record.leader, fields), dialect, encode)]


def _to_share_out(record: MarcRecord, dialect: Dialect) -> list[list[int]]:
    """The places of the fields of each kind that there is one of for each copy."""

    def places(*tags: str) -> list[int]:
        return [place for place, field in enumerate(record.fields) if field.tag in tags]

    layouts = layouts_of(dialect)
    of_items = [places(*tags) for layout in layouts if layout for tags in layout.tags_of_an_item]
    kept = [places(FOREIGN_MARC), places(NON_MARC)]
    local = [places(tag) for tag in {field.tag for field in record.fields if field.tag[0] == "9"} - layouts.tags]
    if all(len(group) < 2 for group in of_items) and all(len(group) < _MANY for group in kept + local):
        return []
    return [*of_items, *kept, *(group for group in local if len(group) > 1)]
