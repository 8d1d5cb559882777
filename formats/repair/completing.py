"""Giving a source that is MARC already the care that a built record gets, by the same rules."""

from __future__ import annotations

from formats.draft import Draft
from formats.marc.fixed_data import with_positions
from formats.marc.record import MarcField
from formats.marc21.codes import country_of_place
from formats.marc21.subjects import find_places_in_countries, is_place_as_topic, without_typing_marks
from formats.marc21.titles import without_article
from formats.repair.keeping import take_out
from formats.repair.series import trace_series
from formats.text import words
from formats.text.articles import non_filing


def complete_marc(draft: Draft) -> None:
    if not draft.is_ours_to_complete:
        return
    fixed = next((field for field in draft.fields if field.tag == "008" and len(field.data) == 40), None)
    if fixed and fixed.data[15:18].strip(" |") in ("", "xx"):
        _supply_country(fixed, draft)
    language = [fixed.data[35:38]] if fixed else []
    for field in draft.fields.copy():
        if field.tag in _BY_TAG and field.get("a"):
            _BY_TAG[field.tag](field, language, draft)
    if any(field.tag == "651" for field in draft.fields):
        find_places_in_countries(
            draft, [f for f in draft.fields if f.tag == "650" and f.indicators == " 4" and f.get("a")]
        )
    trace_series(draft, language)


def _supply_country(fixed: MarcField, draft: Draft) -> None:
    imprints = [f for f in draft.fields if f.tag == "260" or (f.tag == "264" and f.indicators[1] == "1")]
    place = imprints[0].get("a").rstrip(" :;,") if imprints else ""
    if place and (country := country_of_place(draft, imprints[0].tag, place)):
        typed, fixed.data = fixed.data, with_positions(fixed.data, 15, country.ljust(3))
        fixed.recode(typed, fixed.data)


def _drop_article(field: MarcField, language: list[str], draft: Draft) -> None:
    """246 has no indicator for it. A parallel title is in another language than the record."""
    title = field.get("a")
    filed = without_article(title, [] if field.indicators[1] == "1" else language)
    field.recode(title.rstrip(" :=/"), filed.rstrip(" :=/"))
    field.subfields[field.subfields.index(("a", title))] = ("a", filed)


def _count_article(field: MarcField, language: list[str], draft: Draft) -> None:
    if field.indicators[0] in " 0":
        field.indicators = f"{non_filing(field.get('a'), language)}{field.indicators[1]}"


def _drop_placeholder(field: MarcField, language: list[str], draft: Draft) -> None:
    if len(field.subfields) == 1 and words.pattern("no-author").fullmatch(field.get("a")):
        take_out(draft, field, field.subfields, "no-valid-place")
        for title in draft.fields if field.tag == "100" else ():
            if title.tag == "245":
                title.indicators = "0" + title.indicators[1]


def _mend_topic(field: MarcField, language: list[str], draft: Draft) -> None:
    """Only one that is from no list of headings."""
    if field.indicators[1] == "4":
        field.subfields = [(code, without_typing_marks(text)) for code, text in field.subfields]
        if is_place_as_topic(draft, field.get("a").rstrip(".")):
            field.tag, field.indicators = "651", " 4"


_BY_TAG = {
    "100": _drop_placeholder,
    "700": _drop_placeholder,
    "246": _drop_article,
    "740": _count_article,
    "650": _mend_topic,
}
