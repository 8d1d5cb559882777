"""Taking in what the user drops. Only data files are kept, under names of our own choosing."""

from __future__ import annotations

import os
import re
import shutil
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import IO

from isis.messages import IsisError
from isis2marc.folders.discovery import DATABASE_SUFFIXES, MARC_SUFFIXES

MAX_UPLOAD_BYTES = 2**30
MAX_UNPACKED_BYTES = 2**31
MAX_FILES = 5000
MAX_EXPANSION = 100
# Below this any expansion is harmless, and a nearly empty .xrf does shrink a thousandfold.
_SMALL_ZIP_CONTENT = 2**24
KEPT_SUFFIXES = (*DATABASE_SUFFIXES, *MARC_SUFFIXES, ".fdt")
_NOT_IN_A_NAME = re.compile(r'[\x00-\x1f\x7f<>:"|?*]|[ .]$')
_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|com.|lpt.|conin\$|conout\$) *(\.|$)")


def _parts(name: str) -> list[str]:
    parts = name.replace("\\", "/").split("/")
    if ".." in parts or not parts[0] or re.match("[A-Za-z]:", name):
        raise IsisError(
            "“{name}” points outside its folder, so nothing was opened. Drop the database's own files instead.",
            name=name[:200],
        )
    return [part for part in parts if part not in ("", ".")] or ["_"]


class Upload:
    """The files of one drop. Each of the user's folders becomes a numbered one, all side by side."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._folders: dict[str, Path] = {}
        self._files = self._bytes = 0

    def take(self, files: Sequence[tuple[str, IO[bytes]]]) -> None:
        for name, stream in files:
            parts = _parts(name)
            self._count(1, 0)
            if name.lower().endswith(".zip") and len(parts) == 1:
                self._unpack(name, stream, parts if len(files) > 1 else [])
            elif name.lower().endswith(KEPT_SUFFIXES) or len(files) == 1:
                self._save(parts, stream)

    def shown(self, text: str) -> str:
        """A path or a message, with the user's own names for the folders."""
        for label, folder in self._folders.items():
            text = text.replace(f"{folder}{os.sep}", f"{label}/" if label else "")
        return text

    def _count(self, files: int, size: int) -> None:
        self._files, self._bytes = self._files + files, self._bytes + size
        if self._files > MAX_FILES or self._bytes > MAX_UNPACKED_BYTES:
            raise too_much()

    def _save(self, parts: list[str], stream: IO[bytes]) -> None:
        folder = self._folders.setdefault("/".join(parts[:-1]), self.root / str(len(self._folders)))
        folder.mkdir(parents=True, exist_ok=True)
        name = _NOT_IN_A_NAME.sub("_", parts[-1][-60:])
        try:
            with (folder / ("_" + name if _DEVICE.match(name) else name)).open("xb") as file:
                shutil.copyfileobj(stream, file)
        except FileExistsError:
            raise IsisError("Two files are named “{name}”. Drop one library at a time.", name=parts[-1]) from None

    def _unpack(self, name: str, stream: IO[bytes], prefix: list[str]) -> None:
        try:
            with zipfile.ZipFile(stream) as archive:
                members = [(member, _parts(member.filename)) for member in archive.infolist()]
                # The sizes can be trusted, as zipfile never gives more than a member declares.
                size = sum(member.file_size for member, _ in members)
                if size > max(_SMALL_ZIP_CONTENT, MAX_EXPANSION * stream.seek(0, os.SEEK_END)):
                    raise IsisError(
                        "“{name}” expands to far more than a real catalogue does, so it was not opened. "
                        "If you trust it, unzip it and drop its files.",
                        name=name,
                    )
                self._count(len(members), size)
                for member, parts in members:
                    if member.filename.lower().endswith(KEPT_SUFFIXES):
                        # zipfile expands the other methods without any bound.
                        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                            raise NotImplementedError
                        with archive.open(member) as content:
                            self._save(prefix + parts, content)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
            raise IsisError(
                "“{name}” is damaged, has a password, or is not an ordinary zip. Unzip it and drop its files.",
                name=name,
            ) from None


def too_much() -> IsisError:
    return IsisError(
        "That is more than this page takes ({size} GB, {count} files). Drop only the catalogue's .mst and .xrf.",
        size=MAX_UPLOAD_BYTES >> 30,
        count=MAX_FILES,
    )
