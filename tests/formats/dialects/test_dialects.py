"""UNIMARC, IBERMARC and MARC 21, each to each."""

import re
from collections import Counter
from pathlib import Path

import pytest

import isis2marc
from tests.support import BIBUN, LIBRI, Converted, converted, from_mrk, lint_warnings, read_marc, shared, yaz_complaints

IBERMARC = r"""=LDR  00000nam\\2200000\\\4500
=001  000000001234
=008  850312s1984\\\\sp\\\\\\\\\\\\000\1\spa\
"""
UNIMARC = r"""=LDR  00000nam0\2200000\\\450\
=001  77
=100  \\$a19850312d1984    m  y0spay50      ba
=101  0\$aspa
"""
CELESTINA = "$aLa Celestina$bTragicomedia de Calixto y Melibea$cPor Fernando de Rojas"


def again(**options):
    """The last output, converted once more."""
    return Converted(Path("out.mrc").replace("between.mrc"), **options)


def test_the_celestina_goes_to_unimarc_and_comes_back_with_its_count():
    there = from_mrk(IBERMARC + "=245  13" + CELESTINA, target="unimarc")
    assert there.result.profile.settings.kind == "ibermarc"
    assert there["200"] == ["1#$aLa Celestina$eTragicomedia de Calixto y Melibea$fPor Fernando de Rojas"]
    assert "subtitle-guessed" in there.codes
    back = again(target="ibermarc")
    assert back["245"] == ["13" + CELESTINA]
    assert (back["001"], len(back["008"][0])) == (["000000001234"], 39)


@pytest.mark.parametrize(
    ("stated", "expected"),
    [
        ("$aSol =$bSun /$cAna Paz ; trad. Luis Gil", "$aSol$dSun$fAna Paz$gtrad. Luis Gil"),
        ("$aSol$b= Sun$c/ Ana Paz", "$aSol$dSun$fAna Paz"),
        ("$aSol :$bpoemas = Sun", "$aSol$epoemas$dSun"),
    ],
)
def test_a_sign_on_either_side_splits_the_title(stated, expected):
    made = from_mrk(IBERMARC + "=245  10" + stated, target="unimarc")
    assert made["200"] == ["1#" + expected]
    assert "subtitle-guessed" not in made.codes


def test_a_count_that_no_article_explains_survives_as_markers():
    assert from_mrk(IBERMARC + "=245  14$aXyz abc", target="unimarc")["200"] == ["1#$a\x98Xyz \x9cabc"]
    assert again(target="ibermarc")["245"] == ["14$aXyz abc"]


LOCAL = r"""=021  \\$aM. 1234-1984
=036  \\$a860-2 ROJ$bFLL
=037  \\$aD 55$bDER
=090  \\$aR-9981$bFLL
=100  1\$aRojas, Fernando de
=245  13$aLa Celestina
=599  \\$aNota local
"""


def test_ibermarc_own_fields_in_marc21():
    made = from_mrk(IBERMARC + LOCAL)
    assert made["008"] == ["850312s1984    sp            000 1 spa d"]
    assert made["017"] == ["##$aM. 1234-1984"]
    assert made["852"] == ["##$bFLL$j860-2 ROJ$pR-9981", "##$bDER$jD 55"]
    assert not made["036"] + made["037"] + made["090"]
    assert from_mrk(IBERMARC + LOCAL, branch="UCM")["952"][0] == "##$aUCM$bUCM$cFLL$o860-2 ROJ$pR-9981$yBK"


@pytest.mark.parametrize("copy", ["852 ^bSALA^p100", "090 ^a100^bSALA", "952 ^aUCM^p100"])
def test_a_barcode_that_two_ibermarc_records_of_a_database_share_is_given_once(copy):
    made = converted("ibermarc", f"245 10^aUno|{copy}", f"245 10^aDos|{copy}", branch="UCM")
    assert [[item.get("p") for item in record.get_fields("952")] for record in made.records] == [["100"], [None]]
    assert made.finding("repeated-barcode").mfn == 2


def test_ibermarc_loses_nothing_in_unimarc():
    stated = from_mrk(IBERMARC + LOCAL, target="ibermarc").records[0]
    assert from_mrk(IBERMARC + LOCAL, target="unimarc")["021"] == ["##$bM. 1234-1984"]
    assert set(map(str, stated.fields)) <= set(map(str, again(target="ibermarc").records[0].fields))


