"""An input that has been opened and recognised."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import replace

from formats.authorities.rejected_forms import RejectedForms
from formats.catalogues.copy_base import LinkedCopies
from formats.catalogues.correcting import Fields, correct, fields_of
from formats.catalogues.placing import CorrectedCopies, lapsed_without_copies, relocate
from formats.description.describing import describe
from formats.draft import Context
from formats.guessing.choosing import Interpretation
from formats.profiles.recognition import SAMPLE_SIZE
from formats.source_record import SourceRecord
from formats.sources.database import DatabaseSource
from formats.sources.source import RecordSource
from isis.database import Database
from isis.messages import ignore
from isis.record import Record

# What its records are. The first steps of the pipeline differ by this.
DESCRIBED, MARC_IN_ISIS, MARC_FILE, PRINTED = "described", "marc-in-isis", "marc-file", "printed"
AUTHORITIES = "authorities"


def without_marks(text: str) -> str:
    """A field as running text: no subfield marks, and no indicators before the first."""
    return " · ".join(filter(None, (part.strip(" /:;=") for part in re.split(r"^.{0,2}\^.|\^.", text))))


class Catalogue:
    """It can be pickled, to be converted in several processes."""

    def __init__(
        self,
        source: RecordSource,
        kind: str,
        context: Context,
        interpretation: Interpretation,
        linked: LinkedCopies | None = None,
    ) -> None:
        self.source, self.kind, self.context, self.interpretation, self.linked = (
            source,
            kind,
            context,
            interpretation,
            linked,
        )
        self.profile, self.path, self.encoding, self.size = context.profile, source.path, source.encoding, source.size
        self.files = source.files + (linked.source.files if linked else [])
        self.findings = source.findings + (linked.findings if linked else [])
        # A format reads the database for itself, so no correction reaches it.
        self.placed = relocate({} if kind == PRINTED else self.profile.corrections, source)
        self.corrections = self.placed.corrections
        self.findings += self.placed.lapsed
        if linked:
            linked.source = CorrectedCopies(linked.source, self.profile.copy_corrections)
            self.findings += linked.source.lapsed
        else:
            self.findings += lapsed_without_copies(self.profile.copy_corrections)
        self.findings += interpretation.findings
        # A profile that was written from guesses is still a guess, until a librarian has gone through it.
        unreviewed = () if self.profile.settings.reviewed else map(int, self.profile.own.get("fields", ()))
        guessed = frozenset(tag for tag, _ in interpretation.guesses).union(unreviewed)
        self.context = replace(context, guessed_tags=guessed)
        self.rejected_forms: RejectedForms = {}
        if self.database and kind == DESCRIBED:
            self.context = replace(self.context, usual_library=self._usual_library(self.database.sample(SAMPLE_SIZE)))

    @property
    def database(self) -> Database | None:
        return self.source.database if isinstance(self.source, DatabaseSource) else None

    def _usual_library(self, sample: list[Record]) -> str:
        tags = {tag for role in ("agency", "item.library") for tag in self.profile.tags.get(role, ())}
        works = [describe(record, self.profile, only=tags) for record in sample]
        named = Counter(
            piece.text for work in works for piece in work.values("agency") or work.values("item", "library")
        )
        return next((name for name, _ in named.most_common(1)), "")

    def corrected(self, record: SourceRecord) -> SourceRecord:
        corrections = None if record.source else self.corrections.get(record.mfn)
        return correct(record, corrections, has_indicators=self.profile.is_marc) if corrections else record

    def record(self, mfn: int) -> SourceRecord | None:
        """As it is stored."""
        return next(self.source.records((mfn, mfn), ignore), None)

    def stored_fields(self, mfn: int) -> Fields:
        """A record in the form that corrections name. Nothing, if there is no such record."""
        return fields_of(record) if (record := self.record(mfn)) else []

    @property
    def title_tags(self) -> tuple[int, ...]:
        return self.profile.tags.get("title.main") or (int(self.profile.dialect.title),)

    def titles_of(self, record: SourceRecord) -> list[str]:
        """Without converting it."""
        tags = {f"{tag:03}" for tag in self.title_tags}
        return [without_marks(text) for tag, text in fields_of(record) if tag.zfill(3) in tags]

    def close(self) -> None:
        self.source.close()
        if self.linked:
            self.linked.source.close()
