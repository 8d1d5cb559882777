"""What the user settles on the page. It is only ever applied as a profile, so the command line gives the same."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import tomli_w

from formats.catalogues.identity import Identity
from formats.data.tables import code_key
from formats.profiles.compiler import FORMAT_VERSION, TOP_KEYS
from formats.profiles.corrections import COPIES, Correction, as_entry, record_key
from formats.profiles.loading import extended, profile_from_text
from formats.profiles.model import Profile, Table
from isis2marc.language.i18n import _
from isis2marc.migration.opening import Options
from isis2marc.migration.reopening import BULK_SETTINGS

OF_UNLISTED = ("subfields-guessed", "much-kept")  # the findings that confirming the fields turns off
_OF_A_FORMAT = ("extends", "name", "inferred", "settings", "fields", "detect", "levels", "copies")
# No command reads [catalogue]: there, the user's word for this is to run merge in place of convert.
JOINS_DUPLICATES = ("catalogue", "join_duplicates")
TAKES_AUTHORITIES = ("catalogue", "authorities")  # the name of a file; and for this, to add --authorities


def _rule_keys(tag: str, code: str) -> tuple[str, ...]:
    """The ledger puts the name of a second database before its tags."""
    origin, _blank, number = tag.rpartition(" ")
    return (*(["copies"] if origin else []), "fields", number.lstrip("0") or "0", code.lower() or "text")


@dataclass(frozen=True)
class Choices:
    """A profile as TOML has it, so that what the page cannot set in one that was dropped is kept all the same."""

    table: Table

    @classmethod
    def on(cls, format_name: str) -> Self:
        return cls({"extends": format_name})

    @classmethod
    def of(cls, profile: Profile) -> Self:
        own = {key: value for key, value in profile.own.items() if value and key not in ("format", "catalogue")}
        choices = cls(({"extends": profile.base} if profile.base else {}) | own).set("corrections", to=None)
        choices = choices.set(*JOINS_DUPLICATES, to=cls(profile.own).get(*JOINS_DUPLICATES) is True)
        authorities = cls(profile.own).get(*TAKES_AUTHORITIES)
        choices = choices.set(*TAKES_AUTHORITIES, to=isinstance(authorities, str) and authorities)
        for database, corrections in (("", profile.corrections), (COPIES, profile.copy_corrections)):
            for mfn, made in corrections.items():
                choices = choices.with_corrections(record_key(mfn, database), made)
        return choices

    @property
    def format(self) -> str:
        return str(self.table.get("extends", ""))

    def get(self, *keys: str) -> Any:
        """What stands under those keys, or None."""
        value: Any = self.table
        for key in keys:
            value = value.get(key) if isinstance(value, dict) else None
        return value

    def set(self, *keys: str, to: Any) -> Self:
        """The choices with that one changed. An empty value takes it away, with the headings left empty."""
        tables = [dict(self.table)]
        for key in keys[:-1]:
            tables[-1][key] = dict(tables[-1].get(key, {}))
            tables.append(tables[-1][key])
        tables[-1][keys[-1]] = to
        for table, key in reversed(list(zip(tables, keys, strict=True))):
            if not table[key]:
                del table[key]
        return type(self)(tables[0])

    def in_format(self, name: str) -> Self:
        """What was said of the fields of one format does not hold for another."""
        kept = {key: value for key, value in self.table.items() if key not in _OF_A_FORMAT}
        choices = type(self)({"extends": name} | kept)
        for code in OF_UNLISTED:
            choices = choices.set("checks", code, to=None)
        for setting in ("encoding", "branch", "item_type", "barcode_prefix", *BULK_SETTINGS):
            choices = choices.set("settings", setting, to=self.get("settings", setting))
        return choices

    def role(self, tag: str, code: str) -> Any:
        return self.get(*_rule_keys(tag, code))

    def with_role(self, tag: str, code: str, role: str) -> Self:
        return self.set(*_rule_keys(tag, code), to=role)

    def on_top_of(self, table: Table) -> Self:
        return type(self)({key: value for key, value in extended(table, self.table).items() if value})

    def with_code(self, kind: str, own: str, code: str) -> Self:
        """In place of whichever way the table had spelt it."""
        others = {
            key: value for key, value in (self.get("codes", kind) or {}).items() if code_key(key) != code_key(own)
        }
        return self.set("codes", kind, to=others | ({own: code} if code else {}))

    def with_corrections(self, key: str, corrections: Sequence[Correction]) -> Self:
        return self.set("corrections", key, to=list(map(as_entry, corrections)))

    def for_browser(self) -> Self:
        """Only the sections of a catalogue's profile, which hold nothing of members or loans."""
        return type(self)({key: value for key, value in self.table.items() if key in TOP_KEYS})

    def as_own_rules(self) -> Table:
        """What a profile that is read from these choices has as its own."""
        return {"fields": {}} | {key: value for key, value in self.table.items() if key != "extends"}

    def as_profile(self, made_for: Identity | None = None) -> str:
        heading = _(
            "Choices and corrections made in isis2marc. To go on, drop this file on its page with the catalogue."
        )
        named = {"catalogue": made_for.as_table() | (self.get("catalogue") or {})} if made_for else {}
        body = tomli_w.dumps({"format": FORMAT_VERSION, "settings": {}} | self.table | named)
        return f"# {heading}\n{body}".replace("\n", "\r\n")

    def as_options(self) -> Options:
        return Options(profile=profile_from_text(self.as_profile(), _("profile.toml")))
