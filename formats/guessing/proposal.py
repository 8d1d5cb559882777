"""A whole mapping for a catalogue that no profile knows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from formats.data import tables
from formats.guessing.columns import Column, Key
from formats.guessing.rules import field_rules
from formats.guessing.vocabulary import language_of
from formats.guessing.weighing import LEAST, Guess, Weigher, evidence
from formats.profiles.model import Table

_OF_A_BOOK = frozenset(
    {"isbn", "publisher", "imprint", "physical", "edition", "series", "dewey", "udc"}
    | {"item.class", "item.mark", "item.location", "item.status", "item.source"}
)


def guess_roles(columns: Sequence[Column], known_roles: Mapping[Key, str]) -> dict[Key, Guess]:
    """For every column whose role is not known."""

    def weighed(roles: set[str]) -> dict[Key, Guess]:
        ordered = [role for role in evidence() if role in roles]
        return Weigher(columns, known_roles, {c.key: ordered for c in columns if c.key not in known_roles}).weigh()

    guesses = weighed(set(evidence()))
    if _is_of_serials(columns, {key: guess.role for key, guess in guesses.items()} | dict(known_roles)):
        # A list of journals has numbers of its own, which are no copies unless they are named so.
        named = any(r.kind == "named" and r.weight > 0 for g in guesses.values() if g.role == "copy" for r in g.reasons)
        guesses = guesses if named else weighed({role for role in evidence() if evidence()[role].family != "copy"})
    elif _has_a_number_of_another_kind(guesses, known_roles):
        guesses = weighed({role for role in evidence() if evidence()[role].family != "copy"})
    elif _lacks_only_copies(guesses, known_roles):
        guesses = {
            key: guess._replace(role="copy", score=LEAST) if guess.role == "id" else guess
            for key, guess in guesses.items()
        }
    return guesses


def _has_a_number_of_another_kind(guesses: Mapping[Key, Guess], known_roles: Mapping[Key, str]) -> bool:
    """Acts, poems and letters have numbers too. Only beside what describes a book is an unnamed one a copy's."""
    roles = {guess.role for guess in guesses.values()} | set(known_roles.values())
    numbers = [guess for guess in guesses.values() if guess.role == "copy"]
    is_named = any(reason.kind == "named" and reason.weight > 0 for guess in numbers for reason in guess.reasons)
    return bool(numbers) and not is_named and roles.isdisjoint(_OF_A_BOOK)


def _lacks_only_copies(guesses: Mapping[Key, Guess], known_roles: Mapping[Key, str]) -> bool:
    """A library's catalogue has inventory numbers, so its only unnamed number is one even if it follows the MFN."""
    roles = {guess.role for guess in guesses.values()} | set(known_roles.values())
    numbers = [guess for guess in guesses.values() if guess.role == "id"]
    is_unnamed = any(all(reason.kind != "named" for reason in guess.reasons) for guess in numbers)
    return is_unnamed and "copy" not in roles and not roles.isdisjoint(("isbn", "item.class", "publisher", "dewey"))


def _is_of_serials(columns: Sequence[Column], roles: Mapping[Key, str]) -> bool:
    has_issns = any(roles[column.key] == "issn" and column.coverage > 0.5 for column in columns)
    return has_issns and {"isbn", "person", "host", "analytic-title"}.isdisjoint(roles.values())


def proposed_table(columns: Sequence[Column], guesses: Mapping[Key, Guess], known_roles: Mapping[Key, str]) -> Table:
    roles = {key: guess.role for key, guess in guesses.items()} | dict(known_roles)
    used = set(roles.values())
    fields = field_rules(columns, roles, list(guesses))
    for column in columns:
        if column.field_names:
            fields.setdefault(str(column.tag), {})["name"] = column.field_names[0]
    settings: Table = {"analytic_imprint": True} if used & {"host", "analytic-title"} else {}
    if _is_of_serials(columns, roles):
        settings["level"] = "serial"
    if "item.class" not in used and used & {"dewey", "udc"} and used & {"copy", "item.mark"}:
        settings["class_is_call_number"] = True
    language = language_of({column.field_names[0] for column in columns if column.field_names})
    if language in tables.languages().values() and language != "spa":
        settings["cataloguing_language"] = language
    table: Table = {"settings": settings, "fields": fields}
    for telling in ("host", "analytic-title"):
        if tags := [tag for (tag, _), role in roles.items() if role == telling]:
            table["levels"] = {"analytic": tags}
    return table
