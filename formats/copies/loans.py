"""Copies that are not lent, where only words say so: in a note of the record or of the copy, or as its place."""

from __future__ import annotations

from functools import lru_cache

from formats.draft import Draft
from formats.items.item import PUBLIC_NOTE, REMARK_BREAK, STAFF_NOTE, Item
from formats.text.states import LoanRule, is_reading_room, rule_against_loans

_NOTES = frozenset({"500", "506", "590"})
_WORDED_PARTS = (PUBLIC_NOTE, STAFF_NOTE, "location")
_PLACING_PARTS = ("location", PUBLIC_NOTE)


def restrict_loans(draft: Draft) -> None:
    """The words stay where they are. A copy whose source gives it a status of its own keeps that."""
    if not draft.items:
        return
    of_the_record = [
        rule
        for field in draft.fields
        # With a $3, a note is of only a part, such as a disc.
        if field.tag in _NOTES and (rule := rule_against_loans(field.get("a"))) and not field.get("3")
    ]
    for item in draft.items:
        if not of_the_record and item.parts.keys().isdisjoint(_WORDED_PARTS):
            continue
        rules = of_the_record.copy()
        for part in _WORDED_PARTS:
            if part in item.parts:
                rules += _rules_in(item.parts[part])
        if not item.is_for_koha or "not-for-loan" in item.parts:
            continue
        if (rules and _is_forbidden(item, rules, draft)) or _stays_in_the_room(item, draft):
            item.parts["not-for-loan"] = "1"


@lru_cache(maxsize=1024)
def _rules_in(remarks: str) -> tuple[LoanRule, ...]:
    return tuple(filter(None, map(rule_against_loans, remarks.split(REMARK_BREAK))))


def _is_forbidden(item: Item, rules: list[LoanRule], draft: Draft) -> bool:
    rule = next((rule for rule in rules if rule.copy_number in ("", item["copy-number"])), None)
    return rule is not None and draft.infers("loan-forbidden", "", rule.text, "952 $7")


def _stays_in_the_room(item: Item, draft: Draft) -> bool:
    """A bare ``Sala`` may be where a copy stands or where it must be read, so the library is asked."""
    choice = draft.profile.settings.reading_room
    for part in _PLACING_PARTS:
        if part in item.parts and is_reading_room(item.parts[part]):
            if choice == "ask":
                draft.flag("reading-room", value=item.parts[part])
            return choice == "not-for-loan"
    return False
