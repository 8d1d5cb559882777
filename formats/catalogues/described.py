"""An ISIS database that describes its works in fields of its own: BIBUN, LIBRI, CEPAL, a home-made one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from formats.catalogues.catalogue import Outcome, Span
from formats.catalogues.copy_base import LinkedCopies
from formats.catalogues.in_database import DatabaseCatalogue, shown
from formats.catalogues.survey import NO_NUMBER, Facts, Kin
from formats.description.filing import describe
from formats.description.glancing import ELEMENTS, Glance, Texts
from formats.description.links import parse_link
from formats.description.work import Description
from formats.items.copies import barcode_key, copies_of
from formats.marc21.draft import Context, Draft
from formats.profiles.model import Profile
from formats.profiles.recognition import SAMPLE_SIZE
from formats.text.standard_numbers import read_issn
from isis.database import Database
from isis.messages import Finding, ignore
from isis.record import Record

_TELLING_OF_A_WORK = frozenset(
    {"foreign-title", "variant-title", "uniform-title", "main-title", "key-title", "short-title", "host", "series"}
    | {"isbn", "issn", "publisher", "physical", "copy", "holdings", "date", "edition", "abstract", "contents"}
)


def _describes_a_work(work: Description) -> bool:
    """An authority record or an empty form has no title, imprint, extent, standard number or copy."""
    return len(work.members) > 1 or bool(work.values("item")) or not _TELLING_OF_A_WORK.isdisjoint(work.entries)


def surveyed_tags(profile: Profile) -> set[int]:
    return {tag for role in (*ELEMENTS, "item.main") for tag in profile.tags.get(role, ())}


def surveyed(work: Description, profile: Profile) -> Texts:
    texts = {element: [piece.text for piece in work.values(element)] for element in ELEMENTS}
    texts["copy"] = [copy.inventory.text for copy in copies_of(work, profile) if copy.inventory and copy.barcode]
    return {element: found for element, found in texts.items() if found}


class DescribedCatalogue(DatabaseCatalogue):
    def __init__(self, database: Database, context: Context, linked: LinkedCopies | None = None) -> None:
        super().__init__(database, context, linked)
        self.context = replace(context, usual_library=self._usual_library())

    def _usual_library(self) -> str:
        tags = {tag for role in ("agency", "item.library") for tag in self.profile.tags.get(role, ())}
        works = [describe(record, self.profile, only=tags) for record in self.database.sample(SAMPLE_SIZE)]
        named = Counter(
            piece.text for work in works for piece in work.values("agency") or work.values("item", "library")
        )
        return next((name for name, _ in named.most_common(1)), "")

    def facts(self, span: Span) -> Facts:
        facts, profile = Facts(), self.profile
        tags = surveyed_tags(profile)
        title_tags = profile.tags.get("title.main", ())
        telling_level = (*profile.level_tags.values(), *profile.level_patterns.values())
        glance = Glance(profile, tags)
        for record in self.extracts(span, tags.union(title_tags, *telling_level)):
            mfn, texts = record.mfn, glance.at(record)
            if texts is None:
                texts = surveyed(describe(record, profile, only=tags), profile)
            number = texts["id"][0] if "id" in texts else ""
            facts.records.append((mfn, int(number) if number.isdecimal() and len(number) < 16 else NO_NUMBER))
            if "level" in texts and (link := parse_link(level := texts["level"][0])):
                facts.links.append((mfn, *link, level, any(map(record.__contains__, title_tags))))
            if number:
                facts.numbers.append(("id", number, mfn))
            for text in texts.get("issn", ()):
                if found := read_issn(text):
                    facts.numbers.append(("issn", found[0], mfn))
            for barcode in texts.get("copy", ()):
                facts.numbers.append(("barcode", barcode_key(barcode), mfn))
        return facts

    def works(self, span: Span, kin: Kin) -> Iterator[Outcome]:
        reading = Outcome(0)
        for record in self.records(span, reading.findings.append):
            if record.mfn in kin.joined:
                reading.findings += kin.findings.get(record.mfn, ())
            else:
                yield self._family(record, kin)
        yield reading

    def _family(self, record: Record, kin: Kin) -> Outcome:
        records = [record]
        outcome = Outcome(record.mfn, findings=list(kin.findings.get(record.mfn, ())), source=partial(shown, records))
        report = ignore if record.mfn in kin.lost else outcome.findings.append
        work = describe(record, self.profile, report)
        for mfn, parent in kin.children.get(record.mfn, ()):
            # What reading a child meets is reported when its own range is read.
            for child in self.records((mfn, mfn), ignore):
                records.append(child)
                work.children.append(describe(child, self.profile, report))
                work.children[-1].parent = parent
        if self.linked:
            self.linked.attach(work, kin, report, self.profile.settings.items)
        outcome.read = len(records)
        outcome.draft = draft = Draft(work, self.context, self.profile, outcome.findings.append, kin.repeats)
        if not work.pieces and not work.children:
            outcome.findings.append(Finding("empty-record", work.mfn))
            draft.is_left_out = True
        elif work.mfn in kin.lost:
            draft.is_left_out = True
        elif "title" not in work.entries and "title" in self.profile.tags and not _describes_a_work(work):
            outcome.findings[:] = [Finding("not-a-work", work.mfn)]
            draft.is_left_out = True
        return outcome
