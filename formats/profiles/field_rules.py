"""Turning a profile's ``[fields]`` into rules."""

from __future__ import annotations

import re
from collections.abc import Iterable

from formats.profiles.mistakes import Checker, mistake, suggestion
from formats.profiles.model import ANY_CODE, LEVELS, NOT_CODES, FieldRule, Table, Target
from formats.profiles.roles import AS_IS, FATES, KEEP, MAIN, OF_COPIES, OF_WORKS, WITHHOLD, elements, roles
from formats.text import words
from isis.messages import Message

_MARC_TARGET = re.compile(r"(?:marc)?\s*([0-9]{3})\s*([0-9# _]{2})?\s*(?:\$([a-z0-9]))?")


class RuleCompiler(Checker):
    def __init__(self, origin: str, *, is_marc: bool, role_set: str = OF_WORKS) -> None:
        super().__init__(origin)
        self.elements, self.roles, self.is_of_works = elements(role_set), roles(role_set), role_set == OF_WORKS
        self.unmatched = AS_IS if is_marc else KEEP  # where text goes that fits none of its patterns

    def rules(self, fields: dict[int, Table]) -> dict[str, dict[int, FieldRule]]:
        rules: dict[str, dict[int, FieldRule]] = {level: {} for level in LEVELS}
        for tag, field in fields.items():
            general = self.codes(f"fields.{tag}", {k: v for k, v in field.items() if k not in NOT_CODES})
            key = f"fields.{tag}.when"
            when = self.pattern(key, self.typed(key, field["when"], str)) if "when" in field else None
            common = _field_rule(general, when) if general else None
            for level in LEVELS:
                key = f"fields.{tag}.{level}"
                special = self.codes(key, self.typed(key, field.get(level, {}), dict))
                codes = special if ANY_CODE in special else general | special
                if rule := _field_rule(codes, when) if special else common:
                    rules[level][tag] = rule
        return rules

    def codes(self, key: str, table: Table) -> dict[str, tuple[Target, ...]]:
        result = {}
        for code, choices in table.items():
            if len(code) != 1 and code not in ("text", "all"):
                reason = Message("a subfield is named by its one letter, or is “text” (no subfield) or “all”")
                raise mistake(self.origin, f"{key}.{code}", reason, suggestion(code, ("text", "all", *NOT_CODES)))
            listed = choices if isinstance(choices, list) else [choices]
            targets = tuple(self.target(f"{key}.{code}", choice) for choice in listed)
            # Text that fits none of the patterns must still go somewhere.
            complete = targets if targets and targets[-1].pattern is None else (*targets, Target(self.unmatched, MAIN))
            result[{"text": "", "all": ANY_CODE}.get(code, code.lower())] = complete
        return result

    def target(self, key: str, choice: object) -> Target:
        table = choice if isinstance(choice, dict) else {"to": choice}
        options = {
            self.one_of(key, k, ("to", "match", "like", "prefix", "suffix", "value", "split")): self.typed(key, v, str)
            for k, v in table.items()
        }
        element, part = self.role(key, options.get("to", ""))
        if "like" in options:
            named = words.expressions("like") | words.expressions("status")
            options["match"] = named[self.one_of(key, options["like"], named)]
        pattern = self.pattern(key, options["match"]) if "match" in options else None
        groups = []
        for group in pattern.groupindex if pattern else ():
            groups.append((group, *self.group(key, group.replace("_", "-"), element, part)))
        separator = self.pattern(key, options["split"]) if "split" in options else None
        prefix, suffix, value = (options.get(name, "") for name in ("prefix", "suffix", "value"))
        return Target(element, part, pattern, tuple(groups), prefix, suffix, value, separator)

    def group(self, key: str, name: str, element: str, part: str) -> tuple[str, str]:
        """A group is named after a part of the target's role, or after another role."""
        parts = self.elements[element].parts if element in self.elements else (MAIN,)
        if name not in parts and name in self.roles and name != AS_IS:
            return self.roles[name]
        return element, part if self.one_of(key, name, (*parts, WITHHOLD, KEEP)) == MAIN else name

    def role(self, key: str, written: str) -> tuple[str, str]:
        name = written.strip().lower()
        if self.is_of_works and (found := _MARC_TARGET.fullmatch(name)):
            if found[1] < "010":
                raise mistake(
                    self.origin, key, Message("the MARC fields below 010 are built from codes, and take no text")
                )
            return f"marc {found[1]}{(found[2] or '??').replace('_', '#').replace(' ', '#')}", found[3] or "a"
        if name in self.roles and (name != AS_IS or self.unmatched == AS_IS):
            return self.roles[name]
        # People write the plain name, in either language.
        labels = {
            label.lower(): role
            for role, (element, part) in reversed(self.roles.items())
            if element in self.elements
            for label in self.elements[element].parts[part][1:]
        }
        from difflib import get_close_matches

        close = get_close_matches(name, [*self.roles, *labels], n=1, cutoff=0.6)
        hint = (
            Message(" Did you mean “{word}”?", word=labels.get(close[0], close[0]))
            if close and not name.startswith("marc")
            else Message(' Try "note", "keep", "withhold", or a MARC field such as "marc 590 $a".')
            if self.is_of_works
            else Message(" It can be: {known}.", known=", ".join(role for role in self.roles if role != AS_IS))
        )
        raise mistake(self.origin, key, Message("“{value}” is not known here", value=written), hint)


def _field_rule(codes: dict[str, tuple[Target, ...]], when: re.Pattern[str] | None) -> FieldRule:
    plain = {
        code: first.role
        for code, (first, *_) in codes.items()
        if first.pattern is None
        and first.separator is None
        and not first.value
        and not (first.prefix or first.suffix)
        and first.element not in FATES
    }
    used = (target.element for targets in codes.values() for target in reversed(targets))
    element = next((name for name in used if name not in (KEEP, AS_IS)), KEEP)
    return FieldRule(codes, plain, element, when, frozenset(code for code in codes if holds_inventory(codes[code])))


def holds_inventory(choices: Iterable[Target]) -> bool:
    """Whether some of these choices take a text, or a part of it, for an inventory number."""
    roles = (role for target in choices for role in [group[1:] for group in target.groups] or [target.role])
    return any(element in OF_COPIES and part == MAIN for element, part in roles)


def tags_by_role(rules: dict[str, dict[int, FieldRule]]) -> dict[str, tuple[int, ...]]:
    found: dict[str, dict[int, None]] = {}
    for by_tag in rules.values():
        for tag, rule in by_tag.items():
            for target in (target for targets in rule.codes.values() for target in targets):
                for element, part in (target.role, *(group[1:] for group in target.groups)):
                    found.setdefault(element, {})[tag] = None
                    found.setdefault(f"{element}.{part}", {})[tag] = None
    return {role: tuple(tags) for role, tags in found.items()}
