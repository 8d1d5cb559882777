"""Edition, imprint, dates of publication and frequency."""

from __future__ import annotations

import re
from collections.abc import Callable

from formats.data.tables import code_key
from formats.description.work import Entry, gather, pieces_of, tag_of, text_of
from formats.draft import Draft
from formats.marc import isbd
from formats.marc21.headings import acronyms_in_parentheses
from formats.marc21.relations import relation
from formats.pieces import Piece
from formats.profiles.roles import MAIN
from formats.text import dates, words
from formats.text.places import split_places, with_last_stop
from formats.text.repairs import slashes_to_brackets

_ANY_SIGN = re.compile(r"[-:;/]")
_BETWEEN_PUBLISHERS = re.compile(r"\s+/\s*(?![^()]*\))|\s+[:;]\s+(?![^()]*\))")
_STRAY_STOP = re.compile(r"(?<=[^\W\d]{7})\.$")  # no abbreviation is so long
# By 008/18 and the issues in a year: the 008/18-19 that was meant, and its phrase.
_CONFUSED = {("s", "6"): ("br", "bimonthly"), ("b", "24"): ("sr", "semimonthly")}
_RECENT = 3  # years in which an issue shows that a serial is current
_YEARS_HELD = re.compile(r"(?:^|[,;] *)((?:19|20)\d\d)(?: ?[-/] ?(\d{4}|\d\d)\b)?(?![^()]*\))")


def _bracketed(draft: Draft, piece: Piece) -> str:
    text = piece.text
    if "/" in text and (repaired := slashes_to_brackets(text)) != text:
        draft.flag_piece("brackets-repaired", piece)
        return piece.recode(repaired)
    return text


def add_edition(draft: Draft) -> None:
    for entry in draft.work.all("edition"):
        text = ", ".join([_bracketed(draft, piece) for piece in entry[MAIN]])
        draft.add("250", "  ", isbd.punctuate([("a", "", text)], final=".?!]"), entry[MAIN])


def add_imprint(draft: Draft) -> None:
    entries = draft.work.all("publisher")
    if len(entries) > 1 and all(len(entry) == 1 for entry in entries):
        entries = [gather(entries)]
    parts: list[tuple[str, str, str]] = []
    last_places: list[tuple[str, str, str]] = []
    has_publisher = False
    for entry in entries:
        places = []
        for piece in entry.get("place", ()):
            for typed in _several(draft, piece, split_places):
                place = with_last_stop(isbd.with_last_stop(typed)) if "," in typed or "." in typed else typed
                places.append(("a", " ;", _unknown(draft, piece, place, "no-place")))
        if places and not last_places:
            parts[:0] = places  # publishers named before it are of this place too
        elif places != last_places:
            parts += places
        last_places = places or last_places
        for piece in entry.get(MAIN, ()):
            for typed in _several(draft, piece, _split_publishers):
                name = _STRAY_STOP.sub("", typed) if typed.endswith(".") else typed
                if (part := ("b", " :", _unknown(draft, piece, name, "no-publisher"))) not in parts:
                    parts.append(part)
                    has_publisher = True
    if not (last_places and has_publisher):
        _supply_unknown(draft, parts)
    parts.append(("c", ",", _serial_dates(draft) if draft.work.level == "serial" else _date(draft)))
    made_from = [*draft.work.values("date"), *draft.work.values("date", "last")]
    for entry in entries:
        made_from += pieces_of(entry)
    draft.add("260", "  ", isbd.punctuate(parts), made_from)
    if "numbering" in draft.work.entries:
        _add_numbering(draft)


def _supply_unknown(draft: Draft, parts: list[tuple[str, str, str]]) -> None:
    """To an imprint that lacks its place, its publisher or both."""
    if draft.is_published and draft.profile.tag_of("publisher"):
        draft.flag("A2", draft.profile.tag_of("publisher"), " ".join(text for _, _, text in parts))
    if parts and parts[0][0] == "b":
        parts.insert(0, ("a", "", draft.phrase("no-place")))
    elif parts and draft.is_published:
        parts.append(("b", " :", draft.phrase("no-publisher")))


