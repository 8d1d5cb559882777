"""From the names that a user gives, files or folders, to a merge."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from formats.marcfiles.writing import OUTPUT_FORMATS
from formats.profiles.loading import load_profile, profile_files, written_in
from formats.profiles.network import SECTION, has_only_answers, read_answers
from isis.files import PathLike, same_file
from isis.messages import Finding, IsisError
from isis.opening import locate
from isis2marc.folders.discovery import folders_below, inspect, own_profile, profile_beside
from isis2marc.language.explain import failure
from isis2marc.language.i18n import LANGUAGES, speaking
from isis2marc.migration.opening import Options
from isis2marc.migration.progress import finish
from isis2marc.union.editions import combined
from isis2marc.union.result import Merged
from isis2marc.union.running import Input, Request, merging


def merge(
    sources: PathLike | Iterable[PathLike],
    output: PathLike,
    *,
    into: PathLike | None = None,
    profile: PathLike | None = None,
    encoding: str | None = None,
    branch: str | None = None,
    item_type: str | None = None,
    report: PathLike | None = None,
    language: str = "en",
    force: bool = False,
    jobs: int | None = 1,
) -> Merged:
    """Join catalogues, or folders of them, into one file. With ``into``, Koha's export, write only what Koha lacks.

    Raises `IsisError` if an input cannot be read at all, and `OSError` if a file cannot be written.
    """
    if language not in LANGUAGES:
        raise ValueError(f"language must be one of {LANGUAGES}")
    paths = [Path(sources)] if isinstance(sources, str | os.PathLike) else [Path(source) for source in sources]
    options = Options(encoding, os.fspath(profile) if profile else None, branch, item_type)
    export, report_path = (Path(name) if name else None for name in (into, report))
    with speaking(language):
        request = Request([], Path(output), export, report_path, force=force, jobs=jobs)
        return finish(merging(with_inputs(request, paths, options)))


def with_inputs(request: Request, paths: Sequence[Path], options: Options) -> Request:
    """The request with every catalogue that the paths name or hold, each with the profile that it takes."""
    finder = _Finder(request, options)
    for path in paths:
        if path.is_dir():
            finder.add_folder(path)
        else:
            finder.add_file(path, is_alone=len(paths) == 1)
    if finder.profile and not finder.is_profile_taken and not finder.answers:
        finder.findings.append(Finding("profile-unused", value=finder.profile))
    return replace(
        request,
        inputs=finder.inputs,
        answers=finder.answers,
        findings=finder.findings,
        skipped=finder.skipped,
        other_files=finder.files,
    )


class _Finder:
    def __init__(self, request: Request, options: Options) -> None:
        self._options = options
        self._not_inputs = [path for path in (request.output, request.into) if path]
        self.inputs: list[Input] = []
        self.findings: list[Finding] = []
        self.skipped: dict[str, str] = {}
        self.answers: dict[str, bool] = {}
        self.files: list[Path] = []
        self.profile = self._read_profile(options.profile) if isinstance(options.profile, str) else None
        self.is_profile_taken = False

    def _read_profile(self, name: str) -> str | None:
        """Take a profile's answers, which hold whichever catalogue it is for. None, if it has nothing else."""
        table = written_in(name)
        is_answers = has_only_answers(table)
        answers = read_answers(table[SECTION], name) if is_answers else load_profile(name).pairs
        self.answers = combined([self.answers, answers])
        self.files += profile_files(name)
        return None if is_answers else name

    def _add(self, path: Path, profile: str | None) -> None:
        self.inputs.append(Input(path, replace(self._options, profile=profile), path.as_posix()))
        self.is_profile_taken |= profile == self.profile

    def add_file(self, path: Path, *, is_alone: bool) -> None:
        """Among several inputs, the profile is for those of its own format."""
        takes_profile = is_alone
        if self.profile and not is_alone:
            takes_profile = inspect([locate(path)], load_profile(self.profile), with_backups=True)[0].takes_profile
        self._add(path, self.profile if takes_profile else None)
        beside = own_profile(path) or profile_beside(path)
        if beside and not any(same_file(beside, used) for used in self.files):
            self.findings.append(Finding("profile-beside-unused", value=str(beside)))

    def add_folder(self, root: Path) -> None:
        before = len(self.inputs), len(self.findings)
        for paths in folders_below(root):
            if isinstance(paths, OSError):
                self._fail(Path(paths.filename), failure(paths))
            elif paths := [path for path in paths if not self._is_ours(path)]:
                self._add_siblings(paths)
        if len(self.inputs) == before[0]:
            if failed := self.findings[before[1] :]:
                raise IsisError("{path}: {reason}", path=failed[0].value, reason=failed[0].details["reason"])
            raise IsisError("There is no database or MARC file in the folder {path}. Check the name.", path=root)

    def _is_ours(self, path: Path) -> bool:
        """Koha's export, and the output of an earlier run, may lie in the folder. A database is never taken for one."""
        is_marc = path.suffix.lower() in OUTPUT_FORMATS.keys() - {".mst"}
        return is_marc and any(same_file(path, other) for other in self._not_inputs)

    def _add_siblings(self, paths: list[Path]) -> None:
        beside = profile_beside(paths[0])
        local = self._read_profile(str(beside)) if beside else None
        name = local or self.profile
        for found in inspect(paths, load_profile(name) if name else None, is_local=bool(local)):
            if found.format_name and (own := own_profile(found.path)):
                self._add(found.path, self._read_profile(str(own)))
            elif found.format_name:
                self._add(found.path, name if found.takes_profile else None)
            elif found.is_broken:
                self._fail(found.path, found.reason)
            else:
                self.skipped[found.path.as_posix()] = found.reason

    def _fail(self, path: Path, reason: str) -> None:
        self.findings.append(Finding("catalogue-not-read", value=path.as_posix(), details={"reason": reason}))
