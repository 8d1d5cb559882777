"""What a library may choose for its whole catalogue, by a setting. None of it is done by default."""

from __future__ import annotations

from formats.data.tables import code_key
from formats.draft import Draft
from formats.koha.codes import sample_type_for
from formats.koha.record_type import kind_of_document
from formats.marc.record import MarcField
from formats.pieces import IMPLIED, set_fate
from formats.text import words
from formats.text.capitals import as_proper_name, as_sentence

_NAMES = frozenset({"600", "610", "611", "651"})


def apply_bulk_choices(draft: Draft) -> None:
    settings = draft.profile.settings
    if settings.few_item_types:
        _keep_kind_as_collection(draft)
    if settings.drop_plain_genres:
        plain = [field for field in draft.fields if is_plain_genre(field)]
        set_fate((piece for field in plain for piece in field.pieces), IMPLIED)  # by the leader
        draft.remove(*plain)
    if settings.lower_case_subjects:
        for field in draft.fields:
            if field.tag[0] == "6":
                _lower_case(field)


def is_plain_genre(field: MarcField) -> bool:
    """Whether it is a genre heading that only says that a book is a book, or a journal a journal."""
    return field.tag == "655" and len(field.subfields) == 1 and code_key(field.get("a")) in words.listed("plain-genre")


def _keep_kind_as_collection(draft: Draft) -> None:
    for item in draft.items:
        own = item["item-type"]
        kind = own if sample_type_for(own) not in ("", own) else kind_of_document(draft)
        if item.is_for_koha and not item["collection"]:
            item.set("collection", kind)


def _lower_case(field: MarcField) -> None:
    for place, (code, text) in enumerate(field.subfields):
        if code.isalpha() and text.isupper():
            is_name = code == "z" or (field.tag in _NAMES and code not in "vxy")
            field.subfields[place] = (code, as_proper_name(text) if is_name else as_sentence(text))
