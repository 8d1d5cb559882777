"""Checking the files that a command is about to write, before any work is done."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from isis.fdt import find_fdts
from isis.files import find_sibling, is_device, same_file
from isis.messages import IsisError
from isis.storage.family import is_database_file
from isis.windows import check_name, check_not_held


def is_one_name(one: Path, other: Path) -> bool:
    """Whatever the letter case, which Windows and memory sticks ignore."""
    return same_file(one, other) or os.path.realpath(one).lower() == os.path.realpath(other).lower()


def _with_field_tables(inputs: Iterable[Path]) -> list[Path]:
    found = list(inputs)
    with suppress(OSError):
        found += [table for path in found for table in find_fdts(path)]
    return found


def check_output(path: Path, inputs: Iterable[Path], *, force: bool, suffixes: Collection[str] = ()) -> None:
    if suffixes and path.suffix.lower() not in suffixes:
        raise IsisError(
            "{path} must end in one of {suffixes}: that chooses its format.", path=path, suffixes=", ".join(suffixes)
        )
    if not is_device(path):
        check_name(path)
    if path.is_dir():
        raise IsisError("{path} is a folder. Name a file.", path=path)
    if not path.parent.is_dir():
        raise IsisError("The folder {path} does not exist. Create it, or choose another.", path=path.parent)
    written = [path]
    if path.suffix.lower() == ".mst":
        written += filter(None, [find_sibling(path, ".mst"), find_sibling(path, ".xrf")])
    for source in _with_field_tables(inputs):
        if any(same_file(one, source) for one in written):
            raise IsisError("{path} is part of the input, which is never replaced. Choose another name.", path=path)
    # It may hold the catalogue's copies, or its index. Only another database takes the place of one.
    if not suffixes and is_database_file(path) and path.exists():
        raise IsisError("{path} is part of a database, which is never replaced. Choose another name.", path=path)
    if not force and not is_device(path) and any(one.exists() for one in written):
        raise IsisError("{path} already exists. Choose another name, or add --force to replace it.", path=path)
    for one in written:
        check_not_held(one)
