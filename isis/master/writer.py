"""Creating and updating a master file. Nothing changes under its own name until `commit`."""

from __future__ import annotations

import struct
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Self

from isis.files import PendingFile, commit_together, copy_into
from isis.master.blocks import MAX_RECORD_BYTES
from isis.master.layout import BLOCK, MAX_STORED_MFN, MAX_TAG, NEW_FLAG, UPDATED_FLAG, Layout, build_control
from isis.master.reader import MasterFile
from isis.master.xrf import PointerTable, write_xrf, xrf_of
from isis.messages import IsisError
from isis.record import RawRecord
from isis.source import cut_fields, pack_fields
from isis.storage.snapshot import check_current
from isis.windows import IS_WINDOWS

_TAIL_BYTES = 2**18
_NO_VERSION = (0, 0)


def native_layout(wide: bool = False) -> Layout:
    """What CISIS on this system reads. ``wide`` allows records over 32,767 bytes."""
    packing = "packed" if IS_WINDOWS else "aligned"
    return Layout(f"ffi-{packing}", "le", 3) if wide else Layout(packing)


def _out_of_range(mfn: int) -> IsisError:
    return IsisError("MFN {mfn} cannot be stored: MFNs go from 1 to 16777215, and tags up to 65535.", mfn=mfn)


def encode_body(record: RawRecord, layout: Layout) -> tuple[int, bytes]:
    """The number of fields, and all of the record that follows its leader."""
    leader, entry_size, directories, _ = layout.packers
    directory, data = pack_fields(record.fields)
    count = len(record.fields)
    used = leader.size + count * entry_size + len(data)
    padding = -used % layout.unit
    if used + padding > min(layout.max_record, MAX_RECORD_BYTES) or count > MAX_TAG:
        raise IsisError(
            "MFN {mfn} takes {size} bytes, and a record of this database holds {limit}. Shorten or split it.",
            mfn=record.mfn,
            size=used,
            limit=min(layout.max_record, MAX_RECORD_BYTES),
        )
    try:
        return count, directories[count].pack(*directory) + data + b" " * padding
    except struct.error:
        raise _out_of_range(record.mfn) from None


