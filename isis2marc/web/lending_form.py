"""The menus and boxes for members and loans, and the choices that follow from what the user put in them."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping

from formats.circulation.profiles import MEMBERS
from formats.koha.codes import check_code
from formats.profiles.roles import OF_CIRCULATION, WITHHOLD, roles
from isis.messages import IsisError
from isis2marc.circulation.api import LONGEST_LOAN
from isis2marc.circulation.reports import profile_text
from isis2marc.circulation.result import CirculationResult
from isis2marc.language.i18n import _
from isis2marc.migration.field_table import role_name
from isis2marc.web.choices import Choices
from isis2marc.web.lending_choices import LOAN_DAYS
from isis2marc.web.menus import UNCHANGED, Offer

_OF_SANCTIONS = ("suspension.member", "suspension.active", "suspension.fine")  # which have a database of their own


def role_menu(kind: str) -> dict[str, dict[str, str]]:
    groups = {_("Members"): "member.", _("Suspensions"): "suspension."} if kind == MEMBERS else {_("Loans"): "loan."}
    possible = [role for role in roles(OF_CIRCULATION) if role not in _OF_SANCTIONS]
    menu = {name: {one: role_name(one) for one in possible if one.startswith(start)} for name, start in groups.items()}
    return menu | {_("Not for Koha"): {WITHHOLD: _("does not go to Koha")}}


def offers(result: CirculationResult, choices: Choices) -> list[Offer]:
    rules = ((row, choices.role(row.tag, row.subfield) or "") for row in result.fields_now())
    return [Offer(row, 0, rule if isinstance(rule, str) else UNCHANGED) for row, rule in rules]


def confirmed(choices: Choices, result: CirculationResult) -> Choices:
    """The guesses as rules of the user's own."""
    table = tomllib.loads(profile_text(result))
    del table["format"]
    return choices.on_top_of(table).set("settings", "reviewed", to=None)


def _days(typed: str) -> int:
    if typed and not (typed.isdecimal() and len(typed) < 5 and 0 < int(typed) <= LONGEST_LOAN):
        raise IsisError("“{days}” is not a number of days. Type one such as 14, or nothing.", days=typed[:40])
    return int(typed or 0)


def _code(typed: str) -> str:
    if typed:
        check_code(typed)
    return typed


def with_form(choices: Choices, kind: str, form: Mapping[str, str]) -> tuple[Choices, dict[str, IsisError]]:
    """The choices with all that can be used, and why each other box cannot. Names start with the kind."""
    refused = {}
    for name, typed in form.items():
        try:
            match name.split(":", 2):
                case [own, *_rest] if own != kind:
                    pass
                case [_own, "role", field] if typed != UNCHANGED:
                    tag, _mark, code = field.partition("^")
                    choices = choices.with_role(tag, code, typed)
                case [_own, "category", category]:
                    choices = choices.with_code("category", category, _code(typed.strip()))
                case [_own, "branch"]:
                    choices = choices.set("settings", "branch", to=_code(typed.strip()))
                case [_own, "date_order" | "name_order" as setting]:
                    choices = choices.set("settings", setting, to=typed)
                case [_own, "days"]:
                    choices = choices.set(*LOAN_DAYS, to=_days(typed.strip()))
        except IsisError as error:
            refused[name] = error
    return choices, refused
