"""The leader, and UNIMARC's coded fields (100, 101, 102, 105, 106, 110) against 008, 041 and 044."""

from __future__ import annotations

import re
from datetime import date
from functools import cache
from typing import Any

from formats.data import tables
from formats.dialects.crossing import Crossing, foreign_field
from formats.dialects.rows import code_map, pairs_of
from formats.marc.dialect import UNIMARC
from formats.marc.fixed_data import compose_008, with_positions
from formats.marc.record import MarcField, MarcRecord

UNIMARC_CODED = ("100", "101", "102", "105", "106", "110")
FILL = "|"
_NO_COUNTRY = ("", "XX", "ZZ", "||")  # unknown, international, not coded
_BLANK_FIELDS = {"100": "        |        u  |0   y50      ba", "105": FILL * 13, "106": FILL, "110": FILL * 11}
_UNCODED_008 = {"books": "|||||||||||||| ||", "serials": "|| |||||||||   ||", "other": FILL * 17}
_UTF8 = "50      "


def material(leader: str) -> str:
    """Which layout 008/18-34 has, by the MARC 21 leader."""
    return "other" if leader[6] not in "at" else "serials" if leader[7] in "bis" and leader[6] == "a" else "books"


def cross_leader(leader: str, *, to_marc21: bool) -> str:
    made = list("00000nam a2200000   4500" if to_marc21 else "00000nam  2200000   450 ")
    for row in tables.load("unimarc-codes")["leader"]:
        made[row["at"]] = code_map(row["codes"], row.get("back", ""), to_marc21=to_marc21).get(
            leader[row["at"]], made[row["at"]]
        )
    return "".join(made)


def marc21_leader(record: MarcRecord) -> str:
    """UNIMARC has one type for all that is electronic. In MARC 21 an electronic text is still a text."""
    leader = cross_leader(record.leader, to_marc21=True)
    return with_positions(leader, 6, "a") if _is_electronic_text(record) else leader


def _is_electronic_text(record: MarcRecord) -> bool:
    return record.leader[6] == "l" and _coded(record, "135").startswith("d")


def _rows(kind: str) -> list[dict[str, Any]]:
    return [row for row in tables.load("unimarc-codes")["coded"] if kind in row.get("for", kind)]


def _crossed(row: dict[str, Any], codes: str, *, to_marc21: bool) -> str:
    table = code_map(row["codes"], row.get("back", ""), to_marc21=to_marc21)
    made = "".join(table.get(code, FILL) for code in codes)
    # In a list of codes, one with no equivalent is left out.
    is_list = " " in table and len(codes) > 1 and set(made) != {FILL}
    return "".join(dict.fromkeys(made.replace(FILL, "").replace(" ", ""))).ljust(len(codes)) if is_list else made


def _coded(record: MarcRecord, tag: str) -> str:
    found = record.get(tag)
    text = (found.get("a") if found else "").replace("-", " ").replace("#", " ")
    # A 105 ends in a code, so a short one that does too has had its blanks squeezed, and no position can be trusted.
    return (
        "" if tag == "105" and len(text) < len(_BLANK_FIELDS[tag]) and re.search(r"[01]{3}[a-z|]{2}$", text) else text
    )


def is_day(text: str) -> bool:
    try:
        return bool(re.fullmatch("[0-9]{8}", text) and date(int(text[:4]), int(text[4:6]), int(text[6:])))
    except ValueError:
        return False


def languages_of(record: MarcRecord) -> list[str]:
    """Those of a UNIMARC record, as MARC codes."""
    codes = (
        tables.languages().get(tables.code_key(text)) for field in record.get_all("101") for text in field.get_all("a")
    )
    return [code for code in codes if code]


