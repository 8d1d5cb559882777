"""What each command does, as plain functions that return the exit status. Heavy modules load only when needed."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path
from typing import TYPE_CHECKING, Any

from isis.database import open_database
from isis.files import whole_file
from isis.messages import IsisError
from isis.source import MAX_MFN
from isis2marc.language.i18n import _
from isis2marc.migration.output_names import check_output
from isis2marc.reports.console import FindingPrinter, progress_bar, show, tell
from isis2marc.reports.output import data_output

if TYPE_CHECKING:
    from isis2marc.migration.opening import Options


def _wants_colour() -> bool:
    if not sys.stdout.isatty() or os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb":
        return False
    if sys.platform == "win32":
        import ctypes

        # Processed output, wrapping and escape sequences. An old console refuses.
        kernel = ctypes.windll.kernel32
        return bool(kernel.SetConsoleMode(kernel.GetStdHandle(-11), 7))
    return True


def _encoding(option: str | None, profile: str | None) -> str | None:
    """The encoding that the user named, in the command or in a profile."""
    if option or not profile:
        return option
    from formats.profiles.loading import load_profile

    return load_profile(profile).settings.encoding or None


def _dump_format(output: Path | None) -> str:
    suffix = output.suffix.lower() if output else ""
    if suffix in (".mrc", ".mrk", ".xml", ".mst"):
        raise IsisError("dump does not write MARC. To get {path}, use: isis2marc convert", path=output)
    return {".jsonl": "jsonl", ".json": "jsonl", ".csv": "csv", ".id": "id", ".iso": "iso"}.get(suffix, "text")


def dump(
    source: Path,
    *,
    output: Path | None,
    form: str | None,
    first: int,
    last: int | None,
    deleted: bool,
    encoding: str | None,
    profile: str | None,
    force: bool,
    jobs: int | None,
    gizmos: Sequence[str],
    procs: Sequence[str],
    pft: str | None,
) -> int:
    from isis2marc.cli.dump import Dump
    from isis2marc.reports.info import field_names, find_profile, open_to_view

    if last is not None and last < first:
        raise IsisError("--to {last} comes before --from {first}. Swap them.", first=first, last=last)
    form = form or ("text" if pft else _dump_format(output))
    if pft and form != "text":
        raise IsisError("--pft and --format both say how to print. Give only one.")
    printer = FindingPrinter()
    encoding = _encoding(encoding, profile)
    if gizmos or procs:
        from isis.batch.editing import open_edited

        database = open_edited(source, encoding, gizmos, procs, (first, last or MAX_MFN))
    else:
        database = open_to_view(source, encoding, as_stored=form != "text")
    with database, ExitStack() as stack:
        job = Dump(database, form, deleted, deleted_word=_("deleted"))
        if pft:
            from isis.batch.printing import Printer

            job.printer = stack.enter_context(closing(Printer(database, pft)))
        elif form == "text":
            job.names = field_names(database, find_profile(database, profile)[0])
        if output:
            from formats.profiles.loading import profile_files

            others = job.printer.files if job.printer else []
            check_output(output, database.files + others + profile_files(profile or ""), force=force)
        else:
            job.colour, job.text_encoding = _wants_colour(), sys.stdout.encoding.lower()
        with whole_file(output) if output else data_output() as out:
            job.write(out, printer, first, last or MAX_MFN, jobs)
        if first > max(1, database.source.last_mfn):
            tell(_("There is nothing to show: the last MFN is {last}.", last=database.source.last_mfn))
        # Last, where they will not scroll out of sight.
        for finding in database.findings:
            printer(finding)
    return printer.finish()


def info(source: Path, *, as_json: bool, encoding: str | None, profile: str | None) -> int:
    from isis2marc.reports.info import as_text, describe_file, open_to_view

    with open_to_view(source, _encoding(encoding, profile)) as database:
        facts, findings = describe_file(database, profile)
    if as_json:
        sys.stdout.buffer.write(
            json.dumps(facts, ensure_ascii=False, indent=1).encode("utf-8", "backslashreplace") + b"\n"
        )
    else:
        for line in as_text(facts):
            show(line)
    sys.stdout.flush()
    printer = FindingPrinter()
    for finding in findings:
        printer(finding)
    return printer.finish()


def convert(
    source: Path,
    output: Path | None,
    *,
    report: Path | None,
    trial: Path | None,
    kept: Path | None,
    strict: bool,
    force: bool,
    jobs: int | None,
    **options: Any,
) -> int:
    """With no output this is ``check``."""
    from formats.marcfiles.writing import OUTPUT_FORMATS
    from isis2marc.api import convert_file
    from isis2marc.migration.opening import Options
    from isis2marc.migration.worker import Detail
    from isis2marc.reports import terminal

    if output and source.is_dir() and (output.is_dir() or output.suffix.lower() not in OUTPUT_FORMATS):
        if report:
            raise IsisError("For a folder, each catalogue gets its own report. Leave out --report.")
        if trial:
            raise IsisError("--trial is for one catalogue, not for a folder.")
        if kept:
            raise IsisError("--kept is for one catalogue. For a folder, put kept_beside = true in a profile.")
        return _convert_folder(source, output, Options(**options), strict=strict, force=force, jobs=jobs)
    with progress_bar(_("Converting") if output else _("Checking")) as progress:
        result = convert_file(
            source,
            output,
            Options(**options),
            report=report,
            trial=trial,
            kept=kept,
            strict=strict,
            force=force,
            jobs=jobs,
            detail=Detail.FOR_A_REPORT if report else Detail.NOTHING,
            progress=progress,
        )
    with result:
        if not options["profile"]:
            _mention_profile_beside(result.source)
        for line in terminal.reckoning(result):
            tell(line)
        for line in terminal.findings_in_brief(result) if output else terminal.all_findings(result):
            (tell if output else show)(line)
        if output and not result.output:
            tell(_("Nothing was written, because of --strict and the errors above."))
        else:
            for line in terminal.conclusion(result, report):
                tell(line)
        is_unfit = result.verdict.kind == "do-not-import"
        return int(is_unfit or not result.complete or bool(result.errors and (strict or not output)))


def _mention_profile_beside(source: Path) -> None:
    """Using it unasked would change what a library's batch files write."""
    from isis2marc.folders.discovery import profile_beside

    if path := profile_beside(source):
        tell(
            _("The profile {path} lies beside the input and was not used. To use it, add: --profile {path}", path=path)
        )


