"""The last steps of a record: its headings, the order of its fields, the limits of the output, and its bytes."""

from __future__ import annotations

from functools import partial
from operator import attrgetter

from formats.draft import Draft
from formats.koha.size import encode_for_koha
from formats.marc.heading_forms import use_chosen
from formats.marc.record import KEEPING_TAGS, MarcRecord
from formats.marcfiles.limits import DoesNotFitError, make_fit
from formats.marcfiles.splitting import encode_in_parts
from isis.messages import Finding

_TAG = attrgetter("tag")


def use_chosen_headings(draft: Draft) -> None:
    record = MarcRecord(draft.leader, draft.fields)
    for tag, old, new in use_chosen(record, draft.context.target, draft.profile.headings):
        draft.flag("heading-changed", tag, old, new=new)


def set_kept_aside(draft: Draft) -> None:
    draft.kept_aside = [field for field in draft.fields if field.tag in KEEPING_TAGS]
    draft.remove(*draft.kept_aside)


def put_in_order(draft: Draft) -> None:
    """By tag. A MARC file's fields stay as they stood, and each added one goes after the last of a lower tag."""
    if not draft.source_order:
        draft.fields.sort(key=_TAG)
        return
    present, stood = set(map(id, draft.fields)), set(map(id, draft.source_order))
    ordered = [field for field in draft.source_order if id(field) in present]
    for added in (field for field in draft.fields if id(field) not in stood):
        after = max((place for place, field in enumerate(ordered) if field.tag <= added.tag), default=-1)
        ordered.insert(after + 1, added)
    draft.fields = ordered


def keep_within_limits(draft: Draft) -> None:
    record, context = MarcRecord(draft.leader, draft.fields), draft.context
    limits_fields = context.output.limits_fields or _goes_to_koha(draft)
    draft.marc = make_fit(record, context.target, draft.mfn, draft.findings.append, limits_fields=limits_fields)


def _goes_to_koha(draft: Draft) -> bool:
    return draft.record_type is not None and draft.context.output.is_imported


def encode(draft: Draft) -> None:
    assert draft.marc
    target, to_bytes = draft.context.target, draft.context.output.encode
    if _goes_to_koha(draft):
        to_bytes = partial(encode_for_koha, to_bytes, target)
    try:
        draft.encoded = encode_in_parts(draft.marc, target, to_bytes)
    except DoesNotFitError as error:
        draft.skip(Finding("too-long", draft.mfn, error.tag, details={"size": error.size, "limit": error.limit}))
    if len(draft.encoded) > 1:
        draft.flag("copies-split", count=len(draft.encoded))
