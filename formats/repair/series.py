"""A book's series as MARC 21 has it today: the statement in 490, and the heading in 830."""

from __future__ import annotations

from formats.data.tables import code_key
from formats.draft import Draft
from formats.marc import isbd
from formats.marc.record import MarcField, Subfields
from formats.text.articles import non_filing

_HEADINGS = frozenset({"800", "810", "811", "830"})
_OF_760 = {"t": "a", "g": "v", "x": "x", "w": "w"}


def join_subseries(field: MarcField) -> None:
    """490 has no subfield for a part, so one that was typed as in 440 goes on in $a."""
    joined: Subfields = []
    for code, text in field.subfields:
        if code not in "np":
            joined.append((code, text))
        elif joined and joined[-1][0] == "a":
            joined[-1] = ("a", isbd.run_on([("", joined[-1][1]), (".", text)]) + text[len(text.rstrip(" ;,")) :])
        else:
            joined.append(("a", text))
    field.subfields = joined


def trace_series(draft: Draft, language: list[str]) -> None:
    is_serial = draft.leader[7] in "si"
    for field in [field for field in draft.fields if field.tag in ("440", "760", "830") and field.get_all("at")]:
        if field.tag == "830":
            _mark_traced(field, draft)
            continue
        if field.tag == "760" and (
            is_serial or not field.get("t") or any(c not in _OF_760 for c, _ in field.subfields)
        ):
            continue
        if draft.infers("series-traced", field.tag, field.get("a") or field.get("t"), "490, 830"):
            _trace(field, draft, language)
    if not any(field.tag in _HEADINGS for field in draft.fields):
        for statement in (field for field in draft.fields if field.tag == "490"):
            statement.indicators = "0 "


def _trace(field: MarcField, draft: Draft, language: list[str]) -> None:
    subfields, count = field.subfields, field.indicators[1]
    if field.tag == "760":
        subfields = [(_OF_760[code], text.removesuffix(".")) for code, text in subfields]
    heading = MarcField("830", "  ", subfields, field.pieces)
    if field.tag == "760" or count not in "123456789":
        count = str(non_filing(heading.get("a"), language))
    if not _mark_traced(heading, draft):
        statement = MarcField("490", "1 ", [pair for pair in subfields if pair[0] in "anpvx"], field.pieces)
        join_subseries(statement)
        statement.subfields = isbd.signed(statement)
        draft.fields.append(statement)
    draft.remove(field)
    draft.add_once("830", f" {count}", isbd.signed(heading), field.pieces)


def _mark_traced(heading: MarcField, draft: Draft) -> bool:
    """Whether the record states the series that a heading is of. That statement's indicator then says so."""
    key = code_key(heading.get("a"))
    statements = [field for field in draft.fields if field.tag == "490" and code_key(field.get("a")).startswith(key)]
    for statement in statements[:1]:
        statement.indicators = "1 "
    return bool(statements)
