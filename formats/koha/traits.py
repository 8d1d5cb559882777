"""What a finished record has that calls for a setting in Koha, or for one of the library's choices."""

from __future__ import annotations

from formats.draft import Draft
from formats.koha.choices import is_plain_genre

HOLDINGS, KEPT, SPACED_NUMBERS = "holdings", "kept", "spaced-numbers"
PLAIN_GENRE, CAPITALS = "plain-genre", "capitals"
_BY_TAG = {
    "866": HOLDINGS,
    "867": HOLDINGS,
    "868": HOLDINGS,
    "886": KEPT,
    "887": KEPT,
    "650": CAPITALS,
    "655": PLAIN_GENRE,
}


def traits_of(draft: Draft) -> list[str]:
    """Each once. Of the fields of a tag only the last is looked at, as every record passes here."""
    traits = []
    for trait, field in {_BY_TAG[field.tag]: field for field in draft.fields if field.tag in _BY_TAG}.items():
        if trait == CAPITALS and not field.get("a").isupper():
            continue
        if trait != PLAIN_GENRE or is_plain_genre(field):
            traits.append(trait)
    for item in draft.items:
        if " " in item.inventory and "barcode" in item.parts:
            return [*traits, SPACED_NUMBERS]
    return traits
