from collections import Counter
from pathlib import Path

import pytest

import isis2marc
from tests.support import LIBRI, Converted, from_mrk, make_database, shared, yaz_complaints

AUTHORITIES = (
    "3006 z|8 200102n--acannaabn-----------a-aaa------|100 1#^aInventádez, Begoña,^d1901-1980"
    "|400 1#^aFicticio, B. de|400 1#^aNadie, B.|980 ^d20200102^oOPERADORA|1500 suelto",
    "3006 z|100 1#^aNadie, Benito|400 1#^aNadie, B.",
    "3006 z|110 1#^aQuimeria.^bMinisterio de Ensueños|410 2#^aMINEN",
    "3006 z|150 ##^aRíos inventados^xNavegación|450 ##^aNáutica fluvial",
    "3006 z|670 ##^aSin encabezamiento",
)


def test_the_shared_authorities():
    made = Converted(shared("circulation/authorities.id"))
    tags = Counter(field.tag for record in made.records for field in record.fields)
    assert {(record.leader[6], len(record["008"].data)) for record in made.records} == {("z", 40)}
    assert [tags[tag] for tag in ("100", "110", "150")] == [7, 4, 4]
    assert [sum(n for tag, n in tags.items() if tag[0] == block) for block in "145"] == [15, 15, 6]
    assert made["100"] == ["1#$aInventádez, Begoña,$d1901-1980"]
    assert b"OPFICTICIO" not in Path("out.mrc").read_bytes()
    assert yaz_complaints("out.mrc") == (0, b"")
    assert made.result.verdict.kind == "ready"


def test_typed_authorities_are_mended():
    made = Converted(make_database(*AUTHORITIES))
    assert made["008"] == ["200102n| acannaabn           a aaa      "]
    assert (made["667"], made["887"], made["980"]) == (["##$av1500 suelto"], [], [])
    assert (len(made.records), made.finding("authority-without-heading").mfn) == (4, 5)


@pytest.mark.parametrize("as_marc", [False, True])
@pytest.mark.parametrize(
    ("typed", "written"),
    [
        ("700  1\\$aFICTICIO, B. DE,$etr.", "1#$aInventádez, Begoña,$d1901-1980,$etr."),
        ("600  14$aFicticio, B. de,$d1901-1980$xCartas.", "14$aInventádez, Begoña,$d1901-1980$xCartas."),
        ("700  1\\$aFicticio, B. de,$d1750-1800.", "1#$aFicticio, B. de,$d1750-1800."),
        ("700  1\\$aNadie, B.", "1#$aNadie, B."),
        ("710  2\\$aMINEN.$bArchivo.", "1#$aQuimeria.$bMinisterio de Ensueños.$bArchivo."),
        ("650  \\4$aNautica fluvial$zQuimeria.", "#4$aRíos inventados$xNavegación$zQuimeria."),
    ],
)
def test_rejected_forms(typed, written, as_marc):
    authorities = make_database(*AUTHORITIES)
    if as_marc:
        isis2marc.convert(authorities, authorities := "authorities.mrc").close()
    made = from_mrk(f"=LDR  00000nam a2200000 a 4500\n=245  00$aAtlas.\n={typed}\n", authorities=authorities)
    assert (made[typed[:3]], made["887"]) == ([written], [])
    assert ("rejected-form-ambiguous" in made.codes) == ("Nadie" in typed)
    assert ("rejected-form-replaced" in made.codes) == (typed[7:] != written[2:])


def test_a_catalogue_is_refused_as_authorities(cli):
    ran = cli("convert", LIBRI, "-o", "out.mrc", "--authorities", LIBRI)
    assert (ran.status, "does not hold MARC 21 authorities" in ran.err) == (2, True)
