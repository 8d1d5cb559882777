"""The two files that Koha reads: that of its patron import, and that of offline circulation."""

from __future__ import annotations

import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from formats.data import tables
from formats.profiles.roles import OF_CIRCULATION, elements
from formats.text.cells import as_text_cell
from isis.encoding import decode_text
from isis.messages import IsisError

Row = Mapping[str, str]  # by Koha's name for each column
_ALWAYS = ("cardnumber", "surname", "firstname", "branchcode", "categorycode")
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufeff]")
_DIALLED = re.compile(r"\+[\d ()./-]+")


def width_of(column: str) -> int | None:
    width: int | None = tables.load("circulation/koha")["widths"].get(column)
    return width


def column_of(part: str) -> str:
    return elements(OF_CIRCULATION)["member"].parts[part].marc


def as_cell(text: str) -> str:
    """On one line, with whole accents, and no formula: Koha would keep an apostrophe, so the sign goes instead."""
    text = " ".join(_CONTROLS.sub(" ", unicodedata.normalize("NFC", text)).split())
    while as_text_cell(text) != text and not _DIALLED.fullmatch(text):
        text = text[1:].lstrip()
    return text


def patron_file(rows: Sequence[Row]) -> bytes:
    """UTF-8 with no byte-order mark, and commas. A column that nobody has is left out, as Koha would erase by it."""
    used = dict.fromkeys(column for row in rows for column in row)
    in_order = [*_ALWAYS, *(part.marc for part in elements(OF_CIRCULATION)["member"].parts.values()), *used]
    text = io.StringIO()
    writer = csv.DictWriter(text, [name for name in dict.fromkeys(in_order) if name in used or name in _ALWAYS])
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


class PatronFile(NamedTuple):
    rows: list[Row]
    is_as_koha_reads: bool  # a spreadsheet saves it in ways that Koha misreads


def read_patron_file(path: Path) -> PatronFile:
    data = path.read_bytes()
    text = data.decode("utf-16", "replace") if data[:2] in (b"\xff\xfe", b"\xfe\xff") else decode_text(data, "cp1252")
    text = text.removeprefix("\ufeff")
    header = re.match(r"[^\r\n]*", text)
    separator = max(",;\t", key=(header[0] if header else "").count)
    try:
        names, *lines = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator)) or [[]]
    except csv.Error:
        names, lines = [], []
    columns = [name.strip().lower() for name in names]
    if "cardnumber" not in columns:
        raise IsisError(
            "{path} is not a file of members: its first line has no column “cardnumber”. "
            "Give the file that “isis2marc members” wrote.",
            path=path,
        )
    rows: list[Row] = [dict(zip(columns, map(str.strip, line), strict=False)) for line in lines]
    is_sound = separator == "," and text.encode("utf-8", "replace") == data and "cardnumber" in names
    return PatronFile([row for row in rows if row.get("cardnumber")], is_sound)


def is_loadable(number: str) -> bool:
    """Whether a card or a barcode can stand in a line of the offline circulation file."""
    return bool(number) and not _CONTROLS.search(number)


def offline_file(issues: Iterable[tuple[datetime, str, str]]) -> bytes:
    """From the moment, card and barcode of each loan. Koha takes the first line for a header, whatever it has."""
    lines = ["Version=1.0\tGenerator=isis2marc\tGeneratorVersion=1"]
    lines += [f"{moment.isoformat(' ', 'seconds')}\tissue\t{card}\t{barcode}" for moment, card, barcode in issues]
    return "".join(f"{line}\n" for line in lines).encode()
