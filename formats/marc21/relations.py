"""Linking entries: the host of an article, and a serial's earlier and later titles."""

from __future__ import annotations

import re
from collections.abc import Sequence

from formats.data.tables import code_key
from formats.description.work import Entry, complete, gather, pieces_of, tag_of, text_of
from formats.draft import Draft
from formats.marc import isbd
from formats.marc21.numbers import valid_issn
from formats.marc21.physical import illustration_codes, tidy_details, tidy_pages
from formats.pieces import IMPLIED, Piece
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
# A subfield of 773, its text, and what that was made from.
_Moved = tuple[str, str, Sequence[Piece]]
_IN_THE_HOST = {"250": "b", "260": "d", "300": "h", "020": "z"}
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
    series = [("k", _as_series(entry), pieces_of(entry)) for entry in complete(of_serial)]
    book = gather([*books, *(entry for entry in others if entry not in of_serial)])
    _add_host(draft, book, series + _series_of_the_host(draft))


def _as_series(entry: Entry) -> str:
    signs = ((MAIN, ""), ("subtitle", " :"), ("author", " /"), ("issn", ","), ("issue", " ;"))
    return isbd.run_on([(sign, text_of(entry, part, ", ")) for part, sign in signs])


def _series_of_the_host(draft: Draft) -> list[_Moved]:
    moved = [field for field in draft.fields if field.tag in ("490", "830")]
    draft.remove(*moved)
    return [("k", " ".join(field.get_all("axv")), field.pieces) for field in moved if field.tag == "490"]


def _cut_issue(text: str) -> tuple[str, str]:
    """``PLOT, nº66 [nov.-dic. 2022]`` is a title and an issue."""
    starts = [found.start() for found in words.pattern("issue").finditer(text) if text[found.start() - 1] in " ,"]
    starts += [found.start() for found in _DATE_OF_ISSUE.finditer(text)]
    at = min((start for start in starts if start), default=len(text))
    return text[:at].strip(), text[at:]


def _of_the_host(draft: Draft) -> list[_Moved]:
    """An article has no edition, publisher, pages or ISBN of its own: those in its record describe the host."""
    moved: list[_Moved] = []
    for tag, code in _IN_THE_HOST.items() if draft.work.level == "analytic" else ():
        fields = [field for field in draft.fields if field.tag == tag and field.get("a") and not field.get("z")]
        if not (tag == "260" and draft.profile.settings.analytic_imprint):
            draft.remove(*fields)
        for group in [[field] for field in fields] if tag == "020" else [fields]:
            text = " ".join(text for field in group for text in field.get_all("abceq"))
            moved.append((code, text, [piece for field in group for piece in field.pieces]))
    return moved


def _add_host(draft: Draft, entry: Entry, series: Sequence[_Moved] = ()) -> None:
    named = [("", text_of(entry, MAIN, " = ")), (" :", text_of(entry, "subtitle"))]
    title, issue = _cut_issue(isbd.run_on(named))
    title = title.rstrip(" -.") if title.endswith("--") else title
    pages, _, details = tidy_pages(text_of(entry, "pages", ", ")).partition(":")
    if last := text_of(entry, "last-page"):
        pages = f"p. {pages}" if last == pages else f"p. {pages}-{last}"
    where = isbd.run_on([("", issue), (",", text_of(entry, "issue", ", ")), (",", pages)])
    issn = next((valid_issn(draft, piece) for piece in entry.get("issn", ())), "")
    parts = [("a", "", text_of(entry, "author", " ; ")), ("t", ".", title), ("g", ".", where), ("x", ".", issn)]
    moved = [*_of_the_host(draft), *series]
    parts[2:2] = [(code, ".", text) for code, text, _ in moved if code != "z"]
    parts += [(code, ".", text) for code, text, _ in moved if code == "z"]
    pieces = pieces_of(entry) + [piece for _, _, made_from in moved for piece in made_from]
    draft.add("773", "0 ", isbd.punctuate(parts, final=None), pieces)
    _add_own_pages(draft, pages, tidy_details(details.strip()), pieces_of(entry, "pages"))


def _add_own_pages(draft: Draft, pages: str, details: str, pieces: list[Piece]) -> None:
    """An article's illustrations follow its pages, whether they were typed with them or in a field of their own."""
    if details:
        draft.illustrations = illustration_codes(details)
        draft.add("300", "  ", isbd.punctuate([("a", "", pages), ("b", " :", details)]), pieces)
    for field in draft.fields if pages else ():
        if field.tag == "300" and (sign := isbd.signs_of("300").get(field.subfields[0][0])):
            field.subfields.insert(0, ("a", pages + sign))


def relation(draft: Draft, element: str, entry: Entry) -> str:
    """The kind of a link, by the words that state it or else by its field."""
    return draft.profile.codes.get(element, {}).get(code_key(text_of(entry, "relation") or tag_of(entry)), "")


def _add_related(draft: Draft, element: str, tag: str, entry: Entry) -> None:
    known = relation(draft, element, entry)
    tag, kind = (_LINKS[known], " ") if known in _LINKS else (tag, known or (" " if tag == "765" else "0"))
    for piece in entry.get("relation", ())[:1]:
        if known:
            piece.fate = IMPLIED  # by the tag and its indicator
        else:
            draft.flag_piece("unknown-code", piece, table=element)
    given = " ".join([text_of(entry), *(_labelled(piece.text) for piece in entry.get("issn", ()))])
    numbers = [("w", piece.text) for piece in entry.get("record", ())]
    pieces = pieces_of(entry, MAIN, "issn", "record")
    for piece in pieces:
        piece.recode(_TITLE_AND_ISSN.sub(_title_and_number, _CONJUNCTION.sub("", _labelled(piece.text))).strip())
    # One occurrence may run on: "Title A ISSN 0369-3546 y Title B ISSN 0369-3554".
    for related in _TITLE_AND_ISSN.finditer(_CONJUNCTION.sub("", given)):
        title, number = related["title"], related["issn"] or ""
        subfields = [("t", isbd.bare(title))] if isbd.bare(title) else []
        if dated := _TITLE_AND_YEARS.fullmatch(isbd.bare(title)):
            subfields = [("t", dated["title"]), ("g", dated["years"])]
        if found := read_issn(number):
            subfields.append(("x", found[0]) if found[1] else ("n", f"ISSN {found[0]} ({draft.phrase('invalid')})"))
            if not found[1]:
                draft.flag("bad-issn", tag_of(entry), number)
        draft.add(tag, "0" + kind, subfields + numbers, pieces)
        numbers = []


def _title_and_number(related: re.Match[str]) -> str:
    """Without the label of the ISSN, and the word that leads to the next title."""
    number = read_issn(related["issn"] or "")
    return f"{related['title']} {number[0] if number else ''} "


def _labelled(text: str) -> str:
    return re.sub(r"^(?:I[A-Z]{3}\W*)?(?=[\dO]{4}\s?-?\s?[\dO]{3}[\dXx])", "ISSN ", text)
