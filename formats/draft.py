"""One record on its way through the pipeline, from its source records to its bytes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from formats.description.work import Description
from formats.items.item import Item
from formats.marc.dialect import IBERMARC, MARC21, Dialect
from formats.marc.record import MarcField, MarcRecord, Subfields, kept_field
from formats.marcfiles.writing import OUTPUT_FORMATS, OutputFormat
from formats.pieces import Piece
from formats.profiles.corrections import Correction
from formats.profiles.model import Profile
from formats.source_record import RecordId, SourceRecord
from formats.text import words
from isis.messages import Finding

# (MFN, kind of number, number): the MFN that had it first.
Repeats = Mapping[tuple[int, str, str], int]
# A source tag as `RecordId.label` gives it, a subfield code, a fate, and the place in the output that has the text.
LedgerLine = tuple[str, str, str, str]
# What a step raises on a record that nobody foresaw. That must not cost a library its whole migration.
UNFORESEEN = (ArithmeticError, AssertionError, AttributeError, LookupError, RecursionError, TypeError, ValueError)


class CodeUse(NamedTuple):
    """A code that a record uses, and that must exist in the library system."""

    kind: str  # the name of its table in a profile
    code: str
    own: str  # before the library translated it, which is its key in that table
    is_given: bool  # by the user, and so presumably one that the system has


@dataclass(frozen=True, slots=True)
class Context:
    """What is the same for every record of a run."""

    profile: Profile
    branch: str = ""
    item_type: str = ""
    target: Dialect = MARC21
    output: OutputFormat = OUTPUT_FORMATS[".mrc"]
    usual_library: str = ""  # for records that name none
    guessed_tags: frozenset[int] = frozenset()  # of the source, whose role only the data gave
    may_be_mixed: bool = False  # nobody named the dialect of this MARC file, so each record tells its own
    keeps_beside: bool = False  # 886 and 887 go to a file of their own
    keeps_ledger: bool = True  # if not, nobody will read it, and pieces are only counted
    today: date = field(default_factory=date.today)
    # By kind and text. The same few codes recur in every copy.
    codes_met: dict[tuple[str, str], CodeUse] = field(default_factory=dict, init=False, compare=False, repr=False)

    @property
    def names_library(self) -> bool:
        return bool(self.branch or self.profile.chosen_codes["library"])


@dataclass(slots=True)
class Draft:
    records: list[SourceRecord]  # its own, then those of its children and of its copies in a second database
    work: Description
    context: Context
    profile: Profile
    repeats: Repeats
    findings: list[Finding] = field(default_factory=list)
    skipped_for: Finding | None = None
    failed_members: frozenset[RecordId] = frozenset()  # children and copies that it must do without
    excluded_copies: Sequence[Correction] = ()
    # Of a source that is MARC already: that record, less what the profile took out of it.
    source_marc: MarcRecord | None = None
    dialect: Dialect = MARC21  # of the source
    is_typed: bool = False  # into the forms of an ISIS program, so it needs mending
    source_order: Sequence[MarcField] = ()  # its fields as they stood, if they are to stay so
    # The record under construction: in MARC 21, until it crosses to the target dialect.
    leader: str = ""
    fields: list[MarcField] = field(default_factory=list)
    items: list[Item] = field(default_factory=list)
    # What early steps learn and later ones need.
    languages: Sequence[str] = ()
    country: str = "xx "
    dates: str = "nuuuuuuuu"
    material: str = "print"
    contents: str = ""
    illustrations: str = ""
    frequency: str = "uu"
    is_conference: bool = False
    is_thesis: bool = False
    is_manuscript: bool = False
    has_main_entry: bool = False
    agency: str = ""
    scheme: str = ""
    pieces_of_008: list[Piece] = field(default_factory=list)
    pieces_of_scheme: Sequence[Piece] = ()
    # What the pipeline ends with.
    marc: MarcRecord | None = None
    kept_aside: Sequence[MarcField] = ()  # its 886 and 887, if they go to a file of their own
    encoded: Sequence[bytes] = ()  # several, if it has more copies than one record can hold
    ledger: Sequence[LedgerLine] = ()
    item_codes: list[CodeUse] = field(default_factory=list)
    record_type: CodeUse | None = None

    @classmethod
    def of(cls, record: SourceRecord, context: Context, repeats: Repeats) -> Draft:
        return cls([record], Description(record.id), context, context.profile, repeats)

    @property
    def has_failed(self) -> bool:
        return self.skipped_for is not None and self.skipped_for.code == "record-failed"

    @property
    def is_excluded(self) -> bool:
        return self.records[0].is_excluded

    @property
    def mfn(self) -> int:
        return self.work.id.mfn

    @property
    def catalogue_records(self) -> list[SourceRecord]:
        """Its own record and its children: those that count as read."""
        return [record for record in self.records if not record.source]

    @property
    def is_published(self) -> bool:
        """Whether the record can be expected to name a publisher and a country."""
        return not self.is_thesis and self.work.level != "analytic"

    @property
    def is_for_koha(self) -> bool:
        """Whether its items are written as Koha's. IBERMARC's are as soon as a library is named."""
        return self.profile.settings.items_are_for_koha or (self.dialect is IBERMARC and bool(self.context.branch))

    @property
    def goes_through_marc21(self) -> bool:
        """Between two other dialects a record crosses directly, which loses less. Only what it gains is MARC 21."""
        return MARC21 in (self.dialect, self.context.target)

    @property
    def is_ours_to_complete(self) -> bool:
        """Of a source that is MARC already. One that only passes from file to file is left as it is."""
        return self.context.target is MARC21 and (self.is_typed or self.context.names_library)

    def phrase(self, name: str) -> str:
        return words.phrase(name, self.profile.settings.cataloguing_language)

    def item_label(self, part: str) -> str:
        """What goes before a part of an item in a note. One with no name is told from others by its subfield code."""
        if "$" in part:
            return f"{self.item_label('local-data')} ({part[-1]})"
        return words.phrase(part, self.profile.settings.cataloguing_language, "item-labels")

    def add(self, tag: str, indicators: str, subfields: Subfields, pieces: Sequence[Piece] = ()) -> None:
        """Add a field, with the pieces that it was made from."""
        if subfields:
            self.fields.append(MarcField(tag, indicators, subfields, pieces))

    def add_once(self, tag: str, indicators: str, subfields: Subfields, pieces: Sequence[Piece] = ()) -> None:
        """Add a field, unless the record has it already. That one then carries these pieces too."""
        for other in self.fields:
            if other.tag == tag and other.subfields == subfields:
                other.carry(pieces)
                return
        self.add(tag, indicators, subfields, pieces)

    def add_control(self, tag: str, data: str, pieces: Sequence[Piece] = ()) -> None:
        self.fields.append(MarcField(tag, "", [], pieces, data=data))

    def code_in_008(self, piece: Piece, code: str) -> None:
        """Declare that 008, which is made last, will say all that a piece does with this code."""
        piece.recode(code)
        self.pieces_of_008.append(piece)

    def remove(self, *unwanted: MarcField) -> None:
        """Take out these very fields, and not others that equal them."""
        if gone := set(map(id, unwanted)):
            self.fields[:] = [found for found in self.fields if id(found) not in gone]

    def keep(self, text: str, pieces: Sequence[Piece]) -> None:
        """Keep in 887 what a rule has taken out of a field that was made already."""
        self.fields.append(kept_field(text, self.profile.format_name, pieces))

    def skip(self, reason: Finding) -> None:
        """Leave the record out. No further step sees it, and the report has its source whole."""
        self.skipped_for, self.marc, self.encoded = reason, None, ()
        if reason not in self.findings:
            self.findings.append(reason)

    def flag(self, code: str, tag: str = "", value: str = "", mfn: int = 0, **details: str | int) -> None:
        self.findings.append(Finding(code, mfn or self.mfn, tag, value, details))

    def flag_piece(self, code: str, piece: Piece, **details: str | int) -> None:
        self.flag(code, str(piece.tag), piece.text, 0, **details)

    def infers(self, code: str, tag: int | str, value: str, result: str) -> bool:
        """Whether the profile allows a kind of inference. If it does, this case of it is reported."""
        if code in self.profile.settings.no_inference:
            return False
        self.flag(code, str(tag), value, result=result)
        return True

    def flag_missing(self, code: str, role: str) -> None:
        """Report an absent value, if the format has a field for it."""
        if tag := self.profile.tag_of(role):
            self.flag(code, tag)
