"""The binary layouts of MST and XRF, declared once for reading and writing."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, Literal, NamedTuple

from construct import FormatField, Padding, Struct

from isis.master.packing import struct_codes

BLOCK = 512
CONTROL_SIZE = 64
POINTERS_PER_BLOCK = 127
MAX_SHIFT = 9
MAX_TAG = 65535
MAX_STORED_MFN = 2**24 - 1
STRUCTURES = ("packed", "aligned", "ffi-packed", "ffi-aligned")
ByteOrder = Literal["le", "be"]
BYTE_ORDERS: tuple[ByteOrder, ...] = ("le", "be")

NEW_FLAG = 1024
UPDATED_FLAG = 512


class Declarations(NamedTuple):
    control: Any
    leader: Any
    entry: Any
    xrf_block: Any


@cache
def declare(structure: str, byte_order: ByteOrder) -> Declarations:
    """The construct declarations of one variant."""
    i16, u16, i32, u32 = (FormatField("<" if byte_order == "le" else ">", code) for code in "hHlL")
    wide, aligned = structure.startswith("ffi"), structure.endswith("aligned")
    size = u32 if wide else u16
    return Declarations(
        control=Struct(
            "zero" / i32,
            "next_mfn" / i32,
            "next_block" / i32,
            "next_position" / u16,
            "file_type" / u16,
            "counters" / i32[4],  # the last two count locks
            Padding(CONTROL_SIZE - 32),
        ),
        leader=Struct(
            "mfn" / i32,
            "length" / (i32 if wide else i16),
            Padding(2 if aligned and not wide else 0),
            "back_block" / i32,
            "back_position" / u16,
            Padding(2 if aligned and wide else 0),
            "base" / size,
            "count" / u16,
            "status" / u16,
        ),
        entry=Struct("tag" / u16, Padding(2 if aligned and wide else 0), "start" / size, "length" / size),
        xrf_block=Struct("number" / i32, "pointers" / i32[POINTERS_PER_BLOCK]),
    )


class Directories(dict[int, struct.Struct]):
    """The packer of a whole directory, by number of entries."""

    def __init__(self, order: str, entry: str) -> None:
        self._order, self._entry = order, entry

    def __missing__(self, count: int) -> struct.Struct:
        packer = struct.Struct(self._order + self._entry * count)
        if count < 1024:
            self[count] = packer
        return packer


class Packers(NamedTuple):
    leader: struct.Struct
    entry_size: int
    directories: Directories
    xrf_block: struct.Struct


@cache
def _packers(structure: str, byte_order: ByteOrder) -> Packers:
    declared = declare(structure, byte_order)
    order = "<" if byte_order == "le" else ">"
    return Packers(
        struct.Struct(order + struct_codes(declared.leader)),
        declared.entry.sizeof(),
        Directories(order, struct_codes(declared.entry)),
        struct.Struct(order + struct_codes(declared.xrf_block)),
    )


@dataclass(frozen=True)
class Layout:
    """One variant of the master file. The default is that of MicroISIS and WinISIS."""

    structure: str = "packed"
    byte_order: ByteOrder = "le"
    shift: int = 0

    def __str__(self) -> str:
        return f"{self.structure}-{self.byte_order}-shift{self.shift}"

    def __reduce__(self) -> tuple[Any, ...]:
        return Layout, (self.structure, self.byte_order, self.shift)

    @property
    def declared(self) -> Declarations:
        return declare(self.structure, self.byte_order)

    @cached_property
    def packers(self) -> Packers:
        return _packers(self.structure, self.byte_order)

    @cached_property
    def unit(self) -> int:
        """Records start at multiples of this."""
        return max(2, 1 << self.shift)

    @property
    def first_offset(self) -> int:
        return max(CONTROL_SIZE, self.unit)

    @property
    def max_record(self) -> int:
        return 2**31 - 1 if self.structure.startswith("ffi") else 2**15 - 1

    @property
    def erased(self) -> int:
        """The pointer of a physically deleted or skipped MFN."""
        return -(2048 >> self.shift)

    def pointer(self, offset: int, flags: int, deleted: bool) -> int:
        value = ((offset // BLOCK + 1) << 11 | flags | offset % BLOCK) >> self.shift
        return -value if deleted else value

    def offset(self, pointer: int) -> int:
        value = abs(pointer) << self.shift
        return ((value >> 11) - 1) * BLOCK + (value & 511)

    def flags(self, pointer: int) -> int:
        return (abs(pointer) << self.shift) & (NEW_FLAG | UPDATED_FLAG)


class Control(NamedTuple):
    """The control record: what is written at the start of the MST."""

    byte_order: ByteOrder
    shift: int
    next_mfn: int
    end: int
    counters: tuple[int, ...] = (0, 0, 0, 0)


def parse_control(head: bytes, byte_order: ByteOrder) -> Control | None:
    """The control record, if the bytes make a sensible one in that order."""
    found = declare("packed", byte_order).control.parse(head.ljust(CONTROL_SIZE, b"\0"))
    shift, file_kind = divmod(found.file_type, 256)
    sensible = found.zero == 0 and found.next_mfn >= 1 and found.next_block >= 1 and found.next_position <= BLOCK + 1
    if not sensible or shift > MAX_SHIFT or file_kind > 1 or len(head) < 16:
        return None
    end = (found.next_block - 1) * BLOCK + found.next_position - 1
    return Control(byte_order, shift, found.next_mfn, end, tuple(found.counters))


def build_control(layout: Layout, next_mfn: int, end: int, counters: Sequence[int] = (0, 0, 0, 0)) -> bytes:
    block, position = divmod(end, BLOCK)
    values = {
        "next_mfn": next_mfn,
        "next_block": block + 1,
        "next_position": position + 1,
        "counters": [n % 2**31 for n in counters],
    }
    return bytes(layout.declared.control.build({"zero": 0, "file_type": layout.shift << 8, **values}))
