"""Subject headings and keywords."""

from __future__ import annotations

import re
from functools import lru_cache

from formats.data import tables
from formats.data.tables import code_key
from formats.description.work import Entry, complete, gather, pieces_of
from formats.draft import Draft
from formats.marc import isbd
from formats.marc.record import SUBDIVISION_CODES, MarcField, Subfields
from formats.marc21.headings import has_name, heading
from formats.marc21.names import KINDS
from formats.pieces import IMPLIED, Piece
from formats.profiles.roles import MAIN
from formats.text import places, words
from formats.text.personal_names import is_person
from formats.text.repairs import split_terms, without_marks
from formats.text.subdivisions import split_at_hyphens, split_at_marks, subfield_of

_TOPICS = {"subject": "650", "place-subject": "651", "period-subject": "648"}
_NAMES = {f"subject-{name}": "6" + kind for name, kind in KINDS.items()}
_NAME_TAGS = frozenset(_NAMES.values())
_ELEMENTS = frozenset({*_TOPICS, *_NAMES, "keyword", "years-covered"})
_NOT_OF_THE_NAME = ("source", "subdivision")
_QUALIFIER = re.compile(r"(?<=[\w+#.)])\s*\[([^\[\]]+)\]")
_INVISIBLE = re.compile("[\xad\u200b\u2060\ufeff]")
_INDICATORS = re.compile(r"[\d#]{1,2}")
_WITH_COUNTRY_CODE = re.compile(r"(?P<code>[A-Za-z]{2})(?: ?: *(?P<name>.+))?")
# The field made for each heading so far. One that is typed twice is written once.
_Seen = dict[str, MarcField]
_YEAR = re.compile(r"\d{4}")


def add_subjects(draft: Draft) -> None:
    seen: _Seen = {}
    for element in draft.work.entries:
        if element in _ELEMENTS:
            _add_element(draft, element, seen)
    if any(field.tag == "651" for field in seen.values()):
        find_places_in_countries(draft, [field for field in draft.fields if field.tag == "650"])


def _add_element(draft: Draft, element: str, seen: _Seen) -> None:
    entries = draft.work.entries[element]
    if element in _TOPICS:
        for entry in entries:
            _add_terms(draft, _TOPICS[element], entry, seen)
    elif element in _NAMES:
        for entry in filter(has_name, complete(entries, (MAIN, "heading", "forename"))):
            _add_names(draft, _NAMES[element], entry, seen)
    elif element == "keyword":
        for piece in draft.work.values(element):
            for term in split_terms(piece.text):
                if term not in seen:
                    draft.add("653", "  ", [("a", without_typing_marks(term))])
                    seen[term] = draft.fields[-1]
                seen[term].carry([piece])
    else:
        _add_years(draft, gather(entries))


def without_typing_marks(term: str) -> str:
    """They would make two headings of one in an index."""
    term = term if term.isascii() else _INVISIBLE.sub("", term) or term
    return _QUALIFIER.sub(r" (\1)", term) if "[" in term else term


def _without_indicators(draft: Draft, entry: Entry) -> Entry:
    """``0^aPlants^zChaco`` was pasted from a MARC record, so its subfields are read as those of one."""
    lead = entry[MAIN][0]
    others = [piece for piece in draft.work.pieces if piece.field_index == lead.field_index and piece.code]
    if lead.code or not (main := [piece for piece in others if piece.code == "a"]):
        return entry
    lead.fate = IMPLIED
    return entry | {MAIN: main, "subdivision": [piece for piece in others if piece.code in SUBDIVISION_CODES]}


def _source(draft: Draft, entry: Entry) -> Subfields:
    piece = entry["source"][0]
    code = draft.profile.codes["subject-source"].get(code_key(piece.text))
    return [("2", piece.recode(code))] if code else []


def _subdivisions(entry: Entry) -> list[str]:
    return [term for piece in entry["subdivision"] for term in split_terms(piece.text)]


def _add_terms(draft: Draft, tag: str, entry: Entry, seen: _Seen) -> None:
    """Each term of an entry is a heading. Among topics there are persons, places and periods too."""
    if MAIN not in entry:
        return
    if len(entry[MAIN][0].text) < 3 and _INDICATORS.fullmatch(entry[MAIN][0].text):
        entry = _without_indicators(draft, entry)
    source = _source(draft, entry) if "source" in entry else []
    given = _subdivisions(entry) if "subdivision" in entry else []
    shared = pieces_of(entry, "subdivision") + pieces_of(entry, "source")[: len(source)]
    for piece in entry[MAIN]:
        pieces, terms = [piece, *shared], split_terms(piece.text)
        named = _spelt_out(terms) if tag == "651" else terms
        if named != terms and len(named) == len(terms):
            piece.recode(" ".join(named))
        for term in named:
            term, rest = without_typing_marks(term), given
            if "-" in term:
                term, *rest = _split(draft, piece, term) + given
            if rest and _YEAR.fullmatch(rest[0]) and "," in term and _YEAR.fullmatch(term[-4:]):
                term, rest = f"{term}-{rest[0]}", rest[1:]  # the hyphen of two dates was stored as a subdivision
            own_tag = _true_tag(draft, piece, term, is_subdivided=bool(rest)) if tag == "650" else tag
            if (key := f"{own_tag}${term}${'$'.join(rest)}") in seen:
                seen[key].carry(pieces)
                continue
            if own_tag in _NAME_TAGS and has_name(name := {MAIN: [Piece(piece.tag, 0, "", term, term)]}):
                _add_name(draft, own_tag, name, rest, source, pieces)
            elif subfields := _topic(term, rest):
                topic_tag = "650" if own_tag in _NAME_TAGS else own_tag
                draft.add(topic_tag, " 7" if source else " 4", subfields + source, pieces)
                seen[key] = draft.fields[-1]


