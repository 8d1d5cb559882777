"""Files with personal data, which only their owner may read."""

from __future__ import annotations

import sys
from contextlib import suppress
from pathlib import Path

from isis.files import PendingFile

# The owner, the system and the administrators, and nothing inherited from the folder: what Python makes of 0o700.
_OWNER_ONLY = "D:P(A;;FA;;;OW)(A;;FA;;;SY)(A;;FA;;;BA)"
_ACCESS_LIST = 4


def _restrict(path: Path) -> None:
    """A disk without permissions, such as a pen drive, takes the file as it is."""
    with suppress(OSError):
        path.chmod(0o600)
    if sys.platform == "win32":
        import ctypes

        security, descriptor = ctypes.windll.advapi32, ctypes.c_void_p()
        if security.ConvertStringSecurityDescriptorToSecurityDescriptorW(
            _OWNER_ONLY, 1, ctypes.byref(descriptor), None
        ):
            security.SetFileSecurityW(str(path), _ACCESS_LIST, descriptor)
            ctypes.windll.kernel32.LocalFree(descriptor)


class PrivateFile(PendingFile):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        _restrict(self.temporary)

    def _inherit(self) -> bool:
        """It does not take the permissions of a file that it replaces."""
        return True
