"""Standard numbers and classification."""

from __future__ import annotations

import re

from formats.data.tables import code_key
from formats.description.work import Entry, Piece, take
from formats.marc.record import Subfields
from formats.marc21.draft import Draft
from formats.profiles.roles import MAIN
from formats.text import words
from formats.text.standard_numbers import read_isbns, read_issn

_BRACKETS = re.compile(r"[()]")
_UDC = re.compile(r"""[("=]?\d{1,3}(?!\d)(?:[\d.:/+()\[\]"='-]|(?<=[\d(])\s?[A-Za-z]+(?=\)|$))*""")


def valid_issn(draft: Draft, piece: Piece, destination: str) -> str:
    """The ISSN for a subfield that has no place for a wrong one, which is left to be kept."""
    found = read_issn(piece.text)
    if found and found[1]:
        piece.take(destination)
        return found[0]
    draft.flag_piece("bad-issn", piece)
    return ""


def _add_isbn(draft: Draft, entry: Entry, qualifier: str) -> None:
    for part in (MAIN, "invalid"):
        for piece in entry.get(part, ()):
            for found in read_isbns(piece.text):
                if part == MAIN and not (found and found[1]):
                    draft.flag_piece("bad-isbn", piece)
                if found is None:
                    continue
                number, valid, rest = found
                code = "a" if valid and part == MAIN else "z"
                piece.take(f"020${code}")
                subfields: Subfields = [(code, number)]
                if rest or qualifier or "qualifier" in entry:
                    qualifiers = (rest, take(entry, "qualifier", "020$q"), qualifier)
                    bare = [" ".join(_BRACKETS.sub(" ", text).split()) for text in qualifiers if text]
                    subfields.append(("q", f"({' ; '.join(bare)})"))
                draft.add_once("020", "  ", subfields)


def add_numbers(draft: Draft) -> None:
    work = draft.work
    for entry in work.all("isbn"):
        _add_isbn(draft, entry, "")
    for entry in work.all("set-isbn"):
        _add_isbn(draft, entry, draft.phrase("whole-set"))
    for piece in work.values("issn"):
        found = read_issn(piece.text)
        if found and found[1]:
            piece.take("022$a")
            draft.add("022", "  ", [("a", found[0])])
            if first := draft.repeats.get((work.mfn, "issn", found[0])):
                draft.flag_piece("repeated-issn", piece, first=first)
        elif all(isbn and isbn[1] for isbn in read_isbns(piece.text) or [None]):
            _add_isbn(draft, {MAIN: [piece]}, "")  # its check digit shows what was typed into the wrong field
        else:
            draft.flag_piece("bad-issn", piece)
            draft.add("022", "  ", [("y", piece.take("022$y"))])
    for piece in work.values("report-number"):
        draft.add("088", "  ", [("a", piece.take("088$a"))])


def add_classification(draft: Draft) -> None:
    work = draft.work
    draft.scheme = draft.profile.settings.classification
    for entry in work.all("dewey"):
        if MAIN in entry:
            subfields = [("a", piece.take("082$a")) for piece in entry[MAIN]]
            if edition := take(entry, "edition", "082$2"):
                subfields.append(("2", edition))
            draft.add("082", "04", subfields)
    numbers = []
    for piece in work.values("udc"):
        if scheme := next((name for name in ("udc", "ddc") if code_key(piece.text) in words.listed(name)), ""):
            # The scheme's name typed as if it were the number, which is then in the call number.
            draft.scheme = scheme
            piece.take("942$2")
            draft.flag_piece("scheme-as-class", piece)
        elif any(map(str.isdigit, piece.text)):
            numbers.append(piece.take("080$a"))
        else:
            draft.flag_piece("not-a-number", piece)
    if not numbers and draft.scheme == "udc" and work.level != "serial":
        numbers = [piece.take("952$o") for piece in work.values("item", "class") if _UDC.fullmatch(piece.text)]
    for number in numbers:
        draft.add_once("080", "  ", [("a", number)])
