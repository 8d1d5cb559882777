"""Whether two records name the same authors, and the same publisher."""

from __future__ import annotations

from enum import IntEnum
from functools import lru_cache

from formats.matching.traits import Traits
from formats.matching.words import LISTS, Words, is_acronym, is_same_name

_NO_PART_OF_NAME = LISTS["small"] | LISTS["trade"]


class Likeness(IntEnum):
    UNLIKE = 0
    UNKNOWN = 1
    ALIKE = 2
    SAME = 3


def core_of(name: Words) -> list[str]:
    """The name of a body or a publisher, without "Editorial", "S.A." and the like."""
    return [word for word in name if word not in _NO_PART_OF_NAME and len(word) > 1]


def _has(words: Words | list[str], wanted: str) -> bool:
    return wanted in words or any(is_same_name(wanted, word) for word in words)


def is_same_person(one: Words, other: Words) -> bool:
    """Each has the other's surname, in whatever order, and their other names do not disagree."""
    if not (_has(other, one[0]) or _has(one, other[0])):
        return False
    ours, theirs = ([word for word in a if not _has(b, word)] for a, b in ((one, other), (other, one)))
    if not ours or not theirs:
        return True
    if not (_has(other, one[0]) and _has(one, other[0])):
        return False
    return len(one) - len(ours) > 1 or any(a[0] == b[0] for a in ours for b in theirs)


def _is_within(short: list[str], long: list[str]) -> bool:
    """Every word is in the longer name, perhaps cut short."""
    return all(_has(long, w) or any(o.startswith(w) or (len(o) > 2 and w.startswith(o)) for o in long) for w in short)


@lru_cache(maxsize=8192)
def _compare_bodies(one: Words, other: Words) -> Likeness:
    ours, theirs = core_of(one), core_of(other)
    if not ours or not theirs:
        return Likeness.UNKNOWN
    if "".join(ours) == "".join(theirs):
        return Likeness.SAME
    for short, long, whole in ((ours, theirs, other), (theirs, ours, one)):
        if _is_within(short, long):
            is_telling = short[0] not in LISTS["institution"] or (len(short) > 1 and long[0].startswith(short[0]))
            return Likeness.SAME if is_telling else Likeness.ALIKE
        if len(short) < 3 and any(is_acronym(word, whole) for word in short):
            return Likeness.SAME
    shared = [word for word in ours if word not in LISTS["institution"] and len(word) > 2 and _has(theirs, word)]
    return Likeness.ALIKE if shared else Likeness.UNLIKE


def _best(ours: tuple[Words, ...], theirs: tuple[Words, ...]) -> Likeness:
    return max((_compare_bodies(one, other) for one in ours[:6] for other in theirs[:6]), default=Likeness.UNKNOWN)


def _is_credited(one: Traits, other: Traits) -> bool:
    """Whether the other record names the first author of this one anywhere."""
    if not one.persons:
        return False
    first = one.persons[0]
    if any(is_same_person(first, person) for person in other.persons):
        return True
    surnames = [person[0] for person in other.persons]
    if len(first) > 1 and all(_has(surnames, word) for word in first):  # several authors, typed as one
        return True
    is_namesake = first[0] in surnames
    return not is_namesake and (_has(other.credited, first[0]) or any(first[0] in body for body in other.bodies))


def compare_authors(one: Traits, other: Traits) -> Likeness:
    """An editor or a body may be the main entry in one record, and an added entry in the other."""
    if _is_credited(one, other) or _is_credited(other, one):
        return Likeness.SAME
    if one.persons and other.persons:
        return Likeness.UNLIKE
    likeness = _best(one.bodies, other.bodies)
    if likeness is Likeness.ALIKE:  # two faculties of one university
        return Likeness.UNLIKE
    return likeness


def compare_publishers(one: Traits, other: Traits) -> Likeness:
    likeness = _best(one.publishers, other.publishers)
    # A body that publishes its own works is often named only as their author.
    if likeness is Likeness.UNLIKE and Likeness.SAME in (
        _best(one.publishers, other.bodies),
        _best(one.bodies, other.publishers),
    ):
        return Likeness.ALIKE
    return likeness
