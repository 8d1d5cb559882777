"""Taking in what the user drops. Only data files are kept, in their own folders, under names made safe."""

from __future__ import annotations

import filecmp
import io
import os
import re
import shutil
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import IO, NamedTuple

from formats.marcfiles.reading import marc_kind
from isis.files import find_file, find_sibling
from isis.messages import IsisError
from isis2marc.folders.discovery import ARCHIVE_SUFFIXES, BACKUP_SUFFIXES, DATABASE_SUFFIXES, MARC_SUFFIXES
from isis2marc.web.limits import MAX_FILES, ON_SERVER, Limits

MAX_EXPANSION = 100
# Below this any expansion is harmless, and a nearly empty .xrf does shrink a thousandfold.
_SMALL_ZIP_CONTENT = 2**24
PROFILE_SUFFIXES = (".toml", ".toml.txt")
# What is of no use without a database, and so never takes the place of one.
COMPANION_SUFFIXES = (".xrf", ".fdt", *PROFILE_SUFFIXES)
KEPT_SUFFIXES = (*DATABASE_SUFFIXES, *BACKUP_SUFFIXES, *MARC_SUFFIXES, *COMPANION_SUFFIXES)
_NOT_IN_A_NAME = re.compile(r'[\x00-\x1f\x7f<>:"|?*]|[ .]$')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com.|lpt.|conin\$|conout\$) *(\.|$)")
_LONGEST_NAME = 60
# Windows limits a whole path. This much is enough for an ABCD installation to find its parts.
_MOST_FOLDERS = 5
FEW_FILES = 3  # so few were picked one by one, and are told by their content


class Dropped(NamedTuple):
    name: str  # with the folders that it was dropped in
    stream: IO[bytes]
    modified: float = 0  # in seconds since 1970, if the browser told


def _parts(name: str) -> list[str]:
    parts = name.replace("\\", "/").split("/")
    if ".." in parts or not parts[0] or re.match("[A-Za-z]:", name):
        raise IsisError(
            "“{name}” points outside its folder, so nothing was opened. Drop the database's own files instead.",
            name=name[:200],
        )
    return [part for part in parts if part not in ("", ".")] or ["_"]


def _safe(part: str) -> str:
    name = _NOT_IN_A_NAME.sub("_", part[-_LONGEST_NAME:])
    return "_" + name if _DEVICE.match(name) else name


