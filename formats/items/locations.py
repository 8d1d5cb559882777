"""Where each of a record's copies is, and its loan class."""

from __future__ import annotations

from formats.data.tables import code_key
from formats.description.work import WITHHELD, Piece, peek, take
from formats.items.codes import MAX_KOHA_CODE, translated
from formats.items.copies import Copy
from formats.marc21.draft import Draft
from formats.profiles.model import Profile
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
            piece.take("952$c")
            copy.location = _named(piece, draft.profile)
        for piece in copy.pieces("loan")[:1]:
            copy.loan = draft.profile.codes["loan"].get(code_key(piece.text) or piece.text, piece.text)
    _share_out_locations(copies, draft.profile)
    for copy in copies:
        for piece in copy.pieces("loan")[:1]:
            _place_loan(copy, piece, draft)
        for piece in copy.pieces("whereabouts"):
            _place_whereabouts(copy, piece, draft)


def withhold_whereabouts(draft: Draft) -> None:
    """Of a record without copies, which has no staff note to take a text that may name a person."""
    for piece in draft.work.values("item", "whereabouts"):
        if not is_place(piece.text):
            piece.fate = WITHHELD


def _named(piece: Piece, profile: Profile) -> str:
    return translated(piece.text, "location", profile).own or piece.text


def _share_out_locations(copies: list[Copy], profile: Profile) -> None:
    """The record may list the locations and loan classes of its copies, each with a count."""
    stated = [entry for entry in copies[0].work.all("item") if "location" in entry]
    placed = [copy.location or copy.loan for copy in copies]
    rest = [entry for entry in stated if _named(entry["location"][0], profile) not in placed]
    is_of_all = len(stated) == 1 and "count" not in stated[0]
    unplaced = [copy for copy in copies if not copy.location and (is_of_all or not copy.loan)]
    for entry in stated:
        location, count = _named(entry["location"][0], profile), peek(entry, "count")
        takes_the_rest = rest == [entry] and bool(unplaced) and count in ("", str(len(unplaced)))
        if takes_the_rest:
            for copy in unplaced:
                copy.location = location
        if takes_the_rest or location in placed:
            destination = "952$y" if any(copy.loan == location for copy in copies) else "952$c"
            entry["location"][0].take(destination)
            if takes_the_rest or count == str(placed.count(location)):
                take(entry, "count", destination)


def _place_loan(copy: Copy, piece: Piece, draft: Draft) -> None:
    """Koha lends by item type. If the copy has another, readers still see its loan class."""
    code = draft.profile.codes["item-type"].get(code_key(copy.loan), copy.loan)
    is_code = len(code) <= MAX_KOHA_CODE and " " not in code and draft.profile.settings.items == "952"
    if is_code and not draft.context.item_type and not copy.pieces("type"):
        copy.item_type = copy.loan
        piece.take("952$y")
    else:
        _show(copy, piece, copy.loan, as_location=True)


def _place_whereabouts(copy: Copy, piece: Piece, draft: Draft) -> None:
    text = _named(piece, draft.profile)
    if code_key(piece.text) in draft.profile.codes["location"]:
        _show(copy, piece, text, as_location=True)
    elif is_place(text) and draft.infers("place-made-public", piece.tag, text, "952"):
        _show(copy, piece, text, as_location=is_room(text))
    else:
        copy.staff_notes += (piece.take("952$x"),)


def _show(copy: Copy, piece: Piece, text: str, *, as_location: bool) -> None:
    if as_location and code_key(copy.location) in ("", code_key(text)):
        copy.location = copy.location or text
        piece.take("952$c")
    else:
        copy.notes += (text,)
        piece.take("952$z")
