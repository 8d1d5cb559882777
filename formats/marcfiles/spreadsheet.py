"""One row for each work, as a Spanish Excel reads CSV: UTF-8 with its mark, and semicolons."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable

from formats.items.layouts import items_in
from formats.marc import isbd
from formats.marc.dialect import MARC21
from formats.marc.record import SUBDIVISION_CODES, MarcField, MarcRecord
from formats.summary import call_numbers_of
from formats.text.cells import as_text_cell

_BETWEEN = " | "
# After an initial or a short abbreviation the stop is part of the text.
_FINAL_STOP = re.compile(r"(?:(?<=\w{4})|(?<=[\d)\]])|(?<= [^\W\d]{3}))\.$")


def as_line(cells: Iterable[str]) -> bytes:
    line = io.StringIO()
    csv.writer(line, delimiter=";").writerow([as_text_cell(" ".join(cell.split())) for cell in cells])
    return line.getvalue().encode("utf-8", "replace")


def _bare(text: str) -> str:
    return _FINAL_STOP.sub("", isbd.bare(text))


def _each(record: MarcRecord, tags: Iterable[str], codes: str) -> list[str]:
    return [_bare(" ".join(field.get_all(codes))) for tag in tags for field in record.get_all(tag)]


def _subject(field: MarcField) -> str:
    heading = " ".join(text for code, text in field.subfields if code.isalpha() and code not in SUBDIVISION_CODES)
    return " -- ".join(map(_bare, [heading, *field.get_all(SUBDIVISION_CODES)]))


def _hyphenated(number: str) -> str:
    """A spreadsheet would round thirteen digits in a row, and drop a leading zero."""
    from stdnum import isbn

    return str(isbn.format(number)) if isbn.is_valid(number) else number


def encode_row(record: MarcRecord) -> bytes:
    """From a MARC 21 record. The columns are those that `isis2marc.reports.headers` names."""
    imprints = [field for field in record.fields if field.tag == "260" or (field.tag + field.indicators[1:] == "2641")]
    items = items_in(record, MARC21)
    columns = [
        [record.data("001")],
        _each(record, ["245"], "abnp"),
        _each(record, MARC21.authors, "abcdnq"),
        _each(record, ["250"], "a"),
        *([_bare(text) for field in imprints for text in field.get_all(code)] for code in "abc"),
        _each(record, ["773"], "tg"),
        [isbd.bare(" ".join(field.get_all("abce"))) for field in record.get_all("300")],
        _each(record, ["490", "440"], "av"),
        [_hyphenated(text.split()[0]) for text in _each(record, ["020"], "a") if text],
        _each(record, ["022"], "a"),
        [_subject(field) for field in record.fields if field.tag[0] == "6"],
        call_numbers_of(record, MARC21, items),
        [item.number for item in items],
        [str(len(items))],
    ]
    return as_line(_BETWEEN.join(filter(None, dict.fromkeys(texts))) for texts in columns)
