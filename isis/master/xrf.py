"""The cross-reference file: where each MFN lies in the MST."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from isis.files import find_sibling, sibling_name
from isis.master.layout import BLOCK, POINTERS_PER_BLOCK, Layout
from isis.storage.snapshot import PinnedFile


class PointerTable:
    """A number for each MFN, 0 if it has none. Kept in the XRF's own pages, so sparse MFNs cost little."""

    def __init__(self) -> None:
        self.pages: dict[int, array[int]] = {}
        self.last_mfn = 0

    def __getitem__(self, mfn: int) -> int:
        number, slot = divmod(mfn - 1, POINTERS_PER_BLOCK)
        page = self.pages.get(number)
        return page[slot] if page else 0

    def __setitem__(self, mfn: int, value: int) -> None:
        number, slot = divmod(mfn - 1, POINTERS_PER_BLOCK)
        if number not in self.pages:
            self.pages[number] = array("q", bytes(8 * POINTERS_PER_BLOCK))
        self.pages[number][slot] = value
        if mfn > self.last_mfn:
            self.last_mfn = mfn

    def items(self, first: int, last: int) -> Iterator[tuple[int, int]]:
        numbers = range((first - 1) // POINTERS_PER_BLOCK, (min(last, self.last_mfn) - 1) // POINTERS_PER_BLOCK + 1)
        # One garbled MFN can put millions of empty places in the range.
        for number in numbers if len(numbers) < len(self.pages) else sorted(self.pages):
            for mfn in range(
                max(first, number * POINTERS_PER_BLOCK + 1), min(last, (number + 1) * POINTERS_PER_BLOCK) + 1
            ):
                if value := self[mfn]:
                    yield mfn, value


class Xrf:
    """An XRF on disk, read a few blocks at a time."""

    def __init__(self, file: PinnedFile, layout: Layout) -> None:
        self.file = file
        self.layout = layout
        self._kept: tuple[int, list[tuple[int, ...]]] = (-1, [])

    def blocks(self) -> Iterator[tuple[int, ...]]:
        """Each whole block as its number followed by its pointers."""
        number = 0
        while batch := self._blocks_from(number):
            yield from batch
            number += len(batch)

    def _blocks_from(self, number: int) -> list[tuple[int, ...]]:
        data = self.file.read(number * BLOCK, 32 * BLOCK)
        # Some writers stop after the last pointer instead of filling the block.
        return list(self.layout.packers.xrf_block.iter_unpack(data.ljust(-(-len(data) // BLOCK) * BLOCK, b"\0")))

    def pointers(self, first: int, last: int) -> Iterator[tuple[int, int]]:
        """(MFN, pointer) for the records of a range that are not physically deleted."""
        erased = self.layout.erased
        while first <= last:
            number, slot = divmod(first - 1, POINTERS_PER_BLOCK)
            pointers = self._block(number)[slot + 1 : slot + 2 + last - first]
            if not pointers:
                return
            for mfn, pointer in enumerate(pointers, first):
                if pointer != erased:
                    yield mfn, pointer
            first += len(pointers)

    def _block(self, number: int) -> tuple[int, ...]:
        start, kept = self._kept
        if not start <= number < start + len(kept):
            start, kept = self._kept = number, self._blocks_from(number)
        return kept[number - start] if kept else ()


def xrf_of(master: Path) -> Path:
    return find_sibling(master, ".xrf") or sibling_name(master, ".xrf")


def write_xrf(file: BinaryIO, layout: Layout, pointers: PointerTable, next_mfn: int) -> None:
    packer, erased = layout.packers.xrf_block, layout.erased
    count = max(1, -(-(next_mfn - 1) // POINTERS_PER_BLOCK))
    nothing = [0] * POINTERS_PER_BLOCK
    for number in range(count):
        assigned = next_mfn - 1 - number * POINTERS_PER_BLOCK
        page = [pointer or erased for pointer in pointers.pages.get(number, nothing)[:assigned]]
        file.write(packer.pack(-count if number == count - 1 else number + 1, *page, *nothing[len(page) :]))
