"""What the terminal says of a run. It opens with the reckoning, and ends with the verdict and the next step."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from pathlib import Path

from formats.findings import is_about
from isis2marc.language import explain
from isis2marc.language.i18n import _, number
from isis2marc.migration.log import Cause
from isis2marc.migration.running import Result
from isis2marc.migration.verdict import DO_NOT_IMPORT, REVIEW, Verdict
from isis2marc.reports.before_import import before_import, codes_in_brief

_MOST_LOSSES, _MOST_EXAMPLES = 100, 10


def reckoning(result: Result) -> Iterator[str]:
    tally, counted = result.tally, result.tally.audit.reckoning
    figures = {name: number(getattr(tally, name)) for name in ("read", "written", "left_out", "copies")}
    yield f"{result.source}: {result.profile.format_name}, {result.encoding}"
    if result.output:
        line = _("Records: {read} read, {written} written, {left_out} left out. Copies: {copies}.", **figures)
    else:
        line = _("Records: {read} read, {written} convertible, {left_out} left out. Copies: {copies}.", **figures)
    if tally.joined:
        line += " " + _("Child records joined to their mothers: {count}.", count=number(tally.joined))
    yield line
    line = _(
        "Records with no copy: {records}. Copies with no barcode: {copies}.",
        records=number(counted.records_without_copies),
        copies=number(counted.copies_without_barcode),
    )
    if counted.lowest:
        lowest, highest = explain.printable(counted.lowest), explain.printable(counted.highest)
        line += " " + _("Inventory numbers: {lowest} to {highest}.", lowest=lowest, highest=highest)
    yield line


def all_findings(result: Result) -> Iterator[str]:
    """What a check is for: each cause, with some of its findings and what to do."""
    return _by_cause(result, result.log.causes(), _MOST_EXAMPLES)


def findings_in_brief(result: Result) -> Iterator[str]:
    """Errors, losses and doubts about accents, by their cause. Other warnings are only counted."""
    causes = result.log.causes()
    serious = [cause for cause in causes if _is_serious(cause)]
    yield from _by_cause(result, serious, 0)
    if warnings := [cause for cause in causes if cause.severity == "warning" and cause not in serious]:
        count, codes = number(sum(cause.total for cause in warnings)), ", ".join(cause.code for cause in warnings)
        yield _("Warnings: {count} ({codes}).", count=count, codes=codes)


def _is_serious(cause: Cause) -> bool:
    is_of_accents = is_about(cause.code, "encoding") and cause.severity != "notice"
    return cause.severity == "error" or explain.is_loss(cause.code) or is_of_accents


def _by_cause(result: Result, causes: Iterable[Cause], examples: int) -> Iterator[str]:
    """A line for each cause, and under it some of its findings. Losses are always named."""
    for code, severity, total in causes:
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


def verdict_lines(verdict: Verdict) -> list[str]:
    return [verdict.headline + (":" if verdict.reasons else "."), *(f"  - {reason}" for reason in verdict.reasons)]


def conclusion(result: Result, report: Path | None) -> Iterator[str]:
    """The files that were written, the verdict, and what to do next."""
    output, verdict = result.output, result.verdict
    is_marc = output is not None and output.suffix.lower() != ".csv"
    if is_marc and verdict.kind != DO_NOT_IMPORT:
        yield from codes_in_brief(before_import(result))
    if output:
        yield _("The MARC file is {name}.", name=output) if is_marc else _("The spreadsheet is {name}.", name=output)
    if result.kept_file:
        yield _("What was only kept is in {name}.", name=result.kept_file)
    if report:
        yield _("The report is {name}.", name=report)
    yield from verdict_lines(verdict)
    if step := _next_step(result, report, is_marc=is_marc):
        yield _("Next: {step}", step=step)


def _next_step(result: Result, report: Path | None, *, is_marc: bool) -> str:
    verdict = result.verdict
    if verdict.kind == DO_NOT_IMPORT:
        return verdict.advice
    if result.interpretation.is_guessed:
        return _(
            "the format is not a known one, so check the guesses in the report's table of fields ({report}). "
            "To correct them: isis2marc profile init {name} -o profile.toml",
            report=report or "--report report.html",
            name=result.source.name,
        )
    if is_marc and any(codes.warning for codes in before_import(result)):
        return _("look up your library's code in Koha and add --branch CODE. Koha drops a copy whose library it lacks.")
    if not report and (is_marc or result.log.causes()):
        return _("add --report report.html, which explains each finding and says how to prepare Koha.")
    if verdict.kind == REVIEW:
        return _("open the report, and check what the verdict names against a few books.")
    return _("open the report, prepare Koha as it says, and import the MARC file.") if is_marc else ""
