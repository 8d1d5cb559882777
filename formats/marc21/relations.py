"""Linking entries: the host of an article, and a serial's earlier and later titles."""

from __future__ import annotations

import re

from formats import isbd, words
from formats.description import Entry, complete
from formats.marc21.draft import Draft
from formats.marc21.numbers import valid_issn
from formats.marc21.physical import illustration_codes, tidy_details
from formats.roles import MAIN
from formats.tables import code_key

_RELATED = {"earlier": "780", "later": "785", "original": "765"}
# Joins two titles of one occurrence: "ISSN 0096-3690 y de".
_CONJUNCTION = re.compile(r"\s+y(?:\s+(?:de|en|por|con))?$")
_DATE_OF_ISSUE = re.compile(r"[\[(][^\[(]*\d{4}")


def add_relations(draft: Draft) -> None:
    work = draft.work
    if "host" in work.entries:
        for entry in complete(work.all("host"), (MAIN, "subtitle")):
            _add_host(draft, entry)
    for element, tag in _RELATED.items():
        for entry in work.all(element):
            if MAIN in entry:
                _add_related(draft, element, tag, entry)


def _cut_issue(text: str) -> tuple[str, str]:
    """``PLOT, nº66 [nov.-dic. 2022]`` is a title and an issue."""
    starts = [found.start() for found in words.pattern("issue").finditer(text) if text[found.start() - 1] in " ,"]
    starts += [found.start() for found in _DATE_OF_ISSUE.finditer(text)]
    at = min((start for start in starts if start), default=len(text))
    return text[:at].strip(), text[at:]


def _add_host(draft: Draft, entry: Entry) -> None:
    title, issue = _cut_issue(isbd.run_on([("", entry.take(MAIN, "773$t")), (" :", entry.take("subtitle", "773$t"))]))
    pages, _, details = entry.take("pages", "773$g", ", ").partition(":")
    where = isbd.run_on([("", issue), (",", entry.take("issue", "773$g", ", ")), (",", pages)])
    issn = next((valid_issn(draft, piece, "773$x") for piece in entry.get("issn", ())), "")
    parts = [("a", "", entry.take("author", "773$a", " ; ")), ("t", ".", title), ("g", ".", where), ("x", ".", issn)]
    draft.add("773", "0 ", isbd.punctuate(parts, final=None))
    if details := tidy_details(details.strip()):
        draft.illustrations = illustration_codes(details)
        draft.add("300", "  ", isbd.punctuate([("a", "", pages), ("b", " :", details)]))


def _add_related(draft: Draft, element: str, tag: str, entry: Entry) -> None:
    kind = " " if tag == "765" else "0"
    for piece in entry.get("relation", ())[:1]:
        if known := draft.profile.codes.get(element, {}).get(code_key(piece.text)):
            tag, kind = ("787", " ") if known == "related" else (tag, known)
            piece.take(tag)
        else:
            draft.flag_piece("unknown-code", piece, table=element)
    subfields = [("t", _CONJUNCTION.sub("", entry.take(MAIN, f"{tag}$t")))]
    for piece in entry.get("issn", ())[:1]:
        piece.text = _CONJUNCTION.sub("", piece.text)
        subfields.append(("x", valid_issn(draft, piece, f"{tag}$x")))
    subfields += [("w", piece.take(f"{tag}$w")) for piece in entry.get("record", ())]
    draft.add(tag, "0" + kind, [subfield for subfield in subfields if subfield[1]])
