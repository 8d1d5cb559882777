"""The last word on a record for Koha: every 952 and 942 fits its tables, whatever made it.

What does not fit goes to a note and is reported. No copy is ever dropped.
"""

from __future__ import annotations

from formats.data import tables
from formats.description.work import KEPT
from formats.items import values as typed
from formats.items.codes import UNNAMED_LIBRARY, is_plain, translated
from formats.items.columns import CODED, shape_of, tests_of
from formats.items.copies import barcode_key
from formats.items.held import writes_952
from formats.items.making import record_item_type
from formats.items.status import SUBFIELDS
from formats.items.wide_values import fit_wide_values
from formats.items.years import fit_year
from formats.marc.dialect import MARC21
from formats.marc.record import MarcField, Subfields
from formats.marc21.draft import CodeUse, Draft, Shape
from formats.marcfiles.limits import field_size
from formats.text import words
from isis.iso import MAX_FIELD

_STATES = {code: state for state, code in SUBFIELDS.items()}
_REPEATABLE = "xze3h"
_REMEMBERED = 5000
_MOST_ITEMS_REMEMBERED = 12


def fit_to_koha(draft: Draft) -> None:
    context = draft.context
    if context.target != MARC21 and draft.stated:
        return
    fields = _for_koha(draft)
    shape = shape_of(fields)
    # A catalogue's items have few shapes, so one that needed nothing is not gone through again.
    if (codes := context.sound_shapes.get(shape)) and _are_free(fields, draft):
        draft.record_type, draft.item_codes = codes
    elif not _fit_fields(draft, fields, shape):
        return
    if context.target == MARC21:
        fit_wide_values(draft)
        # It rewords a sound date, so it waits until the user names the library: that file is bound for Koha.
        if context.branch or draft.profile.chosen_codes["library"]:
            fit_year(draft)


def _for_koha(draft: Draft) -> list[MarcField]:
    return [field for field in draft.fields if field.tag in {"942", "952"}]


def _fit_fields(draft: Draft, fields: list[MarcField], shape: Shape) -> bool:
    """Whether the record is one for Koha."""
    context, items = draft.context, [field for field in fields if field.tag == "952"]
    # Passing from one MARC file to another, a record with no copies gains nothing unless a code is asked for.
    is_passed_on = draft.stated and not (draft.is_typed or context.branch or context.item_type)
    if not items and (is_passed_on or not writes_952(draft)):
        return False
    before = [field.subfields.copy() for field in fields]
    item_type = _fit_942(draft, items)
    barcodes: set[str] = set()
    for item in items:
        draft.item_codes += _fit_item(item, draft, item_type, barcodes)
    has_room = 0 < len(items) <= _MOST_ITEMS_REMEMBERED and len(context.sound_shapes) < _REMEMBERED
    if has_room and before == [field.subfields for field in _for_koha(draft)]:
        context.sound_shapes[shape] = item_type, draft.item_codes
    return True


def _are_free(fields: list[MarcField], draft: Draft) -> bool:
    """Whether no barcode is taken."""
    barcodes = {"0"}
    for field in fields:
        if field.tag == "952" and (barcode := field.get("p")):
            key = barcode_key(barcode)
            if _first_holder(key, draft, barcodes):
                return False
            barcodes.add(key)
    return True


def _fit_942(draft: Draft, items: list[MarcField]) -> CodeUse:
    """Returns the record's item type, which a copy with none takes."""
    fields = [field for field in draft.fields if field.tag == "942"]
    if not fields:
        draft.fields.append(first := MarcField("942", "  ", [("2", draft.scheme)] if draft.scheme else []))
        fields = [first]
    stated = [text for field in fields for code, text in field.subfields if code == "c" and text.strip()]
    own = stated[0] if stated else items[0].get("y") if items and draft.stated else ""
    use = _code(own, "item-type", draft) or _code(record_item_type(draft), "item-type", draft)
    assert use
    draft.record_type = use
    tests, seen = tests_of("942"), {"c"}
    for field in fields:
        subfields: Subfields = []
        for code, text in field.subfields:
            if code == "c" and field is fields[0] and text == own and "c" not in dict(subfields):
                subfields.append((code, use.code))
                fits = use.is_given or is_plain(text) or bool(items)
            elif fits := code not in tests or (code not in seen and bool(tests[code](text))):
                subfields.append((code, text))
            seen.add(code)
            if not fits and text.strip() and text != use.code:
                draft.add(KEPT, "  ", [("a", f"942 ${code} {text}"), ("2", draft.profile.format_name)])
                draft.flag("koha-misfit", "942", text, subfield=code)
        field.subfields = subfields
    if not fields[0].get("c"):
        fields[0].subfields.append(("c", use.code))
    if len(fields) > 1:
        draft.fields = [field for field in draft.fields if field.tag != "942" or field.subfields]
    return use


def _code(text: str, kind: str, draft: Draft) -> CodeUse | None:
    """The user's one code for all, or else the text's own. None if the text gives no code."""
    context = draft.context
    if (use := context.codes_met.get((kind, text))) is None:
        for_all = {"library": context.branch, "item-type": context.item_type}.get(kind)
        use = CodeUse(kind, for_all, for_all, True) if for_all else translated(text.strip(), kind, draft.profile)
        if len(context.codes_met) < _REMEMBERED:
            context.codes_met[kind, text] = use
    return use if use.code else None


