"""Creating and updating a master file. Nothing changes under its own name until `commit`."""

from __future__ import annotations

import shutil
import struct
import sys
from pathlib import Path
from typing import Self

from isis.files import PendingFile, find_sibling, sibling_name
from isis.master.blocks import MAX_RECORD_BYTES
from isis.master.layout import BLOCK, MAX_STORED_MFN, MAX_TAG, NEW_FLAG, UPDATED_FLAG, Layout, build_control
from isis.master.reader import MasterFile
from isis.master.xrf import PointerTable, write_xrf
from isis.messages import IsisError
from isis.record import RawRecord
from isis.source import cut_fields, pack_fields


def native_layout(wide: bool = False) -> Layout:
    """What CISIS on this system reads. ``wide`` allows records over 32,767 bytes."""
    packing = "packed" if sys.platform == "win32" else "aligned"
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
        self._master = PendingFile(path)
        self._end = self.layout.first_offset
        self._master.file.write(bytes(self._end))
        self._packers = self.layout.packers
        self._unit = self.layout.unit

    @classmethod
    def updating(cls, old: MasterFile) -> Self:
        """Go on from a copy of a sound database, in its own layout."""
        if old.findings or old.xrf is None or old.control is None:
            raise IsisError(
                "{path} is damaged, so it will not be changed. Copy it first with: isis2marc mx {path} create=NEW",
                path=old.path,
            )
        writer = cls(old.path, old.layout)
        try:
            file = writer._master.file
            file.seek(0)
            old.file.seek(0)
            shutil.copyfileobj(old.file, file)
            writer._end = max(writer._end, -(-old.control.end // writer._unit) * writer._unit)
            file.truncate(writer._end)
            file.seek(writer._end)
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
        # The leader, up to and including its base, is never split between blocks.
        room = BLOCK - self._end % BLOCK
        filler = room if room < leader.size - 4 else 0
        offset = self._end + filler
        flags, back = self._index_state(mfn)
        pointer = self.layout.pointer(offset, flags, deleted)
        if abs(pointer) >= 2**31:
            raise IsisError("{path} is full: its layout holds no more. Split the database.", path=self.path)
        head = leader.pack(mfn, length, *back, leader.size + count * entry_size, count, deleted)
        self._master.file.write(bytes(filler) + head + body)
        self._end = offset + length
        self._pointers[mfn] = pointer
        self.last_mfn = max(self.last_mfn, mfn)

    def _index_state(self, mfn: int) -> tuple[int, tuple[int, int]]:
        """The XRF flag and back pointer that tell CISIS what its own index has still to learn."""
        old = self._pointers[mfn] if mfn <= self.last_mfn else 0
        if not old or self.layout.flags(old) & NEW_FLAG:
            return NEW_FLAG, (0, 0)
        offset = self.layout.offset(old)
        if self.layout.flags(old):
            block, position = self._packers.leader.unpack(self._bytes_at(offset, self._packers.leader.size))[2:4]
            return UPDATED_FLAG, (block, position)
        return UPDATED_FLAG, (offset // BLOCK + 1, offset % BLOCK)

    def _bytes_at(self, offset: int, size: int) -> bytes:
        file = self._master.file
        file.seek(offset)
        data = file.read(size)
        file.seek(self._end)
        return data

    def read(self, mfn: int) -> RawRecord | None:
        """The record as it stands, with the changes not yet committed."""
        if not (pointer := self._pointers[mfn]):
            return None
        leader, entry_size, directories, _ = self._packers
        offset = self.layout.offset(pointer)
        head = self._bytes_at(max(offset, 0), leader.size).ljust(leader.size, b"\0")
        found, length, _, _, base, count, status = leader.unpack(head)
        if found != mfn or base != leader.size + count * entry_size or not base <= abs(length) <= self._end - offset:
            raise IsisError(
                "MFN {mfn} of {path} is damaged, at offset {offset}.", mfn=mfn, path=self.path, offset=offset
            )
        whole = self._bytes_at(offset, abs(length))
        return RawRecord(mfn, cut_fields(directories[count].unpack_from(whole, leader.size), whole[base:]), status == 1)

    def commit(self) -> None:
        xrf = PendingFile(find_sibling(self.path, ".xrf") or sibling_name(self.path, ".xrf"))
        try:
            file = self._master.file
            file.write(bytes(-self._end % BLOCK))
            file.seek(0)
            file.write(build_control(self.layout, self.last_mfn + 1, self._end))
            write_xrf(xrf.file, self.layout, self._pointers, self.last_mfn + 1)
            self._master.commit_with(xrf)
        finally:
            xrf.discard()
            self.discard()

    def discard(self) -> None:
        self._master.discard()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *_: object) -> None:
        try:
            if kind is None:
                self.commit()
        finally:
            self.discard()
