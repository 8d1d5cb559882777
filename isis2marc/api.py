"""Converting and checking one input, from names on disk to files on disk. Every way in calls this."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import replace
from pathlib import Path

from formats.catalogues.catalogue import AUTHORITIES, Catalogue
from formats.marc.dialect import DIALECTS, MARC21
from formats.marcfiles.writing import OUTPUT_FORMATS
from formats.profiles.loading import profile_files
from isis.files import PathLike, PendingFile, commit_together
from isis.messages import IsisError
from isis.storage.temporary import with_temporary_tables
from isis2marc.language.i18n import LANGUAGES, speaking
from isis2marc.migration import running
from isis2marc.migration.kept_survey import KeptSurvey
from isis2marc.migration.kept_values import kept_file_beside
from isis2marc.migration.marc_output import open_output
from isis2marc.migration.opening import Options, open_catalogue
from isis2marc.migration.output_names import check_output, is_one_name
from isis2marc.migration.progress import Progress, Steps, finish, no_progress
from isis2marc.migration.running import Result
from isis2marc.migration.worker import Detail
from isis2marc.reports.files import REPORT_SUFFIXES, write_kept_values, write_report
from isis2marc.reports.headers import spreadsheet_opening
from isis2marc.verification.result import Verification

TARGETS = tuple(DIALECTS)


def convert(
    source: PathLike,
    output: PathLike | None,
    *,
    profile: PathLike | None = None,
    target: str = "marc21",
    encoding: str | None = None,
    branch: str | None = None,
    item_type: str | None = None,
    authorities: PathLike | None = None,
    report: PathLike | None = None,
    kept: PathLike | None = None,
    language: str = "en",
    strict: bool = False,
    force: bool = False,
    jobs: int | None = 1,
) -> Result:
    """Convert a catalogue; the suffix of ``output`` chooses the format. With None, only check it.

    Raises `IsisError` if the input cannot be read at all, and `OSError` if a file cannot be written.
    """
    if language not in LANGUAGES:
        raise ValueError(f"language must be one of {LANGUAGES}")
    if target not in TARGETS:
        raise ValueError(f"target must be one of {TARGETS}")
    options = Options(encoding, os.fspath(profile) if profile else None, branch, item_type, target)
    options = replace(options, authorities=Path(authorities) if authorities else None)
    with speaking(language):
        output_path, report_path, kept_path = (Path(name) if name else None for name in (output, report, kept))
        return convert_file(
            Path(source),
            output_path,
            options,
            report=report_path,
            kept=kept_path,
            strict=strict,
            force=force,
            jobs=jobs,
        )


def verify(converted: PathLike, exported: PathLike, *, jobs: int | None = 1) -> Verification:
    """Compare a converted file with Koha's export of its catalogue. Raises `IsisError` if either cannot be read."""
    from isis2marc.verification.running import verifying

    with with_temporary_tables():
        return finish(verifying(Path(converted), Path(exported), jobs))


@contextmanager
def _opened_early(path: Path | None) -> Iterator[PendingFile | None]:
    """Opened before the work, so that a report that cannot be written does not waste a long run."""
    pending = PendingFile(path) if path else None
    try:
        yield pending
    finally:
        if pending:
            pending.discard()


@contextmanager
def _unchanged(catalogue: Catalogue) -> Iterator[None]:
    """An input that changed voids the result, and is the true cause of whatever error it led to."""
    sources = [catalogue.source, *([catalogue.linked.source] if catalogue.linked else [])]
    try:
        yield
    except Exception:
        for source in sources:
            source.check_unchanged()
        raise
    for source in sources:
        source.check_unchanged()


