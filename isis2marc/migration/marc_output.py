"""The MARC file or database being written, which takes its name only when it is whole."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path
from typing import Protocol

from formats.marcfiles.writing import OutputFormat
from isis.files import PendingFile, find_file
from isis.master.writer import MasterWriter, native_layout

TRIAL_RECORDS = 20


class Output(Protocol):
    def write(self, records: list[bytes]) -> None: ...

    def finish(self) -> list[PendingFile]:
        """Its files, whole and ready to be committed."""

    def close(self) -> None: ...


class _MarcFile:
    """The output as one file."""

    def __init__(self, path: Path, output: OutputFormat) -> None:
        self._pending, self._output, self._started = PendingFile(path), output, False
        self._pending.file.write(output.opening)

    def write(self, records: list[bytes]) -> None:
        if records:
            self._pending.file.write(self._output.separator.join([b"", *records] if self._started else records))
            self._started = True

    def finish(self) -> list[PendingFile]:
        self._pending.file.write(self._output.closing)
        return [self._pending]

    def close(self) -> None:
        self._pending.discard()


class _MarcDatabase:
    """The output as an ISIS database."""

    def __init__(self, path: Path) -> None:
        self._writer = MasterWriter(find_file(path) or path, native_layout())
        self.finish, self.close = self._writer.finish, self._writer.discard

    def write(self, records: list[bytes]) -> None:
        for data in records:
            self._writer.store(self._writer.last_mfn + 1, False, int.from_bytes(data[:2]), data[2:])


class _WithTrial:
    """The output, and its first records apart, for trying an import."""

    def __init__(self, whole: Output, trial: Output) -> None:
        self._whole, self._trial, self._wanted = whole, trial, TRIAL_RECORDS

    def write(self, records: list[bytes]) -> None:
        self._whole.write(records)
        self._trial.write(records[: self._wanted])
        self._wanted = max(0, self._wanted - len(records))

    def finish(self) -> list[PendingFile]:
        return self._whole.finish() + self._trial.finish()

    def close(self) -> None:
        self._whole.close()
        self._trial.close()


def open_output(path: Path, output: OutputFormat, trial: Path | None = None) -> Output:
    with ExitStack() as unless_all_open:
        whole = _MarcDatabase(path) if path.suffix.lower() == ".mst" else _MarcFile(path, output)
        unless_all_open.callback(whole.close)
        opened = _WithTrial(whole, open_output(trial, output)) if trial else whole
        unless_all_open.pop_all()
    return opened
