"""Which copies a record has, and what is known of each."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from formats.description.work import Description, Entry, gather, pieces_of, tag_of, text_of
from formats.items.barcodes import barcode_for, barcode_key
from formats.items.item import Item
from formats.pieces import IMPLIED, Piece, set_fate
from formats.profiles.loading import abcd_copy_base
from formats.profiles.model import Profile
from formats.profiles.roles import MAIN
from formats.text import words

CALL_NUMBER = ("prefix", "class", "mark", "suffix")
_EMPTY: Entry = {}
_TITLES = frozenset({"title", "foreign-title", "key-title", "main-title", "variant-title", "translated-title"})
_FIRST_NUMBERS = list("123456789")
_COPY = words.expression("copy")
_COPY_NUMBER = re.compile(rf"\b{_COPY}(?:\b\.?\s*(?:n[º°o]\.?\s*)?)?(?P<number>\d+)(?![\d,-])", re.IGNORECASE)
_ONE_VOLUME = re.compile(rf"(?P<volume>{words.expression('volume-word')}\.? ?\d+)\s*(?:{_COPY}\b[\d\s.,-]*)?")
_SUMMARY = re.compile(rf"\d\s*(?:[-,;]|{words.expression('and')})\s*\d|\b{_COPY}\b")
_TOTAL = re.compile(rf"(?P<count>\d{{1,4}})\s*{words.expression('copies')}?[\s.,]*")
_FROM_THE_FIRST = re.compile(rf"{_COPY}\.?\s*1\s*[-,]\s*(?P<count>\d{{1,4}})")


@dataclass(slots=True)
class Copy:
    """What a source says of one item: ``own`` of it alone, and ``shared`` of all those in its record."""

    work: Description
    own: Entry
    shared: Entry
    alone: bool
    inventory: Piece | None
    barcode: str
    item: Item
    loan: str = ""  # its class of loan
    loan_pieces: Sequence[Piece] = ()

    def pieces(self, part: str) -> list[Piece]:
        return self.own.get(part) or self.shared.get(part) or []


def copies_of(work: Description, profile: Profile) -> list[Copy]:
    """The copies that one record stands for, without those of its children."""
    listed, general = work.all("copy"), work.all("item")
    if len(general) < 2:
        shared = general[0] if general else _EMPTY
    elif profile.is_marc:
        listed, shared = _paired(listed, general)
    else:
        listed, shared = _with_one_call_number(listed, general, profile)
    numbered: list[tuple[Entry, Piece | None]] = []
    if listed:
        for entry in listed:
            for piece in entry.get(MAIN, (None,)):
                numbered.append((entry, piece))
    elif MAIN in shared:
        numbered = [(_EMPTY, piece) for piece in shared[MAIN]]
    else:
        # Only a book is a copy by merely being in the catalogue.
        implied = work.level in ("monograph", "collection") or (work.level == "serial" and bool(shared))
        is_shelved = profile.settings.call_number_is_copy and not shared.keys().isdisjoint(CALL_NUMBER)
        implied = implied and _is_identified(work, shared, profile)
        numbered = [(_EMPTY, None)] if implied and (profile.settings.record_is_copy or is_shelved) else []
    # The titles of one subscription share an inventory number, so a serial's names no one copy.
    is_alone = len(numbered) == 1
    has_barcodes = work.level != "serial" or listed or profile.is_marc or work.id.source
    copies = []
    for entry, piece in numbered:
        barcode = barcode_for(piece.text) if piece and has_barcodes else ""
        item = Item(work.id.mfn, inventory=piece.text if piece else "")
        copies.append(Copy(work, entry, shared, is_alone, piece, barcode, item))
    return copies


def _is_identified(work: Description, shared: Entry, profile: Profile) -> bool:
    """A record with no title and no call number is no evidence of a copy, unless it belongs to another."""
    is_titled = not _TITLES.isdisjoint(work.entries)
    return bool(
        is_titled or work.parent or work.id.source or profile.is_marc or not shared.keys().isdisjoint(CALL_NUMBER)
    )


def _with_one_call_number(
    listed: Sequence[Entry], general: Sequence[Entry], profile: Profile
) -> tuple[Sequence[Entry], Entry]:
    """A field that repeats holds another call number. It is another copy's, or else is left to be kept."""
    whole = gather(general)
    if len(whole.get("class", ())) < 2:
        return listed, whole
    classed = [entry for entry in general if "class" in entry]
    first: dict[str, Entry] = {}
    later = [entry for entry in classed if first.setdefault(tag_of(entry), entry) is not entry]
    if later and profile.settings.call_number_is_copy and not listed and not any(MAIN in entry for entry in general):
        listed = later = [first[tag_of(later[0])], *later]
    return listed, gather([entry for entry in general if entry not in later]) if later else whole


