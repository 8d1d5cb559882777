"""Sorting a master file where it lies, for msrt and the task mastersort."""

from __future__ import annotations

from collections.abc import Callable

from isis.batch.base import Base
from isis.record import RawRecord


def sorted_mfns(base: Base, key: Callable[[RawRecord], bytes], length: int) -> list[tuple[bytes, int]]:
    """Every MFN after its key, cut or filled with blanks to ``length``. A missing record counts as an empty one."""
    keys = {record.mfn: key(record)[:length] for record in base.records()}
    mfns = range(1, base.last_mfn + 1)
    keys.update({mfn: key(RawRecord(mfn, [], True))[:length] for mfn in mfns if mfn not in keys})
    width = max(map(len, keys.values()), default=0)
    return sorted((keys[mfn].ljust(width), mfn) for mfn in mfns)