def _add_numbering(draft: Draft) -> None:
    """A serial's first and last issues: ``Vol. 27, no. 2 (1960)-vol. 42 (1975)``."""
    entry, given = gather(draft.work.all("numbering")), gather(draft.work.all("date"))
    ends = []
    for volume, issue, year in ((MAIN, "issue", MAIN), ("last-volume", "last-issue", "last")):
        numbers = [
            f"{draft.phrase(caption)} {text}" if text[0].isdecimal() else text
            for caption, part in (("volume", volume), ("issue", issue))
            if (text := text_of(entry, part, "/"))
        ]
        date = text_of(given, year)
        ends.append(f"{', '.join(numbers)} {isbd.parenthesised(date)}".strip() if numbers else date)
    draft.add("362", "0 ", [("a", isbd.sentence(isbd.capitalised("-".join(ends))))], pieces_of(entry))


def _several(draft: Draft, piece: Piece, split: Callable[[str], list[str]]) -> list[str]:
    if not _ANY_SIGN.search(piece.text):
        return [piece.text]
    text = _bracketed(draft, piece)
    names = split(text := acronyms_in_parentheses(text)) if _ANY_SIGN.search(text) else [text]
    return names if len(names) > 1 and draft.infers("imprint-split", piece.tag, text, " ; ".join(names)) else [text]


def _split_publishers(text: str) -> list[str]:
    """Only after a blank, as names have slashes too."""
    return [text] if "[" in text else list(filter(None, _BETWEEN_PUBLISHERS.split(text)))


def _unknown(draft: Draft, piece: Piece, text: str, kind: str) -> str:
    """The standard words for no place or no publisher, in place of the cataloguer's."""
    if len(text) > 8 or not words.pattern(kind).fullmatch(text):
        return text
    piece.recode((piece.written_as or piece.text).replace(text, draft.phrase(kind)))
    return draft.phrase(kind)


def _tidy_date(draft: Draft, piece: Piece) -> str:
    return piece.recode(dates.tidy_date(_bracketed(draft, piece), draft.profile.settings.cataloguing_language))


def _credible_years(draft: Draft, piece: Piece, text: str) -> list[str]:
    years = dates.years_in(text)
    credible = [year for year in years if dates.is_credible(year, draft.context.today)]
    if len(credible) < len(years):
        draft.flag_piece("E5", piece)
    elif not years:
        draft.flag_piece("A3", piece)
    return credible


def _date(draft: Draft) -> str:
    """The text of 260 $c; it also sets 008/06-14."""
    work = draft.work
    pieces = work.values("date")
    given = gather(work.all("date"))
    if len(given) == len(pieces) == 1 and dates.is_plain_year(pieces[0].text, draft.context.today):
        draft.dates = f"s{pieces[0].text}    "
        return pieces[0].text
    text = ", ".join([_tidy_date(draft, piece) for piece in pieces])
    if last := work.values("date", "last"):
        text = f"{text.rstrip('-')}-{last[0].text}"
    if text and (years := _credible_years(draft, (pieces or last)[0], text)):
        draft.dates, is_sure = dates.code_dates(text, years)
        if not is_sure:
            draft.flag_piece("A3", (pieces or last)[0])
    if "coded" in given or draft.dates[0] == "n":
        text = _supply_date(draft, text)
    return text


def _supply_date(draft: Draft, text: str) -> str:
    """The year from wherever else the record has it: a coded date, the degree, or the issue that holds the article."""
    work, today = draft.work, draft.context.today
    coded = [piece for piece in work.values("date", "coded") if piece.text[:4].isdecimal() and piece.text.isascii()]
    elsewhere = [
        *work.values("thesis", "year"),
        *work.values("host", "issue"),
        *work.values("host", "subtitle"),
        *work.values("host"),
    ]
    years = [piece.text[:4] for piece in coded] + [year for p in elsewhere for year in dates.years_in(p.text)[-1:]]
    year = next((year for year in years if len(year) == 4 and dates.is_credible(year, today)), "")
    if year and draft.dates[0] == "n":
        draft.dates = f"s{year}    "
    if coded and coded[0].text[:4] == draft.dates[1:5] and _is_only_the_date(coded[0].text, text):
        draft.code_in_008(coded[0], draft.dates[1:5])
    if not text and not year:
        draft.flag_missing("E6", "date")
    return text or (year if work.level != "analytic" else "")


