import pytest

from tests.support import converted, line

SOUND = (
    "1 00000001 | 3 ^a2001 02 03 | 5 m | 45 1990 | 47 ^eEudeba^lBuenos Aires | 48 AR | 50 es | 75 ^c51^lP1 | 77 0001"
)
TITLED = f"{SOUND} | 24 ^tTítulo"


def bibun(*records, **options):
    return converted("bibun", *records, **options)


def without(tag, record=TITLED):
    return " | ".join(part for part in record.split(" | ") if not part.startswith(f"{tag} "))


@pytest.mark.parametrize(
    ("source", "tag", "expected"),
    [
        (
            "24 ^tCurso^sbásico / J. A. Paz /y/ Ana Rey.--/Tr. Luis Sol/ | 28 ^aPaz^bJ. A.",
            "245",
            ["10$aCurso :$bbásico /$cJ.A. Paz [y] Ana Rey ; [Tr. Luis Sol]."],
        ),
        ("24 ^tEntrada / salida en TCP/IP", "245", ["00$aEntrada / salida en TCP/IP."]),
        ("24 ^tOndas = | 24 ^tWaves", "245", ["00$aOndas =$bWaves."]),
        ("24 ^tOndas = | 24 ^tWaves", "246", ["31$aWaves"]),
        ("24 ^tCálculo^stomo II integrales", "245", ["00$aCálculo.$nTomo II,$pIntegrales."]),
        ("24 ^tEl <art nouveau>^s^Rpor Ana^", "245", ["03$aEl art nouveau /$cpor Ana."]),
        ("24 ^TRayuela^Snovela", "245", ["00$aRayuela :$bnovela."]),
        ("24 ^tCasa^la vivienda", "245", ["00$aCasa :$bla vivienda."]),
        ("47 ^eFiat^Buenos Aires", "260", ["##$aBuenos Aires :$bFiat."]),
        ("47 ^EUDEBA^lLima", "260", ["##$aLima :$bEUDEBA."]),
        ("47 ^e/Atma/^ls/l | 45 /c.1922/", "260", ["##$a[S.l.] :$b[Atma],$c[c1922]"]),
        ("28 ^aDow^D. J.", "100", ["1#$aDow, D. J."]),
        ("28 ^aPaz^Bernardo", "100", ["1#$aPaz, Bernardo."]),
        ("28 ^aPapa^bJohn [et. al.]", "100", ["1#$aPapa, John."]),
        ("28 ^aCroft^bTerrell., ed.", "700", ["1#$aCroft, Terrell,$eed."]),
        ("28 ^aJay^bAna^d1930-^ftr.", "700", ["1#$aJay, Ana,$d1930-$etr."]),
        ("29 ^eFacultad de Artes^jUniversidad de Cuyo^sFA", "110", ["2#$aUniversidad de Cuyo.$bFacultad de Artes."]),
        ("29 ^eInstituto del Agua^sINA", "550", ["##$aInstituto del Agua (INA)."]),
        ("28 ^aXII Congreso Vial", "111", ["2#$aCongreso Vial$n(XII)"]),
        ("47 ^eUno | 47 ^eDos^lLima | 47 ^eDos", "260", ["##$aLima :$bUno :$bDos."]),
        ("65 I + D | 65 <ENERGIA | 65 SIGLO XX | 65 CHILE", "650", ["#4$aI + D.", "#4$aENERGIA."]),
        ("59 La donación de órganos | 59 Gentileza de Ana Paz", "500", ["##$aLa donación de órganos."]),
        (
            "58 ^rSubdiv. en^tA^iISSN 0360-0300 y B^iISSN 0360-0301",
            "785",
            ["06$tA$x0360-0300", "06$tB$nISSN 0360-0301 (no válido)"],
        ),
        ("10 10843760494X", "020", ["##$a843760494X"]),
        ("78 v.1-3 ej.1 | 998 1 | 998 2", "866", ["#0$av.1-3 ej.1"]),
        ("40 ^nJornadas^x3 | 41 ^lSalta^pAR | 42 1987", "111", ["2#$aJornadas$n(3 :$d1987 :$cSalta, Argentina)"]),
        ("10 843760494X-v.3", "020", ["##$a843760494X$q(v.3)"]),
        ("11 843760494X", "020", ["##$a843760494X$q(obra completa)"]),
        ("52 ^exii,38p^ifig. ; tablas. ; 22cm + 1 CD", "300", ["##$axii, 38 p. :$bfig., tablas ;$c22 cm. +$e1 CD."]),
        ("52 ^e179 p. 18 cm. (Colección Austral)", "490", ["0#$aColección Austral"]),
        ("36 ^tLa ciencia hoy^uFísica | 12 4", "490", ["1#$aLa ciencia hoy. Física ;$v4"]),
        ("36 ^tLa ciencia hoy^uFísica | 12 4", "830", ["#3$aLa ciencia hoy.$pFísica ;$v4."]),
        ("55 ^nTesis^gDoctor^eUniversidad del Sur^d1999", "502", ["##$aTesis (Doctor)--Universidad del Sur, 1999."]),
        ("59 Bibliografía p. 9", "504", ["##$aBibliografía p. 9."]),
        ("60 CDU | 75 ^c621.3^lA1", "080", ["##$a621.3"]),
        ("65 <UNO><CAUDAL[AGUA]>", "650", ["#4$aUNO.", "#4$aCAUDAL (AGUA)"]),
        ("62 UNO%DOS", "653", ["##$aUNO", "##$aDOS"]),
        ("62 EDUCACIÃ“N | 63 DISEÐO | 62 DESAGÂÜES", "653", ["##$aEDUCACIÓN", "##$aDISEÑO", "##$aDESAGÜES"]),
        (
            "998 P 22_v1_2* | 95 $1.314,8",
            "952",
            ["##$aBIB$bBIB$g1314.80$hv1$iP 22_v1_2$pP22_v1_2$t2$yEE"],
        ),
    ],
)
def test_fields_and_repairs(source, tag, expected):
    assert bibun(f"5 m | 50 es | {source}" + ("" if source.startswith("24 ") else " | 24 ^tT"))[tag] == expected


