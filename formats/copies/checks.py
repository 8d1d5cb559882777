"""What a record's copies lack, and a place for what was said of copies that it does not have."""

from __future__ import annotations

from formats.copies.copies import CALL_NUMBER, Copy, wrong_sequence
from formats.copies.locations import withhold_whereabouts
from formats.data.tables import code_key
from formats.description.work import Description
from formats.draft import Draft
from formats.pieces import IMPLIED, WITHHELD, set_fate
from formats.text import words


def check_copies(draft: Draft, copies: list[Copy]) -> None:
    work, profile = draft.work, draft.profile
    if not copies:
        _keep_call_number(draft)
    elif work.values("item", "designation") and not all(copy.item["volume"] for copy in copies):
        _show_volumes_held(draft)
    if "child-number" in work.entries:
        _check_children(draft, copies)
    if work.level == "analytic":
        return
    if work.level != "serial":
        _check_inventories(draft, copies)
    needs_mark = work.level != "serial" and not draft.is_thesis and "item.mark" in profile.tags
    if not _is_given("class", work, copies) or (needs_mark and not _is_given("mark", work, copies)):
        draft.flag_missing("A5", "item.class")
    if sequence := wrong_sequence(copies):
        draft.flag("A6", profile.tag_of("item.designation") or profile.tag_of("copy.number"), sequence)


def _check_inventories(draft: Draft, copies: list[Copy]) -> None:
    lacking = (
        [copy.item.mfn for copy in copies if not copy.inventory] if copies or draft.excluded_copies else [draft.mfn]
    )
    if lacking and (tag := draft.profile.tag_of("item.main") or draft.profile.tag_of("copy.main")):
        for mfn in dict.fromkeys(lacking):
            draft.flag("A4", tag, mfn=mfn)


def _is_given(part: str, work: Description, copies: list[Copy]) -> bool:
    """By the record itself, or by its copies in a second database."""
    for element in ("item", "copy"):
        for entry in work.entries.get(element, ()):
            if part in entry:
                return True
    return any(part in copy.shared for copy in copies if copy.work.id.source)


def _check_children(draft: Draft, copies: list[Copy]) -> None:
    """A mother may list the inventory numbers of its children."""
    inventories = {code_key(copy.barcode).lstrip("0") for copy in copies}
    for piece in draft.work.values("child-number"):
        if code_key(piece.text).lstrip("0") in inventories:
            piece.fate = IMPLIED
        else:
            draft.flag_piece("child-not-found", piece)


def _show_volumes_held(draft: Draft) -> None:
    """When copies do not say which volume each is, readers should still see which ones there are."""
    in_items = {piece for item in draft.items for piece in item.all_pieces}
    for piece in draft.work.values("item", "designation"):
        if not piece.fate and piece not in in_items and words.pattern("volume").match(piece.text):
            draft.add("866", " 0", [("a", piece.text)], [piece])


def _keep_call_number(draft: Draft) -> None:
    """With no copy to carry it, the call number goes to the usual local field."""
    halves = [
        [piece for part in parts for piece in draft.work.values("item", part)]
        for parts in (CALL_NUMBER[:2], CALL_NUMBER[2:])
    ]
    texts = [" ".join(piece.text for piece in pieces) for pieces in halves if pieces]
    draft.add("090", "  ", list(zip("ab", texts, strict=False)), halves[0] + halves[1])
    set_fate(draft.work.values("item", "staff-note"), WITHHELD)  # it may name a person, and has no staff note to go to
    withhold_whereabouts(draft)
