"""The share of the pipeline that runs in any process: one range of records, from reading to bytes."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from formats import pipeline
from formats.catalogues.catalogue import Catalogue
from formats.catalogues.facts import facts_of
from formats.catalogues.survey import Facts, RangeSurvey
from formats.draft import Draft
from formats.findings import kind_of
from formats.items.barcodes import Assignment, assignments
from formats.marc.heading_forms import Use, note_uses
from formats.marc.record import MarcRecord
from formats.source_record import Shown, SourceRecord
from formats.sources.source import Span
from formats.summary import Summary, summary_of
from isis.messages import Finding
from isis2marc.migration.examples import Examples, Met
from isis2marc.migration.kept_values import KeptValue, kept_values
from isis2marc.migration.listing import Listed, listed
from isis2marc.migration.log import StoredFinding, as_row
from isis2marc.migration.tally import Tally
from isis2marc.migration.variants import packed

_SAMPLE_PLACES = (1, 10, 30)


class Detail(IntEnum):
    """What a run keeps of the records, besides their findings. Each takes longer than the last."""

    NOTHING = 0  # enough for the terminal's summary
    FOR_A_REPORT = 1  # the whole ledger, the titles of those that have findings, and the forms of all headings
    EVERY_RECORD = 2  # the page's list of the catalogue


@contextmanager
def _without_collector() -> Iterator[None]:
    """A range makes many small objects and no cycles, so looking for cycles meanwhile only costs time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class Sample(NamedTuple):
    source: list[Shown]
    marc: MarcRecord


@dataclass
class Batch:
    encoded: list[bytes] = field(default_factory=list)
    tally: Tally = field(default_factory=Tally)
    findings: list[StoredFinding] = field(default_factory=list)
    left_out: list[Shown] = field(default_factory=list)
    samples: list[Sample] = field(default_factory=list)
    headings: bytes = b""
    entries: list[Listed] = field(default_factory=list)
    barcodes: list[Assignment] = field(default_factory=list)
    kept: list[KeptValue] = field(default_factory=list)
    examples: Met = field(default_factory=dict)


@dataclass
class Job:
    catalogue: Catalogue
    detail: Detail = Detail.FOR_A_REPORT
    pack: Callable[[Draft], bytes] | None = None  # what to hand on of a record, in place of its output
    _examples: Examples = field(default_factory=Examples)

    @_without_collector()
    def facts(self, span: Span) -> Facts:
        return facts_of(self.catalogue, span)

    @_without_collector()
    def run(self, task: tuple[Span, RangeSurvey]) -> Batch:
        batch, target = Batch(), self.catalogue.context.target
        of_reading: list[Finding] = []
        headings: list[Use] = []
        records: list[SourceRecord] = []
        for draft in pipeline.convert(self.catalogue, *task, of_reading.append):
            batch.tally.count(draft)
            batch.tally.audit.note(draft)
            self._report(draft.findings, batch)
            batch.encoded += [self.pack(draft)] if self.pack and draft.marc else draft.encoded
            if draft.skipped_for:
                batch.left_out += [record.shown() for record in draft.records]
            elif draft.kept_aside:
                batch.kept += kept_values(draft)
            if self.detail:
                records += draft.records
                batch.entries += self._entries(draft)
            if self.detail and draft.marc:
                note_uses(draft.marc, target, draft.mfn, headings)
                batch.barcodes += assignments(draft.items)
                if len(batch.encoded) in _SAMPLE_PLACES:
                    batch.samples.append(Sample([record.shown() for record in draft.catalogue_records], draft.marc))
        self._report(of_reading, batch)
        batch.examples = self._examples.search({line[:2] for line in batch.tally.ledger}, records)
        batch.headings = packed(headings)
        return batch

    def _report(self, findings: list[Finding], batch: Batch) -> None:
        if findings := findings and batch.tally.grouped.take(findings):
            batch.findings += self.graded(findings)
            batch.tally.count_damaged(findings)

    def _entries(self, draft: Draft) -> list[Listed]:
        """For the page's list, or else for the findings that name it. A child is known by its mother's title."""
        lists_all, children = self.detail is Detail.EVERY_RECORD, draft.catalogue_records[1:]
        if draft.work.id.source or not (lists_all or children or draft.findings or draft.work.unknown):
            return []
        if draft.marc:
            summary = summary_of(draft.marc, draft.context.target)
        else:
            summary = Summary(next(iter(self.catalogue.titles_of(draft.records[0])), ""))
        own = listed(draft, summary) if lists_all else Listed(draft.mfn, *summary)
        return [own, *(Listed(child.mfn, *summary) for child in children)]

    def severity(self, code: str) -> str:
        return self.catalogue.profile.checks.get(code) or str(kind_of(code)["severity"])

    def graded(self, findings: Iterable[Finding]) -> list[StoredFinding]:
        """The findings that the profile has not turned off, with the severity that it gives them."""
        return [as_row(finding, severity) for finding in findings if (severity := self.severity(finding.code)) != "off"]
