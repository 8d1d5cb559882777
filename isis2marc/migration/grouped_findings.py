"""A repair or an inference may hold for every record of a catalogue, so its kind is reported once, with a count."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from isis.messages import Finding
from isis2marc.language.explain import grouped_kinds


@dataclass
class GroupedFindings:
    first: dict[str, Finding] = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)

    def take(self, findings: list[Finding]) -> list[Finding]:
        """Count the findings of such a kind, and return the others."""
        others, kinds = [], grouped_kinds()
        for finding in findings:
            if finding.code in kinds:
                self.first.setdefault(finding.code, finding)
                self.counts[finding.code] += 1
            else:
                others.append(finding)
        return others

    def add(self, later: GroupedFindings) -> None:
        self.first = later.first | self.first
        self.counts += later.counts

    def findings(self) -> Iterator[Finding]:
        for code, first in self.first.items():
            yield first._replace(details={**first.details, "times": self.counts[code]})
