"""ISBD punctuation: each sign ends the subfield before the one that it announces, and is never doubled."""

from __future__ import annotations

import re
from collections.abc import Iterable

from formats.marc.record import Subfields

_SIGNS = " :;/=,"
_ENDINGS = _SIGNS + ".+"
_CLOSED = ('."', ".)", ".”", '?"')
_SPACED_INITIALS = re.compile(r"\b(\w\.) (?=\w\.)")
_SMALL_FIRST_WORD = re.compile(r"(?!pp?\.)[a-záéíóúñ]+\.?(?: |$)")
_BARE_INITIAL = re.compile(r"(?:, (?:\w+ )*|\b[A-Z]\. ?)[A-HJ-UWYZ]$|\b[A-Z]\. ?[A-Z]$")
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