def _topic(term: str, subdivisions: list[str]) -> Subfields:
    parts = [("a", "", term)]
    for text in subdivisions:
        parts.append((subfield_of(text), "", text))
    return isbd.punctuate(parts)


def _split(draft: Draft, piece: Piece, term: str) -> list[str]:
    marked = split_at_marks(term)
    parts = [part for text in marked for part in split_at_hyphens(text)]
    is_inferred = len(parts) > len(marked) and draft.infers("subdivision-inferred", piece.tag, term, " -- ".join(parts))
    return parts if is_inferred else marked


def _spelt_out(terms: list[str]) -> list[str]:
    """Places with each country code as a name: ``UY``, ``AR: MISIONES``. A code of no country is left to be kept."""
    spelt = []
    for term in terms:
        found = _WITH_COUNTRY_CODE.fullmatch(term)
        country = tables.country_names().get(found["code"].lower()) if found else None
        if not found or (not country and not term.isupper()):
            spelt.append(term)
        elif country:
            spelt.append(f"{found['name']} ({country})" if found["name"] else country)
        elif found["name"]:
            spelt.append(term)
    return spelt


def _true_tag(draft: Draft, piece: Piece, term: str, *, is_subdivided: bool) -> str:
    tag = "651" if is_subdivided and places.is_city(term) else _kind_by_words(term)
    if tag:
        return tag if draft.infers("subject-kind-inferred", piece.tag, term, tag) else "650"
    if "," in term and is_person(term, needs_dates=piece.tag not in draft.profile.settings.inverted_names):
        return "600" if draft.infers("subject-person-inferred", piece.tag, term, "600") else "650"
    return "650"


def is_place_as_topic(draft: Draft, term: str) -> bool:
    return _kind_by_words(term) == "651" and draft.infers("subject-kind-inferred", "650", term, "651")


@lru_cache(maxsize=8192)
def _kind_by_words(term: str) -> str:
    if words.pattern("period").fullmatch(term):
        return "648"
    if places.is_only_a_place(term) or (("," in term or "(" in term) and places.is_qualified_place(term)):
        return "651"
    found = words.pattern("named-body").match(term)
    return "610" if found and (not found[0].endswith(" ") or places.is_any_place(term[found.end() :])) else ""


def find_places_in_countries(draft: Draft, topics: list[MarcField]) -> None:
    """LIMA may be a tool and COLONIA a period, but not beside the name of their country, or of one of its provinces."""
    countries = {places.country_named_by(field.get("a")) for field in draft.fields if field.tag == "651"}
    for field in topics:
        term = field.subfields[0][1].rstrip(".")
        if countries.isdisjoint(places.countries_with(term)) or not draft.infers(
            "subject-kind-inferred", "", term, "651"
        ):
            continue
        draft.remove(field)
        draft.add_once("651", field.indicators, field.subfields, field.pieces)


def _add_names(draft: Draft, tag: str, entry: Entry, seen: _Seen) -> None:
    """A field for names may hold several between marks, and subdivisions, as one for topics does."""
    name = {part: pieces for part, pieces in entry.items() if part not in _NOT_OF_THE_NAME}
    if list(name) == [MAIN] and (len(name[MAIN]) == 1 or all("<" in piece.text for piece in name[MAIN])):
        _add_terms(draft, tag, entry, seen)
        return
    for pieces in name.values():
        for piece in pieces:
            piece.text = without_marks(piece.text)
    rest = _subdivisions(entry) if "subdivision" in entry else []
    for piece in name.get("dates") or name.get("forename", []):
        if piece.text[:1].isalnum():
            piece.recode(piece.text)  # the ledger must look for all of it
            piece.text, *typed = _split(draft, piece, piece.text)
            rest = typed + rest
    source = _source(draft, entry) if "source" in entry else []
    pieces = pieces_of(entry, *name, "subdivision") + pieces_of(entry, "source")[: len(source)]
    _add_name(draft, tag, name, rest, source, pieces)


def _add_name(draft: Draft, tag: str, name: Entry, rest: list[str], source: Subfields, pieces: list[Piece]) -> None:
    made = heading(tag[1:], name)
    subfields = (
        made.ended() if not rest else made.subfields + isbd.punctuate((subfield_of(text), "", text) for text in rest)
    )
    draft.add_once(tag, made.indicator + ("7" if source else "4"), subfields + source, pieces)


def _add_years(draft: Draft, entry: Entry) -> None:
    pieces = [piece for part in (MAIN, "last") for piece in entry.get(part, ())[:1] if _YEAR.match(piece.text)]
    years = list(dict.fromkeys(piece.text[:4] for piece in pieces))
    if years and years == sorted(years):
        for piece in pieces:
            if not piece.text[4:].strip("0"):
                piece.recode(piece.text[:4])
        draft.add_once("648", " 4", [("a", "-".join(years) + ".")], pieces)
