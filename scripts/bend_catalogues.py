"""Bend real catalogues as libraries do, and count those that still come out with all their copies.

    python scripts/bend_catalogues.py CATALOGUE... [--first-seed N] [--bends N]

A catalogue that loses copies must have a verdict that names the field, and no planted personal datum may be public.
"""

from __future__ import annotations

import argparse
import random
import re
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import pymarc

import isis2marc
from formats.catalogues.correcting import fields_of
from formats.lost_copies.rules import copy_fields
from isis.master.writer import MasterWriter
from isis.record import RawRecord, split_subfields
from isis2marc.migration.opening import Options, open_catalogue

Fields = list[tuple[int, str]]
_MOST_RECORDS = 300
_FREE_TAGS = (171, 177, 397, 597, 599, 779, 869, 899, 901, 946, 950, 959, 970, 987, 996)
_SEPARATORS = (", ", ",", "; ", " y ", "%", " / ", "/", " - ", " ")
# The people are invented. Each text has the surname that is looked for in the output.
_SECRET = "Zabaletti"
_PERSONAL = (
    "Lo tiene Ana {}, DNI 99.111.222",
    "Prestado a Luis {}",
    "Donación de Marta {}",
    "Donado por la familia {}",
    "{}, Eva. Tel. 4555-0100",
    "^nRaúl {}^d99.111.333^t(011) 4555-0101",
    "^a{}^bana@example.org",
    "Reservado para socio 123, {}",
    "{} cel 15-5555-0102",
    "Cargado por {}",
    "^d20140610^o{}",
    "{} 192.168.0.12",
)


class Base(NamedTuple):
    name: str
    records: dict[int, Fields]  # by MFN
    tag: int  # of its inventory numbers
    code: str


class Trial(NamedTuple):
    bend: str
    has_all_copies: bool
    names_the_field: bool
    is_private: bool


def read_base(path: Path) -> Base:
    with closing(open_catalogue(path, Options())) as catalogue:
        stored = catalogue.source.records((1, catalogue.size), lambda finding: None)
        records = {one.mfn: [(int(t), text) for t, text in fields_of(one) if t.isdecimal()] for one in stored}
        keys = {one.key for one in copy_fields(catalogue.profile)}
    used = Counter(
        (tag, code.lower())
        for fields in records.values()
        for tag, text in fields
        for code, value in split_subfields(text)
        if (tag, code.lower()) in keys and re.search(r"\d", value)
    )
    return Base("/".join(path.parts[-4:]), records, *used.most_common(1)[0][0])


def _joined(subfields: Sequence[tuple[str, str]]) -> str:
    return "".join(f"^{code}{value}" if code else value for code, value in sorted(subfields, key=lambda s: s[0] != ""))


class Bender:
    """Each method is one habit of a library. It changes the fields of copies of one record."""

    def __init__(self, base: Base, chance: random.Random) -> None:
        self.base, self.chance = base, chance
        fields = [field for own in base.records.values() for field in own]
        self.letters = Counter(
            c.lower() for tag, text in fields if tag == base.tag for c, _ in split_subfields(text) if c
        )
        self.new_tag = chance.choice([tag for tag in _FREE_TAGS if tag not in dict(fields)])
        self.new_letter = chance.choice([letter for letter in "abcdegjknqrsw" if letter not in self.letters])
        self.other = chance.choice([code for code, _ in self.letters.most_common(4) if code != base.code] or [""])
        self.separator = chance.choice(_SEPARATORS)

    def _recoded(self, copies: Fields, codes: dict[str, str]) -> Fields:
        return [
            (tag, _joined([(codes.get(c.lower(), c), v) for c, v in split_subfields(text)])) for tag, text in copies
        ]

    def _numbers(self, copies: Fields) -> list[str]:
        return [v for _, text in copies for code, v in split_subfields(text) if code.lower() == self.base.code and v]

    def another_tag(self, copies: Fields) -> Fields:
        return [(self.new_tag, text) for _, text in copies]

    def another_letter(self, copies: Fields) -> Fields:
        return self._recoded(copies, {self.base.code: self.new_letter})

    def another_tag_and_letter(self, copies: Fields) -> Fields:
        return self.another_tag(self.another_letter(copies))

    def bare_numbers_elsewhere(self, copies: Fields) -> Fields:
        return [(self.new_tag, number) for number in self._numbers(copies)]

    def later_copies_elsewhere(self, copies: Fields) -> Fields:
        return copies[:1] + self.another_tag(copies[1:])

    def subfield_added(self, copies: Fields) -> Fields:
        return [(tag, f"{text}^{self.new_letter}BC") for tag, text in copies]

    def subfield_dropped(self, copies: Fields) -> Fields:
        return [
            (t, _joined([s for s in split_subfields(text) if not s[0] or s[0] != self.other])) for t, text in copies
        ]

    def subfields_swapped(self, copies: Fields) -> Fields:
        return self._recoded(copies, {self.base.code: self.other, self.other: self.base.code} if self.other else {})

    def numbers_in_one_value(self, copies: Fields) -> Fields:
        if len(numbers := self._numbers(copies)) != len(copies) or len(copies) < 2:
            return copies
        listed = self.separator.join(numbers)
        subfields = [(c, listed if c.lower() == self.base.code else v) for c, v in split_subfields(copies[0][1])]
        return [(self.base.tag, _joined(subfields))]

    def unchanged(self, copies: Fields) -> Fields:
        return copies


