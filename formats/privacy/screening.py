"""The steps that look at each text whose role is unknown or guessed, and at each note on a copy.

Koha shows readers every field in its MARC view, 886 and 887 too, and every subfield of an item but its staff note.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache

from formats.description.work import Description
from formats.draft import Draft
from formats.items.item import STAFF_NOTE
from formats.items.layouts import layouts_of
from formats.marc import definitions
from formats.marc.dialect import MARC21
from formats.marc.record import KEEPING_TAGS, MarcField
from formats.pieces import KEPT, WITHHELD, Piece, set_fate
from formats.privacy.values import is_operator_stamp, is_personal

_FREE_TEXT_OF_AN_ITEM = frozenset({"source", "public-note", "location", "volume", "materials", "collection", "price"})
_NOTES = frozenset({"500", "521", "561", "562", "563", "583", "866"})
# Not the title, the imprint or a link: a record cannot do without the first, and the others are published addresses.
_MAY_BE_ANYTHING = re.compile(r"035|088|1[01].|246|490|[5-7]..|830|86.")
_HIDDEN = "…"


def screen_description(draft: Draft) -> None:
    """Such a text goes to the staff note of the record's copies. In a record with none it is withheld."""
    for item in draft.items:
        for part in _FREE_TEXT_OF_AN_ITEM.intersection(item.parts):
            if is_personal(item[part]):
                text, pieces = item.pop(part)
                item.append(STAFF_NOTE, f"{draft.item_label(part)}: {text}", pieces)
                _report(pieces, draft)
    doubtful = draft.context.guessed_tags
    for work in draft.work.members:
        doubtful = doubtful.union([tag for tag, *_ in work.unknown]) if work.unknown else doubtful
    watched = _notes_and_local_tags() if not (doubtful or draft.source_marc) else None
    for field in [field for field in draft.fields if watched is None or field.tag in watched]:
        if _has_personal_text(field, doubtful, draft):
            _move_to_staff_notes(field, draft)


@cache
def _notes_and_local_tags() -> frozenset[str]:
    """All that needs looking at in a record that was built from fields whose roles are known."""
    return _NOTES.union(tag for tag in map(str, range(500, 1000)) if definitions.is_local(tag, MARC21))


def _has_personal_text(field: MarcField, doubtful_tags: frozenset[int], draft: Draft) -> bool:
    is_guessed = any(piece.tag in doubtful_tags for piece in field.pieces) if doubtful_tags else False
    is_local = definitions.is_local(field.tag, MARC21 if draft.goes_through_marc21 else draft.dialect)
    if is_local or (is_guessed and _MAY_BE_ANYTHING.fullmatch(field.tag)):
        texts = [piece.text for piece in field.pieces if piece.code != "u" or is_guessed]
        is_part_of_more = is_local and any(_has_a_withheld_part(piece.tag, draft) for piece in field.pieces[:1])
        return is_part_of_more or any(map(is_personal, texts)) or (is_local and is_operator_stamp(texts))
    # A MARC file is another system's finished work. Notes that were typed into ISIS are for whoever had the keyboard.
    is_typed_note = field.tag in _NOTES and (draft.is_typed or not draft.source_marc)
    return is_typed_note and any(is_personal(text, is_understood=True) for _, text in field.subfields)


def _move_to_staff_notes(field: MarcField, draft: Draft) -> None:
    draft.remove(field)
    _report(field.pieces, draft)
    for item in draft.items:
        item.append(STAFF_NOTE, " ".join(text for _, text in field.subfields), field.pieces)
    for piece in () if draft.items else field.pieces:
        piece.fate = WITHHELD


def screen_what_is_kept(draft: Draft) -> None:
    is_direct = not draft.goes_through_marc21
    for field in [f for f in draft.fields if f.tag in KEEPING_TAGS or (is_direct and _is_passed_on(f, draft))]:
        kept = [piece for piece in field.pieces if piece.fate == KEPT or field.tag not in KEEPING_TAGS]
        if kept and _are_personal(kept, draft):
            draft.remove(field)
            _report(kept, draft)
            set_fate(kept, WITHHELD)
    for work in draft.work.members:
        if work.unknown:
            _hide_examples(work)


def _are_personal(kept: Sequence[Piece], draft: Draft) -> bool:
    """A name may be in one subfield and its telephone in the next, so what is kept of a field stands or falls whole."""
    unknown = [piece.text for piece in kept if not _is_understood(piece, draft)]
    if _has_a_withheld_part(kept[0].tag, draft):
        return True
    return is_operator_stamp(unknown) or any(is_personal(p.text, is_understood=p.text not in unknown) for p in kept)


def _has_a_withheld_part(tag: int | str, draft: Draft) -> bool:
    """Whether some subfield of a source field was guessed to be about a person, as the others may then be."""
    is_guessed = str(tag).isdecimal() and int(tag) in draft.context.guessed_tags
    return is_guessed and any(
        p.fate == WITHHELD and int(p.tag) == int(tag) for p in draft.work.pieces if str(p.tag).isdecimal()
    )


def _is_passed_on(field: MarcField, draft: Draft) -> bool:
    """A local field that went from one dialect to the same, or to a third, without being MARC 21 on the way."""
    target = draft.context.target
    return definitions.is_local(field.tag, target) and field.tag not in layouts_of(target).tags


def _is_understood(piece: Piece, draft: Draft) -> bool:
    """Whether it was kept by a rule that knows what it is, or only for lack of a place in another dialect."""
    tag = int(piece.tag) if str(piece.tag).isdecimal() else 0
    if draft.source_marc and piece.subfield:
        return not definitions.is_local(f"{tag:03}", draft.dialect)
    is_unlisted = any(
        (tag, code) in ((piece.tag, "*"), (piece.tag, piece.code)) for tag, code, *_ in draft.work.unknown
    )
    return tag in draft.profile.names and tag not in draft.context.guessed_tags and not is_unlisted


def _hide_examples(work: Description) -> None:
    """The report and a starter profile quote unlisted fields."""
    withheld = {piece.stored for piece in work.pieces if piece.fate == WITHHELD}
    work.unknown = [
        (tag, code, _HIDDEN if text in withheld or is_personal(text) else text, role)
        for tag, code, text, role in work.unknown
    ]


def _report(pieces: Sequence[Piece], draft: Draft) -> None:
    """Without the text, as findings are printed and saved."""
    draft.flag("personal-data", str(pieces[0].tag) if pieces else "")
