"""Converting single records of a catalogue, to look at them."""

from __future__ import annotations

from formats import pipeline
from formats.catalogues.catalogue import Catalogue
from formats.draft import Draft
from isis.messages import Finding
from isis.parallel import Workers
from isis2marc.migration.kept_survey import KeptSurvey
from isis2marc.migration.progress import finish
from isis2marc.migration.worker import Job


class Preview:
    def __init__(self, catalogue: Catalogue, kept: KeptSurvey) -> None:
        self.catalogue, self._job, self._kept = catalogue, Job(catalogue), kept
        self.survey = finish(kept.steps(Workers(self._job, 1), catalogue))

    def owner_of(self, copy_mfn: int) -> int:
        """The MFN of the record that has a copy of the second database, or 0."""
        return self._kept.owner_of(copy_mfn, self.catalogue.size)

    def record(self, mfn: int) -> Draft | None:
        """The record of that MFN, or the mother that it is joined to, with the findings that a report would list."""
        if not 0 < mfn <= self.catalogue.size:
            return None
        mother = self.survey.mother_of(mfn)
        met: list[Finding] = []
        drafts = list(
            pipeline.convert(self.catalogue, (mother, mother), self.survey.of_range(mother, mother), met.append)
        )
        found = next((draft for draft in drafts if draft.mfn == mother), None)
        if found:
            met[:0] = [finding for draft in drafts for finding in draft.findings]
            met += self.survey.of_range(mfn, mfn).findings.get(mfn, []) if mfn != mother else []
            graded = (finding._replace(severity=self._job.severity(finding.code)) for finding in met)
            found.findings = [finding for finding in graded if finding.severity != "off"]
        return found
