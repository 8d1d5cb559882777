"""Converting every catalogue below a folder, each on its own, and listing them in one page."""

from __future__ import annotations

from contextlib import closing
from dataclasses import asdict, dataclass, field, replace
from importlib import metadata
from itertools import count
from pathlib import Path
from typing import NamedTuple

from formats.marc.dialect import DIALECTS
from formats.profiles.loading import load_profile, profile_files
from isis.files import same_file, whole_file
from isis.messages import Finding, IsisError
from isis.opening import locate
from isis.parallel import Workers, choose_jobs
from isis2marc.api import convert_file
from isis2marc.folders.clashes import CLASH_CODES, clashes
from isis2marc.folders.discovery import Found, folders_below, inspect, own_profile, profile_beside
from isis2marc.folders.receipts import digest, read_receipt, write_receipt
from isis2marc.language.explain import failure
from isis2marc.language.i18n import _, language, number, speaking
from isis2marc.migration.opening import Options, open_catalogue
from isis2marc.migration.progress import Progress, no_progress
from isis2marc.reports.html import template
from isis2marc.reports.summary import verdict

INDEX = "index.html"
_INDEX_MARK = b'<meta name="generator" content="isis2marc">'
# A catalogue this large gets all the cores to itself; smaller ones get one each.
_LARGE = 20_000
_ENOUGH_FOR_JOBS = 1500


@dataclass
class IndexLine:
    """One line of the index."""

    source: str
    state: str  # converted, unchanged, skipped or failed
    remark: str
    grade: str = "poor"
    format_name: str = ""
    marc: str = ""
    report: str = ""
    figures: dict[str, int] = field(default_factory=dict)

    @property
    def needs_attention(self) -> bool:
        return self.state != "skipped" and self.grade == "poor"


class Task(NamedTuple):
    found: Found
    profile: str | None
    output: Path
    jobs: int | None = 1
    clashes: tuple[Finding, ...] | None = None  # None until every catalogue has been converted


@dataclass
class FolderJob:
    root: Path
    destination: Path
    options: Options
    strict: bool
    force: bool
    language: str

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def inspect(self, paths: list[Path]) -> list[tuple[Found, str | None]]:
        """The files of one folder, each with the profile that it takes."""
        local = profile_beside(paths[0])
        name = str(local) if local else self.options.profile if isinstance(self.options.profile, str) else None
        try:
            listed = inspect(paths, load_profile(name) if name else None, is_local=bool(local))
        except (IsisError, OSError) as error:
            listed = inspect(paths)
            for found in (found for found in listed if found.format_name):
                found.fail(error)
        owns = [own_profile(found.path) for found in listed]
        return [
            (found, str(own) if own else name if found.takes_profile else None)
            for found, own in zip(listed, owns, strict=True)
        ]

    def convert(self, task: Task) -> IndexLine:
        with speaking(self.language):
            try:
                return self._convert(task)
            except Exception as error:
                return IndexLine(self.name_of(task.found.path), "failed", failure(error))

    def _convert(self, task: Task) -> IndexLine:
        source, output, report = task.found.path, task.output, task.output.with_suffix(".html")
        options, name = replace(self.options, profile=task.profile, findings=task.clashes or ()), self.name_of(source)
        inputs = _files_read(task, options.encoding) + ([locate(options.authorities)] if options.authorities else [])
        settings = (name, self.options, bool(task.profile), self.strict, self.language, metadata.version("isis2marc"))
        fingerprint, receipt = digest(inputs, repr(settings)), read_receipt(output)
        # Formats and gizmos can read any file, so there is no telling that their result would be the same.
        may_skip = not (self.force or options.procs or options.gizmos or options.pft)
        if receipt and not self.force and output.exists() and receipt.get("output") not in (None, digest([output])):
            raise IsisError("{path} was changed after it was converted. Move it away, or add --force.", path=output)
        clashing = digest([], repr(task.clashes)) if task.clashes else None
        if task.clashes is not None:
            may_skip = bool(receipt and receipt.get("clashes") == clashing)
        if receipt and may_skip and receipt.get("input") == fingerprint and output.exists() and report.exists():
            return replace(IndexLine(**receipt["row"]), state="unchanged")
        output.parent.mkdir(parents=True, exist_ok=True)
        if is_ours := bool(receipt or self.force or not (output.exists() or report.exists())):
            write_receipt(output)  # so that a run cut short does not leave files that look like the user's
        with convert_file(
            source, output, options, report=report, strict=self.strict, force=is_ours, jobs=task.jobs
        ) as result:
            told = verdict(result)
            row = IndexLine(
                name, "converted", ". ".join([told.headline, *told.reasons]), told.grade, result.profile.format_name
            )
            row.figures = {part: getattr(result, part) for part in ("read", "written", "left_out", "copies", "errors")}
            row.figures["warnings"] = result.log.count("warning")
            row.figures["clashes"] = sum(cause.total for cause in result.log.causes() if cause.code in CLASH_CODES)
        row.report = report.relative_to(self.destination).as_posix()
        if not result.output:
            remark = _("No MARC was written, because of --strict and the errors in the report.")
            return replace(row, state="failed", grade="poor", remark=remark)
        row.marc = output.relative_to(self.destination).as_posix()
        write_receipt(output, input=fingerprint, output=digest([output]), clashes=clashing, row=asdict(row))
        return row


