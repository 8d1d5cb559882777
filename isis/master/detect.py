"""Telling a master file's layout from its bytes, and whether its XRF belongs to it."""

from __future__ import annotations

import os
from array import array
from itertools import islice
from typing import BinaryIO, NamedTuple

from isis.master.blocks import Found, RecordReader
from isis.master.layout import (
    BLOCK,
    BYTE_ORDERS,
    CONTROL_SIZE,
    MAX_SHIFT,
    POINTERS_PER_BLOCK,
    STRUCTURES,
    Control,
    Layout,
    parse_control,
)
from isis.master.recovery import walk
from isis.master.xrf import PointerTable, Xrf
from isis.storage.snapshot import PinnedFile

_SAMPLE = 48
_PROBE_BYTES = (2**14, 2**20)


class Detected(NamedTuple):
    layout: Layout
    control: Control | None  # None if it is ruined
    witnesses: int  # sampled records that fit the layout
    by_xrf: bool
    all_fit: bool = False  # whether every sampled pointer led to its record


def detect(file: BinaryIO, xrf_file: PinnedFile | None) -> Detected | None:
    """The layout that most records fit, or None if this is no master file."""
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    head = file.read(CONTROL_SIZE)
    controls = [control for order in BYTE_ORDERS if (control := parse_control(head, order))]
    # Small numbers read in the wrong order come out huge.
    control = min(controls, key=lambda found: found.end, default=None)
    declared = [Layout(name, control.byte_order, control.shift) for name in STRUCTURES] if control else []
    if control and control.next_mfn == 1 and control.end <= declared[0].first_offset:
        # It says that it is empty, but a control record that was reset leaves the records behind it.
        file.seek(CONTROL_SIZE)
        left = _best_by_walk(file, declared) if any(file.read(2 * BLOCK)) else None
        layout, witnesses = left or (declared[0], 0)
        return Detected(layout, control, witnesses, xrf_file is not None)
    if xrf_file and (best := _best_by_xrf(file, declared, xrf_file)):
        return Detected(best[0], control, best[1], True, best[1] == len(_sample(Xrf(xrf_file, best[0]))))
    walked = _best_by_walk(file, declared) or _best_by_walk(
        file, [Layout(name, order) for name in STRUCTURES for order in BYTE_ORDERS]
    )
    if walked is None:
        return (
            Detected(declared[0], control, 0, xrf_file is not None) if control and control.end <= 2**20 + size else None
        )
    layout, witnesses = walked
    if xrf_file and control and layout in declared:
        xrf = Xrf(xrf_file, layout)
        if _points_past_the_cut(xrf, size, control) or _leads_to_its_mfns(xrf, RecordReader(file, layout)):
            return Detected(layout, control, witnesses, True)
    if xrf_file:
        shifted = [Layout(layout.structure, layout.byte_order, shift) for shift in range(MAX_SHIFT + 1)]
        if best := _best_by_xrf(file, shifted, xrf_file):
            return Detected(best[0], None, best[1], True)
    return Detected(layout, control if layout in declared else None, witnesses, False)


def _points_past_the_cut(xrf: Xrf, size: int, control: Control) -> bool:
    """Updates are appended, so what is left of a cut MST may be mostly old versions, which its XRF does not name."""
    sample = _sample(xrf)
    return 2 * sum(size <= at < control.end for _, at in sample) > len(sample)


def _leads_to_its_mfns(xrf: Xrf, reader: RecordReader) -> bool:
    """Then the XRF is right, even if the records in the sample are damaged."""
    sample = _sample(xrf)
    return 2 * sum(reader.mfn_at(at) == mfn for mfn, at in sample) > len(sample)


def _is_tight(found: Found, unit: int) -> bool:
    """A packed record of 20 fields also reads as an empty aligned one; only the true reading fills its length."""
    return len(found[3]) - sum(found[2][2::3]) < unit


def _best_by_xrf(file: BinaryIO, layouts: list[Layout], xrf_file: PinnedFile) -> tuple[Layout, int] | None:
    scores = {}
    for layout in layouts:
        reader = RecordReader(file, layout)
        sample = [(mfn, at) for mfn, at in _sample(Xrf(xrf_file, layout)) if at < reader.size]
        sound = [found for mfn, at in sample if (found := reader.record_at(at)) and found[0] == mfn]
        if 2 * len(sound) > len(sample):
            scores[layout] = (len(sound), sum(_is_tight(found, layout.unit) for found in sound))
    best = max(scores, key=scores.__getitem__, default=None)
    return (best, scores[best][0]) if best else None


