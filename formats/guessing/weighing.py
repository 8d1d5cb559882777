"""Giving each column a role, from its name, its content and its place. The weights are in ``evidence/roles.toml``."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from formats.data import tables
from formats.guessing.columns import Column, Key
from formats.guessing.vocabulary import roles_named
from formats.profiles.roles import KEEP, WITHHOLD

LEAST, FAIR, SURE = 1.0, 1.6, 2.4
_NAME, _FAMILY_NAME, _OTHER_NAME = 2.4, 1.0, -0.9
_OTHER_FAMILY = -0.9
_LETTER = 0.8
_RARE = -0.7  # a few values can look like anything
_SEEN_ONCE = -1.5  # against a name that does not bear it out
_NEEDED_SHARE = 0.4


class Reason(NamedTuple):
    """``kind`` is named, shape, beside, after, before, letter, format or staff; ``subject`` is what it speaks of."""

    kind: str
    subject: str
    weight: float
    share: float = 0


class Guess(NamedTuple):
    role: str
    score: float
    reasons: tuple[Reason, ...]

    @property
    def confidence(self) -> str:
        return "high" if self.score >= SURE else "medium" if self.score >= FAIR else "low"


UNIDENTIFIED = Guess(KEEP, 0, ())
# What is known of some columns beforehand: the weight that it gives to each role.
Hints = Mapping[Key, Mapping[str, Reason]]


class Evidence(NamedTuple):
    family: str
    shapes: Mapping[str, float] = {}
    needs: Sequence[str] = ()
    beside: Mapping[str, float] = {}
    after: Mapping[str, float] = {}
    before: Mapping[str, float] = {}
    covers: Sequence[str] = ()
    within: Sequence[str] = ()
    letters: str = ""
    once: bool = False
    second: str = ""


@cache
def evidence(folder: str = "evidence") -> dict[str, Evidence]:
    return {role: Evidence(**declared) for role, declared in tables.load(f"{folder}/roles").items()}


def could_be(column: Column, role: str, folder: str = "evidence") -> bool:
    needs = evidence(folder)[role].needs
    return not needs or sum(map(column.share, needs)) >= _NEEDED_SHARE


def _by_content(column: Column, role: str, folder: str) -> list[Reason]:
    return [
        Reason("shape", shape, weight * column.weight(shape), column.share(shape))
        for shape, weight in evidence(folder)[role].shapes.items()
        if column.share(shape)
    ]


def _by_name(column: Column, role: str, folder: str) -> Reason | None:
    """A subfield's own name speaks first. That of a field with several also speaks for the rest of its family."""
    family, is_alone = evidence(folder)[role].family, column.share("alone")
    for names in (column.own_names, column.field_names):
        named = [(roles, name) for name in names if (roles := roles_named(name, folder))]
        reasons = []
        for roles, name in named:
            is_shared = names is column.field_names and not is_alone
            related = max(
                (strength for other, strength in roles.items() if evidence(folder)[other].family == family), default=0
            )
            # A name such as "Pie de imprenta" does not say which of the three a lone value is.
            is_kin = is_shared or "imprint" in roles
            if role in roles:
                weight = _NAME * roles[role] * (0.7 if is_shared and family != "any" else 1)
            else:
                weight = (
                    _FAMILY_NAME * related
                    if related and is_kin and family != "any"
                    else _OTHER_NAME * max(roles.values())
                )
            reasons.append(Reason("named", name, weight))
        if reasons:
            return max(reasons, key=lambda reason: reason.weight)
    return None


def as_staff(column: Column, known: Collection[str] = (), *, is_doubted: bool = False) -> Reason | None:
    """Staff are a few names, logins or initials that come back in record after record.

    ``is_doubted`` says that the column should hold something else, so that less evidence will do.
    """
    if known and 2 * sum(value.casefold() in known for value in column.values) >= len(column.values):
        return Reason("staff", "known", 4.0)
    if 2 * sum(sum(map(str.isalpha, value)) < 2 for value in column.values) > len(column.values):
        return None
    if any(column.weight(shape) > 0.8 for shape in ("language", "status", "acquisition", "material", "role", "topic")):
        return None
    names = max(map(column.weight, ("forename", "direct-name", "inverted-name")))
    is_dated = any(other.share("day") > 0.8 for other in column.siblings)
    if is_dated and max(names, column.share("login"), column.share("initials")) > 0.8:
        return Reason("staff", "dated", 2.0)
    is_handful = column.share("few-values") > 0.5 or (column.share("recurring") == 1 and column.share("login") > 0.9)
    # Codes come back too, but are short or share their field with others.
    is_apart = (
        (is_doubted or column.share("alone")) and not column.share("constant") and not column.share("initials") > 0.5
    )
    if is_handful and is_apart and max(names, column.share("login")) > 0.85:
        return Reason("staff", "few", 1.8)
    return None