BENDS = [name for name in vars(Bender) if not name.startswith("_")]


def _bent_records(base: Base, chance: random.Random) -> Callable[[int], bool]:
    """All of them, those from some day on, some, or few."""
    mfns = sorted(base.records)
    start, share = chance.choice(mfns), chance.choice([0.05, 0.05, 0.3, 0.6])
    chosen = {mfn for mfn in mfns if chance.random() < share}
    return chance.choice(
        [lambda mfn: True, lambda mfn: mfn >= start, lambda mfn: mfn >= start, chosen.__contains__, chosen.__contains__]
    )


def _converted(records: dict[int, Fields], folder: Path) -> tuple[list[pymarc.Record], str]:
    """The MARC records, and the reasons of the verdict."""
    with MasterWriter(folder / "base.mst", None) as writer:
        for mfn, fields in records.items():
            writer.write(RawRecord(mfn, [(tag, text.encode("utf-8", "replace")) for tag, text in fields]))
    with isis2marc.convert(folder / "base.mst", folder / "out.mrc", branch="LIB", force=True) as result:
        reasons = "\n".join(result.verdict.reasons)
    with (folder / "out.mrc").open("rb") as file:
        return list(pymarc.MARCReader(file, force_utf8=True)), reasons


def _inventories(records: Sequence[pymarc.Record]) -> Counter[str]:
    items = (item for record in records for item in record.get_fields("952"))
    return Counter((item.get("p") or item.get("i") or "").replace(" ", "") for item in items)


def _public_texts(records: Sequence[pymarc.Record]) -> Iterator[str]:
    for field in (field for record in records for field in record.fields):
        yield from (text for code, text in field.subfields if (field.tag, code) != ("952", "x"))


def try_bend(bases: Sequence[Base], seed: int, folder: Path) -> Trial:
    chance = random.Random(seed)
    base = chance.choice(bases)
    mfns = sorted(base.records)
    first = chance.randrange(max(1, len(mfns) - _MOST_RECORDS))
    base = base._replace(records={mfn: base.records[mfn] for mfn in mfns[first : first + _MOST_RECORDS]})
    bender, bend, is_bent = Bender(base, chance), chance.choice(BENDS), _bent_records(base, chance)
    private_tag, private_share = (
        chance.choice([t for t in _FREE_TAGS if t != bender.new_tag]),
        chance.choice([0.02, 0.2, 0.9]),
    )
    texts, bent = chance.sample(_PERSONAL, chance.choice([1, 3])), {}
    for mfn, fields in base.records.items():
        copies = [field for field in fields if field[0] == base.tag]
        bent[mfn] = [field for field in fields if field[0] != base.tag]
        bent[mfn] += getattr(bender, bend)(copies) if is_bent(mfn) else copies
        if chance.random() < private_share:
            bent[mfn].append((private_tag, chance.choice(texts).format(_SECRET)))
    wanted = _inventories(_converted(base.records, folder)[0])
    records, reasons = _converted(bent, folder)
    found = _inventories(records)
    lost = sum(count for number, count in (wanted - found).items() if number)
    tags = f"{base.tag}|{bender.new_tag}"
    return Trial(
        f"{base.name}: {bend}, {lost} lost, {found.total()} of {wanted.total()}",
        lost <= wanted.total() // 100 and abs(found.total() - wanted.total()) <= wanted.total() // 100,
        bool(re.search(rf"(?i)(cop(y|ies)|inventory).*\b({tags})\b", reasons)),
        not any(_SECRET in text for text in _public_texts(records)),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("catalogues", nargs="+", type=Path)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--bends", type=int, default=200)
    given = parser.parse_args()
    bases, counts = [read_base(path) for path in given.catalogues], Counter[str]()
    with tempfile.TemporaryDirectory() as name:
        for seed in range(given.first_seed, given.first_seed + given.bends):
            trial = try_bend(bases, seed, Path(name))
            outcome = "whole" if trial.has_all_copies else "named" if trial.names_the_field else "SILENT"
            counts.update([outcome] if trial.is_private else [outcome, "PUBLIC"])
            if outcome != "whole" or not trial.is_private:
                print(seed, outcome, "" if trial.is_private else "PUBLIC", trial.bend, flush=True)
    print(dict(counts))


if __name__ == "__main__":
    main()
