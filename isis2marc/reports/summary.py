"""A run in a few words: the verdict, and the findings by cause."""

from __future__ import annotations

from collections.abc import Iterator

from formats.findings import is_about
from isis2marc.language import explain
from isis2marc.language.i18n import _, number
from isis2marc.migration.field_table import FieldRow, field_table
from isis2marc.migration.running import Result
from isis2marc.migration.verdict import Verdict, judge

_MOST_LOSSES = 100


def verdict(result: Result) -> Verdict:
    """In the language of the moment, which on the page may not be that of the run."""
    return judge(result.tally, result.log, is_damaged=result.damaged)


def field_rows(result: Result) -> list[FieldRow]:
    """The table of fields, in the language of the moment."""
    return field_table(result.ledger, result.examples, result.interpretation, result.tally.unknown)


def counts_line(result: Result, *, checking: bool) -> str:
    tally = result.tally
    figures = {name: number(getattr(tally, name)) for name in ("read", "written", "left_out", "copies")}
    if checking or not result.output:
        line = _("Records: {read} read, {written} convertible, {left_out} left out. Copies: {copies}.", **figures)
    else:
        line = _("Records: {read} read, {written} written, {left_out} left out. Copies: {copies}.", **figures)
    if tally.joined:
        line += " " + _("Child records joined to their mothers: {count}.", count=number(tally.joined))
    return line


def findings_by_cause(result: Result, examples: int) -> Iterator[str]:
    """A line for each cause, and under it some of its findings. Losses are always named."""
    for code, severity, total in result.log.causes():
        told = explain.explanation(code)
        yield f"{number(total):>7}  {explain.severity_name(severity)} {code}: {told.title}"
        is_named_in_full = explain.is_loss(code) or is_about(code, "unlisted-field")
        limit = 1 if is_about(code, "encoding") else _MOST_LOSSES if is_named_in_full else examples
        lines = [
            ": ".join(filter(None, [explain.place(f), explain.particulars(f)]))
            for f in result.log.findings(code, limit)
        ]
        yield from (f"{'':11}{line}" for line in lines if line)
        if 0 < len(lines) < total:
            yield f"{'':11}" + _("… and {count} more, which --report lists", count=number(total - len(lines)))
        if lines and (examples or explain.is_loss(code)) and severity != "notice":
            yield f"{'':11}→ {told.fix}"
