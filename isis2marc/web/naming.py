"""Fields, formats and encodings by names that a librarian knows."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from formats.catalogues.catalogue import Catalogue
from formats.copies.copies import copy_profile
from formats.guessing.choosing import GUESS
from formats.profiles.corrections import same_tag
from formats.profiles.loading import built_in_names, built_in_table
from formats.profiles.model import LEVELS, Profile
from formats.profiles.roles import elements
from isis.database import Database
from isis.encoding.writing import families
from isis2marc.language.i18n import _, language, pick
from isis2marc.migration.field_table import role_name
from isis2marc.reports.info import field_names

_TAG = re.compile(r"\b(\d{1,5})(?:\^(.))?( \[[^]]*\])?")  # in brackets, how often
_TAGS = re.compile(rf"{_TAG.pattern}(?:, {_TAG.pattern})*(?=\)?$)")
_OF_A_COPY = re.compile(r"(\S+) MFN (\d+) ?(\d*)")


@cache
def _marc_names() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("marc_names.toml").read_text("utf-8"))


def _names(profile: Profile, database: Database | None) -> dict[str, str]:
    """The library's own names come first, then the format's, then MARC's, and last what the field is taken for."""
    rules = profile.rules[LEVELS[0]]
    names = {
        str(tag): role_name(rule.element).capitalize() for tag, rule in rules.items() if rule.element in elements()
    }
    if profile.is_marc:
        names |= {same_tag(tag): pick(both) for tag, both in _marc_names()[profile.dialect.family].items()}
    own = field_names(database, profile) if database else {tag: one[language()] for tag, one in profile.names.items()}
    return names | {str(tag): name for tag, name in own.items()}


class FieldNames:
    def __init__(self, catalogue: Catalogue) -> None:
        self.own = _names(catalogue.profile, catalogue.database)
        linked = catalogue.linked
        self.of_copies = _names(copy_profile(catalogue.profile), linked.source.database) if linked else {}

    def get(self, tag: str) -> str:
        """A tag of the second database has that database's name before it."""
        origin, _blank, number = tag.rpartition(" ")
        return (self.of_copies if origin else self.own).get(same_tag(number), "")

    def told(self, text: str) -> str:
        """A text that is a list of tags, or ends in one, with the name of each."""
        if of_a_copy := _OF_A_COPY.fullmatch(text):
            copy = _("copy, MFN {mfn}", mfn=of_a_copy[2])
            return f"{name} ({copy})" if (name := self.get(text)) else copy
        return with_names(text, self.get)


def with_names(text: str, name_of: Callable[[str], str | None]) -> str:
    """The list of tags that a text ends in, with the name of each."""

    def named(tag: re.Match[str]) -> str:
        name = name_of(tag[1])
        field = f"{name} ({tag[1]})" if name else _("field {tag}", tag=tag[1])
        return (_("subfield {code} of {field}", code=tag[2], field=field) if tag[2] else field) + (tag[3] or "")

    return _TAGS.sub(lambda tags: _TAG.sub(named, tags[0]), text, count=1)


def copy_named_in(tag: str) -> tuple[int, str]:
    """The MFN in the second database and the field, if a finding's tag is of a copy there."""
    found = _OF_A_COPY.fullmatch(tag)
    return (int(found[2]), found[3]) if found else (0, tag)


def format_names() -> dict[str, str]:
    names = {name: str(built_in_table(name)["name"]) for name in built_in_names() if name != GUESS}
    variants = {
        "marc21-852": _("MARC 21, with copies in the location field"),
        "unimarc-copies": _("UNIMARC, with copies in local fields"),
    }
    return {GUESS: _("its own, told from the content")} | names | variants


def encoding_names() -> dict[str, str]:
    """Every encoding that can be told, the Western ones first."""
    scripts = {
        "spa": _("Western Europe and the Americas"),
        "pol": _("Central Europe"),
        "rus": _("Cyrillic"),
        "ell": _("Greek"),
        "ara": _("Arabic"),
        "heb": _("Hebrew"),
        "tur": _("Turkish"),
    }
    names = {"utf-8": "Unicode (UTF-8)"}
    for family in families():
        script = next((scripts[code] for code in family.languages if code in scripts), _("another alphabet"))
        for page in (*family.dos, *family.windows):
            system = "Windows" if page in family.windows else "DOS" if page.startswith("cp") else "Unix"
            names[page] = f"{system}, {script} ({page})"
    return names
