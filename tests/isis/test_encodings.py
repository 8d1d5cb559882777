"""Code pages of other scripts, databases with more than one, and text that was encoded twice."""

import json
from pathlib import Path

import pytest

from isis.database import open_database
from isis.encoding import detection
from isis.exports.idfile import encode_id
from isis.exports.iso import encode_iso
from isis.record import RawRecord
from tests.support import LIBRI, Converted, converted, make_database

TEXTS = {
    "cp866 cp1251 koi8-r": "Птицы северных озёр | Северцова, Анна | История речного флота",
    "cp737 cp1253": "Οι φάροι του Αιγαίου | Θαλασσινός, Νίκος | Ιστορία της ναυτιλίας",
    "cp720 cp1256": "تاريخ الري في الواحات | سلمى النجار | دار الواحة للنشر",
    "cp862 cp1255": "תולדות הספרייה הלאומית | שירים לילדים | ירושלים",
    "cp852 cp1250": "Żagle nad Wisłą | Łąki i jeziora Śląska | Wędrówki po górach",
    "cp857 cp1254": "Boğaziçi yalıları | Çağdaş Türk şiiri | Işık ve gölge",
    "cp860": "Informações sobre educação | São João | Três canções de Belém",
}
with open_database(LIBRI) as sample:
    SAMPLE = [record.fields for record in sample]


def read(path, encoding=None):
    with open_database(path, encoding) as database:
        return [record.fields for record in database], {finding.code: finding for finding in database.findings}


def stored(fields, encoding):
    return [(tag, text.encode(encoding)) for tag, text in fields]


@pytest.mark.parametrize(("page", "text"), [(page, text) for pages, text in TEXTS.items() for page in pages.split()])
def test_other_code_pages(page, text):
    records = [[(1, title)] for title in text.split(" | ")]
    assert read(make_database(*records, encoding=page))[0] == records


def test_lines_drawn_with_signs_do_not_outvote_the_letters():
    records = [[(1, f"Educación {n}"), (2, "─" * (20 + n) + " " + "═" * 40)] for n in range(20)]
    assert read(make_database(*records))[0] == records


def test_a_doubt_names_the_real_runner_up():
    findings = read(make_database([(1, "Družba")], encoding="cp852"))[1]
    details = findings["encoding-doubt"].details
    assert "cp852" in (details["encoding"], details["other"])


@pytest.mark.parametrize("pair", [("cp850", "cp1252"), ("cp1252", "utf-8"), ("cp850", "utf-8")])
@pytest.mark.parametrize("first_late", [10, 30, 45])
def test_a_database_that_went_on_in_another_encoding(cli, pair, first_late):
    base = make_database(*[stored(fields, pair[n >= first_late]) for n, fields in enumerate(SAMPLE)])
    records, findings = read(base)
    assert records == SAMPLE
    late = sum(not str(fields).isascii() for fields in SAMPLE[first_late:])
    assert f"{pair[1]}: {late}" in findings["encoding-mixed"].details["counts"]
    dumped = cli("dump", base, "--format", "jsonl").out.splitlines()
    assert [list(map(tuple, json.loads(line)["fields"])) for line in dumped] == SAMPLE
    assert cli("dump", base, "--pft", "v24/").out == cli("dump", LIBRI, "--pft", "v24/").out


def test_fields_edited_later():
    edited = [[(tag, text.encode("cp1252" if tag == 24 else "cp850")) for tag, text in fields] for fields in SAMPLE]
    made = Converted(make_database(*edited))
    assert list(map(str, made.records)) == list(map(str, Converted(LIBRI).records))
    assert made.finding("encoding-mixed").details["both"] > 10


def test_a_short_stretch_in_the_middle_makes_a_database_mixed():
    records = [[(1, f"Educación {n}".encode("cp1252" if 1010 <= n < 1070 else "cp850"))] for n in range(2000)]
    assert read(make_database(*records))[1]["encoding-mixed"].details["counts"] == "cp850: 1940, cp1252: 60"


def test_one_late_record_in_a_large_database():
    records = [[(1, "La educación pública")]] * 3000
    records[1717] = [(1, "Gabriel García Márquez".encode("cp1252"))]
    texts, findings = read(make_database(*records))
    assert (texts[1717], findings["mixed-encoding"].mfn) == ([(1, "Gabriel García Márquez")], 1718)


