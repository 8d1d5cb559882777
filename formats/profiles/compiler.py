"""Checking a profile's TOML and making it ready to use."""

from __future__ import annotations

import dataclasses
import re
from functools import partial

from formats.data import tables
from formats.findings import all_kinds
from formats.marc import heading_forms
from formats.marc.dialect import DIALECTS
from formats.profiles.code_forms import wrong_code
from formats.profiles.corrections import COPIES, read_corrections
from formats.profiles.field_rules import RuleCompiler, tags_by_role
from formats.profiles.mistakes import Checker, mistake
from formats.profiles.model import LEVELS, LONGEST_CODE, CopyBase, Profile, Settings, Sign, Table
from formats.profiles.network import check_prefix, read_answers
from formats.profiles.roles import OF_WORKS
from isis.messages import Message

FORMAT_VERSION = 1
SEVERITIES = ("error", "warning", "notice", "off")
TOP_KEYS = (
    "format",
    "extends",
    "name",
    "inferred",
    "settings",
    "fields",
    "codes",
    "checks",
    "replace",
    "headings",
    "corrections",
    "pairs",
    "detect",
    "levels",
    "copies",
    "catalogue",
)
_SETTING_VALUES = {
    "kind": ("described", *DIALECTS),
    "encoding_level": tuple(" 1234578uz"),
    "uncoded": ("|", "0"),
    "classification": ("", "ddc", "udc", "lcc", "z"),
    "items": ("952", "852"),
    "level": LEVELS,
    "reading_room": ("ask", "lent", "not-for-loan"),
    "date_order": ("", "dmy", "mdy", "ymd"),
    "name_order": ("", "surname-first", "forename-first"),
}
# The code tables that a profile can add to, with the form of their values.
CODE_TABLES = {
    "country": "[a-z]{2,3}",
    "language": "[a-z]{3}",
    "misused-country": "[a-z]{2,3}",
    "misused-language": "[a-z]{3}",
    "doubtful-country": "[a-z]{2,3}",
    "level": "|".join(LEVELS),
    "main-entry": "person|body|meeting|title",
    "genre": "[a-z26]?|conference",
    "carrier": "print|computer|sound|music|video|map|image",
    "frequency": "[a-z#][nrux] .+",
    "earlier": "[0-7]|related|edition|subseries|supplement(-to)?",
    "later": "[0-8]|related|edition|subseries|supplement(-to)?",
    "subject-source": "[a-z0-9/-]+",
    "item-type": ".+",
    "library": ".+",
    "location": ".+",
    "collection": ".+",
    "source": ".+",
    "loan": ".+",
    "status": "available|withdrawn|lost|damaged|not-for-loan",
    "label": ".+",
    "category": f".{{1,{LONGEST_CODE}}}",
    "loan-status": "open|returned",
}
# Unknown, various, and the states of Australia, Canada, the United Kingdom and the United States.
_OTHER_PLACES = re.compile("xx|vp|[a-z]{2}[acku]")


def compile_profile(
    table: Table, name: str, origin: str, base: str = "", own: Table | None = None, role_set: str = OF_WORKS
) -> Profile:
    compiler, own = _Compiler(origin), own or {}
    profile = compiler.profile(table, name, role_set)
    return dataclasses.replace(profile, base=base, own=own, chosen_codes=compiler.code_tables(own.get("codes", {})))


