"""What a profile says of a column."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from formats.guessing.columns import Column, Key
from formats.profiles.model import ANY_CODE, FieldRule, Profile, Target
from formats.profiles.roles import AS_IS, KEEP, MAIN, elements
from isis.record import Record


def role_of(target: Target) -> str:
    named = [group[1:] for group in target.groups if group[1] == target.element]
    element, part = target.role if not named or target.role in named else named[0]
    return element if part == MAIN or " " in element else f"{element}.{part}"


def _usual_target(targets: Sequence[Target]) -> Target:
    """The choice that says most of what a subfield is for."""
    told = [target for target in targets if target.element not in (KEEP, AS_IS)]
    return (told or targets)[-1]


def rule_of(profile: Profile, column: Column) -> FieldRule | None:
    return next((rules[column.tag] for rules in profile.rules.values() if column.tag in rules), None)


def profile_role(profile: Profile, key: Key) -> str | None:
    for rules in profile.rules.values():
        if (rule := rules.get(key[0])) and (targets := rule.codes.get(key[1]) or rule.codes.get(ANY_CODE)):
            return role_of(_usual_target(targets))
    return None


def as_weighed(role: str) -> str:
    """The role of ``evidence/roles.toml`` that a profile's role is a kind of."""
    element, dot, part = role.partition(".")
    if element == "copy" and dot:
        element = "item"
    elif role == "item":
        element = "copy"
    elif element in elements() and element != "item":
        element = {"indexed-note": "note"}.get(element) or elements()[element].like or element
    return element + dot + part


def is_own(profile: Profile, column: Key) -> bool:
    """Whether the library's own profile speaks of a column."""
    rule = profile.own.get("fields", {}).get(str(column[0]), {})
    said = {
        key.lower() for table in (rule, *(part for part in rule.values() if isinstance(part, dict))) for key in table
    }
    return not said.isdisjoint(("all", column[1] or "text"))


def in_force(profile: Profile, sample: Sequence[Record]) -> Profile:
    """Without the rules whose ``when`` most fields of their tag do not meet, which say nothing of those columns."""
    tests = {tag: rule.when for rules in profile.rules.values() for tag, rule in rules.items() if rule.when}
    balance: Counter[int] = Counter()
    for tag, text in (field for record in sample for field in record.fields if field[0] in tests):
        balance[tag] += 1 if tests[tag].search(text) else -1
    rules = {level: {t: r for t, r in by_tag.items() if balance[t] >= 0} for level, by_tag in profile.rules.items()}
    return replace(profile, rules=rules)


def roles_of(rule: FieldRule) -> dict[str, str]:
    """The roles that a field's rule gives, by the role that each is weighed as."""
    roles = [role_of(_usual_target(targets)) for targets in rule.codes.values()]
    return {as_weighed(role): role for role in reversed(roles)}
