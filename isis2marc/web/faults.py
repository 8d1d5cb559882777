"""From a finding to the stored field that is to be corrected. A finding may name a field of the MARC instead."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from formats.profiles.corrections import same_tag
from formats.profiles.model import LEVELS, Profile
from formats.profiles.roles import MAIN
from isis.record import split_subfields
from isis2marc.web.editing import Editor

_NO_INVENTORY_NUMBER = "A4"


class Fault(NamedTuple):
    key: str  # of the record
    tag: str
    place: int | None  # among its fields; None if the field is to be added


def _inventory_subfield(profile: Profile) -> tuple[str, str] | None:
    """One that is for nothing else. A call number may end in an inventory number too."""
    rules = profile.rules[LEVELS[0]].items()
    for role in (("item", MAIN), ("copy", MAIN)):
        if found := [(str(tag), code) for tag, rule in rules for code, its in rule.plain.items() if its == role]:
            return found[0]
    return None


def tag_at_fault(profile: Profile, code: str, tag: str) -> str:
    return own[0] if code == _NO_INVENTORY_NUMBER and (own := _inventory_subfield(profile)) else tag


def fault_in(records: Sequence[Editor], code: str, tag: str, value: str) -> Fault | None:
    """``records`` are those of one card, the one that the finding names first."""
    if not (records and tag.isdecimal()):
        return None
    first = records[0]
    tag = same_tag(tag_at_fault(first.profile, code, tag))
    fields = [(Fault(one.key, own, place), text) for one in records for place, (own, text) in enumerate(one.fields)]
    of_the_tag = [(fault, text) for fault, text in fields if fault.key == first.key and same_tag(fault.tag) == tag]
    if code == _NO_INVENTORY_NUMBER and (own_subfield := _inventory_subfield(first.profile)):
        of_the_tag.sort(key=lambda field: bool(dict(split_subfields(field[1])).get(own_subfield[1], "").strip()))
    whole = [field for field in fields if any(value == part.strip() for _code, part in split_subfields(field[1]))]
    holding = [field for field in of_the_tag if value in field[1]]
    loosely = [field for field in fields if value in field[1]]
    searches = (
        ([one for one in whole if one in holding], holding, whole, of_the_tag, loosely) if value else [of_the_tag]
    )
    if found := next(filter(None, searches), None):
        return found[0][0]
    return None if value else Fault(first.key, tag, None)
