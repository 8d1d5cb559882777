"""One catalogue on its way: what has been settled about it, and its conversions."""

from __future__ import annotations

import secrets
from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from formats.authorities.rejected_forms import RejectedForms
from formats.catalogues.catalogue import Catalogue
from formats.catalogues.facts import SURVEYED_ROLES, surveyed_tags
from formats.catalogues.identity import Identity
from formats.marc.dialect import DIALECTS
from formats.profiles.model import Profile
from formats.summary import Summary, summary_of
from isis.messages import Finding, Message
from isis2marc.api import converting
from isis2marc.language.i18n import _
from isis2marc.migration.authorities import take_preferred_forms
from isis2marc.migration.kept_survey import KeptSurvey
from isis2marc.migration.listing import listed
from isis2marc.migration.opening import Options, open_catalogue
from isis2marc.migration.reopening import reading_rules, reopened
from isis2marc.migration.running import Result
from isis2marc.migration.worker import Detail
from isis2marc.web.choices import TAKES_AUTHORITIES, Choices
from isis2marc.web.holders import Holders
from isis2marc.web.lending_choices import LendingChoices
from isis2marc.web.preview import Preview
from isis2marc.web.runs import JOBS, MAIN, Download, Run

# Seconds. A catalogue that takes longer is not converted again after each correction, only when the user asks.
_QUICK = 5


@dataclass
class Settled:
    """The state of one catalogue, which lasts while another is in hand. All that the page shows comes from it."""

    choices: Choices
    saved: Choices  # as last downloaded, or dropped
    brought: Choices  # as they came, before the user changed any here
    name: str = field(default_factory=lambda: secrets.token_hex(6))  # by which requests and the browser know it
    has_asked_browser: bool = False
    numbered_fields: list[tuple[str, str]] = field(default_factory=list)  # the order in which their menus are named
    lending: LendingChoices = field(default_factory=LendingChoices)

    @property
    def is_unsaved(self) -> bool:
        return self.choices != self.saved

    @property
    def has_work(self) -> bool:
        """Whether other choices would take the place of any, saved or not."""
        return self.is_unsaved or any(value for key, value in self.choices.table.items() if key != "extends")


def _decoding(choices: Choices) -> tuple[object, ...]:
    """The choices that change every record."""
    return choices.format, choices.get("settings", "encoding")


def _surveyed(choices: Choices, profile: Profile) -> tuple[object, ...]:
    """The rules that a survey may depend on. It is slow, so those of other fields must not repeat it."""
    tags = {role: profile.tags.get(role) for role in (*SURVEYED_ROLES, "title.main")}
    rules = [profile.rules[level].get(tag) for tag in sorted(surveyed_tags(profile)) for level in profile.rules]
    return tags, rules, reading_rules(choices.table) | {"fields": None}