def add_marc21_coded(crossing: Crossing, leader: str) -> None:
    record = crossing.record
    general = _coded(record, "100").ljust(36)
    entered = next(
        (day for day in (general[:8], record.data("005")[:8]) if is_day(day)), f"{crossing.draft.context.today:%Y%m%d}"
    )
    years = [general[at : at + 4] for at in (9, 13)]
    if not re.match("[0-9]", years[0]):
        printed = (
            year
            for field in record.fields
            if field.tag in ("210", "214")
            for year in re.findall(r"(?<![0-9])[12][0-9]{3}", field.get("d"))
        )
        years[0] = next(printed, "uuuu")
    if entered != general[:8] or not general[9].isdigit():
        crossing.flag("coded-data-supplied", "100", general.rstrip())
    dates = _marc21_years(years)
    countries = _add_countries(crossing)
    languages = languages_of(record)
    country, language = (countries or ["xx"])[0], (languages or ["und"])[0]
    fixed = compose_008(entered[2:], FILL + dates, country, language, _UNCODED_008[material(leader)])
    for row in _rows(material(leader)):
        (tag, at), size = row["unimarc"], row.get("size", 1)
        if len(codes := _coded(record, tag)[at : at + size]) == size:
            fixed = with_positions(fixed, row["marc21"], _crossed(row, codes, to_marc21=True))
    if fixed[6] == FILL and fixed[7:11] != "uuuu":
        fixed = with_positions(fixed, 6, "u" if leader[7] in "si" else "s")
    if fixed[6] in "nuc" and not fixed[11:15].strip():
        fixed = with_positions(fixed, 11, "9999" if fixed[6] == "c" else "uuuu")
    fixed = with_positions(fixed, 6, _fitted_dates(fixed[6:15]))
    if _is_electronic_text(record):
        fixed = with_positions(fixed, 23, "o" if _coded(record, "135")[1:2] == "r" else "s")
    crossing.fields.append(MarcField("008", pieces=crossing.pieces_of(*UNIMARC_CODED), data=fixed))
    _add_languages(crossing)
    for field in record.fields:
        if field.tag in _BLANK_FIELDS:
            # Some positions have no equivalent, so the field is kept as well.
            crossing.keep(field)


def _marc21_years(years: list[str]) -> str:
    return "".join(re.sub("[^0-9]", "u", year) if year.strip(" |") else "    " for year in years)


def _fitted_dates(dates: str) -> str:
    """008/06-14. A questionable date needs both its limits, and a single date has no second."""
    return f"s{dates[1:5]}    " if dates[0] == "s" or (dates[0] == "q" and not dates[5:].strip()) else dates


def _gives_the_dates(general: str, fixed: str) -> bool:
    """Whether a field 100 that was kept still says what 008 does, and perhaps more."""
    row = next(row for row in _rows("other") if row["marc21"] == 6)
    years = _marc21_years([general[9:13], general[13:17]])
    return _fitted_dates(_crossed(row, general[8:9], to_marc21=True) + years) == fixed[6:15]


def _add_countries(crossing: Crossing) -> list[str]:
    codes, subfields = [], []
    for field in crossing.record.get_all("102"):
        known = [
            (code, text)
            for code, text in field.subfields
            if code == "a" and tables.code_key(text) in tables.countries()
        ]
        codes += [tables.countries()[tables.code_key(text)] for _, text in known]
        subfields += [("c", text.lower()) for _, text in known]
        for text in field.get_all("a"):
            if ("a", text) not in known and text.strip().upper() not in _NO_COUNTRY:
                crossing.flag("unknown-code", "102", text, table="country")
        crossing.keep(field, [subfield for subfield in field.subfields if subfield not in known])
    if codes:
        crossing.add("044", "  ", [("a", code) for code in codes] + subfields, crossing.pieces_of("102"))
    return codes


def _add_languages(crossing: Crossing) -> None:
    targets = {pair.unimarc: pair.marc21 for pair in pairs_of(tables.load("unimarc-codes")["languages"]["subfields"])}
    for field in crossing.record.get_all("101"):
        known = [
            (code, text)
            for code, text in field.subfields
            if code in targets and tables.code_key(text) in tables.languages()
        ]
        crossing.keep(field, [subfield for subfield in field.subfields if subfield not in known])
        translated = {"0": "0", "1": "1", "2": "1"}.get(field.indicators[0], " ")
        subfields = [
            (targets[code], field.recode(text, tables.languages()[tables.code_key(text)])) for code, text in known
        ]
        if len(known) > 1 or (known and (translated == "1" or known[0][0] != "a")):
            crossing.add("041", translated + " ", subfields, field.pieces)


@cache
def _iso_countries() -> dict[str, str]:
    return {marc: iso for iso, marc, *_ in reversed(tables.rows("countries"))}


def _iso_country(code: str) -> str:
    return _iso_countries().get(tables.whole_country(code), "")


