"""Spreading tasks over processes while keeping their order, on Windows' spawn as well as on fork."""

from __future__ import annotations

import os
import signal
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

from isis.messages import IsisError
from isis.storage.signals import STOP_SIGNALS, uninterrupted

if TYPE_CHECKING:
    from concurrent.futures import Future, ProcessPoolExecutor

State = TypeVar("State")
Task = TypeVar("Task")
Result = TypeVar("Result")
_MOST_JOBS = 16
_MOST_ASKED = 60  # Windows cannot wait for more processes
_worker: dict[str, Any] = {}


def choose_jobs(asked: int | None, size: int, enough: int) -> int:
    """As many processes as asked for; else one for each core, but only for an input of ``enough`` to gain."""
    if asked:
        return min(asked, _MOST_ASKED)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return max(1, min(cores, _MOST_JOBS, 2 * size // enough))


def _hold_signals(hold: bool) -> None:
    """A process that is still starting would answer them with a traceback. It inherits the hold."""
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_BLOCK if hold else signal.SIG_UNBLOCK, STOP_SIGNALS)


def _start_worker(state: bytes) -> None:
    import multiprocessing
    import pickle
    import threading

    def leave_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)  # the parent alone answers Ctrl-C
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    _hold_signals(False)
    threading.Thread(target=leave_with_parent, daemon=True).start()
    # Unpickled even after a fork, so that no open file is shared with the parent.
    _worker["state"] = pickle.loads(state)


def _run(function: Callable[[Any, Task], Result], task: Task) -> Result:
    return function(_worker["state"], task)


class Workers(Generic[State]):
    """Runs ``function(state, task)`` for each task: here if there is one job, else in other processes."""

    def __init__(self, state: State, jobs: int) -> None:
        self._state, self._jobs = state, jobs
        self._pool: ProcessPoolExecutor | None = None
        if jobs > 1:
            import pickle
            from concurrent import futures

            self._pool = futures.ProcessPoolExecutor(jobs, initializer=_start_worker, initargs=(pickle.dumps(state),))

    def map(self, function: Callable[[State, Task], Result], tasks: Iterable[Task]) -> Iterator[Result]:
        if self._pool is None:
            yield from (function(self._state, task) for task in tasks)
            return
        from concurrent.futures import BrokenExecutor

        # Only a few tasks are under way at once, so a slow reader of the results does not fill the memory.
        waiting: deque[Future[Result]] = deque()
        try:
            for task in tasks:
                _hold_signals(True)
                try:
                    waiting.append(self._pool.submit(_run, function, task))
                finally:
                    _hold_signals(False)
                if len(waiting) > 2 * self._jobs:
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        except BrokenExecutor:
            raise IsisError(
                "A helper process was stopped, perhaps for lack of memory. Try again with --jobs 1."
            ) from None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            # A pool that is interrupted here never tells its processes to end, and Python waits for them for ever.
            with uninterrupted():
                self._pool.shutdown(cancel_futures=True)
