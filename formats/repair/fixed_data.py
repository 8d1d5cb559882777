"""Mending an 008 that is missing, short or shifted, from what it still shows and from the rest of the record."""

from __future__ import annotations

import re

from formats.data import tables
from formats.draft import Draft
from formats.marc.dialect import UNIMARC
from formats.marc.fixed_data import compose_008, language_codes, supplied_008, with_positions, wrong_material_spans
from formats.marc.record import MarcField, MarcRecord
from formats.repair.keeping import as_kept

# Whatever the length of the date entered: the type of date, the dates, and the place.
_DATES = re.compile(r"[\d -]{0,8}?([bcdeikmnpqrstu])([\du]{4})([\du]{4}| {4})?([a-z]{2}[a-z ])?")
_LANGUAGE = re.compile(r"([a-z]{3})[ dorsx|-]?[ cdu|-]?\s*$")


def mend_008(record: MarcRecord, draft: Draft) -> None:
    field = record.get("008")
    typed = field.data if field else ""
    typed = _without_hyphens(typed, record)
    mended = _mended(typed, record, draft)
    if field is None:
        record.fields.append(field := MarcField("008"))
    if mended.rstrip() != typed.rstrip():
        draft.flag("coded-data-supplied", "008", typed)
        is_the_sources = typed.strip() and draft.dialect is not UNIMARC
        if is_the_sources and not any(other.get("a").startswith("v3008 ") for other in record.get_all("887")):
            record.fields.append(as_kept(field, []))
    field.data = mended
    field.carry(draft.pieces_of_008)


def _without_hyphens(typed: str, record: MarcRecord) -> str:
    """Some forms show an empty position as a hyphen. It is a code only as a film's unknown running time."""
    if len(typed) != 40 or "-" not in typed[15:]:
        return typed
    start = 21 if record.leader[6] in "gkor" and typed[18:21] == "---" else 18
    return typed[:15] + typed[15:18].replace("-", " ") + typed[18:start] + typed[start:].replace("-", " ")


def _mended(typed: str, record: MarcRecord, draft: Draft) -> str:
    supplied = supplied_008(record, draft.context.today, [*draft.languages, _language_at_end(typed)])
    dates = _DATES.match(typed)
    in_place = 38 <= len(typed.rstrip()) <= 40 or len(typed) == 40
    if in_place and (dates is None or dates.start(1) == 6) and _language_at_end(typed) in ("", typed[35:38]):
        made = typed.ljust(40)[:40]
    elif dates:
        head = typed[:6] if dates.start(1) == 6 else supplied[:6]
        made = compose_008(
            head, f"{dates[1]}{dates[2]}{dates[3] or '    '}", dates[4] or supplied[15:18], supplied[35:38]
        )
    else:
        made = typed[:6].ljust(6) + supplied[6:]
    for span, pattern in tables.load("fixed-fields")["coded"]["marc21"]["parts"].items():
        start, end = int(span[:2]), int(span[3:]) + 1
        if not re.fullmatch(pattern, made[start:end]):
            made = with_positions(made, start, supplied[start:end])
    for first, last in wrong_material_spans(record.leader[6:8], made[18:35]):
        made = with_positions(made, first, "|" * (last - first + 1))
    if not made[7:11].strip() and made[6] != "b":
        is_current = made[6] == "c" and supplied[6] == "u"
        made = with_positions(made, 6, f"c{supplied[7:11]}9999" if is_current else supplied[6:15])
    elif made[6] in "cd" and record.leader[7] == "m":
        made = with_positions(made, 6, f"s{made[7:11]}    ")  # a book is not still published, nor has it ceased
    if made[35:38] not in language_codes() and (made[35:38].strip(" |") or supplied[35:38] != "und"):
        made = with_positions(made, 35, tables.languages().get(made[35:38], supplied[35:38]))
    return made


def _language_at_end(typed: str) -> str:
    """An 008 whose blanks were squeezed still ends with its language."""
    ending = _LANGUAGE.search(typed)
    return ending[1] if ending and ending[1] in language_codes() else ""
