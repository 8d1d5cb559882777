"""The one way from a catalogue to MARC, findings and ledger. Every command and the web page call this."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from formats.catalogues.catalogue import PRINTED, Catalogue
from formats.catalogues.facts import further_facts
from formats.catalogues.survey import Survey
from formats.draft import Draft
from formats.guessing.choosing import Interpretation
from formats.items.barcodes import Assignment
from formats.koha.codes import overridden_tables
from formats.marcfiles.writing import OutputFormat
from formats.profiles.model import Profile
from isis.messages import Finding
from isis.parallel import Workers, choose_jobs
from isis.storage.temporary import with_temporary_tables
from isis2marc.language.explain import is_loss
from isis2marc.language.i18n import language, speaking
from isis2marc.migration.examples import Examples
from isis2marc.migration.field_table import FieldRow, field_table
from isis2marc.migration.kept_survey import KeptSurvey
from isis2marc.migration.ledger import LedgerRow, ledger_rows
from isis2marc.migration.log import Log
from isis2marc.migration.progress import Steps
from isis2marc.migration.run_findings import run_findings
from isis2marc.migration.tally import Tally
from isis2marc.migration.variants import Variants
from isis2marc.migration.verdict import Verdict, judge
from isis2marc.migration.worker import Detail, Job, Sample

SPAN = 500
_ENOUGH_FOR_JOBS = 6000
_SAMPLES = 6
_SURVEY_SHARE = 8  # converting a range takes about this many times as long as surveying it


@dataclass
class Result:
    """What a conversion or a check found and did."""

    source: Path
    profile: Profile
    encoding: str
    interpretation: Interpretation
    output: Path | None = None  # None if nothing was written
    tally: Tally = field(default_factory=Tally)
    log: Log = field(default_factory=Log)
    samples: list[Sample] = field(default_factory=list)
    examples: Examples = field(default_factory=Examples)
    language: str = field(default_factory=language)  # of ``verdict`` and ``fields``
    kept_file: Path | None = None  # what is only kept, if it was left out of the output
    _last_verdict: Verdict | None = field(default=None, init=False, repr=False)  # which outlives the findings

    @property
    def read(self) -> int:
        return self.tally.read

    @property
    def written(self) -> int:
        """MARC records made. A child record is part of its mother's."""
        return self.tally.written

    @property
    def left_out(self) -> int:
        return self.tally.left_out

    @property
    def copies(self) -> int:
        return self.tally.copies

    @property
    def errors(self) -> int:
        return self.log.count("error")

    @property
    def complete(self) -> bool:
        """Whether no record was left out, damaged or recovered."""
        return not any(is_loss(cause.code) for cause in self.log.causes())

    @property
    def damaged(self) -> bool:
        """Whether anything was lost or ruined. A ``.mst`` that only lacks its ``.xrf`` is read whole."""
        return any(is_loss(cause.code) and cause.code != "xrf-missing" for cause in self.log.causes())

    @property
    def ledger(self) -> list[LedgerRow]:
        return ledger_rows(self.tally.ledger)

    @property
    def verdict(self) -> Verdict:
        with speaking(self.language):
            return self._last_verdict or judge(self.tally, self.log, is_damaged=self.damaged)

    @property
    def fields(self) -> list[FieldRow]:
        """Every field and subfield in use, and where it went."""
        with speaking(self.language):
            return field_table(self.ledger, self.examples, self.interpretation, self.tally.unknown)

    def findings(self) -> Iterator[Finding]:
        with with_temporary_tables():
            yield from self.log.findings()

    def barcodes(self) -> Iterator[Assignment]:
        """What each inventory number became."""
        return self.log.barcodes()

    def heading_variants(self, kind: str | None = None) -> Iterator[Variants]:
        """The headings that are written in several forms: all, or those of one kind."""
        return self.log.headings.variants(kind)

    def close(self) -> None:
        """Drop the findings, which are kept in a temporary file."""
        self._last_verdict = self.verdict
        self.log.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def survey(workers: Workers[Job], catalogue: Catalogue) -> Steps[Survey]:
    result = Survey(catalogue.profile)
    spans = [] if catalogue.kind == PRINTED else catalogue.source.spans(SPAN * 4)  # a format would run twice
    for done, facts in enumerate(workers.map(Job.facts, spans), 1):
        result.add(facts)
        yield done, len(spans) * (1 + _SURVEY_SHARE)
    for facts in further_facts(catalogue):
        result.add(facts)
    result.resolve()
    return result


def run(
    catalogue: Catalogue,
    output: OutputFormat,
    write: Callable[[list[bytes]], None],
    jobs: int | None = 1,
    detail: Detail = Detail.FOR_A_REPORT,
    kept: KeptSurvey | None = None,
    pack: Callable[[Draft], bytes] | None = None,
) -> Steps[Result]:
    """Convert every record and hand the bytes to ``write``, in order whatever the number of jobs."""
    # Without a report, the ledger only serves to tell which of the library's own rules met nothing.
    keeps_ledger = bool(detail or catalogue.profile.own.get("fields"))
    catalogue.context = replace(catalogue.context, output=output, keeps_ledger=keeps_ledger)
    job = Job(catalogue, detail, pack)
    result = Result(catalogue.path, catalogue.profile, catalogue.encoding, catalogue.interpretation)
    result.log.add(job.graded(catalogue.findings))
    result.log.add(job.graded(overridden_tables(catalogue.context)))
    result.tally.count_damaged(catalogue.findings)
    spans = catalogue.source.spans(SPAN)
    whole = len(spans) * (1 + _SURVEY_SHARE)
    jobs = 1 if catalogue.source.must_run_in_order else choose_jobs(jobs, catalogue.size, _ENOUGH_FOR_JOBS)
    with Workers(job, jobs) as workers, ExitStack() as stack:
        if kept:
            known = yield from kept.steps(workers, catalogue, 1 + _SURVEY_SHARE)
        else:
            known = stack.enter_context(closing((yield from survey(workers, catalogue))))
        result.log.add(job.graded(known.findings()))
        tasks = ((span, known.of_range(*span)) for span in spans)
        for done, batch in enumerate(workers.map(Job.run, tasks), 1):
            write(batch.encoded)
            result.tally.add(batch.tally)
            result.examples.add(batch.examples)
            result.log.add(batch.findings, batch.left_out)
            result.log.add_barcodes(batch.barcodes)
            result.log.add_kept(batch.kept)
            result.log.headings.add(batch.headings)
            result.log.listing.add(batch.entries)
            result.samples += batch.samples[: _SAMPLES - len(result.samples)]
            yield len(spans) + done * _SURVEY_SHARE, whole
    result.log.add(job.graded(run_findings(result.tally, catalogue.interpretation)))
    result.log.add(job.graded(result.tally.grouped.findings()))
    return result
