"""Launchers named as the CISIS programs. On Windows they are .exe files, as a .bat that calls a .bat never returns."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path

from distlib.scripts import ScriptMaker

from isis.files import PendingFile, commit_together
from isis.messages import IsisError
from isis.utilities.programs import PROGRAMS

# Python would look for modules in the launcher's folder first, which may hold anything.
_SCRIPT = """\
import sys

if __name__ == "__main__":
    del sys.path[: not sys.flags.safe_path]
    from %(module)s import %(func)s

    %(func)s(*{words!r})
"""


def write_launchers(folder: Path, keys: str | None, *, force: bool) -> list[Path]:
    """All of them, or none."""
    with tempfile.TemporaryDirectory(prefix="isis2marc-") as scratch:
        launchers = {path.name: path.read_bytes() for name in PROGRAMS for path in _made(name, keys, scratch)}
    if not force and (taken := [name for name in launchers if os.path.lexists(folder / name)]):
        raise IsisError(
            "{path} already has {names}. Choose another folder, or add --force to replace them.",
            path=folder,
            names=", ".join(taken),
        )
    folder.mkdir(parents=True, exist_ok=True)
    pending: list[PendingFile] = []
    try:
        for name, launcher in launchers.items():
            # A link is replaced, and not the program that it leads to.
            if (folder / name).is_symlink():
                (folder / name).unlink()
            pending.append(PendingFile(folder / name))
            pending[-1].file.write(launcher)
        commit_together(pending)
    finally:
        for file in pending:
            file.discard()
    for file in pending:
        file.path.chmod(file.path.stat().st_mode | 0o555)
    return [file.path for file in pending]


def _made(program: str, keys: str | None, folder: str) -> list[Path]:
    maker = ScriptMaker(None, folder)
    maker.variants = {""}
    maker.script_template = _SCRIPT.format(words=[f"--keys={keys}", program] if keys else [program])
    return [Path(name) for name in maker.make(f"{program} = isis2marc.__main__:main")]
