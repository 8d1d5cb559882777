"""What Koha takes from the description into narrow columns, and the numbers that it keeps for itself."""

from __future__ import annotations

from collections.abc import Container
from functools import cache

from formats.data import tables
from formats.draft import Draft
from formats.koha.exports import NUMBER_CODES, NUMBERS_TAG
from formats.marc.record import MarcField

_JOINT = " | "
_SHORTEST_USEFUL = 20


@cache
def _widths() -> dict[str, dict[str, int]]:
    return {**tables.load("koha")["joined"], NUMBERS_TAG: {}}


def fit_wide_values(draft: Draft) -> None:
    """In strict mode Koha refuses the whole record for one value that is too long; otherwise it cuts the value."""
    widths = _widths()
    if _surely_fit(draft.fields, widths):
        return
    taken: dict[tuple[str, str], list[str]] = {}
    for field in [field for field in draft.fields if field.tag in widths]:
        if field.tag == NUMBERS_TAG:
            _without_own_numbers(field, draft)
        else:
            _shorten(field, widths[field.tag], taken, draft)
    draft.fields = [field for field in draft.fields if field.subfields or field.tag not in widths]


def _surely_fit(fields: list[MarcField], tags: Container[str]) -> bool:
    """The columns of the description hold 255 characters or more. Those of numbers are narrower."""
    room = 255
    for field in fields:
        if field.tag in tags:
            if not "1" < field.tag < "9":
                return False
            for _, text in field.subfields:
                room -= len(text) + len(_JOINT)
    return room > 0


def _without_own_numbers(field: MarcField, draft: Draft) -> None:
    if own := [(code, text) for code, text in field.subfields if code in NUMBER_CODES]:
        field.subfields = [subfield for subfield in field.subfields if subfield not in own]
        text = " ".join(f"${code} {text}" for code, text in own)
        draft.keep(f"{NUMBERS_TAG} {text}", field.pieces)
        draft.flag("koha-own", NUMBERS_TAG, own[0][1], subfield=own[0][0])


def _shorten(field: MarcField, widths: dict[str, int], taken: dict[tuple[str, str], list[str]], draft: Draft) -> None:
    subfields, is_cut = [], False
    for code, text in field.subfields:
        before = taken.setdefault((field.tag, code), [])
        room = widths.get(code, 0) - len(_JOINT.join([*before, ""]))
        if code in widths and text not in before:
            if len(text) > room:
                draft.flag("koha-misfit", field.tag, text, subfield=code)
                if field.tag == "010":
                    subfields.append(("z", text))  # where MARC 21 keeps an invalid number
                    continue
                is_cut = True
                if room < _SHORTEST_USEFUL:
                    continue
                text = _start_of(text, room)
            before.append(text)
        subfields.append((code, text))
    if is_cut:
        draft.add(
            "500", "  ", [("a", " ".join(text for code, text in field.subfields if code.isalpha()))], field.pieces
        )
    field.subfields = subfields


def _start_of(text: str, room: int) -> str:
    """Whole words, marked as cut, and the punctuation that led to the next subfield."""
    ending = text[-2:] if text[-2:] in (" :", " ;", " +") else "," * text.endswith(",")
    start = text[: room - len(ending) - 3]
    return f"{start.rpartition(' ')[0].rstrip(' ,;:.') or start}...{ending}"
