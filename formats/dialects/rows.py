"""The correspondences between UNIMARC and MARC 21, read from their tables."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from formats.data import tables
from formats.marc.dialect import Dialect

RUN_ON = "~"
_SIGNS = {"": "", ".": ".", ",": ",", "-": " --", "(": "(", "[": "["}


class Pair(NamedTuple):
    unimarc: str
    marc21: str
    sign: str  # " :", ",", "." and the like; "(" or "[" to enclose


class Side(NamedTuple):
    tag: str
    indicators: str


class Correspondence(NamedTuple):
    unimarc: Side
    marc21: Side
    pairs: tuple[Pair, ...]
    lists: frozenset[str]  # person, body, meeting, subject, link
    has_stop: bool
    is_inferred: bool


def pairs_of(text: str) -> tuple[Pair, ...]:
    named = tables.load("unimarc-codes")["subfields"]
    words = [word for part in text.split() for word in named.get(part, part).split()]
    return tuple(Pair(word[0], word[2], _SIGNS.get(word[3:], " " + word[3:])) for word in words)


@cache
def _rows() -> list[Correspondence]:
    return [
        Correspondence(
            Side(unimarc, first.replace("#", " ")),
            Side(marc21, second.replace("#", " ")),
            pairs_of(subfields),
            frozenset(word for word in subfields.split() if ">" not in word),
            stop == ".",
            basis == "I",
        )
        for unimarc, first, marc21, second, subfields, stop, basis in tables.rows("unimarc-to-marc21")
    ]


@cache
def rows_for(dialect: Dialect, tag: str) -> list[Correspondence]:
    return [row for row in _rows() if getattr(row, dialect.name).tag == tag]


def row_for(dialect: Dialect, tag: str, indicators: str) -> Correspondence | None:
    """The first row that agrees most with a field's indicators."""

    def agreement(row: Correspondence) -> int:
        wanted = getattr(row, dialect.name).indicators
        return sum(
            1 if own == found else 0 if own in "*n" else -1 for own, found in zip(wanted, indicators, strict=False)
        )

    return max(rows_for(dialect, tag), key=agreement, default=None)


def crossed_indicators(source: str, source_side: Side, target_side: Side, non_filing: int) -> str:
    carried = source[source_side.indicators.index("*")] if "*" in source_side.indicators else " "
    return target_side.indicators.replace("n", str(min(non_filing, 9))).replace("*", carried)


@cache
def code_map(codes: str, back: str, *, to_marc21: bool) -> dict[str, str]:
    pairs = [(word[0], word[-1]) for word in codes.replace("#", "\0").split()]
    if not to_marc21:
        pairs = [(new, old) for old, new in reversed(pairs)] + [
            (word[0], word[-1]) for word in back.replace("#", "\0").split()
        ]
    return {old.replace("\0", " "): new.replace("\0", " ") for old, new in pairs}