def test_a_named_encoding_is_forced_on_all():
    base = make_database(*[stored(fields, "cp850" if n < 30 else "cp1252") for n, fields in enumerate(SAMPLE)])
    made = Converted(base, encoding="cp850")
    assert "Ram¾n" in "".join(map(str, made.records))
    assert made.finding("encoding-forced").details["other"] == "cp1252"


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
@pytest.mark.parametrize("text", ["de\xa0la tierra", "Straße", "“Hola”", "MATLAB®", "Palacký", "½ litro", "Öl à 5 µm"])
def test_rare_signs_are_not_taken_for_another_encoding(encoding, text):
    records = [*SAMPLE, [(24, text)], [(24, text)]]
    assert read(make_database(*records, encoding=encoding)) == (records, {})


@pytest.mark.parametrize(("first", "opened_as"), [("cp850", "latin-1"), ("cp1252", "cp850"), ("utf-8", "latin-1")])
def test_a_dump_saved_again_as_utf8(first, opened_as):
    data = b"".join(encode_id(RawRecord(n, stored(fields, first))) for n, fields in enumerate(SAMPLE, 1))
    Path("base.id").write_bytes(data.decode(opened_as).encode("utf-8-sig"))
    records, findings = read("base.id")
    assert (records, findings["encoding-twice"].details["encoding"]) == (SAMPLE, first)


def test_cyrillic_saved_again_as_western():
    titles = TEXTS["cp866 cp1251 koi8-r"].split(" | ")
    base = make_database(*[[(1, title.encode("cp1251").decode("cp1252"))] for title in titles], encoding="utf-8")
    assert read(base)[0] == [[(1, title)] for title in titles]


def test_a_value_is_mended_whole():
    made = converted("libri", "24 ^tCien a±os de soledad^rGabriel GarcÝa Mßrquez")
    assert made["245"] == ["00$aCien años de soledad /$cGabriel García Márquez."]


def test_a_value_that_cannot_be_mended_whole_says_so():
    codes = converted("libri", "24 ^tEducaciÃ³n en GarcÃ?a").codes
    assert "encoding-partial" in codes
    assert "double-encoding" not in codes


RESAVINGS = {
    "as UTF-8": ("cp850", lambda data: data.decode("cp850").encode()),
    "as UTF-8 with a mark": ("cp1252", lambda data: data.decode("cp1252").encode("utf-8-sig")),
    "as UTF-16": ("cp850", lambda data: data.decode("cp850").encode("utf-16")),
    "misread first": ("cp850", lambda data: data.decode("latin-1").encode()),
    "with trailing blanks": ("cp850", lambda data: data.replace(b"\n", b"  \r\n")),
    "with both": ("cp850", lambda data: data.decode("cp850").replace("\n", " \t\n").encode()),
}


@pytest.mark.parametrize("width", [80, 0])
@pytest.mark.parametrize("way", RESAVINGS)
def test_an_export_saved_again(way, width):
    encoding, resave = RESAVINGS[way]
    data = b"".join(encode_iso(RawRecord(1, stored(fields, encoding)), width=width) for fields in SAMPLE)
    Path("base.iso").write_bytes(resave(data))
    records, findings = read("base.iso")
    assert records == SAMPLE
    assert all(finding.severity != "error" for finding in findings.values())


def test_an_export_in_utf8_saved_as_windows_text():
    data = b"".join(encode_iso(RawRecord(1, stored(fields, "utf-8")), width=0) for fields in SAMPLE)
    Path("base.iso").write_bytes(data.decode().encode("cp1252"))
    records, findings = read("base.iso")
    assert (records, list(findings)) == (SAMPLE, ["export-recoded"])


@pytest.mark.parametrize(
    ("said", "vote"), [("ISO-8859-1", "cp1252"), ("ISO-8859-15", "cp1252"), ("ISO-8859-13", "iso8859-13"), (None, "")]
)
def test_each_answer_of_chardet_is_a_codec_or_nothing(monkeypatch, said, vote):
    monkeypatch.setattr("chardet.detect", lambda text: {"encoding": said})
    assert detection._chardet_vote(b"") == vote
