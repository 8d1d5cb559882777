"""The verdict and the table of fields of a run, in the language of the moment."""

from __future__ import annotations

from isis2marc.migration.field_table import FieldRow, field_table
from isis2marc.migration.running import Result
from isis2marc.migration.verdict import Verdict, judge


def verdict(result: Result) -> Verdict:
    """In the language of the moment, which on the page may not be that of the run."""
    return judge(result.tally, result.log, is_damaged=result.damaged)


def field_rows(result: Result) -> list[FieldRow]:
    """The table of fields, in the language of the moment."""
    return field_table(result.ledger, result.examples, result.interpretation, result.tally.unknown)
