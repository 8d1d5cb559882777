"""Inventory numbers that are typed again and stand for no further copy."""

from __future__ import annotations

from formats.copies.copies import Copy
from formats.description.work import pieces_of
from formats.draft import Draft
from formats.items.barcodes import barcode_key
from formats.items.item import PUBLIC_NOTE, STAFF_NOTE, STATES, Item
from formats.pieces import WITHHELD, set_fate

# Two items under one number are two things on the shelf if only one has one of these, or they differ in it...
_TELLING = ("volume", "materials", *STATES)
# ...or if both have one of these, and differ in it.
_TELLING_IF_STATED = ("copy-number", "call-number", "library", "location", "item-type", "asset", "item-number")
_REMARKS = (STAFF_NOTE, PUBLIC_NOTE, "source")


def without_those_of_the_host(copies: list[Copy], draft: Draft) -> list[Copy]:
    """A chapter or an article that has the number of another record's copy is in that copy."""
    host = next((field for field in draft.fields if field.tag == "773"), None)
    own = []
    for copy in copies:
        holder = draft.repeats.get((copy.item.mfn, "barcode", barcode_key(copy.barcode)))
        number = copy.inventory
        if host and holder and number and draft.infers("copy-of-the-host", number.tag, number.text, f"MFN {holder}"):
            before_links = next((at for at, (code, _) in enumerate(host.subfields) if code == "w"), len(host.subfields))
            host.subfields.insert(before_links, ("o", number.text))
            host.carry([number])
            set_fate(pieces_of(copy.own, "staff-note", "whereabouts"), WITHHELD)  # they may name a person
        else:
            own.append(copy)
    return own


def merge_repeated_items(draft: Draft) -> None:
    """One number typed twice in a record, with nothing to tell two copies apart, is one copy with the data of both.

    Not if another record has that number too: it then names no one copy, and a copy too many is the lesser harm.
    """
    if len(draft.items) < 2:
        return
    first: dict[tuple[int, str], Item] = {}
    distinct = []
    for item in draft.items:
        is_its_own = item["barcode"] and (item.mfn, "barcode", barcode_key(item["barcode"])) not in draft.repeats
        earlier = first.setdefault((item.mfn, item["barcode"]), item) if is_its_own else item
        if earlier is not item and _are_one(earlier, item) and draft.infers("copy-typed-twice", "", item.number, "952"):
            _absorb(earlier, item, draft)
        else:
            distinct.append(item)
    draft.items = distinct


def _are_one(item: Item, other: Item) -> bool:
    return (
        (item.is_for_koha, item.owner) == (other.is_for_koha, other.owner)
        and all(item[part] == other[part] for part in _TELLING)
        and all(item[part] == other[part] for part in _TELLING_IF_STATED if item[part] and other[part])
    )


def _absorb(item: Item, other: Item, draft: Draft) -> None:
    for part, text in other.parts.items():
        pieces = other.pieces.get(part, ())
        if item.parts.setdefault(part, text) == text:
            item.carry(part, pieces)
        elif part in _REMARKS:
            item.append(part, text, pieces)
        else:
            item.append(STAFF_NOTE, f"{draft.item_label(part)}: {text}", pieces)
    item.repeats = [*item.repeats, *(repeat for repeat in other.repeats if repeat not in item.repeats)]
