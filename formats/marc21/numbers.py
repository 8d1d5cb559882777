"""Standard numbers and classification."""

from __future__ import annotations

import re

from formats.data.tables import code_key
from formats.description.work import Entry, pieces_of, text_of
from formats.draft import Draft
from formats.marc.record import Subfields
from formats.pieces import Piece
from formats.profiles.roles import MAIN
from formats.text import words
from formats.text.standard_numbers import read_isbns, read_issn

_BRACKETS = re.compile(r"[()]")
_UDC = re.compile(r"""[("=]?\d{1,3}(?!\d)(?:[\d.:/+()\[\]"='-]|(?<=[\d(])\s?[A-Za-z]+(?=\)|$))*""")


def valid_issn(draft: Draft, piece: Piece) -> str:
    """The ISSN for a subfield that has no place for a wrong one, which is left to be kept."""
    found = read_issn(piece.text)
    if found and found[1]:
        return piece.recode(found[0])
    draft.flag_piece("bad-issn", piece)
    return ""


def _add_isbn(draft: Draft, entry: Entry, qualifier: str) -> None:
    for part in (MAIN, "invalid"):
        for piece in entry.get(part, ()):
            readings = read_isbns(piece.text)
            piece.recode(" ".join([f"{found[0]} {found[2]}".strip() for found in readings if found]))
            for found in readings:
                if part == MAIN and not (found and found[1]):
                    draft.flag_piece("bad-isbn", piece)
                if found is None:
                    continue
                number, valid, rest = found
                code = "a" if valid and part == MAIN else "z"
                subfields: Subfields = [(code, number)]
                if rest or qualifier or "qualifier" in entry:
                    qualifiers = (rest, text_of(entry, "qualifier"), qualifier)
                    bare = [" ".join(_BRACKETS.sub(" ", text).split()) for text in qualifiers if text]
                    subfields.append(("q", f"({' ; '.join(bare)})"))
                draft.add_once("020", "  ", subfields, [piece, *entry.get("qualifier", ())])


def add_numbers(draft: Draft) -> None:
    work = draft.work
    for entry in work.all("isbn"):
        _add_isbn(draft, entry, "")
    for entry in work.all("set-isbn"):
        _add_isbn(draft, entry, draft.phrase("whole-set"))
    for piece in work.values("issn"):
        found = read_issn(piece.text)
        if found and found[1]:
            draft.add("022", "  ", [("a", piece.recode(found[0]))], [piece])
            if first := draft.repeats.get((draft.mfn, "issn", found[0])):
                draft.flag_piece("repeated-issn", piece, first=first)
        elif all(isbn and isbn[1] for isbn in read_isbns(piece.text) or [None]):
            _add_isbn(draft, {MAIN: [piece]}, "")  # its check digit shows what was typed into the wrong field
        else:
            draft.flag_piece("bad-issn", piece)
            draft.add("022", "  ", [("y", piece.text)], [piece])
    for piece in work.values("report-number"):
        draft.add("088", "  ", [("a", piece.text)], [piece])


def add_classification(draft: Draft) -> None:
    work = draft.work
    draft.scheme = draft.profile.settings.classification
    for entry in work.all("dewey"):
        if MAIN in entry:
            subfields = [("a", piece.text) for piece in entry[MAIN]]
            if edition := text_of(entry, "edition"):
                subfields.append(("2", edition))
            draft.add("082", "04", subfields, pieces_of(entry))
    numbers = []
    for piece in work.values("udc"):
        if scheme := next((name for name in ("udc", "ddc") if code_key(piece.text) in words.listed(name)), ""):
            # The scheme's name typed as if it were the number, which is then in the call number.
            draft.scheme, draft.pieces_of_scheme = piece.recode(scheme), [piece]
            draft.flag_piece("scheme-as-class", piece)
        elif any(map(str.isdigit, piece.text)):
            numbers.append(piece)
        else:
            draft.flag_piece("not-a-number", piece)
    for piece in numbers:
        draft.add_once("080", "  ", [("a", piece.text)], [piece])
    if not numbers and draft.scheme == "udc" and work.level != "serial":
        # It is the call number that carries these pieces.
        for piece in work.values("item", "class"):
            if _UDC.fullmatch(piece.text):
                draft.add_once("080", "  ", [("a", piece.text)])