class _Compiler(Checker):
    def profile(self, table: Table, name: str, role_set: str = OF_WORKS) -> Profile:
        sections = {key: self.typed(key, table.get(key, {}), dict) for key in TOP_KEYS[4:]}
        fields = {int(tag): rule for tag, rule in sections["fields"].items()}
        settings = self.settings(sections["settings"])
        rules = RuleCompiler(self.origin, is_marc=settings.kind != "described", role_set=role_set).rules(fields)
        inferred = table.get("inferred", [])
        return Profile(
            name=name,
            format_name=self.typed("name", table.get("name", "ISIS"), str),
            settings=settings,
            rules=rules,
            names={
                tag: self.names(f"fields.{tag}.name", rule["name"]) for tag, rule in fields.items() if "name" in rule
            },
            codes=self.code_tables(sections["codes"]),
            checks=self.checks(sections["checks"]),
            replacements={
                old: self.typed(f"replace.{old}", new, str) for old, new in sections["replace"].items() if old
            },
            headings=self.headings(sections["headings"]),
            corrections=read_corrections(sections["corrections"], partial(mistake, self.origin)),
            copy_corrections=read_corrections(sections["corrections"], partial(mistake, self.origin), COPIES),
            pairs=read_answers(sections["pairs"], self.origin),
            signs=tuple(
                self.sign(sign) for sign in self.typed("detect.signs", sections["detect"].get("signs", []), list)
            ),
            level_tags={
                self.one_of(f"levels.{level}", level, LEVELS): self.tag_list(f"levels.{level}", tags)
                for level, tags in sections["levels"].items()
                if not isinstance(tags, dict)
            },
            level_patterns={
                self.one_of(f"levels.{level}", level, LEVELS): self.patterns_by_tag(f"levels.{level}", signs)
                for level, signs in sections["levels"].items()
                if isinstance(signs, dict)
            },
            tags=tags_by_role(rules),
            inferred=frozenset(fields if inferred is True else self.tag_list("inferred", inferred)),
            copies=self.copy_base(sections["copies"], table) if sections["copies"] else None,
            chosen_codes={},
            base="",
            between={},
            own={},
        )

    def copy_base(self, section: Table, whole: Table) -> CopyBase:
        for name in section:
            self.one_of(f"copies.{name}", name, ("database", "link", "key", "base", "fields", "codes"))
        link, key, base = (
            self.tag_list(f"copies.{name}", [0 if section.get(name) == "mfn" else section.get(name, default)])[0]
            for name, default in (("link", 0), ("key", -1), ("base", 0))
        )
        table = {
            "name": whole.get("name", "ISIS"),
            "settings": {"record_is_copy": True},
            "fields": section.get("fields", {}),
            "codes": section.get("codes", {}),
            "replace": whole.get("replace", {}),
        }
        profile = _Compiler(f"{self.origin} [copies]").profile(table, "copies")
        return CopyBase(self.typed("copies.database", section.get("database", ""), str), link, key, base, profile)

    def settings(self, table: Table) -> Settings:
        defaults = dataclasses.asdict(Settings())
        chosen: Table = {}
        for written, value in table.items():
            key, name = f"settings.{written}", written.replace("-", "_")
            self.one_of(key, name, defaults)
            if name == "no_inference":
                known = [code for code, kind in all_kinds().items() if kind.get("inference")]
                listed = self.typed(key, value, list)
                chosen[name] = tuple(self.one_of(key, self.typed(key, code, str), known) for code in listed)
                continue
            if name == "inverted_names":
                chosen[name] = self.tag_list(key, value)
                continue
            is_number = type(value) is int and value.bit_length() < 64
            chosen[name] = self.typed(key, str(value) if is_number else value, type(defaults[name]))
            if name in _SETTING_VALUES:
                self.one_of(key, chosen[name], _SETTING_VALUES[name])
            elif name == "barcode_prefix":
                check_prefix(chosen[name], self.origin, key)
            elif name == "cataloguing_language" or (name in ("language", "title_language") and value):
                self.marc_code(key, chosen[name], tables.languages())
        return Settings(**chosen)

    def names(self, key: str, value: object) -> dict[str, str]:
        both = value if isinstance(value, list) and len(value) == 2 else [value, value]
        return {language: self.typed(key, name, str) for language, name in zip(("en", "es"), both, strict=True)}

    def code_tables(self, written: Table) -> dict[str, dict[str, str]]:
        result: dict[str, dict[str, str]] = {name: {} for name in CODE_TABLES}
        for name, table in written.items():
            self.one_of(f"codes.{name}", name, CODE_TABLES)
            for code, value in self.typed(f"codes.{name}", table, dict).items():
                key = f"codes.{name}.{code}"
                if name == "language":
                    self.marc_code(key, self.typed(key, value, str), tables.languages())
                elif name == "country" and not _OTHER_PLACES.fullmatch(self.typed(key, value, str)):
                    self.marc_code(key, value, tables.countries())
                elif not re.fullmatch(CODE_TABLES[name], self.typed(key, value, str)):
                    raise mistake(self.origin, key, wrong_code(name, CODE_TABLES[name], value))
                result[name][tables.code_key(code) or code] = value
        return result

    def headings(self, table: Table) -> dict[tuple[str, str], str]:
        """A line that names no kind is for all of them."""
        chosen: dict[tuple[str, str], str] = {}
        for name, value in table.items():
            is_kind = isinstance(value, dict)
            kinds = [self.one_of(f"headings.{name}", name, heading_forms.KINDS)] if is_kind else heading_forms.KINDS
            for old, new in (value if is_kind else {name: value}).items():
                key = f'headings.{name}."{old}"' if is_kind else f'headings."{old}"'
                if not heading_forms.key_of(old) or not heading_forms.key_of(self.typed(key, new, str)):
                    raise mistake(self.origin, key, Message("a heading must have a letter or a digit"))
                chosen |= {(kind, heading_forms.key_of(old)): " ".join(new.split()) for kind in kinds}
        return chosen

    def checks(self, table: Table) -> dict[str, str]:
        result = {}
        for code, severity in table.items():
            key = f"checks.{code}"
            known = all_kinds()
            self.one_of(key, code, known)
            if known[code].get("loss"):
                raise mistake(self.origin, key, Message("it tells of lost data, so it cannot be changed"))
            result[code] = self.one_of(key, "off" if severity is False else self.typed(key, severity, str), SEVERITIES)
        return result

    def patterns_by_tag(self, key: str, table: Table) -> dict[int, re.Pattern[str]]:
        tags = self.tag_list(key, [int(tag) if tag.isdecimal() and len(tag) < 6 else tag for tag in table])
        return {
            tag: self.pattern(key, self.typed(key, text, str)) for tag, text in zip(tags, table.values(), strict=True)
        }

    def sign(self, sign: object) -> Sign:
        match sign:
            case [tags, str(pattern), int(weight) | float(weight)]:
                return Sign(self.tag_list("detect.signs", tags), self.pattern("detect.signs", pattern), weight)
        raise mistake(self.origin, "detect.signs", Message("each sign is [tags, pattern, weight]"))