def test_unimarc_description_names_and_links():
    made = from_mrk(
        UNIMARC
        + r"""=102  \\$aAR
=200  1\$aEl túnel$enovela$fErnesto Sabato$gprólogo de Ana Paz
=210  \\$aBuenos Aires$cSur$d1984
=215  \\$a165 p.$cil.$d19 cm
=461  \1$1001991$12001 $aObras$v2
=606  \\$aNovela$yArgentina$zSiglo XX$2lemb
=700  \1$aSabato$bErnesto$f1911-2011$4070
=702  \1$aPaz$bAna$4080
=990  \\$alocal
"""
    )
    assert made["008"][0][:18] + made["008"][0][35:38] == "850312s1984    ag spa"
    assert made["245"] == ["13$aEl túnel :$bnovela /$cErnesto Sabato ; prólogo de Ana Paz."]
    assert made["260"] == ["##$aBuenos Aires :$bSur,$c1984."]
    assert made["300"] == ["##$a165 p. :$bil. ;$c19 cm."]
    assert made["100"] == ["1#$aSabato, Ernesto,$d1911-2011.$4aut"]
    assert made["650"] == ["#7$aNovela$zArgentina$ySiglo XX.$2lemb"]
    assert made["773"] == ["0#$tObras.$g2$w991"]
    assert "2#$2unimarc$a990$b##$alocal" in made["886"]
    assert not any(lint_warnings("out.mrc"))
    assert again(target="unimarc")["990"] == ["##$alocal"]


@pytest.mark.parametrize("source", [LIBRI, BIBUN])
@pytest.mark.parametrize("target", ["unimarc", "ibermarc"])
def test_isis_formats_reach_every_dialect(source, target):
    plain, made = Converted(source), Converted(source, target=target)
    assert (made.result.written, made.result.copies > 0) == (plain.result.written, True)
    assert yaz_complaints("out.mrc") == (0, b"")
    with isis2marc.convert("out.mrc", None) as checked:
        assert checked.profile.settings.kind == target
        assert [finding for finding in checked.findings() if finding.severity == "error"] == []


OWN_FIELDS = {"title": ("200",), "imprint": ("210",), "subjects": ("60", "61"), "names": ("70", "71", "72")}


def words(record, starts):
    fields = [field for field in record.fields if field.tag.startswith(starts)]
    texts = [text for field in fields for code, text in field.subfields if code.isalpha()]
    return Counter(re.findall(r"\w+", " ".join(texts).lower()))


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["bncf-books", "bnf-books", "bnr-books", "bnr-serials", "sciencespo-books", "sciencespo-serials"]
)
def test_real_unimarc_goes_to_marc21_and_back(name):
    source = shared(f"marc/unimarc-{name}.mrc")
    stated, there = Converted(source, target="unimarc"), Converted(source)
    assert there.result.written == source.read_bytes().count(b"\x1d")
    assert yaz_complaints("out.mrc") == (0, b"")
    if "sciencespo" in name:
        assert not any(lint_warnings("out.mrc"))
    back = again(target="unimarc")
    for starts in OWN_FIELDS.values():
        pairs = [(words(a, starts), words(b, starts)) for a, b in zip(stated.records, back.records, strict=True)]
        assert sum((a & b).total() for a, b in pairs) >= 0.99 * sum(a.total() for a, _ in pairs), starts
    assert len(read_marc("out.mrc")) == there.result.written


@pytest.mark.parametrize(
    ("stated", "tag", "expected"),
    [
        (r"=410  \0$1001991$12001 $aAustral$v43", "830", ["#0$aAustral ;$v43.$w991"]),
        ("=326  \\\\$aMensual$b1990-\n=326  \\\\$aAnual$b1980-1989", "310", ["##$aMensual,$b1990-"]),
        (r"=606  \\$xHistoria", "650", []),
    ],
)
def test_unimarc_fields_that_need_more_than_their_row(stated, tag, expected):
    assert from_mrk(UNIMARC + "=200  1\\$aSol\n" + stated)[tag] == expected


def test_a_heading_without_its_first_element_is_kept():
    made = from_mrk(UNIMARC + "=200  1\\$aSol\n" + r"=606  \\$xHistoria")
    assert made["886"][-1] == "2#$2unimarc$a606$b##$xHistoria"


def test_a_part_after_the_responsibility_goes_with_the_title():
    assert from_mrk(UNIMARC + r"=200  1\$aObras$fAna Paz$h2$iTeatro")["245"] == ["00$aObras.$n2,$pTeatro /$cAna Paz."]


@pytest.mark.parametrize(
    ("stated", "tag", "expected"),
    [
        (r"=440  \0$aAustral ;$v43", "225", ["1#$aAustral$v43"]),
        (r"=800  1\$aPaz, Ana.$tObras ;$v2", "410", ["#0$aPaz, Ana$tObras$v2"]),
        (r"=020  \\$a843760494X (rústica)", "010", ["##$a843760494X$brústica"]),
    ],
)
def test_older_marc21_forms_reach_unimarc(stated, tag, expected):
    assert from_mrk(IBERMARC + "=245  00$aSol\n" + stated, profile="marc21", target="unimarc")[tag] == expected


@pytest.mark.parametrize("dates", ["f1907    ", "k19801985", "l19201935", "f19001910"])
def test_an_electronic_text_and_its_dates_come_back_as_they_were(dates):
    general = f"20010315{dates}k  y0frey50      ba"
    made = from_mrk(f"=LDR  00000nlm  2200000   450 \n=100  \\\\$a{general}\n=135  \\\\$adr\n=200  1\\$aT\n")
    assert (made.records[0].leader[6], made["008"][0][23]) == ("a", "o")
    back = again(target="unimarc")
    assert (back.records[0].leader[6], back["100"]) == ("l", [f"##$a{general}"])