@pytest.mark.parametrize(
    ("names", "main", "code"),
    [
        ("9 PE | 28 ^aPaz^bA | 29 ^eINTA", "100", None),
        ("9 IN | 28 ^aPaz^bA | 29 ^eINTA", "110", None),
        ("9 RE | 28 ^aPaz^bA | 40 ^nJornadas", "111", None),
        ("9 TI | 28 ^aPaz^bA", None, None),
        ("9 IN | 28 ^aSiderca", "110", "E2"),
        ("9 IN | 28 ^aXII Congreso Vial", "111", "E2"),
        ("9 IN | 28 ^aPaz^bA", "100", "E2"),
        ("9 PE", None, "E2"),
        ("9 ZZ | 28 ^aPaz^bA", "100", "E2"),
        ("28 ^aPaz^bA", "100", "main-entry-inferred"),
        ("28 ^aPaz^bA^fed.", None, "main-entry-inferred"),
        ("28 ^aA^bA | 28 ^aB^bB | 28 ^aC^bC | 28 ^aD^bD", None, "main-entry-inferred"),
    ],
)
def test_main_entry(names, main, code):
    made = bibun(f"{TITLED} | {names}")
    assert [field.tag for field in made.records[0].fields if field.tag[0] == "1"] == ([main] if main else [])
    assert made["245"][0][0] == ("1" if main else "0")
    assert [found for found in made.codes if found != "body-as-person"] == ([code] if code else [])


@pytest.mark.parametrize(
    ("date", "coded"),
    [
        ("c1980", "s1980    "),
        ("[196-?]", "s196u    "),
        ("[19--]", "s19uu    "),
        ("c1937-38", "m19371938"),
        ("1990-", "m19909999"),
        ("1990, c1985", "t19901985"),
        ("/c.1930, 1940/", "s1940    "),
        ("/s./f./", "nuuuuuuuu"),
        ("2991", "nuuuuuuuu"),
    ],
)
def test_dates(date, coded):
    assert bibun(f"{without(45)} | 45 {date}")["008"][0][6:15] == coded


