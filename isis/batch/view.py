"""What one job sees of the databases on disk: a single version of each, and its turns at those that it changes."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from isis.storage.family import Family, is_database_file
from isis.storage.fingerprints import Stamp
from isis.storage.snapshot import PinnedFile, Snapshot, check_current, close_all, stamps, take_snapshot
from isis.storage.turns import Turn, changed_meanwhile


class View:
    def __init__(self) -> None:
        self.expected: Mapping[str, Stamp | None] = {}  # in a helper process, the `stamps` of its parent
        self._current: dict[str, PinnedFile | None] = {}
        self._opened: Snapshot = []  # a loop may go on reading a version that is no longer the current one
        self._turns: list[Turn] = []
        self._refusals: dict[Family, OSError] = {}

    def files(self, paths: Sequence[Path]) -> Snapshot:
        """Each file as it was when first asked for. Those that are asked for together belong together."""
        if unseen := [path for path in paths if _key(path) not in self._current]:
            snapshot = take_snapshot(unseen)
            self._opened += snapshot
            for path, pinned, found in zip(unseen, snapshot, stamps(snapshot), strict=True):
                if self.expected.get(_key(path), found) != found:
                    raise changed_meanwhile(path)
                self._current[_key(path)] = pinned
        return [self._current[_key(path)] for path in paths]

    @property
    def stamps(self) -> dict[str, Stamp | None]:
        return dict(zip(self._current, stamps(self._current.values()), strict=True))

    def claim(self, paths: Sequence[Path], *, relies_on_reads: bool) -> None:
        """Take the turns at these files, which `files` will then look at again.

        With ``relies_on_reads``, one that has changed since the job first saw it is an error.
        """
        for family in sorted(set(map(Family.of, paths))):
            try:
                self._turns.append(Turn.take(family))
            except OSError as error:  # the master file may be in a folder that is only read, and its index in another
                self._refusals[family] = error
        if relies_on_reads:
            check_current([pinned for path in paths if (pinned := self._current.get(_key(path)))])
        self.forget(paths)

    def check_claimed(self, paths: Sequence[Path]) -> None:
        """Refuse to replace a file that was read without its turn."""
        for path in filter(is_database_file, paths):
            if error := self._refusals.get(Family.of(path)):
                error.filename = str(path)
                raise error

    def forget(self, paths: Sequence[Path]) -> None:
        for path in paths:
            self._current.pop(_key(path), None)

    def close_files(self) -> None:
        """Before the job's own commit. It keeps its turns, so nobody comes between one commit and its next."""
        close_all(self._opened)
        self._opened.clear()
        self._current.clear()

    def close(self) -> None:
        self.close_files()
        while self._turns:
            self._turns.pop().release()


def _key(path: Path) -> str:
    return os.path.join(os.path.abspath(path.parent), path.name.lower())
