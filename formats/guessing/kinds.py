"""Whether a database holds several kinds of record, such as articles and their references."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import combinations

from formats.guessing.columns import Column, Key
from isis.record import Record

_LEAST_SHARE, _FEWEST = 0.08, 3
_MOST_KINDS = 10
_ALIKE = 0.45


def telling_kinds_apart(sample: Sequence[Record], columns: Sequence[Column]) -> list[Key] | None:
    """The field that says of which kind each record is, if one does. None if the records are all of one kind."""
    tags = {record.mfn: frozenset(tag for tag, _ in record.fields) for record in sample}
    for column in columns:
        if column.coverage > 0.9 and 1 < len(set(column.values)) <= _MOST_KINDS and max(map(len, column.values)) < 12:
            groups: dict[str, list[frozenset[int]]] = {}
            for value, mfn in zip(column.values, column.mfns, strict=True):
                groups.setdefault(value, []).append(tags[mfn] - {column.tag})
            if _differ(groups.values(), len(sample), _ALIKE):
                return [column.key]
    # With no such field, those that have some common field, and those that lack it, share next to nothing.
    counts = Counter(tag for own in tags.values() for tag in own)
    for tag, _ in counts.most_common(_MOST_KINDS):
        halves = [[own for own in tags.values() if (tag in own) == has] for has in (True, False)]
        if _differ(halves, len(sample), _ALIKE / 3):
            return []
    return None


def _differ(groups: Iterable[list[frozenset[int]]], sampled: int, alike: float) -> bool:
    usual = [_usual_tags(group) for group in groups if len(group) >= max(_FEWEST, _LEAST_SHARE * sampled)]
    # A record with fewer fields than another is a poorer one. One of another kind has fields of its own, or very few.
    return any(
        len(one & other) < alike * len(one | other) and ((one - other and other - one) or min(len(one), len(other)) < 2)
        for one, other in combinations(usual, 2)
    )


def _usual_tags(group: list[frozenset[int]]) -> set[int]:
    counts = Counter(tag for own in group for tag in own)
    return {tag for tag, count in counts.items() if 2 * count > len(group)}
