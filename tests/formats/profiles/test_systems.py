"""The built-in profiles of other systems, each told from its content."""

import json
from pathlib import Path

import pytest

from tests.support import Converted, converted, lint_warnings, make_database, shared

FIXED = "8 850312s1984####ag############000#1#spa#d"


def told(*records):
    made = Converted(make_database(*records), branch="B")
    assert not any(lint_warnings("out.mrc"))
    assert "mlopez" not in Path("out.mrc").read_text("utf-8")
    return made


def test_catalis():
    copy = "859 ##^kR^h863^iS113^p501^3Vol. 2^y12-10-16^c$3.325,00^dAna Paz^bconsulta^umlopez"
    made = told(f"905 n|906 a|907 m|{FIXED}|40 ##^aDLC|245 00^aSol.|{copy}|991 mlopez")
    assert made.result.profile.format_name == "Catalis"
    assert made["952"] == ["##$71$aB$bB$d2016-10-12$g3325.00$hVol. 2$i501$oR 863 S113$p501$xNo se presta: consulta$yBK"]
    assert "$aDLC" not in Converted("base.mst")["952"][0]


def test_aguapey():
    copies = "859 ##^a007819^lCENTRAL^m82-93^nQUI^dsala^gCanje|859 ##^a007820^lBAJA"
    made = told(f"8 ^aespañol|245 10^aLa selva^cAna Paz|659 ##^aCUENTOS|{copies}")
    assert (made.result.profile.format_name, made["008"][0][35:38]) == ("Aguapey", "spa")
    assert (made["245"], made["650"][0].upper()) == (["03$aLa selva /$cAna Paz."], "#4$ACUENTOS.")
    first, second = made.records[0].get_fields("952")
    assert (first["p"], first["o"], first["7"], first["e"], second["0"]) == ("007819", "82-93 QUI", "1", "Canje", "1")


def test_abcd_pairs_call_numbers_with_copies_and_leaves_subscriptions():
    copies = "90 ##^a330^bL2^dv.1|90 ##^a330^bL2^dv.2|949 ##^a11^y19890822^p15,80|949 ##^a12^y19890822"
    made = told(
        f"3006 a|{FIXED}|245 00^aSol.|{copies}|980 ^d20220307 10:24:32^omlopez",
        "3007 s|245 00^aIP.|949 ##^p01^i20010101^a77",
    )
    assert [(item["p"], item["o"]) for item in made.records[0].get_fields("952")] == [
        ("11", "330 L2 v.1"),
        ("12", "330 L2 v.2"),
    ]
    assert (made.fields(1, "952"), made.fields(1, "887")) == ([], ["##$av949 ##^p01^i20010101^a77$2ISIS"])


@pytest.mark.parametrize("copies", ["966 ^a2781^lESC^s94 CRI^120110325", "990 94 CRI|991 ^a2781"])
def test_copies_in_unimarc(copies):
    item = told(f"101 0 ^apor|200 1 ^aSol|210 ^aLisboa^cSul^d1998|{copies}|955 ^n25^dmlopez^c20180606").records[0][
        "952"
    ]
    assert (item["p"], item["o"]) == ("2781", "94 CRI")


def test_lilacs():
    book = "5 M|6 m|7 258/2006 ex.2|7 OPS/VP|16 Paz, Ana, ed^1Hospital|18 Agua|20 185|40 Pt|62 Sul|64 2004|65 20040000"
    article = "5 S|6 as|10 Paz, Ana|12 Sal|14 ^f5^l9|30 Rev. méd|31 10|32 2|65 20060300|87 ^dSal^suso|92 mlopez"
    made = told(f"{book}|66 Säo Paulo", article)
    assert (made.result.profile.format_name, made.records[0]["260"]["a"]) == ("LILACS", "São Paulo :")
    assert [(item["p"], item["t"]) for item in made.records[0].get_fields("952")] == [("258/2006", "2")]
    assert (made.records[0]["300"]["a"], made.records[1]["773"]["g"]) == ("185 p.", "v. 10, n. 2, p. 5-9")


def test_lilacs_affiliations_and_shelved_copies():
    made = converted("lilacs", "6 m|18 Agua|16 Paz, Ana^1Hospital Sur^ps.p^cLima|1 PE1.1|3 PE1.1^aWA^bP3^ce.2^t45/2004")
    assert made["100"] == ["1#$aPaz, Ana.$uHospital Sur, Lima."]
    assert made["952"] == ["##$aPE11$bPE11$i45/2004$oWA P3$p45/2004$t2$yBK"]
    assert converted("lilacs", "6 m|18 Agua|3 PE1.1^aWA")["952"] == ["##$aPE11$bPE11$oWA$yBK"]
    assert converted("lilacs", "6 m|18 Agua|3 PE1.1^ainternet")["952"] == []


