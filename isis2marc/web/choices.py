"""What the user settles on the page. It is only ever applied as a profile, so the command line gives the same."""

from __future__ import annotations

from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Self

import tomli_w

from formats.data.tables import code_key
from formats.profiles.compiler import FORMAT_VERSION
from formats.profiles.loading import extended, profile_from_text
from formats.profiles.model import Profile, Table
from isis2marc.language.i18n import _
from isis2marc.migration.opening import Options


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
        own = {key: value for key, value in profile.own.items() if value and key != "format"}
        if "corrections" in own:
            own["corrections"] = {str(int(mfn)): made for mfn, made in own["corrections"].items()}
        return cls(({"extends": profile.base} if profile.base else {}) | own)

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
        tables = [deepcopy(self.table)]
        for key in keys[:-1]:
            tables.append(tables[-1].setdefault(key, {}))
        tables[-1][keys[-1]] = to
        for table, key in reversed(list(zip(tables, keys, strict=True))):
            if not table[key]:
                del table[key]
        return type(self)(tables[0])

    def in_format(self, name: str) -> Self:
        """What was said of the fields of one format does not hold for another."""
        kept = {key: value for key, value in self.table.items() if key in ("codes", "headings", "corrections")}
        choices = type(self)({"extends": name} | kept)
        for setting in ("encoding", "branch", "item_type"):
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

    def corrections_of(self, mfn: int) -> list[Table]:
        made = self.get("corrections", str(mfn)) or []
        return made if isinstance(made, list) else [made]

    def as_profile(self) -> str:
        heading = _(
            "Choices and corrections made in isis2marc. To go on, drop this file on its page with the catalogue."
        )
        body = tomli_w.dumps({"format": FORMAT_VERSION, "settings": {}} | self.table)
        return f"# {heading}\n{body}".replace("\n", "\r\n")

    def as_options(self, target: str = "marc21") -> Options:
        return Options(profile=profile_from_text(self.as_profile(), _("profile.toml")), target=target)
