"""Telling a failure of the temporary folder from one of the disk that the user chose."""

from __future__ import annotations

import errno
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

NO_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)
_SQLITE_DISK_ERRORS = ("SQLITE_FULL", "SQLITE_IOERR", "SQLITE_CANTOPEN")


class TemporaryFolderError(OSError):
    """The temporary folder, which is its ``filename``, is full or cannot be written."""


def _failure_of(folder: str) -> TemporaryFolderError:
    return TemporaryFolderError(errno.ENOSPC, "The temporary folder is full, or cannot be written", folder)


def _usual_folder() -> str:
    import tempfile

    try:
        return tempfile.gettempdir()
    except FileNotFoundError:  # it takes none that it cannot write to
        return os.environ.get("TMPDIR") or os.environ.get("TEMP") or "/tmp"


def _folder_of_sqlite() -> str:
    """Outside Windows SQLite has its own order of preference."""
    places = [os.environ.get("SQLITE_TMPDIR"), os.environ.get("TMPDIR"), "/var/tmp", "/usr/tmp", "/tmp"]
    usable = (place for place in places if place and os.path.isdir(place) and os.access(place, os.W_OK))
    return _usual_folder() if sys.platform == "win32" else next(usable, ".")


def as_disk_error(error: BaseException) -> BaseException:
    """SQLite, which writes only temporary tables, has its own way to say that a disk failed."""
    is_disk = (getattr(error, "sqlite_errorname", None) or "").startswith(_SQLITE_DISK_ERRORS)
    return _failure_of(_folder_of_sqlite()) if is_disk else error


@contextmanager
def with_temporary_tables() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if (failure := as_disk_error(error)) is error:
            raise
        raise failure from error


@contextmanager
def in_temporary_folder() -> Iterator[None]:
    """Around work that writes nowhere else."""
    try:
        yield
    except OSError as error:
        if error.errno not in NO_ROOM:
            raise
        raise _failure_of(_usual_folder()) from error
