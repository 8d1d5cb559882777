"""The files that make one database, and the names of the hidden ones that a writer puts beside them."""

from __future__ import annotations

import os
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from isis.windows import patiently

MASTER_SUFFIXES = (".mst", ".xrf")
INDEX_SUFFIXES = (".cnt", ".n01", ".l01", ".n02", ".l02", ".ifp")
_FAMILY_SUFFIXES = MASTER_SUFFIXES + INDEX_SUFFIXES
_LONGEST_NAME = 80  # what is kept of a name inside a hidden one, which has to fit the system's limit too
_HIDDEN = re.compile(r"(?s)\.(?P<name>.+)\.[0-9a-f]{8}(?P<kind>\.tmp|\.old)")


def is_database_file(path: Path) -> bool:
    return path.suffix.lower() in _FAMILY_SUFFIXES


def real_path(path: Path) -> Path:
    """Past links and DOS short names. Windows finds that by opening the file, which a commit may just be renaming."""
    if "~" in path.name or os.path.islink(path):
        return Path(os.path.realpath(path))
    return Path(os.path.realpath(path.parent), path.name)


def hidden_name(target: Path, token: str, kind: str) -> Path:
    """``.tmp`` is a file's next version, and ``.old`` the one that is kept until a commit ends."""
    return target.with_name(f".{target.name[:_LONGEST_NAME]}.{token}{kind}")


def masters_set_aside(names: Collection[str]) -> set[str]:
    """Of the names in a folder, the master files that a commit has hidden and not yet replaced."""
    hidden = (found["name"] for found in map(_HIDDEN.fullmatch, names) if found and found["kind"] == ".old")
    return {name for name in hidden if name.lower().endswith(".mst") and name not in names}


def remove_leftover(path: Path) -> None:
    """Failing to must neither hide an earlier error nor make a finished job look failed."""
    with suppress(OSError):
        patiently(path.unlink)


class Family(NamedTuple):
    """A master file and an index of one name, in any letter case. They have one lock and one journal."""

    folder: Path
    stem: str

    @classmethod
    def of(cls, path: Path) -> Family:
        real = real_path(path)
        return cls(real.parent, real.stem.lower())

    @property
    def path(self) -> Path:
        """The database's name in a message."""
        return self.folder / self.stem

    @property
    def lock(self) -> Path:
        return self.folder / f".{self.stem[:_LONGEST_NAME]}.isis2marc-lock"

    @property
    def journal(self) -> Path:
        return self.lock.with_suffix(".isis2marc-journal")

    def members(self) -> list[Path]:
        names = {self.stem + suffix for suffix in _FAMILY_SUFFIXES}
        return [self.folder / name for name in os.listdir(self.folder) if name.lower() in names]

    def hidden_files(self, kind: str) -> dict[Path, Path]:
        """Each hidden file of that kind, and the member that it is a version of."""
        names = {(self.stem + suffix)[:_LONGEST_NAME] for suffix in _FAMILY_SUFFIXES}
        return {
            self.folder / found[0]: self.folder / found["name"]
            for found in map(_HIDDEN.fullmatch, os.listdir(self.folder))
            if found and found["kind"] == kind and found["name"].lower() in names
        }
