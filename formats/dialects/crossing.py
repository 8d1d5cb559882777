"""One record on its way to another dialect: the fields made of it, and what was kept in 886."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from formats.draft import Draft
from formats.items.layouts import koha_item_tags
from formats.marc.dialect import Dialect
from formats.marc.record import FOREIGN_MARC, MarcField, MarcRecord, Subfields
from formats.pieces import IMPLIED, Piece

_KEPT_SUBFIELD = re.compile(r"\$([^$])((?:[^$]|\$\$)*)")


@dataclass
class Crossing:
    record: MarcRecord
    dialect: Dialect  # of the record
    draft: Draft
    punctuates: bool = True
    fields: list[MarcField] = field(default_factory=list)

    def flag(self, code: str, tag: str, value: str = "", **details: str) -> None:
        self.draft.flag(code, tag, value, 0, **details)

    def add(self, tag: str, indicators: str, subfields: Subfields, pieces: Sequence[Piece]) -> None:
        self.fields.append(MarcField(tag, indicators, subfields, pieces))

    def copy(self, source: MarcField, tag: str = "") -> MarcField:
        self.fields.append(made := source.copy())
        made.tag = tag or source.tag
        return made

    def keep(self, source: MarcField, subfields: Subfields | None = None) -> None:
        """Keep a field, or some of its subfields, in 886."""
        kept = source.copy()
        kept.subfields = source.subfields if subfields is None else subfields
        if kept.data or any(text.strip() for _, text in kept.subfields):
            self.fields.append(as_foreign(kept, self.dialect))

    def restore(self, holder: MarcField, restored: MarcField) -> None:
        """Bring back the field that an 886 holds."""
        for piece in holder.pieces:
            if piece.code == "b":
                piece.recode(restored.data or " ".join(text for _, text in restored.subfields))
        imply(holder, "2a")
        restored.pieces = holder.pieces
        self.fields.append(restored)

    def pieces_of(self, *tags: str) -> list[Piece]:
        return [piece for source in self.record.fields if source.tag in tags for piece in source.pieces]

    def finish(self, leader: str) -> MarcRecord:
        return MarcRecord(leader, sorted(self.fields, key=lambda made: made.tag))


def imply(source: MarcField, codes: str) -> None:
    """Declare that what some subfields of a source field say is now said by a tag or an indicator."""
    for piece in source.pieces:
        if piece.subfield and piece.subfield in codes:
            piece.fate = IMPLIED


def as_foreign(kept: MarcField, dialect: Dialect) -> MarcField:
    """The 886 for a field of another dialect. It all goes in $b, as $a and $b of 886 do not repeat."""
    content = kept.indicators.replace(" ", "#") + "".join(
        f"${code}{text.replace('$', '$$')}" for code, text in kept.subfields
    )
    kind = "0" if kept.tag == "LDR" else "2" if kept.indicators else "1"
    named = [] if kind == "0" else [("a", kept.tag)]
    return MarcField(FOREIGN_MARC, kind + " ", [("2", dialect.name), *named, ("b", content or kept.data)], kept.pieces)


def foreign_field(holder: MarcField, dialect: Dialect) -> MarcField | None:
    """The field of that dialect which an 886 holds, if it holds one. An item there is only the rest of one."""
    if holder.tag != FOREIGN_MARC or holder.get("2") != dialect.name or len(holder.subfields) != 3:
        return None
    tag, content = holder.get("a"), holder.get("b")
    if not re.fullmatch("[0-9A-Za-z]{3}", tag) or tag in koha_item_tags():
        return None
    if holder.indicators[0] == "1":
        return MarcField(tag, data=content) if not tag.isdigit() or tag < "010" else None
    subfields = [(code, text.replace("$$", "$")) for code, text in _KEPT_SUBFIELD.findall(content[2:])]
    return MarcField(tag, content[:2].replace("#", " "), subfields) if subfields and tag >= "010" else None
