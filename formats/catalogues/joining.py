"""Gathering the records that become one MARC record: a mother, her children, and their copies in a second database."""

from __future__ import annotations

from formats.catalogues.catalogue import Catalogue
from formats.catalogues.survey import RangeSurvey
from formats.draft import Draft
from formats.profiles.corrections import COPY
from formats.source_record import RecordId
from isis.messages import ignore


def join(catalogue: Catalogue, surveyed: RangeSurvey, draft: Draft) -> None:
    """What reading a child or a copy meets is reported when its own range is read."""
    for mfn, parent in surveyed.children.get(draft.mfn, ()):
        if RecordId("", mfn) not in draft.failed_members and (child := catalogue.record(mfn)):
            child.parent = parent
            draft.records.append(child)
    for mfn in surveyed.linked.get(draft.mfn, ()):
        assert catalogue.linked
        copies = catalogue.linked.source.records((mfn, mfn), ignore)
        draft.records += [copy for copy in copies if copy.id not in draft.failed_members]


def correct(catalogue: Catalogue, draft: Draft) -> None:
    draft.records = [catalogue.corrected(record) for record in draft.records]
    for record in draft.catalogue_records:
        made = catalogue.corrections.get(record.mfn, ())
        draft.excluded_copies = [
            *draft.excluded_copies,
            *(correction for correction in made if correction.action == COPY),
        ]


def admit(surveyed: RangeSurvey, draft: Draft) -> None:
    """Report what reading, correcting and joining met, and skip a record that is not to go on."""
    for record in draft.records:
        draft.findings += record.findings
    if draft.is_excluded:
        draft.skip(next(finding for finding in draft.findings if finding.code == "record-excluded"))
    elif draft.mfn in surveyed.lost:
        draft.skip(surveyed.findings[draft.mfn][0])
    elif draft.mfn in surveyed.findings:
        draft.findings += surveyed.findings[draft.mfn]
