"""One database as a job sees it: on disk, or with changes that are not committed yet."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from isis.batch.view import View
from isis.files import PendingFile, find_file
from isis.master.layout import MAX_SHIFT, Layout
from isis.master.reader import MasterFile
from isis.master.writer import MasterWriter, native_layout
from isis.messages import Finding, IsisError, Report
from isis.opening import is_backup, open_pinned
from isis.record import RawRecord


def shift_of(mstxl: bytes) -> int | None:
    """``mstxl`` says how large a master file may grow: 1, 2 or 4 gigabytes, or up to ``512G``."""
    size = mstxl.strip().upper().removesuffix(b"G")
    return min(int(size).bit_length(), MAX_SHIFT) if size.isdigit() and len(size) < 4 and int(size) else None


class Base:
    def __init__(self, paths: list[Path], view: View, report: Report, on_claim: Callable[[], None]) -> None:
        # The .mst, the .xrf and the index. They are opened together, as a commit may come before the last is needed.
        self.paths = paths
        self._view, self._report, self._on_claim = view, report, on_claim
        self._claimed: list[Path] = []
        self._source: MasterFile | None = None
        self._reported: list[Finding] = []
        self.writer: MasterWriter | None = None
        self.shift: int | None = None  # asked for by a cipar's mstxl=, for a new master file

    @property
    def path(self) -> Path:
        """In the letter case that it has on disk."""
        return self._source.path if self._source else find_file(self.paths[0]) or self.paths[0]

    @property
    def is_on_disk(self) -> bool:
        return self._source is not None or self._view.files(self.paths)[0] is not None

    @property
    def exists(self) -> bool:
        return self.writer is not None or self.is_on_disk

    def require(self) -> None:
        if not self.exists:
            raise self._missing()

    def _missing(self) -> IsisError:
        return IsisError("The database {path} does not exist. Check the name and the folder.", path=self.path)

    @property
    def source(self) -> MasterFile:
        """The database as it was before the job."""
        if self._source is None:
            self._source = self.open()
            if self._source.findings != self._reported:
                self._reported = self._source.findings
                for finding in self._reported:
                    self._report(finding)
        return self._source

    def open(self) -> MasterFile:
        """Its files stay open until the job commits or ends."""
        master, xrf, *_ = self._view.files(self.paths)
        if master is None:
            raise self._missing()
        opened = open_pinned(master, None if is_backup(master.path) else xrf)
        if not isinstance(opened, MasterFile):
            opened.close()
            raise IsisError("{path} is an export, not a master file. Read an ISO file with iso=.", path=self.path)
        return opened

    def claim(self, *, relies_on_reads: bool = True) -> None:
        """Wait for the turn to change the database, and from then on read it as the last writer left it.

        A change that does not rest on what the job has read so far need not fail if that is out of date.
        """
        if self._claimed != self.paths:
            self._view.claim(self.paths, relies_on_reads=relies_on_reads)
            self._claimed, self._source = self.paths, None
            self._on_claim()

    @property
    def last_mfn(self) -> int:
        return self.writer.last_mfn if self.writer else self.source.last_mfn

    @property
    def layout(self) -> Layout:
        """That of this system if the database does not tell its own."""
        if self.writer:
            return self.writer.layout
        return self._layout_on_disk() or native_layout()

    def _layout_on_disk(self) -> Layout | None:
        with suppress(IsisError):
            old = self._source or self.open()
            return old.layout if old.last_mfn else None
        return None

    def read(self, mfn: int) -> RawRecord | None:
        return self.writer.read(mfn) if self.writer else self.source.read(mfn, self._report)

    def records(self) -> Iterator[RawRecord]:
        if self.writer is None:
            return self.source.records(report=self._report)
        return filter(None, map(self.writer.read, range(1, self.writer.last_mfn + 1)))

    def create(self, like: Layout | None = None) -> MasterWriter:
        """Start empty, in the layout that the database already has, or else that of this system."""
        self.claim(relies_on_reads=False)
        is_wide = like is not None and like.structure.startswith("ffi")
        layout = self.layout
        if is_wide and not layout.structure.startswith("ffi"):
            layout = native_layout(is_wide)
        if self.shift is not None:
            layout = replace(layout, shift=self.shift)
        return self.start_over(MasterWriter(self.path, layout))

    def start_over(self, writer: MasterWriter) -> MasterWriter:
        self._drop_writer()
        self.writer = writer
        return writer

    def for_writing(self, like: Layout | None = None) -> MasterWriter:
        if self.writer is None:
            self.claim()
            # An empty master file does not tell its structure.
            if not self.exists:
                return self.create(like)
            if not self.source.last_mfn and not self.source.findings and self.source.layout.byte_order == "le":
                self.shift = self.source.layout.shift or self.shift
                return self.create(like)
            self.writer = MasterWriter.updating(self.source)
        return self.writer

    def next_mfn(self) -> int:
        """For a record that is added at the end, wherever other jobs have left that."""
        self.claim(relies_on_reads=False)
        return self.for_writing().last_mfn + 1

    def write(self, record: RawRecord) -> None:
        self.for_writing().write(record)

    def mark_indexed(self) -> None:
        """After a full inversion. A database that cannot be changed can still be indexed, and is left alone."""
        if self.writer is None:
            source = self.source if self.is_on_disk else None
            if not (source and source.xrf and source.is_sound and all(os.access(f, os.W_OK) for f in source.files)):
                return
            if not any(source.layout.flags(pointer) for _, pointer in source.xrf.pointers(1, source.last_mfn)):
                return
        writer = self.for_writing()
        for mfn in writer.not_indexed():
            writer.mark_indexed(mfn)

    def finish(self) -> list[PendingFile]:
        """The files to commit: none if nothing was written."""
        return self.writer.finish() if self.writer else []

    def discard(self) -> None:
        self._source, self._claimed = None, []
        self._drop_writer()

    def _drop_writer(self) -> None:
        if self.writer:
            self.writer.discard()
            self.writer = None
