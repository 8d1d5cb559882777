"""Which records are worth comparing: those that share a key. That keeps the time near linear."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeVar

from formats.matching.comparing import LIMITS
from formats.matching.names import core_of
from formats.matching.traits import MONOGRAPH, Traits

T = TypeVar("T")
_LETTERS_OF_TITLE, _LETTERS_OF_NAME = 10, 4


def _names(traits: Traits) -> list[str]:
    """The start of the first author's name, and of the publisher's."""
    author = traits.persons[0] if traits.persons else core_of(traits.bodies[0]) if traits.bodies else ()
    publisher = core_of(traits.publishers[0]) if traits.publishers else ()
    return [name[0][:_LETTERS_OF_NAME] if name else "" for name in (author, publisher)]


def block_keys(traits: Traits) -> list[str]:
    """Each leaves out something else, so that no one slip or omission hides a record."""
    title = "".join(traits.title)[:_LETTERS_OF_TITLE]
    author, publisher = _names(traits)
    keys = [*traits.numbers[:8], f"{title}/{author if traits.level == MONOGRAPH else ''}"]
    keys += [f"{title}@{year}" for year in traits.years[:2]]
    if traits.pages:
        keys.append(f"{title}#{traits.pages[0]}")
        if traits.years:
            keys += [f"{name}@{traits.years[0]}#{traits.pages[0]}" for name in {author, publisher} if name]
    return keys


def filing_key(traits: Traits) -> str:
    """Sorted by this, the records of one edition stand close together in a large block."""
    author, publisher = _names(traits)
    return f"{author} {''.join(traits.title)[:40]} {traits.volume} {traits.years[:1]} {traits.pages[:1]} {publisher}"


def is_large(block: Sequence[object]) -> bool:
    return bool(len(block) > LIMITS["whole-block"])


def pairs_in(block: Sequence[T]) -> Iterator[tuple[T, T]]:
    """All the pairs of a small block. A large one must be in filing order, and gives only neighbours."""
    reach = LIMITS["neighbours"] if is_large(block) else len(block)
    return ((one, other) for at, one in enumerate(block, 1) for other in block[at : at + reach])
