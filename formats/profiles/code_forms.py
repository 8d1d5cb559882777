"""What the value of a code table must be, in words, as its pattern tells a librarian nothing."""

from __future__ import annotations

import re

from formats.profiles.model import LONGEST_CODE
from isis.messages import Message

_LIST_OF_WORDS = re.compile(r"[a-z-]+(\|[a-z-]+)+")
_RELATIONS = "related, edition, subseries, supplement, supplement-to"


def wrong_code(table: str, pattern: str, value: str) -> Message:
    return Message("“{value}” cannot be used; it must be {form}", value=value, form=_in_words(table, pattern))


def _in_words(table: str, pattern: str) -> Message:
    if _LIST_OF_WORDS.fullmatch(pattern):
        return Message("one of these: {words}", words=pattern.replace("|", ", "))
    match table:
        case "country" | "misused-country" | "doubtful-country":
            return Message("a MARC country code of two or three small letters, such as ag")
        case "language" | "misused-language":
            return Message("a MARC language code of three small letters, such as spa")
        case "library" | "item-type":
            return Message("Koha's short code, of 1 to {most} characters, and not the name", most=LONGEST_CODE)
        case "genre":
            return Message("one small letter, 2, 6, the word conference, or empty")
        case "frequency":
            return Message("the MARC codes of frequency and regularity, a blank and a name, such as “mr Mensual”")
        case "earlier" | "later":
            last = 7 if table == "earlier" else 8
            return Message("a digit from 0 to {last}, or one of these: {words}", last=last, words=_RELATIONS)
        case "subject-source":
            return Message("a code of small letters, digits, hyphens and slashes, such as lemb")
    return Message("a text of one line that is not empty")
