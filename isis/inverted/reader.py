"""Reading an inverted file: keys in order, and the postings of each."""

from __future__ import annotations

import heapq
import struct
from bisect import bisect_right
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from isis.files import sibling_name
from isis.inverted.detect import PinnedFiles
from isis.inverted.layout import (
    ORDER,
    POSTING_SIZE,
    SEGMENT_WORDS,
    TREES,
    WORDS_PER_BLOCK,
    Address,
    Variant,
    offset_of,
    packers,
)
from isis.messages import IsisError, Message
from isis.storage.snapshot import close_all

_MAX_LEVELS = 32
_KEPT_PAGES = 4096
_Page = tuple[list[bytes], list[Any]]  # the keys of a node or a leaf, and what each points to


class InvertedFile:
    def __init__(self, files: PinnedFiles, variant: Variant) -> None:
        self.files, self.variant = files, variant
        self._sizes: dict[str, int] = {}
        self._page = lru_cache(_KEPT_PAGES)(self._read_page)
        self._roots: dict[int, int] = {}

    def keys(self, start: bytes | None = None, *, reverse: bool = False) -> Iterator[bytes]:
        """The keys from ``start`` on, or from it back."""
        return heapq.merge(*(self._keys_of(tree, start, reverse) for tree in TREES), reverse=reverse)

    def count(self, key: bytes) -> int:
        address = self._find(key)
        return max(0, self._segment(address)[2]) if address[0] else 0

    def packed(self, key: bytes, most: int | None = None) -> bytes:
        """A key's postings end to end; with ``most``, at least its first that many."""
        address, seen = self._find(key), set()
        parts: list[bytes] = []
        while address[0] and not (most and len(b"".join(parts)) >= most * POSTING_SIZE):
            block, word, _, count, _ = self._segment(address)
            if address in seen or count < 0:
                raise self._damaged(".ifp")
            seen.add(address)
            parts += self._postings(address[0], address[1] + SEGMENT_WORDS, min(count, most or count))
            address = block, word
        return b"".join(parts)

    def close(self) -> None:
        close_all(self.files.values())

    def _damaged(self, suffix: str) -> IsisError:
        return damaged_index(self.files, suffix)

    def _size(self, suffix: str) -> int:
        if suffix not in self._sizes:
            if suffix not in self.files:
                raise self._damaged(suffix)
            self._sizes[suffix] = self.files[suffix].size
        return self._sizes[suffix]

    def _bytes(self, suffix: str, offset: int, size: int) -> bytes:
        if not 0 <= offset <= self._size(suffix) - size:
            raise self._damaged(suffix)
        return self.files[suffix].read(offset, size)

    def _record(self, suffix: str, packer: struct.Struct, number: int) -> tuple[Any, ...]:
        return packer.unpack(self._bytes(suffix, (number - 1) * packer.size, packer.size))

    def _root(self, tree: int) -> int:
        if tree not in self._roots:
            levels, root = self._record(".cnt", packers(self.variant).control, tree)[5:7]
            self._roots[tree] = root if levels >= 0 else 0
        return self._roots[tree]

    def _read_page(self, tree: int, pointer: int) -> _Page:
        declared = packers(self.variant, tree)
        suffix, packer = (f".n0{tree}", declared.node) if pointer > 0 else (f".l0{tree}", declared.leaf)
        number, count, _, *rest = self._record(suffix, packer, abs(pointer))
        if number != abs(pointer) or not 0 <= count <= 2 * ORDER or (pointer > 0 and not count):
            raise self._damaged(suffix)
        keys, targets = (
            (rest[0::2], rest[1::2]) if pointer > 0 else (rest[1::3], list(zip(rest[2::3], rest[3::3], strict=True)))
        )
        return [key.rstrip(b" ") for key in keys[:count]], targets[:count]

    def _find(self, key: bytes) -> Address:
        tree = self.variant.tree_of(key)
        if not (pointer := self._root(tree)):
            return 0, 0
        for _ in range(_MAX_LEVELS):
            keys, targets = self._page(tree, pointer)
            if pointer < 0:
                return targets[keys.index(key)] if key in keys else (0, 0)
            pointer = targets[max(0, bisect_right(keys, key) - 1)]
        raise self._damaged(f".n0{tree}")

    def _keys_of(self, tree: int, start: bytes | None, reverse: bool) -> Iterator[bytes]:
        if not (root := self._root(tree)):
            return
        waiting = [root]
        # More pages than the files could hold would mean that the tree has a loop.
        for _ in range(sum(self._size(f".{kind}0{tree}") for kind in "nl") // packers(self.variant).node.size + 2):
            if not waiting:
                return
            pointer = waiting.pop()
            keys, targets = self._page(tree, pointer)
            if pointer > 0:
                if start is not None:
                    at = max(0, bisect_right(keys, start) - 1)
                    targets = targets[: at + 1] if reverse else targets[at:]
                waiting += targets if reverse else reversed(targets)
            elif reverse:
                yield from (key for key in reversed(keys) if start is None or key <= start)
            else:
                yield from (key for key in keys if start is None or key >= start)
        raise self._damaged(f".n0{tree}")

    def _segment(self, address: Address) -> tuple[int, ...]:
        packer = packers(self.variant).segment
        if not 0 <= address[1] <= WORDS_PER_BLOCK - SEGMENT_WORDS:
            raise self._damaged(".ifp")
        return packer.unpack(self._bytes(".ifp", offset_of(address), packer.size))

    def _postings(self, block: int, word: int, count: int) -> Iterator[bytes]:
        """A posting is never split between blocks."""
        while count:
            here = min(count, (WORDS_PER_BLOCK - word) // 2)
            yield self._bytes(".ifp", offset_of((block, word)), here * POSTING_SIZE)
            block, word, count = block + 1, 0, count - here


def damaged_index(files: PinnedFiles, suffix: str) -> IsisError:
    control = files[".cnt"].path
    return IsisError(
        "The index file {path} is damaged or missing. {advice}",
        path=files[suffix].path if suffix in files else sibling_name(control, suffix),
        advice=how_to_build(str(control.with_suffix(""))),
    )


def how_to_build(name: str) -> Message:
    return Message("Build the index with: isis2marc mx {name} fst=@YOUR.fst fullinv={name}", name=name)
