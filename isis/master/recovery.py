"""Finding records in the MST alone, when the XRF cannot be trusted."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from isis.master.blocks import Found, RecordReader, is_noise
from isis.master.layout import BLOCK, Layout
from isis.master.xrf import PointerTable

# Where an MFN from 1 to 16,777,215 could start: this skips text and filler at the speed of `re`.
_MFN = {"le": re.compile(rb"(?s)(?=(?!\0\0\0)...\0)"), "be": re.compile(rb"(?s)(?=\0(?!\0\0\0)...)")}
_STRETCH = 2**13


def walk(reader: RecordReader, layout: Layout, offset: int, end: int) -> Iterator[tuple[int, Found]]:
    """Every version of every record between two offsets, passing over filler, residue and damage."""
    end = min(end, reader.size)
    while offset < end:
        if found := reader.record_at(offset):
            yield offset, found
            offset += found[4]
            continue
        start = offset + 1
        candidates = (start + hit.start() for hit in _MFN[layout.byte_order].finditer(reader.bytes_at(start, _STRETCH)))
        offset = next((at for at in candidates if reader.record_at(at)), start + _STRETCH - 4)


@dataclass
class Scan:
    """What a walk over the whole MST found."""

    offsets: PointerTable = field(default_factory=PointerTable)
    # Stretches that hold no record: filler, the residue of edits, or damage.
    gaps: list[tuple[int, int]] = field(default_factory=list)
    reached: int = 0  # the end of the last record

    def in_gap(self, offset: int) -> bool:
        return any(start <= offset < end for start, end in self.gaps)


def scan(reader: RecordReader, layout: Layout, end: int) -> Scan:
    """The last version of an MFN is its current one."""
    result = Scan()
    reached = layout.first_offset
    for offset, found in walk(reader, layout, reached, end):
        if offset - reached >= layout.packers.leader.size:
            result.gaps.append((reached, offset))
        result.offsets[found[0]] = offset
        reached = offset + found[4]
    if end - reached >= layout.packers.leader.size:
        result.gaps.append((reached, end))
    result.reached = reached
    return result


def ruined_stretches(reader: RecordReader, result: Scan) -> Iterator[tuple[int, int]]:
    """The gaps that are damage rather than residue."""
    for start, end in result.gaps:
        sectors = range(-(-start // BLOCK) * BLOCK, min(end, reader.size) - BLOCK + 1, BLOCK)
        if any(is_noise(reader.bytes_at(sector, BLOCK)) for sector in sectors):
            yield start, end
