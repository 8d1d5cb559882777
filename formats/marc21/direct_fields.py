"""What a profile sends straight to a MARC field."""

from __future__ import annotations

import re

from formats.description.work import Entry, pieces_of, text_of
from formats.draft import Draft
from formats.items.item import Item
from formats.items.layouts import layouts_of
from formats.marc import definitions, isbd
from formats.marc.dialect import MARC21
from formats.marc.record import MarcField, Subfields

# The builder makes these once, so a profile's subfield joins them.
_JOINED = frozenset({"260", "300", "942"})
# A library's own code takes the place of the default. A second value for one of them is left to be kept.
_KOHA_CODES = frozenset({"9422", "942c", "952a", "952b", "952y"})
# The subfields of the punctuated fields, in their order.
_ORDER = {"245": "anphbc", "260": "abc", "300": "abce"}
_INITIAL = re.compile(r"\b\w\.$")


def add_direct_fields(draft: Draft) -> None:
    replaced: frozenset[str] = frozenset()
    if " " not in "".join(draft.work.entries):  # only "marc 590##" has a blank
        return
    for element, entries in draft.work.entries.items():
        for entry in entries if " " in element else ():
            tag = element[5:8]
            entry = {code: pieces for code, pieces in entry.items() if tag + code not in replaced}
            replaced |= _KOHA_CODES.intersection(tag + code for code in entry)
            if tag == layouts_of(MARC21).koha.tag and draft.is_for_koha:
                _add_to_items(draft, entry)
            elif entry:
                _add_field(draft, tag, element[8:], entry)


def _add_to_items(draft: Draft, entry: Entry) -> None:
    """To each copy. A record with none gets one."""
    layout = layouts_of(MARC21).koha
    if entry and not draft.items:
        draft.items.append(Item(draft.mfn, is_for_koha=True, inventory=text_of(entry, layout.code_of("barcode"))))
    for item in draft.items:
        for code, pieces in entry.items():
            join = item.set if layout.tag + code in _KOHA_CODES else item.append
            join(layout.part_at(layout.tag, code), text_of(entry, code), pieces)


def _add_field(draft: Draft, tag: str, indicators: str, entry: Entry) -> None:
    defined = definitions.fields(MARC21).get(tag)
    if indicators == "??":
        indicators = defined.default_indicators if defined else "  "
    joins = tag in _JOINED or (defined is not None and not defined.repeatable)
    if tag[0] == "1" and any(field.tag[0] == "1" for field in draft.fields):
        tag, joins = "7" + tag[1:], False  # a record has one main entry
    subfields = [(code, text_of(entry, code)) for code in entry]
    existing = [field for field in draft.fields if field.tag == tag] if joins else []
    for field in existing:
        _join(field, subfields, defined.repeatable_codes if defined else "")
        field.carry(pieces_of(entry))
    if not existing:
        draft.add(tag, indicators.replace("#", " "), subfields, pieces_of(entry))


def _join(field: MarcField, subfields: Subfields, repeatable: str) -> None:
    for code, text in subfields:
        places = [place for place, (found, _) in enumerate(field.subfields) if found == code]
        if code in _ORDER.get(field.tag, ""):
            _insert(field, code, text, is_new=not places or code in repeatable)
        elif not places or code in repeatable:
            field.subfields.append((code, text))
        elif field.tag + code in _KOHA_CODES:
            field.subfields[places[-1]] = (code, text)
        else:
            field.subfields[places[-1]] = (code, f"{field.subfields[places[-1]][1]} ; {text}")


def _insert(field: MarcField, code: str, text: str, *, is_new: bool) -> None:
    """In its place in a punctuated field, which is then punctuated again."""
    earlier = _ORDER[field.tag].partition(code)[0] + code
    place = max((place for place, (found, _) in enumerate(field.subfields) if found in earlier), default=-1)
    if place >= 0:
        found, before = field.subfields[place]
        stem = isbd.bare(before)
        if place == len(field.subfields) - 1 and field.tag != "300" and not _INITIAL.search(stem):
            stem = stem.removesuffix(".")
        field.subfields[place] = (found, stem if is_new else f"{stem} ; {text}")
    if is_new:
        field.subfields.insert(place + 1, (code, text))
    field.subfields = isbd.signed(field)
