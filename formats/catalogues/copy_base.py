"""A second database in which each record is a copy, as ABCD keeps them."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from formats.catalogues.placing import of_a_copy
from formats.catalogues.survey import Facts
from formats.description.describing import Describer
from formats.description.work import Description
from formats.items.barcodes import barcode_key
from formats.pieces import IMPLIED, set_fate
from formats.profiles.loading import abcd_copy_base
from formats.profiles.model import CopyBase, Profile
from formats.profiles.recognition import SAMPLE_SIZE
from formats.source_record import SourceRecord
from formats.sources.database import DatabaseSource
from isis.database import Database, open_database
from isis.files import find_file, same_file
from isis.messages import IsisError, Report, ignore
from isis.opening import locate
from isis.record import Record
from isis.storage.family import masters_set_aside

_SPAN = 2000

COPY_BASE_SUFFIXES = (".mst", ".iso", ".id")


def find_copies(catalogue: Database, profile: Profile) -> LinkedCopies | None:
    """The database that the profile names, or else that of an ABCD installation."""
    rules = profile.copies or abcd_copy_base()
    path = _locate(catalogue.path, rules.database)
    if path is None and profile.copies:
        raise IsisError(
            "The profile says that the copies are in the database “{name}”, which is not beside {path}. "
            "Put its .mst and .xrf there, or correct [copies] in the profile.",
            name=rules.database,
            path=catalogue.path,
        )
    if path is None or same_file(path, catalogue.path):
        return None
    linked = LinkedCopies(open_database(path, profile.settings.encoding or None), rules, catalogue, profile)
    if profile.copies or linked.has_the_layout():
        return linked
    linked.source.close()
    return None


def _locate(catalogue: Path, name: str) -> Path | None:
    """Beside the catalogue, or where ABCD has it: ``bases/NAME/data/NAME.mst``."""
    file = name if name.lower().endswith(COPY_BASE_SUFFIXES) else f"{name}.mst"
    folder = catalogue.absolute().parent
    for place in (folder / file, folder.parent / name / file, folder.parent.parent / name / "data" / file):
        # Asking for a database that a crash left hidden puts it back.
        if find_file(place) or (place.parent.is_dir() and masters_set_aside(os.listdir(place.parent))):
            with suppress(IsisError):
                return locate(place)
    return None


def _text(record: Record, tag: int) -> str:
    return next((text.strip() for found, text in record.fields if found == tag), "")


def link_key(text: str) -> str:
    """ABCD writes one number both as 25 and as 000025."""
    return (text.lstrip("0") or "0") if text.isdecimal() else text.casefold()


class LinkedCopies:
    def __init__(self, database: Database, rules: CopyBase, catalogue: Database, profile: Profile) -> None:
        self.rules, self.name = rules, database.path.stem.lower()
        self.source = DatabaseSource(database, self.name)
        self.key_tag = rules.key if rules.key >= 0 else _control_number_tag(catalogue, profile)
        # A copy of the master file may have been renamed, while its folder has not.
        folder = catalogue.path.absolute().parent
        self.catalogue_names = {catalogue.path.stem.casefold()}
        if folder.name.lower() == "data" and not find_file(folder / f"{folder.parent.name}.mst"):
            self.catalogue_names.add(folder.parent.name.casefold())
        self.findings = [finding._replace(tag=self.name) for finding in database.findings]

    def has_the_layout(self) -> bool:
        sample = self.source.database.sample(SAMPLE_SIZE)
        tags = (self.rules.link, self.rules.base, *self.rules.profile.tags["copy.main"])
        return 2 * sum(all(tag in record for tag in tags) for record in sample) > len(sample)

    def facts(self, catalogue: Database) -> Iterator[Facts]:
        for span in catalogue.source.spans(_SPAN):
            records = catalogue.extracts(*span, {self.key_tag})
            yield Facts(
                keys=[(link_key(_text(r, self.key_tag) if self.key_tag else str(r.mfn)), r.mfn) for r in records]
            )
        for span in self.source.spans(_SPAN):
            facts = Facts()
            for record in self.source.records(span, facts.findings.append):
                base = _text(record, self.rules.base).casefold()
                if record.fields and (not base or base in self.catalogue_names):
                    numbers = self.describe(record, Description(record.id), ignore).values("item")
                    link = _text(record, self.rules.link)
                    for number in [piece.text for piece in numbers] or [""]:
                        facts.copies.append((record.mfn, link_key(link), link, number, barcode_key(number)))
            facts.findings = [of_a_copy(finding, self.name, 0) for finding in facts.findings]
            yield facts

    def describe(self, record: SourceRecord, work: Description, report: Report) -> Description:
        """One of its records, as a copy of a work."""
        copy = Description(record.id, work.level)
        describer = Describer(
            copy, self.rules.profile, lambda finding: report(of_a_copy(finding, self.name, work.id.mfn))
        )
        describer.describe_fields(record.fields)
        # Here the whole record speaks of one copy, whichever of the two roles the profile uses.
        copy.entries["item"] = [*copy.all("item"), *copy.entries.pop("copy", ())]
        # Its being among the work's items says what its link does.
        set_fate((piece for piece in copy.pieces if piece.tag in (self.rules.link, self.rules.base)), IMPLIED)
        return copy


def _control_number_tag(catalogue: Database, profile: Profile) -> int:
    numbered = [field.tag for field in catalogue.field_definitions().values() if field.kind == "AI"]
    return next(iter(numbered or profile.tags.get("id", ())), 1)