def _is_only_the_date(coded: str, written: str) -> bool:
    """Whether a coded date says no more than its year, or than the date as it was written out."""
    return coded.isdecimal() and (not coded[4:].strip("0") or bool(written and not written.isdecimal()))


def _serial_dates(draft: Draft) -> str:
    work = draft.work
    if not (first := work.values("date")):
        draft.flag_missing("E6", "date")
    pieces = [*first[:1], *(work.values("date", "last") or first[1:])[:1]]
    texts = [_tidy_date(draft, piece) for piece in pieces]
    years = [_credible_years(draft, piece, text) for piece, text in zip(pieces, texts, strict=True)]
    start = years[0][0] if first and years[0] else "uuuu"
    has_end = len(pieces) > len(first[:1])
    coded = dates.code_dates(texts[0], years[0])[0] if first and years[0] else ""
    ends = years[-1] if has_end else [coded[5:]] if coded.startswith("m") and coded[5:] != "9999" else []
    status = "d" if ends or has_end else _status(draft)
    draft.dates = f"{status}{start}{ends[-1] if ends else '9999' if status == 'c' else 'uuuu'}"
    for piece in work.values("currency"):
        if words.codes("currency").get(code_key(piece.text)) == status:
            draft.code_in_008(piece, status)
    if not texts or (not has_end and "-" in texts[0]):
        return "".join(texts)
    return f"{texts[0].rstrip('.-') if first else ''}-{texts[-1] if has_end else ''}"


def _status(draft: Draft) -> str:
    """008/06 of a serial with no last year. That it once began is no sign that it goes on."""
    work, today = draft.work, draft.context.today
    for piece in work.values("currency"):
        if given := words.codes("currency").get(code_key(piece.text)):
            return given
    for entry in work.all("later"):
        # A serial outlives a part that leaves it.
        is_its_end = relation(draft, "later", entry) in ("", "0", "2", "4", "6", "7", "8")
        if is_its_end and draft.infers("serial-status-inferred", tag_of(entry), text_of(entry), "d"):
            return "d"
    for entry in work.all("holdings"):
        holdings = entry[MAIN][0].text if MAIN in entry else ""
        years = [int(first[: 4 - len(last)] + last) for first, last in _YEARS_HELD.findall(holdings)]
        is_recent = any(today.year - _RECENT < year <= today.year + 1 for year in years)
        if is_recent and draft.infers("serial-status-inferred", tag_of(entry), holdings, "c"):
            return "c"
    return "u"


def _by_count(draft: Draft, piece: Piece, known: str, entry: Entry) -> str:
    """The words for twice a month and for every two months are mistaken for each other, so the issues decide."""
    is_yearly = text_of(entry, "volumes").lstrip("0") in ("", "1")
    meant = _CONFUSED.get((known[0], text_of(entry, "issues").lstrip("0"))) if is_yearly else None
    if meant and draft.infers("frequency-by-count", piece.tag, piece.text, draft.phrase(meant[1])):
        return f"{meant[0]} {draft.phrase(meant[1])}"
    return known


def add_frequency(draft: Draft) -> None:
    if "frequency" not in draft.work.entries:
        return
    entry = gather(draft.work.all("frequency"))
    given: list[str] = []
    for piece in entry.get(MAIN, ()):
        key = code_key(piece.text)
        known = draft.profile.codes["frequency"].get(key) or words.codes("frequencies").get(key)
        if known is None:
            draft.flag_piece("unknown-code", piece, table="frequency")
        elif not given:
            known = _by_count(draft, piece, known, entry)
            draft.frequency = known[:2].replace("#", " ")
        given.append(piece.recode((known or "")[3:] or piece.text[:1].upper() + piece.text[1:]))
    if given:
        draft.add("310", "  ", [("a", ", ".join(given))], entry[MAIN])
    labels = (("issues", draft.phrase("issues-a-volume")), ("volumes", draft.phrase("volumes-a-year")))
    counts = [f"{label}: {text_of(entry, part).lstrip('0') or '0'}" for part, label in labels if part in entry]
    if counts:
        draft.add("515", "  ", [("a", isbd.sentence(". ".join(counts)))], pieces_of(entry, "issues", "volumes"))
