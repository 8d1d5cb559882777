"""The forms in which a record has its headings, and putting the forms that a library chose in their place."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Mapping
from functools import cache

from formats.data import tables
from formats.marc.dialect import Dialect
from formats.marc.record import MarcField, MarcRecord

KINDS = ("person", "body", "subject", "publisher", "series", "host")
# Kind, text with its punctuation, and MFN.
Use = tuple[str, str, int]
# The form to write, by kind and key.
Chosen = Mapping[tuple[str, str], str]

_ENDINGS = " .,:;/="
# C, C++ and C# are three subjects.
_IGNORED = re.compile(r"[^\w+#]|_")
_INITIAL = re.compile(r"\b\w$")
_ACRONYM, _DOTTED = re.compile(r"\b[A-Z]{2,}$"), re.compile(r"\b\w\. ?\w$")
_WHOLE_NAME = "+"


def form_of(text: str) -> str:
    """A heading without the punctuation that its place in the field gives it."""
    return text.rstrip(_ENDINGS).lstrip()


def key_of(text: str) -> str:
    """What is left without case, accents, blanks and punctuation. Variants have the same."""
    return _IGNORED.sub("", unicodedata.normalize("NFKD", text.casefold()))


@cache
def _places(dialect: Dialect) -> dict[str, dict[str, str]]:
    """The kind of heading, by tag and subfield code."""
    places: dict[str, dict[str, str]] = {}
    for kind, listed in tables.load("heading-places")[dialect.family].items():
        for place in listed.split():
            codes = _WHOLE_NAME if _WHOLE_NAME in place else place[3:]
            places.setdefault(place[:3], {}).update(dict.fromkeys(codes, kind))
    return places


def _whole_name(field: MarcField) -> str:
    return ", ".join(filter(None, [field.get("a").rstrip(" ,"), field.get("b")]))


def note_uses(record: MarcRecord, dialect: Dialect, mfn: int, uses: list[Use]) -> None:
    """Every record passes here, so anything more is left until the list is asked for."""
    places = _places(dialect)
    for field in record.fields:
        if field.tag in places:
            kinds = places[field.tag]
            for code, text in field.subfields:
                if code in kinds:
                    uses.append((kinds[code], text, mfn))
            if _WHOLE_NAME in kinds:
                uses.append((kinds[_WHOLE_NAME], _whole_name(field), mfn))


def use_chosen(record: MarcRecord, dialect: Dialect, chosen: Chosen) -> list[tuple[str, str, str]]:
    """Write the chosen forms. Returns the tag, old form and new form of each change."""
    places, changes = _places(dialect), []
    for field in [field for field in record.fields if field.tag in places]:
        if made := [(field.tag, old, new) for old, new in _change(field, places[field.tag], chosen)]:
            changes += made
            for _, old, new in made:
                recode(field, old, new)
            merge_if_repeated(record.fields, field)
    return changes


def merge_if_repeated(fields: list[MarcField], field: MarcField) -> None:
    """For a record that had a heading in two forms."""
    if fields.count(field) > 1:
        gone = fields.pop(fields.index(field))
        fields[fields.index(field)].carry(gone.pieces)


def recode(field: MarcField, old: str, new: str) -> None:
    """The old form may have been part of one piece, or several pieces: a surname and forenames."""
    field.recode(old, new)
    for piece in field.pieces:
        if key_of(piece.written_as or piece.text) in key_of(old):
            piece.recode(new)


def _change(field: MarcField, kinds: dict[str, str], chosen: Chosen) -> Iterator[tuple[str, str]]:
    for place, (code, text) in enumerate(field.subfields):
        if new := _other_form(kinds.get(code, ""), text, chosen):
            field.subfields[place] = (code, punctuated_as(text, new))
            if code == "a" and field.tag in ("440", "830"):
                _refile(field, text, new)
            yield form_of(text), new
    name = _whole_name(field) if _WHOLE_NAME in kinds else ""
    if name and (new := _other_form(kinds[_WHOLE_NAME], name, chosen)):
        parts = [(code, text) for code, text in zip("ab", new.split(", ", 1), strict=False)]
        field.subfields = parts + [(code, text) for code, text in field.subfields if code not in "ab"]
        yield form_of(name), new


def _other_form(kind: str, text: str, chosen: Chosen) -> str:
    new = chosen.get((kind, key_of(text)), "") if kind else ""
    is_settled = not new or (form_of(new) == form_of(text) and punctuated_as(text, form_of(new)) == text.lstrip())
    return "" if is_settled else new


def punctuated_as(old: str, new: str) -> str:
    ending = old[len(old.rstrip(_ENDINGS)) :]
    # A full stop before another sign is that of an abbreviation, which the new form may spell out.
    is_spelt_out = len(ending) > 1 and key_of(old) != key_of(new) and not _INITIAL.search(new)
    if ending.lstrip(". ") and _ACRONYM.search(new):
        return new + ending.removeprefix(".")
    if ending.strip() and _DOTTED.search(new):
        return f"{new}.{ending.removeprefix('.')}"
    return new + (ending.removeprefix(".") if new[-1] in ".?!)" or is_spelt_out else ending)


def _refile(field: MarcField, old: str, new: str) -> None:
    """The count of non-filing characters holds only while the title keeps its article."""
    count = int(field.indicators[1]) if field.indicators[1].isdecimal() else 0
    if old[:count].casefold() != new[:count].casefold():
        field.indicators = field.indicators[0] + "0"
