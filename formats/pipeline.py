"""Every step that a record takes, in order, from its source to its bytes and its ledger.

All run under one guard: a fault that nobody foresaw costs that one record, and its finding names the step.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice

from formats import finishing, ledger
from formats.authorities import steps as authorities
from formats.authorities.rejected_forms import use_preferred_forms
from formats.catalogues import gathering, mapping
from formats.catalogues.catalogue import AUTHORITIES, DESCRIBED, MARC_FILE, MARC_IN_ISIS, PRINTED, Catalogue
from formats.catalogues.survey import RangeSurvey
from formats.copies import loans, making, repeats
from formats.copies import steps as items
from formats.dialects import steps as dialects
from formats.draft import UNFORESEEN, Draft
from formats.koha import choices, fitting, record_type
from formats.marc21 import (
    children,
    codes,
    control,
    direct_fields,
    names,
    notes,
    numbers,
    physical,
    publication,
    relations,
    series,
    subjects,
    titles,
    translations,
)
from formats.privacy import screening
from formats.repair import completing, mending
from formats.source_record import RecordId, SourceRecord
from formats.sources.marc_file import MarcFileSource
from formats.sources.source import Span
from isis.messages import Finding, Report

Step = Callable[[Draft], None]

_MAPPING: dict[str, Step] = {
    DESCRIBED: mapping.map_described,
    MARC_IN_ISIS: mapping.map_marc_in_isis,
    MARC_FILE: mapping.map_marc_file,
    PRINTED: mapping.map_printed,
}
# From a description. Each needs what those before it have made.
_BUILDING: Sequence[Step] = (
    mapping.skip_what_is_no_work,
    children.adopt_children,
    notes.sort_notes,
    codes.read_kind,
    codes.read_languages,
    codes.read_countries,
    control.add_identifiers,
    numbers.add_numbers,
    numbers.add_classification,
    names.add_names,
    titles.add_titles,
    publication.add_edition,
    publication.add_imprint,
    publication.add_frequency,
    physical.add_physical,
    series.add_series,
    notes.add_notes,
    subjects.add_subjects,
    relations.add_relations,
    translations.mark_translation,
    control.add_fixed_fields,
    control.set_leader,
)
# From a record that is MARC already. It gains only the roles that roles.toml marks with "adds".
_MENDING: Sequence[Step] = (
    mapping.check_source_marc,
    items.read_items,
    mapping.skip_what_is_no_work,
    dialects.to_marc21,
    codes.add_languages,
    numbers.add_numbers,
    numbers.add_classification,
    names.add_other_names,
    series.add_series,
    notes.add_notes,
    subjects.add_subjects,
    mending.mend,
    completing.complete_marc,
)
_ITEMS: Sequence[Step] = (
    making.make_items,
    record_type.add_942,
    direct_fields.add_direct_fields,
    repeats.merge_repeated_items,
    loans.restrict_loans,
    choices.apply_bulk_choices,
    screening.screen_description,
    items.assign_barcodes,
    items.adapt_items,
    fitting.fit_to_koha,
    dialects.to_target,
    items.write_items,
)
_KEEPING: Sequence[Step] = (ledger.keep_the_rest, screening.screen_what_is_kept)
_FINISHING: Sequence[Step] = (
    finishing.put_in_order,
    finishing.keep_within_limits,
    finishing.encode,
    ledger.read_off,
)
_AUTHORITIES: Sequence[Step] = (
    authorities.read_authority,
    authorities.keep_one_heading,
    authorities.mend_indicators,
    authorities.mend_authority_008,
    ledger.keep_the_rest,
    authorities.note_what_was_kept,
    finishing.put_in_order,
    finishing.keep_within_limits,
    finishing.encode,
    ledger.read_off,
)
_TOGETHER = 32  # drafts; more would not fit in the processor's caches


def steps_for(catalogue: Catalogue, surveyed: RangeSurvey) -> list[Step]:
    """What follows reading. A step that the catalogue has no use for is left out."""
    steps: list[Step] = [partial(gathering.gather_family, catalogue, surveyed)]
    if catalogue.corrections:
        steps.append(partial(gathering.correct, catalogue))
    if catalogue.kind == AUTHORITIES:
        mapped = [mapping.map_marc_file] if isinstance(catalogue.source, MarcFileSource) else []
        return [*steps, partial(gathering.admit, surveyed), *mapped, *_AUTHORITIES]
    steps += [partial(gathering.admit, surveyed), _MAPPING[catalogue.kind]]
    if catalogue.linked:
        steps.append(partial(mapping.map_linked_copies, catalogue))
    steps += _BUILDING if catalogue.kind == DESCRIBED else _MENDING
    if catalogue.rejected_forms:
        steps.append(partial(use_preferred_forms, catalogue.rejected_forms))
    steps += _ITEMS
    if catalogue.profile.headings:
        steps.append(finishing.use_chosen_headings)
    steps += _KEEPING
    if catalogue.context.keeps_beside:
        steps.append(finishing.set_kept_aside)
    return [*steps, *_FINISHING]


def convert(catalogue: Catalogue, span: Span, surveyed: RangeSurvey, report: Report) -> Iterator[Draft]:
    """The finished draft of each record of a range, written or skipped. ``report`` has what belongs to no draft."""
    return convert_records(catalogue, _read(catalogue, span, surveyed, report), surveyed)


def convert_records(catalogue: Catalogue, records: Iterator[SourceRecord], surveyed: RangeSurvey) -> Iterator[Draft]:
    steps = steps_for(catalogue, surveyed)
    while group := deque(islice(records, _TOGETHER)):
        drafts = deque(Draft.of(record, catalogue.context, surveyed.repeats) for record in group)
        _run(steps, drafts)
        while drafts:  # each is let go as soon as it is used, as freeing it is quicker while it is in the cache
            record, draft = group.popleft(), drafts.popleft()
            if draft.has_failed and len(draft.records) > 1:
                yield from _without_what_fails(record, draft, steps)
            else:
                yield draft


def _read(catalogue: Catalogue, span: Span, surveyed: RangeSurvey, report: Report) -> Iterator[SourceRecord]:
    """Without the children, which their mother fetches. After a fault the rest is read singly, to find it."""
    first, last = span
    try:
        for record in catalogue.source.records(span, report):
            first = record.mfn + 1
            if record.mfn in surveyed.joined:
                for finding in surveyed.findings.get(record.mfn, ()):
                    report(finding)
            else:
                yield record
    except UNFORESEEN as error:
        if span == (last, last):
            report(Finding("damaged-record", last, value=repr(error), details={"offset": 0}))
        for mfn in range(first, min(last, catalogue.size) + 1) if span != (last, last) else ():
            yield from _read(catalogue, (mfn, mfn), surveyed, report)


def _run(steps: Sequence[Step], drafts: Sequence[Draft]) -> None:
    """Each step runs over all the drafts before the next starts, which is a quarter faster than a record at a time."""
    for step in steps:
        for draft in drafts:
            if draft.skipped_for:
                continue
            try:
                step(draft)
            except UNFORESEEN as error:
                name = (step.func if isinstance(step, partial) else step).__name__
                draft.skip(Finding("record-failed", draft.mfn, value=repr(error), details={"step": name}))
    for draft in drafts:
        if draft.skipped_for:
            ledger.read_off(draft)


def _without_what_fails(record: SourceRecord, failed: Draft, steps: Sequence[Step]) -> list[Draft]:
    """A child or a linked copy that fails costs only itself. Each is tried alone with the mother, to find it."""

    def without(members: set[RecordId]) -> Draft:
        draft = Draft.of(record, failed.context, failed.repeats)
        draft.failed_members = frozenset(members)
        _run(steps, [draft])
        return draft

    everyone = {member.id for member in failed.records[1:]}
    if without(everyone).has_failed:
        return [failed]
    dropped = []
    for member in failed.records[1:]:
        if (trial := without(everyone - {member.id})).has_failed:
            assert trial.skipped_for
            dropped.append(draft := Draft.of(member, failed.context, failed.repeats))
            reason = trial.skipped_for
            draft.skip(reason._replace(tag=str(member.id)) if member.source else reason._replace(mfn=member.mfn))
            ledger.read_off(draft)
    return [without({draft.work.id for draft in dropped}), *dropped]
