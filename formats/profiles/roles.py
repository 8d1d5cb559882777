"""The vocabulary that profiles and the builder share: elements and their parts."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from formats.data import tables

OF_COPIES = ("copy", "item")  # the elements of one copy, and of all those in a record
MAIN = "main"
KEEP = "keep"
WITHHOLD = "withhold"
AS_IS = "as-is"  # in a record that is MARC already
FATES = (KEEP, WITHHOLD, AS_IS)
# Each set of roles, by its table in ``data``.
OF_WORKS, OF_CIRCULATION = "roles", "circulation/roles"


class Part(NamedTuple):
    marc: str
    en: str
    es: str


class Element(NamedTuple):
    parts: dict[str, Part]
    fill: tuple[str, ...]
    other: str | None
    like: str | None
    adds_to_marc: bool


@cache
def elements(role_set: str = OF_WORKS) -> dict[str, Element]:
    declared = tables.load(role_set)
    result = {}
    for name, own in declared.items():
        whole = declared.get(own.get("like"), {}) | own
        parts = {part: Part(*value) for part, value in whole.items() if part not in ("like", "fill", "other", "adds")}
        fill = tuple(whole.get("fill", [MAIN]))
        result[name] = Element(parts, fill, whole.get("other"), own.get("like"), own.get("adds", False))
    return result


@cache
def roles(role_set: str = OF_WORKS) -> dict[str, tuple[str, str]]:
    """(element, part) by the name that a profile uses."""
    named = {
        name if part == MAIN else f"{name}.{part}": (name, part)
        for name, element in elements(role_set).items()
        for part in element.parts
    }
    short = {"subtitle": ("title", "subtitle")} if role_set == OF_WORKS else {}
    return named | short | {fate: (fate, MAIN) for fate in FATES}
