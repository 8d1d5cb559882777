"""The one road from a work to its MARC record and its ledger.

The only fork is whether the source describes the work in its own fields, or holds MARC already.
"""

from __future__ import annotations

from collections.abc import Callable
from operator import attrgetter

from formats.description.work import Fate
from formats.dialects import steps as dialects
from formats.items import fitting, held, making
from formats.marc.record import MarcField, MarcRecord
from formats.marc21 import builder, leftovers
from formats.marc21.draft import Draft
from formats.repair import mending

# One record that nobody foresaw must not cost a library its whole migration.
UNFORESEEN = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)
_TAG = attrgetter("tag")


def travel(drafts: list[Draft]) -> None:
    """Give each draft its record, unless it is left out, and each of its values a fate.

    Each step runs over all the drafts before the next starts: its code stays in the processor's caches, which
    makes this a quarter faster than finishing one record at a time.
    """
    for step in _FROM_MARC if drafts and drafts[0].stated else _FROM_DESCRIPTION:
        for draft in drafts:
            if draft.is_left_out:
                continue
            try:
                step(draft)
            except UNFORESEEN as error:
                draft.flag("record-failed", value=repr(error))
                draft.is_left_out, draft.record = True, None
    for draft in drafts:
        if draft.is_left_out:
            _enter_in_ledger(draft)


def _enter_in_ledger(draft: Draft) -> None:
    fates: list[Fate] = []
    for member in draft.work.members:
        if not draft.context.keeps_ledger:
            draft.only_counted += len([piece for piece in member.pieces if piece.counts])
        elif member.origin:
            fates += [(f"{member.origin} {p.tag}", p.code, p.fate) for p in member.pieces if p.counts]
        else:
            fates += [(piece.tag, piece.code, piece.fate) for piece in member.pieces if piece.counts]
        member.pieces = []
    draft.fates += fates


def _assemble(draft: Draft) -> None:
    if draft.stated and not draft.is_typed:
        fields = _in_stated_order(draft.fields, draft.order)
    else:
        fields = sorted(draft.fields, key=_TAG)
    draft.record = MarcRecord(draft.leader, fields)


def _in_stated_order(fields: list[MarcField], order: list[MarcField]) -> list[MarcField]:
    """A MARC file's fields stay as they stood, and each added one goes after the last of a lower tag."""
    stated = set(map(id, order))
    ordered = [field for field in fields if id(field) in stated]
    for added in (field for field in fields if id(field) not in stated):
        after = max((place for place, field in enumerate(ordered) if field.tag <= added.tag), default=-1)
        ordered.insert(after + 1, added)
    return ordered


Step = Callable[[Draft], None]
_FOR_ALL: tuple[Step, ...] = (
    making.add_items,
    leftovers.add_direct_fields,
    leftovers.keep_the_rest,
    fitting.fit_to_koha,
    _assemble,
    _enter_in_ledger,
    dialects.to_target,
)
_FROM_DESCRIPTION = (*builder.BUILDING, *_FOR_ALL)
_FROM_MARC = (dialects.to_marc21, *builder.ADDING, mending.mend, held.adopt_items, *_FOR_ALL)
