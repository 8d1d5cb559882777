"""Writers take turns at a database, and notice a change by a program that does not."""

from __future__ import annotations

import os
from collections.abc import Hashable
from contextlib import suppress
from pathlib import Path

from isis.messages import IsisError
from isis.storage.family import Family
from isis.storage.fingerprints import Fingerprint, Stamp, fingerprint, stamp
from isis.storage.lock_file import LockFile
from isis.storage.recovery import recover, try_recover
from isis.storage.waiting import attempts

_turns: dict[Hashable, Turn] = {}  # that this process has


def changed_meanwhile(path: Path) -> IsisError:
    return IsisError(
        "Another program changed {path} while this call was using it, so nothing was saved. Run the call again.",
        path=path,
    )


class Turn:
    """This process's right to change a database. It lasts until each `take` has had its `release`."""

    def __init__(self, family: Family, lock: LockFile) -> None:
        self.family, self._lock, self._key = family, lock, _key(family)
        self._holders = 0
        self._found: dict[Path, Fingerprint | None] | None = None

    @classmethod
    def take(cls, family: Family) -> Turn:
        """What is read from now on is what a commit may rely on."""
        is_new = _key(family) not in _turns
        if is_new:
            lock = next(filter(None, (LockFile.try_take(family.lock) for _ in attempts(family.path))))
            _turns[_key(family)] = cls(family, lock)
        turn = _turns[_key(family)]
        turn._holders += 1
        try:
            if is_new:
                recover(family)
            turn._as_found()
        except BaseException:
            turn.release()
            raise
        return turn

    def release(self) -> None:
        self._holders -= 1
        if not self._holders:
            del _turns[self._key]
            self._lock.release()

    def _as_they_are(self) -> dict[Path, Fingerprint | None]:
        return {path: fingerprint(path) for path in self.family.members()}

    def _as_found(self) -> dict[Path, Fingerprint | None]:
        if self._found is None:
            self._found = self._as_they_are()
        return self._found

    def content_of(self, path: Path) -> Fingerprint | None:
        return self._as_found().get(path) or fingerprint(path)

    def forget(self) -> None:
        """When this process changes the files itself."""
        self._found = None

    def check_unchanged(self) -> dict[Path, Stamp]:
        """Compare the contents, and return stamps by which to look again at the last moment."""
        stamps = {path: stamp(path.stat()) for path in self.family.members()}
        for path, _ in sorted(self._as_found().items() ^ self._as_they_are().items(), key=lambda item: item[0]):
            raise changed_meanwhile(path)
        return stamps


def _key(family: Family) -> Hashable:
    """One folder may have several spellings, and a process must not wait for itself."""
    status = family.folder.stat()
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(family.folder), family.lock.name


def is_at_rest(family: Family) -> bool:
    """Whether no commit is under way. One that was cut short is first finished or undone."""
    has_journal = os.path.exists(family.journal)
    if not (has_journal or os.path.exists(family.lock)) or (not has_journal and _key(family) in _turns):
        return True
    if not has_journal:
        with suppress(OSError, IsisError):  # leftovers do not hinder a reader who cannot clear them
            try_recover(family)
        return not os.path.exists(family.journal)
    try:
        return try_recover(family)
    except OSError as error:
        if not os.path.exists(family.journal):
            return True
        raise IsisError(
            "An update of {path} was cut short, and could not be undone: {reason}. Close any program that has it "
            "open, or copy its whole folder, hidden files included, to where you can write.",
            path=family.path,
            reason=error.strerror,
        ) from None
