"""Bring the Spanish messages up to date with the source, and compile them. Lists what is still untranslated.

Each part of the program has a .po file of its own, and all are compiled into one .mo.
"""

from __future__ import annotations

import ast
import io
import sys
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from babel.messages.catalog import Catalog
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po, write_po
from jinja2 import Environment
from jinja2.ext import extract_from_ast

ROOT = Path(__file__).resolve().parent.parent
SPANISH = ROOT / "isis2marc" / "language" / "locale" / "es" / "LC_MESSAGES"
PACKAGES = ("isis", "formats", "isis2marc")
# The calls whose first argument is an English template.
_MARKERS = (
    "_",
    "Message",
    "IsisError",
    "UnknownFormatError",
    "SearchSyntaxError",
    "MissingFileError",
    "NotOfferedError",
)


def _in_python(path: Path) -> Iterator[str]:
    # Babel's own extractor does not look inside f-strings.
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        match node:
            case ast.Call(func=ast.Name(id=name), args=[ast.Constant(value=str(text)), *_]) if name in _MARKERS:
                yield text


def _in_template(path: Path) -> Iterator[str]:
    for _, _, texts in extract_from_ast(Environment().parse(path.read_text("utf-8")), ("_",)):
        if text := texts[0] if isinstance(texts, tuple) else texts:
            yield text


def _part(path: Path) -> str:
    package, *inner = path.relative_to(ROOT).parts
    return inner[0] if package == "isis2marc" and len(inner) > 1 else package


def messages_in_source() -> dict[str, str]:
    """Each message, with the first part of the program that has it."""
    parts: dict[str, str] = {}
    for path in (path for package in PACKAGES for path in sorted((ROOT / package).rglob("*"))):
        for text in {".py": _in_python, ".html": _in_template}.get(path.suffix, lambda _: ())(path):
            parts.setdefault(text, _part(path))
    return parts


def translations() -> dict[str, str]:
    catalogs = (read_po(io.BytesIO(path.read_bytes())) for path in SPANISH.glob("*.po"))
    return {str(one.id): str(one.string) for catalog in catalogs for one in catalog if one.id and one.string}


def _catalog(spanish: dict[str, str]) -> Catalog:
    # A fixed date keeps the files the same from one run to the next.
    when = datetime(2026, 1, 1, tzinfo=UTC)
    catalog = Catalog(
        "es",
        header_comment="# The Spanish messages of isis2marc.",
        project="isis2marc",
        version="",
        creation_date=when,
        revision_date=when,
        fuzzy=False,
        last_translator="",
        language_team="",
        msgid_bugs_address="-",
    )
    for english in sorted(spanish):
        catalog.add(english, spanish[english]).flags.clear()
    return catalog


def main() -> int:
    known, parts = translations(), messages_in_source()
    spanish = {english: known.get(english, "") for english in parts}
    for path in SPANISH.glob("*.po"):
        path.unlink()
    for part in set(parts.values()):
        with (SPANISH / f"{part}.po").open("wb") as file:
            write_po(file, _catalog({text: spanish[text] for text in parts if parts[text] == part}), width=120)
    with (SPANISH / "isis2marc.mo").open("wb") as file:
        write_mo(file, _catalog(spanish))
    missing = sorted(english for english, text in spanish.items() if not text)
    for english in missing:
        print(f"untranslated: {english!r}")
    return int(bool(missing))


if __name__ == "__main__":
    sys.exit(main())
