"""What a finished record has that calls for a setting in Koha, or for one of the library's choices."""

from __future__ import annotations

from formats.draft import Draft
from formats.koha.choices import is_plain_genre
from formats.marc.record import HOLDINGS_TAGS, KEEPING_TAGS

HOLDINGS, KEPT, SPACED_NUMBERS = "holdings", "kept", "spaced-numbers"
PLAIN_GENRE, CAPITALS = "plain-genre", "capitals"
_BY_TAG = dict.fromkeys(HOLDINGS_TAGS, HOLDINGS) | dict.fromkeys(KEEPING_TAGS, KEPT)
_BY_TAG |= {"650": CAPITALS, "655": PLAIN_GENRE}


def needs_of(draft: Draft) -> list[str]:
    """Each once. Of the fields of a tag only the last is looked at, as every record passes here."""
    needs = []
    for need, field in {_BY_TAG[field.tag]: field for field in draft.fields if field.tag in _BY_TAG}.items():
        if need == CAPITALS and not field.get("a").isupper():
            continue
        if need != PLAIN_GENRE or is_plain_genre(field):
            needs.append(need)
    for item in draft.items:
        if " " in item.inventory and "barcode" in item.parts:
            return [*needs, SPACED_NUMBERS]
    return needs
