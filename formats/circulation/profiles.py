"""The profiles of members and loans: the built-in ones, and a library's own on top of one or of a guess."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, reduce
from pathlib import Path
from typing import NamedTuple

from formats.data import tables
from formats.guessing.choosing import GUESS
from formats.profiles.compiler import compile_profile
from formats.profiles.loading import extended, table_in_file
from formats.profiles.mistakes import Checker
from formats.profiles.model import Profile, Table
from formats.profiles.recognition import LEAST_SCORE, LEAST_SHARE
from formats.profiles.roles import KEEP, OF_CIRCULATION
from isis.files import find_file
from isis.record import Record

MEMBERS, LOANS = "members", "loans"
_FOLDER = tables.DATA / "circulation" / "profiles"


class Choice(NamedTuple):
    """What the user says of a database."""

    base: str = ""  # a built-in profile, GUESS, or nothing to have it told
    own: Table = {}  # noqa: RUF012
    name: str = ""  # of the file that has ``own``


def circulation_profile_names() -> list[str]:
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


@cache
def circulation_table(name: str) -> Table:
    return table_in_file(str(_FOLDER / f"{name}.toml"))[1] if name != GUESS else {"name": "ISIS", "fields": {}}


def _built_in_called(name: str, kind: str) -> str:
    """``abcd`` stands for ABCD's members or its loans, whichever is being converted."""
    return next(
        (one for one in (f"{name.lower()}-{kind}", name.lower()) if one in (*circulation_profile_names(), GUESS)), ""
    )


def choice_of(profile: str | Table | None, kind: str) -> Choice:
    """From a built-in profile's name, the name of a file, or what such a file would say."""
    if not profile:
        return Choice()
    if isinstance(profile, str):
        if base := _built_in_called(profile, kind):
            return Choice(base)
        if "." not in profile and not any(find_file(Path(profile + end)) for end in ("", ".toml", ".txt")):
            Checker("--profile").one_of(profile, profile, ("abcd", "campi", GUESS))
        path, own = table_in_file(profile)
        name = str(path)
    else:
        own, name = {"fields": {}, **profile}, "profile"
    checker = Checker(name)
    parent = checker.typed("extends", own.pop("extends", ""), str)
    if parent and not _built_in_called(parent, kind):
        checker.one_of("extends", parent, ("abcd", "campi", GUESS))
    choice = Choice(_built_in_called(parent, kind) if parent else "", own, name)
    profile_of(choice._replace(base=choice.base or GUESS))  # so that a mistake shows before any work
    return choice


def profile_of(choice: Choice, guessed: Table | None = None) -> Profile:
    """The library's own rules, on what was guessed, on the built-in profile."""
    table = reduce(extended, (guessed or {}, choice.own), circulation_table(choice.base))
    # No subfield is taken for its neighbour, as a catalogue's may be: it could be a password.
    table["fields"] = {tag: {"all": KEEP} | rule for tag, rule in table["fields"].items()}
    name = choice.name or choice.base
    profile = compile_profile(table, name, name, choice.base, choice.own, OF_CIRCULATION)
    return replace(profile, between=guessed or {})


@cache
def circulation_profile(name: str) -> Profile:
    return profile_of(Choice(name))


def with_its_signs(sample: Sequence[Record]) -> str:
    """The built-in profile whose signs most records have, or nothing."""

    def fits(profile: Profile, record: Record) -> bool:
        def has(tags: tuple[int, ...], pattern: re.Pattern[str]) -> bool:
            return any(tag in tags and pattern.search(text.strip()) for tag, text in record.fields)

        return sum(sign.weight for sign in profile.signs if has(sign.tags, sign.pattern)) >= LEAST_SCORE

    votes = {
        name: sum(fits(circulation_profile(name), record) for record in sample) for name in circulation_profile_names()
    }
    best = max(votes, key=votes.__getitem__)
    return best if votes[best] and votes[best] >= LEAST_SHARE * len(sample) else ""
