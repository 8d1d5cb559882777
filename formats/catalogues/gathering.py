"""Gathering the records that become one MARC record: a mother, her children, and their copies in a second database."""

from __future__ import annotations

from formats.catalogues.catalogue import Catalogue
from formats.catalogues.placing import of_a_copy
from formats.catalogues.survey import RangeSurvey
from formats.draft import Draft
from formats.profiles.corrections import COPY
from formats.source_record import RecordId
from isis.messages import ignore


def gather_family(catalogue: Catalogue, surveyed: RangeSurvey, draft: Draft) -> None:
    """What reading a child or a copy meets is reported when its own range is read."""
    for mfn, parent in surveyed.children.get(draft.mfn, ()):
        if RecordId("", mfn) not in draft.failed_members and (child := catalogue.record(mfn)):
            child.parent = parent
            draft.records.append(child)
    for mfn in surveyed.linked.get(draft.mfn, ()):
        assert catalogue.linked
        for copy in catalogue.linked.source.records((mfn, mfn), ignore):
            if copy.findings:
                copy.findings = [of_a_copy(finding, copy.source, draft.mfn) for finding in copy.findings]
            if copy.id not in draft.failed_members:
                draft.records.append(copy)


def correct(catalogue: Catalogue, draft: Draft) -> None:
    draft.records = [catalogue.corrected(record) for record in draft.records]
    made = (one for record in draft.catalogue_records for one in catalogue.corrections.get(record.mfn, ()))
    # Copies are taken out one after another. Where ``nth`` counts among them all, the last must go first.
    draft.excluded_copies = sorted(
        (one for one in made if one.action == COPY), key=lambda one: (1, -one.nth) if one.record else (0, 0)
    )


def admit(surveyed: RangeSurvey, draft: Draft) -> None:
    """Report what reading, correcting and gathering met, and skip a record that is not to go on."""
    for record in draft.records:
        draft.findings += record.findings
    if draft.is_excluded:
        draft.skip(next(finding for finding in draft.findings if finding.code == "record-excluded"))
    elif draft.mfn in surveyed.lost:
        draft.skip(surveyed.findings[draft.mfn][0])
    elif draft.mfn in surveyed.findings:
        draft.findings += surveyed.findings[draft.mfn]
