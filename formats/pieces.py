"""The smallest unit of source text, and the fates that it can have."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

UNDECIDED = ""
MAPPED = "mapped"  # a field that was made from it holds its text
IMPLIED = "implied"  # it only repeats what the record says in another way
KEPT = "kept"  # in 887, or in 886
WITHHELD = "withheld"  # by a rule of the profile
LEFT_OUT = "left-out"  # with its record or its copy


@dataclass(slots=True, eq=False)
class Piece:
    """The text of one source subfield, or a part that a rule cut from it."""

    tag: int | str
    field_index: int  # the place of its field in the source record
    code: str
    text: str  # after repairs
    stored: str  # as the source has it, with its subfield mark
    fate: str = UNDECIDED
    written_as: str = ""  # the code or standard form that says all that the text does, if a rule found one
    subfield: str = ""  # where to look for it first, in a field that may have the same text twice
    continues: bool = False  # it is a later part of the piece before it, with which the ledger counts it

    def recode(self, text: str) -> str:
        """Declare that this text stands for the whole piece in the output, and return it."""
        self.written_as = text
        return text


def set_fate(pieces: Iterable[Piece], fate: str) -> None:
    for piece in pieces:
        piece.fate = fate
