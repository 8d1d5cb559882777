"""What may be about a person is in no subfield that readers can see. The people are invented."""

import pytest

from formats.privacy.values import is_personal
from tests.support import converted, from_mrk

BOOK = "3005 n|3006 a|3007 m|245 10^aAcequias del valle|260 ##^aRosario^bLa Noria^c1991|859 ##^p4001"
PERSONAL = [
    "Lo tiene Ana Zabaletti, DNI 99.111.222",
    "Zabaletti, Eva. Tel. 4555-0100",
    "Zabaletti ana@example.org",
    "Zabaletti 192.168.0.12",
    "Donado por la familia Zabaletti",
    "Prestado a Luis Zabaletti",
]


def public_text(made):
    fields = [field for record in made.records for field in record.fields]
    return " ".join(text for f in fields for code, text in f.subfields if (f.tag, code) != ("952", "x"))


@pytest.mark.parametrize("text", PERSONAL)
@pytest.mark.parametrize("field", ["171 ##^a", "597 ##^a", "977 ##^a", "859 ##^p4002^z"])
def test_in_a_field_of_typed_marc(field, text):
    made = converted("catalis", f"{BOOK}|{field}{text}")
    assert "Zabaletti" not in public_text(made)
    assert not any("Zabaletti" in finding.value for finding in made.findings)


@pytest.mark.parametrize("text", PERSONAL)
def test_in_an_unknown_field_of_a_described_record(text):
    made = converted("libri", f"5 M|24 ^tAcequias del valle|45 1991|70 ^i00417|777 {text}")
    assert "Zabaletti" not in public_text(made)
    assert "personal-data" in made.codes


def test_a_name_beside_an_address_that_was_withheld():
    made = converted("catalis", *[f"{BOOK}{n}|599 ^aZabaletti^bana{n}@example.org" for n in range(20)])
    assert "Zabaletti" not in public_text(made)


def test_a_published_address_is_description():
    made = converted("catalis", f"{BOOK}|500 ##^aEditorial La Noria, tel. 4555-0100, ventas@example.org")
    assert "ventas@example.org" in made["500"][0]


def test_a_state_with_its_day_is_no_operator():
    assert "Corrente" in public_text(converted("catalis", f"{BOOK}|950 ##^aCorrente^b20061010"))
    assert "zabaletti" not in public_text(converted("catalis", f"{BOOK}|950 ##^azabaletti^b20061010"))


def test_a_local_field_of_a_marc_file():
    record = f"=LDR  00000nam a2200000 a 4500\n=245  10$aAcequias.\n=990  \\\\$a{PERSONAL[0]}\n"
    assert "Zabaletti" not in public_text(from_mrk(record, branch="LIB"))


@pytest.mark.parametrize("text", ["Donado por Zabaletti", "Gift of Zabaletti", "Oferta de Zabaletti"])
def test_a_donor_is_known_in_a_text_of_several_lines(text):
    assert is_personal(f"{text}\nen 1990", is_understood=True)
