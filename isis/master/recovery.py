"""Finding records in the MST alone, when the XRF cannot be trusted."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import itemgetter

from isis.master.blocks import Found, RecordReader
from isis.master.layout import BLOCK, MAX_STORED_MFN, Control, Layout
from isis.master.xrf import PointerTable
from isis.messages import Finding
from isis.noise import is_noise

# Where an MFN from 1 to 16,777,215 could start: this skips text and filler at the speed of `re`.
_MFN = {"le": re.compile(rb"(?s)(?=(?!\0\0\0)...\0)"), "be": re.compile(rb"(?s)(?=\0(?!\0\0\0)...)")}
_STRETCH = 2**13
_REMNANT_PROBE = 2**18


def walk(reader: RecordReader, layout: Layout, offset: int, end: int) -> Iterator[tuple[int, Found]]:
    """Every version of every record between two offsets, passing over filler, residue and damage."""
    end = min(end, reader.size)
    while offset < end:
        if found := reader.record_at(offset):
            if len(found[3]) - sum(found[2][2::3]) >= layout.unit + layout.packers.leader.size:
                found = _with_true_length(reader, layout, offset, found)
            yield offset, found
            offset += found[4]
            continue
        start = offset + 1
        candidates = (start + hit.start() for hit in _MFN[layout.byte_order].finditer(reader.bytes_at(start, _STRETCH)))
        offset = next((at for at in candidates if reader.record_at(at)), start + _STRETCH - 4)


def _starts(layout: Layout, offset: int) -> tuple[int, int]:
    """Where the next record may start: here, or in the next block if its leader did not fit in this one."""
    room = -offset % BLOCK
    return offset + -offset % layout.unit, offset + (room if room < layout.packers.leader.size else 0)


def _with_true_length(reader: RecordReader, layout: Layout, offset: int, found: Found) -> Found:
    """A length that damage made too great would swallow the records that follow."""
    mfn, status, directory, data, length = found
    size = sum(directory[2::3])
    used = length - len(data) + size
    for start in _starts(layout, offset + used):
        if reader.record_at(start):
            return mfn, status, directory, data[:size], start - offset
    return found


def extended_control(reader: RecordReader, layout: Layout, control: Control) -> Control | None:
    """The control record as it should be, if records go on from the very place where it says that they end."""
    end, next_mfn = max(control.end, layout.first_offset), control.next_mfn
    if not any(map(reader.record_at, _starts(layout, end))):
        return None
    for offset, found in walk(reader, layout, end, reader.size):
        # ISIS fills its last block with zeros. What follows that is left from before the file was compacted.
        filler = reader.bytes_at(end, min(offset - end, -end % BLOCK))
        if len(filler) >= layout.packers.leader.size and not any(filler):
            break
        end = offset + found[4]
        if found[0] <= MAX_STORED_MFN:
            next_mfn = max(next_mfn, found[0] + 1)
    return control._replace(next_mfn=next_mfn, end=end)


def remnants(reader: RecordReader, layout: Layout, control: Control) -> Iterator[Finding]:
    """Records past the end whose MFNs the database has not reached, as one that was emptied and refilled has."""
    end = max(control.end, layout.first_offset)
    for offset, found in walk(reader, layout, end, end + _REMNANT_PROBE) if reader.size - end > BLOCK else ():
        if control.next_mfn <= found[0] <= MAX_STORED_MFN and found[2]:
            yield Finding("remnants-past-end", details={"first": found[0], "offset": offset}, severity="warning")
            return


@dataclass
class Scan:
    """What a walk over the whole MST found."""

    offsets: PointerTable = field(default_factory=PointerTable)
    # Stretches that hold no record: filler, the residue of edits, or damage.
    gaps: list[tuple[int, int]] = field(default_factory=list)
    garbled: list[tuple[int, int]] = field(default_factory=list)  # records whose MFN cannot be one
    reached: int = 0  # the end of the last record

    def in_gap(self, offset: int) -> bool:
        place = bisect_right(self.gaps, offset, key=itemgetter(0))
        return place > 0 and offset < self.gaps[place - 1][1]


def scan(reader: RecordReader, layout: Layout, end: int) -> Scan:
    """The last version of an MFN is its current one."""
    result = Scan()
    reached = layout.first_offset
    for offset, found in walk(reader, layout, reached, end):
        if offset - reached >= layout.packers.leader.size:
            result.gaps.append((reached, offset))
        if found[0] <= MAX_STORED_MFN:
            result.offsets[found[0]] = offset
        else:
            result.garbled.append((offset, found[4]))
        reached = offset + found[4]
    if end - reached >= layout.packers.leader.size:
        result.gaps.append((reached, end))
    result.reached = reached
    return result


def losses(reader: RecordReader, layout: Layout, result: Scan) -> Iterator[Finding]:
    """The gaps that are damage rather than residue."""
    for offset, size in result.garbled:
        yield Finding("unreadable-stretch", details={"offset": offset, "size": size})
    for start, end in result.gaps:
        sectors = range(-(-start // BLOCK) * BLOCK, min(end, reader.size) - BLOCK + 1, BLOCK)
        if any(is_noise(reader.bytes_at(sector, BLOCK)) for sector in sectors):
            yield Finding("unreadable-stretch", details={"offset": start, "size": end - start})
            continue
        # A gap that opens with an MFN found nowhere else was that record. Residue opens with text.
        for at in _starts(layout, start):
            mfn = int.from_bytes(reader.bytes_at(at, 4), "little" if layout.byte_order == "le" else "big")
            if 0 < mfn <= result.offsets.last_mfn + 1 and not result.offsets[mfn]:
                yield Finding("damaged-record", mfn, details={"offset": at})
                break
