"""Keeping in 887 what has no valid place in a record."""

from __future__ import annotations

from formats.draft import Draft
from formats.marc.record import MarcField, Subfields, kept_field

FORMAT_NAME = "ISIS"  # of a field that is not the MARC that its tag says


def as_kept(field: MarcField, subfields: Subfields) -> MarcField:
    """The 887 for some subfields of a field, or for a control field."""
    text = field.data + "".join(f"^{code}{value}" for code, value in subfields)
    return kept_field(f"v{field.tag.lstrip('0')} {text}", FORMAT_NAME, field.pieces)


def take_out(draft: Draft, field: MarcField, subfields: Subfields, why: str) -> None:
    """Move some subfields to 887, and the field with them if that leaves it empty. ``why`` is the finding."""
    draft.flag(why, field.tag, field.data or " ".join(f"${code} {text}" for code, text in subfields))
    draft.fields.append(as_kept(field, subfields))
    field.subfields = [own for own in field.subfields if not any(own is taken for taken in subfields)]
    if not field.subfields:
        draft.remove(field)
