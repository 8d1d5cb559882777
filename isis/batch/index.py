"""One index as a job sees it: what is on disk, or being loaded, and the changes that are not committed yet."""

from __future__ import annotations

import heapq
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import groupby, takewhile
from typing import Protocol

from isis.files import PendingFile
from isis.inverted.detect import Files, pinned
from isis.inverted.layout import POSTING_SIZE, TREES, Posting, Variant, unpack_postings
from isis.inverted.reader import InvertedFile
from isis.inverted.sorting import PostingSorter
from isis.inverted.writer import Term, write_inverted
from isis.pft.characters import Characters

Link = tuple[bytes, bytes]  # a packed posting, and its key


class Stored(Protocol):
    def keys(self, start: bytes | None = None, *, reverse: bool = False) -> Iterator[bytes]: ...
    def count(self, key: bytes) -> int: ...
    def packed(self, key: bytes, most: int | None = None) -> bytes: ...
    def close(self) -> None: ...


class Index:
    def __init__(self, files: Files, variant: Variant, stored: Stored | None = None) -> None:
        """Without ``stored`` it starts empty. ``files`` is where it goes if it is committed."""
        self.files, self.variant = files, variant
        self.characters: Characters | None = None  # its own tables, if the job did not choose them
        self.keeps_postings = True
        self.only_mfns = False  # whether postings leave out tag, occurrence and position
        self._stored = stored
        self._sorter = PostingSorter(variant)
        self._changed: dict[bytes, bytearray] = {}  # all the postings of each key that was touched
        self._pending: list[PendingFile] = []

    @property
    def stored(self) -> Stored:
        """The first question put to a new index ends its loading."""
        if self._stored is None:
            self._write((key, packed * self.keeps_postings) for key, packed in self._sorter.terms())
            self._sorter.close()
        assert self._stored
        return self._stored

    @property
    def has_changes(self) -> bool:
        return self._stored is None or bool(self._pending or self._changed)

    def add(self, links: Iterable[Link]) -> None:
        """Equal postings are all kept, and counted."""
        if self._stored is None:
            self._sorter.add(links)
            return
        for posting, key in links:
            packed, at = self._place(posting, key)
            packed[at:at] = posting * self.keeps_postings

    def remove(self, links: Iterable[Link]) -> None:
        """A key that loses all its postings stays, as in the original."""
        for posting, key in links:
            if self.count(key):
                packed, at = self._place(posting, key)
                while packed.startswith(posting, at):
                    del packed[at : at + POSTING_SIZE]

    def _place(self, posting: bytes, key: bytes) -> tuple[bytearray, int]:
        if key not in self._changed:
            self._changed[key] = bytearray(self.stored.packed(key))
        packed = self._changed[key]
        offsets = range(0, len(packed), POSTING_SIZE)
        return packed, POSTING_SIZE * bisect_left(
            offsets, posting, key=lambda at: bytes(packed[at : at + POSTING_SIZE])
        )

    def _packed(self, key: bytes, most: int | None = None) -> bytes:
        return bytes(self._changed[key]) if key in self._changed else self.stored.packed(key, most)

    def postings(self, key: bytes, *, as_prefix: bool = False) -> list[Posting]:
        if not as_prefix:
            return list(unpack_postings(self._packed(key)))
        # "SAN $" finds SAN and SAN JUAN, but not SANTA FE.
        keys = takewhile(lambda found: found.ljust(len(key)).startswith(key), self.keys(key.rstrip(b" ")))
        return [posting for found in keys for posting in unpack_postings(self._packed(found))]

    def first_mfn(self, key: bytes) -> int:
        return next(unpack_postings(self._packed(key, 1)), (0,))[0]

    def count(self, key: bytes) -> int:
        return len(self._changed[key]) // POSTING_SIZE if key in self._changed else self.stored.count(key)

    def keys(self, start: bytes | None = None, *, reverse: bool = False) -> Iterator[bytes]:
        """The keys from ``start`` on, or from it back."""
        touched = [key for key in self._changed if start is None or (key <= start if reverse else key >= start)]
        merged = heapq.merge(
            self.stored.keys(start, reverse=reverse), sorted(touched, reverse=reverse), reverse=reverse
        )
        return (key for key, _ in groupby(merged))

    def keys_between(self, first: bytes, last_prefix: bytes | None) -> Iterator[bytes]:
        """Up to the last key that starts with ``last_prefix``."""
        return takewhile(lambda key: last_prefix is None or key[: len(last_prefix)] <= last_prefix, self.keys(first))

    def terms(self) -> Iterator[Term]:
        """Everything, in the order in which it is written."""
        for tree in TREES:
            yield from ((key, self._packed(key)) for key in self.keys() if self.variant.tree_of(key) == tree)

    def copy_from(self, other: Index) -> None:
        self._write(other.terms())

    def _write(self, terms: Iterable[Term]) -> None:
        written: dict[str, PendingFile] = {}
        try:
            for suffix, path in self.files.items():
                written[suffix] = PendingFile(path)
            write_inverted({suffix: pending.file for suffix, pending in written.items()}, self.variant, terms)
            for pending in written.values():
                pending.seal()
        except BaseException:
            for pending in written.values():
                pending.discard()
            raise
        self.discard()
        self._pending = list(written.values())
        temporaries = {suffix: pending.temporary for suffix, pending in written.items()}
        self._stored = InvertedFile(pinned(temporaries), self.variant)

    def finish(self) -> list[PendingFile]:
        """The files to commit: none if nothing has changed."""
        if self._changed:
            self._write(self.terms())
        self.stored.close()
        return self._pending

    def discard(self) -> None:
        if self._stored:
            self._stored.close()
        self._sorter.close()
        self._changed = {}
        while self._pending:
            self._pending.pop().discard()
