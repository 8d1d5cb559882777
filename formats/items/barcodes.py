"""Barcodes: the form of one, which item gets it, and the record of what each inventory number became."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from formats.items.item import Item


class Assignment(NamedTuple):
    """What one inventory number became. The barcode is empty if its copy got none."""

    mfn: int
    library: str
    inventory: str
    barcode: str


def barcode_for(inventory: str) -> str:
    """A scanner sends no blanks. Leading zeros are on the label, so they stay."""
    return inventory.replace(" ", "")


def barcode_key(number: str) -> str:
    """What two barcodes share if a library system takes them for the same: it ignores case and accents."""
    if not number.isascii():
        number = "".join(c for c in unicodedata.normalize("NFKD", number.casefold()) if not unicodedata.combining(c))
        number = number.replace("œ", "oe")
    return number.replace(" ", "").upper()


def assign(
    items: Iterable[Item],
    is_acceptable: Callable[[str], object],
    earlier_holder: Callable[[int, str], int],
    refuse: Callable[[Item, int], None],
) -> None:
    """Leave each barcode with the first item that asks for it. Any other keeps it as its inventory number.

    ``earlier_holder`` gives, for an MFN and a key, the MFN of an earlier record that has that barcode, or 0.
    ``refuse`` is told of each item that loses its barcode, and of the MFN that has it, if that is the reason.
    """
    holders: dict[str, int] = {}
    for item in items:
        if not (barcode := item["barcode"]):
            continue
        key = barcode_key(barcode)
        first = earlier_holder(item.mfn, key) or holders.get(key, 0)
        if not first and is_acceptable(barcode):
            holders[key] = item.mfn
            continue
        refuse(item, first if is_acceptable(barcode) else 0)
        _, pieces = item.pop("barcode")
        if not item["inventory"]:
            item.set("inventory", barcode, pieces)
        elif barcode_key(item["inventory"]) != key:
            item.set("refused-barcode", barcode, pieces)  # no layout has it, so it goes to the staff note
        else:
            item.carry("inventory", pieces)


def assignments(items: Iterable[Item]) -> Iterator[Assignment]:
    return (Assignment(item.mfn, item["library"], item.inventory, item["barcode"]) for item in items if item.inventory)
