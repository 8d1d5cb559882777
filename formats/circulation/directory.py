"""The members and the copies that Koha will have, found by whatever a loan calls them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from formats.circulation.koha_files import Row, column_of
from formats.circulation.words import words_in
from formats.items.barcodes import barcode_key
from formats.items.layouts import items_in
from formats.marc.dialect import DIALECTS, MARC21
from formats.marcfiles.reading import MarcFile, marc_kind
from formats.profiles.recognition import tell_format
from formats.sources.marc_file import MarcFileSource
from formats.summary import title_of
from isis.messages import IsisError, ignore
from isis.opening import locate

T = TypeVar("T")
_MADE_CARD = re.compile(r"(?P<typed>.+)-R\d+")
_RUN = re.compile(r"[^\W\d_]+|\d+")
_THOUSANDS = re.compile(r"(?<=\d)\.(?=\d{3}(?!\d))")
_SPAN = 500


def made_card(typed: str, mfn: int) -> str:
    """For a member whose card is missing, or is another's too. Its form lets a loan tell that a card was shared."""
    return f"{typed}-R{mfn}" if typed else f"SN-{mfn}"


def loose_key(number: str) -> str:
    """What is left of a number without its signs and the zeros before it."""
    return " ".join(run.lstrip("0") or "0" for run in _RUN.findall(_THOUSANDS.sub("", barcode_key(number))))


class NumberIndex(Generic[T]):
    def __init__(self) -> None:
        self._exact: defaultdict[str, list[T]] = defaultdict(list)
        self._loose: defaultdict[str, list[T]] = defaultdict(list)

    def add(self, number: str, entry: T) -> None:
        if loose := loose_key(number):
            self._exact[barcode_key(number)].append(entry)
            self._loose[loose].append(entry)

    def exactly(self, number: str) -> Sequence[T]:
        return self._exact.get(barcode_key(number), ())

    def loosely(self, number: str) -> Sequence[T]:
        return self._loose.get(loose_key(number), ())


def share_known(indexes: Iterable[NumberIndex[T]], numbers: Sequence[str]) -> float:
    """In the index that has most of them. One that lacks its zeros counts a little less."""
    found = (
        sum(1 if index.exactly(number) else 0.8 if index.loosely(number) else 0 for number in numbers)
        for index in indexes
    )
    return max(found) / max(1, len(numbers))


class Patron(NamedTuple):
    card: str
    name: str


class LendableCopy(NamedTuple):
    barcode: str  # empty if it got none
    title: str
    library: str


class Directory:
    def __init__(self) -> None:
        self.cards: NumberIndex[Patron] = NumberIndex()
        self.identities: NumberIndex[Patron] = NumberIndex()
        self.names: defaultdict[frozenset[str], list[Patron]] = defaultdict(list)
        self.barcodes: NumberIndex[LendableCopy] = NumberIndex()
        self.inventories: NumberIndex[LendableCopy] = NumberIndex()
        self.titles: set[frozenset[str]] = set()

    def add_patrons(self, rows: Iterable[Row]) -> None:
        for row in rows:
            patron = Patron(row["cardnumber"], ", ".join(filter(None, [row.get("surname"), row.get("firstname")])))
            self.cards.add(patron.card, patron)
            if made := _MADE_CARD.fullmatch(patron.card):
                self.cards.add(made["typed"], patron)
            self.identities.add(row.get(column_of("identity"), ""), patron)
            self.names[words_in(patron.name)].append(patron)

    def add_catalogue(self, path: Path) -> Iterator[tuple[int, int]]:
        """Yields how much of the file is read, of how much."""
        path = locate(path)
        if not (kind := marc_kind(path)):
            raise IsisError(
                "{path} is not a MARC file. Give --catalogue the file that “isis2marc convert” wrote, "
                "which has the barcodes as Koha will.",
                path=path,
            )
        file = MarcFile(path, kind, None)
        with closing(MarcFileSource(file)) as source:
            dialect, spans = DIALECTS[tell_format(file).name or MARC21.name], source.spans(_SPAN)
            for done, span in enumerate(spans, 1):
                for marc in (record.marc for record in source.records(span, ignore) if record.marc):
                    title = title_of(marc, dialect)
                    self.titles.add(words_in(title))
                    for item in items_in(marc, dialect):
                        copy = LendableCopy(item["barcode"], title, item["library"])
                        self.barcodes.add(copy.barcode, copy)
                        self.inventories.add(item["inventory"] or copy.barcode, copy)
                yield done, len(spans)
