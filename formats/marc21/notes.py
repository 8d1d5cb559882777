"""Notes, web links and the holdings of serials."""

from __future__ import annotations

import re
from functools import cache
from itertools import pairwise

from formats.description.work import complete, pieces_of, tag_of, text_of
from formats.draft import Draft
from formats.marc import isbd
from formats.marc.record import HOLDINGS_TAGS, Subfields
from formats.marc21.headings import acronyms_in_parentheses
from formats.pieces import Piece
from formats.profiles.roles import MAIN
from formats.text import words
from formats.text.repairs import marked_terms, without_html, without_marks

_NOTES = {
    "note": ("500", "  "),
    "bibliography-note": ("504", "  "),
    "abstract": ("520", "  "),
    "system-note": ("538", "  "),
    "rights-note": ("540", "  "),
    "language-note": ("546", "  "),
}
# The element and the tag, by what a general note turns out to be.
_KINDS = {
    "bibliography": ("bibliography-note", "504"),
    "thesis": ("thesis", "502"),
    "contents": ("contents", "505"),
    "language": ("language-note", "546"),
    "address": ("link", "856"),
}
_ADDRESS = re.compile(r"(?:(?:https?|ftp)://|www\.)[^\s<>]*[^\s<>.,;)]")
_FILE_ENDING = re.compile(r"\w\.[a-z]{3,4}$")
_YEAR = re.compile(r"(?:1[89]|20)\d\d(?:[-/]\d{2,4})?")
_PAGE_SET_APART = re.compile(r"\S {2,}\d{1,3} *$")
_LAST_NUMBER = re.compile(r" +(\d{1,3})$")
_HOLDINGS = dict(zip(("holdings", "supplement-holdings", "index-holdings"), HOLDINGS_TAGS, strict=True))


def sort_notes(draft: Draft) -> None:
    """Give a general note the element that its wording shows, before any step reads those."""
    entries = draft.work.entries
    for general in ("note", "indexed-note"):
        for entry in entries[general].copy() if general in entries else ():
            text = text_of(entry)
            if not (found := _kinds_of_note().match(text.lower())) or "<" in text:
                continue
            element, tag = _KINDS[str(found.lastgroup)]
            is_repeated = element == "thesis" and element in entries
            if not is_repeated and draft.infers("note-kind-inferred", tag_of(entry), text, tag):
                entries[general].remove(entry)
                entries.setdefault(element, []).append(entry)


@cache
def _kinds_of_note() -> re.Pattern[str]:
    """For a text in small letters, which is tried faster than one whose case is ignored."""
    worded = [f"(?P<{kind}>{words.expressions('patterns')[kind + '-note']})" for kind in _KINDS if kind != "address"]
    return re.compile("|".join([*worded, f"(?P<address>{_ADDRESS.pattern}$)"]))


def add_notes(draft: Draft) -> None:
    for element in draft.work.entries:
        if element in _WRITERS:
            _WRITERS[element](draft, element)


def _add_plain_notes(draft: Draft, element: str) -> None:
    tag, indicators = _NOTES[element]
    for entry in draft.work.all(element):
        if text := isbd.sentence(without_html(text_of(entry))):
            # Formats prescribe its wording in small letters: "incl. ref".
            draft.add(tag, indicators, [("a", isbd.capitalised(text) if tag == "504" else text)], entry[MAIN])


def _add_holdings(draft: Draft, element: str) -> None:
    tag = _HOLDINGS[element]
    for entry in draft.work.all(element):
        if MAIN in entry:
            draft.add(tag, " 0", [("a", _holdings(entry[MAIN]))], entry[MAIN])
    if issues := draft.work.values(element, "issue"):
        draft.add(tag, " 0", [("a", ", ".join(piece.text for piece in issues))], issues)


def _holdings(pieces: list[Piece]) -> str:
    """``^d1967^v24^v25(1-8)`` is ``1967: 24; 25(1-8)``: the first subfield leads a list of the others."""
    text = pieces[0].text
    if text.startswith("l9") and _YEAR.match("1" + text[1:]):
        text = pieces[0].recode("1" + text[1:])  # typewriters had no key for 1
    for before, piece in pairwise(pieces):
        follows_year = before is pieces[0] and _YEAR.fullmatch(text) and not _YEAR.match(piece.text)
        sign = ":" if follows_year or before.code == pieces[0].code != piece.code else ";"
        text = f"{text.rstrip(' ,;:')}{sign} {piece.text}"
    return text


