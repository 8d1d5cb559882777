"""Coded values: languages, countries, document type and carrier."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache

from formats.data import tables
from formats.data.tables import code_key
from formats.draft import Draft
from formats.marc import isbd
from formats.pieces import IMPLIED, MAPPED, Piece
from formats.text import places, words

_SEVERAL = re.compile(r"\s*[/,;%-]\s*")
_LONGEST_CODE = 3  # a longer text is a word that readers can use
_DISCS = ("computer", "print")


@cache
def _local(table: str) -> dict[str, str]:
    return {code_key(code): value for code, value in tables.load("local-codes")[table].items()}


def _look_up(draft: Draft, piece: Piece, kind: str, standard: dict[str, str]) -> list[str] | None:
    """The MARC codes that a value stands for: it may list several. None if any of them is unknown."""
    own, local, misused = draft.profile.codes[kind], _local(kind), draft.profile.codes[f"misused-{kind}"]
    whole = code_key(piece.text)
    is_one = len(piece.text) < 3 or whole in own or whole in local or (whole in standard and len(whole) > 3)
    keys = [whole] if is_one else [code_key(part) for part in _SEVERAL.split(piece.text) if part]
    codes = []
    for key in keys:
        code = own.get(key)
        if code is None and (
            code := misused.get(key) or local.get(key) or (_by_place(draft, key) if kind == "country" else None)
        ):
            draft.flag_piece("local-code", piece, marc=code)
        if not (code := code or standard.get(key)):
            return None
        codes.append(code)
    return codes or None


def _by_place(draft: Draft, key: str) -> str | None:
    code = draft.profile.codes["doubtful-country"].get(key)
    named = (places.country_of(piece.text) for piece in draft.work.values("publisher", "place"))
    return code if code and code in map(tables.whole_country, named) else None


def _codes(draft: Draft, pieces: Sequence[Piece], kind: str, check: str) -> list[str]:
    standard = tables.languages() if kind == "language" else tables.countries()
    result: list[str] = []
    for piece in pieces:
        if codes := _look_up(draft, piece, kind, standard):
            draft.code_in_008(piece, " ".join(codes))
            result += codes
        else:
            draft.flag_piece(check, piece)
    return list(dict.fromkeys(result)) if len(result) > 1 else result


def read_languages(draft: Draft) -> None:
    work = draft.work
    given = work.values("language")
    if given:
        draft.languages = _codes(draft, given, "language", "E4")
    elif usual := draft.profile.settings.language:
        draft.languages = [usual]
    else:
        draft.flag_missing("E4", "language")
    if len(draft.languages) > 1 or "summary-language" in work.entries or "original" in work.entries:
        _add_041(draft)


def _add_041(draft: Draft) -> None:
    work, subfields = draft.work, [("a", code) for code in draft.languages]
    others = {"b": work.values("summary-language"), "h": work.values("original", "language")}
    for code, pieces in others.items():
        if pieces:
            subfields += [(code, found) for found in _codes(draft, pieces, "language", "E4")]
    if len(subfields) > len(draft.languages[:1]):
        made_from = _understood([*work.values("language"), *others["b"], *others["h"]])
        draft.add("041", "1 " if subfields[-1][0] == "h" else "  ", subfields, made_from)


def _understood(pieces: Sequence[Piece]) -> list[Piece]:
    return [piece for piece in pieces if piece.written_as]


def add_languages(draft: Draft) -> None:
    """To a record that is MARC already. One that needs mending takes the first for its 008."""
    if given := draft.work.values("language"):
        draft.languages = _codes(draft, given, "language", "E4")
        if len(draft.languages) > draft.is_typed:
            draft.add_once("041", "  ", [("a", code) for code in draft.languages], _understood(given))


def read_countries(draft: Draft) -> None:
    given = draft.work.values("country")
    codes = _codes(draft, given, "country", "E3") if given else []
    if country := codes[0] if codes else _country_of_the_place(draft):
        draft.country = country.ljust(3)
    elif not given and draft.is_published:
        draft.flag_missing("E3", "country")
    if len(codes) > 1:
        draft.add("044", "  ", [("a", code) for code in codes], _understood(given))


def _country_of_the_place(draft: Draft) -> str:
    pieces = draft.work.values("publisher", "place")
    return country_of_place(draft, pieces[0].tag, pieces[0].text) if pieces else ""


def country_of_place(draft: Draft, tag: int | str, place: str) -> str:
    country = places.country_of(place)
    return country if country and draft.infers("country-inferred", tag, place, country) else ""


def _read_carriers(draft: Draft) -> None:
    """The first that is known is that of the work; any other accompanies it."""
    codes, materials = draft.profile.codes, []
    for piece in draft.work.values("carrier"):
        key = code_key(piece.text)
        if material := codes["carrier"].get(key) or words.codes("carriers").get(key):
            materials.append(material)
        else:
            draft.flag_piece("unknown-code", piece, table="carrier")
        if material == "print":
            piece.fate = MAPPED  # to the leader
        else:
            draft.add("340", "  ", [("a", piece.recode(codes["label"].get(key, piece.text)))], [piece])
    draft.material = materials[0] if materials else draft.material


def _is_unpublished(draft: Draft) -> bool:
    work = draft.work
    is_named = any(not words.pattern("no-publisher").fullmatch(piece.text) for piece in work.values("publisher"))
    is_book = draft.material == "print" and work.level in ("monograph", "collection")
    return is_book and not is_named and "isbn" not in work.entries


def _read_genre(draft: Draft, piece: Piece) -> None:
    codes, key = draft.profile.codes, code_key(piece.text)
    code = codes["genre"].get(key, "")
    if code == "conference":
        draft.is_conference = True
    elif code not in draft.contents:
        draft.contents += code
    if draft.material in _DISCS:
        draft.material = codes["carrier"].get(key, draft.material)
    if len(piece.text) > _LONGEST_CODE:
        label = piece.recode(codes["label"].get(key, piece.text))
        draft.add_once("655", " 4", [("a", label.rstrip(".") + ".")], [piece])
    elif code:
        draft.code_in_008(piece, "1" if code == "conference" else code)
    elif key in codes["genre"]:
        piece.fate = IMPLIED  # the ordinary kind, which 008 shows by having no code


def read_kind(draft: Draft) -> None:
    """What sort of thing the record describes, which decides the leader and the layout of 008."""
    work = draft.work
    if "carrier" in work.entries:
        _read_carriers(draft)
    for piece in work.values("conference"):
        draft.is_conference = True
        if " " not in piece.text:  # a mere flag
            draft.code_in_008(piece, "1")
    for piece in work.values("genre"):
        _read_genre(draft, piece)
    for piece in work.values("genre", "term"):
        draft.add_once("655", " 4", [("a", isbd.sentence(piece.text))], [piece])
    if (
        draft.material == "print"
        and (extent := work.values("physical"))
        and words.pattern("disc").match(extent[0].text)
    ):
        draft.material = "computer"
    if "thesis" in work.entries and "m" not in draft.contents:
        draft.contents += "m"
    if "m" in draft.contents:
        draft.is_thesis = True
        draft.is_manuscript = _is_unpublished(draft) and draft.infers("thesis-unpublished", "", "", "LDR/06 t")
