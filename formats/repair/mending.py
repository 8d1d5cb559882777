"""Mending MARC that was typed into the forms of an ISIS program. A record that needs nothing is left as it is."""

from __future__ import annotations

from formats.draft import Draft
from formats.marc.dialect import MARC21
from formats.marc.record import MarcField, MarcRecord
from formats.marc.validation import validate
from formats.repair import codes, fixed_data, indicators, punctuation, structure


def mend(draft: Draft) -> None:
    if not draft.is_typed or not draft.goes_through_marc21:
        return
    structure.mend_subfields(draft)
    structure.mend_fields(draft)
    codes.mend_codes(draft)
    record = MarcRecord(draft.leader, draft.fields)
    fixed_data.mend_008(record, draft)
    title = record.get("245")
    if title is None or not title.get_all("ak"):
        draft.flag("title-missing", "245")
        if title is None:
            draft.fields.append(title := MarcField("245", "  "))
        title.subfields.insert(0, ("a", draft.phrase("untitled")))
    # Whoever punctuated the title knew the rules, so the rest of that record is trusted too.
    was_careful = punctuation.is_punctuated(title)
    if was_careful:
        punctuation.supply_missing_signs(draft)
    else:
        punctuation.punctuate(draft)
    indicators.supply(draft, trusted=was_careful)
    draft.findings += validate(record, MARC21, draft.mfn)
