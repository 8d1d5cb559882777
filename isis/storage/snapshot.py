"""Reading the files of a database as they all were at one moment, whatever is committed afterwards.

A reader takes no turn and writes nothing. It keeps the files open, and a commit only gives their names to others.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

from isis.storage.family import Family, is_database_file
from isis.storage.fingerprints import Stamp, stamp
from isis.storage.sharing import open_shared
from isis.storage.turns import changed_meanwhile, is_at_rest
from isis.storage.waiting import attempts


class PinnedFile:
    """One version of a file: the first that is opened. It can be closed or pickled, and then refuses any other."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.stamp: Stamp | None = None
        self._file: BinaryIO | None = None

    @property
    def file(self) -> BinaryIO:
        if self._file is None:
            try:
                self.open()
            except (FileNotFoundError, BlockingIOError):
                if self.stamp is None:
                    raise
                raise changed_meanwhile(self.path) from None
        assert self._file
        return self._file

    def open(self) -> None:
        self._file = open_shared(self.path)
        found = stamp(os.fstat(self._file.fileno()))
        if self.stamp not in (None, found):
            self.close()
            raise changed_meanwhile(self.path)
        self.stamp = found

    @property
    def size(self) -> int:
        return os.fstat(self.file.fileno()).st_size

    def read(self, offset: int, size: int) -> bytes:
        file = self.file
        file.seek(offset)
        data = file.read(size)
        if self.stamp and len(data) < min(size, self.stamp[1] - offset):
            raise changed_meanwhile(self.path)
        return data

    def check_unchanged(self) -> None:
        """Keeping a file open does not stop a program that writes into it, or cuts it."""
        if self._file is not None and stamp(os.fstat(self._file.fileno())) != self.stamp:
            raise changed_meanwhile(self.path)

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
            self._file = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_file": None}


Snapshot = list[PinnedFile | None]  # None for a file that does not exist


def take_snapshot(paths: Sequence[Path]) -> Snapshot:
    """Open these files, in any letter case, between one commit and the next."""
    families = {Family.of(path) for path in paths if is_database_file(path)}

    def is_quiet() -> bool:
        return all(map(is_at_rest, families))

    # If no commit is under way between two looks that find the same files, those files belong together.
    for _ in attempts(paths[0]):
        first: Snapshot = []
        second: Snapshot = []
        try:
            with suppress(BlockingIOError):
                is_steady = is_quiet() and _look(paths, first) and is_quiet() and _look(paths, second) and is_quiet()
                if is_steady and stamps(first) == stamps(second):
                    taken, first = first, []
                    return taken
        finally:
            close_all([*first, *second])
    raise AssertionError


def _look(paths: Sequence[Path], found: Snapshot) -> bool:
    """Add each file to ``found``. False if one vanished as it was being opened."""
    names_in = cache(_names_in)
    for path in paths:
        name = path.name if os.path.exists(path) else names_in(path.parent).get(path.name.lower())
        if name is None or not os.path.isfile(path.with_name(name)):
            found.append(None)
            continue
        found.append(pinned := PinnedFile(path.with_name(name)))
        try:
            pinned.open()
        except FileNotFoundError:
            return False
        except PermissionError:
            pass  # an error only if the file is needed
    return True


def _names_in(folder: Path) -> dict[str, str]:
    try:
        return {name.lower(): name for name in sorted(os.listdir(folder), reverse=True)}
    except OSError:
        return {}


def check_current(files: Iterable[PinnedFile]) -> None:
    """Refuse to build on a version that has been replaced since it was opened."""
    for pinned in files:
        # Through an open file, as Windows may list another time than the one that the file has.
        with suppress(FileNotFoundError), open_shared(pinned.path) as file:
            if pinned.stamp in (None, stamp(os.fstat(file.fileno()))):
                continue
        raise changed_meanwhile(pinned.path)


def stamps(snapshot: Iterable[PinnedFile | None]) -> list[Stamp | None]:
    return [pinned.stamp if pinned else None for pinned in snapshot]


def close_all(snapshot: Iterable[PinnedFile | None]) -> None:
    for pinned in filter(None, snapshot):
        pinned.close()
