"""The databases, indexes and files that one job has open. They change on disk only when it succeeds."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple, Self

from isis.batch.base import Base, shift_of
from isis.batch.names import Names
from isis.batch.old_outputs import OldOutputs
from isis.batch.view import View
from isis.files import PendingFile, commit_together, copy_into, is_device, reader_has_left, same_file
from isis.messages import IsisError, Message, Report, ignore
from isis.script import as_bytes
from isis.storage.family import Family, real_path, remove_leftover

if TYPE_CHECKING:
    from isis.batch.indexing import Indexes

_CONSOLE = (b"con", b"con:", b"/dev/stdin", b"/dev/stdout")
_NOWHERE = (b"nul", b"nul:")


def _say_nothing(message: Message) -> None:
    """For a job that nobody watches."""


class Listener(NamedTuple):
    """How a job reaches its user, apart from its output."""

    report: Report = ignore
    tell: Callable[[Message], None] = _say_nothing


class Store:
    def __init__(self, listener: Listener) -> None:
        self.report, self.tell = listener.report, listener.tell
        self.names = Names()
        self.view = View()
        self.has_fallen_short = False
        self._old_outputs = OldOutputs()
        self.out: BinaryIO = io.BytesIO()  # standard output
        self.environment = {as_bytes(name): as_bytes(value) for name, value in os.environ.items()}
        self.cleanup = ExitStack()
        self.inputs: list[Path] = []  # files that no output may replace
        self.obsolete: set[Path] = set()  # files to delete once the job's own are in place
        self._named: dict[bytes, Base] = {}
        self._bases: dict[str, Base] = {}
        self._indexes: Indexes | None = None  # until the job uses one
        self._files: list[PendingFile] = []

    def load_cipar_variable(self) -> None:
        if name := self.environment.get(b"CIPAR") or self.environment.get(b"cipar"):
            self.load_cipar(self.names.script(name).text)

    def load_cipar(self, table: bytes) -> None:
        self.names.load(table)
        self._named.clear()
        if self._indexes:
            self._indexes.forget_names()

    def base(self, name: bytes) -> Base:
        if name not in self._named:
            if not name:
                raise IsisError("No database is named here, and the record comes from none.")
            paths = self.names.database(name)
            fresh = Base(paths, self.view, self.report, self._forget_indexes)
            base = self._named[name] = self._bases.setdefault(str(real_path(paths[0])).lower(), fresh)
            base.paths = paths  # another cipar may give it another index
            base.shift = shift_of(self.names.table.get(b"mstxl") or self.environment.get(b"mstxl", b""))
        return self._named[name]

    def _forget_indexes(self) -> None:
        if self._indexes:
            self._indexes.forget_those_only_read()

    def claim(self, names: Iterable[bytes]) -> None:
        """Take the turns at several databases, in one order for all jobs, so that no two block each other."""
        for base in sorted(map(self.base, names), key=lambda base: Family.of(base.paths[0])):
            base.claim()

    def check_not_source(self, created: bytes, source: Base) -> None:
        if self.base(created) is source:
            raise IsisError(
                "create= names the input, {path}, which it would destroy. Use copy= or another name.", path=source.path
            )

    def base_to_write(self, name: bytes, source: Base | None, *, create: bool) -> Base:
        base = self.base(name)
        base.claim()
        like = source.source.layout if source else None
        if create and source:
            self.check_not_source(name, source)
        base.create(like) if create else base.for_writing(like)
        return base

    def input_file(self, name: bytes) -> Path:
        """A file of data. What comes from the keyboard or a pipe is first saved, as readers go back and forth."""
        path = Path(os.devnull) if name.lower() in _NOWHERE else self.names.path(name)
        if name.lower() not in _CONSOLE and not is_device(path):
            self.inputs.append(self.names.existing(name))
            return self.inputs[-1]
        saved = self.scratch_folder() / "input"
        with saved.open("wb") as copy:
            copy.writelines(sys.stdin.buffer) if name.lower() in _CONSOLE else copy_into(copy, path)
        return saved

    def scratch_folder(self) -> Path:
        import tempfile

        return Path(
            self.cleanup.enter_context(tempfile.TemporaryDirectory(prefix="isis2marc-", ignore_cleanup_errors=True))
        )

    def output_file(self, name: bytes) -> BinaryIO:
        """A file that takes its name when the job succeeds."""
        if name.lower() in _CONSOLE:
            return self.out
        path = Path(os.devnull) if name.lower() in _NOWHERE else self.names.path(name)
        if is_device(path):
            return self.cleanup.enter_context(path.open("wb"))
        self.check_not_input(path)
        self.expect_output(name)
        return self.replacement(path)

    def expect_output(self, name: bytes) -> None:
        """As early as the name is known, for `set_old_outputs_aside`. A bad name is refused when it is opened."""
        if name.lower() not in (*_CONSOLE, *_NOWHERE):
            with suppress(IsisError):
                self._old_outputs.note(self.names.path(name))

    def set_old_outputs_aside(self) -> None:
        masters = [base.paths[0] for base in self._bases.values()]
        for message in self._old_outputs.set_aside([*self.inputs, *masters]):
            self.tell(message)

    def fall_short(self, message: Message) -> None:
        """Tell of something that could not be written as it is. The job goes on, and ends with status 1."""
        self.has_fallen_short = True
        self.tell(message)

    def replacement(self, path: Path) -> BinaryIO:
        self._files.append(PendingFile(path))
        return self._files[-1].file

    def is_in_use(self, path: Path) -> bool:
        """Whether the job reads or writes this file."""
        return any(same_file(path, other) for other in (*self.inputs, *(file.path for file in self._files)))

    def check_not_input(self, path: Path) -> None:
        databases = [
            base.path.with_suffix(suffix)
            for base in self._bases.values()
            for suffix in (base.path.suffix, ".xrf", ".XRF")
        ]
        if any(same_file(path, other) for other in (*self.inputs, *databases)):
            raise IsisError("{path} is part of the input, which is never replaced. Choose another name.", path=path)

    def _commit(self, files: list[PendingFile]) -> None:
        indexes = self._indexes
        inverted = indexes.finish() if indexes else []
        masters = [file for base in self._bases.values() for file in base.finish()]
        written = [*masters, *inverted, *files]
        self.view.check_claimed([file.path for file in written])
        self.view.close_files()
        commit_together(written)
        for base in self._bases.values():
            base.discard()
        if indexes:
            indexes.discard()
        while self.obsolete:
            remove_leftover(self.obsolete.pop())

    def commit(self) -> None:
        self.out.flush()
        self._commit(self._files)
        self._files = []

    def check_none_stale(self) -> None:
        for path in sorted(self._indexes.left_stale) if self._indexes else ():
            raise IsisError(
                "The job is done, but {path} is now out of date: it is an index of a kind that isis2marc cannot write. "
                "isis2marc will search the one that it wrote beside it. For CISIS, make that one again with CISIS.",
                path=path,
            )

    def close(self) -> None:
        """Drop whatever was not committed."""
        with self.cleanup, closing(self.view):
            for base in self._bases.values():
                base.discard()
            if self._indexes:
                self._indexes.discard()
            for file in self._files:
                file.discard()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, *_: object) -> None:
        has_unsaved_work = bool(self._files) or any(base.writer for base in self._bases.values())
        has_unsaved_work |= bool(self._indexes and self._indexes.have_changes)
        self.close()
        # A job that only prints may end quietly when its reader leaves; this one must not pass for done.
        if has_unsaved_work and error and reader_has_left(error):
            raise IsisError(
                "The job's output was closed before it ended, so its changes were not saved. "
                "Run it again without the pipe."
            ) from None
