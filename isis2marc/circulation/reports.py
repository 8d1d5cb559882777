"""Showing the result of members or loans. The files name members; what is for the terminal never does."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from formats.profiles.compiler import FORMAT_VERSION
from formats.profiles.loading import extended
from formats.profiles.spelling import toml_key, toml_text, toml_value
from isis2marc.circulation.result import CirculationResult, ListedLoan, LoansResult, MembersResult
from isis2marc.language import explain
from isis2marc.language.i18n import _, number
from isis2marc.reports.files import as_spreadsheet, json_head

_TEMPLATES = Path(__file__).parent / "templates"


def counts_line(result: CirculationResult) -> str:
    read, written = number(result.read), number(result.written)
    if not isinstance(result, LoansResult):
        return _("Records: {read} read. Members: {written}.", read=read, written=written)
    return _(
        "Records: {read} read. Loans: {written} to load, {unloaded} to settle at the desk, {returned} returned.",
        read=read,
        written=written,
        unloaded=number(len(result.unloaded)),
        returned=number(result.returned),
    )


def steps_in_koha(result: CirculationResult) -> list[str]:
    if isinstance(result, MembersResult):
        return [
            _(
                "Koha must have the library {branch}. Create these categories, if they are missing, in "
                "Administration > Patron categories: {codes}. Without its category a member is not imported.",
                branch=result.branch,
                codes=", ".join(category.code for category in result.categories),
            ),
            _(
                "Upload the file in Tools > Import patrons. Do not save it from a spreadsheet first: "
                "that drops zeros and spoils accents and dates."
            ),
        ]
    days = result.loan_days if isinstance(result, LoansResult) else None
    due_dates = (
        _(
            "Leave one circulation rule, of {days} days for everybody, and no closed days. Each loan then gets its "
            "true due date, but Koha shows a false date of loan. Put your own rules back afterwards.",
            days=days,
        )
        if days
        else _(
            "Koha works out each due date from the date of the loan and its own rule. The old due dates are "
            "in the list of loans. To have them exact, at the cost of false dates of loan, convert again "
            "with --loan-days 14."
        )
    )
    return [
        _(
            "Import the catalogue and the members first. Ask whoever runs your Koha to keep fines and "
            "notices off while you load."
        ),
        due_dates,
        _(
            "Upload the file in Circulation > Upload offline circulation file, choose “Add to offline circulation "
            "queue”, and process the pending actions."
        ),
        _("Load it only once: loading it twice renews every loan."),
    ]


def profile_text(result: CirculationResult) -> str:
    """The guesses and the library's own rules, as a profile to correct. It has no value of any member."""
    table = extended(result.profile.between, result.profile.own)
    lines = [f"format = {FORMAT_VERSION}", f"extends = {toml_text(result.profile.base)}"]
    sections = {name: table.get(name) for name in ("settings", "fields", "checks")}
    sections |= {f"codes.{name}": codes for name, codes in table.get("codes", {}).items()}
    for name, section in sections.items():
        lines += ["", f"[{name}]"] if section else []
        for key, value in (section or {}).items():
            defined = result.interpretation.names.get(int(key)) if name == "fields" else None
            remark = f" # {explain.printable(' '.join(defined.name.split()))}" if defined and defined.name else ""
            lines.append(
                f"{toml_text(key) if name.startswith('codes') else toml_key(key)} = {toml_value(value)}{remark}"
            )
    return "\n".join(lines) + "\n"


def loan_headers() -> list[str]:
    return [_("In the file"), _("Reason"), _("Card"), _("Member"), _("Barcode"), _("Title"), _("Lent"), _("Due"), "MFN"]


def loan_cells(loan: ListedLoan) -> list[str]:
    reason = "; ".join(explain.explanation(code).title for code in filter(None, (loan.refusal, *loan.remarks)))
    days = [day.isoformat() if day else "" for day in (loan.lent, loan.due)]
    is_in = _("no") if loan.refusal else _("yes")
    return [is_in, reason, loan.card, loan.member, loan.barcode, loan.title, *days, str(loan.mfn or "")]


def _for_a_spreadsheet(rows: Sequence[Sequence[str]]) -> bytes:
    return "".join(as_spreadsheet(rows)).encode()


def list_of_loans(result: LoansResult) -> bytes:
    """Every loan that is still out, with its true due date. Those that Koha is not given come first."""
    return _for_a_spreadsheet([loan_headers(), *map(loan_cells, result.loans)])


def _finding_rows(result: CirculationResult) -> Iterator[list[str]]:
    yield [
        _("Severity"),
        _("Code"),
        "MFN",
        _("Field"),
        _("Value"),
        _("Finding"),
        _("What to do"),
        _("Member"),
        _("Card"),
    ]
    for found in result.findings():
        told, entry = explain.explanation(found.code), result.log.listing[found.mfn]
        title = f"{told.title} ({detail})" if (detail := explain.detail(found)) else told.title
        place = [str(found.mfn or ""), found.tag, found.value]
        yield [explain.severity_name(found.severity), found.code, *place, title, told.fix, *entry[1:3]]


def _as_json(result: CirculationResult) -> dict[str, Any]:
    told = json_head(result, result.verdict_now(), result.fields_now()) | {
        "findings": [found._asdict() | {"message": explain.one_line(found)} for found in result.findings()],
    }
    if isinstance(result, MembersResult):
        return told | {"categories": list(map(asdict, result.categories))}
    return told | {"loans": [loan._asdict() for loan in result.loans]} if isinstance(result, LoansResult) else told


def report_of(result: CirculationResult, suffix: str) -> bytes:
    if suffix.lower() == ".csv":
        return _for_a_spreadsheet(list(_finding_rows(result)))
    if suffix.lower() == ".json":
        text = json.dumps(_as_json(result), ensure_ascii=False, indent=1, default=str) + "\n"
    else:
        from isis2marc.reports.html import template

        text = template("circulation.html", _TEMPLATES).render(
            result=result,
            verdict=result.verdict_now(),
            counts=counts_line(result),
            steps=steps_in_koha(result),
            fields=zip(result.fields_now(), result.ledger, strict=True),
            categories=result.categories if isinstance(result, MembersResult) else [],
            loan_headers=loan_headers(),
            loans=list(map(loan_cells, result.loans)) if isinstance(result, LoansResult) else [],
            profile=profile_text(result) if result.interpretation.guesses else "",
        )
    return text.encode("utf-8", "backslashreplace")
