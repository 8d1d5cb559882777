"""A MARC record of any dialect. It is lighter than pymarc's, which is made from it for writing."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from formats.pieces import Piece

Subfields = list[tuple[str, str]]
# MARC's fields for what is not of its own format: that of another MARC, and that of no MARC.
KEEPING_TAGS = FOREIGN_MARC, NON_MARC = "886", "887"
# In MARC 21: the issues held of a serial, of its supplements and of its indexes; and the subdivisions of a subject.
HOLDINGS_TAGS = "866", "867", "868"
SUBDIVISION_CODES = "vxyz"
AUTHORITY_HEADINGS = (100, 110, 111, 130, 148, 150, 151, 155)


@dataclass(slots=True)
class MarcField:
    """A data field, or a control field (tags below 010), which has only ``data``."""

    tag: str
    indicators: str = ""
    subfields: Subfields = field(default_factory=list)
    # What it was made from. Whoever makes one field out of another passes these on, and the ledger is read off them.
    pieces: Sequence[Piece] = field(default=(), compare=False, repr=False)
    data: str = field(default="", kw_only=True)

    def get(self, code: str) -> str:
        for found, text in self.subfields:
            if found == code:
                return text
        return ""

    def get_all(self, codes: str) -> list[str]:
        return [text for found, text in self.subfields if found in codes]

    def copy(self) -> MarcField:
        return MarcField(self.tag, self.indicators, self.subfields.copy(), self.pieces, data=self.data)

    def carry(self, pieces: Sequence[Piece]) -> None:
        """Add to what the field was made from."""
        self.pieces = [*self.pieces, *pieces]

    def recode(self, old: str, new: str) -> str:
        """Declare that ``new`` stands for the words ``old``, in what the field was made from. Returns ``new``."""
        old = old.strip(" .,;:/")
        for piece in self.pieces if old and old != new else ():
            if old in (wanted := piece.written_as or piece.text):
                piece.recode(re.sub(rf"(?<!\w){re.escape(old)}(?!\w)", lambda _: new, wanted))
        return new

    def __str__(self) -> str:
        if not self.indicators:
            return self.data
        return self.indicators.replace(" ", "#") + "".join(f" ${code} {text}" for code, text in self.subfields)


def kept_field(text: str, format_name: str, pieces: Sequence[Piece] = ()) -> MarcField:
    """The 887 for source text that has no other place. Every 887 is made here."""
    return MarcField(NON_MARC, "  ", [("a", text), ("2", format_name)] if format_name else [("a", text)], pieces)


@dataclass(slots=True)
class MarcRecord:
    leader: str
    fields: list[MarcField]

    def get(self, tag: str) -> MarcField | None:
        return next((found for found in self.fields if found.tag == tag), None)

    def get_all(self, tag: str) -> list[MarcField]:
        return [found for found in self.fields if found.tag == tag]

    def data(self, tag: str) -> str:
        """The content of a control field, or nothing."""
        found = self.get(tag)
        return found.data if found else ""

    def declare_unicode(self) -> None:
        """Make the leader true of a MARC 21 record as it will be written."""
        self.leader = f"{self.leader[:9]}a22{self.leader[12:20]}4500"
