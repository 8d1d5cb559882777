"""The last word on a record that is bound for Koha: whatever made it, it fits Koha's tables."""

from __future__ import annotations

from formats.draft import Draft
from formats.items.layouts import layouts_of
from formats.koha.items import fit_item
from formats.koha.record_type import fit_942, is_bound_for_koha
from formats.koha.required import complete_record
from formats.koha.wide_values import fit_wide_values
from formats.koha.years import fit_year
from formats.marc.dialect import MARC21


def fit_to_koha(draft: Draft) -> None:
    if not is_bound_for_koha(draft):
        return
    context = draft.context
    draft.record_type, layout = fit_942(draft), layouts_of(context.target).koha
    for item in draft.items:
        if item.is_for_koha:
            fit_item(item, layout, draft.record_type, draft)
    if context.target is MARC21:
        if not draft.source_marc or draft.is_ours_to_complete:
            complete_record(draft)
        fit_wide_values(draft)
        # It rewords a sound date, so it waits until the user names the library: that file is bound for Koha.
        if context.names_library:
            fit_year(draft)
