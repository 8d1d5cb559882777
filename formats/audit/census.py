"""The numbers of a catalogue: those that became copies, and those that look like them and did not."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass, field

from formats.description.work import Description
from formats.draft import Draft
from formats.guessing.columns import Key
from formats.items.barcodes import barcode_key
from formats.items.item import STAFF_NOTE, Item
from formats.marc import definitions
from formats.marc.dialect import MARC21
from formats.pieces import KEPT, WITHHELD, Piece
from formats.text.inventory_numbers import NUMBER, numbers_in, shape_of

# Several numbers with something between them that may also be part of one.
MAY_BE_SEVERAL = r"\d{3,}(?: ?[/ -] ?\d{3,})+"
_may_be_several = re.compile(MAY_BE_SEVERAL).fullmatch
_number_at_the_start = re.compile(rf"({NUMBER})(?:$|\W.{{0,15}}$|[;,%/ ]+\D{{0,6}}\d)").match
_is_something_else = re.compile(
    r"\D{0,3}\d{1,3}\.(?:\d{1,2}|\d{4,})\D?|\d+,\d\d?|\D{0,4}\d\D?"  # a class, a price, or a volume or copy
    r"|(?:19|20)\d\d([-/.]?)[01]\d\1[0-3]\d(?:\d{4,6})?|[0-3]?\d[-/.][01]?\d[-/.](?:\d\d){1,2}"  # a day
).fullmatch
# MARC's local fields, and those for any number or text. What is in them was not understood.
_TAGS = [f"{number:03}" for number in range(1000)]
_CATCH_ALL = frozenset(filter(re.compile(r"035|088|[56]9.|500|85[^6]|87.|9(?!42|52|95)..").fullmatch, _TAGS))
# Of a source that is MARC already, any note, subject or entry was written as it came.
_PASSED_ON = _CATCH_ALL.union(tag for tag in _TAGS[100:900] if tag >= "5" or definitions.is_local(tag, MARC21))
_UNWRITTEN = (KEPT, WITHHELD)
_MOST_VALUES, _MOST_FIELDS, _MOST_SHAPES = 200, 20, 500
_MOST_SHARING = 2  # copies with one number, which may be volumes; a value that more have is no inventory number


@dataclass
class NumberColumn:
    """The numbers of one tag and subfield."""

    count: int = 0
    others: int = 0  # its values that are no numbers
    records: int = 0
    unlisted: int = 0  # numbers that no rule was meant for
    of_books: int = 0  # numbers in a record of something that stands on a shelf by itself
    unattached: int = 0  # those of them whose record has no copy with a number
    in_a_copy: int = 0  # numbers in the very field of a copy that has no number
    unwritten: int = 0  # numbers that were only kept, withheld, or noted for the staff
    extending: int = 0  # numbers with the stem of one of their record's, as P 12_2 has with P 12_1
    beside_a_shelf_mark: int = 0  # numbers in a record that has a call number, and no inventory number
    values: list[tuple[str, int]] = field(default_factory=list)  # the first few, each with its MFN
    letters: Counter[str] = field(default_factory=Counter)  # the subfield codes in the fields of the very first
    company: list[str] = field(default_factory=list)  # the other texts of those fields

    def add(self, later: NumberColumn) -> None:
        for name, value in vars(later).items():
            if isinstance(value, int):
                setattr(self, name, getattr(self, name) + value)
        if len(self.values) < _MOST_VALUES:
            self.values += later.values
            self.letters += later.letters
            self.company = self.company or later.company

    def note(self, number: str, piece: Piece, record: Description) -> None:
        self.count += 1
        if self.count <= _MOST_VALUES:
            self.values.append((number, record.id.mfn))
        if self.count <= _MOST_FIELDS:
            beside = [other for other in record.pieces if other.field_index == piece.field_index]
            self.letters.update({other.code for other in beside})
            self.company += [other.text for other in beside if other is not piece]


@dataclass
class Census:
    inventory: dict[Key, NumberColumn] = field(default_factory=dict)
    unused: dict[Key, NumberColumn] = field(default_factory=dict)
    run_together: dict[Key, NumberColumn] = field(default_factory=dict)  # inventory numbers that may be several
    shapes: Counter[str] = field(default_factory=Counter)  # of the inventory numbers
    numbered_records: int = 0
    repeated_numbers: int = 0  # inventory numbers that an earlier copy has too
    records: int = 0
    _uses: dict[str, int] = field(default_factory=dict)  # of each inventory number, within one range

    def add(self, later: Census) -> None:
        for name in ("inventory", "unused", "run_together"):
            for key, column in getattr(later, name).items():
                getattr(self, name).setdefault(key, NumberColumn()).add(column)
        self.shapes = Counter(dict((self.shapes + later.shapes).most_common(_MOST_SHAPES)))
        self.numbered_records += later.numbered_records
        self.repeated_numbers += later.repeated_numbers
        self.records += later.records

    def note(self, draft: Draft) -> None:
        work = draft.work
        numbered = [item for item in draft.items if self._note_inventory(item, work)]
        in_doubt, mfns = _pieces_in_doubt(draft, numbered), {item.mfn for item in numbered}
        for record in (work, *work.children):
            self.records += 1
            self.numbered_records += int(record.id.mfn in mfns)
            not_understood = [piece for piece in record.pieces if piece.fate in _UNWRITTEN or piece in in_doubt]
            if found := [(piece, numbers) for piece in not_understood if (numbers := self._numbers_in(piece))]:
                self._note_unused(found, record, draft, numbered)

    def _note_inventory(self, item: Item, work: Description) -> bool:
        """Whether it has what looks like an inventory number. A call number or a date in its place does not."""
        number = item.inventory
        uses = self._uses[number] = self._uses.get(number, 0) + 1
        is_plain = number.isdecimal() and len(number) < 8
        if not is_plain and (_is_something_else(number) or not _number_at_the_start(number)):
            return False
        if uses > _MOST_SHARING and work.level != "serial":
            return False
        self.shapes[shape_of(number)] += 1
        if uses > 1:
            self.repeated_numbers += 1
        for piece in (item.pieces.get("inventory") or item.pieces.get("barcode", ()))[:1]:
            _column(self.inventory, piece).note(number, piece, work)
            if not is_plain and (_may_be_several(number) or len(numbers_in(number)) > 1):
                _column(self.run_together, piece).note(number, piece, work)
        return True

    def _numbers_in(self, piece: Piece) -> list[str]:
        """If there are none, the piece counts against its column."""
        if piece.continues or not (isinstance(piece.tag, int) or piece.tag.isdecimal()):
            return []
        text = piece.stored[2 if piece.code else 0 :].strip()
        if len(text) > 1 and (found := _number_at_the_start(text)) and not _is_something_else(text):
            return listed if len(listed := numbers_in(text)) > 1 else [found[1]]
        _column(self.unused, piece).others += 1
        return []

    def _note_unused(
        self, found: list[tuple[Piece, list[str]]], record: Description, draft: Draft, numbered: list[Item]
    ) -> None:
        own = {_key(item.inventory) for item in draft.items} | {_key(f.data) for f in draft.fields if f.tag == "001"}
        stems = {key.partition("_")[0] for key in own}
        pieces = set(record.pieces)
        whole = {piece.field_index for item in numbered for piece in _of_its_number(item) if piece in pieces}
        lacking = {
            p.field_index for item in draft.items if item not in numbered for p in item.all_pieces if p in pieces
        }
        noted = {piece for item in draft.items for piece in item.pieces.get(STAFF_NOTE, ())}
        unlisted = {(tag, code) for tag, code, *_ in record.unknown}
        is_book, is_numbered = draft.work.level != "analytic", any(item.mfn == record.id.mfn for item in numbered)
        has_shelf_mark = bool(draft.items) or any(f.tag == draft.context.target.local_call_number for f in draft.fields)
        counted = set()
        for piece, numbers in found:
            if piece.field_index in whole and len(numbers) == 1:
                continue  # a copy that has its number may have others: of an order, or as an asset
            column, tag = _column(self.unused, piece), int(piece.tag)
            is_unlisted = tag in draft.context.guessed_tags or not unlisted.isdisjoint([(tag, "*"), (tag, piece.code)])
            is_unlisted = is_unlisted or any(tag == other for other, _ in self.inventory)
            for number in (number for number in numbers if _key(number) not in own):
                column.note(number, piece, record)
                column.records += int(id(column) not in counted)
                column.unlisted += int(is_unlisted or (draft.profile.is_marc and _is_foreign_to_marc(piece, draft)))
                column.of_books += int(is_book)
                column.unattached += int(is_book and not is_numbered)
                column.in_a_copy += int(piece.field_index in lacking)
                column.unwritten += int(piece.fate in _UNWRITTEN or piece in noted)
                column.extending += int("_" in number and _key(number).partition("_")[0] in stems)
                column.beside_a_shelf_mark += int(has_shelf_mark and not is_numbered)
                counted.add(id(column))


def _pieces_in_doubt(draft: Draft, numbered: list[Item]) -> set[Piece]:
    """Those that were written somewhere, but perhaps only for want of knowing better."""
    pieces: set[Piece] = set()
    for item in draft.items:
        if item not in numbered:
            pieces.update(item.all_pieces)
        elif STAFF_NOTE in item.pieces:
            pieces.update(item.pieces[STAFF_NOTE])
    guessed, doubtful_tags = draft.context.guessed_tags, _PASSED_ON if draft.source_marc else _CATCH_ALL
    for made in draft.fields:
        if made.tag in doubtful_tags:
            pieces.update(made.pieces)
        elif guessed and made.tag > "1" and made.tag not in ("260", "300", "952", "995"):
            pieces.update(piece for piece in made.pieces if piece.tag in guessed)
    return pieces


def _is_foreign_to_marc(piece: Piece, draft: Draft) -> bool:
    """Whether neither MARC nor a rule of the profile says what it is."""
    tag = f"{int(piece.tag):03}"
    defined = definitions.fields(draft.dialect).get(tag)
    if piece.field_index >= 0 or tag < "100":
        return False
    if defined is None or definitions.is_local(tag, draft.dialect):
        return True
    codes = [other.code for other in draft.work.pieces if other.field_index == piece.field_index]
    return 2 * sum(code not in defined.codes for code in codes) > len(codes)


def _of_its_number(item: Item) -> list[Piece]:
    return [*item.pieces.get("inventory", ()), *item.pieces.get("barcode", ())]


def _key(number: str) -> str:
    return barcode_key(number).lstrip("0")


def _column(columns: dict[Key, NumberColumn], piece: Piece) -> NumberColumn:
    key = int(piece.tag), piece.code
    return columns.get(key) or columns.setdefault(key, NumberColumn())