def add_unimarc_coded(crossing: Crossing, language: str) -> None:
    record = crossing.record
    fixed = record.data("008").ljust(40)
    kind = material(record.leader)
    # What an earlier conversion kept gives back the positions that MARC 21 lacks.
    earlier = {
        f.tag: f.get("a")
        for holder in record.fields
        if (f := foreign_field(holder, UNIMARC)) and f.tag in _BLANK_FIELDS
    }
    made = {tag: text.ljust(len(_BLANK_FIELDS[tag])) for tag, text in earlier.items()}
    entered = ("20" if fixed[:2] < "70" else "19") + fixed[:6]
    if not is_day(entered):
        crossing.flag("coded-data-supplied", "008", record.data("008"))
    general = with_positions(
        made.get("100", _BLANK_FIELDS["100"]),
        0,
        entered if is_day(entered) else f"{crossing.draft.context.today:%Y%m%d}",
    )
    general = with_positions(with_positions(general, 9, re.sub("[^0-9]", " ", fixed[7:15])), 26, _UTF8)
    made["100"] = with_positions(general, 22, language or (general[22:25] if general[22:25].isalpha() else "und"))
    for row in _rows(kind) if record.get("008") else ():
        (tag, at), size = row["unimarc"], row.get("size", 1)
        codes = _crossed(row, fixed[row["marc21"] : row["marc21"] + size], to_marc21=False)
        is_unchanged = (
            tag in earlier and _crossed(row, made[tag][at : at + size], to_marc21=True) == fixed[row["marc21"] :][:size]
        )
        if set(codes) != {FILL} and not is_unchanged:
            made[tag] = with_positions(
                made.get(tag, _BLANK_FIELDS[tag]), at, "y   " if (tag, at, codes) == ("105", 0, "    ") else codes
            )
    if len(kept := earlier.get("100", "")) > 16 and _gives_the_dates(kept, fixed):
        made["100"] = with_positions(made["100"], 8, kept[8:17])
    for tag, text in made.items():
        crossing.add(tag, "  ", [("a", text)], crossing.pieces_of("008", "040") if tag == "100" else ())
    _add_101(crossing, fixed[35:38])
    _add_102(crossing, fixed[15:18].strip())
    for field in record.get_all("008"):
        crossing.keep(field)


def _add_101(crossing: Crossing, main: str) -> None:
    targets = {pair.marc21: pair.unimarc for pair in pairs_of(tables.load("unimarc-codes")["languages"]["subfields"])}
    subfields, translated = [("a", main)] if main.isalpha() else [], "0"
    for field in crossing.record.get_all("041"):
        crossing.keep(field, [(code, text) for code, text in field.subfields if code not in targets])
        # Older records run several codes together.
        subfields += [
            (targets[code], one)
            for code, text in field.subfields
            if code in targets
            for one in re.findall(r"\S{1,3}", text)
        ]
        translated = "1" if field.indicators[0] == "1" else translated
    languages = list(dict.fromkeys(subfields)) or [("a", "und")]
    crossing.add("101", translated + " ", languages, crossing.pieces_of("008", "041"))


def _add_102(crossing: Crossing, main: str) -> None:
    codes = [_iso_country(main)]
    for field in crossing.record.get_all("044"):
        found = [
            (code, text, _iso_country(text.strip()) if code == "a" else text.upper()[:2] if code == "c" else "")
            for code, text in field.subfields
        ]
        codes += [field.recode(text, iso) if iso and code == "a" else iso for code, text, iso in found]
        crossing.keep(field, [(code, text) for code, text, iso in found if not iso])
    if subfields := [("a", code) for code in dict.fromkeys(codes) if code]:
        for piece in crossing.pieces_of("008"):
            if piece.written_as == main:
                piece.recode(codes[0])
        crossing.add("102", "  ", subfields, crossing.pieces_of("008", "044"))


def declare_utf8(record: MarcRecord) -> None:
    """Make a UNIMARC record's leader and field 100 true of it as it will be written."""
    record.leader = f"{record.leader[:10]}22{record.leader[12:20]}450 "
    for field in record.get_all("100"):
        for place, (code, text) in enumerate(field.subfields):
            if code == "a":
                field.subfields[place] = (code, field.recode(text, with_positions(text.ljust(36), 26, _UTF8)))
