"""Tuning for jobs that make hundreds of short calls. Everything works the same without it."""

from __future__ import annotations

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

_LIBRARIES = ("construct", "dataclasses")
# They import these for a debugger, for kinds of field that no layout of ours has, and to make up missing docstrings.
_SELDOM_USED = ("pdb", "traceback", "hashlib", "pickle", "inspect", "copy")


class _Deferred(ModuleType):
    """Stands for a module, which is imported when something of it is first used."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        if sys.modules.get(self.__name__) is self:
            del sys.modules[self.__name__]
        return getattr(import_module(self.__name__), name)


def import_libraries_lightly() -> None:
    """Only they get the stand-ins. For the start of a program, before it has other threads."""
    deferred = {name: _Deferred(name) for name in _SELDOM_USED if name not in sys.modules}
    sys.modules.update(deferred)
    try:
        for library in _LIBRARIES:
            import_module(library)
    finally:
        for name, stand_in in deferred.items():
            if sys.modules.get(name) is stand_in:
                del sys.modules[name]
