"""Names of places: the country that a place of publication is in, and whether a subject is a place."""

from __future__ import annotations

import re
from functools import cache, lru_cache

from formats.data import tables
from formats.data.tables import code_key
from formats.text import words

_NOWHERE: frozenset[str] = frozenset()
_BETWEEN_PLACES = re.compile(r"\s*;\s*|\s+[:/]\s+")
_BEFORE_QUALIFIER = re.compile(rf"\s*[,(\[:-]\s*|\.\s+(?=\w{{4}})|\s+{words.expression('and')}\s+(?=[A-Z])")
_ETCETERA = re.compile(r"[\s,.\[(]*\betc\b.*", re.IGNORECASE)
_QUALIFIED = re.compile(r"(?P<name>[^,(]+?)\s*(?:,\s*|\()(?P<qualifier>[^()]+)\)?")


@cache
def _countries_of(kind: str) -> dict[str, frozenset[str]]:
    """The countries that have a city, a region or an area of some name, by its key."""
    named = [
        (code_key(name), code)
        for found, code, names in tables.rows("places")
        if found == kind
        for name in names.split("|")
    ]
    result: dict[str, frozenset[str]] = {}
    for key, code in named + (list(tables.countries().items()) if kind == "region" else []):
        result[key] = result.get(key, _NOWHERE) | {code}
    return result


def is_city(name: str) -> bool:
    return code_key(name) in _countries_of("city")


def is_country(name: str) -> bool:
    """By its name, not its code."""
    return len(key := code_key(name)) > 3 and key in tables.countries()


def is_area(name: str) -> bool:
    """A country, or a continent or the like. A city's name is too often a common word as well."""
    return is_country(name) or code_key(name) in _countries_of("area")


@cache
def _all_names() -> frozenset[str]:
    return frozenset(tables.countries()).union(*map(_countries_of, ("area", "province", "city")))


def is_only_a_place(name: str) -> bool:
    """An area, a province, or a city such as Buenos Aires, whose words name nothing else. La Paz and San Juan may."""
    if code_key(name) not in _all_names():
        return False
    first, _, rest = name.partition(" ")
    if is_area(name) or code_key(name) in _countries_of("province"):
        return True
    return bool(rest) and is_city(name) and code_key(first) not in words.listed("before-a-noun")


def country_named_by(name: str) -> str:
    """The code of a country, by its own name or by that of a province; or nothing."""
    key = code_key(name)
    return tables.countries().get(key) or next(iter(_countries_of("province").get(key, ())), "")


def is_any_place(name: str) -> bool:
    return is_area(name) or bool(countries_with(name))


def countries_with(name: str) -> frozenset[str]:
    """Those that have a city or a region of this name."""
    key = code_key(name)
    return _countries_of("city").get(key) or (_countries_of("region").get(key, _NOWHERE) if len(key) > 3 else _NOWHERE)


@cache
def _abbreviations() -> frozenset[str]:
    names = (name for kind, _, names in tables.rows("places") if kind == "region" for name in names.split("|"))
    return frozenset(name for name in names if name.endswith("."))


def with_last_stop(place: str) -> str:
    """``Argonne, Ill``, from a format that drops a field's last full stop."""
    return place + "." if "," in place and place.rpartition(", ")[2] + "." in _abbreviations() else place


def is_qualified_place(term: str) -> bool:
    """``SANTA FE, PROVINCIA``, ``Salta (Argentina)``."""
    if not (found := _QUALIFIED.fullmatch(term)):
        return False
    name, qualifier = code_key(found["name"]), found["qualifier"]
    if words.pattern("kind-of-place").fullmatch(qualifier):
        # In parentheses it may explain a topic instead: IMPUESTOS (PROVINCIA).
        return "(" not in term or bool(countries_with(name))
    within = _countries_of("region").get(code_key(qualifier), _NOWHERE)
    return not within.isdisjoint(countries_with(name))


def _lies_in(city: str, country: str) -> bool:
    return tables.countries().get(code_key(country)) in _countries_of("city")[code_key(city)]


def split_places(text: str) -> list[str]:
    """``New York : London`` is two places. So is ``New York-London``, but not ``Stoke-on-Trent``."""
    places = []
    for part in filter(None, _BETWEEN_PLACES.split(text)):
        cities = [name.strip() for name in part.split("-")]
        is_list = len(cities) > 1 and all(map(is_city, cities)) and not _lies_in(cities[0], cities[1])
        places += cities if is_list else [part]
    is_bracketed = text.startswith("[") and text.find("]") == len(text) - 1
    return [f"[{place.strip('[]')}]" for place in places] if is_bracketed else places


@lru_cache(maxsize=2048)
def country_of(places: str) -> str:
    """The MARC code for the first of some places, or nothing if there could be a doubt."""
    place = _ETCETERA.sub("", next(iter(split_places(places[: words.LONGEST_HEADING])), "")).strip(" [/?")
    name, *qualifiers = [key for part in _BEFORE_QUALIFIER.split(place) if (key := code_key(part))] or [""]
    cities, regions = _countries_of("city"), _countries_of("region")
    if code_key(place) in cities or is_country(place):
        name, qualifiers = code_key(place), []
    possible = cities.get(name, _NOWHERE)
    if len(name) > 3 and (not possible or name in tables.countries()):
        possible |= regions.get(name, _NOWHERE)
    if qualifiers:
        possible = _qualified(possible, qualifiers[-1])
    return next(iter(possible)) if len(possible) == 1 else ""


def _qualified(possible: frozenset[str], qualifier: str) -> frozenset[str]:
    within = _countries_of("region").get(qualifier, _NOWHERE)
    if agreed := possible & within:
        return agreed
    if qualifier in _countries_of("city") and qualifier not in tables.countries() and possible:
        return possible  # a list of cities
    # Two letters stand for many things, so they do not overrule the city.
    return within if len(qualifier) > 2 or not possible else _NOWHERE
