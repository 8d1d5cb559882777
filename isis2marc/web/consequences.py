"""What a correction did that the user may not have meant, to be told at once."""

from __future__ import annotations

from formats.catalogues.correcting import fields_of
from formats.draft import Draft
from formats.marc21.titles import TITLES_PROPER
from isis.messages import Message
from isis.record import split_subfields
from isis2marc.web.card import card_of


def _written(draft: Draft) -> list[object]:
    fields = [*draft.marc.fields, *draft.kept_aside] if draft.marc else []
    return [(field.tag, field.indicators, field.data, list(field.subfields)) for field in fields]


def _kept(draft: Draft) -> int:
    return len(draft.kept_aside) + (len(card_of(draft.marc).kept) if draft.marc else 0)


def _has_title_proper(draft: Draft) -> bool:
    """With only its subtitle or its author left, a title field still gives a 245."""
    if draft.profile.is_marc:
        tag = draft.profile.dialect.title
        fields = (text for own, text in fields_of(draft.records[0]) if own.zfill(3) == tag)
        return any(code.lower() == "a" and value.strip() for text in fields for code, value in split_subfields(text))
    return any(map(draft.work.values, TITLES_PROPER))


def of_a_correction(before: Draft | None, after: Draft | None, *, is_typed: bool) -> Message:
    if before and after and before.marc and after.marc:
        if _has_title_proper(before) and not _has_title_proper(after):
            return Message(
                "The record now has no title, and the card shows what stands in its place. "
                "Type the title again, or undo the correction."
            )
        if is_typed and _kept(after) > _kept(before):
            return Message(
                "Readers will not see what you typed: it has no place in this format, and is only kept. "
                "Undo it and pick a field by its name, or say what this one is in the step of the fields."
            )
        if _written(before) == _written(after):
            return Message("The correction is noted, but it changes nothing in the file for Koha.")
    return Message("Done. The card shows the record as it is now.")
