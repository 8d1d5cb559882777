"""From the names that a job uses to files: cipar tables, and DOS habits."""

from __future__ import annotations

from pathlib import Path

from isis.files import find_file, read_script
from isis.messages import IsisError
from isis.script import Script, as_name, readable

MAX_NAME, MAX_PATH = 255, 4000


class Names:
    def __init__(self) -> None:
        self.table: dict[bytes, bytes] = {}

    def load(self, cipar: bytes) -> None:
        """Replace the table by lines such as ``name=real`` and ``NAME.*=real.*``."""
        pairs = [line.strip().partition(b"=") for line in cipar.splitlines()]
        self.table = {name: real for name, equals, real in reversed(pairs) if equals}

    def path(self, name: bytes) -> Path:
        """The file that a name stands for, which may not exist yet."""
        stem, dot, extension = name.rpartition(b".")
        if name in self.table:
            name = self.table[name]
        elif dot and (real := self.table.get(stem + b".*")):
            name = real.removesuffix(b"*") + extension if real.endswith(b"*") else real
        if b"://" in name:
            raise IsisError(
                "“{value}” is an address on the network. Loading from a URL is not offered.", value=readable(name)
            )
        is_too_long = len(name) > MAX_PATH or max(map(len, name.replace(b"\\", b"/").split(b"/"))) > MAX_NAME
        if not name.strip(b"./\\") or b"\0" in name or is_too_long:
            raise IsisError("“{value}” is not the name of a file.", value=readable(name))
        path = Path(as_name(name).replace("\\", "/"))
        return find_file(path) or (find_file(path.parent) or path.parent) / path.name

    def existing(self, name: bytes) -> Path:
        path = self.path(name)
        if not path.is_file():
            raise IsisError("{path} does not exist. Check the name and the folder.", path=path)
        return path

    def script(self, name: bytes) -> Script:
        path = self.existing(name)
        return Script(str(path), read_script(path)[0])

    def master(self, base: bytes) -> Path:
        return self.path(database_name(base) + b".mst")


def database_name(base: bytes) -> bytes:
    """People add the extension, which the originals do not take."""
    return base[:-4] if base.lower().endswith((b".mst", b".xrf")) else base
