"""The figures that a librarian can check against the shelves and the accession book."""

from __future__ import annotations

from dataclasses import dataclass

from formats.items.item import Item
from formats.text.inventory_numbers import sorting_value


@dataclass
class Reckoning:
    records_without_copies: int = 0
    copies_without_barcode: int = 0
    lowest: str = ""  # inventory number
    highest: str = ""
    _least: int = 0
    _most: int = -1

    def count(self, items: list[Item]) -> None:
        if not items:
            self.records_without_copies += 1
        for item in items:
            if "barcode" not in item.parts:
                self.copies_without_barcode += 1
            if item.inventory:
                self._note(item.inventory)

    def _note(self, number: str) -> None:
        value = sorting_value(number)
        if value and (value < self._least or not self.lowest):
            self._least, self.lowest = value, number
        if value and value > self._most:
            self._most, self.highest = value, number

    def figures(self) -> dict[str, int | str]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def add(self, later: Reckoning) -> None:
        self.records_without_copies += later.records_without_copies
        self.copies_without_barcode += later.copies_without_barcode
        self._note(later.lowest)
        self._note(later.highest)
