"""Outputs of an earlier run. A job does not test the status, so after a failure its next line would load them."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from isis.files import same_file
from isis.messages import Message
from isis.storage.family import is_database_file
from isis.storage.fingerprints import Stamp, stamp
from isis.storage.replacement import rename


class OldOutputs:
    def __init__(self) -> None:
        self._stamps: dict[Path, Stamp] = {}

    def note(self, path: Path) -> None:
        """The job means to replace this file. A database is never taken for an old output: it may be the catalogue."""
        with suppress(OSError):
            if path.is_file() and not is_database_file(Path(os.path.realpath(path))):
                self._stamps.setdefault(path, stamp(path.stat()))

    def set_aside(self, inputs: Sequence[Path]) -> Iterator[Message]:
        """Rename those that were not replaced. None is deleted, as it may be the only copy left."""
        for path, found in self._stamps.items():
            if not path.is_file() or stamp(path.stat()) != found or any(same_file(path, other) for other in inputs):
                continue
            names = (path.with_name(f"{path.name}.old{number if number > 1 else ''}") for number in count(1))
            aside = next(name for name in names if not os.path.lexists(name))
            try:
                rename(path, aside)
            except OSError:
                yield Message(
                    "{path} is from an earlier run, and could not be renamed. Do not take it for a new one.", path=path
                )
            else:
                yield Message(
                    "{path} is from an earlier run, and this one failed. "
                    "So that no job takes it for a new one, it is now {other}.",
                    path=path,
                    other=aside.name,
                )
