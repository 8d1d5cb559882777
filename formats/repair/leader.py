"""The leader of a MARC record that is kept in ISIS, where each of its bytes is a field."""

from __future__ import annotations

from functools import cache
from itertools import combinations

from formats.data import tables
from formats.marc.dialect import UNIMARC, Dialect
from formats.marc.validation import leader_values
from formats.repair.record_type import type_of_record

IsisFields = list[tuple[int, str]]
_TYPE, _LEVEL, _CODING = 6, 7, 9


@cache
def _positions(dialect: Dialect) -> dict[int, int]:
    """The position that each tag may hold."""
    rules = tables.load("fixed-fields")["leader-tags"]
    by_base = {base + at: at for base in rules["bases"] for at in leader_values(dialect)}
    return by_base | {int(tag): at for tag, at in rules.get(dialect.name, {}).items()}


@cache
def _cut_tags() -> dict[int, list[int]]:
    return {int(tag): places for tag, places in tables.load("fixed-fields")["leader-tags"]["cut"].items()}


def leader_tags(dialect: Dialect) -> set[int]:
    return {*_positions(dialect), *_cut_tags()}


def _byte(text: str, allowed: str) -> str:
    byte = text.strip().replace("#", " ") or " "
    return byte if byte in allowed or byte.lower() not in allowed else byte.lower()


def leader_bytes(fields: IsisFields, dialect: Dialect, *, is_ours: bool = False) -> dict[int, tuple[int, str]]:
    """For each position that the record states: the place of its field, and its byte."""
    allowed, positions = leader_values(dialect), _positions(dialect)
    known: dict[int, tuple[int, str]] = {}
    cut: dict[int, list[int]] = {}
    for place, (tag, text) in enumerate(fields):
        if len(text) > 2 or len(text.strip()) > 1 or (is_ours and not 900 < tag < 920):
            continue
        if tag in _cut_tags():
            cut.setdefault(tag, []).append(place)
        elif (at := positions.get(tag)) and ((byte := _byte(text, allowed[at])) in allowed[at] or is_ours):
            known.setdefault(at, (place, byte))
    is_type_stated = _TYPE in known
    for tag, places in cut.items():
        known = _aligned(fields, places, _cut_tags()[tag], allowed) | known
    # Among cut tags, an "a" that no level follows may be position 09, which says Unicode.
    is_type_doubtful = _TYPE not in known or (not is_type_stated and known[_TYPE][1] == "a" and _LEVEL not in known)
    fixed = next((text for tag, text in fields if tag == 8 and len(text) > 37), "")
    if _LEVEL not in known and dialect is not UNIMARC and fixed and fixed[6] in "cd":
        # Only a continuing resource is still published, or has ceased. A database or a web site is integrating.
        known[_LEVEL] = (-1, "i" if fixed[21] in "dlw" else "s")
    if is_type_doubtful and dialect is not UNIMARC and (shown := type_of_record(fields)) not in ("", "a"):
        if _TYPE in known:
            known.setdefault(_CODING, known[_TYPE])
        known[_TYPE] = (known.get(_TYPE, (-1, ""))[0], shown)
    return known


def _aligned(
    fields: IsisFields, places: list[int], positions: list[int], allowed: dict[int, str]
) -> dict[int, tuple[int, str]]:
    """Cut tags come in order, but some are missing. The likeliest reading has no gap, and the usual values."""
    readings = [
        {at: (place, _byte(fields[place][1], allowed[at])) for at, place in zip(chosen, places, strict=True)}
        for chosen in combinations(positions, len(places))
    ]
    possible = [reading for reading in readings if all(byte in allowed[at] for at, (_, byte) in reading.items())]
    usual = tables.load("fixed-fields")["leader-tags"]["usual"]

    def likelihood(reading: dict[int, tuple[int, str]]) -> tuple[int, int]:
        return min(reading) - max(reading), sum(byte in usual.get(str(at), "") for at, (_, byte) in reading.items())

    return max(possible, key=likelihood, default={})


def level_in_fields(fields: IsisFields, dialect: Dialect) -> str:
    """Leader/07, which decides the profile's rules before the record is rebuilt."""
    return leader_bytes(fields, dialect).get(_LEVEL, (0, "m"))[1]


def as_leader(known: dict[int, tuple[int, str]], dialect: Dialect) -> str:
    allowed = leader_values(dialect)
    leader = "".join(known[at][1] if at in known else allowed.get(at, " ")[0] for at in range(20))
    return f"00000{leader[5:10]}2200000{leader[17:]}{dialect.leader_end}"
