"""Choices that were saved earlier, in a file or in the browser, and the one rule for which catalogue takes them."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import date
from enum import IntEnum
from functools import reduce
from pathlib import Path
from typing import NamedTuple

from formats.catalogues.identity import Identity
from formats.profiles.model import Profile
from formats.sources.source import RecordSource
from isis.messages import Message
from isis2marc.folders.discovery import Found, inspect

_SAME_MOMENT = 5  # seconds: files that were copied together
_COPY_NUMBER = re.compile(r"\((\d{1,6})\)[^()]*$")  # which a browser adds to a name that is taken


@dataclass(eq=False)
class SavedChoices:
    name: str
    profile: Profile
    modified: float
    # The databases that came with it, in its folder or below. None if it was dropped by itself.
    beside: Collection[Path] | None = None
    depth: int = 0  # of its folder
    browser_key: str = ""  # if the browser kept it
    taken_by: Path | None = None
    heard_by: set[Path] = field(default_factory=set)  # the catalogues that have taken it or turned it down

    @property
    def day(self) -> date:
        return date.fromtimestamp(self.modified)

    @property
    def summary(self) -> Message:
        return choices_in_brief(self.profile)

    @property
    def made_for(self) -> Identity | None:
        return Identity.in_profile(self.profile.own.get("catalogue", {}))


def choices_in_brief(profile: Profile) -> Message:
    """What a library's own choices come to. Only what there is, is named."""
    fields, records = len(profile.own.get("fields", {})), len(profile.corrections) + len(profile.copy_corrections)
    parts = (
        (fields, Message("Fields whose place was chosen: {count}.", count=fields)),
        (records, Message("Records corrected: {count}.", count=records)),
        (profile.settings.branch, Message("Library code: {branch}.", branch=profile.settings.branch)),
    )
    told = [message for amount, message in parts if amount] or [Message("No field or record is changed.")]
    return reduce(lambda first, rest: Message("{first} {rest}", first=first, rest=rest), told)


class Standing(IntEnum):
    """The last two are used unasked."""

    UNRELATED = 0
    OF_ANOTHER_CATALOGUE = 1
    OF_ANOTHER_FORMAT = 2
    SUITS = 3
    MADE_FOR_IT = 4


class Offered(NamedTuple):
    saved: SavedChoices
    standing: Standing


def standing_of(saved: SavedChoices, found: Found, source: RecordSource) -> Standing:
    made_for = saved.made_for
    if made_for and made_for.is_of(source):
        return Standing.MADE_FOR_IT
    is_taken = saved.taken_by not in (None, found.path)
    if saved.browser_key or (is_taken if saved.beside is None else found.path not in saved.beside):
        return Standing.UNRELATED
    if made_for or is_taken:
        return Standing.OF_ANOTHER_CATALOGUE
    is_of_its_format = (
        saved.profile.base == found.extends or inspect([found.path], saved.profile, with_backups=True)[0].takes_profile
    )
    return Standing.SUITS if is_of_its_format else Standing.OF_ANOTHER_FORMAT


def best_first(listed: Iterable[SavedChoices], found: Found, source: RecordSource) -> list[Offered]:
    """Those that may be for a catalogue: its own first, then the nearest, and of those the newest."""
    offered = [Offered(saved, standing) for saved in listed if (standing := standing_of(saved, found, source))]
    latest = max((one.saved.modified for one in offered), default=0)

    def rank(one: Offered) -> tuple[object, ...]:
        saved, number = one.saved, _COPY_NUMBER.search(one.saved.name)
        nearness = (saved.beside is None, saved.depth) if one.standing != Standing.MADE_FOR_IT else ()
        return one.standing, nearness, min(saved.modified, latest - _SAME_MOMENT), int(number[1]) if number else 0

    return sorted(offered, key=rank, reverse=True)
