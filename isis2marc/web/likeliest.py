"""Which of several catalogues is likeliest to be the one that the library uses, and which are its older copies."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from formats.catalogues.checksums import checksum, checksum_at, mfns_with
from formats.catalogues.correcting import fields_of
from formats.catalogues.identity import Identity
from formats.sources.database import DatabaseSource
from formats.sources.source import RecordSource
from isis.database import Database
from isis.encoding import named_encoding
from isis.messages import IsisError, ignore
from isis.opening import open_source
from isis2marc.folders.discovery import MARC_SUFFIXES, Found

_BACKUP_NAME = re.compile(
    r"(?i)back ?up|bkp|respald|resguard|seguran|(?<![a-z])(bak|old|viej[oa]|antig\w*|c[oó]pia)(?![a-z])|\.zip"
)
_SPAN = 50


class Ranking(NamedTuple):
    found: list[Found]
    backups: set[Path]  # by their names, or because another has their records and later ones
    repeats: set[Path]  # those, and all else that may be another over again, so that joining it would double the copies


@dataclass
class _Content:
    source: RecordSource
    identity: Identity
    newest: tuple[int, str]  # the MFN and checksum of its last record

    def has_newest_of(self, other: _Content) -> bool | None:
        """None if they are not copies of one catalogue."""
        smaller, larger = sorted((self, other), key=lambda content: content.source.size)
        if not smaller.identity.is_of(larger.source):
            return None
        mfn, wanted = other.newest
        if self.source.path.suffix.lower() == other.source.path.suffix.lower() and smaller.identity.has_the_mfns_of(
            larger.source
        ):
            return mfn <= self.source.size and (mfn < self.newest[0] or bool(checksum_at(self.source, mfn)))
        return bool(mfns_with(self.source, wanted))


def _content(path: Path, stack: ExitStack) -> _Content:
    # Checksums are the same in any encoding, so none need be told.
    source = stack.enter_context(closing(DatabaseSource(Database(open_source(path), named_encoding("latin-1")))))
    lasts = (record for span in source.spans(_SPAN)[::-1] for record in list(source.records(span, ignore))[-1:])
    last = next(lasts, None)
    return _Content(source, Identity.of(source), (last.mfn, checksum(fields_of(last))) if last else (0, ""))


def _is_marc(found: Found) -> bool:
    return found.path.suffix.lower() in MARC_SUFFIXES


def _compared(catalogues: list[Found]) -> dict[tuple[Path, Path], bool]:
    """For each two that are copies of one catalogue, whether the first has the newest record of the second."""
    formats = [found.extends for found in catalogues]
    with ExitStack() as stack:
        contents = {}
        for found in catalogues:
            if formats.count(found.extends) > 1:
                with suppress(IsisError, OSError):
                    contents[found.path, found.extends] = _content(found.path, stack)
        return {
            (path, other_path): has_it
            for (path, name), content in contents.items()
            for (other_path, other_name), other in contents.items()
            if path != other_path and name == other_name and (has_it := content.has_newest_of(other)) is not None
        }


def likeliest_first(listed: Sequence[Found], names: dict[Path, str]) -> Ranking:
    """Copying a file renews its date, so the content is heard first. ``names`` are the user's own for the files."""
    catalogues = [found for found in listed if found.format_name and found.records and not _is_marc(found)]
    has_newest = _compared(catalogues)
    signs = {found.path: len(_BACKUP_NAME.findall(names.get(found.path, str(found.path)))) for found in listed}

    def is_older(found: Found, other: Found) -> bool:
        ours, theirs = has_newest.get((found.path, other.path)), has_newest.get((other.path, found.path))
        if ours != theirs:
            return bool(theirs)
        is_alike = found.extends == other.extends and found.records <= other.records
        return is_alike and signs[found.path] > signs[other.path]

    older = {found.path for found in catalogues if any(is_older(found, other) for other in catalogues)}
    masters = {found.path for found in catalogues if found.path.suffix.lower() == ".mst"} - older
    exports = {one for one, other in has_newest if other in masters and one not in masters}

    def rank(found: Found) -> tuple[object, ...]:
        return (
            not (found.format_name and found.records),
            not found.is_archive,
            found.is_broken,
            _is_marc(found),
            found.path in older or found.path in exports,
            -found.modified.toordinal() if found.format_name else 0,
            signs[found.path],
            -found.records,
        )

    # A word in the name of the folder that holds them all says nothing of any one.
    usual = min((signs[found.path] for found in catalogues), default=0)
    ranked, backups = sorted(listed, key=rank), older | {path for path, count in signs.items() if count > usual}
    places = {found.path: place for place, found in enumerate(ranked)}
    repeats = {one for one, other in has_newest if places[other] < places[one]}
    folders = {found.path.parent for found in catalogues}
    converted = {found.path for found in listed if _is_marc(found) and found.path.parent in folders}
    return Ranking(ranked, backups, backups | repeats | converted)
