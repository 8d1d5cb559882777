"""From the names that a job uses to files: cipar tables, and DOS habits."""

from __future__ import annotations

from pathlib import Path

from isis.files import find_file, read_script, sibling_name
from isis.messages import IsisError
from isis.script import Script, as_name, readable
from isis.storage.family import INDEX_SUFFIXES

MAX_NAME, MAX_PATH = 255, 4000


class MissingFileError(IsisError):
    """A file that a job names is not there."""


class Names:
    def __init__(self) -> None:
        self.folder = Path()
        self.table: dict[bytes, bytes] = {}
        self._patterns: list[tuple[bytes, bytes]] = []

    def load(self, cipar: bytes) -> None:
        """Replace the table by lines such as ``name=real`` and ``NAME.*=real.*``."""
        pairs = [line.strip().partition(b"=") for line in cipar.splitlines()]
        self.table = {name: real for name, equals, real in reversed(pairs) if equals}
        self._patterns = [(name[:-1], real) for name, equals, real in pairs if equals and name.endswith(b"*")]

    def path(self, name: bytes) -> Path:
        """The file that a name stands for, which may not exist yet."""
        place = self._place(name)
        return find_file(place) or place

    def _place(self, name: bytes) -> Path:
        name = self._real(name)
        if b"://" in name:
            raise IsisError(
                "“{value}” is an address on the network. Loading from a URL is not offered.", value=readable(name)
            )
        is_too_long = len(name) > MAX_PATH or max(map(len, name.replace(b"\\", b"/").split(b"/"))) > MAX_NAME
        if not name.strip(b"./\\") or b"\0" in name or is_too_long:
            raise IsisError("“{value}” is not the name of a file.", value=readable(name))
        path = self.folder / as_name(name).replace("\\", "/")
        return (find_file(path.parent) or path.parent) / path.name

    def _real(self, name: bytes) -> bytes:
        if name in self.table:
            return self.table[name]
        for pattern, real in self._patterns:
            if name.startswith(pattern):
                return real[:-1] + name[len(pattern) :] if real.endswith(b"*") else real
        return name

    def existing(self, name: bytes) -> Path:
        path = self.path(name)
        if not path.is_file():
            raise MissingFileError("{path} does not exist. Check the name and the folder.", path=path)
        return path

    def script(self, name: bytes) -> Script:
        path = self.existing(name)
        return Script(str(path), read_script(path)[0])

    def master(self, base: bytes) -> Path:
        return self.path(database_name(base) + b".mst")

    def database(self, base: bytes) -> list[Path]:
        """The .mst, the .xrf and the files of the index. On disk their names may be in another letter case."""
        index = [self._place(database_name(base) + suffix.encode()) for suffix in INDEX_SUFFIXES]
        return [master := self.master(base), sibling_name(master, ".xrf"), *index]


def database_name(base: bytes) -> bytes:
    """People add the extension, which the originals do not take."""
    return base[:-4] if base.lower().endswith((b".mst", b".xrf")) else base
