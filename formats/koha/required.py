"""What Koha's editor demands of a record, and what its catalogue needs in order to show one."""

from __future__ import annotations

import re

from formats.draft import Draft
from formats.items.item import UNNAMED_LIBRARY
from formats.marc.record import MarcField

_LINKING = [*range(760, 789), 800, 810, 811, 830]
# The subfield that holds a record's number in some system, by tag.
_NUMBERS = {"035": "a"} | dict.fromkeys(map(str, _LINKING), "w")
_OF_OCLC = re.compile(r"oc[mn]\d{8,9}")
_WATCHED = frozenset({"003", "008", "040", "260", "264", "580", *_NUMBERS})


def complete_record(draft: Draft) -> None:
    watched = [field for field in draft.fields if field.tag in _WATCHED]
    first = {field.tag: field for field in reversed(watched)}
    agency = first["003"].data.strip() if "003" in first else ""
    if not agency:
        agency = _library(draft)
        draft.remove(*[field for field in watched if field.tag == "003"])
        draft.add_control("003", agency)
    if "040" not in first:
        draft.add("040", "  ", [("a", agency), ("c", agency)])
    elif not first["040"].get("c"):
        _add_transcriber(first["040"], agency)
    for field in watched:
        if field.tag in _NUMBERS:
            # The 003 of a record that was copied from elsewhere says nothing of a number that the library added.
            _name_the_system(field, _library(draft) if field.tag == "035" and draft.source_marc else agency)
    if draft.leader[7] in "ab":
        _show_year_and_host(watched, first, draft)


def _library(draft: Draft) -> str:
    return draft.context.branch or next((item["library"] for item in draft.items), "") or UNNAMED_LIBRARY


def _add_transcriber(source: MarcField, agency: str) -> None:
    place = next((at for at, (code, _) in enumerate(source.subfields) if code == "d"), len(source.subfields))
    source.subfields.insert(place, ("c", source.get("a") or agency))


def _name_the_system(field: MarcField, agency: str) -> None:
    """Without the prefix, the numbers of two libraries in one Koha cannot be told apart."""
    for place, (code, text) in enumerate(field.subfields):
        if code == _NUMBERS[field.tag] and not text.startswith("("):
            field.subfields[place] = (code, f"({'OCoLC' if _OF_OCLC.fullmatch(text) else agency}){text}")


def _show_year_and_host(watched: list[MarcField], first: dict[str, MarcField], draft: Draft) -> None:
    """Koha takes the year from the imprint, and does not print a host's $d, nor a host whose indicator hides it."""
    year = first["008"].data[7:11] if "008" in first else ""
    imprints = [field for field in watched if field.tag in ("260", "264") and field.subfields]
    if len(year) == 4 and year.isdecimal() and not any(field.get("c") for field in imprints):
        if imprints:
            code, text = imprints[-1].subfields[-1]
            imprints[-1].subfields[-1:] = [(code, text.rstrip(" ,.") + ","), ("c", f"{year}.")]
        else:
            draft.add("260", "  ", [("c", f"{year}.")])
    for field in watched if "580" not in first else ():
        if field.tag == "773":
            field.indicators = "0" + field.indicators[1]
