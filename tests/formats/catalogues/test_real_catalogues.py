"""The four real BIBUN catalogues, with no profile of their own."""

import re

import pytest

from formats.profiles.recognition import SAMPLE_SIZE, recognise
from isis.database import open_database
from scripts.measure_catalogues import CATALOGUES, words_in_place
from tests.support import Converted, lint_warnings, shared, yaz_complaints

# One of the 2,048 serials lists two numbers in one value.
COPIES = {"fiuba-books": 4311, "unt-books": 258, "fiuba-serials": 2049, "fadu-articles": 0}


@pytest.mark.slow
@pytest.mark.parametrize("name", CATALOGUES)
def test_a_real_catalogue(name):
    source = shared(f"catalogues/{name}")
    made = Converted(source)
    assert made.result.copies == COPIES[source.parent.name]
    orphans, empty_forms = (13 if "unt" in name else 0), int("serials" in name)
    assert (made.codes.count("orphan"), made.codes.count("not-a-work")) == (orphans, empty_forms)
    assert made.result.left_out == orphans + empty_forms
    assert yaz_complaints("out.mrc") == (0, b"")
    assert not any(lint_warnings("out.mrc"))
    proper, kept, lost = words_in_place(source, made.records)
    assert proper / (proper + kept) >= 0.98
    assert not lost
    barcodes = [item["p"].upper() for record in made.records for item in record.get_fields("952") if "p" in item]
    assert len(barcodes) == len(set(barcodes))
    public = [str(f) for record in made.records for f in record.fields if f.tag not in ("100", "952")]
    assert not any(re.search(r"N\. N\.|\bO[Pp][\dabc]\b", text) for text in public)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("catalogues/libri-paper/libri.mst", "libri"),
        ("databases/facet-bibun/bibun.mst", "bibun"),
        ("databases/winisis-cds/winisis-cds.mst", "cds"),
        ("databases/lilacs30/lilacs30.mst", "lilacs"),
        ("databases/unpsjb-countries/CPCM.mst", None),
        ("databases/abcd-dubcore-ffi/dubcore.mst", None),
    ],
)
def test_the_format_is_told_by_content(name, expected):
    with open_database(shared(name)) as database:
        assert recognise(database.sample(SAMPLE_SIZE)).name == expected
