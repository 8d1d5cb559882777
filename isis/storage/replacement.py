"""One file's part in a commit: its steps forward, and the way back from any of them."""

from __future__ import annotations

import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from isis.storage.family import hidden_name, remove_leftover
from isis.storage.fingerprints import Fingerprint, fingerprint
from isis.windows import IS_WINDOWS, patiently

_SECTOR = 512


class Replacement(NamedTuple):
    target: Path
    token: str  # in the names of its hidden files
    old: Fingerprint | None  # None if the file is a new one
    new: Fingerprint | None
    in_place: bool  # overwritten where it lies, which is the only way to keep another user's file theirs

    @property
    def temporary(self) -> Path:
        return hidden_name(self.target, self.token, ".tmp")

    @property
    def aside(self) -> Path:
        return hidden_name(self.target, self.token, ".old")

    def set_aside(self) -> None:
        if self.old is None:
            return
        if self.in_place:
            _write_over(self.aside, self.target)
            return
        # CISIS takes a missing .mst for a new database. Windows could not replace one that a reader has open.
        if self.target.suffix.lower() == ".mst" and not IS_WINDOWS:
            with suppress(OSError, AttributeError):
                os.link(self.target, self.aside)
                return
        rename(self.target, self.aside)

    def put_in_place(self) -> None:
        if self.in_place:
            _write_over(self.target, self.temporary)
            self.temporary.unlink()
        else:
            rename(self.temporary, self.target)

    @property
    def is_replaced(self) -> bool:
        if self.temporary.exists() or not self.target.exists():
            return False
        return not (self.in_place and self.aside.exists()) or fingerprint(self.target) == self.new

    @property
    def is_as_before(self) -> bool:
        return fingerprint(self.target) == self.old

    @property
    def can_be_put_back(self) -> bool:
        """Whether the commit changed the file, and no other program has since."""
        now = fingerprint(self.target)
        if self.old is None:
            return now == self.new and not self.temporary.exists()
        return now != self.old and self.aside.exists() and (now in (None, self.new) or self._is_half_written())

    def _is_half_written(self) -> bool:
        if not (self.in_place and self.temporary.exists()):
            return False
        with self.target.open("rb") as file, self.aside.open("rb") as old, self.temporary.open("rb") as new:
            while sector := file.read(_SECTOR):
                before, after = old.read(_SECTOR), new.read(_SECTOR)
                if not (before.startswith(sector) or (after + before[len(after) :]).startswith(sector)):
                    return False
        return True

    def put_back(self) -> None:
        if self.old is None:
            patiently(self.target.unlink)
        elif self.in_place:
            _write_over(self.target, self.aside)
        else:
            rename(self.aside, self.target)

    def clear(self) -> None:
        remove_leftover(self.aside)
        remove_leftover(self.temporary)


def rename(source: Path, target: Path) -> None:
    patiently(lambda: source.replace(target))


def _write_over(target: Path, source: Path) -> None:
    with source.open("rb") as content, target.open("r+b" if target.exists() else "xb") as file:
        while chunk := content.read(2**18):
            file.write(chunk)
        file.truncate()
        file.flush()
        os.fsync(file.fileno())