def _files_read(task: Task, encoding: str | None) -> list[Path]:
    """As they would be found today, so that a database of copies or an FDT that has come or gone counts too."""
    files = task.found.files
    if task.profile or encoding:
        with closing(open_catalogue(task.found.path, Options(encoding, task.profile))) as catalogue:
            files = catalogue.files
    return [*files, *profile_files(task.profile or "")]


def convert_folder(
    root: Path,
    destination: Path,
    options: Options,
    *,
    strict: bool = False,
    force: bool = False,
    jobs: int | None = None,
    progress: Progress = no_progress,
) -> list[IndexLine]:
    _check_destination(root, destination, force)
    if isinstance(options.profile, str):
        load_profile(options.profile)  # a mistake in it is the call's, not each library's
    job = FolderJob(root, destination, options, strict, force, language())
    rows, tasks = _plan(job)
    if not rows and not tasks:
        raise IsisError("There is no database or MARC file in the folder {path}. Check the name.", path=root)
    destination.mkdir(parents=True, exist_ok=True)
    large = [task._replace(jobs=jobs) for task in tasks if task.found.records >= _LARGE or len(tasks) == 1]
    small = [task for task in tasks if task.found.records < _LARGE and len(tasks) > 1]
    by_name = {job.name_of(task.found.path): task._replace(jobs=jobs) for task in tasks}
    done, whole = 0, sum(task.found.records for task in tasks)
    sharing = min(len(small), choose_jobs(jobs, sum(task.found.records for task in small), _ENOUGH_FOR_JOBS))
    for group, processes in ((small, sharing), (large, 1)):
        with Workers(job, processes) as workers:
            for task, row in zip(group, workers.map(FolderJob.convert, group), strict=True):
                rows.append(row)
                progress(done := done + task.found.records, whole)
    rows = _with_clashes(job, rows, by_name)
    rows.sort(key=lambda row: row.source.lower())
    with whole_file(destination / INDEX) as file:
        page = template("index.html").render(rows=rows, folder=root.resolve().name, **_overall(rows))
        file.write(page.encode("utf-8", "backslashreplace"))
    return rows


def _overall(rows: list[IndexLine]) -> dict[str, object]:
    """The top of the index is never better than its worst row."""
    grades = [row.grade for row in rows if row.state != "skipped"]
    remarks = []
    if to_review := grades.count("fair"):
        remarks.append(_("Catalogues to review before importing: {count}.", count=number(to_review)))
    if clashing := sum(row.figures.get("clashes", 0) for row in rows):
        remarks.append(
            _(
                "Copies whose barcode another catalogue has too: {count}. One Koha takes each barcode once, and "
                "drops the other copies. To keep them all, join the catalogues with isis2marc merge.",
                count=number(clashing),
            )
        )
    return {"grade": "poor" if "poor" in grades or not grades else "fair" if remarks else "good", "remarks": remarks}


def _with_clashes(job: FolderJob, rows: list[IndexLine], tasks: dict[str, Task]) -> list[IndexLine]:
    """A catalogue whose barcodes are in another is converted again, so that its own report and verdict say so."""
    outputs = dict(sorted((row.source, tasks[row.source].output) for row in rows if row.marc))
    found = clashes(outputs, DIALECTS[job.options.target]) if len(outputs) > 1 else {}
    final = []
    for row in rows:
        again = job.convert(tasks[row.source]._replace(clashes=found.get(row.source, ()))) if row.marc else row
        final.append(row if again.state == "unchanged" else again)
    return final


def _check_destination(root: Path, destination: Path, force: bool) -> None:
    if destination.exists() and not destination.is_dir():
        raise IsisError("{path} is a file. For a folder of libraries, -o must name a folder.", path=destination)
    if same_file(root, destination):
        raise IsisError("{path} is part of the input, which is never replaced. Choose another name.", path=destination)
    index = destination / INDEX
    if index.exists() and not force and _INDEX_MARK not in index.read_bytes()[:1000]:
        raise IsisError("{path} already exists. Choose another name, or add --force to replace it.", path=index)


def _plan(job: FolderJob) -> tuple[list[IndexLine], list[Task]]:
    """The rows of what is not converted, and a task for each catalogue."""
    rows, tasks, taken = [], [], {(job.destination / INDEX).with_suffix(".mrc").as_posix().lower()}
    for paths in folders_below(job.root, excluded=job.destination):
        if isinstance(paths, OSError):
            rows.append(IndexLine(job.name_of(Path(paths.filename)), "failed", failure(paths)))
            continue
        for found, profile in job.inspect(paths):
            name = job.name_of(found.path)
            if not found.format_name:
                rows.append(IndexLine(name, "failed" if found.is_broken else "skipped", found.reason))
                continue
            # The tree is mirrored. Names that differ only in case or suffix would be one file on Windows.
            first = output = (job.destination / name).with_suffix(".mrc")
            numbers = count(2)
            while output.as_posix().lower() in taken:
                output = first.with_stem(f"{first.stem}-{next(numbers)}")
            taken.add(output.as_posix().lower())
            tasks.append(Task(found, profile, output))
    return rows, tasks
