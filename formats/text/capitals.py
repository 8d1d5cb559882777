"""Small letters for a heading that was typed in capitals. Accents that were not typed cannot be supplied."""

from __future__ import annotations

import re

from formats.text import places, words

_WORD = re.compile(r"[^\W_]+")
# A Roman numeral, a word with a digit or with no vowel, or a letter other than those that are words.
_STAYS = re.compile(r"X{0,3}(?:IX|IV|V?I{0,3})|.*\d.*|[^AEIOUYÁÉÍÓÚÀÂÃÊÔÕÜ]+")
_LONGEST_PLACE = 3  # words


def as_proper_name(text: str) -> str:
    """``BANCO DE LA NACION`` is ``Banco de la Nacion``."""

    def cased(found: re.Match[str]) -> str:
        word, before = found[0], text[: found.start()]
        is_initial = len(word) == 1 and text[found.end() : found.end() + 1] == "."
        if is_initial or _STAYS.fullmatch(word):
            return word
        is_small = word.lower() in words.listed("particle") and before.strip() and not before.endswith((", ", "("))
        return word.lower() if is_small else word.capitalize()

    return _WORD.sub(cased, text)


def as_sentence(text: str) -> str:
    """``HISTORIA DE AMERICA LATINA`` is ``Historia de America Latina``: a known place keeps its capitals."""
    found = list(_WORD.finditer(text))
    cased = [word[0] if _STAYS.fullmatch(word[0]) else word[0].lower() for word in found]
    for first in range(len(found)):
        for last in range(first, min(first + _LONGEST_PLACE, len(found))):
            name = text[found[first].start() : found[last].end()]
            is_named = first == 0 or cased[first - 1] in words.listed("before-a-place")  # ARGENTINA is an adjective too
            if is_named and places.is_only_a_place(name):
                cased[first : last + 1] = _WORD.findall(as_proper_name(name))
    in_order = iter(cased)
    sentence = _WORD.sub(lambda _: next(in_order), text)
    return sentence[:1].upper() + sentence[1:]
