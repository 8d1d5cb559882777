"""Being told to stop is handled like Ctrl-C, so that temporary files are removed."""

from __future__ import annotations

import _thread
import signal
import sys
import time

from isis.storage.signals import STOP_SIGNALS

_WINDOW_CLOSED = 2  # the later events are logging off and shutting down
_GRACE = 5  # the seconds that Windows waits for an answer
_in_use: list[object] = []  # by Windows, which Python cannot know


class _Stop:
    """The handler of signals. People press Ctrl-C again and again, which must not cut the cleaning up short."""

    def __init__(self) -> None:
        self._deaf_until = 0.0

    def __call__(self, *_: object) -> None:
        if time.monotonic() >= self._deaf_until:
            self._deaf_until = time.monotonic() + _GRACE
            raise KeyboardInterrupt


def ignore_stops() -> None:
    """For when the work is over, and a signal could only add a traceback."""
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def stop_as_on_ctrl_c() -> None:
    stop = _Stop()
    for number in STOP_SIGNALS:
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, stop)
    if sys.platform == "win32":
        import ctypes

        _in_use.append(ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(_on_console_event))
        ctypes.windll.kernel32.SetConsoleCtrlHandler(_in_use[-1], True)


def _on_console_event(event: int) -> bool:
    """When its window is closed, Windows ends a program as soon as this returns, and so before any signal is seen."""
    if event >= _WINDOW_CLOSED:
        _thread.interrupt_main(signal.SIGTERM)
        time.sleep(_GRACE)
    return False
