"""Where the pipeline reads items out of MARC, gives them their barcodes, and writes them back."""

from __future__ import annotations

from functools import partial

from formats.data.tables import code_key
from formats.draft import Draft
from formats.items import barcodes
from formats.items.item import Item
from formats.items.layouts import Layout, layouts_of
from formats.items.prefixes import add_prefix
from formats.koha.columns import tests_of
from formats.marc.dialect import IBERMARC

_CODED_PARTS = ("library", "location", "collection")


def read_items(draft: Draft) -> None:
    """Take the items out of a source that is MARC already. Koha makes none of an 852, which then stays a field."""
    assert draft.source_marc
    koha, standard, own = layouts_of(draft.dialect)
    fields = draft.source_marc.fields
    for layout in filter(None, (koha, standard if draft.dialect is IBERMARC or not draft.is_for_koha else None, own)):
        for item in layout.read(fields, draft.mfn, is_doubtful=draft.is_typed):
            item.is_for_koha = layout is koha or draft.is_for_koha
            draft.items.append(item)
    taken = {id(field) for item in draft.items for field in item.read_from}
    fields[:] = [field for field in fields if id(field) not in taken]


def assign_barcodes(draft: Draft) -> None:
    """An item that was read from MARC, and is not bound for Koha, keeps the barcode that it has."""
    items = [item for item in draft.items if item.is_for_koha or not item.layout]
    prefix, fits = draft.profile.settings.barcode_prefix, tests_of("item")["barcode"]
    barcodes.assign(
        items,
        (lambda barcode: fits(prefix + barcode)) if prefix else fits,
        lambda mfn, key: draft.repeats.get((mfn, "barcode", key), 0),
        partial(_report_refused, draft),
    )
    for item in add_prefix(items, prefix) if prefix else ():
        draft.flag("barcode-prefixed", "", item.inventory, barcode=item["barcode"])


def _report_refused(draft: Draft, item: Item, first_holder: int) -> None:
    tag = next((str(piece.tag) for piece in item.pieces.get("barcode", ())), "")
    if first_holder:
        draft.flag("repeated-barcode", tag, item.inventory, first=first_holder, second=item.mfn)
        _layout_of(item, draft).add_note(item, draft.phrase("repeated-barcode").format(first=first_holder), ())
    elif len(item["barcode"]) > 1:
        draft.flag("barcode-too-long", tag, item.inventory)
    else:
        draft.flag("koha-misfit", tag, item.inventory, subfield=_layout_of(item, draft).code_of("barcode"))


def _layout_of(item: Item, draft: Draft) -> Layout:
    return layouts_of(draft.context.target).choose(item)


def adapt_items(draft: Draft) -> None:
    """Find a place, in the layout that each item will be written in, for all its parts."""
    for item in draft.items:
        if not (item.is_for_koha or item.layout):
            _translate_codes(item, draft)
        _layout_of(item, draft).adapt(item, draft.item_label)


def _translate_codes(item: Item, draft: Draft) -> None:
    for part in _CODED_PARTS:
        if item[part] != draft.context.branch and (code := draft.profile.codes[part].get(code_key(item[part]))):
            item.recode(part, code)


def write_items(draft: Draft) -> None:
    by_layout: dict[Layout, list[Item]] = {}
    layouts = layouts_of(draft.context.target)
    for item in draft.items:
        by_layout.setdefault(layouts.choose(item), []).append(item)
    for layout, items in by_layout.items():
        draft.fields += layout.write(items)
