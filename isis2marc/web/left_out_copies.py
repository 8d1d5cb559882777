"""Keeping copies left out through a choice that changes the inventory numbers by which they are named."""

from __future__ import annotations

from formats.items.barcodes import barcode_key
from formats.profiles.corrections import COPY, Correction
from isis2marc.web.card import card_of
from isis2marc.web.choices import Choices
from isis2marc.web.migration import Migration


def _with_copies_left_out(migration: Migration) -> dict[int, list[Correction]]:
    corrections = migration.catalogue.profile.corrections
    return {mfn: list(made) for mfn, made in corrections.items() if any(one.action == COPY for one in made)}


def _numbers(migration: Migration, choices: Choices, listed: dict[int, list[Correction]]) -> dict[int, list[str]]:
    """Of every copy that those records would have with these choices, if none were left out."""
    for mfn, made in listed.items():
        choices = choices.with_corrections(str(mfn), [one for one in made if one.action != COPY])
    migration.apply(choices)
    drafts = {mfn: migration.preview().record(mfn) for mfn in listed}
    return {
        mfn: [copy.inventory for copy in card_of(draft.marc).copies] if draft and draft.marc else []
        for mfn, draft in drafts.items()
    }


def _renamed(correction: Correction, before: list[str], after: list[str]) -> Correction:
    """Only if the copies are plainly the same ones, which have lost their numbers or got them back."""
    if correction.action != COPY or len(before) != len(after):
        return correction
    places = [place for place, number in enumerate(before) if barcode_key(number) == barcode_key(correction.old)]
    are_others = any(old and new and old != new for old, new in zip(before, after, strict=True))
    if are_others or len(places) < correction.nth:
        return correction
    keys = [barcode_key(number) for number in after[: places[correction.nth - 1] + 1]]
    return correction._replace(old=after[len(keys) - 1], nth=keys.count(keys[-1]))


def apply_keeping_them_out(migration: Migration, choices: Choices) -> list[str]:
    """Gives the copies that are in the file again, as nothing tells which they are now."""
    present, listed = migration.choices, _with_copies_left_out(migration)
    if choices == present or not listed:
        migration.apply(choices)
        return []
    were_back = _back(migration)
    try:
        before, after = _numbers(migration, present, listed), _numbers(migration, choices, listed)
        for mfn, made in listed.items():
            choices = choices.with_corrections(str(mfn), [_renamed(one, before[mfn], after[mfn]) for one in made])
        migration.apply(choices)
    except BaseException:
        migration.apply(present)
        raise
    return [copy for copy in _back(migration) if copy not in were_back]


def _back(migration: Migration) -> list[str]:
    drafts = filter(None, map(migration.preview().record, _with_copies_left_out(migration)))
    return [
        f"{finding.value or '—'} (MFN {draft.mfn})"
        for draft in drafts
        for finding in draft.findings
        if finding.code == "correction-not-applied" and not finding.tag
    ]
