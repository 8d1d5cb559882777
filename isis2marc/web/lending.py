"""The authorities, members and loans that go with the catalogue in hand, and their conversions."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from formats.catalogues.catalogue import AUTHORITIES
from formats.circulation.profiles import LOANS, MEMBERS, choice_of
from isis.messages import IsisError, Message
from isis2marc.api import converting
from isis2marc.circulation import api
from isis2marc.circulation.result import CirculationResult
from isis2marc.migration.opening import Options
from isis2marc.migration.progress import Steps
from isis2marc.migration.running import Result
from isis2marc.web.choices import TAKES_AUTHORITIES, Choices
from isis2marc.web.holders import Holders
from isis2marc.web.lending_choices import LOAN_DAYS, SavedForLending
from isis2marc.web.migration import Migration
from isis2marc.web.runs import JOBS, Attempt, Run, attempting

FILE_NAMES = {AUTHORITIES: "authorities.mrc", MEMBERS: "members.csv", LOANS: "loans.koc"}  # in Koha's order


def _refused(reason: Message) -> Steps[Result]:
    yield 0, 1
    raise IsisError("{reason}", reason=reason)


class Lending:
    """It keeps no choices of its own: each file is made from those that the catalogue has at that moment."""

    def __init__(self, migration: Migration, holders: Holders, on_change: Callable[[], None]) -> None:
        self._migration, self._holders, self._on_change = migration, holders, on_change
        self._settled = migration.settled.lending
        self.refused_codes: dict[str, tuple[str, Message]] = {}  # by the name of its box: what was typed, and why not
        self._runs: dict[str, tuple[object, Run[Attempt[Result]]]] = {}  # by kind, each with all that it depends on
        self._last: dict[tuple[str, Path | None], CirculationResult] = {}
        self.offered = {kind: held for kind in FILE_NAMES if (held := holders.of(kind, migration.source))}

    def source(self, kind: str) -> Path | None:
        if kind == AUTHORITIES and self._migration.authorities:
            return self._migration.authorities
        return self._settled.sources.get(kind, self._holders.likeliest(kind, self._migration.source))

    def pick(self, kind: str, source: Path | None) -> None:
        if source != self.source(kind):
            if kind == AUTHORITIES and self._migration.authorities:
                self._migration.apply(self._migration.choices.set(*TAKES_AUTHORITIES, to=source and source.name))
            self._settled.sources[kind] = source
            self._on_change()

    def choices(self, kind: str) -> Choices:
        source = self.source(kind)
        return self._settled.of(kind, source) if source else Choices({})

    def apply(self, kind: str, choices: Choices) -> None:
        """Choices that cannot be used raise an error and change nothing."""
        if (source := self.source(kind)) and choices != self.choices(kind):
            choice_of(choices.table, kind)
            self._settled.chosen[kind, source], self._settled.made_for = choices, self._migration.identity
            self._on_change()

    def mark_saved(self, kind: str) -> None:
        if source := self.source(kind):
            self._settled.saved[kind, source] = self.choices(kind)

    def use(self, saved: SavedForLending) -> None:
        self.apply(saved.kind, saved.choices)
        self.mark_saved(saved.kind)

    @property
    def branch(self) -> str:
        """The members' library, which is the catalogue's unless they were given another."""
        return str(self.choices(MEMBERS).get("settings", "branch") or self._migration.catalogue.profile.settings.branch)

    def _basis(self, kind: str) -> tuple[object, ...]:
        own = self.source(kind), self.choices(kind)
        if kind == LOANS:
            return *own, self._basis(MEMBERS), self._migration.choices
        return (*own, self.branch) if kind == MEMBERS else own

    def _steps(self, kind: str, source: Path, output: Path) -> Steps[Result]:
        choices = self.choices(kind)
        if kind == AUTHORITIES:
            return converting(source, output, Options(), force=True, jobs=JOBS)
        if kind == MEMBERS:
            if not self.branch:
                return _refused(Message("Koha needs each member's library. Type its code."))
            return api.converting_members(
                source, output, api.CirculationOptions(choices.table, branch=self.branch, force=True)
            )
        members = self.attempt(MEMBERS).result if self.source(MEMBERS) else None
        if not (members and members.output):
            return _refused(Message("A loan names its member's card, so the members must be converted first."))
        self._migration.run().work()
        days = choices.get(*LOAN_DAYS)
        is_possible = isinstance(days, int) and 0 < days <= api.LONGEST_LOAN
        options = api.CirculationOptions(choices.table, loan_days=days if is_possible else None, force=True)
        return api.converting_loans(source, output, [self._migration.run().output], members.output, options)

    def _run(self, kind: str) -> Run[Attempt[Result]]:
        source, basis = self.source(kind), self._basis(kind)
        assert source
        if kind in self._runs and (self._runs[kind][0] != basis or self._runs[kind][1].has_failed):
            self._discard(kind)
        if kind not in self._runs:
            (folder := self._migration.folder / "lending").mkdir(exist_ok=True)
            output = folder / FILE_NAMES[kind]
            self._runs[kind] = basis, Run(attempting(self._steps(kind, source, output)), output)
        return self._runs[kind][1]

    def _in_order(self) -> Iterator[Run[Attempt[Result]] | Run[Result]]:
        for kind in filter(self.source, FILE_NAMES):
            if kind == LOANS:
                yield self._migration.run()
            yield self._run(kind)

    def work(self, seconds: float) -> int | None:
        """Go on with each file for about that long. Gives the percentage of the one in hand, or None at the end."""
        return next((run.percent for run in self._in_order() if not run.work(seconds)), None)

    def attempt(self, kind: str) -> Attempt[Result]:
        attempt = self._run(kind).result()
        if isinstance(attempt.result, CirculationResult):
            self._last[kind, self.source(kind)] = attempt.result
        return attempt

    def last_result(self, kind: str) -> CirculationResult | None:
        """Its fields are still offered after a choice that left no file, so that the choice can be taken back."""
        self.attempt(kind)
        return self._last.get((kind, self.source(kind)))

    def _discard(self, kind: str) -> None:
        run = self._runs.pop(kind)[1]
        run.discard()
        with suppress(OSError):
            api.list_beside(run.output).unlink()

    def cancel(self) -> None:
        for kind in [kind for kind, (_basis, run) in self._runs.items() if not run.has_succeeded]:
            self._discard(kind)

    def close(self) -> None:
        for kind in list(self._runs):
            self._discard(kind)
