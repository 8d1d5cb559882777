"""A sample of a database as columns: all the values of one tag and subfield, and what they look like together."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from formats.guessing.shapes import declared, has_shape
from formats.text.repairs import starts_a_word
from isis.fdt import FieldDefinition
from isis.record import Record, split_subfields

Key = tuple[int, str]  # tag, and subfield code or "" for text with none
_MOST_TESTED = 100
_MOST_COLUMNS = 400
_INDICATORS = re.compile(r"[0-9#*| _]{1,2} ?")
_PLACEHOLDER = re.compile(r"\W+")
_DIGITS = re.compile(r"[0-9]{1,15}")


def label(key: Key) -> str:
    return f"{key[0]}^{key[1]}" if key[1] else str(key[0])


def _ramp(value: float, low: float, high: float) -> float:
    return min(1.0, max(0.0, (value - low) / (high - low)))


@dataclass(eq=False)
class Column:
    tag: int
    code: str
    sampled: int  # records in the sample
    values: list[str] = field(default_factory=list)
    mfns: list[int] = field(default_factory=list)  # of each value
    places: int = 0  # the sum of the values' places in their fields
    order: float = 0  # the sum of their places in their records, from 0 to 1
    run_on: int = 0  # values whose code may be their own first letter, as in ^Buenos Aires
    has_placeholders: bool = False  # such as "-" for no value
    field_names: list[str] = field(default_factory=list)
    own_names: list[str] = field(default_factory=list)  # of the subfield
    siblings: list[Column] = field(default_factory=list)
    _shares: dict[str, float] = field(default_factory=dict)

    @property
    def key(self) -> Key:
        return self.tag, self.code

    @property
    def coverage(self) -> float:
        return len(set(self.mfns)) / self.sampled

    def share(self, shape: str) -> float:
        """Of its values that have a shape; or, of a trait of the whole column, how far it holds."""
        if shape not in self._shares:
            if "whole" in declared()[shape]:
                self._shares |= self._traits()
            else:
                tested = Counter(self.values[:: 1 + len(self.values) // _MOST_TESTED])
                self._shares[shape] = sum(n for text, n in tested.items() if has_shape(text, shape)) / tested.total()
        return self._shares[shape]

    def set_share(self, shape: str, share: float) -> None:
        """For a shape that its values alone do not tell."""
        self._shares[shape] = share

    def weight(self, shape: str) -> float:
        return min(1.0, self.share(shape) / float(declared()[shape].get("enough", 1)))

    def _traits(self) -> dict[str, float]:
        count, distinct, records = len(self.values), len(set(self.values)), len(set(self.mfns))
        variety = distinct / count
        # Among a handful of values, that none repeats says little, and that few differ says nothing.
        is_ample = _ramp(count, 4, 20)
        numbered = sorted(
            (mfn, int(digits[-1]))
            for mfn, text in dict(zip(self.mfns, self.values, strict=True)).items()
            if (digits := _DIGITS.findall(text))
        )
        steps = [(later[1] - earlier[1], later[0] - earlier[0]) for earlier, later in pairwise(numbered)]
        return {
            "everywhere": _ramp(self.coverage, 0.6, 0.97),
            "sparse": 1 - _ramp(self.coverage, 0.25, 0.7),
            "varied": _ramp(variety, 0.4, 0.9),
            "unique": _ramp(variety, 0.86, 0.97),
            "recurring": 1 - _ramp(variety, 0.6, 0.95),
            "few-values": (1 - _ramp(variety, 0.08, 0.25)) * (1 - _ramp(distinct, 12, 25)) * is_ample,
            "constant": float(distinct == 1) * is_ample,
            "repeats": _ramp(count / records, 1.0, 1.2),
            "rising": _ramp(sum(step > 0 for step, _ in steps) / len(steps), 0.65, 0.9) if steps else 0,
            "as-mfn": _ramp(sum(number == mfn for mfn, number in numbered) / records, 0.5, 0.9),
            "first": float(self.places / count < 0.5),
            "alone": float(not any(16 * len(other.values) >= count for other in self.siblings)),
            "scarce": 1 - _ramp(count, 2, 6),
        }


def _is_forgotten_letter(column: Column) -> bool:
    """No library has a subfield that only a few records use, and always as the start of a word."""
    return column.run_on == len(column.values) and (len(column.values) < 3 or column.coverage < 0.05)


def columns_of(
    sample: Sequence[Record], field_tables: Sequence[Mapping[int, FieldDefinition]] = (), *, is_marc: bool = False
) -> list[Column]:
    """In the order in which the records have them."""
    found: dict[Key, Column] = {}
    for record in sample:
        for at, (tag, text) in enumerate(record.fields):
            subfields = split_subfields(text)
            if is_marc and len(subfields) > 1 and not subfields[0][0] and _INDICATORS.fullmatch(subfields[0][1]):
                del subfields[0]
            for place, (code, value) in enumerate(pair for pair in subfields if pair[1].strip()):
                key = tag, code.lower()
                column = found.get(key) or found.setdefault(key, Column(*key, len(sample)))
                if _PLACEHOLDER.fullmatch(value):
                    column.has_placeholders = True
                    continue
                column.values.append(" ".join(value.split())[:400])
                column.mfns.append(record.mfn)
                column.places += place
                column.run_on += bool(code) and starts_a_word(code, value, False)
                column.order += at / len(record.fields)
    commonest = sorted(found.values(), key=lambda column: -len(column.values))[:_MOST_COLUMNS]
    by_tag: dict[int, list[Column]] = {}
    for column in (column for column in commonest if column.values and not _is_forgotten_letter(column)):
        by_tag.setdefault(column.tag, []).append(column)
    for tag, group in by_tag.items():
        definitions = [table[tag] for table in field_tables if tag in table]
        for column in group:
            column.siblings = [other for other in group if other is not column]
            column.field_names = [definition.name for definition in definitions if definition.name]
            named = (definition.subfield_names.get(column.code) for definition in definitions)
            column.own_names = list(filter(None, named))
    groups = sorted(by_tag.values(), key=lambda group: group[0].order / len(group[0].values))
    return [column for group in groups for column in sorted(group, key=lambda c: c.places / len(c.values))]
