"""Barcodes are unique in a whole Koha, which drops a copy whose barcode is taken. Here it only loses the barcode."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from formats.data import tables
from formats.items import barcodes
from formats.items.item import Item
from formats.text import words
from isis2marc.union.entries import KOHA_ITEM
from isis2marc.union.store import MergeStore


class Clash(NamedTuple):
    record: int
    barcode: str
    holder: int  # the record of the copy that keeps it
    library: str  # of that copy


def settle_clashes(store: MergeStore) -> Iterator[Clash]:
    """Koha's copy keeps the barcode. Among new ones, that of the library whose code comes first does."""
    rows = store.db.execute(
        """
        WITH wanting AS (SELECT rowid AS copy, * FROM copies WHERE barcode != '' AND (id <= :last OR twin IS NULL))
        SELECT barcode, copy, id, wanting.library FROM wanting JOIN entries USING (id)
        WHERE barcode IN (SELECT barcode FROM wanting GROUP BY barcode HAVING count(*) > 1)
        ORDER BY barcode, id > :last, wanting.library, key, id
        """,
        {"last": store.in_koha},
    )
    for barcode, rivals in groupby(rows, itemgetter(0)):
        (_, keeper, holder, library), *losers = rivals
        for _, copy, record, _ in losers:
            if not store.is_kohas(record):
                store.db.execute("UPDATE copies SET lost_to = ? WHERE rowid = ?", (keeper, copy))
                yield Clash(record, barcode, holder, library)


def give_up_barcode(item: Item, library: str, language: str) -> None:
    """The number stays as the item's inventory number, and a note for the staff says who has it."""
    notes = tables.load("matching/joining")["barcode-taken"]
    note = notes.get(language, notes["spa"]).format(barcode=item["barcode"], library=library or "Koha")
    barcodes.assign([item], lambda _: False, lambda *_: 0, lambda *_: KOHA_ITEM.add_note(item, note, ()))
    KOHA_ITEM.adapt(item, lambda part: words.phrase(part, language, "item-labels"))
