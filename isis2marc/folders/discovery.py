"""Which files of a folder are catalogues, and which profile each one takes."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from datetime import date
from itertools import islice
from pathlib import Path

from formats.catalogues.catalogue import AUTHORITIES, Catalogue
from formats.marcfiles.reading import marc_kind
from formats.profiles.loading import built_in_names
from formats.profiles.model import Profile
from formats.profiles.recognition import SAMPLE_SIZE
from isis.database import Database, open_database
from isis.exports.iso import looks_like_iso
from isis.files import find_file, open_text, same_file
from isis.foreign import is_isis_xml
from isis.messages import IsisError, Message, ignore
from isis.opening import locate, read_head
from isis.record import Record
from isis.source import MAX_MFN
from isis.storage.family import masters_set_aside
from isis2marc.language.explain import failure
from isis2marc.language.i18n import say
from isis2marc.migration.opening import Options, UnknownFormatError, open_catalogue
from isis2marc.migration.other_commands import for_authorities

DATABASE_SUFFIXES = (".mst", ".xrf", ".iso", ".id")
MARC_SUFFIXES = (".mrc", ".marc", ".mrk", ".xml")
BACKUP_SUFFIXES = (".bkp",)
ARCHIVE_SUFFIXES = (".zip", ".rar", ".7z", ".arj", ".lzh", ".cab", ".tar", ".tgz", ".gz", ".bz2", ".xz")
# Notepad adds ".txt" without saying so.
_LOCAL_PROFILES = ("profile.toml", "perfil.toml", "profile.toml.txt", "perfil.toml.txt")
OWN_PROFILE_SUFFIXES = tuple(f".{name}" for name in _LOCAL_PROFILES)
# At the top of a drive: what was deleted, and what nobody may list.
_WINDOWS_FOLDERS = ("$recycle.bin", "recycler", "system volume information")
_LEAST_FIT = 0.5
_LISTED_BY_NAME = {*DATABASE_SUFFIXES, *MARC_SUFFIXES, *BACKUP_SUFFIXES, *ARCHIVE_SUFFIXES} - {".xml"}
# A file of any other name must open with a record, or a manual that quotes one would pass for an export.
_OPENING = re.compile(rb"\s*(?:(?P<dump>!ID[ \t]*\d+\s+!v\d)|=LDR  |\d{5}[ -~]{7}\d{5}|<(?!!DOCTYPE html|html))")


@dataclass
class Found:
    path: Path
    records: int = 0
    format_name: str = ""  # of a catalogue
    why: Message | None = None  # it is not converted
    is_broken: bool = False
    takes_profile: bool = False
    is_archive: bool = False
    extends: str = ""  # the built-in profile that reads it
    titles: list[str] = field(default_factory=list)
    modified: date = date.min
    files: list[Path] = field(default_factory=list)  # that are read for it when it has no profile

    @property
    def reason(self) -> str:
        return say(self.why) if self.why else ""

    def fail(self, error: Exception) -> None:
        self.why = error.message if isinstance(error, IsisError) else Message("{reason}", reason=failure(error))
        self.format_name, self.is_broken = "", True


def profile_beside(path: Path) -> Path | None:
    return next(filter(None, (find_file(path.with_name(name)) for name in _LOCAL_PROFILES)), None)


def own_profile(path: Path) -> Path | None:
    """``libri.profile.toml`` is for ``libri.mst`` alone, so that each catalogue of one folder can have its own."""
    return next(filter(None, (find_file(path.with_name(path.stem + end)) for end in OWN_PROFILE_SUFFIXES)), None)


def folders_below(root: Path, excluded: Path | None = None) -> Iterator[list[Path] | OSError]:
    """The files that may be databases, for each folder that has any; or why a folder could not be listed."""
    errors: list[OSError] = []
    for folder, folders, names in os.walk(root, onerror=errors.append):
        own = (name for name in folders if name.lower() not in _WINDOWS_FOLDERS)
        folders[:] = sorted(name for name in own if not (excluded and same_file(Path(folder, name), excluded)))
        # A crash in a commit can leave a database hidden. Asking for it puts it back, or else later tells why not.
        for name in (hidden := masters_set_aside(names)):
            with suppress(IsisError, OSError):
                locate(Path(folder, name))
        if paths := _candidates([Path(folder, name) for name in sorted({*names, *hidden})]):
            yield paths
    yield from errors


def _candidates(paths: list[Path]) -> list[Path]:
    masters = {path.stem.lower() for path in paths if path.suffix.lower() == ".mst"}
    return [
        path
        for path in paths
        if not path.name.startswith(".")
        and not (path.suffix.lower() == ".xrf" and path.stem.lower() in masters)
        and (path.suffix.lower() in _LISTED_BY_NAME or _holds_records(path))
    ]


def _holds_records(path: Path) -> bool:
    """Exports get any name: LIBROS.TXT, MST.001."""
    with suppress(IsisError, OSError):
        if not path.is_file():
            return False
        with open_text(path)[0] as file:
            opening = _OPENING.match(file.read(256))
        if opening or path.suffix.lower() == ".xml":
            head = read_head(path)
            is_export = looks_like_iso(head) or (b"<DATABASE_" in head and is_isis_xml(head))
            return bool((opening and opening["dump"]) or is_export or marc_kind(path))
    return False


def _is_marc(path: Path) -> bool:
    if path.suffix.lower() in _LISTED_BY_NAME:
        return path.suffix.lower() in MARC_SUFFIXES
    try:
        return marc_kind(path) is not None
    except (IsisError, OSError):
        return False


def inspect(
    paths: Sequence[Path],
    profile: Profile | None = None,
    *,
    is_local: bool = False,
    with_backups: bool = False,
    release: Callable[[Catalogue], None] = Catalogue.close,
) -> list[Found]:
    """Tell the catalogues among the files of one folder. ``is_local`` says that the profile lies in it."""
    masters = {path.stem.lower() for path in paths if path.suffix.lower() == ".mst"}
    listed, fits = [], []
    for path in paths:
        found, sample, suffix = Found(path), [], path.suffix.lower()
        with suppress(OSError, OverflowError, ValueError):
            found.modified = date.fromtimestamp(path.stat().st_mtime)
        if suffix in ARCHIVE_SUFFIXES:
            found.why = Message("It is an archive, and was not opened. If the catalogue may be in it, unpack it first.")
            found.is_archive = True
        elif suffix in BACKUP_SUFFIXES and not with_backups:
            found.why = Message("It is a backup. To convert it, name that file instead of the folder.")
        elif masters and _is_marc(path):
            found.why = Message("It is MARC already, and lies beside an ISIS database.")
        elif suffix not in (".mst", *BACKUP_SUFFIXES) and path.stem.lower() in masters:
            found.why = Message("It looks like an export of the database of the same name.")
        else:
            try:
                sample = _look_into(found, release)
            except Exception as error:
                found.fail(error)
        found.takes_profile = bool(profile and found.format_name and _is_for(profile, found))
        listed.append(found)
        fits.append(_fit(profile, sample) if profile else 0)
    # A profile for a format that nothing here was recognised as goes to one database only, never to the borrowers'.
    may_claim = profile and (is_local or profile.format_name.lower() not in built_in_names())
    if profile and may_claim and max(fits) >= _LEAST_FIT and not any(found.takes_profile for found in listed):
        best = listed[fits.index(max(fits))]
        best.format_name, best.why, best.takes_profile = profile.format_name, None, True
    return listed


def _is_for(profile: Profile, found: Found) -> bool:
    return profile.format_name == found.format_name or profile.base == found.extends


def _look_into(found: Found, release: Callable[[Catalogue], None]) -> list[Record]:
    try:
        catalogue = open_catalogue(found.path, Options())
    except UnknownFormatError as error:
        found.why = Message("It is not a catalogue: it seems to be {kind}.", kind=error.message.values["kind"])
        if how := error.message.values.get("how"):
            found.why = Message("{what}{how}", what=found.why, how=how)
        with open_database(found.path) as database:
            return _count(database, found)
    with ExitStack() as stack:
        stack.callback(release, catalogue)
        found.records, found.extends, found.files = catalogue.size, catalogue.profile.base, catalogue.files
        sample = _count(catalogue.database, found) if catalogue.database else []
        if catalogue.kind == AUTHORITIES:
            found.why = for_authorities(found.path)
        if not found.why:
            found.format_name, found.titles = catalogue.profile.format_name, _some_titles(catalogue)
    return sample


def _count(database: Database, found: Found) -> list[Record]:
    sample, damage = database.sample(SAMPLE_SIZE), list(database.source.findings)
    found.records = sum(not deleted for _mfn, deleted, *_rest in database.source.stored(1, MAX_MFN, damage.append))
    if damage and not sample:
        found.why, found.is_broken = Message("None of its records can be read. Look for another copy of it."), True
    elif not sample:
        found.why = Message("It has no records.")
    return sample


def _some_titles(catalogue: Catalogue) -> list[str]:
    """From the start, the middle and the end: the last is what tells a catalogue from its backups."""
    spans = catalogue.source.spans(max(1, catalogue.size // 50))
    chosen: list[str] = []
    for onward, step in ((spans, 1), (spans[len(spans) // 2 :], 1), (spans[::-1], -1)):
        records = (record for span in onward[:10] for record in list(catalogue.source.records(span, ignore))[::step])
        titles = (title for record in records for title in catalogue.titles_of(record)[:1])
        chosen += islice((title for title in titles if title and title not in chosen), 1)
    return chosen


def _fit(profile: Profile, sample: list[Record]) -> float:
    """The share of records with a title, times the share of fields that the profile knows."""
    if profile.is_marc:
        return sum(int(profile.dialect.title) in record for record in sample) / max(1, len(sample))
    known = {tag for rules in profile.rules.values() for tag in rules}
    tags = [tag for record in sample for tag, _text in record.fields]
    titled = sum(any(tag in record for tag in profile.tags.get("title.main", ())) for record in sample)
    return titled / len(sample) * sum(tag in known for tag in tags) / len(tags) if tags else 0
