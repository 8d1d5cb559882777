"""What a conversion of members or of loans found and did. It is a catalogue's result, with words of its own."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import NamedTuple

from formats.circulation.members import Category
from formats.findings import kind_of
from formats.profiles.roles import FATES
from isis.messages import Finding
from isis2marc.language.i18n import _, number, speaking
from isis2marc.migration.field_table import FieldRow, field_table, role_name
from isis2marc.migration.log import as_row
from isis2marc.migration.running import Result
from isis2marc.migration.verdict import DO_NOT_IMPORT, READY, Verdict, judge


@dataclass
class CirculationResult(Result):
    def report(self, findings: Iterable[Finding]) -> None:
        """Log the findings that the profile has not turned off."""
        graded = ((found, self.profile.checks.get(found.code) or kind_of(found.code)["severity"]) for found in findings)
        self.log.add([as_row(found, severity) for found, severity in graded if severity != "off"])

    @property
    def verdict(self) -> Verdict:
        with speaking(self.language):
            return self._last_verdict or self.verdict_now()

    @property
    def fields(self) -> list[FieldRow]:
        with speaking(self.language):
            return self.fields_now()

    def verdict_now(self) -> Verdict:
        """In the language of the moment, which on the page may not be that of the run."""
        told = judge(self.tally, self.log, is_damaged=self.damaged)
        if told.kind == READY:
            return told._replace(headline=_("Ready to import"), advice=_("Follow the steps below, in their order."))
        if told.kind == DO_NOT_IMPORT:
            return told._replace(advice=_("Check that these are the right files, and correct the fields in a profile."))
        advice = _("Read the findings, and check the table of fields against a few members that you know.")
        return told._replace(advice=advice) if self.read else told

    def fields_now(self) -> list[FieldRow]:
        """In the language of the moment."""
        rows = field_table(self.ledger, self.examples, self.interpretation, {})
        return [
            row._replace(where=_("does not go to Koha") if row.role in FATES else role_name(row.role)) for row in rows
        ]


def masked(text: str) -> str:
    """The form of a value that may be a password. Even its length is blurred."""
    return re.sub(r"(.)\1{3,}", r"\1\1\1\1", re.sub(r"[^\d\s]", "x", re.sub(r"\d", "9", text)))


@dataclass
class MembersResult(CirculationResult):
    branch: str = ""
    categories: list[Category] = field(default_factory=list)  # the commonest first


class ListedLoan(NamedTuple):
    """A loan that is still out."""

    mfn: int
    card: str
    member: str
    barcode: str
    title: str
    lent: date | None
    due: date | None
    refusal: str  # the code of the finding for which it is not in the file, or nothing
    remarks: tuple[str, ...]  # the codes of its other findings


@dataclass
class LoansResult(CirculationResult):
    loans: list[ListedLoan] = field(default_factory=list)  # those for the desk first
    returned: int = 0
    loan_days: int | None = None
    list_file: Path | None = None

    @property
    def unloaded(self) -> list[ListedLoan]:
        return [loan for loan in self.loans if loan.refusal]

    @property
    def complete(self) -> bool:
        return super().complete and not self.unloaded

    def verdict_now(self) -> Verdict:
        told = super().verdict_now()
        if told.kind == DO_NOT_IMPORT or self.damaged or not self.unloaded:
            return told
        counts = {"count": number(len(self.unloaded)), "total": number(len(self.loans))}
        return told._replace(
            grade="fair",
            headline=_("Review before importing. Loans to settle at the desk: {count} of {total}", **counts),
            advice=_("The list of loans gives the member, the title and the reason for each."),
        )
