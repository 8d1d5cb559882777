"""Finding the record that each correction was made on, which may have another MFN by now."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from formats.catalogues.checksums import checksum_at, is_edited_from, mfns_with
from formats.catalogues.correcting import correct
from formats.profiles.corrections import COPIES, RECORD, Correction, Corrections
from formats.source_record import SourceRecord
from formats.sources.database import DatabaseSource
from formats.sources.source import RecordSource, Span
from isis.messages import Finding, Report


class Placed(NamedTuple):
    corrections: Corrections  # by the MFN that each record has now
    lapsed: list[Finding]  # of those whose record is gone
    moved: dict[tuple[int, str], int]  # from the MFN and checksum in the profile


def relocate(corrections: Corrections, source: RecordSource) -> Placed:
    present = {mfn: checksum_at(source, mfn) for mfn in corrections}
    named = sorted({(mfn, one.record) for mfn, made in corrections.items() for one in made if one.record})
    taken = {mfn for mfn, record in named if present[mfn] == record}
    moved = {}
    for mfn, record in named:
        free = [] if present[mfn] == record else [other for other in mfns_with(source, record) if other not in taken]
        if free:
            moved[mfn, record] = free[0]
            taken.add(free[0])
    placed: dict[int, tuple[Correction, ...]] = {}
    lapsed = []
    for mfn, made in sorted(corrections.items()):
        for one in made:
            now = moved.get((mfn, one.record), mfn)
            if now != mfn or _is_for(one, present[mfn], is_taken=mfn in taken):
                placed[now] = (*placed.get(now, ()), one)
            else:
                lapsed.append(Finding("correction-not-applied", mfn, one.tag, one.old))
    return Placed(placed, lapsed, moved)


def _is_for(correction: Correction, present: str, *, is_taken: bool) -> bool:
    """An edited record keeps its corrections, but is not left out: it may be the twin of the one that was meant."""
    if not present or correction.record in ("", present):
        return bool(present)
    return correction.action != RECORD and not is_taken and is_edited_from(present, correction.record)


class CorrectedCopies(DatabaseSource):
    """A second database, read with its corrections: they may change which record a copy belongs to."""

    def __init__(self, source: DatabaseSource, corrections: Corrections) -> None:
        super().__init__(source.database, source.name)
        self.stored: DatabaseSource = source.stored if isinstance(source, CorrectedCopies) else source
        self.placed = relocate(corrections, self.stored)
        self.lapsed = [of_a_copy(finding, self.name, 0) for finding in self.placed.lapsed]

    def records(self, span: Span, report: Report) -> Iterator[SourceRecord]:
        for record in self.stored.records(span, report):
            made = self.placed.corrections.get(record.mfn)
            yield correct(record, made, has_indicators=False) if made else record


def lapsed_without_copies(corrections: Corrections) -> list[Finding]:
    """The corrections of a second database that is not there."""
    lapsed = (
        Finding("correction-not-applied", mfn, one.tag, one.old) for mfn in corrections for one in corrections[mfn]
    )
    return [of_a_copy(finding, COPIES, 0) for finding in lapsed]


def of_a_copy(finding: Finding, database: str, mfn: int) -> Finding:
    """A finding of a second database, as one of the catalogue's record ``mfn``."""
    return finding._replace(mfn=mfn, tag=f"{database} MFN {finding.mfn} {finding.tag}".strip())
