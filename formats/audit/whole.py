"""The audit of a whole run, which is summed from those of its ranges."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from formats.audit.census import Census
from formats.audit.garbage import has_broken_leader, misread_fields
from formats.audit.inventory import LIKELY, run_together, suspects
from formats.audit.reckoning import Reckoning
from formats.draft import Draft
from formats.guessing.columns import label
from isis.messages import Finding

# Below these shares of the records it is a slip in typing, which has a finding of its own.
_MISREAD, _UNTITLED = 0.01, 0.05


@dataclass
class Audit:
    reckoning: Reckoning = field(default_factory=Reckoning)
    census: Census = field(default_factory=Census)
    records: int = 0
    counts: Counter[tuple[str, str]] = field(default_factory=Counter)  # of each fault, by its code and tag
    first: dict[tuple[str, str], Finding] = field(default_factory=dict)

    def note(self, draft: Draft) -> None:
        if draft.marc is None:
            return
        self.records += 1
        self.reckoning.count(draft.items)
        self.census.note(draft)
        for tag, text in misread_fields(draft.marc, draft.context.target):
            self._count(Finding("misread-headings", draft.mfn, tag, text))
        if has_broken_leader(draft.marc, draft.context.target):
            self._count(Finding("broken-leaders", draft.mfn, "LDR", draft.marc.leader))
        for finding in draft.findings:
            if finding.code == "title-missing":
                self._count(finding._replace(code="many-untitled"))

    def _count(self, finding: Finding) -> None:
        self.counts[finding.code, finding.tag] += 1
        self.first.setdefault((finding.code, finding.tag), finding)

    def add(self, later: Audit) -> None:
        self.reckoning.add(later.reckoning)
        self.census.add(later.census)
        self.records += later.records
        self.counts += later.counts
        self.first = later.first | self.first

    def findings(self) -> Iterator[Finding]:
        for code, found in (("inventory-unused", suspects), ("inventory-run-together", run_together)):
            for key, column, score in found(self.census):
                if score >= LIKELY:
                    number, mfn = column.values[0]
                    yield Finding(code, mfn, label(key), number, {"count": column.count})
        least = {"misread-headings": _MISREAD * self.records, "many-untitled": max(3, _UNTITLED * self.records)}
        for (code, tag), count in sorted(self.counts.items()):
            if count >= least.get(code, 1):
                yield self.first[code, tag]._replace(details={"count": count})
