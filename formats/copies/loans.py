"""Copies that are not lent, where only words say so: in a note of the record or of the copy, or as its place."""

from __future__ import annotations

from formats.draft import Draft
from formats.items.item import PUBLIC_NOTE, REMARK_BREAK, STAFF_NOTE, Item
from formats.text.states import forbids_loan, is_reading_room

_NOTES = frozenset({"500", "506", "590"})
_WORDED_PARTS = (PUBLIC_NOTE, STAFF_NOTE, "location")
_PLACING_PARTS = ("location", PUBLIC_NOTE)


def restrict_loans(draft: Draft) -> None:
    """The words stay where they are. A copy whose source gives it a status of its own keeps that."""
    if not draft.items:
        return
    # With a $3, a note is of only a part, such as a disc.
    notes = [field.get("a") for field in draft.fields if field.tag in _NOTES and not field.get("3")]
    for item in draft.items:
        if item.is_for_koha and "not-for-loan" not in item.parts:
            remarks = [r for part in _WORDED_PARTS if part in item.parts for r in item[part].split(REMARK_BREAK)]
            if _is_forbidden(item, notes + remarks, draft) or (remarks and _stays_in_the_room(item, draft)):
                item.parts["not-for-loan"] = "1"


def _is_forbidden(item: Item, texts: list[str], draft: Draft) -> bool:
    for text in texts:
        if forbids_loan(text, item["copy-number"]):
            return draft.infers("loan-forbidden", "", text, "952 $7")
    return False


def _stays_in_the_room(item: Item, draft: Draft) -> bool:
    """A bare ``Sala`` may be where a copy stands or where it must be read, so the library is asked."""
    choice = draft.profile.settings.reading_room
    for part in _PLACING_PARTS:
        if part in item.parts and is_reading_room(item.parts[part]):
            if choice == "ask":
                draft.flag("reading-room", value=item.parts[part])
            return choice == "not-for-loan"
    return False
