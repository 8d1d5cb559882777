"""From the source records that go to one destination to the bytes that are written. It runs in any process."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from formats.draft import UNFORESEEN
from formats.koha.exports import NUMBER_CODES, NUMBERS_TAG
from formats.koha.size import encode_for_koha
from formats.marc.dialect import MARC21
from formats.marc.record import MarcField, MarcRecord, kept_field
from formats.marcfiles.limits import DoesNotFitError
from formats.marcfiles.splitting import encode_in_parts
from formats.marcfiles.writing import OutputFormat
from isis.messages import Finding
from isis2marc.union.barcodes import give_up_barcode
from isis2marc.union.differences import changes_in_copies, changes_in_description
from isis2marc.union.entries import KOHA_ITEM, Entrant, unpack_record
from isis2marc.union.joined import ITEM_TAGS, insert, joined_record
from isis2marc.union.links import Pointers, point
from isis2marc.union.numbering import CatalogueFacts, qualified, source_number


class SourceEntry(NamedTuple):
    """A source record, with what the merge has settled about it. Copies are named by their place in it."""

    id: int
    source: int
    entry: Entrant
    pointers: Pointers
    lost_barcodes: dict[int, str]  # to which library
    held: dict[int, int | None]  # copies that Koha has, with their place in the destination if they are there
    is_imported: bool


class Destination(NamedTuple):
    number: str  # the 001 of a new record
    in_koha: Entrant | None
    members: list[SourceEntry]  # the fullest first


@dataclass
class Written:
    encoded: list[bytes] = field(default_factory=list)
    new_records: int = 0
    records_with_new_copies: int = 0
    copies: int = 0
    findings: list[tuple[int, Finding]] = field(default_factory=list)  # with the id of the source record


@dataclass
class Writer:
    sources: Sequence[CatalogueFacts]
    output: OutputFormat

    def _to_bytes(self, record: MarcRecord) -> bytes:
        is_for_koha = self.output.is_imported
        return encode_for_koha(self.output.encode, MARC21, record) if is_for_koha else self.output.encode(record)

    def write(self, destinations: list[Destination]) -> Written:
        written = Written()
        for destination in destinations:
            try:
                if destination.in_koha:
                    self._add_to_kohas(destination.in_koha, destination.members, written)
                else:
                    self._add_new(destination, written)
            except (DoesNotFitError, *UNFORESEEN) as error:
                written.findings += [(member.id, _as_loss(error)) for member in destination.members]
        return written

    def _add_new(self, destination: Destination, written: Written) -> None:
        members = destination.members
        first, (fullest, *others) = members[0], map(self._as_source, members)
        kept = [field for field in fullest.fields if field.tag not in ("001", "003")]
        insert(kept, MarcField("003", data=first.entry.library))
        fullest.fields = [MarcField("001", data=destination.number), *kept]
        try:
            encoded = self._encode(joined_record(fullest, others) if others else fullest, destination.number)
        except DoesNotFitError:
            encoded = self._encode(joined_record(fullest, others, takes_description=False), destination.number)
            written.findings.append((first.id, Finding("joined-too-long", first.entry.mfn)))
        if len(encoded) > 1:
            written.findings.append(
                (first.id, Finding("copies-split", first.entry.mfn, details={"count": len(encoded)}))
            )
        written.encoded += encoded
        written.new_records += len(encoded)
        written.copies += sum([member.entry.copies for member in members])

    def _encode(self, record: MarcRecord, number: str) -> list[bytes]:
        """A record with too many copies is split, and each further part gets a number of its own."""
        parts = encode_in_parts(record, MARC21, self._to_bytes)
        if len(parts) == 1:
            return parts
        suffixes = count(2)
        suffix = ""

        def encode_part(part: MarcRecord) -> bytes:
            nonlocal suffix
            data = self._to_bytes(MarcRecord(part.leader, [MarcField("001", data=number + suffix), *part.fields[1:]]))
            suffix = f"p{next(suffixes)}"
            return data

        return encode_in_parts(record, MARC21, encode_part)

    def _as_source(self, member: SourceEntry) -> MarcRecord:
        """A member with its 035, its links and its barcodes as they will be, and no numbers of another Koha."""
        entry, source = member.entry, self.sources[member.source]
        record = unpack_record(entry.record)
        for place, pointer in member.pointers.items():
            point(record.fields[place], *pointer)
        if member.lost_barcodes:
            items = KOHA_ITEM.read(record.fields)
            for place, library in member.lost_barcodes.items():
                give_up_barcode(items[place], library, source.language)
            list(KOHA_ITEM.write([items[place] for place in member.lost_barcodes]))  # into their own fields
        numbers = [source_number(source, entry)]
        if source.is_marc and entry.number and entry.agency not in ("", entry.library):
            numbers.append(qualified(entry.agency, entry.number))
        present = [found.get("a") for found in record.fields if found.tag == "035"]
        for number in numbers:
            if number not in present:
                insert(record.fields, MarcField("035", "  ", [("a", number)]))
        for stale in record.get_all(NUMBERS_TAG):
            if stale.get_all(NUMBER_CODES):  # Koha's rule would take them for its own, and match another book
                record.fields.remove(stale)
                insert(record.fields, kept_field(f"{stale.tag} {stale}", ""))
        return record

    def _add_to_kohas(self, entry: Entrant, members: list[SourceEntry], written: Written) -> None:
        """Koha's own description, so that no choice in the import can overwrite it with ours; and the new copies."""
        theirs, new_items = unpack_record(entry.record), []
        for member in members:
            ours = self._as_source(member)
            items = KOHA_ITEM.read(ours.fields)
            new_items += [item.read_from[0] for place, item in enumerate(items) if place not in member.held]
            written.findings += [
                (member.id, found) for found in self._differences(member, members, ours, entry, theirs)
            ]
        if new_items:
            record = MarcRecord(theirs.leader, [found for found in theirs.fields if found.tag != KOHA_ITEM.tag])
            record.declare_unicode()
            for item in new_items:
                insert(record.fields, item)
            written.encoded += self._encode_for_kohas(record)
            written.records_with_new_copies += 1
            written.copies += len(new_items)

    def _encode_for_kohas(self, record: MarcRecord) -> list[bytes]:
        try:
            return encode_in_parts(record, MARC21, self._to_bytes)
        except DoesNotFitError:  # Koha can hold more than the format can, and needs only its number
            needed = {"001", "003", "008", MARC21.title, NUMBERS_TAG, *ITEM_TAGS}
            brief = MarcRecord(record.leader, [found for found in record.fields if found.tag in needed])
            return encode_in_parts(brief, MARC21, self._to_bytes)

    def _differences(
        self, member: SourceEntry, members: list[SourceEntry], ours: MarcRecord, entry: Entrant, theirs: MarcRecord
    ) -> Iterator[Finding]:
        mfn = member.entry.mfn
        yield from changes_in_copies(mfn, ours, theirs, entry.mfn, member.held)
        if member.is_imported:
            yield from changes_in_description(member.entry, ours, entry, theirs, is_alone=len(members) == 1)


def _as_loss(error: Exception) -> Finding:
    if isinstance(error, DoesNotFitError):
        return Finding("too-long", tag=error.tag, details={"size": error.size, "limit": error.limit})
    return Finding("record-failed", value=repr(error), details={"step": "merge"})
