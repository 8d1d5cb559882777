"""MARC kept inside ISIS, and the CEPAL format."""

import pytest

import isis2marc
from tests.support import Converted, converted, from_mrk, lint_warnings, make_database, shared, yaz_complaints

FIXED = "8 850312s1984####ag############000#1#spa#d"


@pytest.mark.parametrize("base", [3000, 900])
def test_leader_indicators_and_blanks_are_rebuilt(base):
    record = f"{base + 5} c|{base + 6} a|{base + 7} s|{base + 17} #|1 9|{FIXED}|245 04^aThe sun.|260 ##^aLima^c1984"
    made = Converted(make_database(record))
    assert (str(made.records[0].leader)[5:8], made["008"]) == ("cas", ["850312s1984    ag            000 | spa d"])
    assert (made["245"], made["260"]) == (["04$aThe sun."], ["##$aLima$c1984"])


def test_a_missing_008_is_supplied():
    made = converted("marc21", "5 20010203040506.0|41 0#^aspa|245 00^aSol.|260 ##^c1984")
    assert made["008"] == ["010203s1984    xx |||||||||||||||||spa d"]
    assert "coded-data-supplied" in made.codes


def test_catalis_859_becomes_items():
    made = converted("marc21", f"{FIXED}|245 00^aSol.|859 ##^h863^iS113^p501|859 ##^h863^p501", branch="BC")
    assert made["952"] == [
        "##$aBC$bBC$i501$o863 S113$p501$yBK",
        "##$aBC$bBC$i501$o863$xInventario repetido, también en MFN 1$yBK",
    ]
    assert (made["859"], "repeated-barcode" in made.codes) == ([], True)


def test_our_database_keeps_the_leader_in_9xx_and_awkward_text(cli):
    stated = from_mrk("=LDR  00000cas a22000007a 4500\n=001  a#b\n=245  00$ax^2 &#94; #1 日本\n=906  \\\\$aq")
    isis2marc.convert("out.mrc", "kept.mst").close()
    assert "907" in cli("dump", "kept.mst").out
    assert str(Converted("kept.mst").records[0]) == str(stated.records[0])


@pytest.mark.parametrize(
    ("name", "dialect"),
    [
        ("abcd-marcuni/marcuni.mst", "marc21"),
        ("abcd-unimarc/unimarc.mst", "unimarc"),
        ("isismarc-bibl/BIBL.mst", "unimarc"),
    ],
)
def test_real_marc_in_isis(name, dialect):
    made = Converted(shared(f"databases/{name}"))
    assert (made.result.profile.settings.kind, made.result.written > 0) == (dialect, True)
    assert yaz_complaints("out.mrc") == (0, b"")
    assert all(len(record["008"].data) == 40 for record in made.records)


def test_a_cepal_chapter_names_its_book():
    made = converted("cepal", "4 M|5 am|10 Paz, Ana|12 El agua|14 pp. 5-9|18 Recursos|38 Sur|39 Lima|43 1990|76 AGUA")
    assert (made["100"], made["245"], made["650"]) == (["1#$aPaz, Ana."], ["13$aEl agua."], ["#4$aAGUA."])
    assert str(made.records[0].leader)[7] == "a"
    assert "Recursos" in made["773"][0]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bariloche-cepal/fb.mst", "abcd-biblo/biblo.mst"])
def test_real_cepal_is_detected_and_valid(name):
    made = Converted(shared(f"databases/{name}"))
    assert (made.result.profile.format_name, made.result.left_out) == ("CEPAL", made.codes.count("not-a-work"))
    assert not any(lint_warnings("out.mrc"))


def test_tags_with_letters_come_back_from_our_database():
    stated = from_mrk("=LDR  00000nam a2200000 a 4500\n=001  1\n=245  00$aSol.\n=CAT  \\\\$aCARGA$c2001")
    isis2marc.convert("out.mrc", "kept.mst").close()
    assert Converted("kept.mst")["CAT"] == stated["CAT"] == ["##$aCARGA$c2001"]
