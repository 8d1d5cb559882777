"""Whether Koha has a record or a copy as it was sent. What Koha adds or rewrites by itself is no difference."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from formats.items.layouts import layouts_of
from formats.koha.exports import FILLED_IN, NOT_AS_SENT, OWN_IN_942, OWN_IN_ITEM
from formats.marc.dialect import MARC21
from formats.marc.record import MarcField, MarcRecord
from isis2marc.verification.sameness import ItemRow, copy_key, owner_of

_LAYOUT = layouts_of(MARC21).koha
_AFTER_DATE_ENTERED = 6  # where a catalogue has no date of entry, 008 opens with the day of the conversion
_PRICE = re.compile(r"[0-9]+(\.[0-9]*)?")
_INDICATOR = re.compile("[^0-9A-Za-z]")


class Change(NamedTuple):
    place: str  # a tag, or a tag and subfield
    sent: str
    found: str


def _plain(text: str) -> str:
    return " ".join((text if text.isascii() else unicodedata.normalize("NFC", text)).split())


def _as_lines(field: MarcField) -> Iterator[str]:
    if field.tag == "008":
        yield f"008 {_plain(field.data[_AFTER_DATE_ENTERED:])}"
    elif not field.indicators:
        yield f"{field.tag} {_plain(field.data)}"
    elif field.tag == "942":
        pairs = ((code, _plain(text)) for code, text in field.subfields if code not in OWN_IN_942)
        yield from (f"942 ${code} {text}" for code, text in pairs if text not in ("", "0"))
    elif text := "".join([f" ${code} {text}" for code, text in field.subfields if code != "9" and text.strip()]):
        indicators = field.indicators if field.indicators.isdigit() else _INDICATOR.sub("#", field.indicators)
        yield f"{field.tag} {indicators} {_plain(text)}"  # $9 links a heading to an authority


def description(record: MarcRecord) -> list[str]:
    """The fields that should arrive as they are, one a line."""
    return sorted(
        [
            line
            for field in record.fields
            if field.tag not in NOT_AS_SENT and field.tag != _LAYOUT.tag
            for line in _as_lines(field)
        ]
    )


def changed_fields(sent: Sequence[str], found: Sequence[str]) -> Iterator[Change]:
    """Each field that Koha lacks, with the one of that tag that it has instead, if any."""
    instead = list((Counter(found) - Counter(sent)).elements())
    for line in sorted(set(sent).difference(found)):
        alike = [other for other in instead if other[:3] == line[:3]]
        other = max(alike, key=lambda other: len(set(other.split()) & set(line.split())), default="")
        instead = [rest for rest in instead if rest is not other]
        yield Change(line[:3], line[4:], other[4:])


def items_of(record: MarcRecord) -> list[ItemRow]:
    """As Koha's columns hold them: repeats joined, prices with two decimals, and 0 as nothing."""
    items = []
    for read in _LAYOUT.read(record.fields):
        values: dict[str, list[str]] = {}
        for part, text in (*read.parts.items(), *read.repeats):
            if part not in OWN_IN_ITEM:
                values.setdefault(part, []).extend(_plain(text).split(" | "))
        item = {part: " | ".join(dict.fromkeys(filter(None, texts))) for part, texts in values.items()}
        prices = [part for part in ("price", "replacement-price") if _PRICE.fullmatch(item.get(part, ""))]
        item |= {part: f"{float(item[part]):.2f}" for part in prices}
        items.append({part: text for part, text in item.items() if text not in ("", "0", "0.00")})
    return items


def changed_values(sent: ItemRow, found: ItemRow) -> list[Change]:
    changed = [part for part, text in sent.items() if found.get(part) != text]
    return [Change(f"{_LAYOUT.tag} ${_LAYOUT.code_of(part)}", sent[part], found.get(part, "")) for part in changed]


class Pairing(NamedTuple):
    pairs: list[tuple[ItemRow, ItemRow]]
    missing: list[ItemRow]
    extra: list[ItemRow]  # that Koha has once more than was sent


def _signature(item: ItemRow) -> tuple[tuple[str, str], ...]:
    return tuple(sorted(pair for pair in item.items() if pair[0] not in FILLED_IN))


def pair_items(sent: Sequence[ItemRow], found: Sequence[ItemRow]) -> Pairing:
    """By barcode, then by all their values, and last by what else names a copy. Koha's other copies are let be."""
    pairs: list[tuple[ItemRow, ItemRow]] = []
    waiting, spare = list(sent), list(found)
    for key_of in (copy_key, _dated_signature, _signature, _inventory, _shelf):
        if not waiting:
            break
        candidates: dict[object, list[ItemRow]] = {}
        for item in reversed(spare):
            candidates.setdefault(key_of(item), []).append(item)
        unpaired = []
        for item in waiting:
            # A copy with a barcode is known by that alone.
            key = key_of(item) if key_of is copy_key or "barcode" not in item else None
            if key and candidates.get(key):
                pairs.append((item, candidates[key].pop()))
            else:
                unpaired.append(item)
        waiting, spare = unpaired, [item for group in candidates.values() for item in group]
    known = {copy_key(item) or _signature(item) for item in sent} if spare else set()
    return Pairing(pairs, waiting, [item for item in spare if (copy_key(item) or _signature(item)) in known])


def _dated_signature(item: ItemRow) -> object:
    return "acquired" in item and (item["acquired"], _signature(item))


def _inventory(item: ItemRow) -> object:
    return "inventory" in item and (owner_of(item), item["inventory"])


def _shelf(item: ItemRow) -> object:
    return "inventory" not in item and (owner_of(item), *map(item.get, ("call-number", "volume", "copy-number")))
