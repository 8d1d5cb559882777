"""Giving an open catalogue other choices, without reading and recognising it again."""

from __future__ import annotations

from copy import copy
from dataclasses import replace

from formats.catalogues.catalogue import MARC_FILE, Catalogue
from formats.koha.codes import KINDS, unfit_codes
from formats.profiles.applicability import rules_not_for_marc, rules_not_for_marc_file
from formats.profiles.loading import layered
from formats.profiles.model import Table
from isis2marc.migration.opening import Options, context_of

# What has no part in telling how a catalogue is read. Any other choice may have.
_LATER_SECTIONS = ("format", "catalogue", "corrections", "headings", "checks", "pairs")
BULK_SETTINGS = (
    "few_item_types",
    "reading_room",
    "merge_locations",
    "drop_plain_genres",
    "lower_case_subjects",
    "kept_beside",
)
_LATER_KEYS = {"settings": ("branch", "item_type", *BULK_SETTINGS), "codes": KINDS}


def reading_rules(own: Table) -> Table:
    """The part of a library's own rules on which the opening of its catalogue depends."""
    rules = {name: value for name, value in own.items() if name not in _LATER_SECTIONS}
    for name, later in _LATER_KEYS.items():
        rules[name] = {key: value for key, value in rules.get(name, {}).items() if key not in later}
    return {name: value for name, value in rules.items() if value}


def reopened(catalogue: Catalogue, own: Table, name: str) -> Catalogue:
    """With rules that have the same `reading_rules`. The two share their files, so only one is to be closed."""
    profile = layered(catalogue.profile.base, own, name, catalogue.profile.between)
    context, interpretation = context_of(profile, Options()), replace(catalogue.interpretation, profile=profile)
    result = Catalogue(catalogue.source, catalogue.kind, context, interpretation, copy(catalogue.linked))
    if profile.is_marc:
        result.findings += (rules_not_for_marc_file if catalogue.kind == MARC_FILE else rules_not_for_marc)(profile)
    result.findings += unfit_codes(context)
    return result
