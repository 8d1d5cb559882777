"""The ledger: what became of every value read, by tag and subfield."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

from formats.draft import LedgerLine
from formats.pieces import IMPLIED, KEPT, LEFT_OUT, WITHHELD


@dataclass
class LedgerRow:
    tag: str
    subfield: str
    mapped_to: dict[str, int] = field(
        default_factory=dict
    )  # by place; "implied" is what the record says in another way
    kept: int = 0
    withheld: int = 0
    left_out: int = 0  # those of the withheld whose whole record was left out
    partly_in: list[str] = field(default_factory=list)  # the places that have a part of a value that was kept

    @property
    def mapped(self) -> int:
        return sum(self.mapped_to.values())

    @property
    def read(self) -> int:
        return self.mapped + self.kept + self.withheld


def ledger_rows(lines: Counter[LedgerLine]) -> list[LedgerRow]:
    rows: dict[tuple[str, str], LedgerRow] = {}
    for (tag, code, fate, place), count in sorted(lines.items(), key=lambda item: (f"{item[0][0]:>5}", item[0][1:])):
        row = rows.setdefault((tag, code), LedgerRow(tag, code))
        if fate in (WITHHELD, LEFT_OUT):
            row.withheld += count
            row.left_out += count if fate == LEFT_OUT else 0
        elif fate == KEPT:
            row.kept += count
            row.partly_in += [place] if place else []
        else:
            place = IMPLIED if fate == IMPLIED else place
            row.mapped_to[place] = row.mapped_to.get(place, 0) + count
    return list(rows.values())
