"""The codes that must exist in Koha: which can be one, and what a catalogue's own become."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache

from formats.data import tables
from formats.draft import CodeUse, Context
from formats.marc.dialect import IBERMARC
from formats.profiles.model import LONGEST_CODE, Profile, Settings
from formats.text import words
from isis.messages import Finding, IsisError

MAX_LISTED_VALUE = 80
_REMEMBERED = 5000
# Each kind by the name of its table in a profile. The last two are Koha's authorised values, which may be any text.
KINDS = ("library", "item-type", "location", "collection")
PLAIN_KINDS = KINDS[:2]
# Koha reads a lone 0 as empty.
is_plain = re.compile(rf"(?!0\Z)[A-Za-z0-9_-]{{1,{LONGEST_CODE}}}").fullmatch
_key = lru_cache(4096)(tables.code_key)


def can_hold(code: str, kind: str) -> bool:
    if kind in PLAIN_KINDS:
        return bool(is_plain(code))
    return len(code) <= MAX_LISTED_VALUE and code not in ("", "0") and code.isprintable() and code == code.strip()


def check_code(code: str, kind: str = "library") -> None:
    """Refuse a code that Koha cannot hold, while it is being typed. One that a profile or a command has is written."""
    if can_hold(code, kind):
        return
    if kind in PLAIN_KINDS:
        raise IsisError(
            "“{code}” cannot be a Koha code. Give the short code, of 10 characters at most, not the name: "
            "only letters without accents, digits, - and _.",
            code=code,
        )
    raise IsisError(
        "“{code}” cannot be a Koha location or collection. Give its code, of 80 characters at most.", code=code
    )


def unfit_codes(context: Context) -> Iterator[Finding]:
    """The user's codes that Koha cannot hold, if the copies are bound for it."""
    if not (context.profile.settings.items_are_for_koha or context.profile.dialect is IBERMARC):
        return
    given = [("library", context.branch), ("item-type", context.item_type)]
    given += [(kind, code) for kind in KINDS for code in context.profile.chosen_codes[kind].values()]
    for code in dict.fromkeys(code for kind, code in given if code and not can_hold(code, kind)):
        yield Finding("code-not-for-koha", value=code)


@lru_cache(4096)
def as_code(text: str, kind: str) -> str:
    """The nearest that Koha can hold, or "" if there is none. A name keeps the start of each word, to stay distinct."""
    if kind not in PLAIN_KINDS:
        return text if len(text) <= MAX_LISTED_VALUE and text != "0" else ""
    if is_plain(text):
        return text
    parts = re.findall("[A-Z0-9]+", unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode().upper())
    parts = [word for word in parts if word.lower() not in words.listed("connecting")] or parts
    while len("".join(parts)) > LONGEST_CODE and (longest := max(map(len, parts))) > 1:
        last = max(place for place, word in enumerate(parts) if len(word) == longest)
        parts[last] = parts[last][:-1]
    code = "".join(parts)[:LONGEST_CODE]
    return code if is_plain(code) else ""


def translated(text: str, kind: str, profile: Profile) -> CodeUse:
    """A library's table may name a code as it was typed, or as it would be written."""
    table, chosen = profile.codes[kind], profile.chosen_codes[kind]
    key = _key(text) or text
    own = as_code(text if key in chosen else table.get(key, text), kind)
    code = chosen.get(key) or chosen.get(_key(own))
    return CodeUse(kind, code or _by_choice(own, kind, profile.settings), own or text, code is not None)


def _by_choice(own: str, kind: str, settings: Settings) -> str:
    """What the library's choices for its whole catalogue make of a code that it has not translated."""
    if kind == "item-type" and settings.few_item_types:
        return sample_type_for(own) or own  # any other may be a loan class
    return one_spelling(own) if kind == "location" and settings.merge_locations else own


def one_spelling(location: str) -> str:
    """The code that ``Dep``, ``DEP`` and ``dep.`` share."""
    return as_code(_key(location).upper(), "location") or location


def code_for(text: str, kind: str, context: Context) -> CodeUse | None:
    """The user's one code for all, or else the text's own. None if the text gives no code."""
    if (use := context.codes_met.get((kind, text))) is None:
        for_all = {"library": context.branch, "item-type": context.item_type}.get(kind)
        use = CodeUse(kind, for_all, for_all, True) if for_all else translated(text.strip(), kind, context.profile)
        if len(context.codes_met) < _REMEMBERED:
            context.codes_met[kind, text] = use
    return use if use.code else None


def stands_for(use: CodeUse, text: str, profile: Profile) -> bool:
    """Whether a code says all that its text did, as when a table gives it."""
    is_respelt = use.kind == "location" and _key(text) == _key(use.code)
    return (
        is_respelt
        or text.strip() == use.code
        or not profile.codes[use.kind].keys().isdisjoint((_key(text), _key(use.own)))
    )


def overridden_tables(context: Context) -> Iterator[Finding]:
    """One code for every copy leaves the library's table of that kind with nothing to do."""
    for kind, option, code in (
        ("library", "--branch", context.branch),
        ("item-type", "--item-type", context.item_type),
    ):
        if code and set(context.profile.chosen_codes[kind].values()) - {code}:
            yield Finding("table-overridden", value=code, details={"table": f"[codes.{kind}]", "option": option})


def sample_type_for(code: str) -> str:
    """The item type that Koha is shipped with which suits a catalogue's own, if one does."""
    samples: dict[str, str] = tables.load("koha")["sample-types"]
    if code in samples:
        return code
    return next((sample for sample, starts in samples.items() if re.match(starts, _key(code).upper())), "")
