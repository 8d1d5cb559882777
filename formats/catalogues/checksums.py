"""Knowing a stored record again, in another reading of its accents or under another MFN."""

from __future__ import annotations

import re
import zlib
from weakref import WeakKeyDictionary

from formats.catalogues.correcting import Fields, fields_of, without_accents
from formats.sources.source import RecordSource
from isis.messages import ignore

_SPAN = 2000
_LONGEST_TAG = 3  # that an ISO export keeps
_BLANKS = re.compile(r"\s+")
_MFNS: WeakKeyDictionary[RecordSource, dict[str, list[int]]] = WeakKeyDictionary()


def checksum(fields: Fields) -> str:
    """Of the whole record, and after a hyphen of its two longest fields. Saved profiles hold these."""
    lines = sorted(
        f"{tag.zfill(3)} {_BLANKS.sub('', without_accents(text))}".encode()
        for tag, text in fields
        if len(tag) <= _LONGEST_TAG and text.strip()
    )
    whole, longest = (zlib.crc32(b" ".join(some)) for some in (lines, sorted(lines, key=len)[-2:]))
    return f"{whole:08x}-{longest >> 16:04x}"


def is_edited_from(one: str, other: str) -> bool:
    """Whether two checksums may be of one record, before and after some of its shorter fields were changed."""
    return one.partition("-")[2] == other.partition("-")[2]


def checksum_at(source: RecordSource, mfn: int) -> str:
    """Empty if there is no such record."""
    record = next(source.records((mfn, mfn), ignore), None) if 0 < mfn <= source.size else None
    return checksum(fields_of(record)) if record else ""


def mfns_with(source: RecordSource, wanted: str) -> list[int]:
    """The first call reads the whole source."""
    if source not in _MFNS:
        mfns: dict[str, list[int]] = {}
        for span in source.spans(_SPAN):
            for record in source.records(span, ignore):
                mfns.setdefault(checksum(fields_of(record)), []).append(record.mfn)
        _MFNS[source] = mfns
    return _MFNS[source].get(wanted, [])
