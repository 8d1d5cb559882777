"""How a copy was acquired, and from whom. The staff see a supplier or a giving body; a person is withheld."""

from __future__ import annotations

from formats.copies.copies import Copy
from formats.draft import Draft
from formats.items.item import STAFF_NOTE
from formats.pieces import UNDECIDED, WITHHELD, set_fate
from formats.text.provenance import read_provenance


def withhold_provenance(draft: Draft) -> None:
    """Until a copy takes it, so that what no copy takes cannot reach 887."""
    for member in draft.work.members:
        for entry in (*member.all("item"), *member.all("copy")):
            if "provenance" in entry:
                set_fate(entry["provenance"], WITHHELD)


def add_provenance(copy: Copy, draft: Draft) -> None:
    item = copy.item
    for piece in copy.pieces("provenance"):
        read = read_provenance(piece.text)
        if read.is_whole and piece.fate == WITHHELD:
            piece.fate = UNDECIDED
            piece.recode(f"{read.kind} {read.details}".strip())
        if read.kind and read.kind.lower() not in item["source"].lower():
            item.append("source", read.kind, [piece])
        elif read.kind:
            item.carry("source", [piece])
        if read.details:
            item.append(STAFF_NOTE, f"{draft.item_label('source')}: {read.details}", [piece])
