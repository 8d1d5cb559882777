"""Whether a copy is withdrawn, lost, damaged or not for loan."""

from __future__ import annotations

from formats.copies.copies import Copy, copy_profile
from formats.data.tables import code_key
from formats.draft import Draft
from formats.items.item import STAFF_NOTE, STATES, Item
from formats.pieces import IMPLIED, Piece
from formats.text.states import says

PARTS = frozenset({"status", *STATES})
PARTS_TYPED_OVER = frozenset({"volume", "location"})


def read_status(copy: Copy, draft: Draft) -> None:
    """Set the item's states, with a staff note for whatever a mere yes or no would lose."""
    codes = (copy_profile(draft.profile) if copy.work.id.source else draft.profile).codes["status"]
    pieces = copy.pieces("status")
    coded = [codes.get(code_key(piece.text)) for piece in pieces]
    for piece, state in zip(pieces, coded, strict=True):
        worded = next((name for name in (*STATES, "available") if says(name, piece.text)), None)
        if state in STATES:
            _set(copy.item, state, piece)
        elif state or worded == "available" or (worded and worded in coded):
            piece.fate = IMPLIED  # by the lack of any state, or by the code beside these words
        else:
            if worded and not any(coded):
                copy.item.set(worded, "1")
            _note(copy.item, "status", piece, draft)
    for state in STATES:
        for piece in copy.pieces(state):
            read_state(copy.item, state, piece, draft)


def read_state(item: Item, state: str, piece: Piece, draft: Draft) -> None:
    """From a field that is filled in only for the copies that are in that state."""
    if says("no", piece.text):
        piece.fate = IMPLIED
    elif says("yes", piece.text):
        _set(item, state, piece)
    else:
        item.parts[state] = "1"
        _note(item, state, piece, draft)


def read_misplaced_state(item: Item, draft: Draft) -> None:
    """A form with no box for it gets "PERDIDO" typed in place of the volume or the shelf."""
    for part in PARTS_TYPED_OVER.intersection(item.parts):
        if state := next((name for name in ("lost", "withdrawn") if says(name, item[part])), None):
            text, pieces = item.pop(part)
            item.parts[state] = "1"
            item.append(STAFF_NOTE, f"{draft.item_label('status')}: {text}", pieces)


def _set(item: Item, state: str, piece: Piece) -> None:
    item.parts[state] = piece.recode("1")
    item.carry(state, [piece])


def _note(item: Item, label: str, piece: Piece, draft: Draft) -> None:
    item.append(STAFF_NOTE, f"{draft.item_label(label)}: {piece.text}", [piece])
