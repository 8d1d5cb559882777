"""The report of a run: JSON for programs, CSV for a spreadsheet, and one HTML page for a librarian."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict
from itertools import chain, islice
from typing import Any, BinaryIO

from formats.text.cells import as_text_cell
from isis.messages import Finding
from isis2marc.language import explain
from isis2marc.language.i18n import _, language
from isis2marc.migration.field_table import FieldRow
from isis2marc.migration.running import Result
from isis2marc.migration.variants import Variants
from isis2marc.migration.verdict import Verdict
from isis2marc.reports.before_import import before_import, koha_settings
from isis2marc.reports.choices import proposals
from isis2marc.reports.summary import field_rows, verdict

REPORT_SUFFIXES = (".html", ".csv", ".json")
REPORT_FORMAT = 1
_MOST_RANGES = 20_000
_MOST_VARIANTS = 500
_EXCEL_CELL = 32_000


def write_report(result: Result, suffix: str, file: BinaryIO) -> None:
    for text in {".html": _html, ".csv": _csv, ".json": _json}[suffix.lower()](result):
        file.write(text.encode("utf-8", "backslashreplace"))


def write_kept_values(result: Result, file: BinaryIO) -> None:
    """A long text goes on in further rows, as a spreadsheet's cell would cut it."""
    heading = ["MFN", "001", _("Title"), _("Field"), _("Value")]
    rows = (
        [str(mfn), number, title, tag, text[start : start + _EXCEL_CELL]]
        for mfn, number, title, tag, text in result.log.kept()
        for start in range(0, len(text), _EXCEL_CELL)
    )
    for line in as_spreadsheet(chain([heading], rows)):
        file.write(line.encode("utf-8", "backslashreplace"))


def json_head(result: Result, judged: Verdict, fields: Iterable[FieldRow]) -> dict[str, Any]:
    """What the report of any run has, be it of a catalogue, of members or of loans."""
    return {
        "report_format": REPORT_FORMAT,
        "language": language(),
        "input": str(result.source),
        "output": str(result.output) if result.output else None,
        "format": result.profile.format_name,
        "profile": result.profile.name,
        "encoding": result.encoding,
        "verdict": judged.headline,
        "verdict_kind": judged.kind,
        "verdict_reasons": judged.reasons,
        "complete": result.complete,
        "records": {name: getattr(result.tally, name) for name in ("read", "written", "joined", "left_out")},
        "causes": [
            {"code": code, "severity": severity, "count": count, **explain.explanation(code)._asdict()}
            for code, severity, count in result.log.causes()
        ],
        "fields": [row._asdict() for row in fields],
        "ledger": [{**vars(row), "read": row.read, "mapped": row.mapped} for row in result.ledger],
    }


def _json(result: Result) -> Iterator[str]:
    """Written piece by piece, as there may be millions of findings."""
    tally = result.tally
    head = json_head(result, verdict(result), field_rows(result)) | {
        "copies": tally.copies,
        "reckoning": tally.audit.reckoning.figures(),
        "libraries": dict(tally.libraries),
        "item_types": dict(tally.item_types),
        "before_import": [asdict(codes) for codes in before_import(result)],
        "koha_settings": [asdict(setting) for setting in koha_settings(result)],
    }
    yield json.dumps(head, ensure_ascii=False, indent=1).removesuffix("\n}")
    yield from json_list("findings", (_json_finding(found, result) for found in result.findings()))
    yield from json_list("left_out", ({"mfn": mfn, "fields": fields} for mfn, fields in result.log.left_out()))
    yield from json_list(
        "heading_variants",
        (
            {"kind": group.kind, "forms": [form._asdict() for form in group.forms], "line": group.line()}
            for group in result.heading_variants()
        ),
    )
    yield "\n}\n"


def _json_finding(finding: Finding, result: Result) -> dict[str, Any]:
    entry = result.log.listing[finding.mfn]
    told = {"message": explain.one_line(finding), "title": entry.title, "call_number": entry.call_number}
    return finding._asdict() | told


def json_list(name: str, items: Iterable[dict[str, Any]]) -> Iterator[str]:
    yield f',\n "{name}": ['
    for number, item in enumerate(items):
        yield f"{',' if number else ''}\n  {json.dumps(item, ensure_ascii=False)}"
    yield "\n ]"


def _csv(result: Result) -> Iterator[str]:
    return as_spreadsheet(_csv_rows(result))


def as_spreadsheet(rows: Iterable[Sequence[str]]) -> Iterator[str]:
    """With a byte-order mark and semicolons, which is what Excel expects where the comma is the decimal sign."""
    buffer = io.StringIO("\ufeff")
    buffer.seek(1)
    writer = csv.writer(buffer, delimiter=";")
    for row in rows:
        writer.writerow([as_text_cell(explain.printable(cell)) for cell in row])
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()


def _csv_rows(result: Result) -> Iterator[list[str]]:
    yield [
        _("Severity"),
        _("Code"),
        "MFN",
        _("Field"),
        _("Value"),
        _("Finding"),
        _("Detail"),
        _("What to do"),
        _("Title"),
        _("Call number"),
    ]
    for cause in result.log.causes():
        severity, (title, _means, fix) = explain.severity_name(cause.severity), explain.explanation(cause.code)
        for found in result.log.findings(cause.code):
            yield [
                severity,
                found.code,
                str(found.mfn or ""),
                found.tag,
                found.value[:_EXCEL_CELL],
                title,
                explain.detail(found),
                fix,
                *result.log.listing[found.mfn][1:3],
            ]
    for mfn, fields in result.log.left_out():
        for tag, text in fields:
            for start in range(0, len(text) or 1, _EXCEL_CELL):
                yield [
                    "",
                    "left-out",
                    str(mfn),
                    tag,
                    text[start : start + _EXCEL_CELL],
                    _("Field of a record left out"),
                    "",
                    "",
                    *result.log.listing[mfn][1:3],
                ]


def mfn_ranges(mfns: Iterable[int]) -> Iterator[str]:
    """Ascending MFNs, with each run as ``4–9``."""
    first = last = 0
    for mfn in mfns:
        if first and mfn != last + 1:
            yield f"{first}–{last}" if last > first else str(first)
            first = 0
        first, last = first or mfn, mfn
    if first:
        yield f"{first}–{last}" if last > first else str(first)


def _html(result: Result) -> Iterator[str]:
    from isis2marc.reports.html import template

    def ranges(code: str) -> list[str]:
        return list(islice(mfn_ranges(result.log.mfns(code)), _MOST_RANGES + 1))

    return template("report.html").generate(
        result=result,
        verdict=verdict(result),
        code_lists=before_import(result),
        koha_settings=koha_settings(result),
        offered=[proposal for proposal in proposals(result) if not proposal.is_accepted],
        fields=field_rows(result),
        ranges=ranges,
        most_ranges=_MOST_RANGES,
        variants=list(_variants_by_kind(result)),
    )


def heading_kinds() -> dict[str, str]:
    """What each kind of heading is called."""
    return {
        "person": _("Persons"),
        "body": _("Bodies and meetings"),
        "subject": _("Subjects"),
        "publisher": _("Publishers"),
        "series": _("Series and collections"),
        "host": _("Journals and books that hold articles"),
    }


def _variants_by_kind(result: Result) -> Iterator[tuple[str, list[Variants], int]]:
    """The name of each kind that has variants, its first groups, and how many more there are."""
    for kind, name in heading_kinds().items():
        groups = result.heading_variants(kind)
        if shown := list(islice(groups, _MOST_VARIANTS)):
            yield name, shown, sum(1 for _group in groups)
