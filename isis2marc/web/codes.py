"""The catalogue's own codes as rows to translate, and what the user typed in them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from formats.data.tables import code_key
from formats.koha.codes import KINDS, check_code, sample_type_for
from formats.profiles.model import Profile
from isis.messages import IsisError
from isis2marc.migration.running import Result
from isis2marc.web.choices import Choices

_MOST_CODES = 300
_FOR_ALL = {"branch": "library", "item_type": "item-type"}


class CodeRow(NamedTuple):
    spellings: list[str]  # that differ only by case, blanks or signs, which a profile takes for one code
    copies: int
    chosen: str
    suggestion: str


def _key(own: str) -> str:
    return code_key(own) or own


def code_rows(result: Result, profile: Profile, kind: str) -> list[CodeRow]:
    counts = Counter({use.own: 0 for use in result.tally.record_types if use.kind == kind})
    for use, copies in result.tally.item_codes.items():
        if use.kind == kind:
            counts[use.own] += copies
    groups: dict[str, list[str]] = {}
    for own, _copies in counts.most_common():
        groups.setdefault(_key(own), []).append(own)
    rows = []
    for key, spellings in list(groups.items())[:_MOST_CODES]:
        sample = sample_type_for(spellings[0]) if kind == "item-type" else ""
        copies, chosen = sum(counts[own] for own in spellings), profile.chosen_codes[kind].get(key, "")
        rows.append(CodeRow(spellings, copies, chosen, "" if sample == spellings[0] else sample))
    return rows


def with_typed(choices: Choices, profile: Profile, form: Mapping[str, str]) -> tuple[Choices, dict[str, IsisError]]:
    """The choices with every code that Koha can hold, and why it cannot hold each of the others."""
    refused = {}
    for name, typed in form.items():
        kind, _colon, own = name.partition(":")
        if kind in KINDS:
            suggested = form.get(f"suggested:{own}", "") if "suggest" in form and kind == "item-type" else ""
            code, before = typed.strip() or suggested, profile.chosen_codes[kind].get(_key(own), "")
        elif name in _FOR_ALL:
            kind, code, before = _FOR_ALL[name], typed.strip(), choices.get("settings", name) or ""
        else:
            continue
        if code == before:
            continue
        try:
            if code:
                check_code(code, kind)
        except IsisError as error:
            refused[name] = error
        else:
            choices = choices.set("settings", name, to=code) if name in _FOR_ALL else choices.with_code(kind, own, code)
    return choices, refused
