"""Each system's way to lock an open file, and to share one. A lock ends with its process, however that ends."""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

if sys.platform == "win32":
    import _winapi
    import ctypes
    import errno
    import msvcrt

    _SHARE_READ_WRITE_DELETE = 7
    _LOCK_VIOLATION = 33
    _KERNEL = ctypes.WinDLL("kernel32", use_last_error=True)

    def open_shared(path: Path) -> BinaryIO:
        """Open a file for reading. Unlike a plain `open`, this lets a commit rename it meanwhile."""
        try:
            handle = _winapi.CreateFile(
                str(path), _winapi.GENERIC_READ, _SHARE_READ_WRITE_DELETE, 0, _winapi.OPEN_EXISTING, 0, 0
            )
        except OSError as error:
            error.filename = str(path)
            raise
        return open(msvcrt.open_osfhandle(handle, os.O_RDONLY | os.O_NOINHERIT), "rb")

    def try_lock(descriptor: int) -> bool:
        """Not through `msvcrt.locking`, whose error does not tell a held lock from a drive that has none."""
        if _KERNEL.LockFile(ctypes.c_void_p(msvcrt.get_osfhandle(descriptor)), 0, 0, 1, 0):
            return True
        if (code := ctypes.get_last_error()) == _LOCK_VIOLATION:
            return False
        raise OSError(errno.ENOLCK, ctypes.FormatError(code))

else:

    def open_shared(path: Path) -> BinaryIO:
        """Open a file for reading, and keep `try_lock` from it. `BlockingIOError` says that it is locked already."""
        file = path.open("rb")
        with suppress(OSError):  # a drive with no locks can still be read
            if not _try_flock(file.fileno(), shared=True):
                file.close()
        if file.closed:
            raise BlockingIOError
        return file

    def try_lock(descriptor: int) -> bool:
        return _try_flock(descriptor, shared=False)

    def _try_flock(descriptor: int, *, shared: bool) -> bool:
        if sys.platform == "emscripten":
            return True  # a page has one process
        import fcntl

        try:
            fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True


def is_open_for_writing(path: Path) -> bool:
    """Only Linux tells, and only of one's own files: it grants no lease on a file that a program may write to."""
    if sys.platform == "linux":
        import fcntl
        import signal

        with suppress(OSError), path.open("rb") as file:
            # The usual signal for a broken lease would end this process.
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)
            try:
                fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            except BlockingIOError:
                # A network drive may refuse any lease. It also refuses a file with no name, which tells it apart.
                os.close(os.open(path.parent, os.O_TMPFILE | os.O_WRONLY, 0o600))
                return True
    return False
