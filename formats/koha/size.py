"""Koha stores every staged record as ISO 2709, whatever the file's format, and then adds to it."""

from __future__ import annotations

from collections.abc import Callable

from formats.items.layouts import layouts_of
from formats.marc.dialect import Dialect
from formats.marc.record import MarcRecord
from formats.marcfiles.limits import DoesNotFitError
from formats.marcfiles.writing import encode_iso2709
from isis.exports.iso import MAX_FIELD, MAX_RECORD

_ADDED_TO_A_RECORD = 300  # bytes: 005, 999, and its own subfields of 942
_ADDED_TO_A_COPY = 100  # its number, statuses and dates; a sort key, as long as the call number, comes on top
_SURELY_FITS = MAX_FIELD


def encode_for_koha(encode: Callable[[MarcRecord], bytes], dialect: Dialect, record: MarcRecord) -> bytes:
    """Raises `DoesNotFitError` for a record that Koha would corrupt, or leave out of its MARC export."""
    data = encode(record)
    if len(data) > _SURELY_FITS:
        copies = layouts_of(dialect).koha.read(record.fields)
        added = sum(_ADDED_TO_A_COPY + len(copy["call-number"]) for copy in copies)
        size = len(encode_iso2709(record)) + _ADDED_TO_A_RECORD + added
        if size > MAX_RECORD:
            raise DoesNotFitError("", size, MAX_RECORD)
    return data
