"""The signals that stop a program, and the moments at which they must not."""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress

# Ctrl-C, being told to stop, and a console that is closed.
STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


@contextmanager
def uninterrupted() -> Iterator[None]:
    previous = {}
    with suppress(ValueError):  # only the main thread gets signals, and only it may set their handlers
        # A handler that was not set from Python could not be put back.
        ours = [number for number in STOP_SIGNALS if signal.getsignal(number) is not None]
        previous = {number: signal.signal(number, signal.SIG_IGN) for number in ours}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
