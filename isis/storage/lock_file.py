"""The lock on a database: a hidden file that exists while a writer works, or after one was killed."""

from __future__ import annotations

import errno
import os
from contextlib import suppress
from pathlib import Path

from isis.messages import IsisError
from isis.storage.sharing import try_lock
from isis.windows import IS_WINDOWS, patiently

_NO_LINKS = getattr(os, "O_NOFOLLOW", 0)


class LockFile:
    def __init__(self, path: Path, descriptor: int) -> None:
        self._path, self._descriptor = path, descriptor

    @classmethod
    def try_take(cls, path: Path) -> LockFile | None:
        """None if another process has it."""
        descriptor = patiently(lambda: _open(path))
        try:
            if try_lock(descriptor) and _is_still_named(descriptor, path):
                return cls(path, descriptor)
        except OSError as error:
            cls(path, descriptor).release()
            if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
                raise
            raise IsisError(
                "The drive of {path} cannot lock files, so a database cannot be changed there safely. "
                "Work on a local disk.",
                path=path.parent,
            ) from None
        os.close(descriptor)
        return None

    def release(self) -> None:
        # Windows deletes a file only when nobody has it open, and so never under its next holder.
        if IS_WINDOWS:
            os.close(self._descriptor)
        with suppress(OSError):
            self._path.unlink()
        if not IS_WINDOWS:
            os.close(self._descriptor)


def _open(path: Path) -> int:
    while True:
        with suppress(FileExistsError):
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL)
            with suppress(OSError):
                path.chmod(0o666)  # the next writer may be another user
            return descriptor
        with suppress(FileNotFoundError):
            return os.open(path, (os.O_RDWR if os.access(path, os.W_OK) else os.O_RDONLY) | _NO_LINKS)


def _is_still_named(descriptor: int, path: Path) -> bool:
    """The last holder may have deleted the file after it was opened here."""
    try:
        return IS_WINDOWS or os.path.samestat(os.fstat(descriptor), path.stat())
    except FileNotFoundError:
        return False
