"""Copies as Koha's 942 and 952, or as standard 852. Their codes are the catalogue's own until `fitting`."""

from __future__ import annotations

from formats.data.tables import code_key
from formats.description.work import WITHHELD, Description, Entry, Piece
from formats.items import status
from formats.items import values as typed
from formats.items.codes import UNNAMED_LIBRARY
from formats.items.copies import (
    CALL_NUMBER,
    MAX_BARCODE,
    Copy,
    all_copies,
    barcode_key,
    read_designation,
    take_totals,
    wrong_sequence,
)
from formats.items.excluded import without_excluded
from formats.items.locations import place_copies, withhold_whereabouts
from formats.marc.record import Subfields
from formats.marc21.draft import Draft
from formats.profiles.roles import MAIN
from formats.text import words

# Koha's sample item types, for a record that has no document type of its own.
_DEFAULT_TYPES = {
    "print": "BK",
    "computer": "CF",
    "sound": "MU",
    "music": "MU",
    "video": "VM",
    "image": "VM",
    "map": "MP",
}
_TYPES_BY_LEVEL = {"serial": "CR", "analytic": "ART"}
_SHELF_PARTS = frozenset({"library", *CALL_NUMBER})
# Where 852 holds what 952 does. What has no place in it becomes a labelled staff note.
_IN_852 = {"a": "a", "c": "c", "o": "h", "h": "3", "t": "t", "p": "p", "x": "x", "z": "z"}
_LABELS_852 = {"i": "inventory", "e": "source", "g": "price", "d": "acquired", "8": "collection"} | {
    code: state for state, code in status.SUBFIELDS.items()
}
_MATERIALS = {"m": "computer", "i": "sound", "j": "music", "g": "video", "e": "map", "f": "map"}  # by Leader/06


def add_items(draft: Draft) -> None:
    work, profile = draft.work, draft.profile
    copies = []
    for own in all_copies(work, profile):
        place_copies(own, draft)
        copies += own
    if draft.stated:
        draft.material = _MATERIALS.get(draft.stated.leader[6], "print")
        if not copies and not draft.excluded_copies:
            return
    for copy in copies:
        read_designation(copy)
    if "item.total" in profile.tags:
        take_totals(work, copies)
    if work.children:
        _inherit_from_volumes(copies)
    item_type = record_item_type(draft)
    writer = _ItemWriter(draft, copies[0] if copies and copies[0].work is work else None, item_type)
    copies = without_excluded(copies, draft)
    if profile.settings.items == "852":
        for copy in copies:
            draft.add("852", "  ", as_852(writer.subfields(copy), draft))
        _relabel_as_852(work)
    else:
        _add_942(draft, item_type)
        for copy in copies:
            draft.add("952", "  ", writer.subfields(copy))
    _check(draft, copies)


def _add_942(draft: Draft, item_type: str) -> None:
    if not (draft.stated and any(field.tag == "942" for field in draft.fields)):
        draft.add("942", "  ", [("2", draft.scheme), ("c", item_type)] if draft.scheme else [("c", item_type)])


def _inherit_from_volumes(copies: list[Copy]) -> None:
    """A copy of a volume holds only what differs from the record that it links to."""
    by_mfn = {copy.work.mfn: copy for copy in copies if copy.work.parent}
    for copy in copies:
        if volume := by_mfn.get(copy.work.parent):
            copy.volume = copy.volume or volume.volume
            copy.shared = {
                part: volume.shared[part] for part in ("class", "mark") if part in volume.shared
            } | copy.shared


def record_item_type(draft: Draft) -> str:
    if chosen := draft.context.item_type:
        return chosen
    own = draft.work.values("genre") if draft.material == "print" else draft.work.values("carrier")
    for piece in own:
        key = code_key(piece.text)
        if key in draft.profile.codes["item-type"] or (len(key) > 1 and " " not in piece.text):
            return key.upper()
    return _TYPES_BY_LEVEL.get(draft.work.level) or _DEFAULT_TYPES[draft.material]


