"""Making an item fit Koha's table of items. What does not fit goes to its staff note, and no item is ever dropped."""

from __future__ import annotations

from formats.data.tables import code_key
from formats.draft import CodeUse, Draft
from formats.items.item import PUBLIC_NOTE, STAFF_NOTE, STATES, UNNAMED_LIBRARY, Item
from formats.items.layouts import Layout
from formats.koha.codes import code_for, is_plain, stands_for
from formats.koha.columns import holds, tests_of
from formats.text.dates import iso_day
from formats.text.prices import plain_price
from formats.text.states import says
from isis.exports.iso import MAX_FIELD

# The kind of code that each of these parts holds.
_CODED = {
    "library": "library",
    "holding-library": "library",
    "item-type": "item-type",
    "location": "location",
    "collection": "collection",
}
_REPEATABLE = frozenset({STAFF_NOTE, PUBLIC_NOTE, "source", "materials", "volume"})
_CUT_TO_FIT = ("call-number", "copy-number")


def fit_item(item: Item, layout: Layout, record_type: CodeUse, draft: Draft) -> None:
    tests, uses = tests_of("item"), {}
    for part, text in list(item.parts.items()):
        if part in _CODED:
            if use := _fit_code(item, part, layout, draft):
                uses[part] = use
        elif part in tests and not tests[part](text):
            _fit_value(item, part, layout, draft)
    if draft.scheme and "call-number" in item.parts and "scheme" in layout.codes:
        item.parts.setdefault("scheme", draft.scheme)  # by which Koha sorts the call number
    if item.repeats:
        _note_repeats(item, layout, draft)
    _complete(item, uses, record_type, draft)
    if not _REPEATABLE.isdisjoint(item.parts):
        _keep_within_a_field(item, layout, draft)
    draft.item_codes += dict.fromkeys(uses.values())


def _fit_code(item: Item, part: str, layout: Layout, draft: Draft) -> CodeUse | None:
    text = item.parts[part]
    use = code_for(text, _CODED[part], draft.context)
    if use is None:
        _note_misfit(item, part, item.parts.pop(part), layout, draft)
    elif use.code != text:
        is_replaced = use.code in (draft.context.branch, draft.context.item_type) and use.is_given
        if stands_for(use, text, draft.profile) and not is_replaced:
            item.recode(part, use.code)
            return use
        item.parts[part] = use.code
        if not _is_said_elsewhere(text, use.code, item, draft):
            _note(item, part, text, layout, draft)
        if not (is_replaced or is_plain(text)):
            draft.flag("koha-code", layout.tag, text, subfield=layout.code_of(part), written=use.code)
    return use


def _is_said_elsewhere(text: str, code: str, item: Item, draft: Draft) -> bool:
    """A code that we made needs no note of the agency that gave it, nor of signs that it dropped."""
    is_in_the_item = item[STAFF_NOTE].endswith(f": {text}") or text in (item["location"], item["collection"])
    return is_in_the_item or (not item.layout and code_key(text) in (code_key(code), code_key(draft.agency)))


def _fit_value(item: Item, part: str, layout: Layout, draft: Draft) -> None:
    text = item.parts.pop(part)
    written, is_whole = _reworded(part, text.strip(), draft)
    if is_whole:
        item.recode(part, written)
        return
    if written:
        item.parts[part] = written
    _note_misfit(item, part, text, layout, draft)


def _reworded(part: str, text: str, draft: Draft) -> tuple[str, bool]:
    """A value in the form of its column, if it has one, and whether that says all that the text did."""
    limit = holds("item", part)
    if limit in ("price", "date"):
        text = plain_price(text) if limit == "price" else iso_day(text, draft.context.today)
    elif part in STATES:
        if says("no", text) or says("available", text):
            return "0", True
        return ("1", True) if says("yes", text) else ("1" if says(part, text) else "", False)
    elif part in _CUT_TO_FIT and isinstance(limit, int) and len(text) > limit:
        return text[: limit - 1] + "…", False
    fits = bool(text and tests_of("item")[part](text))
    return text if fits else "", fits


def _note_repeats(item: Item, layout: Layout, draft: Draft) -> None:
    """A column holds one value."""
    repeats, item.repeats = item.repeats, [repeat for repeat in item.repeats if repeat[0] in _REPEATABLE]
    for part, text in dict.fromkeys(repeats):
        if part not in _REPEATABLE:
            _note_misfit(item, part, text, layout, draft)


def _note_misfit(item: Item, part: str, text: str, layout: Layout, draft: Draft) -> None:
    is_kohas_own = part in tests_of("item") and holds("item", part) == "own"
    draft.flag("koha-own" if is_kohas_own else "koha-misfit", layout.tag, text, subfield=layout.code_of(part))
    _note(item, part, text, layout, draft)


def _note(item: Item, part: str, text: str, layout: Layout, draft: Draft) -> None:
    layout.add_note(item, f"{draft.item_label(part)}: {text}", [p for p in item.pieces.get(part, ()) if p.text in text])


def _complete(item: Item, uses: dict[str, CodeUse], record_type: CodeUse, draft: Draft) -> None:
    """Koha needs an item's owner, its holder and its type."""
    library = uses.get("library") or uses.get("holding-library") or code_for(UNNAMED_LIBRARY, "library", draft.context)
    assert library
    for part, use in (("library", library), ("holding-library", library), ("item-type", record_type)):
        if part not in uses:
            item.parts[part], uses[part] = use.code, use
    if uses["holding-library"].code == library.code:
        del uses["holding-library"]


def _keep_within_a_field(item: Item, layout: Layout, draft: Draft) -> None:
    """A note too long for ISO 2709 would cost the whole record."""
    while sum(len(text.encode()) + 2 for _, text in (*item.parts.items(), *item.repeats)) + 3 > MAX_FIELD:
        part, text = longest = max((*item.repeats, *item.parts.items()), key=lambda pair: len(pair[1]))
        if longest in item.repeats:
            item.repeats = [repeat for repeat in item.repeats if repeat != longest]
        else:
            del item.parts[part]
        draft.keep(f"{layout.tag} ({item['barcode']}) ${layout.code_of(part)} {text}", item.pieces.get(part, ()))
        draft.flag("koha-misfit", layout.tag, text[:200], subfield=layout.code_of(part))
