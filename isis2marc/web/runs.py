"""Work that goes on only while the page asks for it, so that it needs no thread and can always be dropped."""

from __future__ import annotations

import math
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, NamedTuple, Protocol, TypeVar

from formats.draft import UNFORESEEN
from isis.messages import IsisError, Message
from isis2marc.language.explain import failure
from isis2marc.migration.progress import Steps

JOBS = 1 if sys.platform == "emscripten" else None


class _Closable(Protocol):
    def close(self) -> None: ...


Product = TypeVar("Product", bound=_Closable)


class Download(NamedTuple):
    suffix: str
    target: str

    def name_for(self, source: Path) -> str:
        return source.stem + ("" if self.target == MAIN.target else f"-{self.target}") + self.suffix


MAIN = Download(".mrc", "marc21")


class Run(Generic[Product]):
    def __init__(self, steps: Steps[Product], output: Path) -> None:
        self.output, self.percent, self.seconds = output, 0, 0.0
        self.has_failed = False
        self._result: Product | None = None
        self._steps = steps

    @property
    def has_succeeded(self) -> bool:
        return self._result is not None

    def work(self, seconds: float = math.inf) -> bool:
        """Go on for about that long, and say whether it has finished."""
        start = time.monotonic()
        try:
            while self._result is None and time.monotonic() - start < seconds:
                done, total = next(self._steps)
                self.percent = 100 * done // max(1, total)
        except StopIteration as end:
            self._result, self.percent = end.value, 100
        except BaseException:
            self.has_failed = True
            raise
        self.seconds += time.monotonic() - start
        return self.has_succeeded

    def result(self) -> Product:
        self.work()
        assert self._result
        return self._result

    def close(self) -> None:
        self._steps.close()
        if self._result:
            self._result.close()

    def discard(self) -> None:
        self.close()
        with suppress(OSError):  # on Windows, while it is being downloaded
            self.output.unlink()


@dataclass
class Attempt(Generic[Product]):
    """Work that may be refused. It is not tried again until something changes, so that its reason can be shown."""

    result: Product | None = None
    refusal: Message | None = None

    def close(self) -> None:
        if self.result:
            self.result.close()


def attempting(steps: Steps[Product]) -> Steps[Attempt[Product]]:
    try:
        return Attempt((yield from steps))
    except IsisError as error:
        return Attempt(refusal=error.message)
    except UNFORESEEN as error:
        return Attempt(refusal=Message("{reason}", reason=failure(error)))
