"""ISBD punctuation: each sign ends the subfield before the one that it announces, and is never doubled."""

from __future__ import annotations

from collections.abc import Iterable

from formats.marc import Subfields

_SIGNS = " :;/=,"
_ENDINGS = _SIGNS + ".+"


def bare(text: str) -> str:
    """Text without the signs that a cataloguer typed around it."""
    if text[:1] not in _SIGNS and text[-1] not in _ENDINGS:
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
    for code, sign, text in parts:
        if not text or not (text := bare(text)):
            continue
        if not subfields:
            subfields.append((code or "a", text))
            continue
        last_code, last = subfields[-1]
        if code:
            subfields[-1] = (last_code, with_sign(last, sign))
            subfields.append((code, text))
        else:
            subfields[-1] = (last_code, f"{with_sign(last, sign)} {text}")
    if subfields and final is not None and subfields[-1][1][-1] not in final:
        subfields[-1] = (subfields[-1][0], subfields[-1][1] + ".")
    return subfields


def run_on(parts: Iterable[tuple[str, str]]) -> str:
    """One text from (sign that precedes it, text)."""
    joined = punctuate([("", sign, text) for sign, text in parts], final=None)
    return joined[0][1] if joined else ""


def sentence(text: str) -> str:
    """A note with its full stop. One after a web address would break it."""
    if not text or text[-1] in ".?!-" or text.endswith(('."', ".)", ".”", '?"')):
        return text
    last_word = text.rpartition(" ")[2]
    if "://" in last_word or last_word.startswith("www."):
        return text
    return (text.rstrip(" ,;:") or text) + "."


def parenthesised(text: str) -> str:
    return text if not text or (text[0] == "(" and text[-1] == ")") else f"({text})"