def _paired(listed: Sequence[Entry], general: Sequence[Entry]) -> tuple[Sequence[Entry], Entry]:
    """A call number that is repeated once for each copy goes with them in order. Otherwise the first serves all."""
    by_tag: dict[str, list[Entry]] = {}
    for entry in general:
        by_tag.setdefault(tag_of(entry), []).append(entry)
    shared = []
    for entries in by_tag.values():
        if len(entries) == len(listed) > 1:
            listed = [entry | own for own, entry in zip(listed, entries, strict=True)]
        else:
            shared += entries if any(MAIN in entry for entry in entries) else entries[:1]
    return listed, gather(shared)


def all_copies(work: Description, profile: Profile) -> list[list[Copy]]:
    """The copies of each record that goes into a work. One that a second database lists too counts once."""
    own = [copies_of(work, profile)]
    for child in work.children:
        own.append(copies_of(child, profile))
    if not work.linked:
        return own
    linked = [copies_of(copy, copy_profile(profile)) for copy in work.linked]
    listed = {barcode_key(copy.barcode).lstrip("0"): copy for group in linked for copy in group if copy.barcode}
    for group in own:
        for copy in group.copy():
            if twin := listed.get(barcode_key(copy.barcode).lstrip("0")):
                twin.shared = copy.own | twin.shared
                set_fate(pieces_of(copy.own, MAIN), IMPLIED)
            if twin or not (copy.inventory or copy.own):
                group.remove(copy)
    # What the record says of all its copies, such as their call number, holds for these too.
    general = gather(_paired((), work.all("item"))[1:] if profile.is_marc else work.all("item"))
    for copy in (copy for group in linked for copy in group):
        copy.item.mfn = work.id.mfn
        for parts in (CALL_NUMBER, ("library",), ("location",)):
            if not any(part in copy.shared for part in parts):
                copy.shared = copy.shared | {part: general[part] for part in parts if part in general}
    return own + linked


def copy_profile(profile: Profile) -> Profile:
    """The rules and codes of the second database."""
    return (profile.copies or abcd_copy_base()).profile


def read_designation(copy: Copy) -> None:
    """Set the copy's volume and number, from parts of their own or from words such as ``T. II Ej. 2``."""
    item, is_its_own = copy.item, copy.alone or "designation" in copy.own
    if "volume" in copy.own or "volume" in copy.shared:
        _set_from(item, "volume", copy.pieces("volume"))
    if "number" in copy.own or (is_its_own and "number" in copy.shared):
        _set_from(item, "copy-number", copy.pieces("number"))
    if is_its_own:
        for piece in copy.pieces("designation")[:1]:
            _read_words(item, piece)
    elif "designation" in copy.shared and (sole := _ONE_VOLUME.fullmatch(text_of(copy.shared, "designation"))):
        # Of a summary such as "v.2 ej.1-3", a single volume is that of every copy.
        item.parts.setdefault("volume", sole["volume"])


def _set_from(item: Item, part: str, pieces: list[Piece]) -> None:
    item.set(part, " ".join([piece.text for piece in pieces]), pieces)


def _read_words(item: Item, piece: Piece) -> None:
    found = _COPY_NUMBER.search(piece.text)
    number = found["number"] if found else piece.text if piece.text.isdecimal() else ""
    volume = " ".join((piece.text.replace(found[0], " ") if found else "" if number else piece.text).split()).strip(
        " ,;"
    )
    is_summary = _SUMMARY.search(volume)  # of several copies (ej. 1-3), which does not describe this one
    if is_summary or (number and item["copy-number"] not in ("", number)):
        return
    if not (item["volume"] and volume):
        piece.recode(f"{volume} {number}".strip())
        item.carry("volume" if volume else "copy-number", [piece])
    for part, text in (("volume", volume), ("copy-number", number)):
        if text:
            item.parts.setdefault(part, text)


def check_totals(work: Description, copies: list[Copy]) -> None:
    """A number of copies that agrees with those listed, the record's own or its whole family's, adds nothing."""
    for member in (work, *work.children):
        for part, pattern in (("total", _TOTAL), ("designation", _FROM_THE_FIRST)):
            for piece in member.values("item", part):
                found = pattern.fullmatch(piece.text)
                if found and int(found["count"]) in (len(copies), sum(copy.work is member for copy in copies)):
                    piece.fate = IMPLIED


def wrong_sequence(copies: list[Copy]) -> str:
    """The copy numbers of a volume that repeat or skip, or nothing. An unnumbered copy may fill any gap."""
    if len(copies) == 1 and copies[0].item["copy-number"] in ("", "1"):
        return ""
    by_volume: dict[str, list[str]] = {}
    for copy in copies:
        by_volume.setdefault(copy.item["volume"].lower(), []).append(copy.item["copy-number"])
    for given in by_volume.values():
        if given == _FIRST_NUMBERS[: len(given)] or not any(given):
            continue
        numbers = [int(number) for number in given if number.isdecimal() and len(number) < 9]
        if len(set(numbers)) < len(numbers) or max(numbers, default=0) > len(given):
            return ", ".join(number or "?" for number in given)
    return ""
