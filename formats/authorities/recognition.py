"""Telling authority records from those of a catalogue, and the profile that reads them."""

from __future__ import annotations

import re
from collections.abc import Sequence

from formats.data import tables
from formats.marc.record import AUTHORITY_HEADINGS
from formats.profiles.loading import built_in_file, extended, layered, part
from formats.profiles.model import Profile
from isis.record import Record

_NAME = "MARC 21 authorities"
_TYPE = 6  # the position of the leader that is "z"
_FIELD = re.compile(r"[\d#_ ]{0,2}\^[a-z]", re.IGNORECASE)
_OF_AUTHORITIES = frozenset({*(tag + 300 for tag in AUTHORITY_HEADINGS), 510, 550, 551, 667, 670, 675, 678})
_OF_WORKS = frozenset({200, 245, 260, 264})


def tags_of_position(position: int) -> list[int]:
    rules = tables.load("fixed-fields")["leader-tags"]
    return [base + position for base in rules["bases"]] + [int(t) for t, at in rules["cut"].items() if position in at]


def holds_authorities(sample: Sequence[Record]) -> bool:
    """Headings with no titles, in records that say what they are or that have references and sources."""
    of_type = tags_of_position(_TYPE)
    records = [record for record in sample if record.fields]
    headed = stated = referring = 0
    for record in records:
        tags = {tag for tag, text in record.fields if _FIELD.match(text)}
        if not tags.isdisjoint(AUTHORITY_HEADINGS) and _OF_WORKS.isdisjoint(tag for tag, _ in record.fields):
            headed += 1
            stated += any(tag in of_type and text.strip() == "z" for tag, text in record.fields)
            referring += not tags.isdisjoint(_OF_AUTHORITIES) and any(
                tag in AUTHORITY_HEADINGS and text[0] != "^" for tag, text in record.fields if text
            )
    return 2 * headed > len(records) and (2 * stated > headed or 10 * referring > headed)


def authority_profile(named: Profile | None) -> Profile:
    """It withholds the operators of every system, as authorities have too few fields to tell which one made them."""
    fields = extended(part("typed-marc"), built_in_file("catalis")[1])["fields"]
    withheld = {tag: rule for tag, rule in fields.items() if "withhold" in (rule.get("text"), rule.get("all"))}
    own, name = (named.own, named.name) if named else ({}, "marc21")
    return layered("marc21", own, name, {"name": _NAME, "fields": withheld})
