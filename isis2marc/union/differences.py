"""What a source says otherwise than Koha. It is only listed: either may be the one that was corrected."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from formats.marc.record import MarcField, MarcRecord
from isis.messages import Finding
from isis2marc.union.entries import KOHA_ITEM, Entrant, is_link
from isis2marc.union.numbering import wanted_number
from isis2marc.verification.comparing import Change, changed_fields, changed_values, description, items_of


def _as_finding(code: str, mfn: int, change: Change, biblionumber: int, copy: str = "") -> Finding:
    details: dict[str, str | int] = {"koha": change.found, "biblionumber": biblionumber, "copy": copy}
    return Finding(code, mfn, change.place, change.sent, details)


def changes_in_copies(
    mfn: int, ours: MarcRecord, theirs: MarcRecord, biblionumber: int, held: Mapping[int, int | None]
) -> Iterator[Finding]:
    sent, found = (items_of(ours), items_of(theirs)) if held else ([], [])
    for place, their_place in held.items():
        label = sent[place].get("barcode") or sent[place].get("inventory", "")
        for change in changed_values(sent[place], found[their_place]) if their_place is not None else ():
            yield _as_finding("copy-differs", mfn, change, biblionumber, label)


def changes_in_description(
    entry: Entrant, ours: MarcRecord, kohas: Entrant, theirs: MarcRecord, *, is_alone: bool
) -> Iterator[Finding]:
    """Nothing, if Koha's record is another library's description: that differs in a hundred small ways."""
    is_numbered_as_ours = kohas.number == wanted_number(entry.library, entry.number, entry.mfn) or (
        (kohas.agency, kohas.number) == (entry.agency, entry.number)
    )
    libraries = [{item["library"].upper() for item in KOHA_ITEM.read(record.fields)} for record in (ours, theirs)]
    is_of_our_library = kohas.agency == entry.library or libraries[1] <= libraries[0]
    if is_numbered_as_ours or (is_alone and is_of_our_library):
        for change in changed_fields(_comparable(ours), _comparable(theirs)):
            yield _as_finding("record-differs", entry.mfn, change, kohas.mfn)


def _comparable(record: MarcRecord) -> list[str]:
    """Without what a merge adds."""
    fields = []
    for field in record.fields:
        if is_link(field.tag):
            field = MarcField(field.tag, field.indicators, [pair for pair in field.subfields if pair[0] != "w"])
        if field.tag != "035":
            fields.append(field)
    return description(MarcRecord(record.leader, fields))
