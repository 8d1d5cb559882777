"""The share of the pipeline that runs in any process: one range of records, from reading to bytes."""

from __future__ import annotations

import gc
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import partial
from typing import NamedTuple

from formats.catalogues.catalogue import Catalogue, Outcome, Shown, Span
from formats.catalogues.holding_marc import MarcFileCatalogue
from formats.catalogues.survey import Facts, Kin
from formats.description.work import LEFT_OUT, Fate
from formats.items.splitting import encode_in_parts
from formats.marc.heading_forms import Use, note_uses, use_chosen
from formats.marc.record import MarcRecord
from formats.marc21.draft import CodeUse, Context
from formats.marcfiles.limits import DoesNotFitError, make_fit
from formats.marcfiles.writing import OutputFormat
from isis.messages import Finding
from isis2marc.language.explain import kind_of
from isis2marc.migration.examples import Examples, Met
from isis2marc.migration.listing import Entry, label_of, listed
from isis2marc.migration.log import Row, as_row
from isis2marc.migration.told_once import ToldOnce
from isis2marc.migration.variants import packed

_SAMPLE_PLACES = (1, 10, 30)
_ITEM_TAGS = {"marc21": {"952"}, "unimarc": {"995", "852"}, "ibermarc": {"952", "852", "036", "037"}}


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


def _item_tags(context: Context) -> set[str]:
    """Koha makes no item of an 852, so in MARC 21 one counts as a copy only where the profile puts copies there."""
    return _ITEM_TAGS[context.target] | ({"852"} if context.profile.settings.items == "852" else set())


class Sample(NamedTuple):
    source: list[Shown]
    marc: MarcRecord


@dataclass
class Unknown:
    """A tag or subfield that the profile does not list."""

    first_mfn: int
    role: str
    examples: list[str]
    count: int = 0


