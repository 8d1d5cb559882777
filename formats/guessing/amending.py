"""Holding a known format against the data: the columns whose role the data gives better."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from formats.guessing.columns import Column, Key
from formats.guessing.profile_roles import as_weighed, is_own, profile_role, roles_of, rule_of
from formats.guessing.weighing import FAIR, SURE, Guess, Reason, Weigher, as_staff, could_be, evidence, staff_names
from formats.items.layouts import layouts_of
from formats.marc import definitions
from formats.profiles.model import FieldRule, Profile
from formats.profiles.roles import KEEP, WITHHOLD
from formats.repair.leader import leader_tags

_IN_THE_FIELD, _AT_ITS_LETTER = 1.3, 1.3
_OF_A_COPY = [role for role in evidence() if role == "copy" or role.startswith("item.")]
_FREE_TEXT_OF_A_COPY = tuple(
    f"copy.{part}" for part in ("staff-note", "note", "asset", "designation", "volume", "type", "price", "library")
)
_CODES_OF_A_COPY = ("copy.type", "copy.library")
_STANDARD_BARCODE = (852, "p")
_KOHA_TAGS = (942, 952, 999)
_TOLD_BY_CONTENT = frozenset({"isbn", "issn", "item.class", "copy"})  # in a format that libraries add fields to
_FEWEST_TO_OVERRULE = 3


class Amendments(NamedTuple):
    guesses: dict[Key, Guess]  # the columns whose role the data gives better than the profile
    by_profile: dict[Key, str]  # the roles that the profile gives
    like_copies: list[Key]  # columns that may be copies, but not surely enough to be taken for them


def _is_local(column: Column, profile: Profile) -> bool:
    """Whether MARC leaves a field to each library, and neither Koha nor the leader has a use for it."""
    dialect = profile.dialect
    is_free = column.tag >= 900 or f"{column.tag:03}" not in definitions.fields(dialect)
    koha = layouts_of(dialect).koha
    if str(column.tag) == koha.tag and any(one.code == koha.code_of("barcode") for one in (column, *column.siblings)):
        return False
    return is_free and column.tag > 89 and column.tag not in (*_KOHA_TAGS, *leader_tags(dialect))


def amendments(profile: Profile, columns: Sequence[Column]) -> Amendments:
    by_profile = {column.key: role for column in columns if (role := profile_role(profile, column.key))}
    allowed, hints = _open_columns(profile, columns, by_profile)
    known_roles = {key: as_weighed(role) for key, role in by_profile.items() if key not in allowed}
    guesses = Weigher(columns, known_roles, allowed, hints).weigh()
    roles = {key: guess.role for key, guess in guesses.items()} | known_roles
    withheld = [column for column in columns if roles.get(column.key) == WITHHOLD]
    found = Amendments({}, by_profile, [])
    if profile.is_marc and _STANDARD_BARCODE not in by_profile and any(one.key == _STANDARD_BARCODE for one in columns):
        found.like_copies.append(_STANDARD_BARCODE)
    for column in (column for column in columns if column.key in guesses):
        if column.key in hints:
            accepted = _for_a_subfield_of_a_known_field(column, guesses, by_profile, profile)
        elif column.key in by_profile:
            accepted = _for_staff_in_a_copy(column, guesses[column.key], by_profile[column.key], withheld)
        else:
            accepted = _for_an_unknown_field(column, guesses, profile)
        if accepted:
            found.guesses[column.key] = accepted
        elif column.key not in hints and _may_be_copies(guesses[column.key], column):
            found.like_copies.append(column.key)
    return found


def _open_columns(
    profile: Profile, columns: Sequence[Column], by_profile: Mapping[Key, str]
) -> tuple[dict[Key, Collection[str]], dict[Key, dict[str, Reason]]]:
    """The roles that the data may give to each column, and what the profile says for them."""
    open_roles = [WITHHOLD] if {"copy", "item"} & set(by_profile.values()) else [WITHHOLD, *_OF_A_COPY]
    allowed: dict[Key, Collection[str]] = {}
    hints: dict[Key, dict[str, Reason]] = {}
    for column in (column for column in columns if not is_own(profile, column.key)):
        rule, role = rule_of(profile, column), by_profile.get(column.key)
        may_be_bent = profile.settings.follows_data and len(column.values) >= _FEWEST_TO_OVERRULE
        if profile.is_marc:
            if role is None and _is_local(column, profile):
                allowed[column.key] = open_roles
            elif role in _FREE_TEXT_OF_A_COPY:
                allowed[column.key] = [WITHHOLD]
        elif rule is None:
            others = [role for role in evidence() if "title" not in role and role != "id"]
            allowed[column.key] = others if profile.settings.follows_data else open_roles
        elif may_be_bent or (role is None and not _is_a_slip(column)):
            allowed[column.key], hints[column.key] = _in_field(rule, role, profile)
    return allowed, hints


def _for_a_subfield_of_a_known_field(
    column: Column, guesses: Mapping[Key, Guess], by_profile: Mapping[Key, str], profile: Profile
) -> Guess | None:
    guess = guesses[column.key]._replace(role=_as_in_profile(guesses[column.key].role, column, profile))
    return guess if guess.role != by_profile.get(column.key, KEEP) and _may_overrule(column, guesses, profile) else None


def _for_staff_in_a_copy(column: Column, guess: Guess, role: str, withheld: Sequence[Column]) -> Guess | None:
    if staff := as_staff(column, is_doubted=True):
        guess = Guess(WITHHOLD, staff.weight, (staff,))
    return guess if guess.role == WITHHOLD and not _holds_codes(column, role, withheld) else None


def _for_an_unknown_field(column: Column, guesses: Mapping[Key, Guess], profile: Profile) -> Guess | None:
    guess = guesses[column.key]
    is_plain = profile.settings.follows_data and guess.role in _TOLD_BY_CONTENT and guess.score >= FAIR
    return guess if (is_plain and column.coverage > 0.3) or _is_convincing(guess, column, guesses) else None


def _holds_codes(column: Column, role: str, withheld: Sequence[Column]) -> bool:
    """A library's or a type's code, such as SEDE1, looks like a login. It is one only if staff elsewhere have it."""
    staff = staff_names([other for other in withheld if other is not column])
    coded = sum(value.isupper() and value.isalnum() and value.casefold() not in staff for value in column.values)
    return role in _CODES_OF_A_COPY and 2 * coded > len(column.values)


def _is_a_slip(column: Column) -> bool:
    return len(column.values) == 1 and column.coverage < 0.05


def _may_overrule(column: Column, guesses: Mapping[Key, Guess], profile: Profile) -> bool:
    """A subfield loses its stated role if another holds what it should, or if it surely holds what another should."""
    by_profile, guess = as_weighed(profile_role(profile, column.key) or ""), guesses[column.key]
    if not by_profile or any(guesses.get(other.key, guess).role == by_profile for other in column.siblings):
        return True
    rule = rule_of(profile, column)
    return bool(
        rule and guess.role in roles_of(rule) and guess.role not in (KEEP, WITHHOLD) and guess.score >= SURE
    ) or (by_profile in evidence() and not could_be(column, by_profile) and guess.role != KEEP and guess.score >= FAIR)


def _is_told_a_copy(guess: Guess) -> bool:
    """By more than being a number that does not repeat, which any control number is."""
    return any(r.weight > 0.2 and (r.kind != "shape" or r.subject == "repeats") for r in guess.reasons)


def _may_be_copies(guess: Guess, column: Column) -> bool:
    is_plain = column.share("alone") and all(map(str.isdecimal, column.values))
    is_common = guess.role == "copy" and column.coverage > 0.2
    return is_common and not column.code.isdecimal() and bool(_is_told_a_copy(guess) or is_plain)


def _is_convincing(guess: Guess, column: Column, guesses: Mapping[Key, Guess]) -> bool:
    """Outside the fields that a profile knows, a local number must not pass for a copy, nor a code for a subject."""
    if guess.role == WITHHOLD:
        return True
    if guess.role == "copy":
        return guess.score >= FAIR and _is_told_a_copy(guess) and column.coverage > 0.3
    if guess.role.startswith("item."):
        copies = [other for other in column.siblings if (found := guesses.get(other.key)) and found.role == "copy"]
        if copies:
            return _is_convincing(guesses[copies[0].key], copies[0], guesses)
    return guess.role != KEEP and guess.score >= SURE and any(r.kind == "named" and r.weight > 0 for r in guess.reasons)


def _in_field(rule: FieldRule, by_profile: str | None, profile: Profile) -> tuple[list[str], dict[str, Reason]]:
    """The roles that a subfield of a known field may take, and what the profile says for each."""
    own = roles_of(rule)
    families = {evidence()[role].family for role in own if role in evidence()} - {"any"}
    allowed = [role for role, told in evidence().items() if told.family in families and _may_join(role, own)]
    hints = {}
    for role in allowed:
        weight = (_IN_THE_FIELD if role in own else 0) + (_AT_ITS_LETTER if role == as_weighed(by_profile or "") else 0)
        hints[role] = Reason("format", profile.format_name, weight)
    return [*allowed, WITHHOLD], hints


def _may_join(role: str, own: Mapping[str, str]) -> bool:
    """Besides those of its rule, a field may hold other parts of the same things."""
    element = role.partition(".")[0]
    if role in ("imprint", "date") and "publisher" in own:
        return True
    return role in own or ("." in role and ("copy" if element == "item" else element) in own)


def _as_in_profile(role: str, column: Column, profile: Profile) -> str:
    rule = rule_of(profile, column)
    assert rule
    own = roles_of(rule)
    element, dot, part = role.partition(".")
    main = own.get("copy" if element == "item" else element)
    return own.get(role) or (main + dot + part if main and dot else role)
