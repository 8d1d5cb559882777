"""The form of a name heading: person, body or meeting."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from formats.data import tables
from formats.data.tables import code_key
from formats.description.work import Entry, text_of
from formats.marc import isbd
from formats.marc.record import Subfields
from formats.profiles.roles import MAIN
from formats.text import places, words
from formats.text.meetings import Meeting, read_meeting
from formats.text.personal_names import Name, read_addition, read_name, role_codes
from formats.text.repairs import slashes_to_brackets

# The last two digits of the tag.
PERSON, BODY, MEETING = "00", "10", "11"
_MAY_HOLD_A_ROLE = (MAIN, "forename", "addition", "role")
_UNIT_BREAK = re.compile(r"(?:(?<=[a-záéíóúñ]{4})|(?<=[A-Z]{4})|(?<=[)\].]))\.\s*(?=[A-ZÁÉÍÓÚ][a-záéíóúñ]{2})")
# Between hyphens, as CEPAL writes it: Dirección de Aguas -DA-.
_ACRONYM = re.compile(r"\s+-([^\s-]+(?:[ -][^\sa-z-]+)*?)-(?=[\s.,;]|$)")


@dataclass(slots=True)
class Heading:
    kind: str
    indicator: str
    subfields: Subfields

    def take_collective_title(self) -> str:
        """``Uruguay. [Leyes, etc.]`` is a government and a uniform title."""
        code, text = self.subfields[-1]
        if code != "b" or not words.pattern("collective-title").fullmatch(title := text.strip("[]")):
            return ""
        self.subfields.pop()
        return title

    def ended(self) -> Subfields:
        """With its full stop."""
        subfields = self.subfields.copy()
        code, text = subfields[-1]
        subfields[-1] = (code, text if text[-1] in ".?!)-" else text + ".")
        return subfields


def has_name(entry: Entry) -> bool:
    name = (
        text_of(entry)
        or text_of(entry, "heading")
        or text_of(entry, "forename")
        or text_of(entry, "parent")
        or text_of(entry, "acronym")
    )
    return _is_a_name(name) or (len(entry) > 1 and bool(text_of(entry, "forename")) and name.isalpha())


@lru_cache(maxsize=4096)
def _is_a_name(name: str) -> bool:
    if words.pattern("no-author").fullmatch(name):
        return False
    return name.isalpha() or any(map(str.isalnum, words.pattern("and-others").sub("", name)))


def true_kind(entry: Entry) -> str:
    """What a name entered as a person is. Bodies and congresses get typed into the surname."""
    if "forename" not in entry:
        name = text_of(entry)
        if words.pattern("meeting").search(name):
            return MEETING
        if words.pattern("body").search(name):
            return BODY
    return PERSON


def is_author(entry: Entry) -> bool:
    """Whether a name has no role, or an author's."""
    for part, pieces in entry.items():
        for piece in pieces if part in _MAY_HOLD_A_ROLE else ():
            read = read_addition if part == "addition" else read_name
            role = piece.text if part == "role" else read(piece.text).role
            if role and "aut" not in role_codes(role):
                return False
    return True


def acronyms_in_parentheses(text: str) -> str:
    """For a name that is transcribed, and is no heading."""
    return _ACRONYM.sub(r" (\1)", text) if " -" in text else text


def acronym_note(entry: Entry, made: Heading) -> Subfields:
    """An acronym is no part of a heading, but readers search by it."""
    acronyms = text_of(entry, "acronym", " ; ")
    name = " ".join(text for code, text in made.subfields if code in "ab").rstrip(",")
    if acronyms and acronyms != name:
        return [("a", f"{name} ({acronyms}).")]
    typed = ". ".join(text_of(entry, part, ". ") for part in ("parent", MAIN, "unit") if part in entry)
    shown = acronyms_in_parentheses(text_of(entry, "heading") or typed)
    return [("a", isbd.sentence(shown))] if shown != (text_of(entry, "heading") or typed) else []


def heading(kind: str, entry: Entry) -> Heading:
    is_bare = kind == PERSON and len(entry) == (MAIN in entry) + ("forename" in entry)
    if is_bare and (made := _plain_person(text_of(entry, MAIN, ", "), text_of(entry, "forename"))):
        return made
    indicator, parts = _FORMS[kind](entry)
    return Heading(kind, indicator, isbd.punctuate(parts, final=None) or [("a", text_of(entry))])


def _plain_person(surname: str, forename: str) -> Heading | None:
    """Most persons have only a surname and forenames."""
    if (read_name(surname).name, read_name(forename).name) != (surname, forename):
        return None
    indicator, name = _inverted(surname, forename)
    subfields = isbd.punctuate([("a", "", name)], final=None)
    return Heading(PERSON, indicator, subfields) if subfields else None