@dataclass
class Tally:
    read: int = 0
    written: int = 0
    joined: int = 0  # children, written as part of their mother
    left_out: int = 0
    excluded: int = 0  # those of them that the library's corrections left out
    copies: int = 0
    values: int = 0  # subfields, and fields that have none
    fates: Counter[Fate] = field(default_factory=Counter)
    unknown: dict[tuple[int, str], Unknown] = field(default_factory=dict)
    item_codes: Counter[CodeUse] = field(default_factory=Counter)  # in copies
    record_types: Counter[CodeUse] = field(default_factory=Counter)  # in records
    told_once: ToldOnce = field(default_factory=ToldOnce)

    def add(self, other: Tally) -> None:
        for name in ("read", "written", "joined", "left_out", "excluded", "copies", "values"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        for name in ("fates", "item_codes", "record_types"):
            getattr(self, name).update(getattr(other, name))
        self.told_once.add(other.told_once)
        for key, unknown in other.unknown.items():
            self.unknown.setdefault(key, replace(unknown, count=0)).count += unknown.count

    @property
    def libraries(self) -> Counter[str]:
        return self._copies_by_code("library")

    @property
    def item_types(self) -> Counter[str]:
        return self._copies_by_code("item-type")

    def _copies_by_code(self, kind: str) -> Counter[str]:
        counts: Counter[str] = Counter()
        for use, copies in self.item_codes.items():
            if use.kind == kind:
                counts[use.code] += copies
        return counts

    def count_damaged(self, findings: list[Finding]) -> None:
        """A record that could not be read has only its finding to show for it."""
        damaged = sum(finding.code == "damaged-record" for finding in findings)
        self.read += damaged
        self.left_out += damaged

    def count(self, outcome: Outcome, dialect: str, item_tags: set[str]) -> None:
        self.read += outcome.read
        self.values += len(outcome.fates) + outcome.only_counted
        for tag, code, text, role in outcome.unknown:
            unknown = self.unknown.get((tag, code)) or self.unknown.setdefault(
                (tag, code), Unknown(outcome.mfn, role, [])
            )
            unknown.count += 1
            if len(unknown.examples) < 3 and text not in unknown.examples:
                unknown.examples.append(text)
        if outcome.marc is None:
            self.left_out += outcome.read
            self.excluded += outcome.read * outcome.is_excluded
            self.fates.update([(tag, code, LEFT_OUT) for tag, code, _ in outcome.fates])
            return
        self.written += 1
        if outcome.read > 1:
            self.joined += outcome.read - 1
        if outcome.fates:
            self.fates.update(outcome.fates)
        for item in outcome.marc.fields:
            if item.tag in item_tags:
                self.copies += 1
        if dialect != "unimarc":
            for use in outcome.item_codes:
                self.item_codes[use] += 1
            if outcome.record_type:
                self.record_types[outcome.record_type] += 1


@dataclass
class Batch:
    encoded: list[bytes] = field(default_factory=list)
    tally: Tally = field(default_factory=Tally)
    findings: list[Row] = field(default_factory=list)
    left_out: list[Shown] = field(default_factory=list)
    samples: list[Sample] = field(default_factory=list)
    headings: bytes = b""
    entries: list[Entry] = field(default_factory=list)
    examples: Met = field(default_factory=dict)


@dataclass
class Job:
    catalogue: Catalogue
    output: OutputFormat
    detail: Detail = Detail.FOR_A_REPORT
    _examples: Examples = field(default_factory=Examples)

    @_without_collector()
    def facts(self, span: Span) -> Facts:
        return self.catalogue.facts(span)

    def outcomes(self, span: Span, kin: Kin) -> Iterator[tuple[Outcome, list[bytes]]]:
        """Each record with its bytes, in parts if it has too many copies. One that cannot be written has no MARC."""
        context = self.catalogue.context
        for outcome in self.catalogue.convert(span, kin):
            report = outcome.findings.append
            data: list[bytes] = []
            if outcome.marc and context.profile.headings:
                for tag, old, new in use_chosen(outcome.marc, context.target, context.profile.headings):
                    report(Finding("heading-changed", outcome.mfn, tag, old, {"new": new}))
            if outcome.marc:
                outcome.marc = make_fit(outcome.marc, outcome.mfn, report, limits_fields=self.output.limits_fields)
                try:
                    data = encode_in_parts(outcome.marc, self.output.encode)
                except DoesNotFitError as error:
                    report(
                        Finding("too-long", outcome.mfn, error.tag, details={"size": error.size, "limit": error.limit})
                    )
                    outcome.marc = None
            if len(data) > 1:
                report(Finding("copies-split", outcome.mfn, details={"count": len(data)}))
            yield outcome, data

    @_without_collector()
    def run(self, task: tuple[Span, Kin]) -> Batch:
        batch, target = Batch(), self.catalogue.context.target
        item_tags = _item_tags(self.catalogue.context)
        headings: list[Use] = []
        sources: list[Callable[[], list[Shown]]] = []
        for outcome, data in self.outcomes(*task):
            if self.detail:
                sources += outcome.source, partial(list, outcome.linked)
            batch.tally.count(outcome, target, item_tags)
            if findings := outcome.findings and batch.tally.told_once.take(outcome.findings):
                batch.findings += self.graded(findings)
                batch.tally.count_damaged(findings)
            if self.detail and outcome.read:
                batch.entries.append(self._entry(outcome))
            if outcome.marc is None:
                batch.left_out += outcome.source()
                continue
            batch.encoded += data
            batch.tally.written += len(data) - 1
            if self.detail:
                note_uses(outcome.marc, target, outcome.mfn, headings)
                if len(batch.encoded) in _SAMPLE_PLACES:
                    batch.samples.append(Sample(outcome.source(), outcome.marc))
        keys = {(str(tag), code) for tag, code, _ in batch.tally.fates}
        batch.examples = self._examples.search(
            keys, sources, is_marc_file=isinstance(self.catalogue, MarcFileCatalogue)
        )
        batch.headings = packed(headings)
        batch.entries = self._entries_to_keep(batch, task[1])
        return batch

    def _entry(self, outcome: Outcome) -> Entry:
        if outcome.marc:
            entry = label_of(outcome.mfn, outcome.marc, self.catalogue.context.target)
        else:
            found = self.catalogue.titles((outcome.mfn, outcome.mfn))
            entry = Entry(outcome.mfn, next((titles[0] for _mfn, titles in found if titles), ""))
        return listed(entry, outcome.marc) if self.detail is Detail.EVERY_RECORD else entry

    def _entries_to_keep(self, batch: Batch, kin: Kin) -> list[Entry]:
        """A child is known by its mother's title."""
        named = {row[1] for row in batch.findings} | {unknown.first_mfn for unknown in batch.tally.unknown.values()}
        named |= {finding.mfn for finding in batch.tally.told_once.first.values()}
        mothers = [entry for entry in batch.entries if entry.mfn in kin.children]
        children = [Entry(mfn, *mother[1:3]) for mother in mothers for mfn, _parent in kin.children[mother.mfn]]
        lists_all = self.detail is Detail.EVERY_RECORD
        return [entry for entry in batch.entries if lists_all or entry.mfn in named] + children

    def severity(self, code: str) -> str:
        return self.catalogue.profile.checks.get(code) or str(kind_of(code)["severity"])

    def graded(self, findings: Iterable[Finding]) -> list[Row]:
        """The findings that the profile has not turned off, with the severity that it gives them."""
        return [as_row(finding, severity) for finding in findings if (severity := self.severity(finding.code)) != "off"]
