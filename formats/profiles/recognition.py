"""Telling a catalogue's format from its records, never from its name.

A built-in profile that extends another is a system's way of using that format, and is told second.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

from formats.marc.dialect import IBERMARC, MARC21, UNIMARC, Dialect
from formats.marc.record import MarcRecord
from formats.marcfiles.as_database import MarcAsDatabase
from formats.marcfiles.in_isis import MARK
from formats.marcfiles.reading import MarcFile
from formats.profiles.loading import built_in_file, built_in_names, extended, layered, part
from formats.profiles.model import Profile
from isis.database import Database
from isis.messages import ignore
from isis.record import Record

SAMPLE_SIZE = 200
LEAST_SCORE = 2
LEAST_SHARE = 0.5
_LEAST_SHARE_OF_A_SYSTEM = 0.05  # a few copied records have the fields of other libraries
_LEGAL_DEPOSIT = re.compile(r"\W*(D\.? ?L\.?:? ?)?[A-Za-z]{1,2}[ .-]{0,2}[\d.]+ ?[-/] ?\d{2,4}\b.*")


class Recognition(NamedTuple):
    name: str | None  # of the built-in profile that fits
    votes: dict[str, int]
    sampled: int


def _scores(sample: Sequence[Record], parent: str) -> Iterator[dict[str, float]]:
    """For each record, how much it speaks for each profile that extends ``parent``."""
    files = {name: built_in_file(name) for name in built_in_names()}
    signs = {name: own.get("detect", {}).get("signs", []) for name, (base, own) in files.items() if base == parent}
    for record in sample:
        texts: dict[int, list[str]] = {}
        for tag, text in record.fields:
            texts.setdefault(tag, []).append(text.strip())
        yield {
            name: sum(
                weight
                for tags, pattern, weight in listed
                if any(re.search(pattern, text, re.IGNORECASE) for tag in tags for text in texts.get(tag, ()))
            )
            for name, listed in signs.items()
        }


def recognise(sample: Sequence[Record]) -> Recognition:
    """Each record votes for the format that most signs in it point to. A format needs half of the votes."""
    records = [record for record in sample if any(text.strip() for _, text in record.fields)]
    votes: Counter[str] = Counter()
    for scores in _scores(records, ""):
        best, second = sorted(scores, key=scores.__getitem__, reverse=True)[:2]
        if scores[best] >= LEAST_SCORE and scores[best] > scores[second]:
            votes[best] += 1
    winner = next((name for name, count in votes.most_common(1) if count >= LEAST_SHARE * len(records)), None)
    return Recognition(winner, dict(votes.most_common()), len(records))


def with_its_systems(profile: Profile, sample: Sequence[Record]) -> Profile:
    """A profile for MARC in an ISIS database, with the rules of every system that has left its signs there.

    A catalogue that has moved between systems has the fields of each. The commonest gives its name, and wins.
    """
    if not profile.is_marc or all(MARK in record.fields for record in sample):
        return profile
    dialect = profile.settings.kind
    votes = Counter(name for scores in _scores(sample, dialect) for name in scores if scores[name] >= LEAST_SCORE)
    seen = [name for name, count in reversed(votes.most_common()) if count >= _LEAST_SHARE_OF_A_SYSTEM * len(sample)]
    systems = [name for name in seen if name != profile.base]
    if profile.base and built_in_file(profile.base)[0]:
        systems.append(profile.base)
    between = reduce(extended, (built_in_file(name)[1] for name in systems), part("typed-marc"))
    name = systems[-1] if systems and profile.name == profile.base else profile.name
    return layered(profile.base, profile.own, name, between)


def family_of(record: MarcRecord) -> Dialect | None:
    """UNIMARC or MARC 21, or None if the record does not tell."""
    tags = {field.tag for field in record.fields}
    if "245" in tags or "008" in tags:
        return MARC21
    return UNIMARC if tags & {"200", "101", "215", "801"} else MARC21 if tags & {"260", "264", "650"} else None


def _is_ibermarc(record: MarcRecord) -> bool:
    fixed = record.data("008")
    # An editor that trims the blank at the end of a MARC 21 008 leaves 39 too, but not the rest of the signs.
    if len(fixed) == 39 and (
        record.leader[9] != "a" or len(record.data("001")) == 12 or "003" not in {f.tag for f in record.fields}
    ):
        return True
    has_deposit = any(
        _LEGAL_DEPOSIT.fullmatch(field.get("a")) for field in record.fields if field.tag in ("019", "021")
    )
    return has_deposit or all(any(f.get("a") and f.get("b") for f in record.get_all(tag)) for tag in ("036", "090"))


def _recognise_marc(sample: Sequence[MarcRecord]) -> Recognition:
    """The dialect of a MARC file, which is MARC 21 unless most records show another."""
    votes = Counter(family_of(record) for record in sample)
    votes[IBERMARC] = sum(map(_is_ibermarc, sample))
    dialect = UNIMARC if votes[UNIMARC] > votes[MARC21] else IBERMARC if 2 * votes[IBERMARC] > len(sample) else MARC21
    return Recognition(dialect.name, {dialect.name: votes[dialect]}, len(sample))


def tell_format(opened: Database | MarcFile) -> Recognition:
    """Every command asks this, so that all agree on what an input is."""
    if isinstance(opened, Database):
        if not isinstance(opened.source, MarcAsDatabase):
            return recognise(opened.sample(SAMPLE_SIZE))
        opened = opened.source.marc_file
    return _recognise_marc([record for _, record in opened.records(1, SAMPLE_SIZE, ignore)])
