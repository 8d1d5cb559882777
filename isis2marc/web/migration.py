"""One catalogue on its way: what has been settled about it, and its conversions."""

from __future__ import annotations

from pathlib import Path

from formats.catalogues.facts import SURVEYED_ROLES, surveyed_tags
from formats.catalogues.survey import Survey
from formats.profiles.corrections import REPLACE
from formats.profiles.model import Profile
from isis2marc.api import converting
from isis2marc.migration.opening import open_catalogue
from isis2marc.migration.running import Result
from isis2marc.migration.worker import Detail
from isis2marc.web.choices import Choices
from isis2marc.web.preview import Preview
from isis2marc.web.runs import JOBS, MAIN, Download, Run

# Seconds. A catalogue that takes longer is not converted again after each correction, only when the user asks.
_QUICK = 5


def _decoding(choices: Choices) -> tuple[object, ...]:
    """The choices that change every record."""
    return choices.format, choices.get("settings", "encoding")


def _surveyed(choices: Choices, profile: Profile) -> tuple[object, ...]:
    """The choices that a survey may depend on. It is slow, so the others must not repeat it."""
    tags = {role: profile.tags.get(role) for role in (*SURVEYED_ROLES, "title.main")}
    of_numbers = set(map(str, surveyed_tags(profile)))
    corrections = [
        (mfn, correction)
        for mfn, made in profile.corrections.items()
        for correction in made
        if correction.action != REPLACE or not correction.new or correction.tag in of_numbers
    ]
    rules = [choices.get("fields", tag) for tag in sorted(of_numbers)]
    return _decoding(choices), tags, rules, corrections, choices.get("copies")


class Migration:
    def __init__(self, source: Path, choices: Choices, folder: Path) -> None:
        self.source, self.choices, self.folder = source, choices, folder
        self.trial = folder / f"{source.stem}-trial.mrc"  # the first few records
        self.saved = choices  # as last downloaded, or dropped
        self.catalogue = open_catalogue(source, choices.as_options())
        self.numbered_fields: list[tuple[str, str]] = []  # the order in which the menus of the fields are named
        self._runs: dict[Download, Run[Result]] = {}
        self._earlier: Run[Result] | None = None  # finished, but with other choices
        self._survey: Survey | None = None

    def apply(self, choices: Choices) -> None:
        """Choices that cannot be used raise an error and change nothing."""
        if choices == self.choices:
            return
        catalogue = open_catalogue(self.source, choices.as_options())
        if self.is_converted:
            self.forget_earlier()
            self._earlier = self._runs.pop(MAIN)
        if _decoding(choices) != _decoding(self.choices):
            self.forget_earlier()
            self.numbered_fields = []
        self._close(
            keep_survey=_surveyed(choices, catalogue.profile) == _surveyed(self.choices, self.catalogue.profile)
        )
        self.catalogue, self.choices = catalogue, choices

    def run(self, output: Download = MAIN) -> Run[Result]:
        if output not in self._runs or self._runs[output].has_failed:
            # In a browser each output takes memory, so only the last one asked for is kept beside the main one.
            for other in self._runs.keys() - {MAIN} if output != MAIN else ():
                self._runs.pop(other).discard()
            path = self.folder / output.name_for(self.source)
            options, trial = self.choices.as_options(output.target), self.trial if output == MAIN else None
            detail = Detail.EVERY_RECORD if output == MAIN else Detail.FOR_A_REPORT
            steps = converting(self.source, path, options, trial=trial, force=True, jobs=JOBS, detail=detail)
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

    def cancel(self) -> None:
        for output in [output for output, run in self._runs.items() if not run.has_succeeded]:
            self._runs.pop(output).close()

    def preview(self) -> Preview:
        preview = Preview(self.catalogue, self._survey)
        self._survey = preview.survey
        return preview

    def forget_earlier(self) -> None:
        if self._earlier:
            self._earlier.close()
            self._earlier = None

    def _close(self, *, keep_survey: bool) -> None:
        while self._runs:
            self._runs.popitem()[1].discard()
        self.catalogue.close()
        if self._survey and not keep_survey:
            self._survey.close()
            self._survey = None

    def close(self) -> None:
        self.forget_earlier()
        self._close(keep_survey=False)
