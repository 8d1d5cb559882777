"""Linking entries: the host of an article, and a serial's earlier and later titles."""

from __future__ import annotations

import re
from collections.abc import Sequence

from formats.data.tables import code_key
from formats.description.work import Entry, complete, gather, peek, tag_of, take
from formats.marc import isbd
from formats.marc21.draft import Draft
from formats.marc21.numbers import valid_issn
from formats.marc21.physical import illustration_codes, tidy_details, tidy_pages
from formats.profiles.roles import MAIN
from formats.text import words
from formats.text.standard_numbers import read_issn

_RELATED = {"earlier": "780", "later": "785", "original": "765"}
_LINKS = {"related": "787", "edition": "775", "subseries": "762", "supplement": "770", "supplement-to": "772"}
# Joins two titles of one occurrence: "ISSN 0096-3690 y de".
_CONJUNCTION = re.compile(rf"\s+{words.expression('and-also')}$")
_TITLE_AND_ISSN = re.compile(
    r"(?=\S)(?P<title>.*?)(?:\(?ISSN\W*(?P<issn>[\dO]{4}\s?-?\s?[\dO]{3}[\dXx])\W*"
    rf"(?:{words.expression('and-also')} )?|$)"
)
_TITLE_AND_YEARS = re.compile(r"(?P<title>.+), (?P<years>[12]\d{3}-(?:\d\d){0,2})")
_AFTER_EXTENT = {"b": " :", "c": " ;", "e": " +"}
_DATE_OF_ISSUE = re.compile(r"[\[(][^\[(]*\d{4}")


def add_relations(draft: Draft) -> None:
    work = draft.work
    if "host" in work.entries:
        _add_hosts(draft)
    if work.entries.keys().isdisjoint(_RELATED):
        return
    for element, tag in _RELATED.items():
        for entry in work.all(element):
            if MAIN in entry:
                _add_related(draft, element, tag, entry)


def _add_hosts(draft: Draft) -> None:
    """A chapter's one host is its book. A serial or a set that is named too is the book's series."""
    entries = draft.work.all("host")
    book_tags = [str(tag) for tag in draft.profile.level_tags.get("monograph", ())]
    books = [entry for entry in entries if MAIN in entry and tag_of(entry) in book_tags]
    if not books:
        for entry in complete(entries, (MAIN, "subtitle")):
            _add_host(draft, entry)
        return
    others = [entry for entry in entries if entry not in books]
    is_serial_named = any(MAIN in entry for entry in others)
    of_serial = [entry for entry in others if is_serial_named and not entry.keys().isdisjoint((MAIN, "issue", "issn"))]
    series = [_as_series(entry) for entry in complete(of_serial)]
    book = gather([*books, *(entry for entry in others if entry not in of_serial)])
    _add_host(draft, book, series + _series_of_the_host(draft))


def _as_series(entry: Entry) -> str:
    signs = ((MAIN, ""), ("subtitle", " :"), ("author", " /"), ("issn", ","), ("issue", " ;"))
    return isbd.run_on([(sign, take(entry, part, "773$k", ", ")) for part, sign in signs])


def _series_of_the_host(draft: Draft) -> list[str]:
    statements = [" ".join(field.get_all("axv")) for field in draft.fields if field.tag == "490"]
    draft.fields = [field for field in draft.fields if field.tag not in ("490", "830")]
    for piece in draft.work.pieces:
        if piece.fate.startswith("490"):
            piece.fate = "773$k"
    return statements


def _cut_issue(text: str) -> tuple[str, str]:
    """``PLOT, nº66 [nov.-dic. 2022]`` is a title and an issue."""
    starts = [found.start() for found in words.pattern("issue").finditer(text) if text[found.start() - 1] in " ,"]
    starts += [found.start() for found in _DATE_OF_ISSUE.finditer(text)]
    at = min((start for start in starts if start), default=len(text))
    return text[:at].strip(), text[at:]


