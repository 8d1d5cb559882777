"""From the roles of columns to the rules of a profile, as its TOML would have them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

from formats.guessing.columns import Column, Key
from formats.profiles.model import Table
from formats.profiles.roles import KEEP
from formats.text import words

_WORDS = words.expressions("patterns")
_WITH_SUBTITLE = r"(?P<main>.+?) ?: (?P<subtitle>.+)"
_IMPRINT = (
    r"(?P<place>[^:]+?(?= ?:)|[^:,]+) ?[:,] ?(?P<main>.+?)(?:[,.] ?(?P<date>[^,\d]{0,8}[12]\d[\d?-]{2}[^,]{0,14}))?"
)
_NUMBER_AND_COPY = rf"(?P<main>\S*\d)[ ,-]+(?P<designation>{_WORDS['after-a-number']}\b.*)"
_EXTENT_AND_DETAILS = rf"(?P<main>[^:;]*\d ?p\.),? (?P<details>{_WORDS['start-of-details']}[^:;\d]*)"
# In the forms of CDS/ISIS, % parts the repeats of a field.
_LISTS = {"person": "[;%]", "added-person": "[;%]", "body": "[;%]", "isbn": "[;%]", "subject": "%", "keyword": "%"}


def subfield_key(code: str) -> str:
    return code or "text"


def _often(column: Column, text: str) -> bool:
    return 3 * sum(text in value for value in column.values) > len(column.values)


def _choices(column: Column, role: str, roles: Mapping[Key, str]) -> list[Any]:
    """The role, after any patterns that the values call for."""
    if role in ("title", "analytic-title", "foreign-title"):
        role = role.removeprefix("analytic-")
        has_subtitles = "title.subtitle" not in roles.values() and any(": " in value for value in column.values)
        return [{"match": _WITH_SUBTITLE, "to": role}, role] if has_subtitles else [role]
    if role == "imprint":
        return [{"match": _IMPRINT, "to": "publisher"}, {"match": r"\W*c?\d{4}\W*", "to": "date"}, "publisher"]
    if role == "date" and any(len(value) == 8 and value.isdecimal() for value in column.values):
        return [{"match": r"\d{8}", "to": "date.coded"}, role]
    if role == "physical" and any(re.fullmatch(_EXTENT_AND_DETAILS, value) for value in column.values):
        return [{"match": _EXTENT_AND_DETAILS, "to": role}, role]
    if role == "physical" and column.share("number"):
        return [{"match": r"\d+", "to": role, "suffix": " p."}, role]
    if role in ("subject", "keyword") and column.share("list") and not _often(column, ";"):
        signs = [
            sign
            for sign, often in ((" --- ", any(" --- " in v for v in column.values)), (", ", _often(column, ", ")))
            if often
        ]
        return [{"split": "|".join(signs), "to": role}] if signs else [role]
    if role == "copy" and any(re.fullmatch(_NUMBER_AND_COPY, value, re.IGNORECASE) for value in column.values):
        return [{"match": _NUMBER_AND_COPY, "to": role}, role]
    is_listed = role in _LISTS and any(
        re.search(rf"{_LISTS[role]}\W?\w", value) and "% " not in value for value in column.values
    )
    return [{"split": _LISTS[role], "to": role}] if is_listed else [role]


def in_its_field(column: Column, roles: Mapping[Key, str]) -> str:
    """A part takes after what shares its field: it is of that one copy, or of that added person."""
    element, dot, part = roles[column.key].partition(".")
    beside = [roles.get(other.key, "") for other in column.siblings]
    if element == "item" and "copy" in beside:
        element = "copy"
    elif element in ("person", "title") and dot:
        element = next(
            (other for other in beside if other.endswith(f"-{element}") and other != "analytic-title"), element
        )
    return element + dot + part


def field_rules(columns: Sequence[Column], roles: Mapping[Key, str], chosen: Sequence[Key]) -> dict[str, Table]:
    """``[fields]`` for the chosen columns. ``roles`` has those of the others too."""
    fields: dict[str, Table] = {}
    has_articles = "analytic-title" in roles.values()
    for column in (column for column in columns if column.key in chosen):
        role = in_its_field(column, roles)
        choices = _choices(column, role, roles)
        if column.has_placeholders and role != KEEP:
            choices.insert(0, {"match": r"\W+", "to": KEEP})
        rule = fields.setdefault(str(column.tag), {})
        rule[subfield_key(column.code)] = choices if len(choices) > 1 else choices[0]
        if (
            has_articles
            and role in ("title", "title.subtitle")
            and not _shares_a_field(column, roles, "analytic-title")
        ):
            rule.setdefault("analytic", {})[subfield_key(column.code)] = role.replace("title", "host", 1)
    return fields


def _shares_a_field(column: Column, roles: Mapping[Key, str], role: str) -> bool:
    return any(roles.get(other.key) == role for other in column.siblings)
