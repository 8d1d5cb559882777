"""Reading items out of a MARC record and writing them into one, by the layouts of ``data/items.toml``."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

from formats.data import tables
from formats.items.item import STAFF_NOTE, STATES, Item
from formats.marc.dialect import DIALECTS, Dialect
from formats.marc.record import MarcField, MarcRecord, Subfields
from formats.pieces import Piece

# The words that go before a part's text in a note.
Labeller = Callable[[str], str]


class Layout:
    """One field for each item."""

    def __init__(self, name: str, declared: dict[str, Any]) -> None:
        self.name = name
        self.codes: dict[str, str] = declared["subfields"]  # by part
        self.parts = {code: part for part, code in self.codes.items()}
        self.tag: str = declared.get("tag", "")
        self.tags: tuple[str, ...] = (self.tag,)
        self.tags_of_an_item: list[Sequence[str]] = [self.tags]  # it has a field of one tag of each of these
        self._declared = declared

    def part_at(self, tag: str, code: str) -> str:
        return self.parts.get(code) or f"{tag} ${code}"

    def code_of(self, part: str) -> str:
        return self.codes.get(part, part[-1])

    def _lacks(self, item: Item) -> list[str]:
        """The item's parts that have no subfield here. One with no name has a place only where it was read."""
        return [
            part for part in item.parts if part not in self.codes and not ("$" in part and item.layout == self.name)
        ]

    def read(self, fields: Sequence[MarcField], mfn: int = 0, *, is_doubtful: bool = False) -> list[Item]:
        """The items among some fields. ``is_doubtful`` says that the layout's tag may have been used for other ends."""
        own = [field for field in fields if field.tag == self.tag]
        items = [self._filled(Item(mfn), field, field.subfields, **self._other_readings(field)) for field in own]
        if "signs" in self._declared and (is_doubtful or self._declared.get("is-local")):
            return [item for item in items if any(item.parts.keys() >= set(s) for s in self._declared["signs"])]
        return [item for item in items if not self.codes.keys().isdisjoint(item.parts)]

    def _other_readings(self, field: MarcField) -> dict[str, str]:
        """The part of each code that this field does not use as the layout does."""
        return {
            code: reading["part"]
            for code, reading in self._declared.get("other-readings", {}).items()
            if not field.get_all(reading.get("unless-codes", ""))
            and not ("unless-text" in reading and re.fullmatch(reading["unless-text"], field.get(code).strip()))
        }

    def _filled(self, item: Item, field: MarcField, subfields: Subfields, **named: str) -> Item:
        """Add some subfields of a field to an item. ``named`` gives the part of a code that the table does not."""
        item.layout, item.read_from = self.name, [*item.read_from, field]
        for code, text in subfields:
            part = named.get(code) or self.part_at(field.tag, code)
            pieces = [piece for piece in field.pieces if piece.code == code and piece.text == text.strip()]
            item.carry(part, pieces)
            if text.strip() and item.parts.setdefault(part, text) != text:
                item.repeats = [*item.repeats, (part, text)]
        item.inventory = item.number
        return item

    def adapt(self, item: Item, label: Labeller) -> None:
        """Give each part that the layout lacks another place in its item, so that none is lost."""
        if item.parts.keys() <= self.codes.keys():
            return
        rules = tables.load("items")
        for part in self._lacks(item):
            is_needless = _repeats_another(item, part) or (part in STATES and item[part] == "0")
            texts = [item[part], *(text for repeated, text in item.repeats if repeated == part)]
            item.repeats = [repeat for repeat in item.repeats if repeat[0] != part]
            _, pieces = item.pop(part)
            free = [other for other in rules["stand-ins"].get(part, ()) if self._is_free(item, other)]
            for other in [rules["repeats"].get(part, part)] if is_needless else free:
                item.carry(other, pieces)
                if not is_needless:
                    item.parts[other] = texts[0]
            for text in texts[1:] if is_needless or free else texts:
                self.add_note(item, f"{label(part)}: {text}", pieces)

    def _is_free(self, item: Item, part: str) -> bool:
        return part in self.codes and (part not in item.parts or _repeats_another(item, part))

    def add_note(self, item: Item, text: str, pieces: Sequence[Piece]) -> None:
        """Add to what only the staff see of an item."""
        if self._declared.get("notes-apart"):
            item.repeats = [*item.repeats, (STAFF_NOTE, text)]
            item.carry(STAFF_NOTE, pieces)
        else:
            item.append(STAFF_NOTE, text, pieces)

    def write(self, items: Sequence[Item]) -> Iterator[MarcField]:
        """The fields of items that have been adapted. One that was read in this layout goes back into its field."""
        for item in items:
            if item.layout == self.name:
                field = item.read_from[0]
                field.subfields = _in_order_of(field, self._subfields(item))
                field.carry(self._pieces(item))
                yield field
            else:
                yield MarcField(self.tag, "  ", self._subfields(item), self._pieces(item))

    def _subfields(self, item: Item) -> Subfields:
        parts = item.parts
        subfields = [(code, parts[part]) for part, code in self.codes.items() if part in parts]
        if len(subfields) < len(parts) or item.repeats:
            unnamed = [(part, text) for part, text in parts.items() if part not in self.codes]
            subfields += [(self.code_of(part), text) for part, text in (*unnamed, *item.repeats)]
        return subfields

    def _pieces(self, item: Item) -> list[Piece]:
        carried = []
        for part, pieces in item.pieces.items():
            for piece in pieces:
                piece.subfield = self.codes.get(part, "")
                carried.append(piece)
        return carried