def staff_names(columns: Sequence[Column]) -> set[str]:
    """The names in columns that are withheld."""
    values = {value.casefold() for column in columns if not column.share("acquisition") for value in column.values}
    return {value for value in values if sum(map(str.isalpha, value)) > 2}


class Weigher:
    """``known_roles`` has the columns whose role is known. The others may take those that ``allowed`` gives."""

    def __init__(
        self,
        columns: Sequence[Column],
        known_roles: Mapping[Key, str],
        allowed: Mapping[Key, Collection[str]],
        hints: Hints | None = None,
        folder: str = "evidence",  # of ``data``: the one with the names and weights of this kind of record
    ) -> None:
        self.folder, self.evidence = folder, evidence(folder)
        self.columns, self.roles, self.allowed, self.hints = columns, dict(known_roles), allowed, hints or {}
        self.before = {later.key: earlier for earlier, later in pairwise(columns)}
        self.after = {earlier.key: later for earlier, later in pairwise(columns)}
        self.guesses: dict[Key, Guess] = {}

    def weigh(self) -> dict[Key, Guess]:
        """The surest column takes its role first, and is then evidence for the rest."""
        free = [column for column in self.columns if column.key in self.allowed]
        alone = {column: self._on_its_own(column) for column in free}
        while alone:
            taken = set(self.roles.values())
            taken |= {covered for role in taken if role in self.evidence for covered in self.evidence[role].covers}
            options = [
                (column, guess)
                for column, candidates in alone.items()
                for role, reasons in candidates.items()
                if (guess := self._in_place(column, role, reasons, taken))
            ]
            column, best = max(options, key=lambda option: option[1].score, default=(free[0], UNIDENTIFIED))
            if best.score < LEAST:
                break
            self.roles[column.key], self.guesses[column.key] = best.role, best
            del alone[column]
        self._withhold_known_staff(free)
        return {column.key: self.guesses.get(column.key, UNIDENTIFIED) for column in free}

    def _on_its_own(self, column: Column) -> dict[str, list[Reason]]:
        candidates = {}
        for role in self.allowed[column.key]:
            if could_be(column, role, self.folder):
                staff = as_staff(column) if role == WITHHOLD else None
                told = (_by_name(column, role, self.folder), self.hints.get(column.key, {}).get(role), staff)
                candidates[role] = [*filter(None, told), *_by_content(column, role, self.folder)]
                is_rare = column.coverage < 0.08 and len(column.values) < 20 and not told[0]
                is_named_otherwise = (column.own_names or column.field_names) and not (told[0] and told[0].weight > 0)
                if len(column.values) == 1 and is_named_otherwise and column.key not in self.hints:
                    candidates[role].append(Reason("shape", "scarce", _SEEN_ONCE))
                elif is_rare and column.key not in self.hints:
                    candidates[role].append(Reason("shape", "scarce", _RARE))
        return candidates

    def _in_place(self, column: Column, role: str, reasons: list[Reason], taken: set[str]) -> Guess | None:
        rule = self.evidence[role]
        is_named = any(reason.kind in ("named", "format") and reason.weight > _FAMILY_NAME for reason in reasons)
        beside = [self.roles[other.key] for other in column.siblings if other.key in self.roles]
        if (role in beside and rule.family not in ("any", "note")) or (
            rule.within and not is_named and set(rule.within).isdisjoint(beside)
        ):
            return None
        placed = [Reason("beside", other, rule.beside[other]) for other in beside if other in rule.beside]
        if (before := self.before.get(column.key)) and (other := self.roles.get(before.key, "")) in rule.after:
            placed.append(Reason("after", other, rule.after[other]))
        after = self.after.get(column.key)
        if after and after.share("alone") and (other := self.roles.get(after.key, "")) in rule.before:
            placed.append(Reason("before", other, rule.before[other]))
        if column.code and column.code in rule.letters:
            placed.append(Reason("letter", column.code, _LETTER))
        families = {self.evidence[other].family for other in beside if other in self.evidence} - {"any"}
        is_foreign = families and rule.family != "any" and rule.family not in families
        score = sum(reason.weight for reason in (*reasons, *placed)) + (_OTHER_FAMILY if is_foreign else 0)
        if rule.once and role in taken and column.key not in self.hints:
            if not (rule.second and is_named):
                return None
            role, score = rule.second, score - 0.5
        return Guess(role, score, (*reasons, *placed))

    def _withhold_known_staff(self, free: Sequence[Column]) -> None:
        known = staff_names([column for column in self.columns if self.roles.get(column.key) == WITHHOLD])
        for column in free:
            guess = self.guesses.get(column.key, UNIDENTIFIED)
            is_open = WITHHOLD in self.allowed[column.key] and guess.score < SURE and guess.role != WITHHOLD
            if is_open and (reason := as_staff(column, known)) and reason.subject == "known":
                self.guesses[column.key] = Guess(WITHHOLD, reason.weight, (reason,))