def convert_file(
    source: Path,
    output: Path | None,
    options: Options,
    *,
    report: Path | None = None,
    trial: Path | None = None,
    kept: Path | None = None,
    strict: bool = False,
    force: bool = False,
    jobs: int | None = 1,
    detail: Detail = Detail.FOR_A_REPORT,
    progress: Progress = no_progress,
) -> Result:
    """Convert an input, or with no ``output`` only check it."""
    steps = converting(
        source,
        output,
        options,
        report=report,
        trial=trial,
        kept=kept,
        strict=strict,
        force=force,
        jobs=jobs,
        detail=detail,
    )
    return finish(steps, progress)


def converting(
    source: Path | Catalogue,
    output: Path | None,
    options: Options,
    *,
    report: Path | None = None,
    trial: Path | None = None,
    kept: Path | None = None,
    strict: bool = False,
    force: bool = False,
    jobs: int | None = 1,
    detail: Detail = Detail.FOR_A_REPORT,
    survey: KeptSurvey | None = None,
) -> Steps[Result]:
    """`convert_file`, a step at a time. Closed before its end, it leaves no file. An open catalogue stays open."""
    with with_temporary_tables(), ExitStack() as stack:
        catalogue = (
            source if isinstance(source, Catalogue) else stack.enter_context(closing(open_catalogue(source, options)))
        )
        if output and not kept and catalogue.profile.settings.kept_beside:
            kept = kept_file_beside(output)
        _check_names(catalogue, options, output, report, trial, kept, force)
        catalogue.context = replace(
            catalogue.context, keeps_beside=bool(kept or catalogue.profile.settings.kept_beside)
        )
        if output is None and catalogue.profile.is_marc:
            # A check is of the records as they are.
            catalogue.context = replace(catalogue.context, target=catalogue.profile.dialect)
        chosen = OUTPUT_FORMATS[output.suffix.lower() if output else ".mrc"]
        if chosen is OUTPUT_FORMATS[".csv"]:
            if catalogue.kind == AUTHORITIES:
                raise IsisError("{path} holds authorities, which are written only as MARC 21.", path=catalogue.path)
            # A row has no dialect, and is read off MARC 21.
            catalogue.context = replace(catalogue.context, target=MARC21)
            chosen = chosen._replace(opening=spreadsheet_opening())
        file = stack.enter_context(closing(open_output(output, chosen, trial))) if output else None
        report_file, kept_file = (stack.enter_context(_opened_early(path)) for path in (report, kept))
        write = file.write if file else lambda records: None
        with _unchanged(catalogue):
            result = yield from running.run(catalogue, chosen, write, jobs, detail, survey)
        if not (strict and (result.errors or not result.complete)):
            result.output = output
        written = file.finish() if file and result.output else []
        if kept_file and result.output:
            result.kept_file = kept
            write_kept_values(result, kept_file.file)
            written.append(kept_file)
        if report_file:
            write_report(result, report_file.path.suffix, report_file.file)
            written.append(report_file)
        commit_together(written)
    return result


def _check_names(
    catalogue: Catalogue,
    options: Options,
    output: Path | None,
    report: Path | None,
    trial: Path | None,
    kept: Path | None,
    force: bool,
) -> None:
    inputs = catalogue.files + (profile_files(options.profile) if isinstance(options.profile, str) else [])
    if output:
        check_output(output, inputs, force=force, suffixes=OUTPUT_FORMATS)
    if report:
        check_output(report, inputs, force=force, suffixes=REPORT_SUFFIXES)
    if output and trial:
        is_taken = any(is_one_name(trial, other) for other in (output, report) if other)
        if is_taken or trial.suffix.lower() != output.suffix.lower():
            raise IsisError("The trial file needs a name of its own that ends in {suffix}.", suffix=output.suffix)
        check_output(trial, inputs, force=force, suffixes=OUTPUT_FORMATS)
    if kept:
        if any(is_one_name(kept, other) for other in (output, report, trial) if other):
            raise IsisError("The file of kept values needs a name of its own.")
        check_output(kept, inputs, force=force, suffixes=[".csv"])
    if output and report and is_one_name(output, report):
        raise IsisError("The output and the report are both {path}. Give each a name of its own.", path=output)
