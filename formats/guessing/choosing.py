"""Settling how a database is read: by a known format, amended where its data disagrees, or by a guessed mapping."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from formats.findings import is_about
from formats.guessing.amending import amendments
from formats.guessing.columns import Key, columns_of, label
from formats.guessing.kinds import telling_kinds_apart
from formats.guessing.misfit import misfit
from formats.guessing.other_tables import other_kind
from formats.guessing.profile_roles import as_weighed, in_force, is_own, profile_role
from formats.guessing.proposal import guess_roles, proposed_table
from formats.guessing.rules import field_rules
from formats.guessing.weighing import Guess
from formats.profiles.loading import amended, built_in, table_of
from formats.profiles.model import LEVELS, Profile, Table
from formats.profiles.recognition import SAMPLE_SIZE, tell_format, with_its_systems
from formats.profiles.roles import KEEP, WITHHOLD
from isis.database import Database
from isis.fdt import FieldDefinition
from isis.messages import Finding
from isis.record import Record

GUESS = "guess"  # the built-in profile that has no rules of its own
_SAMPLE_TO_GUESS = 600
_FEWEST_TO_DOUBT = 3  # records, before a format that was recognised is given up


@dataclass
class Interpretation:
    """How an input is read, and on what evidence."""

    profile: Profile
    guesses: dict[Key, Guess] = field(default_factory=dict)
    table: Table = field(default_factory=dict)  # what they come to, as rules of a profile
    findings: list[Finding] = field(default_factory=list)
    like_copies: list[Key] = field(default_factory=list)  # columns that look like copies, and are not read as such
    names: Mapping[int, FieldDefinition] = field(default_factory=dict)  # from the database's FDT
    other_kind: str | None = None  # what the database seems to be, if it is no catalogue

    @property
    def is_guessed(self) -> bool:
        return self.profile.base == GUESS

    @property
    def is_unfit(self) -> bool:
        return any(is_about(finding.code, "unfit-profile") for finding in self.findings)


def labels(keys: Sequence[Key]) -> str:
    return ", ".join(map(label, sorted(keys)))


def interpret(database: Database, named: Profile | None) -> Interpretation:
    """``named`` is the profile that the user chose, if any."""
    sample = [record for record in database.sample(SAMPLE_SIZE) if any(text.strip() for _, text in record.fields)]
    if not sample:
        return Interpretation(named or built_in("libri"))  # with no records, one format is as good as another
    recognised = tell_format(database).name
    profile = named or built_in(recognised or GUESS)
    if profile.base == GUESS:
        interpretation = _guessed(profile, database)
    else:
        # A dialect of MARC is told from another by too little to doubt the user's word.
        is_other = recognised not in (None, profile.base) and bool(profile.base)
        is_doubted = is_other and not (profile.is_marc and built_in(recognised or GUESS).is_marc)
        interpretation = _held_against(with_its_systems(profile, sample), sample, database, is_doubted=is_doubted)
        if not named and interpretation.is_unfit and len(sample) < _FEWEST_TO_DOUBT:
            interpretation.findings = [
                finding for finding in interpretation.findings if not is_about(finding.code, "unfit-profile")
            ]
        elif not named and interpretation.is_unfit:
            interpretation = _guessed(built_in(GUESS), database)  # its tags only happen to be those of a known format
        elif not (recognised or interpretation.is_unfit or profile.own.get("fields")):
            kind = _guessed(built_in(GUESS), database).other_kind
            interpretation.other_kind = kind if kind in ("members", "loans", "suppliers", "requests") else None
        elif recognised and is_doubted:
            details = {"format": built_in(recognised).format_name}
            interpretation.findings.append(Finding("other-format-likelier", details=details))
    if named and interpretation.other_kind:
        interpretation.other_kind = None
        interpretation.findings.append(Finding("profile-on-no-catalogue"))
    return interpretation


def _held_against(
    profile: Profile, sample: Sequence[Record], database: Database, *, is_doubted: bool
) -> Interpretation:
    columns = columns_of(sample, database.field_tables, is_marc=profile.is_marc)
    ruling = in_force(profile, sample)
    guesses, by_profile, like_copies = amendments(ruling, columns)
    # A tag has one rule. One that few fields meet stays for those, unless the others are the library's copies.
    idle = profile.rules[LEVELS[0]].keys() - ruling.rules[LEVELS[0]].keys()
    of_copies = {tag for (tag, _), guess in guesses.items() if guess.role == "copy"}
    guesses = {key: guess for key, guess in guesses.items() if key[0] not in idle - of_copies}
    interpretation = Interpretation(profile, guesses, like_copies=like_copies, names=database.field_definitions())
    if guesses:
        roles = by_profile | {key: guess.role for key, guess in guesses.items()}
        fields = field_rules(columns, roles, list(guesses))
        for tag, rule in fields.items():
            if int(tag) in idle:
                rule["all"] = KEEP
            elif (profile_rule := ruling.rules[LEVELS[0]].get(int(tag))) and profile_rule.when:
                rule["when"] = profile_rule.when.pattern
        for key, guess in guesses.items():
            if guess.role == "copy" and not key[1] and (as_in_the_format := _rule_for_bare_copies(profile)):
                fields[str(key[0])]["text"] = as_in_the_format
        interpretation.table = {"fields": fields}
        interpretation.profile = amended(profile, interpretation.table)
    if staff := [key for key, guess in guesses.items() if guess.role == WITHHOLD]:
        interpretation.findings.append(Finding("staff-withheld", tag=labels(staff)))
    if followed := [key for key, guess in guesses.items() if guess.role != WITHHOLD]:
        interpretation.findings.append(
            Finding("data-followed", tag=labels(followed), details={"format": profile.format_name})
        )
    if copies := [key for key, guess in guesses.items() if guess.role in ("copy", "item")]:
        interpretation.findings.append(Finding("copies-guessed", tag=labels(copies)))
    if not profile.settings.reviewed:
        own = [column.key for column in columns if is_own(profile, column.key)]
        interpretation.findings.append(Finding("mapping-not-reviewed", tag=labels(own)))
    interpretation.findings += misfit(interpretation.profile, sample, columns, is_doubted=is_doubted)
    return interpretation


def _rule_for_bare_copies(profile: Profile) -> object:
    """How the format reads a field that is only one copy's number. It may know the marks that follow the number."""
    tags = (tag for tag in profile.tags.get("copy", ()) if "" in profile.rules[LEVELS[0]][tag].numbered)
    return next((table_of(profile)["fields"][str(tag)].get("text") for tag in tags), None)


