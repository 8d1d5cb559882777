"""A few values of every field and subfield, for the table of fields."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from formats.privacy.values import is_personal
from formats.source_record import SourceRecord

LedgerKey = tuple[str, str]  # tag and subfield code, as in the ledger
Met = dict[LedgerKey, dict[str, int]]  # each example, with the MFN of its record
_MOST, _WIDTH = 3, 120
# Only the first ranges that have a key are searched for it. That costs little, and any number of processes agree.
_RANGES_SEARCHED = 3


@dataclass
class Examples:
    values: dict[LedgerKey, list[str]] = field(default_factory=dict)
    mfns: dict[LedgerKey, int] = field(default_factory=dict)  # of the first example
    _ranges: Counter[LedgerKey] = field(default_factory=Counter)

    def _wanted(self, keys: Iterable[LedgerKey]) -> list[LedgerKey]:
        wanted = [key for key in keys if self._ranges[key] < _RANGES_SEARCHED]
        self._ranges.update(wanted)
        return wanted

    def search(self, keys: Iterable[LedgerKey], records: Iterable[SourceRecord]) -> Met:
        """In a worker: the examples in one range, whose ledger has ``keys``."""
        found: Met = {key: {} for key in self._wanted(keys)}
        wanting = set(found)
        for record in records:
            if not wanting:
                break
            for tag, code, value in record.subfields():
                if (tag, code) in wanting and (example := " ".join(value.split())[:_WIDTH]):
                    found[tag, code].setdefault("…" if is_personal(value) else example, record.mfn)
                    if len(found[tag, code]) == _MOST:
                        wanting.remove((tag, code))
        return found

    def add(self, found: Met) -> None:
        for key in self._wanted(found):
            self.values[key] = list(dict.fromkeys([*self.values.get(key, []), *found[key]]))[:_MOST]
            if found[key]:
                self.mfns.setdefault(key, next(iter(found[key].values())))
