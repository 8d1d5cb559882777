"""Gizmo tables: databases of search and replace, field 1 by field 2."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable

from isis.messages import IsisError
from isis.record import RawRecord
from isis.script import readable


class Tags(Container[int]):
    """A list such as ``10,24/26``."""

    def __init__(self, text: bytes) -> None:
        found = [re.fullmatch(rb"\s*(\d{1,9})(?:/(\d{1,9}))?\s*", part) for part in text.split(b",")]
        self._ranges = [range(int(part[1]), int(part[2] or part[1]) + 1) for part in found if part]
        if len(self._ranges) < len(found):
            raise IsisError("“{value}” is not a list of tags, such as 10,24/26.", value=readable(text))

    def __contains__(self, tag: object) -> bool:
        return any(tag in tags for tags in self._ranges)


class Gizmo:
    def __init__(self, records: Iterable[RawRecord], name: str) -> None:
        self.table: dict[bytes, bytes] = {}
        for record in records:
            if not record.deleted and (old := _entry(record, 1, 11, name)):
                self.table.setdefault(old, _entry(record, 2, 21, name))
        # Grouped by first byte, so that a long table does not try every entry at every byte.
        groups: dict[bytes, list[bytes]] = {}
        for old in sorted(self.table, key=len, reverse=True):
            groups.setdefault(old[:1], []).append(re.escape(old[1:]))
        choices = [b"%b(?:%b)" % (re.escape(first), b"|".join(rest)) for first, rest in groups.items()]
        self._pattern = re.compile(b"|".join(choices) or b"(?!)")

    def apply(self, record: RawRecord, tags: Container[int] | None = None) -> None:
        substitute, replacement = self._pattern.sub, lambda found: self.table[found[0]]
        record.fields = [
            (tag, substitute(replacement, value) if tags is None or tag in tags else value)
            for tag, value in record.fields
        ]


def _entry(record: RawRecord, tag: int, notation_tag: int, name: str) -> bytes:
    text, notation = b"".join(record.values(tag)[:1]), b"".join(record.values(notation_tag)[:1]).lower()
    try:
        if notation == b"hex":
            return bytes.fromhex(text.decode("ascii"))
        if notation == b"asc":
            return bytes(int(code) for code in re.findall(rb"\d{1,3}|\S", text))
    except ValueError:
        raise IsisError(
            "Record {mfn} of the gizmo {path} has a byte code that is not valid.", mfn=record.mfn, path=name
        ) from None
    return text
