"""Where the pipeline changes dialect. MARC 21 is the pivot, and the steps between these two work on it."""

from __future__ import annotations

from formats.dialects import coded
from formats.dialects.crossing import Crossing
from formats.dialects.from_unimarc import from_unimarc
from formats.dialects.ibermarc import from_ibermarc, to_ibermarc
from formats.dialects.to_unimarc import to_unimarc
from formats.draft import Draft
from formats.marc.dialect import IBERMARC, MARC21, UNIMARC, Dialect
from formats.marc.record import MarcRecord

_TO_MARC21 = {UNIMARC: from_unimarc, IBERMARC: from_ibermarc}
_FROM_MARC21 = {UNIMARC: to_unimarc, IBERMARC: to_ibermarc}


def to_marc21(draft: Draft) -> None:
    source = draft.source_marc
    assert source
    if draft.goes_through_marc21:
        record = _crossed(source, draft.dialect, MARC21, draft)
        draft.leader, draft.fields = record.leader, record.fields.copy()
    else:
        draft.leader = coded.marc21_leader(source) if draft.dialect is UNIMARC else source.leader


def to_target(draft: Draft) -> None:
    target, source = draft.context.target, draft.source_marc
    if target is MARC21 and not source:
        return
    if source and not draft.goes_through_marc21:
        record = _crossed(source, draft.dialect, target, draft)
        if draft.fields:
            gained = _crossed(MarcRecord(draft.leader, draft.fields), MARC21, target, draft).fields
            # Without the coded fields that a crossing supplies to any record.
            record.fields += [field for field in gained if field.pieces or field.tag not in coded.UNIMARC_CODED]
    else:
        if target is not MARC21 and (draft.is_typed or draft.dialect is not MARC21 or not source):
            draft.fields.sort(key=lambda field: field.tag)
        record = _crossed(MarcRecord(draft.leader, draft.fields), MARC21, target, draft)
    (coded.declare_utf8 if target is UNIMARC else MarcRecord.declare_unicode)(record)
    draft.leader, draft.fields = record.leader, record.fields


def _crossed(record: MarcRecord, source: Dialect, target: Dialect, draft: Draft) -> MarcRecord:
    if source is target:
        return record
    if source is not MARC21:
        # Signs are added only for MARC 21 itself: on the way elsewhere they would pass for the cataloguer's.
        record = _TO_MARC21[source](Crossing(record, source, draft, punctuates=target is MARC21))
    return record if target is MARC21 else _FROM_MARC21[target](Crossing(record, MARC21, draft))
