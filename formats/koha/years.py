"""Koha 19.06 reads a year out of 260 $c. In strict mode, a date in which it finds none stops the whole import."""

from __future__ import annotations

import re

from formats.draft import Draft
from formats.marc.record import MarcField
from formats.text import words

# A year; or a century or decade, with dots, x or a question mark for the rest.
_READ_AS_YEAR = re.compile(r"(?!0000)[0-9]{4}|[0-9]{2}(?:[.Xx?]{2}|--\?)|[0-9]{3}(?:[.Xx?]|-\?)")
_OPEN_DIGITS = re.compile(r"(?<![0-9])(?:[12][0-9][-u_]{2}|[12][0-9]{2}[-u_])")


def fit_year(draft: Draft) -> None:
    imprints = [field for field in draft.fields if field.tag == "260"]
    dates = [text for field in imprints for code, text in field.subfields if code == "c"]
    if not dates or _READ_AS_YEAR.search(" ".join(dates)):
        return
    period = _as_period(dates[0])
    if not draft.infers("koha-year", "260", dates[0], period if period != dates[0] else "-"):
        return
    for field in imprints:
        if period == dates[0]:
            _move_date_to_note(field, draft)
        else:
            for piece in field.pieces:
                piece.recode(_as_period(piece.written_as or piece.text))
            field.subfields = [(c, period if (c, text) == ("c", dates[0]) else text) for c, text in field.subfields]
    draft.fields = [field for field in draft.fields if field.subfields or field.tag != "260"]


def _as_period(date: str) -> str:
    """``198-`` as ``[198-?]``, which both Koha and a reader take for a decade."""
    template = "{}?" if "[" in date else "[{}?]"
    marked = _OPEN_DIGITS.sub(lambda found: template.format(found[0].rstrip("-u_").ljust(4, "-")), date)
    return marked.removesuffix(".") if marked.endswith("?].") else marked


def _move_date_to_note(field: MarcField, draft: Draft) -> None:
    was_last = field.subfields[-1][0] == "c"
    for text in filter(str.strip, field.get_all("c")):
        if words.pattern("no-date").fullmatch(text):
            draft.keep(f"260 $c {text}", field.pieces)
        else:
            draft.add("500", "  ", [("a", f"{draft.phrase('date')}: {text}")], field.pieces)
    field.subfields = [subfield for subfield in field.subfields if subfield[0] != "c"]
    if was_last and field.subfields and field.subfields[-1][1].endswith(","):
        code, text = field.subfields[-1]
        text = text.rstrip(" ,")
        field.subfields[-1] = (code, text if text.endswith(tuple(".?!)]-")) else text + ".")
