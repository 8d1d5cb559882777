"""What the user settles about members and loans. It is kept apart from a catalogue's choices, which are passed on."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import tomli_w

from formats.circulation.profiles import LOANS, MEMBERS, choice_of
from formats.profiles.compiler import FORMAT_VERSION
from formats.profiles.loading import table_in_file
from isis.messages import IsisError
from isis2marc.language.i18n import _
from isis2marc.web.choices import Choices

KINDS = (MEMBERS, LOANS)
# No command reads [catalogue]: there, the user's words for these are the command's name and --loan-days.
_HOLDS, LOAN_DAYS = ("catalogue", "holds"), ("catalogue", "loan_days")
_NONE = Choices({})


@dataclass
class LendingChoices:
    """Those that go with one catalogue. The browser is given none of them."""

    sources: dict[str, Path | None] = field(default_factory=dict)  # by kind, where the user picked one, or none
    chosen: dict[tuple[str, Path], Choices] = field(default_factory=dict)  # by kind and database
    saved: dict[tuple[str, Path], Choices] = field(default_factory=dict)  # as last downloaded, or dropped

    @property
    def is_unsaved(self) -> bool:
        return any(choices != self.saved.get(key, _NONE) for key, choices in self.chosen.items())

    def of(self, kind: str, source: Path) -> Choices:
        return self.chosen.get((kind, source), _NONE)


class SavedForLending(NamedTuple):
    name: str
    kind: str
    choices: Choices


def as_profile(choices: Choices, kind: str) -> str:
    heading = _("Choices made in isis2marc for members or loans. To go on, drop this file with their database.")
    body = tomli_w.dumps({"format": FORMAT_VERSION} | choices.set(*_HOLDS, to=kind).table)
    return f"# {heading}\n{body}".replace("\n", "\r\n")


def saved_in(path: Path, name: str) -> SavedForLending | None:
    """None if the file is not one that `as_profile` wrote."""
    try:
        choices = Choices(table_in_file(str(path))[1])
    except IsisError:
        return None
    if (kind := choices.get(*_HOLDS)) not in KINDS:
        return None
    choice_of(choices.table, kind)
    choices = choices.set(*_HOLDS, to=None).set("format", to=None)
    return SavedForLending(name, kind, Choices({key: value for key, value in choices.table.items() if value}))
