"""A finished record as a merge keeps it: packed, with all that it is looked up by. Any process can make one."""

from __future__ import annotations

import marshal
import re
from hashlib import blake2b
from typing import NamedTuple

from formats.data import tables
from formats.draft import UNFORESEEN, Draft
from formats.items.barcodes import barcode_key
from formats.items.item import UNNAMED_LIBRARY, Item
from formats.items.layouts import layouts_of
from formats.koha.export_file import biblionumber
from formats.marc.dialect import MARC21
from formats.marc.record import MarcField, MarcRecord
from formats.marcfiles.reading import MarcFile
from formats.matching.blocking import block_keys
from formats.matching.traits import Traits, traits_of
from formats.summary import title_of
from isis.messages import Finding

KOHA_ITEM = layouts_of(MARC21).koha
HOST = "773"
_FULLNESS: dict[str, int] = tables.load("matching/joining")["fullness"]
# Saved answers name a record by these, so a change here needs a new version of the key of a pair.
_IN_KEY = frozenset({"020", "022", "100", "110", "111", "245", "250", "260", "264", "300", "490", HOST})
_NOT_IN_KEY = bytes(code for code in range(128) if not chr(code).isalnum())
_FROM_MFN = re.compile("MFN")
# Version 2 writes equal values as equal bytes, however they are shared in memory.
_CANONICAL = 2


class Entrant(NamedTuple):
    mfn: int  # in Koha's export, its biblionumber
    children: str  # the MFNs of those that are part of it
    library: str
    number: str  # its own 001
    agency: str  # its own 003
    has_lasting_number: bool  # one that does not come from its MFN
    key: str  # made from its description and its first copy, so it outlasts a change of MFN
    signature: bytes  # of its traits
    fullness: int
    title: str
    cited_as: str
    has_links: bool
    copies: int
    traits: bytes
    record: bytes


class CopyKeys(NamedTuple):
    """The library and the numbers are in the form in which Koha compares them."""

    place: int  # among the items of its record
    library: str
    barcode: str
    inventory: str
    call_number: str
    volume: str


def unpack_record(packed: bytes) -> MarcRecord:
    leader, fields = marshal.loads(packed)
    return MarcRecord(leader, [MarcField(tag, marks, subfields, data=data) for tag, marks, subfields, data in fields])


def unpack_traits(packed: bytes) -> Traits:
    return Traits._make(marshal.loads(packed))


def pack_draft(draft: Draft) -> bytes:
    record, context = draft.marc, draft.context
    assert record
    items = KOHA_ITEM.read(record.fields)
    named = (context.branch, *(item["library"] for item in items[:1]), context.usual_library, record.data("003"))
    is_numbered = "id" in draft.profile.tags and not draft.profile.is_marc and not _FROM_MFN.match(record.data("001"))
    children = " ".join([str(child.mfn) for child in draft.catalogue_records[1:]])
    origin = (draft.mfn, children, next(filter(None, named), UNNAMED_LIBRARY))
    return _pack(record, items, max(len(items), len(draft.items)), origin, has_lasting_number=is_numbered)


class ExportRange(NamedTuple):
    packed: list[bytes]
    unreadable: int
    unnumbered: int


def pack_export(file: MarcFile, span: tuple[int, int]) -> ExportRange:
    findings: list[Finding] = []
    packed, unnumbered = [], 0
    for _, record in file.records(*span, findings.append):
        if (number := biblionumber(record)) and len(number) < 16:
            items = KOHA_ITEM.read(record.fields)
            packed.append(_pack(record, items, len(items), (int(number), "", ""), has_lasting_number=False))
        else:
            unnumbered += 1
    return ExportRange(packed, sum(finding.code == "damaged-record" for finding in findings), unnumbered)


def _pack(
    record: MarcRecord, items: list[Item], copies: int, origin: tuple[int, str, str], *, has_lasting_number: bool
) -> bytes:
    """The values of an `Entry`, the record's block keys, and the values of each `CopyKeys`."""
    try:
        traits = traits_of(record, [item["volume"] for item in items])
    except UNFORESEEN:  # a record that cannot be compared is still written, and joins nothing
        traits = traits_of(MarcRecord(record.leader, []))
    packed_traits = marshal.dumps(tuple(traits), _CANONICAL)
    fields = [(field.tag, field.indicators, field.subfields, field.data) for field in record.fields]
    tags = {field[0] for field in fields}
    rows = [_copy(place, item) for place, item in enumerate(items)]
    entry = Entrant(
        *origin,
        number=record.data("001").strip(),
        agency=record.data("003").strip(),
        has_lasting_number=has_lasting_number,
        key=_key(record, traits, (rows[0].inventory or rows[0].barcode) if rows else ""),
        signature=blake2b(packed_traits, digest_size=12).digest(),
        fullness=_fullness(record, tags),
        title=title_of(record, MARC21).encode("utf-8", "replace").decode(),
        cited_as="".join(traits.as_cited),
        has_links=any(is_link(tag) for tag in tags),
        copies=copies,
        traits=packed_traits,
        record=marshal.dumps((record.leader, fields)),
    )
    return marshal.dumps((tuple(entry), block_keys(traits), [tuple(row) for row in rows]))


def is_link(tag: str) -> bool:
    """Whether a field names another record, which its $w may point to."""
    return "760" <= tag <= "787"


def _copy(place: int, item: Item) -> CopyKeys:
    numbers = barcode_key(item["barcode"]), barcode_key(item["inventory"])
    return CopyKeys(place, item["library"].upper(), *numbers, item["call-number"].strip(), item["volume"].strip())


def _key(record: MarcRecord, traits: Traits, first_copy: str) -> str:
    texts = [text for field in record.fields if field.tag in _IN_KEY for code, text in field.subfields if code > "9"]
    described = "".join([*texts, *traits.noted_volume]).lower().encode("utf-8", "replace").translate(None, _NOT_IN_KEY)
    copy = first_copy.encode("utf-8", "replace")
    return f"{blake2b(described, digest_size=6).hexdigest()}-{blake2b(copy, digest_size=3).hexdigest()}"


def _fullness(record: MarcRecord, tags: set[str]) -> int:
    """By the areas that it describes, and the parts of them. Text all in capitals has lost its accents."""
    parts = sum([len(field.subfields) for field in record.fields if field.tag in _FULLNESS])
    title = record.get(MARC21.title)
    is_in_capitals = title is not None and title.get("a").isupper()
    return sum([_FULLNESS[tag] for tag in tags if tag in _FULLNESS]) + min(parts, 20) - (2 if is_in_capitals else 0)
