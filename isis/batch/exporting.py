"""Writing a record that is too large for an ISO file, without costing the job its other records."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from isis.exports.iso import MAX_FIELD
from isis.messages import IsisError, Message
from isis.record import RawRecord

_LONGEST_TEXT = MAX_FIELD - 1  # the terminator counts
_LONGEST_UTF8_TAIL = 3


def exported(record: RawRecord, encode: Callable[[RawRecord], bytes], fall_short: Callable[[Message], None]) -> bytes:
    """The record with each long field as several occurrences, or nothing if it cannot be written at all."""
    split = {value: list(_parts(value)) for _, value in record.fields if len(value) > _LONGEST_TEXT}
    fields = [(tag, part) for tag, value in record.fields for part in split.get(value, [value])] if split else None
    try:
        data = encode(RawRecord(record.mfn, fields) if fields else record)
    except IsisError as error:
        fall_short(Message("{reason} The record was left out.", reason=error.message))
        return b""
    for tag, value in record.fields if split else ():
        if value in split:
            fall_short(
                Message(
                    "MFN {mfn}: field {tag} has {size} bytes, and an ISO file holds {limit} in one, "
                    "so it is written as {count} occurrences. i2id keeps any field.",
                    mfn=record.mfn,
                    tag=tag,
                    size=len(value),
                    limit=_LONGEST_TEXT,
                    count=len(split[value]),
                )
            )
    return data


def _parts(value: bytes) -> Iterator[bytes]:
    """Cut before a subfield or after a word where there is one near, and never inside a letter of UTF-8."""
    while len(value) > _LONGEST_TEXT:
        near = _LONGEST_TEXT // 2, _LONGEST_TEXT
        letters = range(_LONGEST_TEXT, _LONGEST_TEXT - _LONGEST_UTF8_TAIL - 1, -1)
        cut = max(value.rfind(b"^", *near), 0) or value.rfind(b" ", *near) + 1
        cut = cut or next((at for at in letters if value[at] & 0xC0 != 0x80), _LONGEST_TEXT)
        yield value[:cut]
        value = value[cut:]
    yield value