def _sample(xrf: Xrf) -> list[tuple[int, int]]:
    """(MFN, offset) of some records from all over the database."""
    blocks = -(-xrf.file.size // BLOCK)
    capacity, step = blocks * POINTERS_PER_BLOCK + 1, (blocks + 1) * POINTERS_PER_BLOCK // _SAMPLE
    firsts = (islice((p for p in xrf.pointers(at, at + step - 1) if p[1]), 1) for at in range(1, capacity, step))
    return [(mfn, xrf.layout.offset(pointer)) for first in firsts for mfn, pointer in first]


def _best_by_walk(file: BinaryIO, layouts: list[Layout]) -> tuple[Layout, int] | None:
    for limit in _PROBE_BYTES:
        scores = {}
        for layout in layouts:
            versions = walk(RecordReader(file, layout), layout, CONTROL_SIZE, limit)
            lengths = [found[4] for _, found in versions if _is_tight(found, max(64, layout.unit))]
            if lengths:
                scores[layout] = (sum(lengths), len(lengths))
        if best := max(scores, key=scores.__getitem__, default=None):
            return best, scores[best][1]
    return None


class XrfSurvey(NamedTuple):
    fault: str  # the code of a finding, or "" if the XRF can be used
    last_mfn: int = 0
    furthest: int = 0  # the offset of the last record in the MST


def survey_xrf(xrf: Xrf, reader: RecordReader, control: Control | None) -> XrfSurvey:
    """Read the whole XRF once, to see that it is complete and as recent as the MST."""
    layout = xrf.layout
    assigned = last_block = 0
    last_pointers: list[int] = []  # among them, those into the last block of the MST
    for number, block in enumerate(xrf.blocks(), 1):
        if abs(block[0]) != number:
            if control and assigned >= control.next_mfn - 1:
                break
            return XrfSurvey("xrf-mismatch")
        pointers = block[1:]
        assigned += pointers.index(0) if 0 in pointers and not any(pointers[pointers.index(0) :]) else len(pointers)
        if (largest := layout.offset(max(map(abs, pointers))) // BLOCK) > last_block:
            last_block, last_pointers = largest, []
        if largest == last_block:
            last_pointers += set(pointers)
        if block[0] < 0 and control and assigned >= control.next_mfn - 1:
            break
    # Flags lie between a pointer's block and its position, so the largest need not be the furthest.
    furthest = max([0, *map(layout.offset, last_pointers)])
    if control is None:
        return XrfSurvey("", assigned)
    last_mfn = control.next_mfn - 1
    if xrf.file.size < 4 * (last_mfn + -(-last_mfn // POINTERS_PER_BLOCK)):
        return XrfSurvey("xrf-short")
    # Updates are appended, so an XRF older than the MST misses the versions at its end.
    # Earlier versions prove nothing: after a sort they bear the MFNs of other records.
    for offset, found in walk(reader, layout, max(layout.first_offset, furthest), control.end):
        for _, pointer in xrf.pointers(found[0], found[0]):
            if layout.offset(pointer) < offset:
                return XrfSurvey("xrf-mismatch")
    for mfn, pointer in xrf.pointers(control.next_mfn, assigned):
        if (extra := reader.record_at(layout.offset(pointer))) and extra[0] == mfn:
            last_mfn = mfn
    return XrfSurvey("", last_mfn, furthest)


def sorted_order(xrf: Xrf, reader: RecordReader, last_mfn: int) -> tuple[array[int], PointerTable] | None:
    """The MFNs in the XRF's order, and their offsets, if all that ``msrt -mfn`` did was to shuffle it."""
    offsets, places = PointerTable(), {}
    for place, pointer in xrf.pointers(1, last_mfn):
        found = reader.record_at(offset := xrf.layout.offset(pointer))
        mfn = found[0] if found else reader.mfn_at(offset) if pointer < 0 else 0
        if not 0 < mfn <= last_mfn or offsets[mfn]:
            return None
        offsets[mfn], places[place] = offset, mfn
    is_complete = xrf.file.size >= 4 * (last_mfn + last_mfn // POINTERS_PER_BLOCK)
    if not is_complete or all(place == mfn for place, mfn in places.items()):
        return None
    unused = (mfn for mfn in range(1, last_mfn + 1) if not offsets[mfn])
    return array("l", [places.get(place) or next(unused) for place in range(1, last_mfn + 1)]), offsets
