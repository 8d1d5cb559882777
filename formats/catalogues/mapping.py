"""The step in which a profile's rules meet a record, for each kind of catalogue."""

from __future__ import annotations

from formats.catalogues.catalogue import Catalogue
from formats.description.describing import Describer, describe
from formats.description.levels import level_in_leader
from formats.description.marc_rules import MarcRules, carry_own_text
from formats.description.work import Description
from formats.draft import Draft
from formats.marc.dialect import UNIMARC
from formats.marc.record import MarcRecord
from formats.marc.validation import validate
from formats.profiles.recognition import family_of
from formats.repair.leader import level_in_fields
from formats.repair.rebuilding import IsisReader
from isis.messages import Finding
from isis.record import Record

_TELLING_OF_A_WORK = frozenset(
    {"foreign-title", "variant-title", "uniform-title", "main-title", "key-title", "short-title", "host", "series"}
    | {"isbn", "issn", "publisher", "physical", "copy", "holdings", "date", "edition", "abstract", "contents"}
    | {"translated-title"}
)


def map_described(draft: Draft) -> None:
    """A record that describes its work in fields of its own: BIBUN, LIBRI, CEPAL, a home-made one."""
    draft.work = describe(draft.records[0], draft.profile, draft.findings.append)
    for record in draft.records[1:]:
        if not (record.source or record.is_excluded):
            draft.work.children.append(child := describe(record, draft.profile, draft.findings.append))
            child.parent = record.parent


def map_marc_in_isis(draft: Draft) -> None:
    record, draft.dialect = draft.records[0], draft.profile.dialect
    if not any(text.strip() for _, text in record.fields):
        draft.skip(Finding("empty-record", draft.mfn))
        return
    draft.work.level = level_in_leader(level_in_fields(record.fields, draft.dialect))
    left = MarcRules(Describer(draft.work, draft.profile, draft.findings.append)).from_isis(record.fields)
    draft.source_marc = IsisReader(Record(record.mfn, list(left)), draft).read()


def map_marc_file(draft: Draft) -> None:
    record, draft.dialect = _copy_of_the_marc(draft), draft.profile.dialect
    own = family_of(record) if draft.context.may_be_mixed else None
    if own and (own is UNIMARC) != (draft.dialect is UNIMARC):
        draft.dialect = own
    draft.work.level = level_in_leader(record.leader[7])
    MarcRules(Describer(draft.work, draft.profile, draft.findings.append)).from_marc(record)
    _take_as_it_is(record, draft)


def map_printed(draft: Draft) -> None:
    if draft.records[0].marc:
        _take_as_it_is(_copy_of_the_marc(draft), draft)
    else:
        draft.skip(draft.records[0].findings[-1])


def _copy_of_the_marc(draft: Draft) -> MarcRecord:
    """The source record stays as it was read, for the report."""
    marc = draft.records[0].marc
    assert marc
    return MarcRecord(marc.leader, [field.copy() for field in marc.fields])


def _take_as_it_is(record: MarcRecord, draft: Draft) -> None:
    for field in record.fields:
        carry_own_text(field, field.tag, draft.work)
    draft.source_marc = record
    if draft.dialect is draft.context.target:
        draft.source_order = record.fields.copy()


def map_linked_copies(catalogue: Catalogue, draft: Draft) -> None:
    for record in draft.records:
        if record.source and catalogue.linked:
            draft.work.linked.append(catalogue.linked.describe(record, draft.work, draft.findings.append))


def check_source_marc(draft: Draft) -> None:
    """One that will be mended is checked afterwards instead."""
    assert draft.source_marc
    if not (draft.is_typed and draft.goes_through_marc21):
        draft.findings += validate(draft.source_marc, draft.dialect, draft.mfn)


def skip_what_is_no_work(draft: Draft) -> None:
    """An authority record or an empty form has no title, imprint, extent, standard number or copy."""
    work, marc = draft.work, draft.source_marc
    if marc:
        has_copies = draft.items or work.linked or work.values("copy")
        if draft.is_typed and not (has_copies or any(f.tag in draft.dialect.describing_a_work for f in marc.fields)):
            draft.skip(Finding("not-a-work", draft.mfn))
    elif not work.pieces and not work.children:
        draft.skip(Finding("empty-record", draft.mfn))
    elif "title" not in work.entries and "title" in draft.profile.tags and not _describes_a_work(work):
        draft.findings[:] = draft.records[0].findings  # what else is wrong with it does not matter
        draft.skip(Finding("not-a-work", draft.mfn))


def _describes_a_work(work: Description) -> bool:
    return len(work.members) > 1 or bool(work.values("item")) or not _TELLING_OF_A_WORK.isdisjoint(work.entries)
