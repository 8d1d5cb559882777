"""Where ``<display>`` writes: standard output, or the script's output file."""

from __future__ import annotations

from pathlib import Path
from typing import BinaryIO

from isis.files import PendingFile, is_device


class Display:
    def __init__(self, standard: BinaryIO) -> None:
        self._standard = self.file = standard
        self._pending: PendingFile | None = None

    def redirect(self, path: Path, *, append: bool) -> None:
        """A created file takes its name when it is closed. One that is appended to, such as a log, grows at once."""
        self.close()
        if append or is_device(path):
            self.file = path.open("ab")
        else:
            self._pending = PendingFile(path)
            self.file = self._pending.file

    def close(self) -> None:
        if self._pending:
            self._pending.commit()
        self.discard()

    def discard(self) -> None:
        if self._pending:
            self._pending.discard()
        elif self.file is not self._standard:
            self.file.close()
        self._pending, self.file = None, self._standard
