"""A profile's corrections, which are made on the source record before anything in it is mapped."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from formats.marc.record import MarcField, MarcRecord
from formats.marcfiles.in_isis import escaped, unescaped
from formats.profiles.corrections import ADD, COPY, RECORD, Correction, same_tag
from formats.source_record import SourceRecord
from isis.messages import Finding
from isis.record import split_subfields

# Tag and text, with ^ before each subfield: the form in which corrections name the fields of any source.
Fields = list[tuple[str, str]]


def correct(record: SourceRecord, corrections: Sequence[Correction], *, has_indicators: bool) -> SourceRecord:
    """A corrected copy of a record. Copies are left out later, once it is known which ones it has."""
    mfn, fields = record.mfn, fields_of(record)
    findings, removed, is_excluded = list(record.findings), [], False
    for action, tag, old, new, added_tag, nth in corrections:
        places = [place for place, (found, text) in enumerate(fields) if text == old and same_tag(found) == tag]
        if action == COPY and fields:
            continue
        if len(places) < nth:
            findings.append(Finding("correction-not-applied", mfn, tag, old))
        elif action == RECORD:
            is_excluded = True
            findings.append(Finding("record-excluded", mfn))
        elif action == ADD:
            later = (place for place, (found, _) in enumerate(fields) if found.zfill(5) > added_tag.zfill(5))
            fields.insert(next(later, len(fields)), (added_tag, new))
            findings.append(Finding("corrected", mfn, added_tag, "", {"new": new}))
        else:
            own_tag, _ = fields.pop(places[nth - 1])
            if new:
                fields.insert(places[nth - 1], (own_tag, new))
            gone = _codes(old, has_indicators=has_indicators) - _codes(new, has_indicators=has_indicators)
            removed += [(own_tag, code) for code in gone.elements()]
            findings.append(Finding("corrected", mfn, tag, old, {"new": new}))
    record = replace(record, findings=findings, removed=removed, is_excluded=is_excluded)
    if record.marc:
        return replace(record, marc=_as_marc(record.marc.leader, fields))
    return replace(record, fields=[(int(tag), text) for tag, text in fields if tag.isdecimal()])


def _codes(text: str, *, has_indicators: bool) -> Counter[str]:
    subfields = split_subfields(text)
    is_led = has_indicators and "^" in text
    return Counter(code.lower() for code, value in subfields if value.strip() and (code or not is_led))


def fields_of(record: SourceRecord) -> Fields:
    if record.marc and not record.fields:
        return _marc_as_fields(record.marc)
    return [(str(tag), text) for tag, text in record.fields]


def _marc_as_fields(record: MarcRecord) -> Fields:
    return [
        (one.tag, one.indicators.replace(" ", "#") + "".join(f"^{code}{escaped(text)}" for code, text in one.subfields))
        if one.indicators
        else (one.tag, one.data)
        for one in record.fields
    ]


def _as_marc(leader: str, fields: Fields) -> MarcRecord:
    made = []
    for tag, text in fields:
        tag, (lead, _mark, rest) = tag.zfill(3)[-3:], text.partition("^")
        if tag < "010" or not (rest or tag.isdecimal()):
            made.append(MarcField(tag, data=text))
        else:
            lead, subfields = (lead, split_subfields(f"^{rest}")) if rest else ("", [("a", text)])
            indicators = lead.replace("#", " ").encode("ascii", "replace").decode().ljust(2)[:2]
            made.append(MarcField(tag, indicators, [(code, unescaped(value)) for code, value in subfields]))
    return MarcRecord(leader, made)
