"""A MARC 21 record as a reader would see it: a catalogue card, with its copies."""

from __future__ import annotations

from typing import NamedTuple

from formats.items.item import STAFF_NOTE, Item
from formats.items.layouts import items_in
from formats.marc.dialect import MARC21
from formats.marc.record import HOLDINGS_TAGS, SUBDIVISION_CODES, MarcField, MarcRecord
from formats.summary import summary_of
from isis2marc.language.i18n import _

# Numbered subfields are for programs, and these for the cataloguer.
_UNSEEN = {"020": "z", "022": "yz", "773": "w", "765": "w", "780": "w", "785": "w", "856": "q", "866": "x"}


class CardItem(NamedTuple):
    inventory: str
    call_number: str
    details: str
    lacks_barcode: bool
    staff_note: str


class Card(NamedTuple):
    call_number: str
    lines: list[tuple[str, list[str]]]  # a label and its texts
    copies: list[CardItem]
    kept: list[str]  # in 886 and 887


def _labels() -> list[tuple[str, tuple[str, ...]]]:
    """Each label with its tags, or their beginnings. A field goes to the first that has it."""
    return [
        (_("Title"), ("245",)),
        (_("Author"), ("100", "110", "111")),
        (_("Other authors"), ("700", "710", "711", "720")),
        (_("Other titles"), ("130", "210", "222", "240", "242", "246", "730", "740")),
        (_("Edition"), ("250",)),
        (_("Publication"), ("260", "264")),
        (_("Published in"), ("773",)),
        (_("Description"), ("300", "310", "340", "362")),
        (_("Series"), ("440", "490")),
        (_("Abstract"), ("520",)),
        (_("Notes"), ("5",)),
        (_("Subjects"), ("60", "61", "63", "64", "650", "651", "655", "69")),
        (_("Keywords"), ("65",)),
        (_("Related titles"), ("76", "77", "78")),
        ("ISBN", ("020",)),
        ("ISSN", ("022",)),
        (_("Other numbers"), ("024", "027", "028", "088")),
        (_("Classification"), ("050", "080", "082", "084", "090")),
        (_("Web address"), ("856",)),
        (_("Issues held"), HOLDINGS_TAGS),
    ]


def _text(field: MarcField) -> str:
    is_subject, text = field.tag[0] == "6", ""
    for code, value in field.subfields:
        if code.isalpha() and code not in _UNSEEN.get(field.tag, ""):
            text += (" – " if text and is_subject and code in SUBDIVISION_CODES else " ") + value
    return text.strip()


def _copy(item: Item) -> CardItem:
    states = {
        "withdrawn": _("withdrawn"),
        "lost": _("lost"),
        "damaged": _("damaged"),
        "not-for-loan": _("not for loan"),
    }
    details = [
        item["volume"],
        _("copy {number}", number=item["copy-number"]) if item["copy-number"] else "",
        item["location"],
        *(states[state] for state in item.states),
        item["public-note"],
    ]
    lacks_barcode = bool(item.number) and not item["barcode"]
    notes = [item[STAFF_NOTE], *(text for part, text in item.repeats if part == STAFF_NOTE)]
    call_number, staff_note = item["call-number"] or item["shelf-mark"], " ; ".join(filter(None, notes))
    return CardItem(item.number, call_number, " · ".join(filter(None, details)), lacks_barcode, staff_note)


def card_of(record: MarcRecord) -> Card:
    labels = _labels()
    texts: dict[str, list[str]] = {label: [] for label, _tags in labels}
    for field in record.fields:
        label = next((label for label, tags in labels if field.tag.startswith(tags)), None)
        if label and (text := _text(field)):
            texts[label].append(text)
    return Card(
        summary_of(record, MARC21).call_number,
        [(label, found) for label, found in texts.items() if found],
        [_copy(item) for item in items_in(record, MARC21)],
        [" ".join(field.get_all("ab")) for field in record.fields if field.tag in ("886", "887")],
    )
