"""The report of a merge: one HTML page for a librarian, CSV for a spreadsheet, and JSON for programs."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import groupby, islice
from operator import attrgetter
from pathlib import Path
from typing import Any, BinaryIO

from formats.data import tables
from formats.marc.dialect import MARC21
from formats.marc.record import MarcRecord
from formats.summary import summary_of
from isis2marc.language import explain
from isis2marc.language.i18n import _, language
from isis2marc.reports.files import as_spreadsheet, json_list, mfn_ranges
from isis2marc.reports.summary import verdict
from isis2marc.union import summary
from isis2marc.union.entries import KOHA_ITEM
from isis2marc.union.result import CHILD, IN_KOHA, JOINED, LEFT_OUT, WRITTEN, DoubtfulPair, Merged

MERGE_REPORT_FORMAT = 1
TEMPLATES = Path(__file__).parent / "templates"
_MOST_RANGES = 5000
_FIGURES = (
    *("read", "written", "new_records", "joined", "in_koha", "left_out", "records_with_new_copies"),
    *("copies", "copies_in_koha", "clashes", "doubtful"),
)


def write_merge_report(merged: Merged, suffix: str, file: BinaryIO) -> None:
    for text in {".html": _html, ".csv": _csv, ".json": _json}[suffix.lower()](merged):
        file.write(text.encode("utf-8", "backslashreplace"))


def fate_names() -> dict[str, str]:
    return {
        WRITTEN: _("Written"),
        JOINED: _("Joined to another"),
        IN_KOHA: _("Already in Koha"),
        CHILD: _("Part of its mother"),
        LEFT_OUT: _("Left out"),
    }


def side_by_side(pair: DoubtfulPair) -> Iterator[tuple[str, str, str]]:
    """What a librarian needs to tell two records apart: a label, and what each says."""
    areas = (
        (_("Title"), ("245",)),
        (_("Authors"), ("100", "110", "111", "700", "710", "711")),
        (_("Edition"), ("250",)),
        (_("Publication"), ("260", "264", "362")),
        (_("Extent"), ("300",)),
        (_("Series"), ("440", "490")),
        ("ISBN, ISSN", ("020", "022")),
        (_("In"), ("773",)),
        (_("Notes"), ("500", "502", "505", "590")),
    )
    rows = [(label, _text(pair.one, tags), _text(pair.other, tags)) for label, tags in areas]
    return (row for row in [*rows, (_("Copies"), _copies(pair.one), _copies(pair.other))] if any(row[1:]))


def _text(record: MarcRecord, tags: Iterable[str]) -> str:
    fields = (field for field in record.fields if field.tag in tags)
    return " · ".join(" ".join(text for code, text in field.subfields if code.isalpha()) for field in fields)


def _copies(record: MarcRecord) -> str:
    parts = (
        (item["library"], item["call-number"], item["volume"], item.number) for item in KOHA_ITEM.read(record.fields)
    )
    return " · ".join(" ".join(filter(None, texts)) for texts in parts)


def _html(merged: Merged) -> Iterator[str]:
    from isis2marc.reports.html import template

    ranges: dict[str, dict[str, list[str]]] = {}
    for name, accounts in groupby(merged.accounts(), attrgetter("catalogue")):
        mfns: dict[str, list[int]] = {fate: [] for fate in fate_names()}
        for account in accounts:
            mfns[account.fate].append(account.mfn)
        ranges[name] = {
            fate: list(islice(mfn_ranges(found), _MOST_RANGES + 1)) for fate, found in mfns.items() if found
        }
    return template("merge.html", TEMPLATES).generate(
        merged=merged,
        verdict=merged.judge(),
        verdict_of=verdict,
        figures=summary.figures(merged),
        import_options=summary.import_options(merged),
        expected_matches=summary.expected_matches(merged),
        code_lists=summary.code_lists(merged),
        side_by_side=side_by_side,
        ranges=ranges,
        most_ranges=_MOST_RANGES,
        fate_names=fate_names(),
        of_merging=tables.load("findings/union"),
    )


def _json(merged: Merged) -> Iterator[str]:
    """Written piece by piece, as it has a line for every record."""
    told = merged.judge()
    head = {
        "merge_report_format": MERGE_REPORT_FORMAT,
        "language": language(),
        "output": str(merged.output),
        "into": str(merged.into) if merged.into else None,
        "verdict": told.headline,
        "verdict_kind": told.kind,
        "verdict_reasons": told.reasons,
        "complete": merged.complete,
        "figures": {name: getattr(merged, name) for name in _FIGURES},
        "catalogues": [
            {"name": name, "format": one.profile.format_name, "encoding": one.encoding, "read": one.read}
            | {"left_out": one.left_out, "copies": one.copies, "verdict_kind": verdict(one).kind}
            for name, one in merged.catalogues.items()
        ],
        "skipped": merged.skipped,
        "import_options": dict(summary.import_options(merged)),
        "before_import": [asdict(codes) for codes in summary.code_lists(merged)],
    }
    lists: dict[str, Iterable[dict[str, Any]]] = {
        "doubtful_pairs": map(_json_pair, merged.doubtful_pairs()),
        "records": (account._asdict() for account in merged.accounts()),
        "findings": (
            {"catalogue": name, **found._asdict(), "message": explain.one_line(found)}
            for name, found in merged.findings()
        ),
    }
    yield json.dumps(head, ensure_ascii=False, indent=1).removesuffix("\n}")
    for name, rows in lists.items():
        yield from json_list(name, rows)
    yield "\n}\n"


def _json_pair(pair: DoubtfulPair) -> dict[str, Any]:
    sides = zip(pair.origins, (pair.one, pair.other), strict=True)
    records = [origin._asdict() | summary_of(record, MARC21)._asdict() for origin, record in sides]
    return {"key": pair.key, "reason": pair.reason, "records": records}


def _csv(merged: Merged) -> Iterator[str]:
    return as_spreadsheet([str(cell) for cell in row] for row in _csv_rows(merged))


def _csv_rows(merged: Merged) -> Iterator[list[object]]:
    yield [_("Catalogue"), "MFN", _("Title"), _("What happened"), _("Record"), _("Detail"), _("Pair")]
    names = fate_names()
    for account in merged.accounts():
        yield [*account[:3], names[account.fate], account.number, account.reason, account.pair]
    for pair in merged.doubtful_pairs():
        for origin, record in zip(pair.origins, (pair.one, pair.other), strict=True):
            title = summary_of(record, MARC21).title
            yield [origin.catalogue, origin.mfn, title, _("Doubtful pair"), "", pair.reason, pair.key]
    for name, found in merged.findings():
        title = merged.catalogues[name].log.listing[found.mfn].title if name else ""
        yield [name, found.mfn or "", title, explain.explanation(found.code).title, "", explain.one_line(found), ""]