def _add_indexed_notes(draft: Draft, element: str) -> None:
    for entry in draft.work.all(element):
        text = text_of(entry)
        draft.add("500", "  ", [("a", isbd.sentence(without_marks(text)))], pieces_of(entry, MAIN))
        if "<" in text and "</" not in text:
            for term in marked_terms(text):
                draft.add_once("653", "  ", [("a", term)], entry[MAIN])


def _add_contents(draft: Draft, element: str) -> None:
    parts = [
        isbd.run_on([("", text_of(entry, MAIN, " : ")), (" /", text_of(entry, "responsibility", ", "))])
        for entry in draft.work.all(element)
    ]
    if all(_PAGE_SET_APART.search(entry[MAIN][-1].stored) for entry in draft.work.all(element) if MAIN in entry):
        parts = [_LAST_NUMBER.sub(r" (p. \1)", part) for part in parts] if len(parts) > 2 else parts
    if text := " -- ".join(filter(None, parts)):
        # With 8, a catalogue does not add "Contents:" to a note that already says it.
        draft.add(
            "505",
            "8 " if words.pattern("contents").match(text) else "2 " if draft.work.children else "0 ",
            [("a", isbd.sentence(text))],
            [piece for entry in draft.work.all(element) for piece in pieces_of(entry, MAIN, "responsibility")],
        )


def _add_theses(draft: Draft, element: str) -> None:
    for entry in complete(draft.work.all(element)):
        name, degree, course, institution, acronym, year = (
            isbd.bare(text_of(entry, part, ". "))
            for part in (MAIN, "degree", "course", "institution", "acronym", "year")
        )
        kind = (
            f"{name or draft.phrase('thesis')} {isbd.parenthesised(', '.join(filter(None, [degree, course])))}".strip()
        )
        granted_by = f"{institution.rstrip('.')} ({acronym})" if institution and acronym else institution or acronym
        note = "--".join(filter(None, [kind, ", ".join(filter(None, [granted_by, year]))]))
        draft.add("502", "  ", [("a", isbd.sentence(note))], pieces_of(entry))


def _add_projects(draft: Draft, element: str) -> None:
    for entry in complete(draft.work.all(element), (MAIN, "code")):
        text = isbd.run_on([("", text_of(entry, MAIN, ". ")), (".", text_of(entry, "body", " ; "))])
        subfields = [("a", isbd.sentence(acronyms_in_parentheses(text))), ("f", text_of(entry, "code", " ; "))]
        draft.add("536", "  ", [subfield for subfield in subfields if subfield[1]], pieces_of(entry))


def _add_web_links(draft: Draft, element: str) -> None:
    for entry in draft.work.all(element):
        if MAIN in entry:
            subfields = [subfield for piece in entry[MAIN] for subfield in _addresses(piece.text)]
            subfields += [("y", piece.text) for piece in entry.get("label", ())]
            is_http = subfields[0][1].lower().startswith(("http", "www."))
            subfields += [("z", text_of(entry, "note", " ; "))] if "note" in entry else []
            if "from" in entry or "to" in entry:
                subfields.insert(0, ("3", f"{text_of(entry, 'from')}-{text_of(entry, 'to')}"))
            draft.add_once("856", "4 " if is_http else "  ", subfields, pieces_of(entry))


def _add_indexes(draft: Draft, element: str) -> None:
    for piece in draft.work.values(element):
        draft.add_once("510", "0 ", [("a", piece.text)], [piece])


def _addresses(text: str) -> Subfields:
    """Words around an address would break the link."""
    found = _ADDRESS.findall(text) if " " in text else []
    rest = " ".join(_ADDRESS.sub(" ", text).split()).strip(" :;,-<>()")
    if not found or (text.startswith(found[0]) and _FILE_ENDING.search(rest)):
        return [("u", text)]  # the blank is in a file's name
    return [("u", address) for address in found] + ([("z", rest)] if rest else [])


def _add_holdings_notes(draft: Draft, element: str) -> None:
    for entry in draft.work.all(element):
        draft.add("866", " 0", [("z", text_of(entry))], pieces_of(entry))


_WRITERS = {
    **dict.fromkeys(_NOTES, _add_plain_notes),
    **dict.fromkeys(_HOLDINGS, _add_holdings),
    "indexed-note": _add_indexed_notes,
    "contents": _add_contents,
    "thesis": _add_theses,
    "project": _add_projects,
    "link": _add_web_links,
    "indexed-in": _add_indexes,
    "holdings-note": _add_holdings_notes,
}
