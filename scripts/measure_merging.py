"""Time `merge` beside `convert` on a network of libraries."""

from __future__ import annotations

import argparse
import random
import sys
import tempfile
from collections.abc import Iterator
from contextlib import chdir
from itertools import islice
from pathlib import Path

import large_catalogues
from benchmark import SAMPLE, measure

from isis.record import RawRecord

_PROGRAM = (sys.executable, "-m", "isis2marc")
_ISBN, _TITLE, _YEAR, _EXTENT, _COPY, _AUTHOR = 10, 24, 45, 50, 70, 100
_SHARED = 0.15  # of a library's records, which others may have too
_GENERIC = 1 / 30  # of all records, which are called "Obras completas"
_AUTHORS_OF_WORKS = 300


def _changed(record: RawRecord, changes: dict[int, bytes | None]) -> list[tuple[int, bytes]]:
    kept = [(tag, value) for tag, value in record.fields if tag not in changes]
    return kept + [(tag, value) for tag, value in changes.items() if value]


def library(own: Iterator[RawRecord], common: list[RawRecord], chance: random.Random) -> Iterator[RawRecord]:
    """A shared book has the library's own copies, and a description that lacks one thing or another."""
    for mfn, record in enumerate(own, 1):
        luck = chance.random()
        changes: dict[int, bytes | None] = {}
        if luck < _SHARED:
            shared = chance.choice(common)
            changes = dict.fromkeys([tag for tag, _ in record.fields if tag != _COPY], None)
            changes |= {tag: value for tag, value in shared.fields if tag != _COPY}
            changes[chance.choice((_ISBN, _EXTENT, _YEAR, 0))] = None
        elif luck < _SHARED + _GENERIC:
            author = dict(chance.choice(common[:_AUTHORS_OF_WORKS]).fields).get(_AUTHOR)
            changes = {_TITLE: b"^tObras completas", _ISBN: None, _AUTHOR: author, _YEAR: _year(chance)}
            changes[_EXTENT] = _pages(chance)
        else:
            changes = {_YEAR: _year(chance), _EXTENT: _pages(chance)}
        yield RawRecord(mfn, _changed(record, changes))


def _year(chance: random.Random) -> bytes:
    return b"%d" % chance.randint(1940, 2010)


def _pages(chance: random.Random) -> bytes:
    return b"^a%d p." % chance.randint(40, 700)


def write_network(folder: Path, libraries: int, size: int) -> None:
    chance, popular = random.Random(1), max(_AUTHORS_OF_WORKS, size // 30)
    records = large_catalogues.varied(SAMPLE, size + popular)
    common = [
        RawRecord(0, _changed(record, {_YEAR: _year(chance), _EXTENT: _pages(chance)}))
        for record in islice(records, popular)
    ]
    for number in range(1, libraries + 1):
        own = folder / f"library{number:02}"
        own.mkdir(parents=True)
        large_catalogues.write(own / "libri.mst", library(islice(records, size // libraries), common, chance))
        (own / "profile.toml").write_text(f'extends = "libri"\n[settings]\nbranch = "B{number:02}"\n')


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=20_000)
    parser.add_argument("--libraries", type=int, default=30)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        write_network(Path("network"), arguments.libraries, arguments.records)
        for command in ("convert network -o converted", "merge network -o merged.mrc --report merged.html"):
            seconds, busy, megabytes = measure([*_PROGRAM, *command.split()])
            print(f"{command.split()[0]:8}{seconds:7.1f} s {busy:7.1f} s of CPU {megabytes:5.0f} MB", flush=True)
        print(
            *(line for line in Path("said.txt").read_text("utf-8").splitlines() if line.startswith("Records")), sep="\n"
        )


if __name__ == "__main__":
    main()
