"""Checking the values of a profile. A mistake gets its key, the reason and a suggestion."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import fields
from typing import TypeVar

from formats.data import tables
from formats.profiles.model import Settings
from isis.messages import IsisError, Message

T = TypeVar("T")


def suggestion(word: str, known: Iterable[str]) -> Message | str:
    from difflib import get_close_matches

    written = {name.lower(): name for name in known}
    if word.replace("-", "_") in {setting.name for setting in fields(Settings)} and "branch" not in written:
        return Message(" It goes under the heading [settings].")
    close = get_close_matches(word.lower(), written, n=1, cutoff=0.6)
    return Message(" Did you mean “{word}”?", word=written[close[0]]) if close else ""


def mistake(origin: str, key: str, reason: Message, hint: Message | str = "") -> IsisError:
    return IsisError("{path}: {key}: {reason}.{hint}", path=origin, key=key, reason=reason, hint=hint)


class Checker:
    def __init__(self, origin: str) -> None:
        self.origin = origin

    def typed(self, key: str, value: object, kind: type[T]) -> T:
        if isinstance(value, kind):
            return value
        reasons = {
            dict: Message("it must be a heading, such as [{key}]", key=key),
            list: Message("it must be a list in square brackets"),
            bool: Message("it must be true or false, without quotes"),
        }
        raise mistake(self.origin, key, reasons.get(kind, Message("it must be text in double quotes")))

    def one_of(self, key: str, value: str, known: Iterable[str]) -> str:
        known = list(known)
        if value not in known:
            listed = Message(" It can be: {known}.", known=", ".join(known)) if len(known) < 16 else ""
            reason = Message("“{value}” is not known here", value=value)
            raise mistake(self.origin, key, reason, suggestion(value, known) or listed)
        return value

    def pattern(self, key: str, text: str) -> re.Pattern[str]:
        try:
            return re.compile(text, re.IGNORECASE | re.DOTALL)
        except (re.error, RecursionError, OverflowError, ValueError) as error:
            raise mistake(self.origin, key, Message("the pattern is not valid ({error})", error=str(error))) from None

    def tag_list(self, key: str, tags: object) -> tuple[int, ...]:
        listed = self.typed(key, tags, list)
        if not all(isinstance(tag, int) for tag in listed):
            raise mistake(self.origin, key, Message("it must list tags as numbers"))
        return tuple(listed)

    def marc_code(self, key: str, value: str, by_name: dict[str, str]) -> None:
        """A code that looks alike is another country or language, so only its meaning can suggest one."""
        if value not in by_name.values():
            meant = by_name.get(tables.code_key(value))
            hint = (
                Message(" Did you mean “{word}”?", word=meant)
                if meant
                else Message(" Write its name instead, to be told its code.")
            )
            raise mistake(self.origin, key, Message("“{value}” is no MARC code", value=value), hint)
