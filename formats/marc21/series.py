"""Series statements and their added entries."""

from __future__ import annotations

import re

from formats.description.work import Entry, complete, pieces_of, tag_of, text_of
from formats.draft import Draft
from formats.marc import isbd
from formats.marc21.headings import BODY, PERSON, has_name, heading
from formats.marc21.numbers import valid_issn
from formats.profiles.roles import MAIN
from formats.text import words
from formats.text.articles import non_filing
from formats.text.repairs import slashes_to_brackets

_NAMES = {"series-person": PERSON, "series-body": BODY}
_ELEMENTS = ("series", *_NAMES)
_NUMBERED = re.compile(
    rf"(?P<title>.+?\w)(?: ?[,;-]) (?P<number>(?:{words.expression('part')}|n[º°]|no\.) ?\d+)", re.IGNORECASE
)
_RESPONSIBILITY = re.compile(rf"(?<=\w)(?: / | ?/ ?(?={words.expression('responsibility')}))")


def add_series(draft: Draft) -> None:
    work = draft.work
    if work.entries.keys().isdisjoint(_ELEMENTS):
        return
    names = [(kind, entry) for element, kind in _NAMES.items() for entry in work.all(element) if has_name(entry)]
    # A number in a field of its own is that of the serial, not of a set that is named too.
    serials = [str(tag) for tag in draft.profile.level_tags.get("serial", ())]
    entries = sorted(work.all("series"), key=lambda entry: tag_of(entry) not in serials)
    for entry in complete(entries, (MAIN, "subseries", "subtitle")):
        if _add_statement(draft, entry, names):
            names = []
    # With no series to lead to, they are plain added entries.
    for kind, entry in names:
        made = heading(kind, entry)
        draft.add_once("7" + kind, made.indicator + " ", made.ended(), pieces_of(entry))


def _add_statement(draft: Draft, entry: Entry, names: list[tuple[str, Entry]]) -> bool:
    """Whether there was a series to state."""
    if not any(part in entry for part in (MAIN, "subseries", "subtitle")):
        # A number with no series is that of the document itself.
        for piece in entry.get("number", ()):
            draft.add("088", "  ", [("a", piece.text)], [piece])
        return False
    title, subtitle, section, subseries, responsibility = (
        slashes_to_brackets(text_of(entry, part, ". "))
        for part in (MAIN, "subtitle", "section", "subseries", "responsibility")
    )
    if "/" in title and not responsibility and (found := _RESPONSIBILITY.search(title)):
        title, responsibility = title[: found.start()], title[found.end() :]
    number = text_of(entry, "number", ", ")
    if not number and title[-1:].isdecimal() and (found := _NUMBERED.fullmatch(title)):
        title, number = found["title"], found["number"]
    statement = [
        ("", title),
        (" :", subtitle),
        (".", section),
        ("," if section else ".", subseries),
        (" /", responsibility),
    ]
    issns = [("x", ",", valid_issn(draft, piece)) for piece in entry.get("issn", ())]
    traced = bool(isbd.bare(title) and (draft.profile.settings.trace_series or names))
    subfields = isbd.punctuate([("a", "", isbd.run_on(statement)), *issns, ("v", " ;", number)], final=None)
    draft.add("490", f"{traced:d} ", subfields, pieces_of(entry))
    if not traced:
        return False
    is_numbered = re.search(r"\d|\b[A-Z]\b|\b[IVX]+\b", section)
    parts = [
        ("n" if is_numbered else "p", ".", section),
        ("p", "," if is_numbered else ".", subseries),
        ("v", " ;", number),
    ]
    skip = non_filing(isbd.bare(title), draft.languages)
    for kind, name in names:
        made, titled = heading(kind, name), isbd.punctuate([("t", "", title), *parts])
        draft.add("8" + kind, made.indicator + " ", made.ended() + titled, pieces_of(name))
    if not names:
        draft.add("830", f" {skip}", isbd.punctuate([("a", "", title), *parts]))
    return True
