"""When a record or a copy in Koha is the one that was sent."""

from __future__ import annotations

from collections.abc import Sequence

from formats.items.barcodes import barcode_key

ItemRow = dict[str, str]  # an item as Koha's table has it, by part

_MOSTLY = 0.5


def owner_of(item: ItemRow) -> str:
    return item.get("library", "").upper()


def copy_key(item: ItemRow) -> tuple[str, str] | None:
    """Libraries that share a Koha may use the same numbers, so a barcode names our copy only with our library."""
    return (owner_of(item), barcode_key(item["barcode"])) if "barcode" in item else None


def is_of_other_libraries(found: Sequence[ItemRow], sent: Sequence[ItemRow]) -> bool:
    """Whether a record's copies show it to be another library's record of the same book."""
    return bool(found and sent) and set(map(owner_of, found)).isdisjoint(map(owner_of, sent))


def share_found(sent: Sequence[str], found: Sequence[str]) -> float:
    """Of the lines of two descriptions."""
    return len(set(sent).intersection(found)) / len(set(sent)) if sent else 0


def likeness(share: float, *, has_same_title: bool, has_both_numbers: bool, has_rival: bool) -> float:
    """Of a record that has the 001 or a barcode of the one sent, or 0 if it is another book.

    ``has_rival`` says that its description is exactly that of some record that was sent.
    """
    is_same_book = has_same_title or (share >= _MOSTLY and (has_both_numbers or not has_rival))
    return share + has_same_title + has_both_numbers if is_same_book else 0
