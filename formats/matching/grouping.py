"""From pairs that are the same edition to groups, in which no two records disagree."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import combinations, product
from typing import NamedTuple

from formats.matching.comparing import THRESHOLDS

# Of a larger group only so many are held against a newcomer, which keeps the time linear.
_MOST_WITNESSES = 24


class Match(NamedTuple):
    """Two records that are the same edition."""

    one: int
    other: int
    score: int
    is_answered: bool = False  # by the librarian, which outweighs any rule


class Grouping(NamedTuple):
    groups: list[list[int]]
    refused: list[Match]  # not followed, because they would bring unlike records together


def group(links: Iterable[Match], disagree: Callable[[int, int], bool], denied: Iterable[tuple[int, int]]) -> Grouping:
    """``links`` come strongest first, and ties in an order that rests on content. ``denied`` pairs never meet."""
    # A yes goes last: it joins two groups whole, where earlier it would make each refuse its own members.
    links, denied = sorted(links, key=lambda link: link.is_answered), list(denied)
    ambiguous = _ambiguous([link for link in links if not link.is_answered], disagree)
    groups = {record: [record] for link in links for record in (link.one, link.other)}
    refused = []
    for link in links:
        ours, theirs = groups[link.one], groups[link.other]
        if ours is theirs:
            continue
        is_denied = any({id(groups.get(a)), id(groups.get(b))} == {id(ours), id(theirs)} for a, b in denied)
        witnesses = product(ours[:_MOST_WITNESSES], theirs[:_MOST_WITNESSES])
        if is_denied or (not link.is_answered and (link in ambiguous or any(disagree(*pair) for pair in witnesses))):
            refused.append(link)
            continue
        if len(ours) < len(theirs):
            ours, theirs = theirs, ours
        ours += theirs
        groups.update(dict.fromkeys(theirs, ours))
    distinct = {id(members): members for members in groups.values()}
    return Grouping(list(distinct.values()), [link for link in refused if groups[link.one] is not groups[link.other]])


def _ambiguous(links: list[Match], disagree: Callable[[int, int], bool]) -> set[Match]:
    """The links of a bare record that suits two unlike ones about equally. It could be either, so it joins neither."""
    around: dict[int, list[tuple[int, Match]]] = {}
    for link in links:
        around.setdefault(link.one, []).append((link.other, link))
        around.setdefault(link.other, []).append((link.one, link))
    found = set()
    for neighbours in around.values():
        for (better, stronger), (worse, weaker) in combinations(neighbours[:_MOST_WITNESSES], 2):
            if stronger.score - weaker.score < THRESHOLDS["lead"] and disagree(better, worse):
                found |= {stronger, weaker}
    return found
