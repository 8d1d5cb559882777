"""The same few values, from all through a catalogue, as each encoding reads them."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from formats.catalogues.catalogue import Catalogue, without_marks
from isis.database import Database
from isis.encoding import CODE_PAGES
from isis.messages import ignore
from isis.record import RawRecord

_SAMPLES = 8
_PLACES, _LOOKED_AT = 64, 30  # records at each place
_WIDTH = 70


class AccentSample(NamedTuple):
    mfn: int
    stored: bytes
    text: str  # as it is read now


class Accents(NamedTuple):
    samples: list[AccentSample]
    others: dict[str, list[str]]  # the same samples in each encoding that reads them differently


def accents_of(catalogue: Catalogue) -> Accents:
    if not catalogue.database:
        doubt = next((finding for finding in catalogue.findings if finding.code == "encoding-doubt"), None)
        if doubt is None:
            return Accents([], {})
        return Accents(
            [AccentSample(0, b"", doubt.value)], {str(doubt.details["other"]): [str(doubt.details["other_word"])]}
        )
    samples = list(_samples(catalogue, catalogue.database))
    others, rivals = {}, catalogue.database.encoding_choice.rivals
    seen = [[sample.text for sample in samples]]
    for name in (*rivals, *CODE_PAGES, "utf-8"):
        texts = [_excerpt(sample.stored.decode(name, "replace")) for sample in samples]
        if texts not in seen and (name != "utf-8" or not any("\ufffd" in text for text in texts)):
            seen.append(texts)
            others[name] = texts
    return Accents(samples, others)


def _samples(catalogue: Catalogue, database: Database) -> Iterator[AccentSample]:
    rivals = database.encoding_choice.rivals
    shown: set[int] = set()

    def rank(field: tuple[RawRecord, int]) -> tuple[bool, ...]:
        """First what tells the rivals apart, then an accent not shown yet, and then short titles."""
        tag, value = field[0].fields[field[1]]
        is_alike = len({value.decode(name, "replace") for name in rivals}) < 2
        is_new = any(byte > 127 and byte not in shown for byte in value[:_WIDTH])
        is_title = tag in catalogue.title_tags
        return is_alike, not is_new, not is_title, len(value) > _WIDTH

    accented: list[RawRecord] = []
    for span in catalogue.source.spans(max(1, -(-catalogue.size // _PLACES))):
        records = (
            r for r in database.source.records(*span) if not (r.deleted or all(v.isascii() for _, v in r.fields))
        )
        accented += islice(records, _LOOKED_AT)
    # Shared out among the records that there are, as most MFNs may be of deleted ones.
    for place in range(_SAMPLES):
        share = accented[place * len(accented) // _SAMPLES : (place + 1) * len(accented) // _SAMPLES]
        fields = [(r, at) for r in share for at, (_, v) in enumerate(r.fields) if not v.isascii()]
        if fields:
            record, at = min(fields, key=rank)
            shown.update(record.fields[at][1][:_WIDTH])
            yield AccentSample(
                record.mfn, record.fields[at][1], _excerpt(database.decode(record, ignore).fields[at][1])
            )


def _excerpt(field: str) -> str:
    """Around its first accent."""
    text = without_marks(field)
    first = next((place for place, letter in enumerate(text) if not letter.isascii()), 0)
    start = max(0, first - _WIDTH // 2) if first > _WIDTH - 10 else 0
    return ("…" if start else "") + text[start : start + _WIDTH] + ("…" if len(text) > start + _WIDTH else "")
