"""One physical copy, as it will be written."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from formats.marc.record import MarcField
from formats.pieces import Piece

STATES = ("withdrawn", "lost", "damaged", "not-for-loan")
STAFF_NOTE, PUBLIC_NOTE = "staff-note", "public-note"
REMARK_BREAK = " ; "
UNNAMED_LIBRARY = "BIB"  # the code of the library, where neither the catalogue nor the user gives one


@dataclass(slots=True, eq=False)
class Item:
    """Its parts have the names that ``data/items.toml`` gives them, and no part is empty.

    A subfield that its layout does not name is a part too, called by its tag and code: ``995 $d``.
    """

    mfn: int  # of the catalogue's record that it is in, which may be a child of the one being written
    parts: dict[str, str] = field(default_factory=dict)
    is_for_koha: bool = False
    inventory: str = ""  # the number that the source gives it, whatever becomes of that part
    owner: str = ""  # likewise, the library
    pieces: dict[str, Sequence[Piece]] = field(default_factory=dict)  # what each part was made from
    repeats: Sequence[tuple[str, str]] = ()  # the later values of a part that has several
    # If the source had it as MARC already: the name of its layout there, and its fields.
    layout: str = ""
    read_from: Sequence[MarcField] = ()

    def __getitem__(self, part: str) -> str:
        return self.parts.get(part, "")

    @property
    def number(self) -> str:
        """What a librarian knows it by."""
        return self["barcode"] or self["inventory"]

    @property
    def states(self) -> list[str]:
        return [state for state in STATES if self[state] not in ("", "0")]

    @property
    def all_pieces(self) -> list[Piece]:
        return [piece for pieces in self.pieces.values() for piece in pieces]

    def carry(self, part: str, pieces: Sequence[Piece]) -> None:
        """Add to what a part was made from."""
        self.pieces[part] = [*self.pieces.get(part, ()), *pieces]

    def set(self, part: str, text: str, pieces: Sequence[Piece] = ()) -> None:
        if text:
            self.parts[part] = text
            self.pieces[part] = pieces

    def append(self, part: str, text: str, pieces: Sequence[Piece] = ()) -> None:
        """Add to a part that is a list of remarks."""
        if part in self.parts:
            text, pieces = self.parts[part] + REMARK_BREAK + text, [*self.pieces.get(part, ()), *pieces]
        self.set(part, text, pieces)

    def pop(self, part: str) -> tuple[str, Sequence[Piece]]:
        """Take a part out, and return it with what it was made from."""
        return self.parts.pop(part, ""), self.pieces.pop(part, ())

    def recode(self, part: str, text: str) -> None:
        """Put a code or a standard form in the place of a part, which says all that its text did."""
        self.parts[part] = text
        for piece in self.pieces.get(part, ()):
            piece.recode(text)