def test_secs():
    ceased = (
        "5 S|6 s|30 7|50 D|100 Anales|120 Serie B|150 An., B|301 1960|302 27|303 2|304 1975|305 42|380 Q|950 mlopez"
    )
    current = "5 S|6 s|30 8|50 C|100 Salud|150 Salud|301 1981|302 1|380 M|550 Boletín"
    made = told(f"{ceased}|610 Gaceta, 1950-59|650 Hojas ^i0378-5955|750 Salud", current)
    assert made.result.profile.format_name == "SeCS"
    assert (made["245"], made["362"]) == (["00$aAnales.$nSerie B."], ["0#$aVol. 27, no. 2 (1960)-vol. 42 (1975)."])
    assert made["780"] + made["785"] == ["00$tGaceta$g1950-59", "05$tHojas$x0378-5955", "04$tSalud"]
    assert made.fields(1, "362") + made.fields(1, "770") == ["0#$aVol. 1 (1981)-", "0#$tBoletín"]
    assert [record["008"].data[6:20] for record in made.records] == ["d19601975xx qr", "c19819999xx mr"]


@pytest.mark.parametrize(
    ("short", "expected"),
    [
        ("Ann. surg", "Ann. surg."),
        ("Ann Surg", "Ann Surg"),
        ("Ann. surg. (Lima)", "Ann. surg.$b(Lima)"),
        ("Ann. surgery", "Ann. surgery"),
    ],
)
def test_an_abbreviation_regains_its_stop(short, expected):
    assert converted("secs", f"6 s|100 Annals of surgery|150 {short}")["210"] == [f"0#$a{expected}"]


def test_cds():
    paper = (
        "24 <The> tides|26 ^aParis^bUnesco^c-1965|30 ^ap. 5-9|44 Coasts|69 Paper on: <tides><deltas>|70 Marsh, Olive"
    )
    made = told(paper, "24 Dunes|26 ^c1976|30 ^a88 p.|44 Field studies^v2|69 <dunes>")
    assert (made.result.profile.format_name, made["245"], made["260"]) == (
        "CDS",
        ["14$aThe tides."],
        ["##$aParis :$bUnesco,$c1965."],
    )
    assert (made.records[0]["773"]["t"], made.fields(1, "490")) == ("Coasts.", ["0#$aField studies ;$v2"])


def test_ccf_is_not_unimarc():
    made = told("15 m|200 ^aAfrica: a survey|300 ^aGray^bLyn|400 ^aLanham^bNorth|440 ^a19980000|620 ^aDemocracy")
    assert (made.result.profile.format_name, made["100"]) == ("CCF", ["1#$aGray, Lyn."])
    assert made["260"] == ["##$aLanham :$bNorth,$c1998."]


def test_an_authority_record_is_no_book():
    made = Converted(shared("strangers/invented/bibun-with-authority.mst"))
    assert (made.result.written, made.result.copies, made.finding("not-a-work").mfn) == (3, 3, 4)


def test_what_does_not_fit_stays_with_its_copy():
    item = told("905 n|906 a|907 m|245 00^aSol.|859 ##^h863^p501^tPERDIDO^cU$S186,49").records[0]["952"]
    assert (item["1"], "U$S186,49" in item["x"], item.get("t")) == ("1", True, None)
    item = told("101 0 ^apor|200 1 ^aSol|210 ^aLisboa|966 ^a2781^lESC^12006-01-30 00:00:00").records[0]["952"]
    assert (item["d"], item["x"]) == ("2006-01-30", "Biblioteca: ESC")


def test_a_ccf_exchange_file():
    fields = {1: "B1", 200: "00^AAfrica", 300: "11^AGray^BLyn", 400: "00^ALanham^BNorth", 440: "00^A19980000"}
    directory = body = ""
    for tag, text in fields.items():
        directory += f"{tag:03}{len(text) + 1:04}{len(body):05}00"
        body += text.replace("^", "\x1f") + "\x1e"
    base = 25 + len(directory)
    Path("ccf.iso").write_bytes(f"{base + len(body) + 1:05}a m  22{base:05}   452 {directory}\x1e{body}\x1d".encode())
    made = Converted("ccf.iso")
    assert (made.result.profile.format_name, made["100"]) == ("CCF", ["1#$aGray, Lyn."])
    assert (made["245"], made["260"]) == (["10$aAfrica."], ["##$aLanham :$bNorth,$c1998."])


def test_a_country_of_unimarc_that_is_not_known_is_reported():
    assert told("101 0 ^ahrv|102 YU, HR|200 1 ^aSol|210 ^aZagreb").finding("unknown-code").value == "YU, HR"


def test_a_guess_about_subscriptions_does_not_make_them_copies():
    Path("base.fdt").write_bytes(b"T|949|Assinatura|0|1|pif\nS||Ano|0|0|p\nS||De|0|0|i\nS||Fornecedor|0|0|f\n")
    assert told(*["3007 s|245 00^aIP.|949 ##^p01^i20010101^f106"] * 3).result.copies == 0


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["real", "invented"])
def test_every_stranger_has_its_records_and_copies_and_no_staff(folder):
    listing = shared(f"strangers/{folder}/expected.json")
    for case in json.loads(listing.read_text("utf-8")):
        made = Converted(listing.parent / case["file"], branch="B")
        records = made.records
        items = sum(len(record.get_fields("952")) for record in records)
        for name, count in (("records", len(records)), ("copies", items)):
            # The listing's own margin: in CEPAL a book that lists no copy is one, which it does not count.
            assert case[name] <= count <= 1.05 * (case[name] + case.get(f"spare_{name}", 0)), (case["name"], name)
        assert b"OPERZZ" not in Path("out.mrc").read_bytes(), case["name"]
