"""A source that is MARC already gets the care that a built record does."""

import pytest

from tests.support import converted, from_mrk

FIXED = "8 850312s1984####xx############000#0#spa#d"


def typed(fields):
    return converted("marc21", f"{FIXED}|245 10^aSol.|{fields}")


@pytest.mark.parametrize(
    ("stated", "tag", "written"),
    [
        ("260 ##^aRosario : Muelle, 1994.", "260", ["##$aRosario :$bMuelle,$c1994."]),
        ("260 ##^aRosario :^bEditorial 1810", "260", ["##$aRosario :$bEditorial 1810"]),
        ("260 ##^aLima", "008", ["850312s1984    pe            000 0 spa d"]),
        ("440 #3^aLa ola.^pMayor ;^v3", "490", ["1#$aLa ola. Mayor ;$v3"]),
        ("440 #3^aLa ola.^pMayor ;^v3", "830", ["#3$aLa ola.$pMayor ;$v3."]),
        ("490 0#^aOla ;^v3|760 0#^tOla^g3", "490", ["1#$aOla ;$v3"]),
        ("490 0#^a(Ola ;^v3)", "490", ["0#$aOla ;$v3"]),
        ("246 3#^aLos soles", "246", ["3#$aSoles"]),
        ("246 3#^aLa Plata y el sol", "246", ["3#$aLa Plata y el sol"]),
        ("740 0#^aLos soles.", "740", ["4#$aLos soles."]),
        ("650 #4^aCHUBUT.|650 #0^aChile.", "651", ["#4$aCHUBUT."]),
        ("650 #4^aCORRIENTES.", "651", []),
        ("650 #4^aSALTA.|650 #4^aSAN JUAN.", "651", ["#4$aSALTA.", "#4$aSAN JUAN."]),
        ("490 1#^aOla", "490", ["0#$aOla"]),
        ("3018 a|600 14^aDewey, John^d1859-1952", "600", ["14$aDewey, John,$d1859-1952."]),
        ("100 0#^aAnónimo.", "245", ["00$aSol."]),
        ("100 0#^aPlatón.", "245", ["10$aSol."]),
    ],
)
def test_a_field(stated, tag, written):
    made = typed(stated)
    assert made[tag] == written
    assert not made["887"] or "Anónimo" in stated


@pytest.mark.parametrize(
    ("fields", "kind"),
    [
        ("300 ##^a1 audio disc|336 ##^aperformed music", "j"),
        ("300 ##^a1 online resource|336 ##^aspoken word", "i"),
        ("7 vd cvaizq", "g"),
        ("7 sd fsngnnmmned|300 ##^a96 p. +^e1 disco sonoro", "a"),
        ("300 ##^a32 pages|336 ##^astill image", "a"),
        ("300 ##^a1 score (20 pages)", "c"),
    ],
)
def test_the_type_of_a_record_whose_leader_tags_were_cut(fields, kind):
    assert converted("abcd", f"300 n|300 a|245 00^aSol.|{fields}").records[0].leader[6] == kind


def test_recent_fields_are_valid_and_wrong_codes_in_008_are_not():
    record = "=LDR  00000nam a2200000 a 4500\n=008  850312s1984    xx            000 {} spa d\n=245  00$aT.\n"
    record += "=082  04$a863$0(X)1\n=334  \\\\$asingle unit\n=353  \\\\$aindex\n=650  \\4$aSol.$7(dpeaa)X\n=857  40$uhttp://a.b\n"
    assert from_mrk(record.format("0")).codes == []
    assert from_mrk(record.format("x")).finding("bad-fixed-value").details["position"] == "33-33"


def test_recent_fields_of_unimarc_are_valid():
    record = "=LDR  00000nam  2200000   450 \n=100  \\\\$a19980602d1988    k  y0frey50      ba\n=200  1\\$aT\n"
    record += "=203  \\\\$aTexte$csans médiation\n=283  \\\\$avolume\n=617  \\\\$aFrance$dLyon\n"
    assert from_mrk(record, profile="unimarc", target="unimarc").codes == []
