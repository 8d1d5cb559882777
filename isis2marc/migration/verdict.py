"""Whether a result can be imported. The terminal, the reports, the page and the API all show this one."""

from __future__ import annotations

from typing import NamedTuple

from formats.findings import is_about, kind_of
from isis.messages import Finding
from isis2marc.language import explain
from isis2marc.language.i18n import _, number
from isis2marc.migration.log import Log
from isis2marc.migration.tally import Tally

READY, REVIEW, DO_NOT_IMPORT = "ready", "review", "do-not-import"
_MOST_NAMED = 20


class Verdict(NamedTuple):
    grade: str  # good, fair or poor
    headline: str
    advice: str
    kind: str = READY
    reasons: tuple[str, ...] = ()  # why it is not ready, each naming its fields


def _named(finding: Finding) -> str:
    """Its field, and how often the audit met the fault there."""
    if not is_about(finding.code, "audit"):
        return finding.tag
    return _("{tag} [cases: {count}]", tag=finding.tag, count=number(int(finding.details["count"])))


def _reasons(log: Log, kind: str) -> tuple[str, ...]:
    reasons = []
    for cause in log.causes():
        if kind_of(cause.code).get("verdict") == kind:
            found = list(log.findings(cause.code, _MOST_NAMED))
            tags = ", ".join(dict.fromkeys(_named(finding) for finding in found if finding.tag))
            title = explain.explanation(cause.code).title
            reasons.append(_("{reason} (fields: {tags})", reason=title, tags=tags) if tags else title)
    return tuple(reasons)


def judge(tally: Tally, log: Log, *, is_damaged: bool) -> Verdict:
    if reasons := _reasons(log, DO_NOT_IMPORT):
        advice = _("Convert again with no profile, to have the format told from the content, or correct the profile.")
        return Verdict("poor", _("Do not import this file"), advice, DO_NOT_IMPORT, reasons)
    reasons, review = _reasons(log, REVIEW), _("Review before importing")
    if tally.left_out > tally.excluded:
        lost = _("Records left out: {left_out} of {read}", left_out=number(tally.left_out), read=number(tally.read))
        advice = _("The rest are sound MARC. See below why each was left out.")
        return Verdict("poor", f"{review}. {lost}", advice, REVIEW, reasons)
    if is_damaged:
        advice = _("What could be read is sound MARC. Check that the number of records is the one you expect.")
        return Verdict("poor", f"{review}. {_('The files are damaged or incomplete')}", advice, REVIEW, reasons)
    if not tally.read:
        return Verdict("fair", _("There are no records"), _("Check that this is the right database."), REVIEW)
    if reasons:
        advice = _("The table of fields shows where each one went and why. Check it against a few books that you know.")
        return Verdict("fair", review, advice, REVIEW, reasons)
    if log.count("error"):
        return Verdict(
            "fair",
            _("Ready to import. The records that you did not leave out convert, but some have cataloguing errors")
            if tally.excluded
            else _("Ready to import. Every record converts, but some have cataloguing errors"),
            _("They can be imported as they are, and corrected later. Until then readers will see what was typed."),
        )
    return Verdict(
        "good",
        _("Ready to import. The records that you did not leave out convert, without errors")
        if tally.excluded
        else _("Ready to import. Every record converts, without errors"),
        _("Warnings and notices do not stand in the way of an import."),
    )