def _guessed(profile: Profile, database: Database) -> Interpretation:
    sample = [record for record in database.sample(_SAMPLE_TO_GUESS) if record.fields]
    columns = columns_of(sample, database.field_tables)
    own = {c.key: as_weighed(profile_role(profile, c.key) or KEEP) for c in columns if is_own(profile, c.key)}
    guesses = guess_roles(columns, own)
    table = proposed_table(columns, guesses, own)
    interpretation = Interpretation(amended(profile, table), guesses, table, names=database.field_definitions())
    if placed := [key for key, guess in guesses.items() if guess.role != KEEP]:
        interpretation.findings.append(Finding("mapping-guessed", tag=labels(placed)))
    if (telling := telling_kinds_apart(sample, columns)) is not None:
        interpretation.findings.append(Finding("several-kinds", tag=labels(telling)))
    if not own:
        interpretation.other_kind = other_kind(columns, guesses)
    else:
        interpretation.findings += misfit(interpretation.profile, sample, columns)
    return interpretation


def as_it_is(profile: Profile, sample: Sequence[Record]) -> Interpretation:
    """A MARC file is passed on unchanged, so the fields that look like copies are only named."""
    guesses, _, like_copies = amendments(profile, columns_of(sample, is_marc=True))
    return Interpretation(profile, like_copies=[*like_copies, *(key for key in guesses if guesses[key].role == "copy")])