class Upload:
    """The files that the user has dropped."""

    def __init__(self, root: Path, limits: Limits = ON_SERVER) -> None:
        self.root, self._limits = root, limits
        self.names: dict[Path, str] = {}  # the user's own name for each file
        self._outer_folders: dict[str, str] = {}
        self._files = self._bytes = 0

    def take(self, files: Sequence[Dropped]) -> None:
        for name, stream, modified in files:
            parts, is_alone = _parts(name), len(files) == 1
            self._count(1, 0)
            if name.lower().endswith(".zip") and is_alone:
                self._unpack(name, stream, [])
            elif name.lower().endswith(".zip") and self._has_unpacked(name, stream, parts):
                continue
            elif name.lower().endswith(ARCHIVE_SUFFIXES):
                self._save(parts, io.BytesIO(), modified)  # it will only be named
            elif name.lower().endswith(KEPT_SUFFIXES) or is_alone:
                self._save(parts, stream, modified)
            elif len(files) <= FEW_FILES:
                self._save_if_marc(parts, stream, modified)

    @property
    def profiles(self) -> list[Path]:
        return [path for path in self.names if path.name.lower().endswith(PROFILE_SUFFIXES)]

    @property
    def has_only_companions(self) -> bool:
        return bool(self.names) and all(path.name.lower().endswith(COMPANION_SUFFIXES) for path in self.names)

    def _has(self, path: Path, other: Upload) -> bool:
        own = find_file(self.root / path.relative_to(other.root))
        return bool(own and filecmp.cmp(own, path, shallow=False))

    def has_all_of(self, other: Upload) -> bool:
        """Whether each file of another drop is here already, in the same place and with the same content."""
        return bool(other.names) and all(self._has(path, other) for path in other.names)

    def join(self, other: Upload, chosen: Path | None = None) -> list[Path]:
        """Take over the files of another drop. One that comes without its database goes beside that."""
        places = {path: path.relative_to(other.root) for path in other.names}
        taken = (path for path, place in places.items() if find_file(self.root / place))
        clashes = not other.has_only_companions and not all(self._has(path, other) for path in taken)
        targets = {path: self.root / (other.root.name if clashes else "") / place for path, place in places.items()}
        for path in other.names if other.has_only_companions else ():
            if master := self._master_for(path, chosen):
                targets[path] = master.with_name(path.name)
        self._count(other._files, other._bytes)
        joined = []
        for path, target in targets.items():
            target = find_file(target) or target
            target.parent.mkdir(parents=True, exist_ok=True)
            joined.append(path.replace(target))
            self.names[target] = other.names[path]
        other.discard()
        return joined

    def _masters_named_as(self, path: Path) -> list[Path]:
        return [one for one in self.names if one.name.lower() == f"{path.stem.lower()}.mst"]

    def _master_for(self, companion: Path, chosen: Path | None) -> Path | None:
        """One that lacks such a file, and of those the chosen one. With another's .xrf a database is misread."""
        suffix = companion.suffix.lower()
        own = {master: find_sibling(master, suffix) for master in self._masters_named_as(companion)}
        for owner, file in own.items():
            if file and all(own.values()) and filecmp.cmp(file, companion, shallow=False):
                return owner
        master = min(own, key=lambda one: (bool(own[one]), one != chosen), default=None)
        if master and own[master] and suffix == ".xrf":
            raise IsisError(
                "{name} has its .xrf already, and keeps it. To use another, drop it together with its .mst.",
                name=self.names[master],
            )
        return master

    def take_waiting(self, earlier: Upload) -> None:
        """Copy each .xrf and .fdt that came before its database, if that is here and lacks it."""
        for path in earlier.names if earlier.has_only_companions else ():
            lacking = (one for one in self._masters_named_as(path) if not find_sibling(one, path.suffix.lower()))
            if master := next(lacking, None):
                self.names[Path(shutil.copy2(path, master.with_name(path.name)))] = earlier.names[path]

    def shown(self, text: str) -> str:
        """A path or a message, with the user's own names for the files."""
        for path in sorted(self.names, key=lambda path: -len(str(path))) if str(self.root) in text else ():
            text = text.replace(str(path), self.names[path])
        return text.replace(f"{self.root}{os.sep}", "")

    def discard(self) -> None:
        shutil.rmtree(self.root, ignore_errors=True)

    def _count(self, files: int, size: int) -> None:
        if self._files + files > MAX_FILES or self._bytes + size > self._limits.unpacked_bytes:
            raise self._limits.too_much()
        self._files, self._bytes = self._files + files, self._bytes + size

    def _save_if_marc(self, parts: list[str], stream: IO[bytes], modified: float) -> None:
        """Koha lets its export have any name."""
        path = self._save(parts, stream, modified)
        with suppress(IsisError):
            if marc_kind(path):
                return
        path.unlink()
        del self.names[path]

    def _save(self, parts: list[str], stream: IO[bytes], modified: float) -> Path:
        inner = [_safe(part) for part in parts[-_MOST_FOLDERS - 1 :]]
        if outer := "/".join(parts[: -_MOST_FOLDERS - 1]):
            inner.insert(0, self._outer_folders.setdefault(outer, f"_{len(self._outer_folders)}"))
        path = self.root.joinpath(*inner)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                shutil.copyfileobj(stream, file)
        except (FileExistsError, NotADirectoryError):
            raise IsisError("Two files are named “{name}”. Drop one library at a time.", name=parts[-1]) from None
        self.names[path] = "/".join(parts)
        with suppress(OSError, OverflowError, ValueError):
            os.utime(path, (modified, modified) if modified > 0 else None)
        return path

    def _has_unpacked(self, name: str, stream: IO[bytes], parts: list[str]) -> bool:
        """A zip among other files must not spoil the drop."""
        before = dict(self.names)
        try:
            self._unpack(name, stream, parts)
        except IsisError:
            shutil.rmtree(self.root.joinpath(*map(_safe, parts)), ignore_errors=True)
            self.names = before
            return False
        return True

    def _unpack(self, name: str, stream: IO[bytes], prefix: list[str]) -> None:
        try:
            # Windows writes names in its DOS page, and zipfile would take the American one, which has no Á.
            with zipfile.ZipFile(stream, metadata_encoding="cp850") as archive:
                members = [(member, prefix + _parts(member.filename)) for member in archive.infolist()]
                kept = [pair for pair in members if pair[0].filename.lower().endswith(KEPT_SUFFIXES)]
                # The sizes can be trusted, as zipfile never gives more than a member declares.
                size = sum(member.file_size for member, _ in kept)
                if size > max(_SMALL_ZIP_CONTENT, MAX_EXPANSION * stream.seek(0, os.SEEK_END)):
                    raise IsisError(
                        "“{name}” expands to far more than a real catalogue does, so it was not opened. "
                        "If you trust it, unzip it and drop its files.",
                        name=name,
                    )
                named = [pair for pair in members if pair[0].filename.lower().endswith(ARCHIVE_SUFFIXES)]
                self._count(len(kept) + len(named), size)
                for member, parts in named:
                    self._save(parts, io.BytesIO(), _date_of(member))
                for member, parts in kept:
                    # zipfile expands the other methods without any bound.
                    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                        raise NotImplementedError
                    with archive.open(member) as content:
                        self._save(parts, content, _date_of(member))
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
            raise IsisError(
                "“{name}” is damaged, has a password, or is not an ordinary zip. Unzip it and drop its files.",
                name=name,
            ) from None


def _date_of(member: zipfile.ZipInfo) -> float:
    try:
        return datetime(*member.date_time).timestamp()
    except (OSError, OverflowError, ValueError):
        return 0