class Migration:
    def __init__(
        self,
        source: Path,
        settled: Settled,
        folder: Path,
        on_change: Callable[[], None],
        opened: Catalogue | None,
        holders: Holders,
    ) -> None:
        """``opened`` is the catalogue, if it is open already with no profile."""
        self.source, self.settled, self.folder, self._on_change = source, settled, folder, on_change
        self.trial = folder / f"{source.stem}-trial.mrc"  # the first few records
        self._holders = holders
        self._preferred: dict[Path, tuple[RejectedForms, list[Finding]]] = {}  # by database of authorities
        self.catalogue = self._opened_with(settled.choices, opened)
        if opened and opened.source is not self.catalogue.source:
            opened.close()
        self.refused_codes: dict[str, tuple[str, Message]] = {}  # by the name of its box: what was typed, and why not
        self._runs: dict[Download, Run[Result]] = {}
        self._earlier: Run[Result] | None = None  # finished, but with other choices
        self._survey = KeptSurvey()

    @property
    def choices(self) -> Choices:
        return self.settled.choices

    @cached_property
    def identity(self) -> Identity:
        return Identity.of(self.catalogue.source)

    @property
    def authorities(self) -> Path | None:
        """The database whose preferred forms replace the rejected ones."""
        return self._authorities_in(self.choices)

    def _authorities_in(self, choices: Choices) -> Path | None:
        return self._holders.authorities_named(choices.get(*TAKES_AUTHORITIES), self.source)

    def _opened_with(self, choices: Choices, opened: Catalogue | None) -> Catalogue:
        own = choices.as_own_rules()
        if opened and (opened.profile.base, reading_rules(opened.profile.own)) == (choices.format, reading_rules(own)):
            catalogue = reopened(opened, own, _("profile.toml"))
        else:
            catalogue = open_catalogue(self.source, choices.as_options())
        # As the download will be made, so that a card agrees with it.
        catalogue.context = replace(catalogue.context, keeps_beside=catalogue.profile.settings.kept_beside)
        if authorities := self._authorities_in(choices):
            self._take_forms(catalogue, authorities)
        return catalogue

    def _take_forms(self, catalogue: Catalogue, authorities: Path) -> None:
        """They are read once, and not after each correction."""
        if authorities in self._preferred:
            catalogue.rejected_forms, findings = self._preferred[authorities]
            catalogue.findings += findings
        else:
            known = len(catalogue.findings)
            take_preferred_forms(catalogue, open_catalogue(authorities, Options()))
            self._preferred[authorities] = catalogue.rejected_forms, catalogue.findings[known:]

    def apply(self, choices: Choices) -> None:
        """The only way in which choices change. Those that cannot be used raise an error and change nothing."""
        if choices == self.choices:
            return
        before, catalogue = self.catalogue, self._opened_with(choices, self.catalogue)
        self._on_change()
        if self.is_converted:
            self.forget_earlier()
            self._earlier = self._runs.pop(MAIN)
        if _decoding(choices) != _decoding(self.choices):
            self.forget_earlier()
            self.settled.numbered_fields = []
        self._discard_runs()
        if _surveyed(choices, catalogue.profile) == _surveyed(self.choices, before.profile):
            self._survey.follow(before, catalogue)
        else:
            self._survey.close()
            self._survey = KeptSurvey()
        if before.source is not catalogue.source:
            before.close()
        self.catalogue, self.settled.choices = catalogue, choices

    def run(self, output: Download = MAIN) -> Run[Result]:
        if output not in self._runs or self._runs[output].has_failed:
            # In a browser each output takes memory, so only the last one asked for is kept beside the main one.
            for other in self._runs.keys() - {MAIN} if output != MAIN else ():
                self._runs.pop(other).discard()
            path, catalogue = self.folder / output.name_for(self.source), copy(self.catalogue)
            catalogue.context = replace(catalogue.context, target=DIALECTS[output.target])
            steps = converting(
                catalogue,
                path,
                Options(),
                trial=self.trial if output == MAIN else None,
                force=True,
                jobs=JOBS,
                detail=Detail.EVERY_RECORD if output == MAIN else Detail.FOR_A_REPORT,
                survey=self._survey if output.target == MAIN.target else None,
            )
            self._runs[output] = Run(steps, path)
        return self._runs[output]

    @property
    def is_converted(self) -> bool:
        return MAIN in self._runs and self._runs[MAIN].has_succeeded

    def earlier_result(self, *, if_slow: bool = True) -> Result | None:
        """What to show for now, if there is no result for the present choices."""
        if self._earlier and not self.is_converted and (self._earlier.seconds > _QUICK or not if_slow):
            return self._earlier.result()
        return None

    def list_again(self, mfn: int) -> None:
        """Bring one record up to date in the earlier list, so that a search finds it as it was corrected."""
        if (result := self.earlier_result()) and (draft := self.preview().record(mfn)):
            title = result.log.listing[draft.mfn].title
            summary = summary_of(draft.marc, draft.context.target) if draft.marc else Summary(title)
            result.log.listing.replace(listed(draft, summary))

    def cancel(self) -> None:
        for output in [output for output, run in self._runs.items() if not run.has_succeeded]:
            self._runs.pop(output).close()

    def preview(self) -> Preview:
        return Preview(self.catalogue, self._survey)

    def forget_earlier(self) -> None:
        if self._earlier:
            self._earlier.close()
            self._earlier = None

    def _discard_runs(self) -> None:
        while self._runs:
            self._runs.popitem()[1].discard()

    def close(self) -> None:
        self.forget_earlier()
        self._discard_runs()
        self._survey.close()
        self.catalogue.close()
