"""Where each of a record's copies is, and its loan class."""

from __future__ import annotations

from formats.copies.copies import Copy
from formats.data.tables import code_key
from formats.description.work import pieces_of, text_of
from formats.draft import Draft
from formats.items.item import STAFF_NOTE, Item
from formats.pieces import IMPLIED, WITHHELD, Piece, set_fate
from formats.profiles.model import LONGEST_CODE, Profile
from formats.text.whereabouts import is_place, is_room

_PLACING = frozenset({"location", "loan", "whereabouts"})


def place_copies(copies: list[Copy], draft: Draft) -> None:
    """For the copies of one record. A location that fits no certain copy is left to be kept."""
    for copy in copies:
        if not (_PLACING.isdisjoint(copy.own) and _PLACING.isdisjoint(copy.shared)):
            _place(copies, draft)
            return


def _place(copies: list[Copy], draft: Draft) -> None:
    for copy in copies:
        for piece in copy.own.get("location", ())[:1]:
            copy.item.set("location", _named(piece, draft.profile), [piece])
        for piece in copy.pieces("loan")[:1]:
            copy.loan = piece.recode(draft.profile.codes["loan"].get(code_key(piece.text) or piece.text, piece.text))
    _share_out_locations(copies, draft.profile)
    for copy in copies:
        for piece in copy.pieces("loan")[:1]:
            _place_loan(copy, piece, draft)
        for piece in copy.pieces("whereabouts"):
            _place_whereabouts(copy.item, piece, draft)


def withhold_whereabouts(draft: Draft) -> None:
    """Of a record without copies, which has no staff note to take a text that may name a person."""
    set_fate((piece for piece in draft.work.values("item", "whereabouts") if not is_place(piece.text)), WITHHELD)


def _named(piece: Piece, profile: Profile) -> str:
    """By the format's own table. The library's table gives Koha's code later, and is keyed by this name."""
    key = code_key(piece.text) or piece.text
    return (
        piece.text
        if key in profile.chosen_codes["location"]
        else piece.recode(profile.codes["location"].get(key, piece.text))
    )


def _share_out_locations(copies: list[Copy], profile: Profile) -> None:
    """The record may list the locations and loan classes of its copies, each with a count."""
    listed = [entry for entry in copies[0].work.all("item") if "location" in entry]
    placed = [copy.item["location"] or copy.loan for copy in copies]
    rest = [entry for entry in listed if _named(entry["location"][0], profile) not in placed]
    is_of_all = len(listed) == 1 and "count" not in listed[0]
    unplaced = [copy.item for copy in copies if not copy.item["location"] and (is_of_all or not copy.loan)]
    for entry in listed:
        piece, count = entry["location"][0], text_of(entry, "count")
        location = _named(piece, profile)
        if rest == [entry] and unplaced and count in ("", str(len(unplaced))):
            for item in unplaced:
                item.set("location", location, [piece])
            set_fate(pieces_of(entry, "count"), IMPLIED)
        elif location in placed:
            set_fate([piece, *pieces_of(entry, "count")] if count == str(placed.count(location)) else [piece], IMPLIED)


def _place_loan(copy: Copy, piece: Piece, draft: Draft) -> None:
    """Koha lends by item type. If the copy has another, readers still see its loan class."""
    code = draft.profile.codes["item-type"].get(code_key(copy.loan), copy.loan)
    is_code = len(code) <= LONGEST_CODE and " " not in code and draft.is_for_koha
    if is_code and not draft.context.item_type and not copy.pieces("type"):
        copy.item.set("item-type", copy.loan, [piece])
    else:
        _show(copy.item, piece, copy.loan, as_location=True)


def _place_whereabouts(item: Item, piece: Piece, draft: Draft) -> None:
    text = _named(piece, draft.profile)
    if code_key(piece.text) in draft.profile.codes["location"]:
        _show(item, piece, text, as_location=True)
    elif is_place(text) and draft.infers("place-made-public", piece.tag, text, "952"):
        _show(item, piece, text, as_location=is_room(text))
    else:
        item.append(STAFF_NOTE, piece.text, [piece])


def _show(item: Item, piece: Piece, text: str, *, as_location: bool) -> None:
    if as_location and code_key(item["location"]) in ("", code_key(text)):
        item.parts.setdefault("location", text)
        item.carry("location", [piece])
    else:
        item.append("public-note", text, [piece])
