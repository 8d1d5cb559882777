"""The table of fields as the page offers it: the doubtful ones first, each with a menu of other places."""

from __future__ import annotations

from typing import NamedTuple

from formats.copies.copies import copy_profile
from formats.guessing.choosing import Interpretation
from formats.guessing.profile_roles import profile_role
from formats.profiles.model import Profile
from formats.profiles.roles import KEEP, WITHHOLD, elements, roles
from isis2marc.language.i18n import _
from isis2marc.migration.field_table import GUESSED, INFERRED, UNIDENTIFIED, USER, FieldRow, role_name
from isis2marc.migration.running import Result
from isis2marc.reports.summary import field_rows
from isis2marc.web.choices import OF_UNLISTED, Choices

# What "as it is" sends for a rule of the user's that no menu can say, such as one with a pattern.
UNCHANGED = "="


class Offer(NamedTuple):
    row: FieldRow
    mfn: int  # of a record that has it, or 0
    chosen: str  # the user's own role for it, if any

    @property
    def key(self) -> tuple[str, str]:
        return self.row.tag, self.row.subfield

    @property
    def is_of_copies(self) -> bool:
        return " " in self.row.tag

    @property
    def can_move(self) -> bool:
        return self.row.tag.rpartition(" ")[2].isdecimal() and len(self.row.subfield) < 2

    @property
    def is_unconfirmed(self) -> bool:
        return self.row.status in (GUESSED, UNIDENTIFIED)

    @property
    def is_doubtful(self) -> bool:
        return self.is_unconfirmed and self.row.confidence != "high"

    @property
    def is_unplaced(self) -> bool:
        return self.is_unconfirmed or self.row.where == role_name(KEEP)


def _role_in(profile: Profile, row: FieldRow) -> str:
    origin, _blank, digits = row.tag.rpartition(" ")
    key = int(digits) if digits.isdecimal() else -1, row.subfield.lower()
    return profile_role(copy_profile(profile) if origin else profile, key) or ""


def offers(result: Result, choices: Choices, profile: Profile) -> list[Offer]:
    """The result may be of earlier choices. Where a field goes is then told by the rule that it has now."""
    listed = []
    for row in field_rows(result):
        rule = choices.role(row.tag, row.subfield) or ""
        if (role := _role_in(profile, row)) != _role_in(result.profile, row):
            where, status = role_name(role) if role else _("as isis2marc proposes"), USER if rule else INFERRED
            row = row._replace(role=role, where=where, status=status, confidence="", reason="")
        mfn = result.examples.mfns.get((row.tag, row.subfield), 0)
        listed.append(Offer(row, mfn, rule if isinstance(rule, str) else UNCHANGED))
    return listed


def _doubts_of_unlisted(choices: Choices, result: Result) -> list[str]:
    return [code for code, *_rest in result.log.causes() if code in OF_UNLISTED and not choices.get("checks", code)]


def awaits_confirming(choices: Choices, interpretation: Interpretation, result: Result) -> bool:
    return bool(
        interpretation.guesses or not interpretation.profile.settings.reviewed or _doubts_of_unlisted(choices, result)
    )


def confirmed(choices: Choices, interpretation: Interpretation, result: Result) -> Choices:
    """The guesses as rules of the user's own, which no later guess can change.

    An unlisted subfield is placed record by record, so no rule can stand for it: its finding is turned off instead.
    """
    for code in _doubts_of_unlisted(choices, result):
        choices = choices.set("checks", code, to="off")
    return choices.on_top_of(interpretation.table).set("settings", "reviewed", to=None)


def _groups() -> dict[str, str]:
    return {
        _("Title"): "title title.subtitle title.responsibility title.number variant-title translated-title "
        "uniform-title",
        _("Authors"): "person person.forename person.dates person.role added-person body added-body meeting",
        _("Publication"): "edition publisher.place publisher date country language isbn issn",
        _(
            "Description"
        ): "physical physical.details physical.size series series.number genre host host.issue host.pages",
        _("Notes"): "note contents abstract bibliography-note thesis link link.note link.from link.to "
        "holdings indexed-in",
        _("Subjects"): "subject place-subject subject-person keyword dewey udc",
        _("Copies"): "copy copy.number copy.volume copy.provenance item.class item.mark item.location item.type "
        "item.collection item.status item.not-for-loan item.price item.source item.acquired item.note item.staff-note",
        _("The record"): "id control-number entered",
    }


def role_menu(profile: Profile) -> dict[str, dict[str, str]]:
    """What a field can be made, in plain words, by group."""

    def is_possible(role: str) -> bool:
        return not profile.is_marc or elements()[roles()[role][0]].adds_to_marc

    groups = {
        name: {role: role_name(role) for role in listed.split() if is_possible(role)}
        for name, listed in _groups().items()
    }
    unseen = {KEEP: role_name(KEEP), WITHHOLD: role_name(WITHHOLD)}
    return {name: group for name, group in groups.items() if group} | {_("Not for readers"): unseen}
