"""A record as an input yields it, and how one is told from all others."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from formats.marc.record import MarcRecord
from isis.messages import Finding
from isis.record import Record, split_subfields

# A record as a person is shown it: its MFN, and the tag and text of each field.
Shown = tuple[int, list[tuple[str, str]]]


class RecordId(NamedTuple):
    """An MFN names a record only within its own database."""

    source: str  # the name of a second database, such as ABCD's copies; empty for the catalogue itself
    mfn: int

    def label(self, tag: int | str) -> str:
        """One of its tags, as the ledger names it: ``24``, or ``copies 30``."""
        return f"{self.source} {tag}" if self.source else str(tag)

    def __str__(self) -> str:
        return f"{self.source} MFN {self.mfn}".lstrip()


@dataclass(slots=True)
class SourceRecord(Record):
    """One of a database has ``fields``, and one of a MARC file ``marc``. One that a format printed has both."""

    source: str = ""
    marc: MarcRecord | None = None
    is_further: bool = False  # a format printed another from the same MFN before it
    findings: Sequence[Finding] = ()  # what reading or correcting it met
    is_excluded: bool = False  # by a correction
    removed: Sequence[tuple[str, str]] = ()  # the tag and code of each subfield that a correction took out
    parent: int = 0  # of a child: the MFN that it links to

    @property
    def id(self) -> RecordId:
        return RecordId(self.source, self.mfn)

    def shown(self) -> Shown:
        if self.marc and not self.fields:
            return self.mfn, [("LDR", self.marc.leader), *((field.tag, str(field)) for field in self.marc.fields)]
        return self.mfn, [(self.id.label(tag), text) for tag, text in self.fields]

    def subfields(self) -> Iterator[tuple[str, str, str]]:
        """The tag, code and text of each, as the ledger names them."""
        for field in self.marc.fields if self.marc else ():
            yield from ((field.tag, code, text) for code, text in field.subfields or [("", field.data)])
        for tag, text in () if self.marc else self.fields:
            yield from ((self.id.label(tag), code.lower(), value) for code, value in split_subfields(text))
