"""What the user settles about members and loans. It is kept apart from a catalogue's choices, which are passed on."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

import tomli_w

from formats.catalogues.identity import Identity
from formats.circulation.profiles import LOANS, MEMBERS, choice_of
from formats.profiles.compiler import FORMAT_VERSION
from formats.profiles.loading import table_in_file
from formats.sources.source import RecordSource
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
    made_for: Identity | None = None  # that catalogue, once there is a choice

    @property
    def is_unsaved(self) -> bool:
        return any(choices != self.saved.get(key, _NONE) for key, choices in self.chosen.items())

    def of(self, kind: str, source: Path) -> Choices:
        return self.chosen.get((kind, source), _NONE)

    def for_a_later_copy(self, catalogue: RecordSource) -> list[SavedForLending]:
        """Nothing, if that is another library's catalogue."""
        if not (self.made_for and self.made_for.is_of(catalogue)):
            return []
        in_use = (key for key in self.chosen if self.sources.get(key[0], key[1]) == key[1])
        return [SavedForLending(path.name, kind, self.chosen[kind, path], self.made_for) for kind, path in in_use]


@dataclass
class SavedForLending:
    name: str
    kind: str
    choices: Choices
    made_for: Identity | None  # the catalogue that they were made beside, since members and loans change every day
    heard_by: set[Path] = field(default_factory=set)  # the catalogues for which the user has turned them down

    def is_of_another_library(self, catalogue: RecordSource) -> bool:
        return bool(self.made_for and not self.made_for.is_of(catalogue))


def as_profile(choices: Choices, kind: str, made_for: Identity) -> str:
    heading = _("Choices made in isis2marc for members or loans. To go on, drop this file with their database.")
    table = choices.set(*_HOLDS, to=kind).table
    body = tomli_w.dumps({"format": FORMAT_VERSION} | table | {"catalogue": table["catalogue"] | made_for.as_table()})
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
    made_for, days = Identity.in_profile(choices.get("catalogue")), choices.get(*LOAN_DAYS)
    choices = choices.set("catalogue", to=None).set("format", to=None).set(*LOAN_DAYS, to=days)
    own = Choices({key: value for key, value in choices.table.items() if value})
    return SavedForLending(name, kind, own, made_for)
