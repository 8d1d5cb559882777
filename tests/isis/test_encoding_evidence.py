"""Text is read in another encoding only on evidence, and a doubt can be settled by looking at it."""

import unicodedata
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from isis.database import open_database
from isis.encoding import choose_encoding
from tests.support import Converted, make_database

SPANISH = ["Canción del año", "Introducción a la química", "José Hernández", "El río y la montaña", "Poesía española"]
MARC8 = {
    "\u0300": b"\xe1",
    "\u0301": b"\xe2",
    "\u0302": b"\xe3",
    "\u0303": b"\xe4",
    "\u0308": b"\xe8",
    "\u0327": b"\xf0",
}


def read(values, encoding="cp850"):
    with open_database(make_database(*[[(24, value)] for value in values], encoding=encoding)) as database:
        return [record[24].text for record in database], {finding.code for finding in database.findings}


def in_marc8(text):
    letters = (unicodedata.normalize("NFD", letter) for letter in text)
    return b"".join(MARC8.get(letter[1:], b"") + letter[0].encode() for letter in letters)


@pytest.mark.parametrize("times", [1, 30])
@pytest.mark.parametrize("symbols", ["TS·>", "^aTS·>", "Clave TS·> del estante", "kg·", "X·/7"])
def test_a_field_of_symbols_is_read_like_the_rest(symbols, times):
    texts = [*SPANISH * times, symbols]
    assert read(texts) == (texts, set())


@pytest.mark.parametrize("word", ["Perú", "Lo que tú sabes", "PERÚ", "Más allá"])
def test_a_word_typed_in_windows_is_still_put_right(word):
    assert read([*SPANISH * 30, word.encode("cp1252")]) == ([*SPANISH * 30, word], {"mixed-encoding"})


@given(
    st.lists(st.lists(st.sampled_from(b"aenrST \x82\x87\x94\xa1\xa4\xb5\xd6\xe1\xe9\xf3\xfa"), max_size=9), max_size=6)
)
def test_a_doubt_shows_two_readings_that_differ(records):
    rivals = choose_encoding([[bytes(record)] for record in records]).rivals
    assert len(set(rivals.values())) == (2 if rivals else 0)


def test_the_macintosh_page_is_read():
    assert read(SPANISH, "mac-roman") == (SPANISH, set())
    lines = [f"=LDR  00000nam a2200000 a 4500\r=245  00$a{title}\r\r" for title in SPANISH]
    Path("mac.mrk").write_bytes("".join(lines).encode("mac-roman"))
    assert [record["245"]["a"] for record in Converted("mac.mrk").records] == SPANISH


@pytest.mark.parametrize(
    ("letters", "codes", "text"),
    [
        (
            "ąęłŚŁśŹŻóńźż",
            "869192989c9ea0a1a2a4a6a7",
            "Dzieła zebrane|Łódź i Śląsk|Książka o miłości|Wstęp|Państwo|Źródła",
        ),
        (
            "éÁőöÓűÚÖáóúŐÍ",
            "828f939495969799a0a2a3a78d",
            "Kertész Ödön|Új idők, régi erdők|Szőke Ágnes|Őszi tűzrakás a mezőn|Óvodai műhelyek|Írások a folyóról",
        ),
    ],
    ids=["Mazovia", "CWI"],
)
def test_a_page_that_is_not_known_is_doubted(letters, codes, text):
    page = dict(zip(letters, bytes.fromhex(codes), strict=True))
    assert "encoding-doubt" in read([bytes(page.get(c) or ord(c) for c in title) for title in text.split("|")])[1]


@pytest.mark.parametrize("page", ["cp1252", "cp850", "utf-8"])
def test_accents_of_marc8_among_those_of_a_page(page):
    copied = ["A Coruña", "García, José", "São Paulo", "Agüero", "François"]
    own = [*SPANISH * 3, "Sáez y Páez", "João", "Länder", "Théâtre"]
    assert read([*own, *map(in_marc8, copied)], page) == ([*own, *copied], {"marc8-accents"})


@given(st.lists(st.text("àáâãçèéêíñóôõúüÁÉÑabc ", min_size=1), max_size=5))
def test_a_database_wholly_in_marc8(texts):
    texts = [*SPANISH, *texts]
    assert read(map(in_marc8, texts))[0] == texts


@pytest.mark.parametrize(
    ("page", "texts"),
    [
        ("cp1250", ["Pâine şi sare", "Câinele din ţară", "Mâine dimineaţă", "Învăţătură"]),
        ("cp1252", ["Dänemark", "Männer und Länder", "Bücher für Schüler", "Königsberg"]),
    ],
)
def test_letters_that_only_look_like_those_accents(page, texts):
    assert read(texts, page)[0] == texts
