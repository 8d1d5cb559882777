"""Pairs of invented records, each a change of one book, and what the rules must make of them."""

import subprocess
import sys
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from formats.data import tables
from formats.marc.record import MarcField, MarcRecord
from formats.matching.blocking import block_keys, pairs_in
from formats.matching.comparing import DIFFERENT, DOUBTFUL, SAME, compare
from formats.matching.grouping import Match, group
from formats.matching.traits import traits_of
from tests.support import not_on_windows, shared

BOOK = {
    "100": "aFerrer, Ana María.",
    "245": "aHistoria de los puertos fluviales.",
    "260": "aBuenos Aires :$bEditorial Universitaria de Buenos Aires,$c1972.",
    "300": "a318 p.",
}
ISBN, ISBN_13, OTHER_ISBN = "a950-13-7104-2", "a9789501371048", "a9500372185"
SERIAL = {"LDR": "as", "100": "", "300": "", "245": "aRevista de la Facultad de Agronomía."}


def traits(changes):
    fields = BOOK | changes
    leader = f"00000n{fields.pop('LDR', 'am')} a2200000 a 4500"
    made = [MarcField(tag, "  ", [(p[0], p[1:]) for p in text.split("$")]) for tag, text in fields.items() if text]
    return traits_of(MarcRecord(leader, made))


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ({}, {"100": "aFERRER, A. M.", "245": "aHISTORIA DE LOS PUERTOS FLUVIALES", "300": "a318 PAG."}),
        ({}, {"260": "aBs. As. :$bE.U.D.E.B.A.,$cc1972"}),
        ({}, {"100": "", "700": "aAna M. Ferrer,$ecomp."}),
        ({}, {"245": "aHistoria de los puertos fluviles."}),
        ({}, {"245": "aHistoria de los puertos fluviales :$bdel Paraná al Plata."}),
        ({}, {"300": "axii, 316 p."}),
        ({}, {"300": ""}),
        ({}, {"250": "a1a ed."}),
        ({"250": "aSegunda edición"}, {"250": "a2da. ed., 3a reimp."}),
        ({"245": "aObras completas.$nTomo 2"}, {"245": "aOBRAS COMPLETAS, V. II"}),
        ({"245": "aObras completas.$nTomo 2"}, {"245": "aObras completas", "500": "aLa biblioteca posee el t. 2."}),
        ({"020": ISBN}, {"020": ISBN_13, "260": "aBuenos Aires :$bEudeba,$c1973"}),
        ({"300": "a3 v."}, {"300": "a3 tomos"}),
        ({}, {"500": "aTítulo original: River ports, vol. 1."}),
    ],
)
def test_the_same_edition(one, other):
    assert compare(traits(one), traits(other)).kind == SAME
    assert set(block_keys(traits(one))) & set(block_keys(traits(other)))


