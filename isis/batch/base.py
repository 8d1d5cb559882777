"""One database as a job sees it: on disk, or with changes that are not committed yet."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from isis.master.layout import Layout
from isis.master.reader import MasterFile
from isis.master.writer import MasterWriter, native_layout
from isis.messages import IsisError, Report
from isis.opening import open_source
from isis.record import RawRecord


class Base:
    def __init__(self, path: Path, report: Report) -> None:
        self.path, self._report = path, report
        self._source: MasterFile | None = None
        self.writer: MasterWriter | None = None
        self.was_emptied = False
        # The MFNs written since the index last caught up.
        self.changed: set[int] = set()

    @property
    def exists(self) -> bool:
        return self.writer is not None or self.path.is_file()

    def require(self) -> None:
        if self._source is None and not self.exists:
            raise IsisError("The database {path} does not exist. Check the name and the folder.", path=self.path)

    @property
    def source(self) -> MasterFile:
        """The database as it was before the job."""
        if self._source is None:
            self.require()
            opened = open_source(self.path)
            if not isinstance(opened, MasterFile):
                opened.close()
                raise IsisError("{path} is an export, not a master file. Read an ISO file with iso=.", path=self.path)
            self._source = opened
            for finding in opened.findings:
                self._report(finding)
        return self._source

    @property
    def last_mfn(self) -> int:
        return self.writer.last_mfn if self.writer else self.source.last_mfn

    def read(self, mfn: int) -> RawRecord | None:
        return self.writer.read(mfn) if self.writer else self.source.read(mfn, self._report)

    def records(self) -> Iterator[RawRecord]:
        if self.writer is None:
            return self.source.records(report=self._report)
        return filter(None, map(self.writer.read, range(1, self.writer.last_mfn + 1)))

    def create(self, like: Layout | None = None) -> MasterWriter:
        """Start empty, in the layout that the database already has, or else that of this system."""
        is_wide = like is not None and like.structure.startswith("ffi")
        layout = self.writer.layout if self.writer else None
        if layout is None and self.path.is_file():
            with suppress(IsisError), open_source(self.path) as old:
                layout = old.layout if isinstance(old, MasterFile) and old.last_mfn else None
        if layout is None or (is_wide and not layout.structure.startswith("ffi")):
            layout = native_layout(is_wide)
        return self.start_over(MasterWriter(self.path, layout))

    def start_over(self, writer: MasterWriter) -> MasterWriter:
        self.discard()
        self.writer, self.was_emptied = writer, True
        self.changed.clear()
        return writer

    def for_writing(self, like: Layout | None = None) -> MasterWriter:
        if self.writer is None:
            # An empty master file does not tell its structure.
            if not self.exists or (
                not self.source.last_mfn and not self.source.findings and self.source.layout == Layout()
            ):
                return self.create(like)
            self.writer = MasterWriter.updating(self.source)
        return self.writer

    def write(self, record: RawRecord) -> None:
        self.for_writing().write(record)
        self.changed.add(record.mfn)

    def commit(self) -> None:
        self._close_source()  # Windows does not replace an open file
        if self.writer:
            self.writer.commit()
            self.writer = None

    def discard(self) -> None:
        self._close_source()
        if self.writer:
            self.writer.discard()
            self.writer = None

    def _close_source(self) -> None:
        if self._source:
            self._source.close()
            self._source = None
