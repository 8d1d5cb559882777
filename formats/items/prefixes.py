"""A prefix for one library's barcodes, where several share a Koha."""

from __future__ import annotations

from collections.abc import Iterable

from formats.items.item import Item


def add_prefix(items: Iterable[Item], prefix: str) -> list[Item]:
    """Returns the items that have a barcode. Each keeps the number that it had as its inventory number."""
    changed = [item for item in items if item["barcode"]]
    for item in changed:
        barcode = item["barcode"]
        if not item["inventory"]:
            item.set("inventory", barcode, item.pop("barcode")[1])
        elif item["inventory"] != barcode:
            item.recode("barcode", prefix + barcode)
        else:
            item.carry("inventory", item.pop("barcode")[1])
        item.parts["barcode"] = prefix + barcode
    return changed
