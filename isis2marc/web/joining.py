"""Catalogues that go into one file: several, one with its duplicates joined, or either less what Koha has already."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from formats.catalogues.identity import Identity
from isis.messages import IsisError, Message
from isis2marc.language.i18n import _, language
from isis2marc.union.result import Merged
from isis2marc.union.running import Input, Request, merging
from isis2marc.web.answers import answers_in, with_answers
from isis2marc.web.choices import JOINS_DUPLICATES, Choices
from isis2marc.web.import_check import is_from_koha
from isis2marc.web.migration import Settled
from isis2marc.web.runs import JOBS, MAIN, Attempt, Run, attempting
from isis2marc.web.uploads import Upload


class JoinedCatalogue(NamedTuple):
    """One of the catalogues that are joined."""

    path: Path
    name: str  # below the folder that holds them all, so that they come in the order that the command gives them
    settled: Settled

    @property
    def prefix(self) -> str:
        return str(self.settled.choices.get("settings", "barcode_prefix") or "")


class KohaExport(NamedTuple):
    upload: Upload
    path: Path
    given_for: frozenset[Path]


class Basis(NamedTuple):
    """All that the result of a merge depends on."""

    choices: dict[Path, Choices]  # without the answers
    into: Path | None
    answers: dict[str, bool]


def merged_in(attempt: Attempt[Merged]) -> Merged:
    """In the reader's language. If the merge was refused, that error is raised."""
    if not attempt.result:
        raise IsisError("{reason}", reason=attempt.refusal)
    attempt.result.language = language()
    return attempt.result


class Joining:
    """It keeps no choices of its own: each merge is made from those that the catalogues have at that moment."""

    def __init__(self, folder: Path, settled: Mapping[Path, Settled]) -> None:
        self._folder, self._settled = folder, settled
        self.in_hand: Path | None = None
        self.group: dict[Path, Identity] = {}  # the catalogues that the user chose to join
        self.refused: dict[str, tuple[str, Message]] = {}  # by the name of its box: what was typed, and why not
        self._export: KohaExport | None = None
        self._basis: Basis | None = None
        self._runs: dict[str, Run[Attempt[Merged]]] = {}  # by suffix

    @property
    def is_of_several(self) -> bool:
        return self.in_hand in self.group

    @property
    def parts(self) -> list[JoinedCatalogue]:
        if not self.in_hand:
            return []
        paths = list(self.group) if self.is_of_several else [self.in_hand]
        root = os.path.commonpath([path.parent for path in paths])
        parts = (JoinedCatalogue(path, path.relative_to(root).as_posix(), self._settled[path]) for path in paths)
        return sorted(parts, key=lambda part: part.name)

    @property
    def into(self) -> Path | None:
        export = self._export
        return export.path if export and any(part.path in export.given_for for part in self.parts) else None

    @property
    def joins_duplicates(self) -> bool:
        return bool(self.in_hand and self._settled[self.in_hand].choices.get(*JOINS_DUPLICATES))

    @property
    def is_on(self) -> bool:
        """Whether the download is the result of a merge."""
        return self.is_of_several or self.joins_duplicates or bool(self.into)

    @property
    def is_unsaved(self) -> bool:
        return any(part.settled.is_unsaved for part in self.parts)

    @property
    def answers(self) -> dict[str, bool]:
        return answers_in(part.settled.choices for part in self.parts)

    def shown(self, text: str) -> str:
        return self._export.upload.shown(text) if self._export else text

    def take_export(self, upload: Upload) -> None:
        exports = list(filter(is_from_koha, upload.names))
        if len(exports) != 1:
            raise IsisError(
                "Drop one file: the one that Koha exported, in MARC or XML, with the numbers that Koha gives to its "
                "records. If Koha has no records yet, there is no need for it."
            )
        self.drop_export()
        self._export = KohaExport(upload, exports[0], frozenset(part.path for part in self.parts))

    def drop_export(self) -> None:
        self._discard_runs()
        if self._export:
            self._export.upload.discard()
            self._export = None

    def _present_basis(self) -> Basis:
        choices = {
            part.path: with_answers(part.settled.choices, {}).set(*JOINS_DUPLICATES, to=None) for part in self.parts
        }
        return Basis(choices, self.into, self.answers)

    def stem(self) -> str:
        stem = _("joined") if self.is_of_several else self.parts[0].path.stem
        return f"{stem}-{_('new')}" if self.into else stem

    def run(self, suffix: str = MAIN.suffix) -> Run[Attempt[Merged]]:
        if (basis := self._present_basis()) != self._basis:
            self._discard_runs()
            self._basis = basis
        if suffix not in self._runs or self._runs[suffix].has_failed:
            # In a browser each output takes memory, so only the last one asked for is kept beside the main one.
            for other in self._runs.keys() - {MAIN.suffix} if suffix != MAIN.suffix else ():
                self._runs.pop(other).discard()
            self._folder.mkdir(exist_ok=True)
            output = self._folder / (self.stem() + suffix)
            inputs = [Input(part.path, part.settled.choices.as_options(), part.name) for part in self.parts]
            report = self._folder / "report.html" if suffix == MAIN.suffix else None
            request = Request(inputs, output, self.into, report, force=True, jobs=JOBS)
            self._runs[suffix] = Run(attempting(merging(request)), output)
        return self._runs[suffix]

    def before_latest_answers(self) -> Merged | None:
        """The last merge, if nothing but new answers has come since. Going through pairs then waits for none."""
        run, was, now = self._runs.get(MAIN.suffix), self._basis, self._present_basis()
        if not (run and run.has_succeeded and was and run.result().result):
            return None
        is_same = (was.choices, was.into) == (now.choices, now.into) and was.answers.items() <= now.answers.items()
        return merged_in(run.result()) if is_same else None

    def cancel(self) -> None:
        for suffix in [suffix for suffix, run in self._runs.items() if not run.has_succeeded]:
            self._runs.pop(suffix).close()

    def put_aside(self) -> None:
        """With the catalogue in hand. The group and Koha's export remain."""
        self.in_hand, self.refused = None, {}
        self._discard_runs()

    def _discard_runs(self) -> None:
        while self._runs:
            self._runs.popitem()[1].discard()
