"""A profile's corrections, which are made on the source record before anything in it is mapped."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from formats.marc.record import MarcField, MarcRecord
from formats.marcfiles.in_isis import escaped, unescaped
from formats.profiles.corrections import ADD, COPY, RECORD, REPLACE, Correction, same_tag
from formats.source_record import SourceRecord
from isis.messages import Finding
from isis.record import split_subfields

# Tag and text, with ^ before each subfield: the form in which corrections name the fields of any source.
Fields = list[tuple[str, str]]
_ACCENTS = re.compile(r"[^\x00-\x7f]+")
_MARK_OR_WORD = re.compile(r"\^[\x00-\x7f]|(?:[0-9A-Za-z]|[^\x00-\x7f])+")


@dataclass(eq=False)
class CorrectedField:
    tag: str
    stored: str | None  # None if a correction added it
    text: str | None  # None if one removed it
    nth: int = 1  # among the stored fields that only their accents tell from it


@dataclass
class Outcome:
    """What the corrections of one record come to."""

    fields: list[CorrectedField]
    # For each correction, the field that it changed, added or named; None if it lapsed or is of a copy.
    targets: list[CorrectedField | None] = field(default_factory=list)
    changes: list[tuple[str, str]] = field(default_factory=list)  # for each, the text before and after


def without_accents(text: str) -> str:
    """What is the same in every encoding."""
    return text if text.isascii() else _ACCENTS.sub("?", text)


def outcome_of(stored: Fields, corrections: Sequence[Correction]) -> Outcome:
    outcome, seen = Outcome([]), Counter[tuple[str, str]]()
    for tag, text in stored:
        seen[key := (same_tag(tag), without_accents(text))] += 1
        outcome.fields.append(CorrectedField(tag, text, text, seen[key]))
    for correction in corrections:
        target, before, new = _named(outcome.fields, correction), "", correction.new
        if target and correction.action == ADD:
            fields, tag = outcome.fields, correction.added_tag
            later = (at for at, one in enumerate(fields) if one.text is not None and one.tag.zfill(5) > tag.zfill(5))
            fields.insert(next(later, len(fields)), target := CorrectedField(tag, None, new))
        elif target and correction.action == REPLACE:
            new = _as_read_now(new, correction.old, target.stored or "") if correction.record else new
            before, target.text = target.text or "", new or None
        outcome.targets.append(target)
        outcome.changes.append((before, new))
    return outcome


def _named(fields: list[CorrectedField], correction: Correction) -> CorrectedField | None:
    named = [one for one in fields if same_tag(one.tag) == correction.tag]
    if correction.record:
        old = without_accents(correction.old)
        named = [one for one in named if one.stored is not None and without_accents(one.stored) == old]
    else:
        named = [one for one in named if one.text == correction.old]
    return named[correction.nth - 1] if len(named) >= correction.nth else None


def _as_read_now(new: str, old: str, stored: str) -> str:
    """The words that a correction did not touch follow the encoding, if that has changed since."""
    if old == stored:
        return new
    words = dict(zip(_MARK_OR_WORD.findall(old), _MARK_OR_WORD.findall(stored), strict=True))
    return _MARK_OR_WORD.sub(lambda word: words.get(word[0], word[0]), new)


def correct(record: SourceRecord, corrections: Sequence[Correction], *, has_indicators: bool) -> SourceRecord:
    """A corrected copy of a record. Copies are left out later, once it is known which ones it has."""
    mfn, outcome = record.mfn, outcome_of(fields_of(record), corrections)
    findings, removed, is_excluded = list(record.findings), [], False
    for made, target, (old, new) in zip(corrections, outcome.targets, outcome.changes, strict=True):
        if made.action == COPY and outcome.fields:
            continue
        if target is None:
            findings.append(Finding("correction-not-applied", mfn, made.tag, made.old))
        elif made.action == RECORD:
            is_excluded = True
            findings.append(Finding("record-excluded", mfn))
        else:
            gone = _codes(old, has_indicators=has_indicators) - _codes(new, has_indicators=has_indicators)
            removed += [(record.id.label(target.tag), code) for code in gone.elements()]
            findings.append(Finding("corrected", mfn, same_tag(target.tag), old, {"new": new}))
    fields = [(one.tag, one.text) for one in outcome.fields if one.text is not None]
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
