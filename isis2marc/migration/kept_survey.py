"""A survey that outlives a conversion, and after a correction reads only the range of that record again."""

from __future__ import annotations

import pickle
from copy import copy

from formats.catalogues.catalogue import Catalogue
from formats.catalogues.facts import further_facts
from formats.catalogues.survey import Survey
from formats.sources.source import Span
from isis.parallel import Workers
from isis2marc.migration.progress import Steps
from isis2marc.migration.worker import Job

_SPAN = 250


class KeptSurvey:
    """It holds while the rules for links and numbers stay the same. Facts are kept pickled, which is small."""

    def __init__(self) -> None:
        self._ranges: dict[Span, bytes] = {}
        self._of_copies: list[bytes] | None = None
        self._survey: Survey | None = None
        self._made_of: list[bytes] = []
        self._is_current = False
        self._owners: dict[int, int] | None = None

    def follow(self, before: Catalogue, now: Catalogue) -> None:
        """Forget what other corrections may have changed."""
        mfns = before.corrections.keys() | now.corrections.keys()
        if changed := [mfn for mfn in mfns if before.corrections.get(mfn) != now.corrections.get(mfn)]:
            self._is_current = False
            for first, last in list(self._ranges):
                if any(first <= mfn <= last for mfn in changed):
                    del self._ranges[first, last]
        if before.profile.copy_corrections != now.profile.copy_corrections:
            self._of_copies, self._is_current = None, False

    def steps(self, workers: Workers[Job], catalogue: Catalogue, whole: int = 1) -> Steps[Survey]:
        """Its progress is told as the first of ``whole`` equal parts."""
        spans = [] if self._is_current else catalogue.source.spans(_SPAN)
        missing = [span for span in spans if span not in self._ranges]
        for done, (span, facts) in enumerate(zip(missing, workers.map(Job.facts, missing), strict=True), 1):
            self._ranges[span] = pickle.dumps(facts)
            yield done, len(missing) * whole
        if not self._is_current:
            self._resolve(catalogue, [self._ranges[span] for span in spans] + self._further(catalogue))
        assert self._survey
        return self._survey

    def _further(self, catalogue: Catalogue) -> list[bytes]:
        if self._of_copies is None:
            linked, database = catalogue.linked, catalogue.database
            self._of_copies = [pickle.dumps(facts) for facts in linked.facts(database)] if linked and database else []
        alone = copy(catalogue)
        alone.linked = None
        return self._of_copies + [pickle.dumps(facts) for facts in further_facts(alone) if facts.excluded]

    def _resolve(self, catalogue: Catalogue, packed: list[bytes]) -> None:
        if not self._survey or packed != self._made_of:
            survey = Survey(catalogue.profile)
            for facts in packed:
                survey.add(pickle.loads(facts))
            survey.resolve()
            self.close()
            self._survey, self._made_of, self._owners = survey, packed, None
        self._is_current = True

    def owner_of(self, copy_mfn: int, size: int) -> int:
        """The record that has a copy of the second database, or 0. `steps` must have finished."""
        assert self._survey
        if self._owners is None:
            linked = self._survey.of_range(1, size).linked
            self._owners = {mfn: owner for owner, mfns in linked.items() for mfn in mfns}
        return self._owners.get(copy_mfn, 0)

    def close(self) -> None:
        if self._survey:
            self._survey.close()
        self._survey, self._is_current = None, False
