"""What Windows alone asks of whoever writes a file. Elsewhere these do nothing special."""

from __future__ import annotations

import re
import sys
import time
from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from typing import TypeVar

from isis.messages import IsisError

T = TypeVar("T")
IS_WINDOWS = sys.platform == "win32"
_PAUSES = (0.05, 0.1, 0.2, 0.4, 0.8) if IS_WINDOWS else ()  # seconds
# A colon is the worst: it raises no error, and writes to a hidden stream of the file named before it.
_NOT_IN_A_NAME = re.compile(r'[\x00-\x1f<>:"|?*]')


def patiently(action: Callable[[], T]) -> T:
    """An antivirus or the indexer holds each new file for a moment, in which it cannot be renamed or deleted."""
    for pause in _PAUSES:
        try:
            return action()
        except PermissionError:
            time.sleep(pause)
    return action()


def check_not_held(path: Path) -> None:
    """Raise `PermissionError` if a program has the file open, so that it could not be renamed or replaced."""
    if IS_WINDOWS and path.is_file():
        patiently(lambda: path.rename(path))


def check_name(path: Path) -> None:
    """Refuse a name that cannot be that of an ordinary file."""
    if not IS_WINDOWS:
        return
    if found := _NOT_IN_A_NAME.search(str(path).removeprefix(path.drive)):
        raise IsisError("Windows allows no {value} in a name, as in {path}. Choose another.", value=found[0], path=path)
    if PureWindowsPath(path.name).is_reserved():
        raise IsisError("Windows keeps the name {path} for a device. Choose another.", path=path.name)
