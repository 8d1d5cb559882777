"""A database in the catalogue's folder that holds its copies, and that no profile names."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from formats.catalogues.copy_base import COPY_BASE_SUFFIXES, link_key
from formats.guessing.columns import Column, columns_of
from formats.guessing.other_tables import other_kind
from formats.guessing.proposal import guess_roles
from formats.guessing.rules import subfield_key
from formats.guessing.vocabulary import roles_named
from formats.profiles.model import Table
from formats.profiles.recognition import SAMPLE_SIZE, recognise
from formats.profiles.roles import WITHHOLD
from isis.database import Database, open_database
from isis.messages import IsisError

_MOST_FILES = 25  # a folder with more is no one library's
_NEARLY_ALL = 0.9


class Neighbour(NamedTuple):
    path: Path
    copies: Table | None  # the profile's [copies] for it; None if its link to the catalogue is not certain


def copies_beside(catalogue: Database) -> Neighbour | None:
    for path in _neighbours(catalogue.path):
        with suppress(IsisError, OSError), open_database(path) as database:
            if found := _as_copies(database, catalogue):
                return found
    return None


def _neighbours(catalogue: Path) -> list[Path]:
    with suppress(OSError):
        paths = sorted(path for path in catalogue.parent.iterdir() if path.suffix.lower() in COPY_BASE_SUFFIXES)
        return (
            [path for path in paths if path.stem.lower() != catalogue.stem.lower()] if len(paths) <= _MOST_FILES else []
        )
    return []


def _as_copies(database: Database, catalogue: Database) -> Neighbour | None:
    sample = [record for record in database.sample(SAMPLE_SIZE) if record.fields]
    if len(sample) < 3 or recognise(sample).name:
        return None
    columns = columns_of(sample, database.field_tables)
    filled = [column for column in columns if column.coverage >= _NEARLY_ALL and column.share("number") > _NEARLY_ALL]
    numbers = [column for column in filled if _may_be_inventory(column)]
    if not numbers or len(filled) < 2:
        return None
    guesses = guess_roles(columns, {})
    kind = other_kind(columns, guesses)
    if kind in (None, "members", "suppliers") or (kind == "loans" and any(column.field_names for column in columns)):
        return None
    links = [column for column in filled if not column.code and not column.share("constant")]
    for link, key in _links(links, catalogue):
        if number := next((column for column in numbers if column is not link), None):
            # Nothing else of an unknown base is published: it may name who has the copy.
            fields = {str(column.tag): {"all": WITHHOLD} for column in columns}
            fields[str(number.tag)][subfield_key(number.code)] = "copy"
            copies = {"database": database.path.name, "link": link.tag, "key": key, "fields": fields}
            return Neighbour(database.path, copies if kind != "loans" else None)
    return Neighbour(database.path, None) if kind == "copies" else None


def _may_be_inventory(column: Column) -> bool:
    is_named = any("copy" in roles_named(name) for name in column.own_names or column.field_names)
    is_other = column.share("as-mfn") or column.share("day") > _NEARLY_ALL or column.share("small-number") > 0.5
    return column.share("unique") > _NEARLY_ALL and (is_named or not is_other)


def _links(columns: Sequence[Column], catalogue: Database) -> Iterator[tuple[Column, int]]:
    """Each column whose values are those of a field that names one record of the catalogue, with that field's tag.

    Any small numbers are MFNs of some catalogue, so a link by those proves nothing.
    """
    keys = [c for c in columns_of(catalogue.sample(SAMPLE_SIZE)) if not c.code and c.coverage >= _NEARLY_ALL]
    tags = {c.tag for c in keys if c.share("unique") and c.share("number") and not c.share("as-mfn")}
    values: dict[int, set[str]] = {tag: set() for tag in tags}
    for record in catalogue.extracts(1, catalogue.source.last_mfn, tags) if tags else ():
        for tag, text in record.fields:
            values[tag].add(link_key(text.strip()))
    for column in columns:
        for tag in sorted(tags):
            if sum(link_key(value) in values[tag] for value in column.values) >= _NEARLY_ALL * len(column.values):
                yield column, tag
