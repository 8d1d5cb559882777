"""The numbers and links that a survey needs of a record, read where possible without describing it."""

from __future__ import annotations

from collections.abc import Iterable

from formats.description.filing import needs_no_repair
from formats.profiles.model import FieldRule, Profile
from formats.profiles.roles import MAIN
from isis.record import Record

ELEMENTS = ("id", "level", "issn", "copy")
# A number among what is said of all the copies is a barcode only in some records, which a glance cannot tell.
_ROLES = frozenset((element, MAIN) for element in (*ELEMENTS, "item"))
Texts = dict[str, list[str]]


class Glance:
    def __init__(self, profile: Profile, tags: Iterable[int]) -> None:
        self._profile = profile
        self._elements = {tag: _elements([rules.get(tag) for rules in profile.rules.values()]) for tag in tags}

    def at(self, record: Record) -> Texts | None:
        """The main texts of `ELEMENTS`, as a description would have them. None if only a description can tell."""
        texts: Texts = {}
        read = ""
        for tag, field in record.fields:
            if tag not in self._elements:
                continue
            elements, is_marked = self._elements[tag], False
            read = f"{read}^{field}"
            for stored in field.split("^"):
                if stored:
                    code = stored[0] if is_marked else ""
                    if code not in elements:
                        return None
                    if (element := elements[code]) and (text := stored.removeprefix(code).strip()):
                        texts.setdefault(element, []).append(text)
                is_marked = True
        return texts if "<" not in read and needs_no_repair(read, self._profile) else None


def _elements(at_each_level: list[FieldRule | None]) -> dict[str, str]:
    """By subfield code: the element that takes its text as it is, or "" if it surely feeds none of them."""
    rule = at_each_level[0]
    if rule is None or rule.when or any(other != rule for other in at_each_level):
        return {}
    elements = {}
    for code, targets in rule.codes.items():
        roles = {role for target in targets for role in (target.role, *(group[1:] for group in target.groups))}
        if roles.isdisjoint(_ROLES):
            elements[code] = ""
        elif code in rule.plain and rule.plain[code][0] in ELEMENTS and rule.plain[code][1] == MAIN:
            elements[code] = rule.plain[code][0]
    return elements