def _fit_item(item: MarcField, draft: Draft, item_type: CodeUse, barcodes: set[str]) -> tuple[CodeUse, ...]:
    """Returns the codes that it uses."""
    tests, seen = tests_of("952"), set()
    subfields: Subfields = []
    misfits: Subfields = []
    uses: dict[str, CodeUse] = {}
    for code, text in item.subfields:
        if code in seen and code not in _REPEATABLE:
            if text.strip() and (code, text) not in subfields:
                misfits.append((code, text))
            continue
        if code in CODED:
            if use := _code(text, CODED[code], draft):
                uses[code] = use
            written = use.code if use else ""
            if written != text and text.strip() and not (use and (use.is_given or _is_named(text, use, draft))):
                misfits.append((code, text))
        elif code not in tests or tests[code](text):
            written = text
        elif text.strip():
            written, is_whole = _reworded(code, text.strip(), draft)
            misfits += [] if is_whole else [(code, text)]
        else:
            continue
        if code == "p" and written and not _is_free(written, draft, barcodes):
            written = ""
            misfits.append((code, text))
        if written:
            seen.add(code)
            subfields.append((code, written))
    item.subfields = subfields
    if not seen.issuperset("aby"):
        _complete(item, uses, draft, item_type)
    if misfits:
        _keep(item, misfits, draft)
    if misfits or not seen.isdisjoint(_REPEATABLE):
        _keep_within_a_field(item, draft)
    if "b" in uses and uses["b"].code == uses["a"].code:
        del uses["b"]
    return tuple(uses.values())


def _is_named(text: str, use: CodeUse, draft: Draft) -> bool:
    """Whether a code stands for its text with nothing lost, as when the format's own table gives it."""
    return text.strip() == use.code or tables.code_key(text) in draft.profile.codes[use.kind]


def _reworded(code: str, text: str, draft: Draft) -> tuple[str, bool]:
    """A value in the form of its column, if it has one, and whether that says all that the text did."""
    holds = tables.load("koha")["columns"]["952"][code]
    if holds in ("price", "date"):
        text = typed.price(text) if holds == "price" else typed.day(text, draft.context.today)
    elif code in _STATES:
        if words.pattern("no", "status").fullmatch(text) or words.pattern("available", "status").fullmatch(text):
            return "0", True
        if words.pattern("yes", "status").fullmatch(text):
            return "1", True
        return "1" if words.pattern(_STATES[code], "status").fullmatch(text) else "", False
    elif code in "ot" and len(text) > holds:
        return text[: holds - 1] + "…", False
    fits = bool(text and tests_of("952")[code](text))
    return text if fits else "", fits


def _first_holder(key: str, draft: Draft, barcodes: set[str]) -> int | None:
    """Built copies were checked as they were made, when it was known which record each came from."""
    mfn = draft.work.mfn
    return mfn if key in barcodes else draft.repeats.get((mfn, "barcode", key)) if draft.stated else None


def _is_free(barcode: str, draft: Draft, barcodes: set[str]) -> bool:
    key = barcode_key(barcode)
    first = _first_holder(key, draft, barcodes)
    barcodes.add(key)
    if first:
        draft.flag("repeated-barcode", "952", barcode, first=first, second=draft.work.mfn)
    return not first and barcode != "0"


def _complete(item: MarcField, uses: dict[str, CodeUse], draft: Draft, item_type: CodeUse) -> None:
    library = uses.get("a") or uses.get("b") or _code(UNNAMED_LIBRARY, "library", draft)
    assert library
    for code, use in (("a", library), ("b", library), ("y", item_type)):
        if code not in uses:
            uses[code] = use
            place = next((at for at, (other, _) in enumerate(item.subfields) if other > code), len(item.subfields))
            item.subfields.insert(place, (code, use.code))


def _keep(item: MarcField, misfits: Subfields, draft: Draft) -> None:
    notes = []
    for code, text in dict.fromkeys(misfits):
        if code == "b" and ("a", text) in misfits:
            continue
        lost_barcode = code == "p" and not item.get("p")
        if lost_barcode and not item.get("i") and tests_of("952")["i"](text):
            item.subfields.append(("i", text))
        if not (code in "aby" and _is_in_the_record(text, item.get(code), draft)):
            notes.append(f"952${code}: {text}")
        if code in CODED and (written := item.get(code)) and len(item.get_all(code)) == 1 and not is_plain(text):
            draft.flag("koha-code", "952", text, subfield=code, written=written)
        elif not (lost_barcode and tests_of("952")["p"](text) and text != "0"):  # a repeated one has its own finding
            draft.flag("koha-own" if code in "9q" else "koha-misfit", "952", text, subfield=code)
    if not notes:
        return
    place = next((at for at, (code, _) in enumerate(item.subfields) if code == "x"), None)
    if place is None:
        item.subfields.append(("x", " ; ".join(notes)))
    else:
        item.subfields[place] = ("x", " ; ".join([item.subfields[place][1], *notes]))


def _is_in_the_record(text: str, written: str, draft: Draft) -> bool:
    """A built copy needs no note of the agency or genre that gave its code, nor of signs that the code dropped."""
    genres = (field.get("a") for field in draft.fields if field.tag == "655")
    return not draft.stated and tables.code_key(text) in map(tables.code_key, (written, draft.agency, *genres))


def _keep_within_a_field(item: MarcField, draft: Draft) -> None:
    """A note too long for ISO 2709 would cost the whole record."""
    while sum([len(text) for _, text in item.subfields]) > MAX_FIELD // 5 and field_size(item) > MAX_FIELD:
        code, text = longest = max(item.subfields, key=lambda subfield: len(subfield[1]))
        item.subfields.remove(longest)
        draft.add(KEPT, "  ", [("a", f"952 ({item.get('p')}) ${code} {text}"), ("2", draft.profile.format_name)])
        draft.flag("koha-misfit", "952", text[:200], subfield=code)
