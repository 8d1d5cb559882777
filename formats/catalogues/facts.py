"""What each record tells the survey: its own numbers, its link to a mother, and its barcodes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from formats.catalogues.catalogue import DESCRIBED, MARC_FILE, Catalogue
from formats.catalogues.mapping import map_marc_file, map_marc_in_isis
from formats.catalogues.survey import NO_NUMBER, Facts
from formats.copies.copies import copies_of
from formats.copies.steps import read_items
from formats.description.describing import describe
from formats.description.links import parse_link
from formats.description.work import Description
from formats.draft import UNFORESEEN, Draft
from formats.items.barcodes import barcode_key
from formats.items.layouts import layouts_of
from formats.marcfiles.in_isis import MARK
from formats.profiles.corrections import COPY
from formats.profiles.model import Profile
from formats.repair.leader import leader_tags
from formats.source_record import SourceRecord
from formats.sources.source import Span
from formats.text.standard_numbers import read_issn

SURVEYED_ROLES = ("id", "level", "issn", "copy", "item.main")


def surveyed_tags(profile: Profile) -> set[int]:
    """The fields that hold what the survey notes."""
    tags = {tag for role in SURVEYED_ROLES for tag in profile.tags.get(role, ())}
    return tags.union(map(int, layouts_of(profile.dialect).tags)) if profile.is_marc else tags


def facts_of(catalogue: Catalogue, span: Span) -> Facts:
    facts, profile = Facts(), catalogue.profile
    tags = surveyed_tags(profile)
    if catalogue.kind == DESCRIBED:
        wanted = tags.union(catalogue.title_tags, *profile.level_tags.values(), *profile.level_patterns.values())
    else:
        wanted = {*tags, *leader_tags(profile.dialect), MARK[0]}
    for record in _extracts(catalogue, span, wanted):
        with suppress(*UNFORESEEN):  # the pipeline will meet the same fault, and report it
            if catalogue.kind == DESCRIBED:
                _note_described(record, describe(record, profile, only=tags), profile, facts)
            else:
                _note_marc(record, catalogue, facts)
    return facts


def _extracts(catalogue: Catalogue, span: Span, tags: set[int]) -> Iterator[SourceRecord]:
    for record in catalogue.source.extracts(span, tags):
        # A correction names a whole field, and may add one.
        yield (
            catalogue.corrected(catalogue.record(record.mfn) or record)
            if record.mfn in catalogue.corrections
            else record
        )


def _note_described(record: SourceRecord, work: Description, profile: Profile, facts: Facts) -> None:
    mfn, numbers, levels = record.mfn, work.values("id"), work.values("level")
    number = numbers[0].text if numbers else ""
    facts.records.append((mfn, int(number) if number.isdecimal() and len(number) < 16 else NO_NUMBER))
    if levels and (link := parse_link(levels[0].text)):
        is_titled = any(tag in record for tag in profile.tags.get("title.main", ()))
        facts.links.append((mfn, *link, levels[0].text, is_titled))
    if work.level == "analytic":
        facts.parts.append((mfn,))
    if number:
        facts.numbers.append(("id", number, mfn))
    for piece in work.values("issn"):
        if found := read_issn(piece.text):
            facts.numbers.append(("issn", found[0], mfn))
    facts.numbers += [("barcode", barcode_key(copy.barcode), mfn) for copy in copies_of(work, profile) if copy.barcode]


def _note_marc(record: SourceRecord, catalogue: Catalogue, facts: Facts) -> None:
    draft = Draft.of(record, catalogue.context, {})
    (map_marc_file if catalogue.kind == MARC_FILE else map_marc_in_isis)(draft)
    if draft.source_marc:
        read_items(draft)
    if draft.work.level == "analytic":
        facts.parts.append((record.mfn,))
    barcodes = [item["barcode"] for item in draft.items] + [
        copy.barcode for copy in copies_of(draft.work, draft.profile)
    ]
    facts.numbers += [("barcode", barcode_key(barcode), record.mfn) for barcode in barcodes if barcode]


def further_facts(catalogue: Catalogue) -> Iterator[Facts]:
    """Of a second database that holds the copies; and what corrections leave out, whose barcodes are then free."""
    if catalogue.linked and catalogue.database:
        yield from catalogue.linked.facts(catalogue.database)
    for mfn, corrections in catalogue.corrections.items():
        record = catalogue.record(mfn)
        if record and catalogue.corrected(record).is_excluded:
            yield Facts(excluded=[(mfn, None)])
        yield Facts(excluded=[(mfn, barcode_key(made.old)) for made in corrections if made.action == COPY])
