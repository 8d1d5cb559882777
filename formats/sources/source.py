"""What the pipeline needs of any input: its records, a range at a time."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Container, Iterator
from pathlib import Path

from formats.source_record import SourceRecord
from isis.messages import Finding, Report, ignore

Span = tuple[int, int]  # the first and the last MFN


class RecordSource(ABC):
    """It can be pickled, to be read in several processes."""

    path: Path
    files: list[Path]  # every one that it reads
    encoding: str
    size: int  # records at most
    findings: list[Finding]  # of the input as a whole
    must_run_in_order = False

    @abstractmethod
    def spans(self, size: int) -> list[Span]: ...

    @abstractmethod
    def records(self, span: Span, report: Report) -> Iterator[SourceRecord]:
        """``report`` is told of what cannot be read."""

    def extracts(self, span: Span, tags: Container[int]) -> Iterator[SourceRecord]:
        """Records that have at least their fields of some tags, which may be read faster."""
        return self.records(span, ignore)

    @abstractmethod
    def check_unchanged(self) -> None:
        """Raise `IsisError` if another program changed the input while it was being read."""

    @abstractmethod
    def close(self) -> None: ...
