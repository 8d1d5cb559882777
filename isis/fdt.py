"""Field definition tables, in the classic columns or in ABCD's ``|`` cells."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from isis.encoding import decode_text
from isis.files import read_script
from isis.messages import IsisError

_NUMBERS = re.compile(r"(\d{1,5})\s+\d+\s+(\d)\s+([01])\s*")
_PATTERN_TYPE = "3"


class FieldDefinition(NamedTuple):
    tag: int
    name: str
    subfields: str
    repeatable: bool


def read_fdt(path: Path, encoding: str | None = None) -> dict[int, FieldDefinition]:
    """The fields that an FDT declares, by tag. ``encoding`` is that of its database, if known."""
    text = decode_text(read_script(path)[0], encoding)
    definitions = parse_fdt(text)
    if not definitions and "***" not in text:
        raise IsisError("{path} is not a field definition table: no line of it defines a field.", path=path)
    return definitions


def parse_fdt(text: str) -> dict[int, FieldDefinition]:
    found = (_abcd_row(line) if line.count("|") >= 5 else _classic_row(line) for line in re.split(r"[\r\n]+", text))
    return {definition.tag: definition for definition in found if definition}


def _classic_row(line: str) -> FieldDefinition | None:
    # Editors turn runs of blanks into tabs, and a wide character shifts the columns: the numbers are sought.
    line = line.expandtabs()
    numbers = _NUMBERS.fullmatch(line, 50) or _NUMBERS.fullmatch(" ".join(line.split()[-4:]))
    if numbers is None:
        return None
    tag, kind, repeatable = numbers.groups()
    words = line[:50] if numbers.pos else line.rsplit(None, 4)[0]
    subfields = "" if kind == _PATTERN_TYPE else words[30:].strip()
    return FieldDefinition(int(tag), words[:30].strip(), subfields, repeatable == "1")


def _abcd_row(line: str) -> FieldDefinition | None:
    kind, tag, name, _, repeatable, subfields = (cell.strip() for cell in line.split("|")[:6])
    if kind == "S" or not re.fullmatch(r"[0-9]{1,5}", tag):
        return None
    return FieldDefinition(int(tag), name, subfields, repeatable == "1")