class SplitLayout(Layout):
    """A field for the shelf mark and another for the barcode, which are of one item if they name one library."""

    def __init__(self, name: str, declared: dict[str, Any]) -> None:
        super().__init__(name, declared)
        self._tags_by_part: dict[str, list[str]] = declared["fields"]
        self.tags = tuple(tag for tags in self._tags_by_part.values() for tag in tags)
        self.tags_of_an_item = list(self._tags_by_part.values())

    def has_place_for(self, item: Item) -> bool:
        return bool(lacking := self._lacks(item)) and self._tags_by_part.keys() >= set(lacking)

    def adapt(self, item: Item, label: Labeller) -> None:
        """Nothing is to be done, as it is chosen only for items that it has a place for."""

    def read(self, fields: Sequence[MarcField], mfn: int = 0, *, is_doubtful: bool = False) -> list[Item]:
        items: list[Item] = []
        for part, tags in self._tags_by_part.items():
            waiting = items.copy()
            for field in (field for field in fields if field.tag in tags):
                rest = [subfield for subfield in field.subfields if subfield[0] != "a"]
                for text in field.get_all("a") or [""]:
                    alike = (item for item in waiting if item.read_from[0].get("b") == field.get("b"))
                    if item := next(alike, None):
                        waiting.remove(item)
                    else:
                        items.append(item := Item(mfn))
                    self._filled(item, field, [("a", text), *rest], a=part)
        return [item for item in items if item.parts]

    def write(self, items: Sequence[Item]) -> Iterator[MarcField]:
        for part, tags in self._tags_by_part.items():
            for place, item in enumerate(item for item in items if part in item.parts):
                own = (field.tag for field in item.read_from if field.tag in tags)
                tag = next(own, tags[min(place, len(tags) - 1)])
                rest = [
                    (p, text) for p, text in (*item.parts.items(), *item.repeats) if p in self.codes or p[:3] == tag
                ]
                subfields = [("a", item[part]), *((self.code_of(p), text) for p, text in rest)]
                yield MarcField(tag, "  ", subfields, self._pieces(item))


def _repeats_another(item: Item, part: str) -> bool:
    other = tables.load("items")["repeats"].get(part)
    return bool(other) and item[part] == item[other]


def _in_order_of(field: MarcField, subfields: Subfields) -> Subfields:
    """Subfields as the field had them. A new one goes before the first with a later code."""
    order = list(dict.fromkeys(code for code, _ in field.subfields))
    for code in [code for code, _ in subfields if code not in order]:
        order.insert(next((place for place, other in enumerate(order) if other > code), len(order)), code)
    return sorted(subfields, key=lambda subfield: order.index(subfield[0]))


class Layouts(NamedTuple):
    """Those of one dialect."""

    koha: Layout
    standard: Layout
    own: SplitLayout | None = None

    @property
    def tags(self) -> set[str]:
        return {tag for layout in self if layout for tag in layout.tags}

    def choose(self, item: Item) -> Layout:
        """The layout that an item is written in."""
        if item.is_for_koha:
            return self.koha
        return self.own if self.own and self.own.has_place_for(item) else self.standard


@cache
def _layout(name: str) -> Any:
    declared = tables.load("items")["layouts"][name]
    return (SplitLayout if "fields" in declared else Layout)(name, declared)


@cache
def layouts_of(dialect: Dialect) -> Layouts:
    return Layouts(**{kind: _layout(name) for kind, name in tables.load("items")["dialects"][dialect.name].items()})


def koha_item_tags() -> set[str]:
    return {layouts_of(dialect).koha.tag for dialect in DIALECTS.values()}


def items_in(record: MarcRecord, dialect: Dialect) -> list[Item]:
    """The items of a finished record, in any layout of its dialect."""
    return [item for layout in layouts_of(dialect) if layout for item in layout.read(record.fields)]
