"""Waiting for another program, for a stated time."""

from __future__ import annotations

import os
import time
from collections.abc import Iterator
from pathlib import Path

from isis.messages import IsisError, Message
from isis.storage.notices import announce

_USUAL_WAIT = 60  # seconds, as are the next two
_SILENT_WAIT = 5
_PAUSE = 0.03


def _longest_wait() -> int:
    text = os.environ.get("ISIS2MARC_WAIT", "").strip() or str(_USUAL_WAIT)
    if not text.isdecimal():
        raise IsisError("{name} must be a number, not “{value}”.", name="ISIS2MARC_WAIT", value=text)
    return int(text)


def attempts(path: Path) -> Iterator[None]:
    """Yield once for each try at using a file, with a pause in between. Raise `IsisError` when the time is up."""
    yield
    started, limit, has_told = time.monotonic(), _longest_wait(), False
    while (waited := time.monotonic() - started) < limit:
        if waited > _SILENT_WAIT and not has_told:
            has_told = True
            announce(
                Message("Another program is using {path}. Waiting for up to {limit} seconds.", path=path, limit=limit)
            )
        time.sleep(_PAUSE)
        yield
    raise IsisError(
        "Another program is still using {path} after {limit} seconds, so this call gave up. "
        "Try again when that one ends, or set ISIS2MARC_WAIT to more seconds.",
        path=path,
        limit=limit,
    )
