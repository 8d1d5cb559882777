"""The steps that make a MARC 21 record, in the order in which they need each other."""

from __future__ import annotations

from operator import attrgetter

from formats.description import Description, Entry
from formats.links import parse_link
from formats.marc import MarcRecord
from formats.marc21 import (
    codes,
    control,
    items,
    leftovers,
    names,
    notes,
    numbers,
    physical,
    publication,
    relations,
    series,
    subjects,
    titles,
)
from formats.marc21.draft import Context, Draft, Repeats
from formats.roles import MAIN
from isis.messages import Report

_STEPS = (
    codes.read_kind,
    codes.read_languages,
    codes.read_countries,
    control.add_identifiers,
    numbers.add_numbers,
    numbers.add_classification,
    names.add_names,
    titles.add_titles,
    publication.add_edition,
    publication.add_imprint,
    publication.add_frequency,
    physical.add_physical,
    series.add_series,
    notes.add_notes,
    subjects.add_subjects,
    relations.add_relations,
    items.add_items,
    control.add_fixed_fields,
    leftovers.add_direct_fields,
    leftovers.keep_the_rest,
)
# What a child says of the work itself, and the element that it becomes in its mother.
_ADOPTED = {
    "isbn": "isbn",
    "subject": "subject",
    "keyword": "keyword",
    "person": "added-person",
    "body": "added-body",
    "title": "contents",
    "child-number": "child-number",
}


def build(work: Description, context: Context, report: Report, repeats: Repeats) -> MarcRecord:
    """The record of a work and its children. Afterwards every piece of theirs has a fate."""
    draft = Draft(work, context, context.profile, report, repeats)
    for child in work.children:
        _adopt(draft, child)
    for step in _STEPS:
        step(draft)
    draft.fields.sort(key=attrgetter("tag"))
    return MarcRecord(control.leader(draft), draft.fields)


def _adopt(draft: Draft, child: Description) -> None:
    work = draft.work
    for element, becomes in _ADOPTED.items():
        for entry in child.entries.pop(element, ()):
            if element == "title" and any(entry.peek() == own.peek() for own in work.all("title")):
                entry.take(MAIN, "245$a")
                entry = Entry({MAIN: entry["subtitle"]} if "subtitle" in entry else {})
            elif element == "title":
                entry[MAIN] = [*entry.get(MAIN, ()), *entry.pop("subtitle", ())]
            if element == "title" and entry.get(MAIN) and (volume := child.values("item", "designation")):
                entry[MAIN][0].text = f"{volume[0].text.rstrip('.')}. {entry[MAIN][0].text}"
            if any(entry.values()):
                work.entries.setdefault(becomes, []).append(entry)
    # A child's notes are about its copy.
    for entry in child.entries.pop("note", ()):
        child.entries.setdefault("item", []).append(Entry({"note": entry[MAIN]}))
    for piece in child.values("level"):
        if parse_link(piece.text):
            piece.take(draft.profile.settings.items)
