"""Subject headings and keywords."""

from __future__ import annotations

import re

from formats import isbd, tables, words
from formats.description import Entry, complete
from formats.marc import Subfields
from formats.marc21.draft import Draft
from formats.marc21.headings import has_name, heading
from formats.marc21.names import KINDS
from formats.repairs import split_terms
from formats.roles import MAIN
from formats.tables import code_key

_TOPICS = {"subject": "650", "place-subject": "651", "period-subject": "648"}
# A hyphen inside a word (COSTO-BENEFICIO) is no subdivision; a doubled or spaced one is, and so is one after ")".
_SUBDIVISION = re.compile(r"\s*--\s*|(?<!\d)\s+-\s+|(?<=\))\s*-\s*(?=\w)")
_QUALIFIER = re.compile(r"(?<=\w)\s*\[([^\[\]]+)\]")


def add_subjects(draft: Draft) -> None:
    seen: set[str] = set()
    for element, entries in draft.work.entries.items():
        if element in _TOPICS:
            for entry in entries:
                _add_topics(draft, _TOPICS[element], entry, seen)
        elif element == "keyword":
            for piece in draft.work.values(element):
                for term in split_terms(piece.take("653$a")):
                    if term not in seen:
                        seen.add(term)
                        draft.add("653", "  ", [("a", term)])
        elif element.startswith("subject-"):
            kind = KINDS[element.removeprefix("subject-")]
            for entry in filter(has_name, complete(entries, (MAIN, "heading", "forename"))):
                made = heading(kind, entry, "6" + kind)
                draft.add_once("6" + kind, made.indicator + "4", made.ended())


def _add_topics(draft: Draft, tag: str, entry: Entry, seen: set[str]) -> None:
    if MAIN not in entry:
        return
    source: Subfields = []
    for piece in entry.get("source", ())[:1]:
        if code := draft.profile.codes["subject-source"].get(code_key(piece.text)):
            piece.take(f"{tag}$2")
            source = [("2", code)]
    subdivisions = [term for piece in entry.get("subdivision", ()) for term in split_terms(piece.take(f"{tag}$x"))]
    for piece in entry[MAIN]:
        for term in split_terms(piece.take(f"{tag}$a")):
            if "[" in term:
                term = _QUALIFIER.sub(r" (\1)", term)
            levels: list[str] = _SUBDIVISION.split(term) if "-" in term else [term]
            first, *rest = levels + subdivisions
            if tag == "650" and words.pattern("period").fullmatch(first):
                term_tag = "648"
            elif (
                tag == "650"
                and len(first) < 24
                and len(place := code_key(first)) > 3
                and place in tables.country_names()
            ):
                term_tag = "651"
            else:
                term_tag = tag
            if (key := "$".join([term_tag, first, *rest])) not in seen:
                seen.add(key)
                subfields = isbd.punctuate([("a", "", first), *[("x", "", text) for text in rest]])
                draft.add(term_tag, " 7" if source else " 4", subfields + source if subfields else [])