@pytest.mark.parametrize(
    ("one", "other", "kind", "reason"),
    [
        ({"250": "a2a ed."}, {"250": "a3a ed."}, DIFFERENT, "other-edition"),
        ({"245": "aFísica 1"}, {"245": "aFísica II"}, DIFFERENT, "other-volume"),
        ({"500": "aPosee T.2."}, {"500": "aPosee tomo VII."}, DIFFERENT, "other-volume"),
        ({"500": "aPrimera parte."}, {"500": "aSegunda parte."}, DIFFERENT, "other-volume"),
        ({"020": f"{ISBN}$q(v.1)"}, {"020": f"{ISBN}$q(v.2)"}, DIFFERENT, "other-volume"),
        ({}, {"500": "aTomo 2."}, DOUBTFUL, "volume-on-one-side"),
        ({}, {"300": "a4 v."}, DIFFERENT, "set-and-volume"),
        ({}, {"300": "av."}, DIFFERENT, "set-and-volume"),
        ({}, {"300": "a1 CD-ROM"}, DIFFERENT, "other-medium"),
        ({}, {"LDR": "as"}, DIFFERENT, "other-kind"),
        ({"020": ISBN}, {"020": ISBN, "245": "aCuentos del delta"}, DIFFERENT, "other-title"),
        ({"245": "aMicroeconomía"}, {"245": "aMacroeconomía"}, DIFFERENT, "other-title"),
        ({}, {"245": "aHistoria de los puertos marítimos"}, DOUBTFUL, "other-title"),
        ({}, {"245": "aHistoria de los puertos fluviales :$bguía del docente"}, DOUBTFUL, "companion"),
        ({}, {"100": "aGómez, Luis"}, DOUBTFUL, "other-author"),
        ({}, {"100": "aFerrer, Luis"}, DOUBTFUL, "other-author"),
        ({}, {"260": "aBuenos Aires :$bEudeba,$c1980"}, DOUBTFUL, "other-year"),
        ({}, {"260": "aMadrid :$bAguilar,$c1972"}, DOUBTFUL, "other-publisher"),
        ({}, {"300": "a402 p."}, DOUBTFUL, "other-pages"),
        ({"020": ISBN}, {"020": OTHER_ISBN}, DOUBTFUL, "other-number"),
        ({"490": "aTemas ;$v4"}, {"490": "aTemas ;$v5"}, DOUBTFUL, "other-series-number"),
        ({"505": "aRosario -- Santa Fe"}, {"505": "aAsunción -- Corumbá"}, DOUBTFUL, "other-contents"),
        ({}, {"502": "aTesis.", "260": "c1972"}, DOUBTFUL, "thesis"),
        ({"245": "aMemoria", "100": ""}, {"245": "aMemoria", "100": ""}, DOUBTFUL, "too-little"),
        (SERIAL | {"260": "aJujuy :$bFacultad"}, SERIAL | {"260": "aLima :$bFacultad"}, DOUBTFUL, "other-place"),
    ],
)
def test_what_is_not_joined_and_why(one, other, kind, reason):
    found = compare(traits(one), traits(other))
    assert (found.kind, found.objections) == (kind, (reason,))
    assert len(tables.load("matching/reasons")[reason]) == 2


TEXTS = st.text(st.sampled_from("at v.12:=;IÍñ٣²¼ ()+ß"), max_size=14)
CHANGES = st.dictionaries(
    st.sampled_from(["020", "100", "110", "111", "245", "250", "260", "300", "490", "500", "505"]),
    st.tuples(st.sampled_from("abcnpv"), TEXTS).map("".join),
)


@given(CHANGES, CHANGES)
def test_any_two_records_compare_alike_either_way(one, other):
    assert compare(traits(one), traits(other)) == compare(traits(other), traits(one))


def test_a_large_block_gives_few_pairs():
    assert len(list(pairs_in(range(5)))) == 10
    assert len(list(pairs_in(range(10_000)))) < 50_000


def test_a_record_that_suits_two_unlike_ones_joins_neither():
    for links in permutations([Match(1, 2, 9), Match(2, 3, 9)]):
        grouping = group(links, lambda *pair: set(pair) == {1, 3}, [])
        assert (sorted(grouping.groups), len(grouping.refused)) == ([[1], [2], [3]], 2)


def test_a_no_holds_through_any_chain():
    grouping = group([Match(1, 2, 12), Match(2, 3, 0, is_answered=True)], lambda *_: False, [(1, 3)])
    assert sorted(map(sorted, grouping.groups)) == [[1, 2], [3]]


@pytest.mark.slow
@not_on_windows("a judge that splits its command as a POSIX shell does")
def test_labelled_pairs_of_real_records():
    folder = shared("union")
    command = [sys.executable, folder / "judge", folder / "open.json", "--tool", f"{sys.executable} -m isis2marc"]
    ran = subprocess.run(command, capture_output=True, text=True, check=False)
    recalls = [float(word[:-2]) for word in ran.stdout.splitlines()[-1].split() if word.endswith("%,")]
    assert (ran.returncode, recalls[0] >= 75, recalls[1] >= 70) == (0, True, True), ran.stdout
