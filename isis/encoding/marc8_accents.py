"""MARC-8's accents in a database: records copied from other catalogues keep each as a byte before its letter."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from isis.encoding.readings import accented_words

_MARKS = {0xE1: "\u0300", 0xE2: "\u0301", 0xE3: "\u0302", 0xE4: "\u0303", 0xE8: "\u0308", 0xF0: "\u0327"}
# In Windows these bytes are letters. No Romance language writes "âe", "uäna" or "ðc", though "áe" and "ão" are common.
_TELLING_PAIRS = rb"\xe2[aeiouAEIOU]|\xe4(?:(?<=[aeiouAEIOU].)[nN](?=[aeiouAEIOU\xe2])|[aoAO])|\xf0[cC]"
_TELLING = re.compile(_TELLING_PAIRS)
_AMONG_OTHERS = re.compile(_TELLING_PAIRS + rb"|\xe8[uoUO]|\xe4(?<![A-Za-z].)[nN]")
_ANY = re.compile(rb"[\xe1\xe2\xe3\xe8][aeiouAEIOU]|\xe4[anoANO]|\xf0[cC]")
_FEWEST_WORDS = 2
_NEARLY_ALL = 0.9
LANGUAGES = ("spa", "por", "cat", "fra", "ita")


class Marc8Accents(NamedTuple):
    pairs: re.Pattern[bytes]  # of an accent and its letter

    def composed(self, value: bytes, encoding: str) -> bytes:
        """With each pair as one letter of that encoding."""

        def letter(pair: re.Match[bytes]) -> bytes:
            mark, base = pair[0]
            return unicodedata.normalize("NFC", chr(base) + _MARKS[mark]).encode(encoding, "ignore") or pair[0]

        return self.pairs.sub(letter, value)


def find_marc8_accents(values: Iterable[bytes]) -> Marc8Accents | None:
    """If some words can be read in no other way. Pairs that a code page also has count only where it is not in use."""
    text = b"\n".join(values)
    if not _TELLING.search(text):
        return None
    words = set(accented_words(text))
    if sum(_TELLING.search(word) is not None for word in words) < _FEWEST_WORDS:
        return None
    explained = sum(_ANY.sub(b"", word).isascii() for word in words)
    return Marc8Accents(_ANY if explained >= _NEARLY_ALL * len(words) else _AMONG_OTHERS)
