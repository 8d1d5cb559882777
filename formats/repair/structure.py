"""Mending fields and subfields that repeat when they cannot, or that their field does not have."""

from __future__ import annotations

from collections import Counter

from formats.draft import Draft
from formats.items.layouts import layouts_of
from formats.marc import definitions, isbd
from formats.marc.definitions import FieldDefinition
from formats.marc.dialect import MARC21
from formats.marc.record import MarcField, Subfields
from formats.repair.imprint import split_imprint
from formats.repair.keeping import take_out
from formats.repair.series import join_subseries

# A second $a in these is a second field; in a note or a title, a repeat is more of the same text.
_ONE_FOR_EACH = ("02", "03", "08", "6", "7", "440", "246")
_RUNNING_TEXT = ("245", "246", "250", "260", "300", "5")
_JOINING_SIGNS = {"245a": " ;", "245b": " :", "245c": " ;", "300b": ",", "300e": " +"}
_TITLE_PARTS = "abnph"


def mend_subfields(draft: Draft) -> None:
    for field in draft.fields.copy():
        defined = definitions.fields(MARC21).get(field.tag)
        if field.tag == layouts_of(MARC21).koha.tag:
            take_out(draft, field, field.subfields, "no-valid-place")  # not read as an item, so a library's own note
        if not (defined and field.subfields) or field.tag in ("880", "886", "887") or field.tag[0] == "9":
            continue
        if field.tag != "010":  # whose blanks count
            field.subfields = [(code, text.strip()) for code, text in field.subfields]
        _put_title_first(field, draft)
        if field.tag in ("260", "264"):
            split_imprint(field, draft)
        elif field.tag == "490":
            join_subseries(field)
            _drop_parentheses(field)
        elif field.tag == "035" and not field.get("a"):
            field.subfields = [(code.replace("9", "a"), text) for code, text in field.subfields]
        for made in _split(field, defined, draft):
            _join_repeats(made, defined, draft)
            if misplaced := _without_place(made, defined):
                take_out(draft, made, misplaced, "no-valid-place")


def _drop_parentheses(series: MarcField) -> None:
    """A card has them around the series, and a catalogue adds its own."""
    whole = " ".join(text for _, text in series.subfields)
    if whole.startswith("(") and whole.find(")") == len(whole) - 1 and whole.strip("( )"):
        series.subfields[0] = (series.subfields[0][0], series.subfields[0][1][1:].lstrip())
        series.subfields[-1] = (series.subfields[-1][0], series.subfields[-1][1][:-1].rstrip())
        series.subfields = [(code, text) for code, text in series.subfields if text]


def _put_title_first(field: MarcField, draft: Draft) -> None:
    """A title has to open with its $a."""
    codes = [code for code, _ in field.subfields]
    if field.tag == "245" and codes[0] not in "a6k" and "a" in codes:
        draft.flag("field-repaired", field.tag, str(field))
        field.subfields.insert(0, field.subfields.pop(codes.index("a")))


def _split(field: MarcField, defined: FieldDefinition, draft: Draft) -> list[MarcField]:
    starts = [place for place, (code, _) in enumerate(field.subfields) if code == "a"][1:]
    if not starts or "a" in defined.repeatable_codes or not field.tag.startswith((*_ONE_FOR_EACH, "1")):
        return [field]
    draft.flag("repeat-mended", field.tag, str(field))
    ends = [*starts[1:], len(field.subfields)]
    shares = [field.subfields[start:end] for start, end in zip(starts, ends, strict=True)]
    others = [MarcField(field.tag, field.indicators, share, field.pieces) for share in shares]
    del field.subfields[starts[0] :]
    draft.fields += others
    return [field, *others]


def _join_repeats(field: MarcField, defined: FieldDefinition, draft: Draft) -> None:
    if not field.tag.startswith(_RUNNING_TEXT):
        return
    joined: Subfields = []
    for code, text in field.subfields:
        once = code.isalpha() and code in defined.codes and code not in defined.repeatable_codes
        at = next((place for place, (found, _) in enumerate(joined) if found == code), None) if once else None
        if at is None:
            joined.append((code, text))
            continue
        draft.flag("repeat-mended", field.tag, str(field))
        sign, before = _JOINING_SIGNS.get(field.tag + code), joined[at][1]
        joined[at] = (code, f"{isbd.with_sign(isbd.bare(before) or before, sign) if sign else before} {text}")
    field.subfields = joined


def _without_place(field: MarcField, defined: FieldDefinition) -> Subfields:
    seen: Counter[str] = Counter()
    misplaced = []
    for subfield in field.subfields:
        code = subfield[0]
        seen[code] += 1
        if code not in defined.codes or (seen[code] > 1 and code not in defined.repeatable_codes):
            misplaced.append(subfield)
    return misplaced


def mend_fields(draft: Draft) -> None:
    """A second main entry becomes an added one, and a second title a variant."""
    first: dict[str, MarcField] = {}
    for field in draft.fields.copy():
        defined = definitions.fields(MARC21).get(field.tag)
        if defined is None or defined.repeatable:
            continue
        earlier = first.setdefault("1" if field.tag[0] == "1" else field.tag, field)
        if earlier is field:
            continue
        if (field.data, field.subfields) == (earlier.data, earlier.subfields):
            draft.flag("repeat-mended", field.tag, str(field))
            earlier.carry(field.pieces)
            draft.remove(field)
        elif field.tag[0] == "1":
            _retag(draft, field, "7" + field.tag[1:], field.indicators[0] + " ")
        elif field.tag == "245" and field.get("a"):
            if rest := [subfield for subfield in field.subfields if subfield[0] not in _TITLE_PARTS]:
                take_out(draft, field, rest, "no-valid-place")
            code, text = field.subfields[-1]
            field.subfields[-1] = (code, isbd.bare(text) or text)
            _retag(draft, field, "246", "3 ")
        elif field.tag in ("043", "044"):
            draft.flag("repeat-mended", field.tag, str(field))
            earlier.subfields += field.subfields
            earlier.carry(field.pieces)
            draft.remove(field)
        else:
            take_out(draft, field, field.subfields, "no-valid-place")


def _retag(draft: Draft, field: MarcField, tag: str, indicators: str) -> None:
    draft.flag("repeat-mended", field.tag, str(field))
    field.tag, field.indicators = tag, indicators