class _ItemWriter:
    def __init__(self, draft: Draft, mother: Copy | None, item_type: str) -> None:
        self.draft, self.mother, self.item_type = draft, mother, item_type
        self.barcodes: dict[str, int] = {}
        self._shelved: Copy | None = None
        self._shelf_texts = ("", "")

    def subfields(self, copy: Copy) -> Subfields:
        stated, staff_notes = copy.shared | copy.own, [*copy.staff_notes]
        library, call_number = self._shelf(copy, stated, staff_notes)
        if "staff-note" in stated:
            for piece in (*copy.own.get("staff-note", ()), *copy.shared.get("staff-note", ())):
                staff_notes.append(piece.take("952$x"))
        inventory = barcode = ""
        if copy.inventory:
            inventory = copy.inventory.take("952$p" if copy.barcode else "952$i")
            barcode = self._barcode(copy, copy.inventory, staff_notes)
            # The record's own inventory number is often the stem of those of its copies.
            for piece in copy.shared.get(MAIN, ()):
                if copy.barcode.partition("_")[0] == piece.text.replace(" ", ""):
                    piece.take("952$i")
        subfields = [("a", library), ("b", library)]
        if copy.location:
            subfields.append(("c", copy.location))
        if copy.volume:
            subfields.append(("h", copy.volume))
        if inventory:
            subfields.append(("i", inventory))
        if call_number:
            subfields.append(("o", call_number))
        if barcode:
            subfields.append(("p", barcode))
        if copy.number:
            subfields.append(("t", copy.number))
        subfields.append(("y", copy.item_type or self.item_type))
        if staff_notes or copy.notes or "withdrawn" in copy.work.entries or not _RARER_PARTS.isdisjoint(stated):
            values = dict(subfields) | self._rarer(copy, stated, staff_notes)
            return sorted(subfield for subfield in values.items() if subfield[1])
        return subfields

    def _shelf(self, copy: Copy, stated: Entry, staff_notes: list[str]) -> tuple[str, str]:
        """The library and the call number. The copies of a record that have none of their own share them."""
        if not _SHELF_PARTS.isdisjoint(copy.own):
            return self._library(copy, staff_notes), self._call_number(stated)
        if self._shelved is None or self._shelved.work is not copy.work or self._shelved.shared is not copy.shared:
            self._shelved, self._shelf_texts = copy, (self._library(copy, staff_notes), self._call_number(stated))
        return self._shelf_texts

    def _rarer(self, copy: Copy, stated: Entry, staff_notes: list[str]) -> dict[str, str]:
        values = {}
        for part in () if stated.keys().isdisjoint(_OPTIONAL) else _OPTIONAL:
            if part in stated and (text := self._optional(copy, part)):
                values[_OPTIONAL[part][0]] = text
        if copy.notes:
            values["z"] = " ; ".join(filter(None, [*copy.notes, values.get("z")]))
        if not status.PARTS.isdisjoint(stated):
            states, notes = status.read_status(copy, self.draft)
            values.update((status.SUBFIELDS[state], "1") for state in states)
            staff_notes += notes
        for piece in copy.work.values("withdrawn"):
            piece.take("952$0")
            if not words.pattern("no", "status").fullmatch(piece.text):
                values["0"] = "1"
                staff_notes.append(f"{self.draft.phrase('withdrawn')}: {piece.text}")
        values["x"] = " ; ".join(staff_notes)
        return values

    def _optional(self, copy: Copy, part: str) -> str:
        code, convert = _OPTIONAL[part]
        # Several values among several copies cannot be told apart.
        pieces = copy.pieces(part) if part in copy.own or copy.alone or len(copy.shared[part]) == 1 else []
        texts = [(piece, text) for piece in pieces[: None if code in "ez" else 1] if (text := convert(self, piece))]
        for piece, _ in texts:
            piece.take(f"952${code}")
        return " ; ".join(dict.fromkeys(text for _, text in texts))

    def _library(self, copy: Copy, notes: list[str]) -> str:
        draft = self.draft
        stated = (*copy.pieces("library"), *copy.work.values("agency"))
        own = stated[0].text if stated else draft.agency
        library = draft.context.branch or own or UNNAMED_LIBRARY
        for piece in copy.own.get("library", ()) if draft.context.branch else ():
            if piece.text not in (draft.agency, library):
                notes.append(f"{draft.phrase('library')}: {piece.take('952$x')}")
        for piece in stated:
            if not piece.fate and (piece.text == draft.agency or (piece.text == own and not draft.context.branch)):
                piece.take("952$a")
        return library

    def _call_number(self, stated: Entry) -> str:
        texts, known = [], self.mother.shared | stated if self.mother else stated
        if self.draft.profile.settings.class_is_call_number and "class" not in stated:
            work = self.draft.work
            texts = [piece.take("952$o") for piece in (work.values("dewey") or work.values("udc"))[:1]]
        for part in CALL_NUMBER:
            if part in known:
                for piece in known[part]:
                    texts.append(piece.take("952$o"))
        return " ".join(texts)

    def _barcode(self, copy: Copy, inventory: Piece, staff_notes: list[str]) -> str:
        """Koha refuses a copy whose barcode is taken or too long, so such a copy goes in without one."""
        barcode, mfn = copy.barcode, (self.draft.work if copy.work.origin else copy.work).mfn
        if len(barcode) > MAX_BARCODE:
            self.draft.flag_piece("barcode-too-long", inventory)
            return ""
        key = barcode_key(barcode)
        first = self.draft.repeats.get((mfn, "barcode", key)) or self.barcodes.get(key)
        if barcode and first:
            self.draft.flag_piece("repeated-barcode", inventory, first=first, second=mfn)
            staff_notes.append(self.draft.phrase("repeated-barcode").format(first=first))
            return ""
        self.barcodes[key] = mfn
        return barcode

    def text(self, piece: Piece) -> str:
        return piece.text

    def price(self, piece: Piece) -> str:
        return typed.price(piece.text) or piece.text  # which `fitting` then keeps in a note of this copy

    def day(self, piece: Piece) -> str:
        return typed.day(piece.text, self.draft.context.today)

    def source(self, piece: Piece) -> str:
        return self.draft.profile.codes["source"].get(code_key(piece.text), piece.text)

    def kind(self, piece: Piece) -> str:
        return "" if self.draft.context.item_type else piece.text


