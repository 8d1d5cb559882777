"""Making an item of each copy that a description has. Its codes are still the catalogue's own."""

from __future__ import annotations

import re
from collections.abc import Callable

from formats.copies import status
from formats.copies.checks import check_copies
from formats.copies.copies import CALL_NUMBER, Copy, all_copies, check_totals, read_designation
from formats.copies.excluded import without_excluded
from formats.copies.locations import place_copies
from formats.copies.provenance import add_provenance, withhold_provenance
from formats.copies.repeats import without_those_of_the_host
from formats.data.tables import code_key
from formats.description.work import Entry
from formats.draft import Draft
from formats.items.item import PUBLIC_NOTE, STAFF_NOTE, UNNAMED_LIBRARY
from formats.pieces import IMPLIED, Piece
from formats.profiles.roles import MAIN
from formats.text.dates import iso_day
from formats.text.prices import plain_price

_PUNCTUATION_OF_A_CARD = re.compile(r"(?<=\w),$|(?<=\d{4})\.$")  # which the label on the spine does not have


def make_items(draft: Draft) -> None:
    work, copies = draft.work, []
    withhold_provenance(draft)
    for own in all_copies(work, draft.profile):
        if work.level == "analytic" and draft.repeats:
            own = without_those_of_the_host(own, draft)
        place_copies(own, draft)
        copies += own
    if draft.source_marc and not copies:
        without_excluded([], draft)
        return
    for copy in copies:
        read_designation(copy)
    if "item.total" in draft.profile.tags:
        check_totals(work, copies)
    if work.children:
        _inherit_from_volumes(copies)
    of_the_mother = copies[0].shared if copies and copies[0].work is work else {}
    copies = without_excluded(copies, draft)
    for copy in copies:
        _fill(copy, of_the_mother, draft)
        draft.items.append(copy.item)
    check_copies(draft, copies)


def _inherit_from_volumes(copies: list[Copy]) -> None:
    """A copy of a volume holds only what differs from the record that it links to."""
    by_mfn = {copy.work.id.mfn: copy for copy in copies if copy.work.parent}
    for copy in copies:
        if volume := by_mfn.get(copy.work.parent):
            copy.item.set("volume", copy.item["volume"] or volume.item["volume"], copy.item.pieces.get("volume", ()))
            inherited = {part: volume.shared[part] for part in ("class", "mark") if part in volume.shared}
            copy.shared = inherited | copy.shared


def _fill(copy: Copy, of_the_mother: Entry, draft: Draft) -> None:
    item, said = copy.item, copy.shared | copy.own
    item.is_for_koha = draft.is_for_koha
    _set_library(copy, draft)
    _set_call_number(copy, said, of_the_mother, draft)
    if "staff-note" in said:
        for piece in (*copy.own.get("staff-note", ()), *copy.shared.get("staff-note", ())):
            if not _is_empty_form(piece):
                item.append(STAFF_NOTE, piece.text, [piece])
    if copy.inventory:
        _set_numbers(copy, copy.inventory)
    if not said.keys().isdisjoint(_OPTIONAL):
        for role in _OPTIONAL:
            if role in said:
                _set_optional(copy, role, draft)
    if "provenance" in said:
        add_provenance(copy, draft)
    if not status.PARTS.isdisjoint(said):
        status.read_status(copy, draft)
    if not status.PARTS_TYPED_OVER.isdisjoint(item.parts):
        status.read_misplaced_state(item, draft)
    for piece in copy.work.values("withdrawn"):
        status.read_state(item, "withdrawn", piece, draft)


def _is_empty_form(piece: Piece) -> bool:
    """Whether only the signs of a data entry form were stored, such as the $ of a price. Then it says nothing."""
    is_empty = not any(map(str.isalnum, piece.stored[2:] if piece.code else piece.stored))
    if is_empty:
        piece.fate = IMPLIED
    return is_empty


def _set_library(copy: Copy, draft: Draft) -> None:
    named, branch = [*copy.pieces("library"), *copy.work.values("agency")], draft.context.branch
    library = branch or (named[0].text if named else draft.agency) or UNNAMED_LIBRARY
    copy.item.set("library", library, [piece for piece in named if piece.text == library != draft.agency])
    copy.item.owner = named[0].text if named else ""
    for piece in named:
        if piece.text == draft.agency and piece not in draft.work.values("agency")[:1]:
            piece.fate = IMPLIED  # by 003 and 040
        elif branch and piece.text != branch and piece in copy.own.get("library", ()):
            copy.item.append(STAFF_NOTE, f"{draft.item_label('library')}: {piece.text}", [piece])


def _set_call_number(copy: Copy, said: Entry, of_the_mother: Entry, draft: Draft) -> None:
    pieces: list[Piece] = []
    if draft.profile.settings.class_is_call_number and "class" not in said:
        pieces += (draft.work.values("dewey") or draft.work.values("udc"))[:1]
    for part in CALL_NUMBER:
        pieces += said.get(part) or of_the_mother.get(part, ())
    text = " ".join([piece.text for piece in pieces])
    if draft.profile.is_marc and len(pieces) > 1:
        text = " ".join([_PUNCTUATION_OF_A_CARD.sub("", piece.text) for piece in pieces])
    copy.item.set("call-number", text, pieces)


def _set_numbers(copy: Copy, inventory: Piece) -> None:
    copy.item.set("inventory", inventory.text, [inventory])
    copy.item.set("barcode", copy.barcode, [inventory])
    # The record's own inventory number is often the stem of those of its copies.
    for piece in copy.shared.get(MAIN, ()):
        if piece is not inventory and piece.text.replace(" ", "") == copy.barcode.partition("_")[0]:
            copy.item.carry("inventory", [piece])


def _set_optional(copy: Copy, role: str, draft: Draft) -> None:
    part, read = _OPTIONAL[role]
    if not (role in copy.own or copy.alone or len(copy.shared[role]) == 1):
        return  # several values among several copies cannot be told apart
    is_list = role in ("source", "note")
    written: set[str] = set()
    for piece in copy.pieces(role)[: None if is_list else 1]:
        if _is_empty_form(piece):
            continue
        if (text := piece.recode(read(piece.text, draft))) in written:
            copy.item.carry(part, [piece])
        elif text:
            (copy.item.append if is_list else copy.item.set)(part, text, [piece])
            written.add(text)


def _as_typed(text: str, draft: Draft) -> str:
    return text


def _day(text: str, draft: Draft) -> str:
    return iso_day(text, draft.context.today)


def _price(text: str, draft: Draft) -> str:
    return plain_price(text) or text


def _source(text: str, draft: Draft) -> str:
    return draft.profile.codes["source"].get(code_key(text), text)


def _type(text: str, draft: Draft) -> str:
    return "" if draft.context.item_type else text


# By a profile's role: the part of an item that it is, and how its text is read. What gives no text is kept.
_OPTIONAL: dict[str, tuple[str, Callable[[str, Draft], str]]] = {
    "asset": ("asset", _as_typed),
    "source": ("source", _source),
    "price": ("price", _price),
    "acquired": ("acquired", _day),
    "entered": ("entered", _day),
    "collection": ("collection", _as_typed),
    "type": ("item-type", _type),
    "note": (PUBLIC_NOTE, _as_typed),
}