class MasterWriter:
    """A database being written. As a context manager it commits on success and discards on failure."""

    def __init__(self, path: Path, layout: Layout | None = None) -> None:
        self.path = path
        self.layout = layout or Layout()
        self.last_mfn = 0
        self._pointers = PointerTable()
        self._master = PendingFile(path, 8 * BLOCK)
        self._xrf: PendingFile | None = None
        self._end = self.layout.first_offset
        self._tail = bytearray(self._end)  # what was appended and is not yet in the file
        self._packers = self.layout.packers
        self._unit = self.layout.unit

    @classmethod
    def updating(cls, old: MasterFile) -> Self:
        """Go on from a copy of a sound database, in its own layout."""
        if not (old.is_sound and old.xrf and old.control):
            raise IsisError(
                "{path} is damaged, so it will not be changed. Copy it first with: isis2marc mx {path} create=NEW",
                path=old.path,
            )
        writer = cls(old.path, old.layout)
        try:
            check_current(old.pinned)
            file = writer._master.file
            writer._tail.clear()
            copy_into(file, old.path)
            writer._end = max(writer._end, -(-old.control.end // writer._unit) * writer._unit)
            file.truncate(writer._end)
            for mfn, pointer in old.xrf.pointers(1, old.last_mfn):
                writer._pointers[mfn] = pointer
        except BaseException:
            writer.discard()
            raise
        writer.last_mfn = old.last_mfn
        return writer

    def write(self, record: RawRecord) -> None:
        """Store a record under its MFN, in place of any earlier version."""
        self.store(record.mfn, record.deleted, *encode_body(record, self.layout))

    def store(self, mfn: int, deleted: bool, count: int, body: bytes) -> None:
        """Store what `encode_body` made, perhaps in another process."""
        leader, entry_size, _, _ = self._packers
        length = leader.size + len(body)
        if not 1 <= mfn <= MAX_STORED_MFN:
            raise _out_of_range(mfn)
        old = self._pointers[mfn] if mfn <= self.last_mfn else 0
        offset, flags, back = self._place(old, length) if old else (0, NEW_FLAG, _NO_VERSION)
        whole = leader.pack(mfn, length, *back, leader.size + count * entry_size, count, deleted) + body
        if offset:
            self._put(offset, whole)
        else:
            # The leader, up to and including its base, is never split between blocks.
            room = BLOCK - self._end % BLOCK
            filler = room if room < leader.size - 4 else 0
            offset = self._end + filler
            self._tail += bytes(filler) + whole if filler else whole
            self._end = offset + length
            if len(self._tail) > _TAIL_BYTES:
                self._flush()
        pointer = self.layout.pointer(offset, flags, deleted)
        if abs(pointer) >= 2**31:
            raise IsisError("{path} is full: its layout holds no more. Split the database.", path=self.path)
        self._pointers[mfn] = pointer
        self.last_mfn = max(self.last_mfn, mfn)

    def _place(self, old: int, length: int) -> tuple[int, int, tuple[int, int]]:
        """Where a new version goes (0 for the end), and the flag and back pointer that say what the index has to learn.

        As in CISIS, the version that the index knows is kept, and any other is overwritten if the new one fits.
        """
        offset, flags = self.layout.offset(old), self.layout.flags(old)
        if not flags:
            return 0, UPDATED_FLAG, (offset // BLOCK + 1, offset % BLOCK)
        _, room, block, position, *_ = leader = self._leader_at(offset)
        return offset if length <= abs(room) and self._is_whole(leader, offset) else 0, flags, (block, position)

    def _flush(self) -> None:
        self._master.file.seek(self._end - len(self._tail))
        self._master.file.write(self._tail)
        self._tail.clear()

    def _put(self, offset: int, data: bytes) -> None:
        if (at := offset - self._end + len(self._tail)) >= 0:
            self._tail[at : at + len(data)] = data
        else:
            self._master.file.seek(offset)
            self._master.file.write(data)

    def _bytes_at(self, offset: int, size: int) -> bytes:
        if (at := offset - self._end + len(self._tail)) >= 0:
            return bytes(self._tail[at : at + size])
        self._master.file.seek(offset)
        return self._master.file.read(size)

    def _leader_at(self, offset: int) -> list[int]:
        leader = self._packers.leader
        return list(leader.unpack(self._bytes_at(max(offset, 0), leader.size).ljust(leader.size, b"\0")))

    def read(self, mfn: int) -> RawRecord | None:
        """The record as it stands, with the changes not yet committed."""
        return self._version(mfn, self.layout.offset(pointer)) if (pointer := self._pointers[mfn]) else None

    def _version(self, mfn: int, offset: int) -> RawRecord:
        leader, _, directories, _ = self._packers
        _, length, _, _, base, count, status = found = self._sound_leader(mfn, self._pointers[mfn], offset)
        if not self._is_whole(found, offset):
            return RawRecord(mfn, [], True)
        whole = self._bytes_at(offset, abs(length))
        return RawRecord(mfn, cut_fields(directories[count].unpack_from(whole, leader.size), whole[base:]), status == 1)

    def _is_whole(self, leader: list[int], offset: int) -> bool:
        _, length, _, _, base, count, _ = leader
        directory_end = self._packers.leader.size + count * self._packers.entry_size
        return directory_end == base <= abs(length) <= self._end - offset

    def _sound_leader(self, mfn: int, pointer: int, offset: int) -> list[int]:
        """Of a deleted record only the MFN has to be right."""
        leader = self._leader_at(offset)
        if leader[0] != mfn or not (pointer < 0 or self._is_whole(leader, offset)):
            raise IsisError(
                "MFN {mfn} of {path} is damaged, at offset {offset}.", mfn=mfn, path=self.path, offset=offset
            )
        return leader

    def not_indexed(self) -> Iterator[int]:
        """The MFNs that were written since the index last learnt of them."""
        return (mfn for mfn, pointer in self._pointers.items(1, self.last_mfn) if self.layout.flags(pointer))

    def indexed_version(self, mfn: int) -> RawRecord | None:
        """The record as the index knows it."""
        flags = self.layout.flags(pointer := self._pointers[mfn])
        if not flags:
            return self.read(mfn)
        block, position = self._leader_at(self.layout.offset(pointer))[2:4]
        offset = (block - 1) * BLOCK + position
        # Sorting renumbers a record, but not its earlier version.
        return self._version(mfn, offset) if flags == UPDATED_FLAG and self._leader_at(offset)[0] == mfn else None

    def mark_indexed(self, mfn: int) -> None:
        if flags := self.layout.flags(pointer := self._pointers[mfn]):
            offset = self.layout.offset(pointer)
            self._pointers[mfn] = self.layout.pointer(offset, 0, pointer < 0)
            if flags & UPDATED_FLAG:
                leader = self._sound_leader(mfn, pointer, offset)
                self._put(offset, self._packers.leader.pack(*leader[:2], *_NO_VERSION, *leader[4:]))

    def amend(self, record: RawRecord) -> None:
        """Unlock a record and give it these tags where it lies. The index is not told, as its keys may not change."""
        offset = self.layout.offset(pointer := self._pointers[record.mfn])
        mfn, length, *rest = self._sound_leader(record.mfn, pointer, offset)
        leader, _, directories, _ = self._packers
        packer = directories[len(record.fields)]
        directory = list(packer.unpack(self._bytes_at(offset + leader.size, packer.size)))
        directory[0::3] = [tag for tag, _ in record.fields]
        self._put(offset, leader.pack(mfn, abs(length), *rest) + packer.pack(*directory))

    def reorder(self, order: Iterable[int], *, renumber: bool = True) -> None:
        """Make the first of these MFNs the first record, and so on. No record moves in the file."""
        old, self._pointers = self._pointers, PointerTable()
        for place, mfn in enumerate(order, 1):
            self._pointers[place] = pointer = old[mfn]
            if pointer and renumber and place != mfn:
                offset = self.layout.offset(pointer)
                self._put(offset, self._packers.leader.pack(place, *self._sound_leader(mfn, pointer, offset)[1:]))

    def finish(self) -> list[PendingFile]:
        """The two files, complete and ready to be committed together."""
        self._flush()
        file = self._master.file
        file.write(bytes(-self._end % BLOCK))
        file.seek(0)
        file.write(build_control(self.layout, self.last_mfn + 1, self._end))
        self._xrf = PendingFile(xrf_of(self.path))
        write_xrf(self._xrf.file, self.layout, self._pointers, self.last_mfn + 1)
        return [self._master, self._xrf]

    def commit(self) -> None:
        try:
            commit_together(self.finish())
        finally:
            self.discard()

    def discard(self) -> None:
        self._master.discard()
        if self._xrf:
            self._xrf.discard()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        try:
            if kind is None:
                self.commit()
        finally:
            self.discard()