@pytest.mark.parametrize(
    ("fields", "code"),
    [("48 UK", "xxk"), ("48 /España/", "sp "), ("48 SV", "es "), ("48 CN", "cc "), ("48 CN | 47 ^lToronto", "xxc")],
)
def test_countries(fields, code):
    assert bibun(f"{without(48)} | {fields}")["008"][0][15:18] == code


@pytest.mark.parametrize(
    ("fields", "kind", "positions"),
    [
        ("7 MANUAL | 52 ^e9 p.^iil., mapas", "am", "ab    f   |||| ||"),
        ("8 CD", "mm", "     q  | |      "),
        ("8 DVD | 7 PELICULA", "gm", "---       |    v|"),
        ("8 VHS", "gm", "---       |    v|"),
        ("8 CINTMAG", "im", "nnnn        || n "),
    ],
)
def test_each_material_has_its_own_008(fields, kind, positions):
    made = bibun(f"{TITLED} | {fields}")
    assert (made.records[0].leader[6:8], made["008"][0][18:35], len(made["008"][0])) == (kind, positions, 40)


def test_a_serial():
    made = bibun(
        "5 S | 15 0360-0300 | 36 ^tAnales^dA^uFísica | 45 ^d1930^h1945 | 46 ^ctrimes | 77 P 1 | 80 ^d1931^v2(1-4)"
        " | 57 ^rFusión de^tUno^iISSN 0360-0300 y^tDos | 58 ^tCont. p^tTres"
    )
    assert (made.records[0].leader[7], made["008"][0][6:20]) == ("s", "d19301945xx qr")
    assert made["245"] + made["310"] + made["866"] == ["00$aAnales.$nA,$pFísica.", "##$aTrimestral", "#0$a1931: 2(1-4)"]
    assert made["780"] + made["785"] == ["04$tUno$x0360-0300", "04$tDos", "00$tTres"]
    assert made["952"] == ["##$aBIB$bBIB$iP 1$yCR"]


def test_an_article():
    made = bibun("5 a | 20 ^tCasas | 22 ^a | 36 ^tSUMMA┼, nº24 [abr. 1997] | 53 p. 1-5: fot. | 50 es | 1 7")
    assert made["773"] == ["0#$tSUMMA+.$gnº24 [abr. 1997], p. 1-5"]
    assert (made.records[0].leader[7], made["008"][0][6:11], made["952"], made.codes) == (
        "a",
        "s1997",
        [],
        ["text-replaced"],
    )


def test_a_collection():
    made = bibun("5 c | 30 ^tObras | 33 ^aPaz^bAna")
    assert (made.records[0].leader[7], made["245"], made["100"]) == ("c", ["10$aObras."], ["1#$aPaz, Ana."])


@pytest.mark.parametrize(
    ("record", "code"),
    [
        (f"{without(47, without(48))} | 47 ^eSur^lCórdoba", "E3"),
        (without(48), "country-inferred"),
        (f"{without(47, without(48))} | 47 ^eSur^lCórdoba | 48 QQ", "E3"),
        (f"{without(50)} | 50 qq", "E4"),
        (f"{without(3)} | 3 ^a2001 24 01", "E5"),
        (f"{without(45)} | 45 2990", "E5"),
        (without(45), "E6"),
        (without(47), "A2"),
        (f"{without(45)} | 45 s/f", "A3"),
        (without(77), "A4"),
        (without(75), "A5"),
        (f"{TITLED} | 78 Ej. 3", "A6"),
        (SOUND, "title-missing"),
        (f"{SOUND} | 24 ^rAna Paz", "title-from-responsibility"),
        (f"{TITLED} | 10 123-4567", "bad-isbn"),
        (f"{TITLED} | 36 ^tS | 15 0360-0301", "bad-issn"),
        (f"{TITLED} | 59 edici{{on", "odd-characters"),
        (f"{TITLED} | 444 x", "unknown-tag"),
    ],
)
def test_each_check_fires_alone(record, code):
    # The one record is also most records.
    assert bibun(record).codes == ["profile-finds-no-titles"] * (code == "title-missing") + [code]


def test_a_thesis_needs_no_publisher_country_or_book_number():
    assert bibun("1 1 | 5 m | 7 TESIS | 24 ^tT | 45 1990 | 50 es | 75 ^cT 1 | 77 1").codes == ["thesis-unpublished"]


