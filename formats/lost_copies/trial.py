"""Converting and auditing the records of a sample that have a number which the profile may not understand."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import TypeVar

from formats import pipeline
from formats.audit.census import MAY_BE_SEVERAL, Census
from formats.catalogues.catalogue import Catalogue
from formats.catalogues.correcting import fields_of
from formats.catalogues.survey import RangeSurvey
from formats.guessing.columns import Key
from formats.marc import definitions
from formats.profiles.model import LEVELS, Profile
from formats.profiles.roles import FATES
from formats.source_record import SourceRecord
from formats.text.inventory_numbers import NUMBER
from isis.messages import ignore

T = TypeVar("T")

_SAMPLE, _PLACES = 2000, 40
_MOST_SUSPECT, _MOST_USUAL, _LEAST_OF_A_COLUMN = 150, 60, 15
_FIRST_OF_HOLDINGS = 850
_NUMBER_ALONE = re.compile(rf"(?:^|\^(.))(?=[^^]*\d\d) *{NUMBER}(?= *(?:\^|$)|[;,% ]+\D{{0,6}}\d)")
_SEVERAL = re.compile(MAY_BE_SEVERAL)
_NOT_DESCRIBING = ("copy", "item", "control-number", "report-number", *FATES)


def census_of_a_sample(catalogue: Catalogue) -> tuple[Census, list[SourceRecord]]:
    """With the records that it is of. It is empty if none of them has such a number, as in most catalogues."""
    suspect, usual, by_column = list[SourceRecord](), list[SourceRecord](), dict[Key, list[SourceRecord]]()
    for record in _sample(catalogue):
        columns = set(_odd_numbers(record, catalogue.profile))
        (suspect if columns else usual).append(record)
        for key in columns:
            by_column.setdefault(key, []).append(record)
    # A column that few records have must not be crowded out by one that all have.
    rare = [record for records in by_column.values() for record in _spread(records, _LEAST_OF_A_COLUMN)]
    picked = _spread(suspect, _MOST_SUSPECT) + rare + _spread(usual, _MOST_USUAL) if suspect else []
    chosen = list({record.mfn: record for record in picked}.values())
    census = Census()
    for draft in pipeline.convert_records(catalogue, iter(chosen), RangeSurvey()):
        census.note(draft)
    return census, chosen


def _sample(catalogue: Catalogue) -> list[SourceRecord]:
    spans = catalogue.source.spans(_SAMPLE // _PLACES)
    return [record for span in _spread(spans, _PLACES) for record in catalogue.source.records(span, ignore)]


def _spread(things: Sequence[T], most: int) -> list[T]:
    """Some from all over, and always the last: that is where new habits are."""
    return list(things[:: -(1 + (len(things) - 1) // most)][::-1]) if things else []


def _odd_numbers(record: SourceRecord, profile: Profile) -> Iterator[Key]:
    rules = profile.rules[LEVELS[0]]
    for tag, text in record.fields or [(int(tag), text) for tag, text in fields_of(record) if tag.isdecimal()]:
        rule = rules.get(tag)
        is_describing = (
            rule.element not in _NOT_DESCRIBING if rule else profile.is_marc and not _may_be_local(tag, profile)
        )
        for code in () if is_describing else _NUMBER_ALONE.findall(text):
            applies = rule and (not rule.when or rule.when.search(text))
            if not (rule and applies and code.lower() in rule.numbered) or _SEVERAL.search(text):
                yield tag, code.lower()


def _may_be_local(tag: int, profile: Profile) -> bool:
    return tag >= _FIRST_OF_HOLDINGS or (tag > 9 and definitions.is_local(f"{tag:03}", profile.dialect))
