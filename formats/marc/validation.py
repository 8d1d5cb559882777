"""Checking a MARC record against its dialect: leader, fixed fields, indicators and repetition."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache

from formats.data import tables
from formats.marc import definitions
from formats.marc.dialect import IBERMARC, MARC21, UNIMARC, Dialect
from formats.marc.fixed_data import wrong_material_spans
from formats.marc.record import MarcField, MarcRecord
from formats.text.standard_numbers import read_isbn, read_issn
from isis.messages import Finding


@cache
def leader_values(dialect: Dialect) -> dict[int, str]:
    allowed = tables.load("fixed-fields")["leader"][dialect.family]
    return {int(position): values.replace("#", " ") for position, values in allowed.items()}


def validate(record: MarcRecord, dialect: Dialect, number: int) -> Iterator[Finding]:
    for position, allowed in leader_values(dialect).items():
        if record.leader[position] not in allowed:
            yield Finding("bad-leader", number, "LDR", record.leader, {"position": f"{position:02}"})
    yield from _check_coded(record, dialect, number)
    counts = Counter(field.tag for field in record.fields)
    title, main_entries = dialect.title, dialect.main_entries
    if not any(field.get("a") or field.get("k") for field in record.get_all(title)):
        yield Finding("title-missing", number, title)
    if sum(tag in counts for tag in main_entries) > 1:
        yield Finding("field-repeated", number, ", ".join(tag for tag in main_entries if tag in counts))
    defined = definitions.fields(dialect)
    own = _ibermarc_tags() if dialect is IBERMARC else ()
    for tag, count in counts.items():
        if tag not in own and tag in defined and count > 1 and not defined[tag].repeatable:
            yield Finding("field-repeated", number, tag)
        elif tag not in own and tag not in defined and "9" not in tag:
            yield Finding("field-undefined", number, tag)
    for field in record.fields:
        if field.indicators and field.tag in defined and field.tag not in (*own, "880", "886"):
            yield from _check_field(field, defined[field.tag], dialect, number)


def _ibermarc_tags() -> tuple[str, ...]:
    of_items = tables.load("items")["layouts"]["complutense"]["fields"].values()
    return ("440", *tables.load("ibermarc")["to-marc21"], *(tag for tags in of_items for tag in tags))


def _check_coded(record: MarcRecord, dialect: Dialect, number: int) -> Iterator[Finding]:
    rule = tables.load("fixed-fields")["coded"][dialect.family]
    field = record.get(rule["tag"])
    text = field.data or field.get("a") if field else ""
    wanted = rule["length"] - 1 if dialect is IBERMARC else rule["length"]  # which lacks the last position
    if len(text) not in (rule["length"], wanted):
        yield Finding("bad-fixed-length", number, rule["tag"], text, {"length": len(text), "wanted": wanted})
        return
    for span, pattern in rule["parts"].items():
        if not re.fullmatch(pattern, part := text[int(span[:2]) : int(span[3:]) + 1]):
            yield Finding("bad-fixed-value", number, rule["tag"], part.replace(" ", "#"), {"position": span})
    for first, last in wrong_material_spans(record.leader[6:8], text[18:35]) if dialect is MARC21 else ():
        part, span = text[first : last + 1].replace(" ", "#"), f"{first}-{last}"
        yield Finding("bad-fixed-value", number, rule["tag"], part, {"position": span})


def _check_field(
    field: MarcField, defined: definitions.FieldDefinition, dialect: Dialect, number: int
) -> Iterator[Finding]:
    # IBERMARC keeps older values and allows letters; UNIMARC allows the fill character.
    fitted = defined.fitted(field.indicators)
    is_tolerated = dialect is IBERMARC and (field.tag[0] in "1678" or field.tag == "260")
    if (
        any(own not in (fit, dialect.fill_indicator) for own, fit in zip(field.indicators, fitted, strict=True))
        and not is_tolerated
    ):
        yield Finding("bad-indicator", number, field.tag, field.indicators.replace(" ", "#"))
    codes = Counter(code for code, _ in field.subfields)
    # What follows $1 in a UNIMARC link belongs to the embedded field.
    for code, count in () if dialect is UNIMARC and "1" in codes else codes.items():
        if code not in defined.codes and code != "9":
            yield Finding("subfield-undefined", number, field.tag, f"${code}")
        elif count > 1 and code not in defined.repeatable_codes + "9":
            yield Finding("subfield-repeated", number, field.tag, f"${code}")
    for text in field.get_all("a") if field.tag in (dialect.isbn, dialect.issn) else ():
        found = read_isbn(text) if field.tag == dialect.isbn else read_issn(text)
        if not (found and found[1]):
            yield Finding("wrong-number", number, field.tag, text)
