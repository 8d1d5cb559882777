"""Count where the words of real BIBUN catalogues end up. Usage: measure_catalogues.py FOLDER

It looks at the MARC file alone, so it does not depend on the ledger being right.
"""

from __future__ import annotations

import re
import sys
import tempfile
from pathlib import Path

import pymarc

import isis2marc

CATALOGUES = ("fiuba-books/bibun.mst", "unt-books/bibun.mst", "fiuba-serials/birev.mst", "fadu-articles/bibun.mst")
# Titles, names, imprint, notes and subjects.
DESCRIPTIVE = {20, 22, 23, 24, 27, 28, 29, 30, 35, 36, 37, 38, 39, 40, 44, 47, 54, 55, 59, 61, 62, 63, 65, 69}


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]{3,}", text.lower())


def words_in_place(source: Path, records: list[pymarc.Record]) -> tuple[int, int, list[str]]:
    """How many words are in proper fields, how many only in 887, and those found nowhere."""
    by_number: dict[str, list[pymarc.Record]] = {}
    for record in records:
        by_number.setdefault(str(record["001"].data), []).append(record)
    proper, kept, lost = 0, 0, []
    with isis2marc.open_database(source) as database:
        for original in database:
            fields = [field for record in by_number.get(str(original.get(1)).strip(), []) for field in record.fields]
            in_proper = " ".join(field.value() for field in fields if field.tag != "887").lower()
            in_kept = " ".join(field.value() for field in fields if field.tag == "887").lower()
            texts = [text for field in original if fields and field.tag in DESCRIPTIVE for _, text in field.subfields]
            # Words whose accents were repaired are compared by their plain letters.
            for word in _words(re.sub(r"[ÂÐ]\w?", " ", " ".join(texts))):
                if word in in_proper:
                    proper += 1
                elif word in in_kept:
                    kept += 1
                else:
                    lost.append(f"MFN {original.mfn}: {word}")
    return proper, kept, lost


def main(folder: Path) -> None:
    for name in CATALOGUES:
        with tempfile.TemporaryDirectory() as scratch:
            output = Path(scratch, "out.mrc")
            with isis2marc.convert(folder / name, output) as result, output.open("rb") as file:
                proper, kept, lost = words_in_place(folder / name, list(pymarc.MARCReader(file)))
        share = proper / (proper + kept + len(lost))
        print(f"{name}: {result.written} records, {result.copies} copies, {share:.2%} of words in proper fields,")
        print(f"    {kept} in 887, {len(lost)} nowhere {lost[:5]}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