def _person(entry: Entry) -> tuple[str, list[tuple[str, str, str]]]:
    first, second = read_name(text_of(entry, MAIN, ", ")), read_name(text_of(entry, "forename"))
    indicator, name = _inverted(first.name, second.name)
    # Dates and roles get typed into any part of a name.
    additions = [read_addition(piece.text) for piece in entry.get("addition", ())]
    given = Name("", "", text_of(entry, "dates"), text_of(entry, "role", ", "))
    _, titles, dates, roles = zip(given, first, second, *additions, strict=True)
    return indicator, [
        ("a", "", isbd.with_last_stop(name)),
        ("c", ",", _joined(titles)),
        ("g", "", isbd.parenthesised(_joined([addition.name for addition in additions]))),
        ("d", ",", _joined(dates)),
        ("e", ",", _joined(roles)),
        ("u", ".", _affiliation(entry)),
    ]


def _inverted(surname: str, forename: str) -> tuple[str, str]:
    """The indicator and the name. Several words with no comma and no forename are a name in direct order."""
    name = slashes_to_brackets(f"{isbd.bare(surname)}, {forename}" if surname and forename else surname or forename)
    return "0" if not surname or ("," not in name and " " in name) else "1", name


def _affiliation(entry: Entry) -> str:
    return isbd.run_on((",", piece.text) for piece in entry.get("affiliation", ()))


def _joined(texts: Sequence[str]) -> str:
    return ", ".join(dict.fromkeys(filter(None, texts))) if any(texts) else ""


def _units(name: str) -> list[str]:
    """The parts of ``Universidad de Buenos Aires. Facultad de Ingeniería``."""
    units: list[str] = []
    # After an acronym a full stop ends the unit, however short its last word.
    pieces = re.split(r"\0\.\s+", _ACRONYM.sub("\0", name)) if " -" in name else [name]
    country, stop, rest = pieces[0].partition(". ")
    if stop and places.is_country(country):
        pieces[:1] = country, rest
    for unit in (unit for piece in pieces for unit in _UNIT_BREAK.split(piece.replace("\0", ""))):
        is_in_quotes = bool(units) and units[-1].count('"') % 2 == 1 and '"' in unit
        if is_in_quotes or (units and words.pattern("abbreviation").fullmatch(units[-1].rpartition(" ")[2])):
            units[-1] += ". " + unit
        elif units and words.pattern("legal-form").fullmatch(unit):
            units[-1] += " " + unit
        else:
            units.append(unit)
    return units


def _body(entry: Entry) -> tuple[str, list[tuple[str, str, str]]]:
    name = text_of(entry, "heading", ". ")
    if name:
        units = _units(name)
    else:
        units = [unit for part in ("parent", MAIN) for unit in _units(text_of(entry, part, ". ")) if unit]
    units += [_ACRONYM.sub("", piece.text) for piece in entry.get("unit", ())]
    units = units or [text_of(entry, "acronym", " ; ")]
    role = text_of(entry, "role", ", ")
    if "," in units[-1] and (last := read_name(units[-1])).role and last.role.islower() and not last.dates:
        units[-1], role = last.name, _joined([role, last.role])
    parts = [("b" if place else "a", ".", slashes_to_brackets(unit)) for place, unit in enumerate(units)]
    parts.append(("e", ",", role))
    return "1" if places.is_country(units[0]) or words.pattern("jurisdiction").search(units[0]) else "2", parts


def _meeting(entry: Entry) -> tuple[str, list[tuple[str, str, str]]]:
    countries = [p.recode(tables.country_names().get(code_key(p.text), p.text)) for p in entry.get("country", ())]
    place = _joined([isbd.with_last_stop(text_of(entry, "place", " ; ")), " ".join(countries)])
    name = _ACRONYM.sub("", text_of(entry, MAIN, ". "))
    own = Meeting(name, text_of(entry, "number"), text_of(entry, "date"), place)
    # What the name repeats of the other parts is dropped from it, unless the two disagree.
    typed = read_meeting(name)
    if all(code_key(inside) in code_key(part) or not part for inside, part in zip(typed[1:], own[1:], strict=True)):
        own = Meeting(typed.name, *(part or inside for inside, part in zip(typed[1:], own[1:], strict=True)))
    name, given = own.name, [("n", own.number), ("d", own.date), ("c", own.place)]
    qualifiers = [(code, isbd.bare(text)) for code, text in given if isbd.bare(text)]
    parts = [("a", "", slashes_to_brackets(name))]
    for order, (code, text) in enumerate(qualifiers, 1):
        opening, closing = "(" if order == 1 else "", ")" if order == len(qualifiers) else ""
        parts.append((code, "" if order == 1 else " :", opening + text + closing))
    return "2", [*parts, ("g", ".", text_of(entry, "addition", " ; "))]


_FORMS = {PERSON: _person, BODY: _body, MEETING: _meeting}
