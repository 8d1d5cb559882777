"""Barcodes that several catalogues of one folder use. One Koha takes only the first, whatever their libraries."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing
from itertools import chain, groupby, islice
from operator import itemgetter
from pathlib import Path

from formats.items.barcodes import barcode_key
from formats.items.item import UNNAMED_LIBRARY
from formats.items.layouts import layouts_of
from formats.marc.dialect import Dialect
from formats.marcfiles.iso2709 import our_records
from isis.messages import Finding

CLASH_CODES = _IN_OWN_LIBRARY, _IN_ANOTHER = "barcode-in-other-base", "barcode-in-other-library"
_BASE, _ENTRY = slice(12, 17), 12


def _items(path: Path, dialect: Dialect) -> Iterator[tuple[str, str]]:
    """Library and barcode of each item in a file that we wrote."""
    layout = layouts_of(dialect).koha
    tag, library, barcode = layout.tag.encode(), layout.code_of("library"), layout.code_of("barcode")
    with path.open("rb") as file:
        for record in our_records(file):
            base = int(record[_BASE])
            for at, field in zip(range(24, base - 1, _ENTRY), record[base:].split(b"\x1e"), strict=False):
                if record[at : at + 3] == tag:
                    values = {part[:1]: part[1:] for part in field.decode().split("\x1f")}
                    if values.get(barcode):
                        yield values.get(library, ""), values[barcode]


def clashes(outputs: Mapping[str, Path], dialect: Dialect) -> dict[str, tuple[Finding, ...]]:
    """The findings for each catalogue, by its name. ``outputs`` has the MARC file of each."""
    found: dict[str, list[Finding]] = {}
    with closing(sqlite3.connect("")) as db:
        db.execute("CREATE TABLE items (library, key, barcode, base)")
        for number, path in enumerate(outputs.values()):
            # Catalogues that name no library are of the same one only if they lie together.
            unnamed = {UNNAMED_LIBRARY: str(path.parent).encode("utf-8", "replace")}
            items = (
                (unnamed.get(library, library), barcode_key(code), code, number)
                for library, code in _items(path, dialect)
            )
            db.executemany("INSERT INTO items VALUES (?, ?, ?, ?)", items)
        names = list(outputs)
        rows = db.execute("SELECT key, base, library, barcode FROM items ORDER BY key, rowid")
        for _, sharing in groupby(rows, itemgetter(0)):
            for base, code, barcode, other in _clashes_among([row[1:] for row in sharing]):
                finding = Finding(code, value=barcode, details={"other": names[other]})
                found.setdefault(names[base], []).append(finding)
    return {name: tuple(findings) for name, findings in found.items()}


def _clashes_among(items: list[tuple[int, str, str]]) -> Iterator[tuple[int, str, str, int]]:
    """For each item with one barcode: its catalogue, the kind of clash, the barcode, and another that has it."""
    bases_of: dict[str, list[int]] = {}
    for base, library, _ in items:
        bases_of.setdefault(library, []).append(base)
    for base, library, barcode in items:
        of_own = ((_IN_OWN_LIBRARY, other) for other in bases_of[library] if other != base)
        of_any = ((_IN_ANOTHER, other) for other, _, _ in items if other != base)
        for code, other in islice(chain(of_own, of_any), 1):
            yield base, code, barcode, other
