from datetime import date

import pytest

from tests.support import Converted, converted, lint_warnings, shared


@pytest.mark.parametrize(
    ("source", "tag", "expected"),
    [
        ("94 por Ana Paz; fotos de Luis Rey | 18 Agua", "245", ["00$aAgua /$cpor Ana Paz ; fotos de Luis Rey."]),
        ("18 Agua: usos = Water: uses", "245", ["00$aAgua :$busos = Water: uses."]),
        ("18 Agua = Water = Eau", "246", ["31$aWater", "31$aEau"]),
        ("18 Agua | 18 Water", "246", ["31$aWater"]),
        ("18 Mapa a escala 1 : 500", "245", ["00$aMapa a escala 1 : 500."]),
        ("18 Por qué E = mc2", "245", ["00$aPor qué E = mc2."]),
        ("18 Actas (Lima : 1990)", "245", ["00$aActas (Lima : 1990)."]),
        ("18 T | 20 xii; <95> p", "300", ["##$axii, [95] p."]),
        ("18 T | 38 <OLADE> | 39 s.l | 43 <marzo 1991>", "260", ["##$a[S.l.] :$b[OLADE],$c[marzo 1991]"]),
        ("18 T | 39 Washington, D.C | 38 OEA", "260", ["##$aWashington, D.C. :$bOEA."]),
        ("18 T | 87 Paz, Ana E, asist | 160 Rey^bLuis", "700", ["1#$aPaz, Ana E.,$easist.", "1#$aRey, Luis,$etutor."]),
        ("18 T | 22 Arte/dirigida por Ana Paz^v3", "490", ["0#$aArte / dirigida por Ana Paz ;$v3"]),
        ("6 as | 12 T | 30 R | 14 p. 3-9 | 42 tbls", "300", ["##$ap. 3-9 :$btbls."]),
        ("18 T | 17 Perú. [Leyes, etc.]", "240", ["10$aLeyes, etc."]),
        ("18 T | 17 Perú. [Leyes, etc.]", "110", ["1#$aPerú."]),
        ("18 T | 17 Aceros. Sociedad Anónima", "110", ["2#$aAceros Sociedad Anónima."]),
        ("18 Agua . Usos", "245", ["00$aAgua. Usos."]),
        (
            "18 T | 94 Ana Paz /et. al./.--Rev. Tca.--Luis Rey",
            "245",
            ["00$aT /$cAna Paz [et al.] ; Rev. Tca. Luis Rey."],
        ),
        ("18 T | 43 c1933,1934", "260", ["##$cc1933, 1934."]),
        ("18 T | 9 Monografías | 101 ^n7", "952", ["##$aBIB$bBIB$i7$p7$yMONOGRAFIA"]),
        ("18 T | 68 Texto en inglés y francés", "546", ["##$aTexto en inglés y francés."]),
        ("18 T | 68 Texto en dos columnas", "546", []),
        ("6 s | 30 R | 35 0306406152", "020", ["##$a0306406152"]),
        ("18 T | 16 M<ü=ue>ller, Ana", "100", ["1#$aMüller, Ana."]),
        ("18 T | 79 Paz, Jordi | 79 Pintura, Técnica", "600", ["14$aPaz, Jordi."]),
        ("18 T | 53 Foro | 52 Centro del Agua -CA-", "500", ["##$aCentro del Agua (CA)."]),
        ("18 T | 36 Uno  6 | 36 Dos  38 | 36 Tres  60", "505", ["0#$aUno (p. 6) -- Dos (p. 38) -- Tres (p. 60)."]),
        ("18 T | 36 Salmo 6 | 36 Salmo 38 | 36 Salmo 60", "505", ["0#$aSalmo 6 -- Salmo 38 -- Salmo 60."]),
        ("18 T | 94 Textos : Ana Paz; Fotos : Luis Rey", "245", ["00$aT /$cTextos: Ana Paz ; Fotos: Luis Rey."]),
        ("18 T | 17 Centro del Agua -CA- | 53 Foro | 52 Centro del Agua -CA-", "500", []),
        ("6 s | 30 R | 34 l962-64", "866", ["#0$a1962-64"]),
        ("18 [Matriz social: informe]", "245", ["00$a[Matriz social :$binforme]."]),
        ("18 T | 22 Engineer Series- Volume 2", "490", ["0#$aEngineer Series ;$vVolume 2"]),
        ("18 T | 22 Agenda 21", "490", ["0#$aAgenda 21"]),
        ("18 <A> method", "245", ["02$aA method."]),
        ("18 <Agua> potable", "245", ["00$aAgua potable."]),
        ("18 T | 16 <Mc=mac>Quail, Denis", "100", ["1#$aMcQuail, Denis."]),
        ("18 T | 39 Argonne, Ill | 38 Laboratory.", "260", ["##$aArgonne, Ill. :$bLaboratory."]),
        ("18 T | 20 p.1-12 | 42 Ilus, tab, mapas.", "300", ["##$ap. 1-12 :$bilus., tab., mapas."]),
        ("18 T | 72 <p>Un <b>re</b>sumen</p><p>Dos</p> | 72 <p></p>", "520", ["##$aUn resumen Dos."]),
        ("18 T | 76 <AGUA>\0 | 78 CAUDAL[AGUA]", "650", ["#4$aAGUA."]),
        ("18 T | 78 CAUDAL[AGUA]", "653", ["##$aCAUDAL (AGUA)"]),
        ("6 s | 30 R | 31 vol. 3 | 32 n. 5 | 34 1988-", "866", ["#0$a1988-", "#0$avol. 3, n. 5"]),
        ("18 T | 64 es | 16 Paz, Ana, trad. | 68 Título en inglés: Water", "041", ["1#$aspa$heng"]),
        ("18 T | 64 es | 68 Título en inglés: Water", "041", []),
        ("6 s | 30 R | 17 Sociedad del Agua", "710", ["2#$aSociedad del Agua."]),
        ("18 T | 75 1990", "648", ["#4$a1990."]),
        ("18 T | 74 1990 | 75 1990", "648", ["#4$a1990."]),
        ("18 T | 74 1995 | 75 1990", "887", ["##$av74 1995$2CEPAL", "##$av75 1990$2CEPAL"]),
        ("18 T | 83 <UY><XL>", "887", ["##$av83 <UY><XL>$2CEPAL"]),
        ("18 T | 85 <AR: RIO NEGRO> <CONO SUR>", "651", ["#4$aRIO NEGRO (Argentina)", "#4$aCONO SUR."]),
        ("18 T | 98 DOCPAL : 17", "035", ["##$a(DOCPAL)17"]),
        (
            "18 T | 100 Texto completo: http://example.org/a.pdf",
            "856",
            ["4#$uhttp://example.org/a.pdf$zTexto completo"],
        ),
        ("18 T | 73 12 | 73 incl. ref | 73 Incluye índice", "504", ["##$aReferencias: 12.", "##$aIncl. ref."]),
        ("18 T | 68 Tesis (Doctorado)--Universidad del Sur", "502", ["##$aTesis (Doctorado)--Universidad del Sur."]),
        ("18 T | 68 Incluye índice y bibliografía", "504", ["##$aIncluye índice y bibliografía."]),
        ("18 T | 3 BI: 1 | 3 2 | 101 ^n7", "952", ["##$aBI$bBI$i7$o1$p7$yBK"]),
        ("6 s | 30 R | 33 mensal", "310", ["##$aMensal"]),
        (
            "6 amcs | 30 Serie | 32 n. 5 | 12 A | 14 p. 7 | 18 Libro | 25 Obra | 43 1991",
            "773",
            ["0#$tLibro.$kSerie ; n. 5.$kObra.$gp. 7"],
        ),
    ],
)
def test_fields(source, tag, expected):
    assert converted("cepal", source)[tag] == expected


@pytest.mark.parametrize(("medium", "kind"), [("Impreso", "a"), ("Imagen", "k"), ("Texto | 63 Video", "a")])
def test_the_first_medium_is_that_of_the_work(medium, kind):
    record = converted("cepal", f"18 T | 63 {medium}").records[0]
    assert (record.leader[6], len(record["008"].data)) == (kind, 40)


@pytest.mark.parametrize(("last", "dates"), [(date.today().year - 1, "c19809999"), (1999, "u1980uuuu")])
def test_only_a_recent_issue_shows_a_serial_to_be_current(last, dates):
    assert converted("cepal", f"6 s | 30 R | 43 1980 | 34 1985-{last}")["008"][0][6:15] == dates


@pytest.mark.slow
@pytest.mark.parametrize(("name", "copies"), [("bariloche-cepal/fb.mst", 107), ("abcd-biblo/biblo.mst", 321)])
def test_a_real_catalogue(name, copies):
    made = Converted(shared(f"databases/{name}"))
    assert made.result.copies == copies
    assert not any(lint_warnings("out.mrc"))
