"""Whether a text only says where a copy stands. Such fields also name who holds it, which must not be public.

No list could hold every surname, so a text is a place only if each of its words is known.
"""

from __future__ import annotations

import re
from functools import lru_cache

from formats.data.tables import code_key
from formats.text import words
from formats.text.personal_names import is_forename

_WORD = re.compile(r"[^\W\d]+")
_SHELF_CODE = re.compile(r"[A-Z]{1,3}|[A-Za-z]{0,3}[ -]?\d{1,4}(?:[.-]?[A-Za-z]|[.-]\d{1,3})?")
_NUMBERING = re.compile(r"[IVX]+|[ºª]|\w[ºª]")
_LONGEST_ROOM = 3  # words


@lru_cache(maxsize=1024)
def is_place(text: str) -> bool:
    if _SHELF_CODE.fullmatch(text):
        return True
    found = [word for word in _WORD.findall(text) if not _NUMBERING.fullmatch(word)]
    keys = {code_key(word) or word for word in found}
    others = keys - words.listed("room") - words.listed("about-a-room") - words.listed("field-of-study")
    others = {key for key in others if not words.pattern("field-of-study").search(key) or is_forename(key)}
    # One letter is that of a room or a shelf; two may be initials.
    return not keys.isdisjoint(words.listed("room")) and sum(map(len, others)) < 2


def is_room(text: str) -> bool:
    """Whether a place is a mere name, which can be a shelving location, and no sentence."""
    return len(text.split()) <= _LONGEST_ROOM and not words.pattern("copy").fullmatch(text.split()[0].rstrip("."))


@lru_cache(maxsize=1024)
def is_kept_elsewhere(text: str) -> bool:
    """Whether a text that may name a person says who holds a copy. Some libraries use the field for who revised it."""
    has_room = any(code_key(word) in words.listed("room") for word in _WORD.findall(text))
    is_only_a_person = words.pattern("personal-title").match(text) and not any(map(str.isdigit, text))
    return bool(has_room or is_only_a_person or words.pattern("held-by").search(text))


def office_in(text: str) -> str:
    """The place with which such a text opens, before any name; or nothing."""
    opening = words.pattern("personal-title").split(re.split(r"[,;(]", text, maxsplit=1)[0], maxsplit=1)[0].strip(" -:")
    return opening if " " in opening and is_place(opening) else ""
