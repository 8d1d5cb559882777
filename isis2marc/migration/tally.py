"""The figures of a run, or of one range of it."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field, replace

from formats.audit.whole import Audit
from formats.draft import CodeUse, Draft, LedgerLine
from formats.koha.needs import needs_of
from isis.messages import Finding
from isis2marc.migration.grouped_findings import GroupedFindings


@dataclass
class Unknown:
    """A tag or subfield that the profile does not list."""

    first_mfn: int
    role: str
    examples: list[str]
    count: int = 0


@dataclass
class Tally:
    read: int = 0
    written: int = 0
    joined: int = 0  # children, written as part of their mother
    left_out: int = 0
    excluded: int = 0  # those of them that the library's corrections left out
    copies: int = 0
    values: int = 0  # subfields, and fields that have none
    ledger: Counter[LedgerLine] = field(default_factory=Counter)
    unknown: dict[tuple[int, str], Unknown] = field(default_factory=dict)
    item_codes: Counter[CodeUse] = field(default_factory=Counter)  # in copies
    record_types: Counter[CodeUse] = field(default_factory=Counter)  # in records
    audit: Audit = field(default_factory=Audit)
    needs: Counter[str] = field(default_factory=Counter)  # in records that are bound for Koha
    grouped: GroupedFindings = field(default_factory=GroupedFindings)

    def add(self, other: Tally) -> None:
        for name in ("read", "written", "joined", "left_out", "excluded", "copies", "values"):
            setattr(self, name, getattr(self, name) + getattr(other, name))
        for name in ("ledger", "item_codes", "record_types", "needs"):
            getattr(self, name).update(getattr(other, name))
        self.audit.add(other.audit)
        self.grouped.add(other.grouped)
        for key, unknown in other.unknown.items():
            self.unknown.setdefault(key, replace(unknown, count=0)).count += unknown.count

    @property
    def libraries(self) -> Counter[str]:
        return self._copies_by_code("library")

    @property
    def item_types(self) -> Counter[str]:
        return self._copies_by_code("item-type")

    def _copies_by_code(self, kind: str) -> Counter[str]:
        counts: Counter[str] = Counter()
        for use, copies in self.item_codes.items():
            if use.kind == kind:
                counts[use.code] += copies
        return counts

    def count_damaged(self, findings: list[Finding]) -> None:
        """A record that could not be read has only its finding to show for it."""
        damaged = sum(finding.code == "damaged-record" for finding in findings)
        self.read += damaged
        self.left_out += damaged

    def count(self, draft: Draft) -> None:
        read = sum([not (record.source or record.is_further) for record in draft.records])
        self.read += read
        if draft.ledger:
            self.ledger.update(draft.ledger)
        for member in draft.work.members:
            self.values += len(member.pieces) - member.later_parts
            for unlisted in () if member.id.source else member.unknown:
                self._count_unknown(draft.mfn, *unlisted)
        if draft.skipped_for:
            self.left_out += read
            self.excluded += read if draft.is_excluded else 0
            return
        self.written += len(draft.encoded)
        self.joined += max(0, read - 1)
        self.copies += len(draft.items)
        for use in draft.item_codes:
            self.item_codes[use] += 1
        if draft.record_type:
            self.record_types[draft.record_type] += 1
            for need in needs_of(draft):
                self.needs[need] += 1

    def _count_unknown(self, mfn: int, tag: int, code: str, text: str, role: str) -> None:
        unknown = self.unknown.get((tag, code)) or self.unknown.setdefault((tag, code), Unknown(mfn, role, []))
        unknown.count += 1
        if len(unknown.examples) < 3 and text not in unknown.examples:
            unknown.examples.append(text)
