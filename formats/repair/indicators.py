"""Indicators that their fields allow. A missing one is worked out where the record tells it."""

from __future__ import annotations

from formats.draft import Draft
from formats.marc import definitions
from formats.marc.dialect import MARC21, UNIMARC
from formats.marc.record import MarcField, MarcRecord
from formats.text.articles import non_filing


def _set(field: MarcField, indicators: str, draft: Draft) -> None:
    if indicators != field.indicators:
        typed, field.indicators = field.indicators.replace(" ", "#"), indicators
        draft.flag("indicators-changed", field.tag, typed, new=indicators.replace(" ", "#"))


def supply_in_unimarc(fields: list[MarcField], draft: Draft) -> None:
    for field in fields:
        if field.indicators and (defined := definitions.fields(UNIMARC).get(field.tag)):
            first, second = field.indicators[0], field.indicators[1]
            first = "1" if field.tag == "200" and first == " " else first
            second = "1" if field.tag[:2] in ("60", "70") and second == " " and field.get("b") else second
            counts_article = field.tag in ("200", "530") and second.isdigit()
            _set(field, first + second if counts_article else defined.fitted(first + second), draft)


def supply(draft: Draft, *, trusted: bool) -> None:
    """A form fills in the same indicators for every title, so those of a record typed with no care are worked out."""
    record = MarcRecord(draft.leader, draft.fields)
    language = record.data("008")[35:38]
    for field in draft.fields:
        if not (field.indicators and (defined := definitions.fields(MARC21).get(field.tag))):
            continue
        first, second = field.indicators[0], field.indicators[1]
        if field.tag == "245":
            has_main_entry = any(other.tag[0] == "1" for other in draft.fields)
            if first not in "01" or not (trusted or has_main_entry):
                first = str(int(has_main_entry))
            title = field.get("a")
            if not second.isdigit() or not (trusted or title[: int(second)].endswith((" ", "'", "’"))):
                second = str(non_filing(title, [language]))
        elif first not in defined.indicators[0] and field.tag[0] in "1678" and field.tag[1:] in ("00", "10", "11"):
            first = "2" if field.tag[1] == "1" else "1" if "," in field.get("a").rstrip(", ") else "0"
        elif field.tag == "490" and not (trusted and first in "01"):
            first = str(int(any(other.tag in ("800", "810", "811", "830") for other in draft.fields)))
        _set(field, defined.fitted(first + second), draft)
