"""The copies that a library's corrections leave out."""

from __future__ import annotations

from formats.copies.copies import Copy
from formats.draft import Draft
from formats.items.barcodes import barcode_key
from formats.items.item import Item
from formats.pieces import LEFT_OUT, Piece, set_fate


def without_excluded(copies: list[Copy], draft: Draft) -> list[Copy]:
    """Of the items that were read as MARC, which leave the draft, and of the copies that are still to become items."""
    for correction in draft.excluded_copies:
        items, key = [*draft.items, *(copy.item for copy in copies)], barcode_key(correction.old)
        named = [item for item in items if barcode_key(item.inventory) == key]
        if len(named) < correction.nth:
            draft.flag("correction-not-applied", value=correction.old)
            continue
        excluded = named[correction.nth - 1]
        if copy := next((copy for copy in copies if copy.item is excluded), None):
            copies = [other for other in copies if other is not copy]
            set_fate(_only_of_the_copy(copy, copies, draft), LEFT_OUT)
        else:
            draft.items.remove(excluded)
            set_fate(_only_of_the_item(excluded, draft.items), LEFT_OUT)
        draft.flag("copy-excluded", value=correction.old)
    return copies


def _only_of_the_item(item: Item, others: list[Item]) -> set[Piece]:
    return set(item.all_pieces).difference(*(other.all_pieces for other in others))


def _only_of_the_copy(copy: Copy, others: list[Copy], draft: Draft) -> list[Piece]:
    work = copy.work
    if work is not draft.work and not any(other.work is work or other.work.parent == work.id.mfn for other in others):
        return work.pieces  # a record of its own
    own = [] if any(other.own is copy.own for other in others) else [p for part in copy.own.values() for p in part]
    its_fields = {piece.field_index for piece in own}
    used = {
        piece for entries in work.entries.values() for entry in entries for part in entry.values() for piece in part
    }
    unused = [
        piece for piece in work.pieces if piece.field_index in its_fields and not piece.fate and piece not in used
    ]
    return [*own, *unused, *filter(None, [copy.inventory])]
