"""Converting members or loans, from names on disk to files on disk. Every way in calls this."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from formats.circulation.base import CirculationBase
from formats.circulation.directory import Directory
from formats.circulation.interpreting import CirculationInterpretation, interpret_circulation, is_catalogue, kinds_held
from formats.circulation.koha_files import read_patron_file
from formats.circulation.profiles import LOANS, MEMBERS, choice_of
from formats.profiles.model import Table
from formats.sources.database import DatabaseSource
from isis.database import open_database
from isis.files import PathLike, commit_together, same_file
from isis.messages import Finding, IsisError
from isis2marc.circulation import reports, running
from isis2marc.circulation.private_files import PrivateFile
from isis2marc.circulation.result import CirculationResult, LoansResult, MembersResult
from isis2marc.language.i18n import LANGUAGES, speaking
from isis2marc.migration.output_names import check_output
from isis2marc.migration.progress import Steps, finish
from isis2marc.reports.files import REPORT_SUFFIXES

LONGEST_LOAN = 3650  # days


@dataclass(frozen=True)
class CirculationOptions:
    """How to read and convert members or loans. Anything left out is told from the content."""

    profile: str | Table | None = None  # a built-in one's name, a file's, or what such a file would say
    encoding: str | None = None
    branch: str | None = None
    category: str | None = None  # of the members who have none
    loan_days: int | None = None  # if given, each loan is dated this long before it is due
    report: Path | None = None
    force: bool = False


def kinds_in(source: PathLike, encoding: str | None = None) -> frozenset[str]:
    """Which of "members", "loans" and "authorities" a database holds. A catalogue holds none."""
    with open_database(source, encoding) as database:
        return kinds_held(database)


def convert_members(
    source: PathLike,
    output: PathLike | None,
    *,
    branch: str | None = None,
    category: str | None = None,
    profile: PathLike | None = None,
    encoding: str | None = None,
    report: PathLike | None = None,
    language: str = "en",
    force: bool = False,
) -> MembersResult:
    """Write the file of Koha's patron import. With None for ``output``, only check the members."""
    options = CirculationOptions(
        os.fspath(profile) if profile else None, encoding, branch, category, None, _path(report), force
    )
    with speaking(_checked(language)):
        return finish(converting_members(Path(source), _path(output), options))


def convert_loans(
    source: PathLike,
    output: PathLike | None,
    *,
    catalogue: PathLike | Sequence[PathLike],
    members: PathLike,
    loan_days: int | None = None,
    branch: str | None = None,
    profile: PathLike | None = None,
    encoding: str | None = None,
    report: PathLike | None = None,
    language: str = "en",
    force: bool = False,
) -> LoansResult:
    """Write Koha's offline circulation file, and beside it the list of loans. With None, only check them."""
    if loan_days is not None and not 0 < loan_days <= LONGEST_LOAN:
        raise ValueError(f"loan_days must be from 1 to {LONGEST_LOAN}")
    options = CirculationOptions(
        os.fspath(profile) if profile else None, encoding, branch, None, loan_days, _path(report), force
    )
    catalogues = [catalogue] if isinstance(catalogue, str | os.PathLike) else catalogue
    with speaking(_checked(language)):
        return finish(
            converting_loans(Path(source), _path(output), list(map(Path, catalogues)), Path(members), options)
        )


def _path(name: PathLike | None) -> Path | None:
    return Path(name) if name else None


def _checked(language: str) -> str:
    if language not in LANGUAGES:
        raise ValueError(f"language must be one of {LANGUAGES}")
    return language


def list_beside(output: Path) -> Path:
    return output.with_name(f"{output.stem}-list.csv")


def converting_members(source: Path, output: Path | None, options: CirculationOptions) -> Steps[MembersResult]:
    """`convert_members`, a step at a time. Closed before its end, it leaves no file."""
    with _opened(source, MEMBERS, options) as (base, reading):
        if not (branch := options.branch or base.profile.settings.branch):
            raise IsisError("Koha needs each member's library. Add --branch with its code, as for the catalogue.")
        _check_names(base, options, [], {output: (".csv",)})
        result, data = yield from running.run_members(base, reading, branch, options.category or "")
    _write(result, output, {output: data}, options.report)
    return result


def converting_loans(
    source: Path, output: Path | None, catalogues: Sequence[Path], members: Path, options: CirculationOptions
) -> Steps[LoansResult]:
    """`convert_loans`, a step at a time. Closed before its end, it leaves no file."""
    patrons, directory = read_patron_file(members), Directory()
    directory.add_patrons(patrons.rows)
    for catalogue in catalogues:
        for done, total in directory.add_catalogue(catalogue):
            yield done, 2 * total
    listed = list_beside(output) if output else None
    with _opened(source, LOANS, options, directory) as (base, reading):
        _check_names(base, options, [*catalogues, members], {output: (".koc",), listed: ()})
        reading.findings += [] if patrons.is_as_koha_reads else [Finding("members-file-resaved")]
        steps = running.run_loans(base, reading, directory, options.loan_days, options.branch or "")
        result, data = yield from _as_second_half(steps)
    result.list_file = listed
    _write(result, output, {output: data, listed: reports.list_of_loans(result)}, options.report)
    return result


def _as_second_half(steps: Steps[tuple[LoansResult, bytes]]) -> Steps[tuple[LoansResult, bytes]]:
    while True:
        try:
            done, total = next(steps)
        except StopIteration as end:
            made: tuple[LoansResult, bytes] = end.value
            return made
        yield total + done, 2 * total


@contextmanager
def _opened(
    source: Path, kind: str, options: CirculationOptions, directory: Directory | None = None
) -> Iterator[tuple[CirculationBase, CirculationInterpretation]]:
    choice, today = choice_of(options.profile, kind), date.today()
    with open_database(source, options.encoding or choice.own.get("settings", {}).get("encoding")) as database:
        reading = interpret_circulation(database, kind, choice, today, directory)
        if database.sample(1) and (kind not in reading.kinds or is_catalogue(database, reading)):
            if kind == MEMBERS:
                raise IsisError(
                    "{path} does not seem to hold members. Nothing was written. If it does, "
                    'say in a profile which field has their names, such as: [fields.1] all = "member.name"',
                    path=database.path,
                )
            raise IsisError(
                "{path} does not seem to hold loans of these members and this catalogue. Nothing was written. If it "
                'does, say in a profile which fields are "loan.copy", "loan.borrower" and "loan.lent".',
                path=database.path,
            )
        yield CirculationBase(DatabaseSource(database), reading.profile, today), reading


def _check_names(
    base: CirculationBase,
    options: CirculationOptions,
    inputs: Sequence[Path],
    suffixes: dict[Path | None, tuple[str, ...]],
) -> None:
    read = [*base.source.files, *inputs]
    for path, allowed in suffixes.items():
        if path and options.report and same_file(path, options.report):
            raise IsisError("The output and the report are both {path}. Give each a name of its own.", path=path)
        if path:
            check_output(path, read, force=options.force, suffixes=allowed)
    if options.report:
        check_output(options.report, read, force=options.force, suffixes=REPORT_SUFFIXES)


def _write(
    result: CirculationResult, output: Path | None, contents: dict[Path | None, bytes], report: Path | None
) -> None:
    result.output = output
    with ExitStack() as stack:
        files = []
        for path, data in (contents | {report: reports.report_of(result, report.suffix) if report else b""}).items():
            if path:
                files.append(pending := PrivateFile(path))
                stack.callback(pending.discard)
                pending.file.write(data)
        commit_together(files)
