"""Koha's 942, which has the item type of a whole record."""

from __future__ import annotations

from formats.data import tables
from formats.draft import CodeUse, Draft
from formats.koha.codes import code_for, is_plain, sample_type_for
from formats.koha.columns import tests_of
from formats.marc.dialect import UNIMARC
from formats.marc.record import MarcField

# By Leader/06.
_MATERIALS = {"m": "computer", "i": "sound", "j": "music", "g": "video", "k": "image", "e": "map", "f": "map"}


def is_bound_for_koha(draft: Draft) -> bool:
    """Passing from one MARC file to another, a record with no copies gains nothing unless a code is asked for."""
    is_passed_on = draft.source_marc and not (draft.is_typed or draft.context.branch or draft.context.item_type)
    return (draft.is_for_koha and not is_passed_on) or any(item.is_for_koha for item in draft.items)


def has_942(draft: Draft) -> bool:
    return is_bound_for_koha(draft) and (draft.context.target is not UNIMARC or not draft.source_marc)


def add_942(draft: Draft) -> None:
    if has_942(draft) and not (draft.source_marc and any(field.tag == "942" for field in draft.fields)):
        scheme = [("2", draft.scheme)] if draft.scheme else []
        draft.add("942", "  ", [*scheme, ("c", _own_type(draft))], draft.pieces_of_scheme)


def _own_type(draft: Draft) -> str:
    """That of the first item that was read as MARC, or else what the record describes."""
    if draft.items and draft.items[0].layout and code_for(draft.items[0]["item-type"], "item-type", draft.context):
        return draft.context.item_type or draft.items[0]["item-type"]
    return draft.context.item_type or _described_type(draft)


def _material(draft: Draft) -> str:
    return _MATERIALS.get(draft.leader[6], "print") if draft.source_marc else draft.material


def kind_of_document(draft: Draft) -> str:
    """As the catalogue's own code, if the record states one."""
    for piece in draft.work.values("genre" if _material(draft) == "print" else "carrier"):
        key = tables.code_key(piece.text)
        if key in draft.profile.codes["item-type"] or (len(key) > 1 and " " not in piece.text):
            return key.upper()
    return ""


def _described_type(draft: Draft) -> str:
    kind, profile = kind_of_document(draft), draft.profile
    if kind and (not profile.settings.few_item_types or kind.lower() in profile.chosen_codes["item-type"]):
        return kind
    defaults: dict[str, str] = tables.load("koha")["default-types"]
    return defaults.get(draft.work.level) or (kind and sample_type_for(kind)) or defaults[_material(draft)]


def fit_942(draft: Draft) -> CodeUse:
    """Make every 942 fit its columns. Returns the record's item type, which a copy with none takes."""
    fields = [field for field in draft.fields if field.tag == "942"] if has_942(draft) else []
    named = next((text for field in fields for text in field.get_all("c") if text.strip()), "") or _own_type(draft)
    use = code_for(named, "item-type", draft.context) or code_for(_described_type(draft), "item-type", draft.context)
    assert use
    if fields and not _fit_already(fields, use, draft):
        _write_type(fields, named, use, draft)
        _keep_misfits(fields, draft)
        draft.remove(*[field for field in fields if not field.subfields])
    return use


def _fit_already(fields: list[MarcField], use: CodeUse, draft: Draft) -> bool:
    """As the one that `add_942` makes does, unless its type was translated."""
    return len(fields) == 1 and fields[0].subfields in ([("c", use.code)], [("2", draft.scheme), ("c", use.code)])


def _write_type(fields: list[MarcField], named: str, use: CodeUse, draft: Draft) -> None:
    """Once, in the first field. Any other type is kept."""
    first = fields[0]
    if ("c", named) not in first.subfields:
        first.subfields.append(("c", use.code))
    elif named != use.code:
        first.subfields[first.subfields.index(("c", named))] = ("c", use.code)
        if use.is_given or is_plain(named):
            first.recode(named, use.code)
        elif draft.items:
            draft.flag("koha-code", "942", named, subfield="c", written=use.code)
        else:
            _keep(first, "c", named, draft)
    place = first.subfields.index(("c", use.code))
    for field in fields:
        for code, text in field.subfields:
            if code == "c" and text.strip() and text != use.code:
                _keep(field, code, text, draft)
        field.subfields = [
            pair for at, pair in enumerate(field.subfields) if pair[0] != "c" or (field is first and at == place)
        ]


def _keep_misfits(fields: list[MarcField], draft: Draft) -> None:
    """Each column takes one value, of its own kind."""
    tests, seen = tests_of("942"), set()
    for field in fields:
        subfields, field.subfields = field.subfields, []
        for code, text in subfields:
            if code == "c" or code not in tests or (code not in seen and tests[code](text)):
                field.subfields.append((code, text))
            elif text.strip():
                _keep(field, code, text, draft)
            seen.add(code)


def _keep(field: MarcField, code: str, text: str, draft: Draft) -> None:
    draft.keep(f"942 ${code} {text}", field.pieces)
    draft.flag("koha-misfit", "942", text, subfield=code)
