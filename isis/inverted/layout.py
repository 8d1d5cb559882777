"""The binary layouts of the inverted file, declared once for reading and writing.

The source is the appendix of the CDS/ISIS manual; padding and the longer keys are as seen in files that CISIS wrote.
"""

from __future__ import annotations

import struct
from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from construct import Bytes, FormatField, Int8ub, Int16ub, Int24ub, Padding, Struct

from isis.master.layout import BLOCK, ByteOrder
from isis.master.packing import struct_codes

TREES = (1, 2)  # of the short keys, and of the long ones
KEY_LENGTHS = ((16, 60), (10, 30), (16, 256))
ORDER = 5  # a node or a leaf holds twice as many keys
WORD = 4
WORDS_PER_BLOCK = BLOCK // WORD - 1
SEGMENT_WORDS = 5
MAX_SEGMENT = 32767

# Big-endian in every variant, so that postings sort as bytes.
POSTING = Struct("mfn" / Int24ub, "tag" / Int16ub, "occurrence" / Int8ub, "position" / Int16ub)
POSTING_SIZE = 8
Posting = tuple[int, int, int, int]
Address = tuple[int, int]  # in the .ifp: a block from 1, and a word of it from 0


class Variant(NamedTuple):
    short: int = 16
    long: int = 60
    aligned: bool = True
    byte_order: ByteOrder = "le"

    def key_length(self, tree: int) -> int:
        return self.short if tree == 1 else self.long

    def tree_of(self, key: bytes) -> int:
        return 1 + (len(key) > self.short)


class Declarations(NamedTuple):
    control: Any
    node: Any
    leaf: Any
    block_number: Any
    address: Any
    segment: Any


@cache
def declare(variant: Variant, tree: int = 1) -> Declarations:
    i16, i32 = (FormatField("<" if variant.byte_order == "le" else ">", code) for code in "hl")
    length = variant.key_length(tree)
    key = ("key" / Bytes(length), Padding(-length % WORD if variant.aligned else 0))
    head = ("number" / i32, "count" / i16, "tree" / i16)
    address = Struct("block" / i32, "word" / i32)
    return Declarations(
        control=Struct(
            "tree" / i16,
            "node_order" / i16,
            "leaf_order" / i16,
            "buffers" / i16,
            "first_level_buffers" / i16,
            "levels" / i16,  # below the root; -1 if there is none
            "root" / i32,
            "nodes" / i32,
            "leaves" / i32,
            "is_normal" / i16,
            Padding(2 if variant.aligned else 0),
        ),
        # A negative child is a leaf.
        node=Struct(*head, "entries" / Struct(*key, "child" / i32)[2 * ORDER]),
        leaf=Struct(*head, "next" / i32, "entries" / Struct(*key, "postings" / address)[2 * ORDER]),
        block_number=i32,
        address=address,
        segment=Struct("next" / address, "total" / i32, "count" / i32, "capacity" / i32),
    )


class Packers(NamedTuple):
    control: struct.Struct
    node: struct.Struct
    leaf: struct.Struct
    block_number: struct.Struct
    address: struct.Struct
    segment: struct.Struct


@cache
def packers(variant: Variant, tree: int = 1) -> Packers:
    order = "<" if variant.byte_order == "le" else ">"
    return Packers(*(struct.Struct(order + struct_codes(declared)) for declared in declare(variant, tree)))


def pack_posting(mfn: int, tag: int, occurrence: int, position: int) -> bytes:
    """`POSTING`, quickly. A number too large for its place wraps round, as in CISIS."""
    number = (mfn & 0xFFFFFF) << 40 | (tag & 0xFFFF) << 24 | (occurrence & 0xFF) << 16 | position & 0xFFFF
    return number.to_bytes(POSTING_SIZE)


def unpack_postings(packed: bytes) -> Iterator[Posting]:
    for (number,) in struct.iter_unpack(">Q", packed):
        yield number >> 40, number >> 24 & 0xFFFF, number >> 16 & 0xFF, number & 0xFFFF


def offset_of(address: Address) -> int:
    return (address[0] - 1) * BLOCK + (address[1] + 1) * WORD
