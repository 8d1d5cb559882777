"""Inputs that are MARC already: a MARC file, or an ISIS database that holds MARC."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from formats.catalogues.catalogue import Catalogue, Outcome, Shown, Span
from formats.catalogues.correcting import Fields, fields_as_marc, marc_as_fields
from formats.catalogues.in_database import DatabaseCatalogue, shown
from formats.catalogues.road import UNFORESEEN
from formats.catalogues.survey import Facts, Kin, barcode_facts
from formats.description.filing import Filer
from formats.description.levels import level_in_leader
from formats.description.taking import Taker
from formats.description.work import Description, Fate
from formats.dialects.steps import goes_through_marc21
from formats.items.copies import barcode_key
from formats.items.held import BARCODE_PLACES, barcodes_held
from formats.marc.dialect import UNIMARC, family
from formats.marc.record import MarcField, MarcRecord
from formats.marc.validation import validate
from formats.marc21.draft import Context, Draft
from formats.marcfiles.reading import MarcFile
from formats.marcfiles.tidying import tidy
from formats.repair.leader import leader_tags, stated_level
from formats.repair.rebuilding import IsisReader
from isis.messages import Finding, Report, ignore
from isis.record import Record
from isis.sampling import encoding_findings

_TELLING_OF_A_WORK = {
    False: frozenset({"020", "022", "222", "240", "245", "246", "260", "264", "300", "773", "952"}),
    True: frozenset({"010", "011", "200", "210", "214", "215", "530", "995"}),
}


def _shown_marc(number: int, leader: str, fields: list[MarcField]) -> list[Shown]:
    return [(number, [("LDR", leader), *((field.tag, str(field)) for field in fields)])]


def fates_as_stated(record: MarcRecord) -> list[Fate]:
    """The ledger of a record that stays as it is."""
    fates: list[Fate] = []
    for field in record.fields:
        tag = field.tag
        fates += [(tag, code, tag) for code, text in field.subfields if text.strip()] or [(tag, "", tag)] * bool(
            field.data
        )
    return fates


def _describes_a_work(record: MarcRecord, work: Description, dialect: str) -> bool:
    """An authority record or an empty form has no title, imprint, extent, standard number or copy."""
    telling = _TELLING_OF_A_WORK[dialect == UNIMARC]
    return bool(work.linked or work.values("copy")) or any(field.tag in telling for field in record.fields)


def _barcodes(draft: Draft) -> list[tuple[str, str, int]]:
    assert draft.stated
    held = [("barcode", barcode_key(number), draft.work.mfn) for number in barcodes_held(draft.stated, draft.dialect)]
    return held + barcode_facts(draft.work, draft.profile)


class MarcFileCatalogue(Catalogue):
    def __init__(self, file: MarcFile, context: Context, *, may_be_mixed: bool) -> None:
        self.file, self.context, self.profile, self._may_be_mixed = file, context, context.profile, may_be_mixed
        self.path, self.files, self.size = file.path, [file.path], file.size
        self.encoding, self.findings = file.choice.name, encoding_findings(file.choice)
        self.make_corrections()

    def fields_of(self, mfn: int) -> Fields:
        return [pair for _number, record in self.file.records(mfn, mfn, ignore) for pair in marc_as_fields(record)]

    def _records(self, span: Span, report: Report) -> Iterator[tuple[int, MarcRecord]]:
        for number, record in self.file.records(*span, report):
            done = self.corrected.get(number)
            yield number, fields_as_marc(record.leader, done.fields) if done else record

    def spans(self, size: int) -> list[Span]:
        return [(first, first + size - 1) for first in range(1, self.size + 1, size)]

    def facts(self, span: Span) -> Facts:
        drafts = (self._draft(number, record, ignore, Kin()) for number, record in self._records(span, ignore))
        return Facts(numbers=[row for draft in drafts for row in _barcodes(draft)])

    def works(self, span: Span, kin: Kin) -> Iterator[Outcome]:
        reading = Outcome(0)
        for number, record in self._records(span, reading.findings.append):
            as_read = [MarcField(f.tag, f.indicators, f.subfields.copy(), f.data) for f in record.fields]
            outcome = Outcome(number, 1, source=partial(_shown_marc, number, record.leader, as_read))
            outcome.draft = draft = self._draft(number, record, outcome.findings.append, kin)
            draft.fates = fates_as_stated(record)
            outcome.findings += validate(record, draft.dialect, number)
            yield outcome
        yield reading

    def _draft(self, number: int, record: MarcRecord, report: Report, kin: Kin) -> Draft:
        dialect = self.profile.settings.kind
        own = family(record) if self._may_be_mixed else None
        if own and (own == UNIMARC) != (dialect == UNIMARC):
            dialect = own
        work = Description(number, level_in_leader(record.leader[7]))
        Taker(Filer(work, self.profile, report)).from_marc(record)
        return Draft(work, self.context, self.profile, report, kin.repeats, stated=record, dialect=dialect)

    def titles(self, span: Span) -> Iterator[tuple[int, list[str]]]:
        tags = {f"{tag:03}" for tag in self.title_tags}
        for number, record in self._records(span, ignore):
            titles = (field for field in record.fields if field.tag in tags)
            yield number, [" ".join(text for _, text in field.subfields) for field in titles]

    def close(self) -> None:
        self.file.close()


class MarcInIsisCatalogue(DatabaseCatalogue):
    def facts(self, span: Span) -> Facts:
        facts, tags, kind = Facts(), self.profile.tags, self.profile.settings.kind
        places = {int(tag): code for tag, code in BARCODE_PLACES[kind].items()}
        wanted = {*tags.get("copy", ()), *tags.get("item.main", ()), *places, *leader_tags(kind)}
        for record in self.extracts(span, wanted):
            work = self._work(record)
            left = Record(record.mfn, list(Taker(Filer(work, self.profile, ignore)).from_isis(record.fields)))
            numbers = [field.get(places[field.tag]).strip() for field in left if field.tag in places]
            facts.numbers += [("barcode", barcode_key(number), record.mfn) for number in numbers if number]
            facts.numbers += barcode_facts(work, self.profile)
        return facts

    def works(self, span: Span, kin: Kin) -> Iterator[Outcome]:
        reading = Outcome(0)
        for record in self.records(span, reading.findings.append):
            outcome = Outcome(record.mfn, 1, source=partial(shown, [record]))
            if any(text.strip() for _, text in record.fields):
                try:
                    outcome.draft = self._draft(record, outcome.findings.append, kin)
                except UNFORESEEN as error:
                    outcome.findings.append(Finding("record-failed", record.mfn, value=repr(error)))
            else:
                outcome.findings.append(Finding("empty-record", record.mfn))
            yield outcome
        yield reading

    def _draft(self, record: Record, report: Report, kin: Kin) -> Draft:
        work = self._work(record)
        draft = Draft(work, self.context, self.profile, report, kin.repeats, dialect=self.profile.settings.kind)
        left = Record(record.mfn, list(Taker(Filer(work, self.profile, report)).from_isis(record.fields)))
        draft.stated = IsisReader(left, draft).read()
        tidy(draft.stated, record.mfn, report)
        if not (draft.is_typed and goes_through_marc21(draft)):  # such a record is checked once it is mended
            for finding in validate(draft.stated, draft.dialect, record.mfn):
                report(finding)
        if self.linked:
            self.linked.attach(work, kin, report, self.profile.settings.items)
        if draft.is_typed and not _describes_a_work(draft.stated, work, draft.dialect):
            report(Finding("not-a-work", record.mfn))
            draft.is_left_out = True
        return draft

    def _work(self, record: Record) -> Description:
        return Description(record.mfn, level_in_leader(stated_level(record.fields, self.profile.settings.kind)))
