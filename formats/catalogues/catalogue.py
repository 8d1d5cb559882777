"""What a migration needs of any input: ranges of records, each of which it can put on the road to MARC."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from formats.catalogues import road
from formats.catalogues.correcting import Corrected, Fields, apply_to_draft, correct
from formats.catalogues.survey import Facts, Kin
from formats.description.work import Fate, Unlisted
from formats.guessing.choosing import Reading
from formats.items.copies import barcode_key
from formats.marc.record import MarcRecord
from formats.marc21.draft import CodeUse, Context, Draft
from formats.profiles.model import Profile
from isis.messages import Finding

Span = tuple[int, int]
# The MFN and the (tag, text) pairs of a source record, for showing it.
Shown = tuple[int, list[tuple[str, str]]]
_TRAVEL_TOGETHER = 16  # more would not fit in the processor's caches


@dataclass(slots=True)
class Outcome:
    """What became of one record and its children. With no source, it only carries findings of the reader."""

    mfn: int
    read: int = 0
    marc: MarcRecord | None = None
    findings: list[Finding] = field(default_factory=list)
    fates: list[Fate] = field(default_factory=list)
    only_counted: int = 0
    unknown: list[Unlisted] = field(default_factory=list)
    source: Callable[[], list[Shown]] = list
    item_codes: Sequence[CodeUse] = ()
    record_type: CodeUse | None = None
    is_excluded: bool = False  # by the library's own correction
    linked: Sequence[Shown] = ()  # its copies in a second database
    draft: Draft | None = None  # until it has taken the road; None if there is nothing to convert

    def take_from(self, draft: Draft) -> None:
        """What it ended the road with."""
        work, self.draft = draft.work, None
        self.marc, self.fates, self.only_counted = draft.record, draft.fates, draft.only_counted
        self.item_codes, self.record_type = draft.item_codes, draft.record_type
        self.unknown += work.unknown
        for child in work.children:
            self.unknown += child.unknown
        if work.linked:
            self.linked = [(copy.mfn, list(copy.stored)) for copy in work.linked]


class Catalogue(ABC):
    """An input, opened and recognised. It can be pickled, to be converted in several processes."""

    path: Path
    files: list[Path]
    profile: Profile
    context: Context
    encoding: str
    size: int  # records at most
    findings: list[Finding]  # of the file as a whole
    corrected: dict[int, Corrected]  # the records that the profile corrects, as they are read from then on
    reading: Reading  # how its profile was settled
    needs_survey = True
    must_run_in_order = False

    @abstractmethod
    def spans(self, size: int) -> list[Span]: ...

    @abstractmethod
    def works(self, span: Span, kin: Kin) -> Iterator[Outcome]:
        """Each work of a range, read and with its draft begun."""

    def convert(self, span: Span, kin: Kin) -> Iterator[Outcome]:
        works = self.works(span, kin)
        while group := list(islice(works, _TRAVEL_TOGETHER)):
            for outcome in group if self.corrected else ():
                self._correct(outcome)
            road.travel([outcome.draft for outcome in group if outcome.draft])
            for outcome in group:
                if draft := outcome.draft:
                    outcome.take_from(draft)
            yield from group

    def _correct(self, outcome: Outcome) -> None:
        done = self.corrected.get(outcome.mfn)
        if done and done.is_left_out:
            outcome.is_excluded = True
            outcome.findings.clear()  # what is wrong with it no longer matters
        if outcome.draft:
            apply_to_draft(outcome.draft, self.corrected)
        elif done:
            outcome.findings += done.findings
            outcome.fates = done.removed

    @abstractmethod
    def fields_of(self, mfn: int) -> Fields:
        """A record as it is stored, in the form that corrections name. Nothing, if there is no such record."""

    def make_corrections(self) -> None:
        self.corrected = {}
        for mfn, corrections in sorted(self.profile.corrections.items()):
            fields = self.fields_of(mfn)
            done = correct(mfn, fields, corrections, is_marc=self.profile.is_marc)
            if fields:
                self.corrected[mfn] = done
            else:
                self.findings += done.findings

    def excluded_facts(self) -> Facts:
        """What the corrections leave out, whose barcodes are then free for others."""
        facts = Facts()
        for mfn, done in self.corrected.items():
            facts.excluded += [(mfn, None)] * done.is_left_out + [(mfn, barcode_key(c.old)) for c in done.copies]
        return facts

    @property
    def title_tags(self) -> tuple[int, ...]:
        return self.profile.tags.get("title.main") or ((200,) if self.profile.settings.kind == "unimarc" else (245,))

    @abstractmethod
    def titles(self, span: Span) -> Iterator[tuple[int, list[str]]]:
        """Each record's number and titles, without converting it."""

    def facts(self, span: Span) -> Facts:
        """What the survey has to know of a range."""
        return Facts()

    def linked_facts(self) -> Iterator[Facts]:
        """What it has to know of a second database, which holds the copies."""
        return iter(())

    @abstractmethod
    def close(self) -> None: ...
