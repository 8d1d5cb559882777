"""Rebuild the sample catalogues from their readable ``.id`` sources, as MicroISIS would have stored them."""

from __future__ import annotations

from pathlib import Path

from isis.database import open_database
from isis.master.layout import Layout
from isis.master.writer import MasterWriter
from isis.record import RawRecord

FIXTURES = Path(__file__).resolve().parent.parent / "fixtures"
BUNDLED_SAMPLE = FIXTURES.parent / "isis2marc" / "web" / "sample"
NAMES = ("libri", "bibun")


def build(name: str, folder: Path) -> None:
    with (
        open_database(FIXTURES / f"{name}.id", "utf-8") as source,
        MasterWriter(folder / f"{name}.mst", Layout("packed")) as writer,
    ):
        for record in source:
            writer.write(RawRecord(record.mfn, [(tag, text.encode("cp850")) for tag, text in record.fields]))


if __name__ == "__main__":
    for catalogue in NAMES:
        build(catalogue, FIXTURES)
    build("libri", BUNDLED_SAMPLE)
