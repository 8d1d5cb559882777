"""Large catalogues to measure with, the same on every run."""

from __future__ import annotations

import random
import re
from collections.abc import Iterable, Iterator
from itertools import count, islice
from pathlib import Path

from stdnum import ean

from isis.master.writer import MasterWriter, native_layout
from isis.opening import open_source
from isis.record import RawRecord

_NUMBERS_PER_ROUND = 1_000_000
_BIBUN_NUMBER, _BIBUN_LEVEL, _LIBRI_COPY = 1, 5, 70
_UNKNOWN_TAGS = 300  # added to each tag
_STOCK = 40_000  # words
_SYLLABLES = b"al ba ce di en fo ga hu jo la me ni or pe qui ru sa te ur vi za".split()
_LONG_WORD = re.compile(rb"(?<!\^)[A-Za-z]{5,}")
_ISBN = re.compile(rb"9\d[\d-]{8,14}[\dX]")
_LINK = re.compile(rb"(?i)(m?)\s*x\W*(\d+)")


def write(path: Path, records: Iterable[RawRecord]) -> None:
    with MasterWriter(path, native_layout()) as writer:
        for record in records:
            writer.write(record)


def repeated(source: Path, size: int) -> Iterator[RawRecord]:
    """A LIBRI or BIBUN catalogue over and over, each round with numbers and families of its own."""
    with open_source(source) as opened:
        records, last_mfn = [record for record in opened.records() if not record.deleted], opened.last_mfn

    def renumbered(tag: int, value: bytes, turn: int) -> bytes:
        if tag == _BIBUN_NUMBER and value.isdigit():
            return b"%d" % (int(value) + turn * _NUMBERS_PER_ROUND)
        if tag == _BIBUN_LEVEL and (link := _LINK.fullmatch(value)):
            return b"%bx%d" % (link[1], int(link[2]) + turn * (last_mfn if link[1] else _NUMBERS_PER_ROUND))
        return value.replace(b"^i", b"^i%d-" % turn) if tag == _LIBRI_COPY else value

    rounds = (
        RawRecord(record.mfn + turn * last_mfn, [(tag, renumbered(tag, value, turn)) for tag, value in record.fields])
        for turn in count()
        for record in records
    )
    return islice(rounds, size)


def varied(source: Path, size: int) -> Iterator[RawRecord]:
    """As `repeated`, but with other words and ISBNs in each round, so that no cache gains by the repetition."""
    chance = random.Random(1)
    stock = [b"".join(chance.choices(_SYLLABLES, k=chance.randint(2, 4))) for _ in range(_STOCK)]

    def another(word: re.Match[bytes]) -> bytes:
        new = stock[int(_STOCK * chance.random() ** 3)]  # a few are common, as in a language
        return new.upper() if word[0].isupper() else new.title() if word[0].istitle() else new

    for record in repeated(source, size):
        digits = f"978950{chance.randrange(10**6):06}"
        isbn = (digits + ean.calc_check_digit(digits)).encode()
        fields = [(tag, _ISBN.sub(isbn, _LONG_WORD.sub(another, value))) for tag, value in record.fields]
        yield RawRecord(record.mfn, fields)


def far_apart(size: int) -> Iterator[RawRecord]:
    """BIBUN whose first half are children of its second half, in reverse, with a finding in every record."""
    for mfn in range(1, size + 1):
        fields = [(1, b"%d" % mfn), (77, b"%d" % (mfn % 1000))]
        if mfn <= size // 2:
            fields.append((5, b"x%d" % (size + 1 - mfn)))
        else:
            fields += [(5, b"m"), (10, b"12345%d" % mfn), (24, b"^tObra %d" % mfn), (28, b"^aPaz^bAna"), (45, b"1990")]
        yield RawRecord(mfn, fields)


def retagged(records: Iterable[RawRecord]) -> Iterator[RawRecord]:
    """With tags that no profile knows, so that the mapping has to be guessed."""
    for record in records:
        yield RawRecord(record.mfn, [(tag + _UNKNOWN_TAGS, value) for tag, value in record.fields])


def in_two_encodings(records: Iterable[RawRecord]) -> Iterator[RawRecord]:
    """Records of DOS, every third of them as Windows would have stored it."""
    for record in records:
        encoding = "cp850" if record.mfn % 3 else "cp1252"
        yield RawRecord(record.mfn, [(tag, value.decode("cp850").encode(encoding)) for tag, value in record.fields])


def without_copies(records: Iterable[RawRecord]) -> Iterator[RawRecord]:
    """LIBRI with the control number that `abcd_copies` names, and no copies of its own."""
    for record in records:
        yield RawRecord(record.mfn, [(1, b"%d" % record.mfn), *(f for f in record.fields if f[0] != _LIBRI_COPY)])


def abcd_copies(catalogue: str, size: int) -> Iterator[RawRecord]:
    """One copy for each record, in the opposite order."""
    for mfn in range(1, size + 1):
        yield RawRecord(mfn, [(1, b"%d" % (size + 1 - mfn)), (10, catalogue.encode()), (30, b"%d" % mfn), (35, b"LIB")])
