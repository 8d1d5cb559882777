"""The table of every field and subfield in use: what it holds, where it went, and how sure that is."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from formats.copies.copies import copy_profile
from formats.guessing.choosing import Interpretation
from formats.guessing.profile_roles import is_own, profile_role
from formats.guessing.shapes import declared
from formats.guessing.weighing import Guess, Reason
from formats.profiles.model import ANY_CODE, Profile
from formats.profiles.roles import AS_IS, KEEP, MAIN, OF_CIRCULATION, WITHHOLD, elements
from isis2marc.language.i18n import _, language, pick
from isis2marc.migration.examples import Examples
from isis2marc.migration.ledger import LedgerRow
from isis2marc.migration.tally import Unknown

ATTESTED, INFERRED, GUESSED, UNIDENTIFIED, USER = "attested", "inferred", "guessed", "unidentified", "user"
_MOST_REASONS = 3
_WORTH_TELLING = 0.25


class FieldRow(NamedTuple):
    tag: str
    subfield: str
    name: str
    times: int
    examples: list[str]
    role: str  # as a profile writes it
    where: str  # in plain words
    status: str
    confidence: str = ""  # of a guess: high, medium or low
    reason: str = ""

    @property
    def certainty(self) -> str:
        """Status and confidence in plain words."""
        status = {
            ATTESTED: _("attested by the format"),
            INFERRED: _("inferred from the format's description"),
            GUESSED: _("guessed"),
            UNIDENTIFIED: _("not identified"),
            USER: _("your choice"),
        }[self.status]
        confidence = {"high": _("high confidence"), "medium": _("medium confidence"), "low": _("low confidence")}
        return f"{status}, {confidence[self.confidence]}" if self.confidence else status


def role_name(role: str) -> str:
    """Where a role sends its text, in plain words."""
    element, _dot, part = role.partition(".")
    if element in (known := elements() | elements(OF_CIRCULATION)):
        return pick(known[element].parts[part or MAIN][1:])
    if element.startswith("marc "):
        return _("MARC field {tag}", tag=element[5:8])
    return {
        WITHHOLD: _("not published"),
        AS_IS: _("stays as it is"),
        "imprint": _("place, publisher and date"),
        "analytic-title": _("title of an article"),
    }.get(role, _("only kept, in 887"))


def _told(reason: Reason) -> str:
    if reason.kind == "shape":
        shape = declared()[reason.subject]
        return pick(shape["whole"]) if "whole" in shape else f"{reason.share:.0%} {pick(shape['told'])}"
    if reason.kind == "staff":
        return {
            "known": _("it has the names that the operators' field has"),
            "dated": _("it has names or initials beside a date"),
            "few": _("the same few names come back, as those of staff do"),
        }[reason.subject]
    if reason.kind == "named":
        return _("named “{name}”", name=reason.subject)
    if reason.kind == "letter":
        return _("^{code} is a usual letter for it", code=reason.subject)
    if reason.kind == "format":
        return _("{format} has it in this field", format=reason.subject)
    other = role_name(reason.subject)
    return {
        "beside": _("shares its field with: {role}", role=other),
        "after": _("follows: {role}", role=other),
        "before": _("comes before: {role}", role=other),
    }[reason.kind]


def why(guess: Guess) -> str:
    """The name first, and then what weighed most."""
    telling = [reason for reason in guess.reasons if reason.weight >= _WORTH_TELLING]
    telling.sort(key=lambda reason: (reason.kind != "named", -reason.weight))
    return "; ".join(map(_told, telling[:_MOST_REASONS]))


def field_table(
    ledger: list[LedgerRow],
    examples: Examples,
    interpretation: Interpretation,
    unknown: Mapping[tuple[int, str], Unknown],
) -> list[FieldRow]:
    rows = []
    for counted in ledger:
        origin, _blank, digits = counted.tag.rpartition(" ")
        key = int(digits) if digits.isdecimal() else -1, counted.subfield.lower()
        profile = copy_profile(interpretation.profile) if origin else interpretation.profile
        by_profile = profile_role(profile, key)
        if by_profile == WITHHOLD and not counted.withheld:
            by_profile = None  # its rule is for other fields of that tag
        role = by_profile or (AS_IS if profile.is_marc or (counted.mapped and not profile.tags) else KEEP)
        guess = None if origin else interpretation.guesses.get(key)
        if not origin and is_own(profile, key):
            status = USER if profile.settings.reviewed else GUESSED
        elif guess:
            status = UNIDENTIFIED if guess.role == KEEP else GUESSED
        elif unlisted := not origin and (unknown.get(key) or unknown.get((key[0], ANY_CODE))):
            role = unlisted.role if key in unknown else KEEP
            status = UNIDENTIFIED if role == KEEP else GUESSED
        else:
            status = INFERRED if key[0] in profile.inferred else ATTESTED
        is_told = guess is not None and status == GUESSED
        rows.append(
            FieldRow(
                counted.tag,
                counted.subfield,
                _name(key, profile, None if origin else interpretation),
                counted.read,
                examples.values.get((counted.tag, counted.subfield), []),
                role,
                _where(guess.role if guess and guess.role in ("imprint", "analytic-title") else role, counted),
                status,
                guess.confidence if guess and is_told else "",
                why(guess) if guess and is_told else "",
            )
        )
    return rows


def _name(key: tuple[int, str], profile: Profile, interpretation: Interpretation | None) -> str:
    """The library's own name, from the FDT, before that of the profile."""
    defined = interpretation.names.get(key[0]) if interpretation else None
    name = (defined.name if defined else "") or profile.names.get(key[0], {}).get(language(), "")
    own = defined.subfield_names.get(key[1], "") if defined else ""
    return f"{name}: {own}" if own and own != name else name


def _where(role: str, counted: LedgerRow) -> str:
    """What the ledger shows wins over what the rule says."""
    if not counted.mapped and counted.kept and not counted.partly_in:
        return role_name(KEEP)
    if not counted.mapped and counted.withheld > counted.left_out:
        return role_name(WITHHOLD)
    tags = list(dict.fromkeys(place[:3] for place in (*counted.mapped_to, *counted.partly_in) if place[:3].isdecimal()))
    if tags and (role == KEEP or (role == AS_IS and tags != [counted.tag.zfill(3)])):
        return _("MARC field {tag}", tag=", ".join(tags))
    return role_name(role) + (f" ({', '.join(tags)})" if tags and role != AS_IS and " " not in role else "")
