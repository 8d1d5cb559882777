"""A record with more copies than an output format can hold, as several."""

from __future__ import annotations

from collections.abc import Callable

from formats.items.layouts import layouts_of
from formats.marc.dialect import Dialect
from formats.marc.record import FOREIGN_MARC, NON_MARC, MarcRecord
from formats.marcfiles.limits import DoesNotFitError


def encode_in_parts(record: MarcRecord, dialect: Dialect, encode: Callable[[MarcRecord], bytes]) -> list[bytes]:
    """Each part has the whole description and a share of the copies. Raises `DoesNotFitError` if that is no help."""
    try:
        return [encode(record)]
    except DoesNotFitError as error:
        halves: tuple[set[int], set[int]] = (set(), set())
        kept = NON_MARC if dialect.has_887 else FOREIGN_MARC
        for tag in (layouts_of(dialect).koha.tag, layouts_of(dialect).standard.tag, kept):
            places = [place for place, field in enumerate(record.fields) if field.tag == tag]
            if tag != kept or halves[1]:
                halves[0].update(places[: -(-len(places) // 2)])
                halves[1].update(places[-(-len(places) // 2) :])
        if error.tag or not halves[1]:
            raise
    parts = ([field for place, field in enumerate(record.fields) if place not in other] for other in reversed(halves))
    return [data for fields in parts for data in encode_in_parts(MarcRecord(record.leader, fields), dialect, encode)]
