"""The journal: what a commit is about to replace, on disk from before its first step until after its last.

A commit of several databases lists its files beside one of them. The journals of the others only name that one.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from isis.messages import IsisError, Message
from isis.storage.family import Family
from isis.storage.replacement import Replacement

JOURNAL_FORMAT = 1


class Journal(NamedTuple):
    leader: Family  # the database whose journal has the list
    replacements: Sequence[Replacement] = ()


def write_journal(family: Family, journal: Journal) -> None:
    import json

    content = {
        "journal_format": JOURNAL_FORMAT,
        "leader": _relative(journal.leader.path, family.folder),
        "files": [{**each._asdict(), "target": _relative(each.target, family.folder)} for each in journal.replacements],
    }
    with family.journal.open("wb") as file:
        file.write(json.dumps(content).encode() + b"\n")
        file.flush()
        os.fsync(file.fileno())


def read_journal(family: Family) -> Journal:
    """One that is missing, or was not written to its end, lists nothing: its commit had not begun."""
    import json

    try:
        text = family.journal.read_bytes()
    except FileNotFoundError:
        text = b""
    if not text.endswith(b"\n") and not family.hidden_files(".old"):
        return Journal(family)
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        content = json.loads(text)
        if content["journal_format"] == JOURNAL_FORMAT:
            leader = _absolute(content["leader"], family.folder)
            replacements = [_replacement(entry, family.folder) for entry in content["files"]]
            return Journal(Family(leader.parent, leader.name), replacements)
    raise IsisError(
        "An update of {path} was cut short, and its journal is damaged or from a later isis2marc. {advice}",
        path=family.path,
        advice=how_to_mend(family),
    )


def how_to_mend(family: Family) -> Message:
    return Message(
        "Nothing was touched: the files from before that update are the hidden .old ones in its folder. "
        "Keep a copy of the folder, put the right files in place, and delete {path}.",
        path=family.journal,
    )


def _replacement(entry: dict[str, Any], folder: Path) -> Replacement:
    target = _absolute(entry["target"], folder)
    if not re.fullmatch("[0-9a-f]{8}", entry["token"]) or not target.name or target.is_symlink():
        raise ValueError
    old, new = (tuple(entry[side]) if entry[side] else None for side in ("old", "new"))
    return Replacement(target, entry["token"], old, new, bool(entry["in_place"]))


def _relative(path: Path, folder: Path) -> str:
    """The folder may be moved, or reached from another computer, before the next call."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def _absolute(name: str, folder: Path) -> Path:
    return Path(os.path.normpath(folder / name))


def sync_folders(paths: Iterable[Path]) -> None:
    """Put the names of these files on the disk, where the system has a way to."""
    for folder in {path.parent for path in paths}:
        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
