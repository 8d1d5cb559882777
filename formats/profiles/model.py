"""A profile, ready to use: what each tag and subfield of one format means."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from formats.marc.dialect import DIALECTS, MARC21, Dialect
from formats.profiles.corrections import Corrections

LEVELS = ("monograph", "analytic", "collection", "serial")
ANY_CODE = "*"
LONGEST_CODE = 10  # of a library or an item type: a longer text is a name
NOT_CODES = ("name", "when", *LEVELS)  # the keys under [fields.N] that name no subfield
Table = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Target:
    """Where a piece of text goes. The element of a direct MARC mapping is ``"marc 590##"``, and its part the code."""

    element: str
    part: str
    # If set, the target applies only to text that fits. Named groups then cut the text into parts.
    pattern: re.Pattern[str] | None = None
    groups: tuple[tuple[str, str, str], ...] = ()  # group, element, part
    prefix: str = ""
    suffix: str = ""
    value: str = ""  # stands for the text, which is withheld
    separator: re.Pattern[str] | None = None  # if set, the text is a list, and each item is a value of its own

    @property
    def role(self) -> tuple[str, str]:
        return self.element, self.part


@dataclass(frozen=True, slots=True)
class FieldRule:
    # The choices for each subfield code, in order. "" is bare text.
    codes: dict[str, tuple[Target, ...]]
    # The codes whose only choice is a plain (element, part), which most are: the quick way through `codes`.
    plain: dict[str, tuple[str, str]]
    element: str  # that of its first subfield, which also takes text of unknown subfields
    when: re.Pattern[str] | None = None  # if set, the rule is only for a field in which this is found
    numbered: frozenset[str] = frozenset()  # the codes that may hold an inventory number


class Sign(NamedTuple):
    """Something in a record that speaks for a format, or against it if its weight is negative."""

    tags: tuple[int, ...]
    pattern: re.Pattern[str]
    weight: float


@dataclass(frozen=True, slots=True)
class Settings:
    # Beyond "described", the record is already MARC in that dialect.
    kind: str = "described"
    cataloguing_language: str = "spa"
    language: str = ""  # of a work whose record states none
    encoding_level: str = "1"
    # What 008 says of conference and festschrift when the source does not: "|" or "0".
    uncoded: str = "|"
    analytic_imprint: bool = False  # an article keeps its 260, besides giving it to its host
    trace_series: bool = False
    title_language: str = ""  # of every "title", in a format that has another field for foreign ones
    repeats_parallel_titles: bool = False
    collection_is_monograph: bool = False  # it was published as one work
    marks_supplied_data: bool = False  # with <…>, where others use square brackets
    inverted_names: tuple[int, ...] = ()  # subject fields in which "A, B" is nearly always a person
    classification: str = ""
    items: str = "952"
    record_is_copy: bool = False
    call_number_is_copy: bool = False  # in a record that lists no copies
    branch: str = ""
    item_type: str = ""
    barcode_prefix: str = ""  # keeps a library's barcodes apart from those of the others in one Koha
    encoding: str = ""
    level: str = "monograph"  # of a record that does not state it
    class_is_call_number: bool = False  # the Dewey or UDC number, where there is no other
    # Libraries bend this format, so where the data disagrees with its rules the data is followed.
    follows_data: bool = False
    reviewed: bool = True  # false in a proposed mapping, until a librarian has gone through it
    no_inference: tuple[str, ...] = ()  # codes of findings
    reading_room: str = "ask"  # whether a copy marked only "Sala" is "lent" or "not-for-loan"
    # A library's choices for its whole catalogue.
    few_item_types: bool = False  # Koha's sample types and the loan classes; the kind of document is the collection
    merge_locations: bool = False  # one code for those that differ only in case, accents, blanks or punctuation
    drop_plain_genres: bool = False  # no 655 that only says "book" or "journal"
    lower_case_subjects: bool = False
    kept_beside: bool = False  # what is only kept goes to a spreadsheet beside the output, and not to 886 or 887
    # Of members and loans. Each is told from the whole database, unless it is given.
    date_order: str = ""
    name_order: str = ""

    @property
    def items_are_for_koha(self) -> bool:
        return self.items != "852"


class CopyBase(NamedTuple):
    """A second database, in which each record is a copy."""

    database: str  # its name, or its path from the catalogue's folder
    link: int  # its field that names a record of the catalogue
    key: int  # the catalogue's field that is named; 0 is the MFN, and -1 leaves it to be told
    base: int  # its field that names the catalogue, if it serves several
    profile: Profile


@dataclass(frozen=True, slots=True)
class Profile:
    name: str
    format_name: str  # of the built-in profile that it comes from
    settings: Settings
    rules: dict[str, dict[int, FieldRule]]  # by level, then tag
    names: dict[int, dict[str, str]]  # of each tag, by language
    codes: dict[str, dict[str, str]]  # by table, then by the key of the code
    chosen_codes: dict[str, dict[str, str]]  # those of them that the library's own files give
    checks: dict[str, str]
    replacements: dict[str, str]
    headings: dict[tuple[str, str], str]  # the form to write, by kind and key
    corrections: Corrections
    copy_corrections: Corrections  # of the second database
    pairs: dict[str, bool]  # whether two records are one edition, by the key of the pair
    signs: tuple[Sign, ...]
    level_tags: dict[str, tuple[int, ...]]  # whose presence tells the level of a record that does not state it
    level_patterns: dict[str, dict[int, re.Pattern[str]]]  # or what each of some fields holds at that level
    # The tags that feed each element, and each "element.part".
    tags: dict[str, tuple[int, ...]]
    inferred: frozenset[int]  # the tags whose rules no real record attests
    copies: CopyBase | None
    base: str  # the built-in profile that it extends or is, if any
    between: Table  # what the data added to that
    own: Table  # what the library's own files say, on top of that

    @property
    def is_marc(self) -> bool:
        return self.settings.kind != "described"

    @property
    def dialect(self) -> Dialect:
        """That of its records, or the one that they are built in."""
        return DIALECTS.get(self.settings.kind, MARC21)

    def tag_of(self, role: str) -> str:
        """The field that a finding about a missing value should name."""
        return str(self.tags[role][0]) if role in self.tags else ""
