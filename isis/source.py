"""What every kind of database file offers: records as bytes, by MFN and in order."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Container, Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any, AnyStr, BinaryIO, Self

from isis.messages import Finding, Message, Report, ignore
from isis.record import RawRecord
from isis.storage.fingerprints import stamp_of
from isis.storage.turns import changed_meanwhile

MAX_MFN = 2**31 - 2

# MFN, whether it is deleted, the directory as flat (tag, start, length) triples, and the data.
# Readers stop here so that a record can be decoded in one go before it is cut into fields.
Stored = tuple[int, bool, Sequence[int], bytes]


def cut_fields(directory: Sequence[int], data: AnyStr) -> list[tuple[int, AnyStr]]:
    entries = iter(directory)
    return [(tag, data[at : at + size]) for tag, at, size in zip(entries, entries, entries, strict=False)]


def cut_some_fields(directory: Sequence[int], data: AnyStr, tags: Container[int]) -> list[tuple[int, AnyStr]]:
    entries = iter(directory)
    triples = zip(entries, entries, entries, strict=False)
    return [(tag, data[at : at + size]) for tag, at, size in triples if tag in tags]


def directory_of(fields: Sequence[tuple[int, AnyStr]]) -> list[int]:
    """The directory of fields that are laid end to end."""
    if not fields:
        return []
    tags, values = zip(*fields, strict=True)
    sizes = list(map(len, values))
    directory = sizes * 3
    directory[0::3], directory[1::3], directory[2::3] = tags, accumulate(sizes[:-1], initial=0), sizes
    return directory


def pack_fields(fields: Sequence[tuple[int, bytes]]) -> tuple[list[int], bytes]:
    """The reverse of `cut_fields`."""
    return directory_of(fields), b"".join([value for _, value in fields])


class Source(ABC):
    """An open database file. It can be pickled, and reopens its file in another process."""

    kind: str
    layout_name: str
    last_mfn: int
    declared_encoding: str | None = None

    def __init__(self, path: Path) -> None:
        self.path = path
        self.findings: list[Finding] = []
        self.evidence: list[Message] = []
        self._file: BinaryIO | None = None
        self._stamp = stamp_of(path)

    @property
    def files(self) -> list[Path]:
        return [self.path]

    @property
    def file(self) -> BinaryIO:
        if self._file is None:
            self._file = self._open()
        return self._file

    def _open(self) -> BinaryIO:
        return self.path.open("rb")

    def check_unchanged(self) -> None:
        """Raise `IsisError` if what was read may not be the file that was opened."""
        if stamp_of(self.path) != self._stamp:
            raise changed_meanwhile(self.path)

    @abstractmethod
    def stored(self, first: int, last: int, report: Report) -> Iterator[Stored]:
        """The records from one MFN to another, deleted ones included. Damaged ones go to ``report``."""

    def spans(self, size: int) -> list[tuple[int, int]]:
        """MFN ranges of about ``size`` records at most, which together cover the database."""
        return [(first, min(first + size - 1, self.last_mfn)) for first in range(1, self.last_mfn + 1, size)]

    def records(self, first: int = 1, last: int = MAX_MFN, report: Report = ignore) -> Iterator[RawRecord]:
        for mfn, deleted, directory, data in self.stored(first, last, report):
            yield RawRecord(mfn, cut_fields(directory, data), deleted)

    def read(self, mfn: int, report: Report = ignore) -> RawRecord | None:
        return next(self.records(mfn, mfn, report), None)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
            self._file = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_file": None}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