def test_staff_and_donors_stay_out_of_public_fields():
    private = "3 ^a2013 04 18(o)Zulema | 59 Donación de Zulema | 76 SEX Ing. Zulema | 83 ^dZulema | 89 ^dZulema"
    made = bibun(f"5 m | 24 ^tT | {private} | 100 Zulema | 999 Zulema | 85 Lo tiene la Ing. Zulema | 77 Ing. Zulema")
    holders = [
        (field.tag, code)
        for field in made.records[0].fields
        if "Zulema" in line(field)
        for code, text in field.subfields
        if "Zulema" in text
    ]
    assert holders == [("952", "x")]
    assert made["008"][0].startswith("130418")


@pytest.mark.parametrize(
    ("availability", "locations"),
    [
        ("85 ^aEE^c1 | 85 ^aDEP^c2", [None, "DEP", "DEP"]),
        ("85 ^aEE^c1", [None, None, None]),
        ("85 ^aDEP^c1", ["DEP", "DEP", "DEP"]),
        ("85 ^aDEP", ["DEP", "DEP", "DEP"]),
    ],
)
def test_a_location_goes_only_to_the_copies_that_it_surely_means(availability, locations):
    items = bibun(f"{TITLED} | 998 1* | 998 2 | 998 3 | 78 v.2 ej.1-3 | {availability}").records[0].get_fields("952")
    assert [(item.get("c"), item["h"]) for item in items] == [(location, "v.2") for location in locations]


def test_a_chapter_leaves_the_book_its_imprint():
    made = bibun(
        "5 a | 20 ^tA quiet day by the sea | 24 ^tLibro | 47 ^eFCE^lLima | 45 1990 | 10 843760494X | 53 p. 1-9"
    )
    assert made["773"] == ["0#$tLibro.$dLima : FCE, 1990.$gp. 1-9.$z843760494X"]
    assert (made["260"], made["020"], made["245"][0][:2], made["008"][0][6:11]) == (["##$c1990."], [], "02", "s1990")


@pytest.mark.parametrize("years", ["^d1917-59", "^d1917^d1959", "^d1917^v1959", "^d1917^vD^h1959"])
def test_a_serial_that_ended(years):
    made = bibun(f"5 s | 36 ^tConcrete^cLondon | 45 {years}")
    assert (made["008"][0][6:15], made["130"], made["245"]) == (
        "d19171959",
        ["0#$aConcrete (London)"],
        ["10$aConcrete."],
    )


@pytest.mark.parametrize(
    ("source", "tag", "expected"),
    [
        ("47 ^El Ateneo^Londres", "260", "El Ateneo"),
        ("47 ^eSur^lLima^eEra^lMéxico", "260", "$aLima :$bSur ;$aMéxico :$bEra"),
        ("47 ^eSur : Peisa", "260", "$a[S.l.] :$bSur :$bPeisa"),
        ("28 ^aPaz^bAna^aRey^bLuis", "700", "$aRey, Luis."),
        ("24 ^tTCP / IP para todos", "245", "$aTCP / IP para todos."),
        ("24 ^tEl caso <n=2> y a<b>c", "245", "$aEl caso <n=2> y a<b>c."),
        ("24 ^t<100=cien> años", "245", "$a100 años."),
        ("10 843760494X ; 0306406152", "020", "$a843760494X ##$a0306406152"),
    ],
)
def test_one_field_that_holds_more_than_it_seems(source, tag, expected):
    assert expected in " ".join(bibun(f"{without(source.split()[0])} | {source}")[tag])


@pytest.mark.parametrize("tag", [59, 78, 84, 95, 99, 191])
def test_a_donor_stays_private_in_any_field_of_free_text(tag):
    record = bibun(f"{TITLED} | {tag} Donación Ing. Paz").records[0]
    named = [(f.tag, code) for f in record.fields for code, text in f.subfields if "Paz" in text]
    assert named == [("952", "x")]


@pytest.mark.parametrize("note", ["Donación de órganos en el país", "Legado de la cultura griega"])
def test_a_subject_is_no_donor(note):
    assert bibun(f"{TITLED} | 59 {note}")["500"] == [f"##$a{note}."]
