"""Gathering postings in any order and giving them back by key, with what does not fit in memory on disk."""

from __future__ import annotations

import heapq
import struct
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import BinaryIO

from isis.inverted.layout import POSTING_SIZE, Variant
from isis.inverted.writer import Term, load_order

_BUDGET = 8 * 2**20
_COST_OF_A_KEY = 220  # roughly, with its entry and its bytearray
_MOST_RUNS = 64
_SIZES = struct.Struct("HI")


class PostingSorter:
    def __init__(self, variant: Variant, budget: int = _BUDGET) -> None:
        self._variant, self._budget = variant, budget
        self._gathered: dict[bytes, bytearray] = {}
        self._size = 0
        self._runs: list[BinaryIO] = []
        self._last, self._is_in_order = b"", True

    def add(self, links: Iterable[tuple[bytes, bytes]]) -> None:
        """(posting, key) pairs. Records that come in the order of their MFNs save sorting each key's postings."""
        gathered, ordered = self._gathered, sorted(links)
        if not ordered:
            return
        self._is_in_order &= ordered[0][0] >= self._last
        self._last = ordered[-1][0]
        known = len(gathered)
        for posting, key in ordered:
            if key in gathered:
                gathered[key] += posting
            else:
                gathered[key] = bytearray(posting)
        self._size += len(ordered) * POSTING_SIZE + (len(gathered) - known) * _COST_OF_A_KEY
        if self._size > self._budget:
            self._spill()

    def terms(self) -> Iterator[Term]:
        """All that was added, in `load_order`."""
        for key, packed in self._merged(self._runs):
            if not self._is_in_order:
                packed = b"".join(sorted(packed[at : at + POSTING_SIZE] for at in range(0, len(packed), POSTING_SIZE)))
            yield key, packed

    def close(self) -> None:
        while self._runs:
            self._runs.pop().close()

    def _merged(self, runs: list[BinaryIO]) -> Iterator[Term]:
        variant, gathered = self._variant, self._gathered
        held = ((key, bytes(gathered[key])) for key in sorted(gathered, key=lambda key: load_order(variant, key)))
        merged = heapq.merge(*map(_read_run, runs), held, key=lambda term: load_order(variant, term[0]))
        for key, parts in groupby(merged, itemgetter(0)):
            yield key, b"".join([packed for _, packed in parts])

    def _spill(self) -> None:
        import tempfile

        from isis.storage.temporary import in_temporary_folder

        taken = self._runs if len(self._runs) == _MOST_RUNS else []
        run = tempfile.TemporaryFile(prefix="isis2marc-")  # noqa: SIM115
        try:
            with in_temporary_folder():
                for key, packed in self._merged(taken):
                    run.write(_SIZES.pack(len(key), len(packed)) + key + packed)
                run.flush()
        finally:
            if taken:
                self.close()
            self._runs.append(run)
        self._gathered, self._size = {}, 0


def _read_run(run: BinaryIO) -> Iterator[Term]:
    run.seek(0)
    while head := run.read(_SIZES.size):
        key_size, size = _SIZES.unpack(head)
        yield run.read(key_size), run.read(size)