def _of_the_host(draft: Draft) -> list[tuple[str, str, str]]:
    """An article has no edition, publisher, pages or ISBN of its own: those in its record describe the host."""
    codes = {"250": "b", "260": "d", "300": "h", "020": "z"}
    moved = [
        field
        for field in draft.fields
        if field.tag in codes and field.get("a") and draft.work.level == "analytic" and not field.get("z")
    ]
    gone = [field for field in moved if not (field.tag == "260" and draft.profile.settings.analytic_imprint)]
    draft.fields = [field for field in draft.fields if not any(field is other for other in gone)]
    for piece in draft.work.pieces:
        if piece.fate[:3] in (field.tag for field in gone):
            piece.fate = "773$" + codes[piece.fate[:3]]
    texts = {tag: [" ".join(field.get_all("abceq")) for field in moved if field.tag == tag] for tag in codes}
    return [
        (codes[tag], ".", text) for tag in codes for text in (texts[tag] if tag == "020" else [" ".join(texts[tag])])
    ]


def _add_host(draft: Draft, entry: Entry, series: Sequence[str] = ()) -> None:
    named = [("", take(entry, MAIN, "773$t", " = ")), (" :", take(entry, "subtitle", "773$t"))]
    title, issue = _cut_issue(isbd.run_on(named))
    title = title.rstrip(" -.") if title.endswith("--") else title
    pages, _, details = tidy_pages(take(entry, "pages", "773$g", ", ")).partition(":")
    if last := take(entry, "last-page", "773$g"):
        pages = f"p. {pages}" if last == pages else f"p. {pages}-{last}"
    where = isbd.run_on([("", issue), (",", take(entry, "issue", "773$g", ", ")), (",", pages)])
    issn = next((valid_issn(draft, piece, "773$x") for piece in entry.get("issn", ())), "")
    parts = [("a", "", take(entry, "author", "773$a", " ; ")), ("t", ".", title), ("g", ".", where), ("x", ".", issn)]
    described = _of_the_host(draft)
    parts[2:2] = [part for part in described if part[0] != "z"] + [("k", ".", text) for text in series]
    parts += [part for part in described if part[0] == "z"]
    draft.add("773", "0 ", isbd.punctuate(parts, final=None))
    _add_own_pages(draft, pages, tidy_details(details.strip()))


def _add_own_pages(draft: Draft, pages: str, details: str) -> None:
    """An article's illustrations follow its pages, whether they were typed with them or in a field of their own."""
    if details:
        draft.illustrations = illustration_codes(details)
        draft.add("300", "  ", isbd.punctuate([("a", "", pages), ("b", " :", details)]))
    for field in draft.fields if pages else ():
        if field.tag == "300" and (sign := _AFTER_EXTENT.get(field.subfields[0][0])):
            field.subfields.insert(0, ("a", pages + sign))


def relation(draft: Draft, element: str, entry: Entry) -> str:
    """The kind of a link, by the words that state it or else by its field."""
    return draft.profile.codes.get(element, {}).get(code_key(peek(entry, "relation") or tag_of(entry)), "")


def _add_related(draft: Draft, element: str, tag: str, entry: Entry) -> None:
    known = relation(draft, element, entry)
    tag, kind = (_LINKS[known], " ") if known in _LINKS else (tag, known or (" " if tag == "765" else "0"))
    for piece in entry.get("relation", ())[:1]:
        if known:
            piece.take(tag)
        else:
            draft.flag_piece("unknown-code", piece, table=element)
    stated = " ".join(
        [take(entry, MAIN, f"{tag}$t"), *(_labelled(piece.take(f"{tag}$x")) for piece in entry.get("issn", ()))]
    )
    numbers = [("w", piece.take(f"{tag}$w")) for piece in entry.get("record", ())]
    # One occurrence may run on: "Title A ISSN 0369-3546 y Title B ISSN 0369-3554".
    for related in _TITLE_AND_ISSN.finditer(_CONJUNCTION.sub("", stated)):
        title, number = related["title"], related["issn"] or ""
        subfields = [("t", isbd.bare(title))] if isbd.bare(title) else []
        if dated := _TITLE_AND_YEARS.fullmatch(isbd.bare(title)):
            subfields = [("t", dated["title"]), ("g", dated["years"])]
        if found := read_issn(number):
            subfields.append(("x", found[0]) if found[1] else ("n", f"ISSN {found[0]} ({draft.phrase('invalid')})"))
            if not found[1]:
                draft.flag("bad-issn", tag_of(entry), number)
        draft.add(tag, "0" + kind, subfields + numbers)
        numbers = []


def _labelled(text: str) -> str:
    return re.sub(r"^(?:I[A-Z]{3}\W*)?(?=[\dO]{4}\s?-?\s?[\dO]{3}[\dXx])", "ISSN ", text)
