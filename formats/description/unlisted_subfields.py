"""Text whose subfield the profile does not know: a forgotten letter, or a letter of the library's own."""

from __future__ import annotations

from collections.abc import Container

from formats.pieces import Piece
from formats.profiles.model import ANY_CODE, FieldRule
from formats.profiles.roles import MAIN, elements
from formats.text import repairs
from isis.record import split_subfields


def letter_was_forgotten(rule: FieldRule, piece: Piece, field: str) -> bool:
    """Whether what was read as the subfield's letter is the first of its text, as in ``^Buenos Aires``."""
    code, text = piece.code, piece.stored[2:]
    marks = [mark for mark, _ in split_subfields(field) if mark]
    known = code.lower() in rule.codes or (ANY_CODE in rule.codes and code.isalpha() and not text[:1].isalpha())
    caps_lock = len(marks) > 1 and all(mark.isupper() and mark.lower() in rule.codes for mark in marks)
    return bool(code) and not (caps_lock and not text[:1].islower()) and repairs.starts_a_word(code, text, known)


def likeliest_part(rule: FieldRule, present: Container[str], piece: Piece) -> str | None:
    """The part that the field lacks. Failing that, a subfield that nothing identifies is not shown to readers."""
    element = elements().get(rule.element)
    if element is None or not any(map(str.isalnum, piece.text)):
        return None
    # A subfield of its own is not a forename or a place just because the field lacks one.
    fill = element.fill[:1] if piece.code else element.fill
    mapped = [part for name, part in rule.plain.values() if name == rule.element]
    if rule.element in ("item", "copy"):
        fill = () if piece.code else tuple(mapped[:1])  # nor is it a barcode
    missing = [part for part in fill if part not in present and not (part == MAIN and "heading" in present)]
    return missing[0] if missing else element.other if not piece.code or element.other == "staff-note" else None
