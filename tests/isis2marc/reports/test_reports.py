import csv
import io
import json
import string
from pathlib import Path

import pytest

from formats.findings import all_kinds
from isis2marc.language.i18n import speaking, translate
from isis2marc.reports.files import mfn_ranges
from scripts import build_translations
from tests.support import LIBRI, converted


def test_json(cli):
    cli("check", LIBRI, "--report", "r.json")
    report = json.loads(Path("r.json").read_bytes())
    assert (report["report_format"], report["records"]["read"], report["copies"]) == (1, 50, 73)
    assert len(report["findings"]) == sum(cause["count"] for cause in report["causes"])
    assert {"tag": "2", "subfield": "i", "read": 50, "withheld": 50}.items() <= report["ledger"][0].items()


def test_csv_opens_in_a_spanish_excel_and_runs_nothing():
    converted("libri", "24 ^tT | 45 1990 | 40 =cmd() | 40 +1;ñ | 40 @x", report="r.csv", language="es")
    data = Path("r.csv").read_bytes()
    rows = list(csv.reader(io.StringIO(data.decode()), delimiter=";"))
    assert rows[0][:2] == ["\ufeffGravedad", "Código"]
    assert [row[4] for row in rows if row[1] == "E4"] == ["'=cmd()", "'+1;ñ", "'@x"]


def test_html_is_one_page_and_text_stays_text():
    converted("bibun", "24 ^t<script>alert(1)</script> | 50 <img src=x>", "5 x9 | 77 </table>", report="r.html")
    page = Path("r.html").read_text("utf-8")
    assert "&lt;script&gt;alert(1)" in page
    assert not any(tag in page for tag in ("<script", "<img", "<link", "http:", "https:"))
    assert page.index("Records left out: 1 of 2") < page.index("Findings") < page.index("Where every value went")


def test_html_stays_small_with_many_findings():
    made = converted("libri", *["24 ^tT"] * 4000, report="r.html")
    assert len(made.findings) >= 20000
    assert Path("r.html").stat().st_size < 60000
    assert "1–4000" in Path("r.html").read_text("utf-8")


def test_mfn_ranges():
    assert list(mfn_ranges([1, 2, 3, 7, 9, 10])) == ["1–3", "7", "9–10"]


def placeholders(text):
    return sorted({name for _, name, _, _ in string.Formatter().parse(text) if name})


def test_every_message_is_translated_and_compiled():
    spanish = build_translations.translations()
    assert {english for english, text in spanish.items() if text} == set(build_translations.messages_in_source())
    with speaking("es"):
        assert {english: translate(english) for english in spanish} == spanish
    assert [english for english, text in spanish.items() if placeholders(english) != placeholders(text)] == []


@pytest.mark.parametrize("code", all_kinds())
def test_every_finding_is_explained_in_both_languages(code):
    entry = all_kinds()[code]
    for english, spanish in (
        entry[part] for part in ("title", "means", "fix", "detail") if part != "detail" or part in entry
    ):
        assert english != spanish != ""
        assert placeholders(english) == placeholders(spanish)
