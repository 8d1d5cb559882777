"""Reading one record at an offset of the MST, and telling whether it is sound."""

from __future__ import annotations

import os
from collections.abc import Callable
from operator import add
from typing import BinaryIO

from isis.master.layout import BLOCK, Layout
from isis.noise import is_noise

MAX_RECORD_BYTES = 64 * 2**20
_WINDOW = 2**15

# MFN, status, directory, data (padding included), and the record's whole length.
Found = tuple[int, int, tuple[int, ...], bytes, int]


class RecordReader:
    """Reads records through a small window, so that memory does not grow with the file."""

    def __init__(self, file: BinaryIO, layout: Layout, on_shrinking: Callable[[], None] | None = None) -> None:
        self.file, self._on_shrinking = file, on_shrinking
        self.size = file.seek(0, os.SEEK_END)
        self._leader, self._entry_size, self._directories, _ = layout.packers
        self._window = b""
        self._start = 0

    def bytes_at(self, offset: int, size: int) -> bytes:
        at = offset - self._start
        if at < 0 or at + size > len(self._window):
            self._load(offset, size)
            at = 0
        return self._window[at : at + size]

    def _load(self, offset: int, size: int) -> None:
        self.file.seek(offset)
        self._window, self._start = self.file.read(max(size, _WINDOW)), offset
        if self._on_shrinking and len(self._window) < min(max(size, _WINDOW), self.size - offset):
            self._on_shrinking()

    def record_at(self, offset: int) -> Found | None:
        """The record that starts here, or None if leader and directory do not hold together."""
        leader = self._leader
        if not 0 < offset <= self.size - leader.size:
            return None
        at = offset - self._start
        if at < 0 or at + leader.size > len(self._window):
            self._load(offset, leader.size)
            at = 0
        mfn, length, _, _, base, count, status = leader.unpack_from(self._window, at)
        length = abs(length)  # negative while a record is locked for editing
        if base != leader.size + count * self._entry_size or status > 1 or mfn < 1:
            return None
        if not base <= length <= MAX_RECORD_BYTES or offset + length > self.size:
            return None
        if at + length > len(self._window):
            self._load(offset, length)
            at = 0
        directory = self._directories[count].unpack_from(self._window, at + leader.size)
        if count and max(map(add, directory[1::3], directory[2::3])) > length - base:
            return None
        return mfn, status, directory, self._window[at + base : at + length], length

    def mfn_at(self, offset: int) -> int:
        """The MFN in the leader that starts here, however wrong the rest of the record is; or 0."""
        if not 0 < offset <= self.size - self._leader.size:
            return 0
        return max(0, int(self._leader.unpack(self.bytes_at(offset, self._leader.size))[0]))

    def touches_noise(self, offset: int, found: Found) -> bool:
        """Whether part of a record lies in a ruined sector, though its leader was spared."""
        _, _, directory, data, length = found
        used = length - len(data) + max(map(add, directory[1::3], directory[2::3]), default=0)
        sectors = range((offset // BLOCK + 1) * BLOCK, offset + used, BLOCK)
        return any(is_noise(self.bytes_at(sector, BLOCK)) for sector in sectors)
