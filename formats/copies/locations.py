"""Where each of a record's copies is, and its loan class."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from formats.copies.copies import Copy
from formats.data.tables import code_key
from formats.description.work import pieces_of, text_of
from formats.draft import Draft
from formats.items.item import PUBLIC_NOTE, STAFF_NOTE, Item
from formats.pieces import IMPLIED, WITHHELD, Piece, set_fate
from formats.profiles.model import LONGEST_CODE, Profile
from formats.text.whereabouts import is_kept_elsewhere, is_place, is_room, office_in

_PLACING = frozenset({"location", "loan", "whereabouts"})


@dataclass(slots=True)
class Share:
    """A location or a loan class that a record gives for some of its copies, without saying which."""

    name: str
    is_loan: bool
    count: int | None = 0  # None if it is not stated
    pieces: list[Piece] = field(default_factory=list)
    count_pieces: list[Piece] = field(default_factory=list)

    def __str__(self) -> str:
        return f"{self.name} ({'+'.join(piece.text for piece in self.count_pieces)})" if self.count else self.name

    def holders(self, copies: list[Copy]) -> int:
        return len([copy for copy in copies if self.name in (copy.loan, copy.item.parts.get("location"))])


def place_copies(copies: list[Copy], draft: Draft) -> None:
    """For the copies of one record. It is never guessed which copy is where."""
    for copy in copies:
        if not (_PLACING.isdisjoint(copy.own) and _PLACING.isdisjoint(copy.shared)):
            _place(copies, draft)
            return


def _place(copies: list[Copy], draft: Draft) -> None:
    for copy in copies:
        for piece in copy.own.get("location", ())[:1]:
            copy.item.set("location", _named(piece, draft.profile), [piece])
        for piece in copy.own.get("loan", ())[:1]:
            copy.loan, copy.loan_pieces = _loan_class(piece, draft.profile), [piece]
    if shares := _shares(copies[0], draft.profile):
        _share_out(shares, copies, draft)
    for copy in copies:
        if copy.loan:
            _place_loan(copy, draft)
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


def _loan_class(piece: Piece, profile: Profile) -> str:
    return piece.recode(profile.codes["loan"].get(code_key(piece.text) or piece.text, piece.text))


def _shares(copy: Copy, profile: Profile) -> list[Share]:
    """One for each name, which a record may list again for each volume."""
    shares: dict[str, Share] = {}
    for entry in copy.work.all("item"):
        for part, read in (("location", _named), ("loan", _loan_class)):
            if part in entry:
                name, count = read(entry[part][0], profile), text_of(entry, "count")
                share = shares.setdefault(name.upper(), Share(name, part == "loan"))
                is_counted = share.count is not None and count.isdecimal() and len(count) < 5
                share.count = (share.count or 0) + int(count) if is_counted else None
                share.pieces.append(entry[part][0])
                share.count_pieces += pieces_of(entry, "count")
    return list(shares.values())


def _share_out(shares: list[Share], copies: list[Copy], draft: Draft) -> None:
    unplaced = [copy for copy in copies if not (copy.item["location"] or copy.loan)]
    rest = []
    for share in shares:
        holders = share.holders(copies)
        if holders and not (unplaced and (share.count or 0) > holders):
            set_fate(share.pieces, IMPLIED)
        else:
            rest.append(share)
    if len(shares) == len(rest) == 1 and not rest[0].is_loan and rest[0].count != len(unplaced):
        unplaced = [copy for copy in copies if not copy.item["location"]]  # the one place is that of any loan class
    if len(rest) == 1 and unplaced and _covers(rest[0], unplaced, copies):
        _give(rest[0], unplaced)
    elif sorted(share.is_loan for share in rest) == [False, True] and unplaced and _are_of_all(rest, copies):
        for share in rest:
            _give(share, unplaced)
    elif rest:
        _name_in_a_note(rest, unplaced, draft)
    for share in shares:
        if share.count_pieces and share.count == share.holders(copies):
            set_fate(share.count_pieces, IMPLIED)


def _covers(share: Share, unplaced: list[Copy], copies: list[Copy]) -> bool:
    """A count that is too low is out of date if it is of a place. If it is of a loan class, it may be meant."""
    return not share.is_loan or share.count is None or share.count >= len(unplaced) + share.holders(copies)


def _are_of_all(shares: list[Share], copies: list[Copy]) -> bool:
    """Whether a place and a loan class are both said of every copy, as when each has a field of its own."""
    return len({share.pieces[0].tag for share in shares}) > 1 and all(s.count in (None, len(copies)) for s in shares)


def _give(share: Share, copies: list[Copy]) -> None:
    for copy in copies:
        if share.is_loan:
            copy.loan, copy.loan_pieces = share.name, share.pieces
        else:
            copy.item.set("location", share.name, share.pieces)


def _name_in_a_note(shares: list[Share], unplaced: list[Copy], draft: Draft) -> None:
    """On the copies that may be meant. If every copy has its place, the note is of others, and goes on the record."""
    named = ", ".join(map(str, shares))
    text = draft.phrase("some-copies").format(places=named)
    pieces = [piece for share in shares for piece in (*share.pieces, *(share.count_pieces if share.count else ()))]
    draft.flag("copies-not-placed", str(pieces[0].tag), named)
    for copy in unplaced:
        copy.item.append(PUBLIC_NOTE, text, pieces)
    if not unplaced:
        draft.add_once("500", "  ", [("a", f"{text}.")], pieces)


def _place_loan(copy: Copy, draft: Draft) -> None:
    """Koha lends by item type. If the copy has another, readers still see its loan class."""
    code = draft.profile.codes["item-type"].get(code_key(copy.loan), copy.loan)
    is_code = len(code) <= LONGEST_CODE and " " not in code and draft.is_for_koha
    if is_code and not draft.context.item_type and not copy.pieces("type"):
        copy.item.set("item-type", copy.loan, copy.loan_pieces)
    else:
        _show(copy.item, copy.loan_pieces, copy.loan, as_location=True)


def _place_whereabouts(item: Item, piece: Piece, draft: Draft) -> None:
    text = _named(piece, draft.profile)
    if code_key(piece.text) in draft.profile.codes["location"]:
        _show(item, [piece], text, as_location=True)
    elif is_place(text) and draft.infers("place-made-public", piece.tag, text, "952"):
        _show(item, [piece], text, as_location=is_room(text))
    else:
        item.append(STAFF_NOTE, piece.text, [piece])
        if is_kept_elsewhere(text):
            office = office_in(text)
            if office and draft.infers("place-made-public", piece.tag, office, "952"):
                item.append(PUBLIC_NOTE, office)
            item.append(PUBLIC_NOTE, draft.phrase("ask-at-the-desk"))


def _show(item: Item, pieces: Sequence[Piece], text: str, *, as_location: bool) -> None:
    if as_location and code_key(item["location"]) in ("", code_key(text)):
        item.parts.setdefault("location", text)
        item.carry("location", pieces)
    else:
        item.append(PUBLIC_NOTE, text, pieces)
