"""One record out of several of the same edition."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache

from formats.data import tables
from formats.items.layouts import layouts_of
from formats.marc.dialect import MARC21
from formats.marc.heading_forms import key_of
from formats.marc.record import NON_MARC, MarcField, MarcRecord
from formats.matching.names import is_same_person
from formats.matching.traits import name_of, standard_numbers

_TAKEN = tables.load("matching/joining")["taken"]
ITEM_TAGS = frozenset(layouts_of(MARC21).tags)
# A main entry of another record is an added entry here.
_ADDED_ENTRIES = {"100": "700", "110": "710", "111": "711"}


@cache
def _is_always_taken(tag: str) -> bool:
    return bool(re.fullmatch(_TAKEN["always"], tag))


@cache
def _group_of(tag: str) -> str:
    return next((group for group in _TAKEN["if-absent"] if re.fullmatch(group, tag)), "")


def _content(field: MarcField) -> tuple[str, str]:
    """What two fields share if they say the same. A subject is the same from whatever list it was taken."""
    if field.tag == MARC21.isbn and (numbers := standard_numbers(field.get_all("a"), ())):
        return field.tag, numbers[0]
    if field.tag in ("035", "856", NON_MARC) or field.tag.startswith("08"):
        return field.tag, " ".join(field.get_all("abuz"))  # their signs count
    codes = "abcdn" if field.tag[1:] in ("10", "11") and field.tag[0] in "17" and not field.get("t") else ""
    texts = [text for code, text in field.subfields if (code in codes if codes else code.isalpha() and code != "w")]
    return "6" if field.tag[0] == "6" else _ADDED_ENTRIES.get(field.tag, field.tag), key_of(" ".join(texts))


def _is_person_named(field: MarcField, fields: Sequence[MarcField]) -> bool:
    """Libraries write one name in many ways, and a record needs only one of them."""
    if field.tag != "700" or field.get("t") or not (name := name_of(field.get("a"))):
        return False
    others = (name_of(other.get("a")) for other in fields if other.tag in ("100", "700"))
    return any(is_same_person(name, other) for other in others if other)


def insert(fields: list[MarcField], field: MarcField) -> None:
    """After the last field of its tag, or of a lower one."""
    place = len(fields)
    while place and fields[place - 1].tag > field.tag:
        place -= 1
    fields.insert(place, field)


def joined_record(fullest: MarcRecord, others: Sequence[MarcRecord], *, takes_description: bool = True) -> MarcRecord:
    """The fullest record, with every copy and whatever only the others say."""
    fields = fullest.fields.copy()
    said = {_content(field) for field in fields if field.tag not in ITEM_TAGS}
    for other in others:
        present = {_group_of(field.tag) for field in fields}
        if not any(field.tag in _ADDED_ENTRIES for field in fields):
            present.add(_group_of("240"))  # which only goes with a main entry
        for field in other.fields:
            if field.tag in _ADDED_ENTRIES:
                field = MarcField(_ADDED_ENTRIES[field.tag], f"{field.indicators[:1]} ", field.subfields)
            if field.tag in ITEM_TAGS:
                insert(fields, field)
            elif not takes_description and field.tag != "035":
                continue
            elif _is_always_taken(field.tag):
                if (content := _content(field)) not in said and not _is_person_named(field, fields):
                    said.add(content)
                    insert(fields, field)
            elif _group_of(field.tag) and _group_of(field.tag) not in present:
                insert(fields, field)
    return MarcRecord(fullest.leader, fields)
