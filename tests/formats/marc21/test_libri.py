import pytest

from tests.support import Converted, converted, line, shared


def libri(*records, **options):
    return converted("libri", *records, **options)


def test_the_one_known_record():
    made = Converted(shared("catalogues/libri-paper/libri.mst"), branch="LIB", item_type="BK")
    record = made.records[0]
    assert (record.leader[5:12], record.leader[17:]) == ("nam a22", "5a 4500")
    assert made["008"] == ["960509s1987    xxu           00| | eng d"]
    tags = " ".join(field.tag for field in record.fields)
    assert tags == "001 003 005 008 020 040 082 100 245 260 300 500 500 504 650 700 887 942 952 952"
    assert made["001"] + made["005"] + made["082"] == ["000004", "19960509000000.0", "04$a005.13$218"]
    assert made["260"] == ["##$aNew York :$bJ. Wiley,$c1987."]
    assert made["650"][0].endswith(")$xLENGUAJES.$2lemb")
    assert made["952"][1] == "##$2ddc$aLIB$bLIB$i02302$o005.13 G421pI$p02302$t2$yBK"


@pytest.mark.parametrize(
    ("source", "tag", "expected"),
    [
        ("10 ^n84-376-0494-X^crústica", "020", ["##$a843760494X$q(rústica)"]),
        ("10 ^n84-376-0494-1", "020", ["##$z8437604941"]),
        ("13 A-15", "913", ["##$aA-15"]),
        ("26 Otro nombre", "246", ["3#$aOtro nombre"]),
        ("27 Biblia", "130", ["0#$aBiblia."]),
        ("27 Ficciones | 100 ^aBorges^nJorge Luis", "240", ["10$aFicciones"]),
        ("28 ^aPaz^nAna | 28 ^aRey^nJ.", "700", ["1#$aPaz, Ana.", "1#$aRey, J."]),
        ("29 Argentina. Ministerio de Educación", "710", ["1#$aArgentina.$bMinisterio de Educación."]),
        ("30 Jornadas de Historia", "711", ["2#$aJornadas de Historia."]),
        ("40 ES | 40 FR", "041", ["##$aspa$afre"]),
        ("42 2a. ed.", "250", ["##$a2a. ed."]),
        ("43 ^iLima :^ePeisa, | 45 1990.", "260", ["##$aLima :$bPeisa,$c1990."]),
        ("50 ^a90 p.^bil.^c20 cm.", "300", ["##$a90 p. :$bil. ;$c20 cm."]),
        ("52 p. 80-90", "504", ["##$ap. 80-90."]),
        ("53 Tesis de licenciatura", "502", ["##$aTesis de licenciatura."]),
        ("54 ^nContiene: <Ariel>; <Liberalismo>", "500", ["##$aContiene: Ariel; Liberalismo."]),
        ("54 ^nContiene: <Ariel>; <Liberalismo>", "653", ["##$aAriel", "##$aLiberalismo"]),
        ("54 ^nSi x < 5 y z > 3", "500", ["##$aSi x < 5 y z > 3."]),
        ("54 ^nDonado por Ana Paz | 70 ^i1", "500", []),
        ("28 ^aRico^nJuan^f1942-^ged.", "700", ["1#$aRico, Juan,$d1942-$eed."]),
        ("61 860(82)-3", "080", ["##$a860(82)-3"]),
        ("63 San Juan", "651", ["#4$aSan Juan."]),
        ("64 Siglo XIX", "648", ["#4$aSiglo XIX."]),
        ("65 ^d<A; B><COSTO-BENEFICIO>^tLEMB.1", "650", ["#7$aA; B.$2lemb", "#7$aCOSTO-BENEFICIO.$2lemb"]),
        ("66 Sarmiento, Domingo F.", "600", ["14$aSarmiento, Domingo F."]),
        ("67 Cruz Roja", "610", ["24$aCruz Roja."]),
        ("68 Congreso de Tucumán", "611", ["24$aCongreso de Tucumán."]),
        ("110 ^aUnesco", "110", ["2#$aUnesco."]),
        ("111 Congreso Pedagógico", "111", ["2#$aCongreso Pedagógico."]),
        ("130 La Biblia | 40 ES", "130", ["3#$aLa Biblia."]),
        ("86 ^tThe original", "246", ["3#$aOriginal"]),
        ("75 ^n863^lB64", "090", ["##$a863$bB64"]),
        ("48 ^aSerie^v3", "887", ["##$av48 ^aSerie^v3$2LIBRI"]),
    ],
)
def test_each_row_of_the_table(source, tag, expected):
    assert libri(f"24 ^tTítulo | {source}")[tag] == expected


@pytest.mark.parametrize(
    ("title", "language", "count"),
    [
        ("La Celestina", "ES", 3),
        ("De la tierra a la luna", "ES", 0),
        ("L'étranger", "FR", 2),
        ("A sangre fría", "ES", 0),
        ("A tale", "EN", 2),
        ("Una excursión", "ES", 4),
        ("¿El fin?", "ES", 4),
        ("¿Quién?", "ES", 0),
        ("Die Welt", "DE", 4),
        ("Die hard", "EN", 0),
        ("La Plata y su historia", "ES", 0),
        ("La plata del Potosí", "ES", 3),
    ],
)
def test_non_filing_characters_follow_the_language(title, language, count):
    assert libri(f"86 ^t{title} | 40 {language}").records[0]["245"].indicator2 == str(count)


def test_an_unknown_subfield_keeps_its_text_and_is_reported_once():
    made = libri("24 ^tUno^xdos^rAna", "24 ^tTres^xcuatro")
    assert (made["245"], made["887"]) == (["00$aUno /$cAna."], ["##$av24 ^xdos$2LIBRI"])
    assert made.codes.count("unknown-subfield") == 1
    assert made.finding("unknown-subfield").details == {"count": 2, "line": '[fields.24] x = "keep"'}


def test_an_unknown_subfield_is_a_subtitle_on_evidence():
    subtitles = ("historia de un viaje", "guía para el aula", "memorias del sur", "una vida en el río")
    made = libri(*(f"24 ^tUno^s{subtitle}" for subtitle in subtitles))
    assert (made["245"], made.finding("data-followed").tag) == (["00$aUno :$bhistoria de un viaje."], "24^s")


def test_an_unknown_language_is_undetermined():
    made = libri("24 ^tT | 40 PX")
    assert (made["008"][0][35:38], made.finding("E4").value, made["887"]) == ("und", "PX", ["##$av40 PX$2LIBRI"])


def test_text_is_nfc_and_initials_stay_out():
    record = libri("24 ^tCancio\u0301n | 2 ^xBP^iZZ").records[0]
    assert record["245"]["a"] == "Canción."
    assert not any("ZZ" in line(field) for field in record.fields)