def _convert_folder(
    source: Path, output: Path, options: Options, *, strict: bool, force: bool, jobs: int | None
) -> int:
    from isis2marc.folders.each_catalogue import INDEX, convert_folder

    with progress_bar(_("Converting")) as progress:
        rows = convert_folder(source, output, options, strict=strict, force=force, jobs=jobs, progress=progress)
    for row in rows:
        unchanged = _("unchanged since the last run") + ". " if row.state == "unchanged" else ""
        tell(f"{row.source}: {unchanged}{row.remark}")
    counts = {
        state: sum(row.state == state for row in rows) for state in ("converted", "unchanged", "skipped", "failed")
    }
    tell(_("Databases: {converted} converted, {unchanged} unchanged, {skipped} skipped, {failed} failed.", **counts))
    tell(_("The report is {name}.", name=output / INDEX))
    if any(row.figures.get("copies") for row in rows):
        tell(_("Before you import, read each report's list of codes: Koha drops a copy whose library it lacks."))
    return int(any(row.needs_attention for row in rows) or counts["skipped"] == len(rows))


def verify(converted: Path, exported: Path, jobs: int | None) -> int:
    from isis2marc.migration.progress import finish
    from isis2marc.reports import verification
    from isis2marc.verification.running import verifying

    with progress_bar(_("Checking")) as progress:
        result = finish(verifying(converted, exported, jobs), progress)
    with result:
        for difference in result.differences():
            show(verification.one_line(difference))
        for line in verification.summary(result):
            tell(line)
        return int(not result.all_arrived)


def profile_init(source: Path, output: Path, *, encoding: str | None, profile: str | None, force: bool) -> int:
    from formats.guessing.choosing import GUESS
    from formats.profiles.loading import built_in_names, profile_files
    from isis2marc.api import convert_file
    from isis2marc.migration.opening import Options, UnknownFormatError
    from isis2marc.reports.starter_profile import starter_profile

    with open_database(source, _encoding(encoding, profile)) as database:
        check_output(output, database.source.files + profile_files(profile or ""), force=force)
    try:
        result = convert_file(source, None, Options(encoding, profile), jobs=None)
    except UnknownFormatError:
        # Whoever asks for a profile may know better.
        result = convert_file(source, None, Options(encoding, GUESS), jobs=None)
    extends = None if result.profile.name == GUESS else result.profile.name
    if profile and profile.lower() not in built_in_names():
        extends = Path(profile).resolve().as_posix()
    with result, whole_file(output) as file:
        file.write(starter_profile(result, extends, encoding).replace("\n", os.linesep).encode())
    tell(_("The profile is {name}. Edit it, then add to the command: --profile {name}", name=output))
    return 0
