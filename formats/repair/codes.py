"""Mending standard numbers and codes: ISBN, ISSN, languages and geographic areas."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache

from formats.data import tables
from formats.data.tables import code_key
from formats.draft import Draft
from formats.marc.fixed_data import language_codes
from formats.marc.record import MarcField, Subfields
from formats.repair.keeping import take_out
from formats.text.standard_numbers import read_isbns, read_issn

# As the Library of Congress wrote them before there was a $q.
_SOUND_ISBN = re.compile(r"(\d{9}[\dX]|\d{13})( \(.*\))?( ?:)?")
_BRACKETS = re.compile(r"[()]")


def mend_codes(draft: Draft) -> None:
    for field in draft.fields.copy():
        if field.tag in _MENDERS:
            _MENDERS[field.tag](field, draft)


def _mend_isbn(field: MarcField, draft: Draft) -> None:
    for place, subfield in enumerate(field.subfields):
        code, text = subfield
        if code != "a":
            continue
        readings = [found for found in read_isbns(text) if found]
        if _SOUND_ISBN.fullmatch(text) and len(readings) == 1 and readings[0][1]:
            return
        if not readings:
            draft.flag("bad-isbn", "020", text)
            take_out(draft, field, [subfield], "no-valid-place")
            return
        made = [_isbn_subfields(*reading) for reading in readings]
        draft.flag("isbn-tidied" if all(valid for _, valid, _ in readings) else "bad-isbn", "020", text)
        field.subfields[place : place + 1] = made[0]
        field.recode(text, " ".join(value for subfields in made for _, value in subfields))
        draft.fields += [MarcField("020", "  ", subfields, field.pieces) for subfields in made[1:]]
        return


def _isbn_subfields(number: str, is_valid: bool, rest: str) -> Subfields:
    qualifier = " ".join(_BRACKETS.sub(" ", rest).split()).strip(" .-:;")
    numbered = [("a" if is_valid else "z", number)]
    return [*numbered, ("q", f"({qualifier})")] if qualifier else numbered


def _mend_issn(field: MarcField, draft: Draft) -> None:
    for place, (code, text) in enumerate(field.subfields):
        found = read_issn(text) if code == "a" else None
        if code == "a" and not (found and found[1]):
            draft.flag("bad-issn", "022", text)
            field.subfields[place] = ("y", text)
        elif found and found[0] != text:
            draft.flag("code-mended", "022", text, new=found[0])
            field.subfields[place] = (code, field.recode(text, found[0]))


def _languages(text: str) -> list[str] | None:
    """Codes may be run together, as they once had to be."""
    parts = re.findall("...", text)
    if "".join(parts) == text and language_codes().issuperset(parts):
        return [text]
    named = tables.languages() | {code_key(code): own for code, own in tables.load("local-codes")["language"].items()}
    for words in ([text], re.split(r"[\s,;/-]+", text), parts if "".join(parts) == text else []):
        if words and all(code_key(word) in named for word in words):
            return [named[code_key(word)] for word in words]
    return None


@cache
def _areas() -> frozenset[str]:
    return frozenset(tables.load("geographic-areas")["codes"].split())


def _area(text: str) -> list[str] | None:
    code = text.lower().rstrip("- .")
    return [code.ljust(7, "-")] if code in _areas() else None


def _mend_each(field: MarcField, draft: Draft, codes: str, read: Callable[[str], list[str] | None]) -> None:
    mended: Subfields = []
    unknown = []
    for subfield in field.subfields:
        code, text = subfield
        meant = read(text) if code in codes else [text]
        if meant is None:
            unknown.append(subfield)
        elif meant != [text]:
            draft.flag("code-mended", field.tag, text, new=field.recode(text, " ".join(meant)))
        mended += [(code, one) for one in meant] if meant else [subfield]
    field.subfields = mended
    if unknown:
        take_out(draft, field, unknown, "no-valid-place")


def _mend_languages(field: MarcField, draft: Draft) -> None:
    if field.indicators[1] != "7":  # the codes of another list
        _mend_each(field, draft, "abdefghjkmn", _languages)


def _mend_areas(field: MarcField, draft: Draft) -> None:
    _mend_each(field, draft, "a", _area)


_MENDERS = {"020": _mend_isbn, "022": _mend_issn, "041": _mend_languages, "043": _mend_areas}
