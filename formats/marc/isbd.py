"""ISBD punctuation: each sign ends the subfield before the one that it announces, and is never doubled."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache

from formats.data import tables
from formats.marc.record import MarcField, Subfields

_SIGNS = " :;/=,"
_ENDINGS = _SIGNS + ".+"
_CLOSED = ('."', ".)", ".”", '?"')
_SPACED_INITIALS = re.compile(r"\b(\w\.) (?=\w\.)")
_SMALL_FIRST_WORD = re.compile(r"(?!pp?\.)[a-záéíóúñ]+\.?(?: |$)")
_BARE_INITIAL = re.compile(r"(?:, (?:\w+ )*|\b[A-Z]\. ?)[A-HJ-UWYZ]$|\b[A-Z]\. ?[A-Z]$")
_OWN_SIGN = re.compile(r"\s*([:;=])\s*$|^\s*([:;=])")
_DASH = re.compile(r"\s+-+$")
_ENDS_IN_ADDRESS = re.compile(r"www\.|.*://", re.DOTALL)


def bare(text: str) -> str:
    """Text without the signs that a cataloguer typed around it."""
    if not text or (text[0] not in _SIGNS and text[-1] not in _ENDINGS):
        return text
    text = text.lstrip(_SIGNS).rstrip(" :;=," if "://" in text else _SIGNS)
    return text[:-1] if text.endswith("..") and not text.endswith("...") else text.removesuffix(" +")


def with_sign(text: str, sign: str) -> str:
    if sign == ".":
        return text if text[-1] in ".?!" else text + "."
    if sign == "," and text[-1] == "-":
        return text  # an open date takes no comma
    return text + sign


def punctuate(parts: Iterable[tuple[str, str, str]], *, final: str | None = ".?!)]-") -> Subfields:
    """Subfields from (code, sign that precedes it, text). A part with the code ``""`` runs on in the last subfield.

    A full stop ends the field, unless it ends in one of ``final`` or that is None.
    """
    subfields: Subfields = []
    last_code = last = ""
    for code, sign, text in parts:
        if not text or ((text[0] in _SIGNS or text[-1] in _ENDINGS) and not (text := bare(text))):
            continue
        if not last:
            last_code, last = code or "a", text
        elif code:
            subfields.append((last_code, with_sign(last, sign)))
            last_code, last = code, text
        else:
            last = f"{with_sign(last, sign)} {text}"
    if last:
        subfields.append((last_code, last if final is None or last[-1] in final else last + "."))
    return subfields


@cache
def signs_of(tag: str) -> dict[str, str]:
    """The sign that precedes each subfield of a MARC 21 field, and under "final" those that may end it."""
    table: dict[str, dict[str, str]] = tables.load("punctuation")
    general = f"X{tag[1:]}" if tag[0] in "1678" else ""
    return table.get(tag) or table.get(general) or (table["65X"] if tag in ("650", "651", "655") else {})


def signed(field: MarcField) -> Subfields:
    """The subfields of a field that has its text already, each with the sign that its place calls for."""
    signs = signs_of(field.tag)
    made: Subfields = []
    last = -1  # the place of the last subfield that is text, not a code
    for code, typed in field.subfields:
        if not _is_text(code):
            made.append((code, typed))
            continue
        if last >= 0:
            before, earlier = made[last]
            sign = sign_between(before, code, signs.get(code, ""))
            if code == "b" and field.tag[:2] == "24" and (own := _OWN_SIGN.search(earlier) or _OWN_SIGN.match(typed)):
                sign = f" {own[1] or own[2]}"  # a parallel title, or a second work
            made[last] = (before, (bare(earlier) or earlier) if code == "h" else _ended(earlier, sign, field.tag))
        last = len(made)
        made.append((code, _as_transcribed(field.tag + code, typed.lstrip(" :;=/,") or typed)))
    if last >= 0:
        code, text = made[last]
        made[last] = (code, _ended(text, "", field.tag) if field.tag[0] == "6" else bare(text) or text)
    return with_stop(made, signs["final"]) if "final" in signs else made


def _is_text(code: str) -> bool:
    return code.isalpha() and code not in "uw"


def sign_between(before: str, code: str, usual: str) -> str:
    """The name of a part follows its number after a comma."""
    return "," if (before, code) == ("n", "p") and usual in ("", ".") else usual


def _as_transcribed(place: str, text: str) -> str:
    return f"[{bare(text).strip('[]. ')}]" if place == "245h" else close_initials(text) if place == "245c" else text


def _ended(text: str, sign: str, tag: str) -> str:
    if tag[0] == "6":
        text = _DASH.sub("", text) or text  # the catalogue adds the dash of a subdivision
    if not sign:
        return text
    stem = bare(text) or text
    return stem + "." if sign == "." and tag == "245" and stem[-1] in "?!" else with_sign(stem, sign)


def with_stop(subfields: Subfields, final: str) -> Subfields:
    """A full stop ends the last text, before any code or address, unless one of ``final`` does."""
    at = max((place for place, (code, _) in enumerate(subfields) if _is_text(code)), default=None)
    if at is not None:
        text = bare(subfields[at][1]) or subfields[at][1]
        is_address = "://" in text.rpartition(" ")[2] and final != signs_of("245")["final"]
        subfields[at] = (subfields[at][0], text if text[-1] in final or is_address else text + ".")
    return subfields


def run_on(parts: Iterable[tuple[str, str]]) -> str:
    """One text from (sign that precedes it, text)."""
    joined = punctuate([("", sign, text) for sign, text in parts], final=None)
    return joined[0][1] if joined else ""


def sentence(text: str) -> str:
    """A note with its full stop. One after a web address would break it."""
    if not text or text[-1] in ".?!-" or (text[-1] in '")”' and text.endswith(_CLOSED)):
        return text
    if ("/" in text or "." in text) and _ENDS_IN_ADDRESS.match(text.rpartition(" ")[2]):
        return text
    return (text.rstrip(" ,;:") or text) + "."


def parenthesised(text: str) -> str:
    return text if not text or (text[0] == "(" and text[-1] == ")") else f"({text})"


def capitalised(text: str) -> str:
    """As a note or a title starts. ``p. 5``, ``pH`` and an address stay as they are."""
    return text[0].upper() + text[1:] if _SMALL_FIRST_WORD.match(text) else text


def with_last_stop(text: str) -> str:
    """Some formats drop a field's last full stop, even that of an initial: ``Washington, D.C``."""
    return text + "." if text[-1:].isupper() and _BARE_INITIAL.search(text) else text


def close_initials(text: str) -> str:
    """A statement of responsibility has no blank between initials."""
    return _SPACED_INITIALS.sub(r"\1", text) if ". " in text else text
