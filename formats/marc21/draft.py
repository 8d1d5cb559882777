"""A record under construction, shared by the builder's steps."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from formats.description.work import Description, Fate, Piece
from formats.marc.record import MarcField, MarcRecord, Subfields
from formats.profiles.corrections import Correction
from formats.profiles.model import Profile
from formats.text import words
from isis.messages import Finding, Report

# (MFN, kind of number, number): the MFN that had it first.
Repeats = Mapping[tuple[int, str, str], int]
# Of a record's 942 and 952s: see `items.columns.shape_of`.
Shape = tuple[str | tuple[str, str], ...]


class CodeUse(NamedTuple):
    """A code that a record uses, and that must exist in Koha."""

    kind: str  # the name of its table in a profile
    code: str
    own: str  # before the library translated it, which is its key in that table
    is_given: bool  # by the user, and so presumably one that Koha has


@dataclass(frozen=True, slots=True)
class Context:
    """What is the same for every record of a run."""

    profile: Profile
    branch: str = ""
    item_type: str = ""
    target: str = "marc21"
    usual_library: str = ""  # for records that name none
    keeps_ledger: bool = True  # if not, the values of a description are only counted
    today: date = field(default_factory=date.today)
    # By kind and text. The same few codes recur in every copy.
    codes_met: dict[tuple[str, str], CodeUse] = field(default_factory=dict, init=False, compare=False, repr=False)
    # Those that fit Koha as they are, with the record's type and the codes of its items.
    sound_shapes: dict[Shape, tuple[CodeUse, tuple[CodeUse, ...]]] = field(
        default_factory=dict, init=False, compare=False, repr=False
    )


@dataclass(slots=True)
class Draft:
    work: Description
    context: Context
    profile: Profile
    report: Report
    repeats: Repeats
    fields: list[MarcField] = field(default_factory=list)
    excluded_copies: list[Correction] = field(default_factory=list)
    # What early steps learn and later ones need.
    languages: list[str] = field(default_factory=list)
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
    leader: str = ""
    # Of a record that is MARC already: that record, less what the profile took out of it.
    stated: MarcRecord | None = None
    dialect: str = "marc21"  # of ``stated``
    is_typed: bool = False  # into the forms of an ISIS program, so it needs mending
    order: list[MarcField] = field(default_factory=list)  # its own fields as they stood, once they are MARC 21
    # What the road ends with.
    record: MarcRecord | None = None
    fates: list[Fate] = field(default_factory=list)
    only_counted: int = 0  # values that are not among those, as no ledger is kept
    is_left_out: bool = False
    item_codes: tuple[CodeUse, ...] = ()
    record_type: CodeUse | None = None  # its 942 $c

    @property
    def is_published(self) -> bool:
        """Whether the record can be expected to name a publisher and a country."""
        return not self.is_thesis and self.work.level != "analytic"

    def phrase(self, name: str) -> str:
        return words.phrase(name, self.profile.settings.cataloguing_language)

    def add(self, tag: str, indicators: str, subfields: Subfields) -> None:
        if subfields:
            self.fields.append(MarcField(tag, indicators, subfields))

    def add_once(self, tag: str, indicators: str, subfields: Subfields) -> None:
        for other in self.fields:
            if other.tag == tag and other.subfields == subfields:
                return
        self.add(tag, indicators, subfields)

    def add_control(self, tag: str, data: str) -> None:
        self.fields.append(MarcField(tag, "", [], data))

    def flag(self, code: str, tag: str = "", value: str = "", mfn: int = 0, **details: str | int) -> None:
        self.report(Finding(code, mfn or self.work.mfn, tag, value, details))

    def flag_piece(self, code: str, piece: Piece, **details: str | int) -> None:
        self.flag(code, str(piece.tag), piece.text, 0, **details)

    def infers(self, code: str, tag: int | str, value: str, result: str) -> bool:
        """Whether the profile allows a kind of inference. If it does, this case of it is reported."""
        if code in self.profile.settings.no_inference:
            return False
        self.report(Finding(code, self.work.mfn, str(tag), value, {"result": result}))
        return True

    def flag_missing(self, code: str, role: str) -> None:
        """Report an absent value, if the format has a field for it."""
        if tag := self.profile.tag_of(role):
            self.flag(code, tag)