_OPTIONAL = {
    "entered": ("d", _ItemWriter.day),  # unless the next is stated too
    "acquired": ("d", _ItemWriter.day),
    "source": ("e", _ItemWriter.source),
    "price": ("g", _ItemWriter.price),
    "type": ("y", _ItemWriter.kind),
    "asset": ("i", _ItemWriter.text),
    "collection": ("8", _ItemWriter.text),
    "note": ("z", _ItemWriter.text),
}
_RARER_PARTS = status.PARTS.union(_OPTIONAL)


def as_852(item: Subfields, draft: Draft) -> Subfields:
    values = dict(item)
    for code, kind in (("a", "library"), ("c", "location"), ("8", "collection")):
        if code in values and values[code] != draft.context.branch:
            values[code] = draft.profile.codes[kind].get(code_key(values[code]), values[code])
    if values.get("i") == values.get("p"):
        values.pop("i", None)
    subfields = [(_IN_852[code], values[code]) for code in _IN_852 if code in values]
    notes = [f"{draft.phrase(label)}: {values[code]}" for code, label in _LABELS_852.items() if code in values]
    return subfields + [("x", note) for note in notes]


def _relabel_as_852(work: Description) -> None:
    for piece in (piece for member in work.members for piece in member.pieces):
        if piece.fate.startswith("952$"):
            piece.fate = "852$" + _IN_852.get(piece.fate[4], "x")
        elif piece.fate == "952":
            piece.fate = "852"
        elif piece.fate.startswith("942"):
            piece.fate = ""


def _check(draft: Draft, copies: list[Copy]) -> None:
    work, profile = draft.work, draft.profile
    if not copies:
        _keep_call_number(draft)
    elif work.values("item", "designation") and not all(copy.volume for copy in copies):
        _show_volumes_held(draft)
    if "child-number" in work.entries:
        _check_children(draft, copies)
    if work.level == "analytic":
        return
    if work.level != "serial":
        _check_inventories(draft, copies)
    needs_mark = work.level != "serial" and not draft.is_thesis and "item.mark" in profile.tags
    if not _is_stated("class", work, copies) or (needs_mark and not _is_stated("mark", work, copies)):
        draft.flag_missing("A5", "item.class")
    if sequence := wrong_sequence(copies):
        draft.flag("A6", profile.tag_of("item.designation") or profile.tag_of("copy.number"), sequence)


def _check_inventories(draft: Draft, copies: list[Copy]) -> None:
    work, profile = draft.work, draft.profile
    lacking = {} if copies or draft.excluded_copies else {work.mfn: None}
    for copy in copies:
        if not copy.inventory:
            lacking[(work if copy.work.origin else copy.work).mfn] = None
    if lacking and (tag := profile.tag_of("item.main") or profile.tag_of("copy.main")):
        for mfn in lacking:
            draft.flag("A4", tag, mfn=mfn)


def _is_stated(part: str, work: Description, copies: list[Copy]) -> bool:
    """By the record itself, or by its copies in a second database."""
    for element in ("item", "copy"):
        for entry in work.entries.get(element, ()):
            if part in entry:
                return True
    return any(part in copy.shared for copy in copies if copy.work.origin)


def _check_children(draft: Draft, copies: list[Copy]) -> None:
    """A mother may list the inventory numbers of its children."""
    inventories = {code_key(copy.barcode).lstrip("0") for copy in copies}
    for piece in draft.work.values("child-number"):
        if code_key(piece.text).lstrip("0") in inventories:
            piece.take(f"{draft.profile.settings.items}$p")
        else:
            draft.flag_piece("child-not-found", piece)


def _show_volumes_held(draft: Draft) -> None:
    """When copies do not say which volume each is, readers should still see which ones there are."""
    for piece in draft.work.values("item", "designation"):
        if not piece.fate and words.pattern("volume").match(piece.text):
            draft.add("866", " 0", [("a", piece.take("866$a"))])


def _keep_call_number(draft: Draft) -> None:
    """With no copy to carry it, the call number goes to the usual local field."""
    texts = []
    for parts in (CALL_NUMBER[:2], CALL_NUMBER[2:]):
        pieces = [piece for part in parts for piece in draft.work.values("item", part)]
        for piece in pieces:
            piece.fate = "090"
        texts.append(" ".join(piece.text for piece in pieces))
    draft.add("090", "  ", list(zip("ab", filter(None, texts), strict=False)))
    for piece in draft.work.values("item", "staff-note"):
        piece.fate = WITHHELD  # it may name a person, and has no staff note to go to
    withhold_whereabouts(draft)
