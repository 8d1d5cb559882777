"""The leader and the control fields."""

from __future__ import annotations

import re
from datetime import date
from functools import lru_cache

from formats.data.tables import code_key
from formats.description.links import parse_link
from formats.draft import Draft
from formats.marc.fixed_data import compose_008
from formats.pieces import IMPLIED, MAPPED, set_fate
from formats.text.dates import entry_date

_RECORD_TYPES = {"print": "a", "computer": "m", "sound": "i", "music": "j", "video": "g", "map": "e", "image": "k"}
_WITH_ORIGIN = re.compile(r"^([^:()]+?) +: *(?=\w)")  # DOCPAL : 39417
_LEVELS = {"monograph": "m", "analytic": "a", "collection": "c", "serial": "s"}


def _record_type(draft: Draft) -> str:
    # A journal on a disc is still text.
    is_text = draft.material == "computer" and draft.work.level in ("serial", "analytic")
    return "t" if draft.is_manuscript else "a" if is_text else _RECORD_TYPES[draft.material]


def set_leader(draft: Draft) -> None:
    level = _LEVELS[draft.work.level]
    if level == "c" and draft.profile.settings.collection_is_monograph:
        level = "m"
    draft.leader = f"00000n{_record_type(draft)}{level} a2200000{draft.profile.settings.encoding_level}a 4500"


def add_identifiers(draft: Draft) -> None:
    work, context = draft.work, draft.context
    numbers = work.values("id")
    if numbers and (first := draft.repeats.get((draft.mfn, "id", numbers[0].text))):
        draft.flag_piece("repeated-number", numbers[0], first=first)
    elif not numbers:
        draft.flag_missing("number-missing", "id")
    # An MFN among access numbers could equal one of them, so it says what it is.
    fallback = f"MFN{draft.mfn:06}" if "id" in draft.profile.tags else f"{draft.mfn:06}"
    draft.add_control("001", numbers[0].text if numbers else fallback, numbers[:1])
    agencies = work.values("agency")
    draft.agency = agencies[0].text if agencies else context.usual_library or context.branch
    language = ("b", draft.profile.settings.cataloguing_language)
    if draft.agency:
        draft.add_control("003", draft.agency, agencies[:1])
    draft.add(
        "040", "  ", [("a", draft.agency), language, ("c", draft.agency)] if draft.agency else [language], agencies[:1]
    )
    for piece in work.values("control-number"):
        draft.add("035", "  ", [("a", _WITH_ORIGIN.sub(r"(\1)", piece.text))], [piece])
    set_fate(work.values("implied"), IMPLIED)
    for piece in work.values("level"):
        level = draft.profile.codes["level"].get(code_key(piece.text))
        if level == work.level:
            piece.fate = MAPPED  # to the leader
            if level != "monograph" and not draft.profile.level_tags:
                draft.flag("level-inferred", str(piece.tag), piece.text, result=_LEVELS[level])
        elif not parse_link(piece.text):
            draft.flag_piece("level-doubtful", piece, level=_LEVELS[work.level])


def _record_date(draft: Draft, element: str) -> date | None:
    for piece in draft.work.values(element):
        if day := entry_date(piece.text, draft.context.today):
            draft.code_in_008(piece, _digits(day)[2:])
            return day
        draft.flag_piece("E5", piece)
    return None


def _likely_date(draft: Draft) -> date | None:
    """A wrong date often has day and month swapped, or at least the year: the book is no new arrival."""
    for piece in draft.work.values("entered"):
        year, *rest = piece.text.split()
        if len(year) == 4:
            return entry_date(" ".join([year, *rest[::-1]]), draft.context.today) or entry_date(
                year, draft.context.today
            )
    return None


def add_fixed_fields(draft: Draft) -> None:
    entered, changed = _record_date(draft, "entered"), _record_date(draft, "changed")
    day = _digits(entered or changed or _likely_date(draft) or draft.context.today)
    if changed or entered:
        stamped = [piece for piece in draft.work.values("changed") if piece.written_as]
        draft.add_control("005", f"{_digits(changed) if changed else day}000000.0", stamped)
    language = draft.languages[0] if draft.languages else "und"
    fixed = compose_008(day[2:], draft.dates, draft.country, language, _material_positions(draft))
    draft.add_control("008", fixed, draft.pieces_of_008)


@lru_cache(maxsize=4096)
def _digits(day: date) -> str:
    return str(day.year * 10000 + day.month * 100 + day.day)


def _material_positions(draft: Draft) -> str:
    """008/18-34, whose meaning depends on the type of record."""
    uncoded = draft.profile.settings.uncoded
    government = "o" if "l" in draft.contents else "|" if uncoded == "|" else " "
    conference = "1" if draft.is_conference else uncoded
    form = "q" if draft.material == "computer" else " "
    contents = draft.contents and "".join(sorted(draft.contents))
    match _record_type(draft):
        case "m":
            return f"     q  | {government}      "
        case "i":
            return "nnnn        || n "
        case "j":
            return "||nn           n "
        case "g":
            return f"---       {government}    v|"
        case "k":
            return f"nnn       {government}    |n"
        case "e":
            return f"|||||| |  {government}  | ||"
    if draft.work.level == "serial":
        return f"{draft.frequency} | {form} {contents[:3]:3}{government}{conference}   |0"
    biography = "|" if uncoded == "|" else " "
    # No format says whether a book has an index or is fiction, and Koha would show "not fiction" to readers.
    nature = f"{draft.illustrations[:4].ljust(4)} {form}{contents[:4].ljust(4)}"
    return f"{nature}{government}{conference}{uncoded}| |{biography}"
