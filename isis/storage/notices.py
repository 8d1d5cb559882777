"""What the user has to hear of, though it happens far below any command: a long wait, or a recovery."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from isis.messages import Message

_listener: ContextVar[Callable[[Message], None] | None] = ContextVar("listener", default=None)


@contextmanager
def notices_to(tell: Callable[[Message], None]) -> Iterator[None]:
    token = _listener.set(tell)
    try:
        yield
    finally:
        _listener.reset(token)


def announce(message: Message) -> None:
    """Where nobody listens, as in a user's own Python program, a notice is a warning."""
    if tell := _listener.get():
        tell(message)
    else:
        warnings.warn(str(message), stacklevel=2)
