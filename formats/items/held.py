"""The items that a MARC record holds already, in Koha's 952 or in IBERMARC's 852."""

from __future__ import annotations

from formats.marc.dialect import IBERMARC, MARC21, UNIMARC
from formats.marc.record import MarcRecord
from formats.marc21.draft import Draft

BARCODE_PLACES = {MARC21: {"952": "p"}, UNIMARC: {"995": "f"}, IBERMARC: {"952": "p", "852": "p", "090": "a"}}
_FROM_852 = {"j": "o", "b": "c"}


def barcodes_held(record: MarcRecord, dialect: str) -> list[str]:
    places = BARCODE_PLACES[dialect]
    return [code for field in record.fields if field.tag in places and (code := field.get(places[field.tag]).strip())]


def writes_952(draft: Draft) -> bool:
    """Whether copies become Koha's items. IBERMARC's do as soon as a library is named."""
    return draft.profile.settings.items == "952" or (draft.dialect == IBERMARC and bool(draft.context.branch))


def adopt_items(draft: Draft) -> None:
    if draft.context.target == MARC21 and draft.dialect == IBERMARC and writes_952(draft):
        for field in draft.fields:
            if field.tag == "852":
                library = [("a", field.get("b"))] * bool(field.get("b"))
                field.tag = "952"
                field.subfields = library + [(_FROM_852.get(code, code), text) for code, text in field.subfields]
                field.subfields.sort(key=lambda subfield: subfield[0])
