"""ISBD signs for a record that was typed without them."""

from __future__ import annotations

import re
from itertools import pairwise

from formats.draft import Draft
from formats.marc import isbd
from formats.marc.record import MarcField

# What may stand before each subfield of a title.
_BEFORE = {"b": re.compile(r".* [:;=]", re.S), "c": re.compile(r".*\s/", re.S), "n": re.compile(r".*\S\.", re.S)}
_PART_AFTER_NUMBER = re.compile(r".*(\S|-- ),", re.S)
_MEDIUM = re.compile(r"\[[^][]+\]( [:;=/]|[.,])?")
_SPACED_INITIALS = re.compile(r"\b\w\. \b\w\.")


def is_punctuated(title: MarcField) -> bool:
    """Whether a 245 has every sign that it needs."""
    subfields = [(code, text) for code, text in title.subfields if code.isalpha()]
    for (before, earlier), (code, text) in pairwise(subfields):
        wanted = (_PART_AFTER_NUMBER if before == "n" else _BEFORE["n"]) if code == "p" else _BEFORE.get(code)
        if (wanted and not wanted.fullmatch(earlier)) or (code == "h" and not _MEDIUM.fullmatch(text)):
            return False
        if code == "c" and _SPACED_INITIALS.search(text) and "i.e." not in text:
            return False
    return bool(subfields) and subfields[-1][1].endswith((".", "?", "!"))


def punctuate(draft: Draft) -> None:
    for field in draft.fields:
        if field.subfields and isbd.signs_of(field.tag):
            typed, field.subfields = field.subfields, isbd.signed(field)
            if field.tag == "245":
                draft.flag("punctuation-supplied", "245", " ".join(text for _, text in typed))
    if draft.leader[18] in " cn":  # which say that there is none
        draft.leader = f"{draft.leader[:18]}i{draft.leader[19:]}"


def supply_missing_signs(draft: Draft) -> None:
    """In a record whose leader says that it has them, to each field in which two subfields meet with no sign at all."""
    for field in draft.fields if draft.leader[18] in "ai" else ():
        signs = isbd.signs_of(field.tag) if len(field.subfields) > 1 else {}
        if signs and any(
            code in signs and before[-1:].isalnum() for (_, before), (code, _) in pairwise(field.subfields)
        ):
            field.subfields = isbd.signed(field)
