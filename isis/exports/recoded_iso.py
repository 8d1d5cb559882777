"""Undoing what saving an ISO export in another encoding does to its lengths."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

# Stands for one byte of a letter, as the export first had it.
PLACEHOLDER = b"\x80"
_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\x80-\xff]")


def skeletons(text: bytes) -> Iterator[tuple[bytes, list[bytes]]]:
    """The text with its letters at each size that they may first have had, and what each placeholder stands for."""
    yield _UTF8_LETTER.sub(PLACEHOLDER, text), _UTF8_LETTER.findall(text)
    found = _HIGH_BYTE.findall(text)
    for page in ("cp1252", "cp850"):
        sizes = {byte: len(byte.decode(page, "ignore").encode()) or 2 for byte in set(found)}
        skeleton = _HIGH_BYTE.sub(lambda high: PLACEHOLDER * sizes[high[0]], text)  # noqa: B023
        yield skeleton, [part for byte in found for part in (byte, b"", b"")[: sizes[byte]]]


def refilled(skeleton: bytes, letters: Sequence[bytes]) -> bytes | None:
    """A record with its letters back, and a directory that suits them. None if it then outgrows the format."""
    base, length = int(skeleton[12:17]), len(skeleton)
    if not skeleton[:base].isascii() or skeleton.count(PLACEHOLDER) != len(letters):
        return None
    remaining = iter(letters)
    cells = [next(remaining) if byte == PLACEHOLDER[0] else bytes([byte]) for byte in skeleton[base:]]
    entries, body = [], b""
    for at in range(24, base - 1, 12):
        start, size = int(skeleton[at + 7 : at + 12]), int(skeleton[at + 3 : at + 7])
        value = b"".join(cells[start : start + size])
        entries.append(b"%b%04d%05d" % (skeleton[at : at + 3], len(value), len(body)))
        body += value
    head = b"%05d%b%b" % (base + len(body) + 1, skeleton[5:24], b"".join(entries))
    return head + skeleton[base - 1 : base] + body + skeleton[length - 1 :] if len(head) == base - 1 else None
