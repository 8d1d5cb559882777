"""Settling how a database of members or loans is read, and telling which of the two a database holds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from formats.authorities.recognition import holds_authorities
from formats.catalogues.catalogue import AUTHORITIES
from formats.circulation import guessing
from formats.circulation.directory import Directory
from formats.circulation.measuring import measure
from formats.circulation.profiles import (
    LOANS,
    MEMBERS,
    Choice,
    circulation_profile,
    circulation_table,
    profile_of,
    with_its_signs,
)
from formats.guessing.choosing import GUESS, Interpretation, labels
from formats.guessing.columns import Column, Key, columns_of
from formats.guessing.other_tables import other_kind
from formats.guessing.profile_roles import is_own, profile_role
from formats.guessing.proposal import guess_roles
from formats.guessing.rules import subfield_key
from formats.guessing.vocabulary import roles_named
from formats.guessing.weighing import FAIR, LEAST, Guess, could_be, evidence
from formats.profiles.model import Profile
from formats.profiles.recognition import tell_format
from formats.profiles.roles import KEEP, WITHHOLD
from isis.database import Database
from isis.messages import Finding

_SAMPLE = 600
_COMMON, _MOST = 0.4, 0.7
_NAMING = ("member.name", "member.surname")
_SURELY_PEOPLE = 3  # signs
_PLAIN_SHAPES = ("dates", "has-at", "several-words", "dwelling", "time-of-day")
# Where a field table calls one of these something else, the database only happens to have a system's tags.
_TELLING = ("member.name", "member.card", "member.expires", "member.email", "loan.copy", "loan.borrower", "loan.lent")


@dataclass
class CirculationInterpretation(Interpretation):
    columns: Sequence[Column] = ()
    kinds: frozenset[str] = frozenset()  # MEMBERS, LOANS, or both
    showable: set[Key] = field(default_factory=set)  # the columns that cannot be passwords
    secret: set[Key] = field(default_factory=set)  # those that are called so


def _kind_of_role(role: str) -> str:
    return LOANS if role.startswith("loan.") else MEMBERS


def _misfits(profile: Profile, columns: Sequence[Column]) -> list[Key]:
    """The columns that cannot be what a built-in profile says."""
    keys = []
    for column in (column for column in columns if column.coverage > 0.2 and not is_own(profile, column.key)):
        role = profile_role(profile, column.key) or KEEP
        folder = guessing.folder_of(_kind_of_role(role))
        if role == KEEP or role not in evidence(folder):
            continue
        named = [roles for name in guessing.names_of(column) if (roles := roles_named(name, folder))]
        agreeing = {role, "member.identity"} if role == "member.card" else {role}
        is_other = role in _TELLING and column.share("alone") and named and all(agreeing.isdisjoint(n) for n in named)
        is_free = role in ("member.card", "member.login", "loan.copy", "loan.borrower", "loan.status")
        if is_other or guessing.is_password(column) or not (is_free or could_be(column, role, folder)):
            keys.append(column.key)
    return keys


def _known_roles(choice: Choice, columns: Sequence[Column]) -> dict[Key, str]:
    profile, fields = profile_of(choice), circulation_table(choice.base)["fields"]
    return {
        column.key: profile_role(profile, column.key) or KEEP
        for column in columns
        if is_own(profile, column.key) or {"all", subfield_key(column.code)} & fields.get(str(column.tag), {}).keys()
    }


def _lists_members(columns: Sequence[Column], within: Sequence[Column], known: dict[Key, str], wanted: str) -> bool:
    """Whether each record is a member, and not a loan."""
    if any(role.startswith("member.") for role in known.values()):
        return True
    if {"loan.borrower", "loan.borrower-name"} & set(known.values()):
        return False
    guesses = guessing.guess_members([column for column in columns if column not in within], {})
    signs = guessing.signs_of_people(guesses)
    people = [c for c in columns if c.key in guesses and guesses[c.key].role in ("member.card", "member.name")]
    come_back = bool(people) and all(column.share("recurring") > 0.5 for column in people)
    if not within and guessing.are_named_as_loans(columns):
        return False
    least = 0 if wanted == MEMBERS else 1 if within or not wanted else 2
    has_names = any(guess.role in _NAMING for guess in guesses.values())
    return has_names and (signs >= _SURELY_PEOPLE or (signs >= least and not come_back))


def interpret_circulation(
    database: Database, wanted: str, choice: Choice, today: date, directory: Directory | None = None
) -> CirculationInterpretation:
    """``wanted`` is what the user says that it holds, if anything."""
    sample = [record for record in database.sample(_SAMPLE) if any(text.strip() for _, text in record.fields)]
    columns = columns_of(sample, database.field_tables)
    measure(columns, today, directory)
    findings = []
    if not choice.base:
        base = with_its_signs(sample)
        choice = choice._replace(base=base if base and not _misfits(circulation_profile(base), columns) else GUESS)
    elif misfits := _misfits(profile_of(choice), columns):
        findings.append(Finding("circulation-misfit", tag=labels(misfits)))
    known = _known_roles(choice, columns)
    secret = {column.key for column in columns if guessing.is_password(column)}
    within = [] if choice.base != GUESS else guessing.loans_within(columns)
    if _lists_members(columns, within, known, wanted):
        within = [c for c in columns if c in within or known.get(c.key, "").startswith("loan.")]
        guesses = guessing.guess_members([column for column in columns if column not in within], known)
        guesses |= guessing.guess_loans(within, known, today, is_of_a_member=True)
    else:
        guesses = guessing.guess_loans(columns, known, today)
    roles = known | {key: guess.role for key, guess in guesses.items()}
    table = guessing.guessed_table(columns, guesses, roles, today)
    # A field that is called a password is not written, whatever a built-in profile has under its tag.
    for tag, code in secret & known.keys():
        if known[tag, code] not in (KEEP, WITHHOLD) and not is_own(profile_of(choice), (tag, code)):
            table["fields"].setdefault(str(tag), {})[subfield_key(code)] = WITHHOLD
    profile = profile_of(choice, table)
    placed = [key for key, guess in guesses.items() if guess.role not in (KEEP, WITHHOLD)]
    if placed := [key for key in placed if wanted == LOANS or _kind_of_role(roles[key]) == MEMBERS]:
        findings.append(Finding("roles-guessed", tag=labels(placed)))
    if unknown := [key for key, guess in guesses.items() if guess.role == KEEP]:
        findings.append(Finding("fields-not-identified", tag=labels(unknown)))
    if not profile.settings.reviewed:
        findings.append(Finding("mapping-not-reviewed", tag=labels([key for key in known if is_own(profile, key)])))
    showable = {c.key for c in columns if c.key not in secret and _cannot_be_password(c, roles[c.key])}
    names = database.field_definitions()
    return CirculationInterpretation(
        profile,
        guesses,
        table,
        findings,
        names=names,
        columns=columns,
        kinds=_kinds(profile),
        showable=showable,
        secret=secret,
    )


def _cannot_be_password(column: Column, role: str) -> bool:
    if role == WITHHOLD:
        return False
    return role != KEEP or max(map(column.share, _PLAIN_SHAPES)) > 0.9


def _kinds(profile: Profile) -> frozenset[str]:
    def has(*roles: str) -> bool:
        return any(role in profile.tags for role in roles)

    has_members = has(*_NAMING)
    has_loans = has("loan.copy") and (has_members or has("loan.borrower", "loan.borrower-name"))
    return frozenset(kind for kind, is_there in ((MEMBERS, has_members), (LOANS, has_loans)) if is_there)


def is_catalogue(database: Database, reading: CirculationInterpretation) -> bool:
    """Authors have names and books have numbers and dates, so a catalogue can pass for either kind."""
    if not reading.is_guessed or reading.profile.own.get("fields"):
        return False
    if _explained(reading) >= _MOST and (_signs(reading) >= _SURELY_PEOPLE or _has_set_terms(reading)):
        return False
    columns = columns_of(database.sample(_SAMPLE), database.field_tables)
    return bool(tell_format(database).name) or other_kind(columns, guess_roles(columns, {})) is None


def _well_filled(reading: CirculationInterpretation) -> dict[Key, Guess]:
    return {
        c.key: reading.guesses[c.key] for c in reading.columns if c.coverage >= _COMMON and c.key in reading.guesses
    }


def _explained(reading: CirculationInterpretation) -> float:
    """The share of its well-filled columns that have a role."""
    guesses = _well_filled(reading).values()
    return sum(guess.role != KEEP for guess in guesses) / max(1, len(guesses))


def _signs(reading: CirculationInterpretation, least: float = FAIR) -> int:
    # A few names that come back are those of libraries, or of the staff.
    same = {column.key for column in reading.columns if column.share("few-values") > 0.9}
    sure = {key: guess for key, guess in _well_filled(reading).items() if guess.score >= least}
    return guessing.signs_of_people({k: g for k, g in sure.items() if k not in same or g.role not in _NAMING})


def _has_set_terms(reading: CirculationInterpretation) -> bool:
    """A date that follows another by the same few numbers of days, which is a due date."""
    return any(column.share("fixed-term") and column.coverage > _MOST for column in reading.columns)


def kinds_held(database: Database) -> frozenset[str]:
    """Which of "members", "loans" and "authorities" a database holds. A catalogue holds none."""
    if holds_authorities(database.sample(_SAMPLE)):
        return frozenset({AUTHORITIES})
    reading = interpret_circulation(database, "", Choice(), date.today())
    if not reading.is_guessed:
        return reading.kinds
    if MEMBERS in reading.kinds:
        kinds = reading.kinds if _signs(reading, LEAST) and _explained(reading) >= _COMMON else frozenset()
    else:
        # With neither the members nor the catalogue to hold its numbers against, its dates must tell.
        told = {guess.role for guess in _well_filled(reading).values() if guess.score >= FAIR}
        is_dated = "loan.lent" in told and not told.isdisjoint(("loan.due", "loan.returned", "loan.status"))
        has_numbers = any(column.share("key") > _MOST and not column.share("dates") for column in reading.columns)
        kinds = frozenset({LOANS} if is_dated and has_numbers else ())
    return frozenset() if kinds and is_catalogue(database, reading) else kinds
