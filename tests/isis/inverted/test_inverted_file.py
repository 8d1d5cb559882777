"""The inverted file in every variant. The recorded cases compare its bytes with those of CISIS."""

import io
from collections import defaultdict
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from isis.inverted.detect import detect_variant, pinned
from isis.inverted.layout import (
    KEY_LENGTHS,
    MAX_SEGMENT,
    POSTING,
    Variant,
    declare,
    pack_posting,
    packers,
    unpack_postings,
)
from isis.inverted.reader import InvertedFile
from isis.inverted.sorting import PostingSorter
from isis.inverted.writer import write_inverted
from isis.storage.family import INDEX_SUFFIXES
from tests.support import FIXTURES

VARIANTS = [
    Variant(*lengths, aligned, order) for lengths in KEY_LENGTHS for aligned in (True, False) for order in ("le", "be")
]
postings = st.tuples(st.integers(1, 2**24 - 1), st.integers(0, 65535), st.integers(0, 255), st.integers(0, 65535))
keys = st.text("AB Ñ=", min_size=1, max_size=30).map(lambda text: text.strip().encode("cp850") or b"A")


def files(stem="base"):
    return {suffix: Path(f"{stem}{suffix}") for suffix in INDEX_SUFFIXES}


def written(variant, links, budget=2**20):
    sorter, buffers = PostingSorter(variant, budget), {suffix: io.BytesIO() for suffix in INDEX_SUFFIXES}
    for key, posting in links:
        sorter.add([(pack_posting(*posting), key)])
    write_inverted(buffers, variant, sorter.terms())
    sorter.close()
    for suffix, path in files().items():
        path.write_bytes(buffers[suffix].getvalue())
    return InvertedFile(pinned(files()), variant)


def contents(index):
    found = {key: list(unpack_postings(index.packed(key))) for key in index.keys()}  # noqa: SIM118
    index.close()
    return found


@given(st.sampled_from(VARIANTS), st.lists(st.tuples(keys, postings), max_size=300), keys, st.sampled_from([1, 2**20]))
def test_what_is_written_reads_back(variant, links, start, budget):
    expected = defaultdict(list)
    for key, posting in sorted(links):
        expected[key].append(posting)
    index = written(variant, links, budget)
    assert list(index.keys(start)) == [key for key in expected if key >= start]
    assert list(index.keys(start, reverse=True)) == [key for key in reversed(expected) if key <= start]
    assert [index.count(key) for key in (*expected, b"Z")] == [*map(len, expected.values()), 0]
    assert list(contents(index).items()) == list(expected.items())


@pytest.mark.parametrize("variant", VARIANTS, ids=str)
def test_the_variant_is_told_from_the_bytes(variant):
    links = [(b"%04d" % n + b"x" * (n % 2 * 20), (n + 1, 1, 1, 1)) for n in range(2500)]
    assert len(contents(written(variant, links))) == 2500
    assert detect_variant(pinned(files()), Variant()) == variant


def test_a_key_with_more_postings_than_a_segment_holds():
    many = [(mfn, 1, 1, 1) for mfn in range(1, MAX_SEGMENT + 100)]
    index = written(Variant(), [*((b"A", posting) for posting in many), (b"B", many[0])])
    assert (index.count(b"A"), contents(index)) == (len(many), {b"A": many, b"B": many[:1]})


@pytest.mark.parametrize(("name", "variant"), [("unix", Variant(10, 30)), ("windows", Variant(10, 30, aligned=False))])
def test_an_index_that_cisis_built_and_then_updated(name, variant):
    theirs = files(FIXTURES / "inverted" / name)
    found = contents(InvertedFile(pinned(theirs), variant))
    assert detect_variant(pinned(theirs), Variant()) == variant
    assert found[b"PRESTADO"] == [(6, 90, 1, 1), (7, 90, 1, 1)]
    assert (found[b"AU=SOSA DE LA FUENTE Y ARRIAGA"], found[b"AN=1971"]) == ([(6, 28, 1, 1)], [])


@given(postings)
def test_the_quick_posting_agrees_with_its_declaration(posting):
    built = POSTING.build(dict(zip(("mfn", "tag", "occurrence", "position"), posting, strict=True)))
    assert (pack_posting(*posting), list(unpack_postings(built))) == (built, [posting])


@given(st.sampled_from(VARIANTS), st.binary(min_size=3000, max_size=3000))
def test_the_quick_leaf_agrees_with_its_declaration(variant, data):
    leaf = declare(variant, 2).leaf.parse(data)
    entries = [part for entry in leaf.entries for part in (entry.key, entry.postings.block, entry.postings.word)]
    assert packers(variant, 2).leaf.unpack_from(data) == (leaf.number, leaf.count, leaf.tree, leaf.next, *entries)
