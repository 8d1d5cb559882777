"""A merge in a few words, for the terminal, the report and the page."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from isis2marc.language import explain
from isis2marc.language.i18n import _, number
from isis2marc.migration.tally import Tally
from isis2marc.migration.verdict import DO_NOT_IMPORT
from isis2marc.reports.before_import import CodeList, before_import, codes_in_brief
from isis2marc.reports.terminal import findings_in_brief, reckoning, verdict_lines
from isis2marc.union.result import Merged

_MOST_EXAMPLES = 5


def figures(merged: Merged) -> list[tuple[str, int]]:
    """The first figure is the sum of those of records that follow it."""
    children = sum(result.tally.joined for result in merged.catalogues.values())
    listed = [
        (_("records read"), merged.read, True),
        (_("new records"), merged.new_records, True),
        (_("joined to another"), merged.joined, True),
        (_("children joined to their mothers"), children, children),
        (_("already in Koha"), merged.in_koha, merged.into),
        (_("records left out"), merged.left_out, True),
        (_("copies written"), merged.copies, True),
        (_("records of Koha's that get copies"), merged.records_with_new_copies, merged.into),
        (_("copies already in Koha"), merged.copies_in_koha, merged.into),
        (_("barcodes that clash"), merged.clashes, True),
        (_("doubtful pairs"), merged.doubtful, True),
    ]
    return [(label, count) for label, count, is_shown in listed if is_shown]


def import_options(merged: Merged) -> list[tuple[str, str]]:
    """What to choose in Koha's "Stage MARC records for import". Nothing, if there is nothing to import."""
    if not merged.written:
        return []
    is_xml = merged.output is not None and merged.output.suffix.lower() == ".xml"
    options = [(_("Character encoding"), "UTF-8"), (_("Format"), "MARCXML" if is_xml else "MARC")]
    if merged.into:
        options += [
            (_("Record matching rule"), "KohaBiblio (999$c)"),
            (_("Action if matching record found"), _("Ignore incoming record (its items may still be processed)")),
            (_("Action if no match is found"), _("Add incoming record")),
        ]
    else:
        options.append((_("Record matching rule"), _("Do not look for matching records")))
    return [
        *options,
        (_("Check for embedded item record data?"), _("Yes")),
        (_("How to process items"), _("Always add items")),
    ]


def expected_matches(merged: Merged) -> str:
    return _(
        "After staging, Koha must count {count} records with a match. If it counts fewer, do not import: "
        "its search index is not up to date.",
        count=number(merged.records_with_new_copies),
    )


def code_lists(merged: Merged) -> list[CodeList]:
    """The codes of all the catalogues, which must exist in Koha."""
    tally, results = Tally(), list(merged.catalogues.values())
    for result in results:
        tally.add(result.tally)
    return before_import(replace(results[0], tally=tally)) if merged.written else []


def _codes_as_text(merged: Merged) -> Iterator[str]:
    lists = code_lists(merged)
    yield from codes_in_brief(lists)
    if any(codes.warning for codes in lists):
        yield _("Koha drops a copy whose library it lacks. Give each library its code as branch, in its own profile.")


def lines(merged: Merged, report: Path | None) -> Iterator[str]:
    for name, reason in merged.skipped.items():
        yield f"{name}: {reason}"
    for name, result in merged.catalogues.items():
        yield from reckoning(replace(result, source=Path(name)))
        yield from findings_in_brief(result)
    for code, severity, total in merged.log.causes():
        yield f"{number(total):>7}  {explain.severity_name(severity)} {code}: {explain.explanation(code).title}"
        yield from (f"{'':11}{explain.particulars(found)}" for found in merged.log.findings(code, _MOST_EXAMPLES))
    counts = "; ".join(f"{label}: {number(count)}" for label, count in figures(merged))
    yield f"{counts[0].upper()}{counts[1:]}."
    verdict = merged.verdict
    is_for_import = merged.output is not None and merged.output.suffix.lower() != ".csv"
    options = import_options(merged) if is_for_import and verdict.kind != DO_NOT_IMPORT else []
    if options:
        yield from _codes_as_text(merged)
    yield _("The MARC file is {name}.", name=merged.output)
    if report:
        yield _("The report is {name}.", name=report)
    else:
        yield _("To see what was joined, the doubtful pairs and each finding, add: --report report.html")
    yield from verdict_lines(verdict)
    if options:
        yield _("In Cataloging > Stage records for import (under Tools, in an old Koha), choose:")
        yield from (f"  {label}: {choice}" for label, choice in options)
        if merged.records_with_new_copies:
            yield expected_matches(merged)
