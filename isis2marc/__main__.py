"""The ``isis2marc`` program: chooses the language, runs a command, and turns any failure into one sentence."""

from __future__ import annotations

import errno
import io
import os
import signal
import sys
from itertools import pairwise

from isis2marc.i18n import LANGUAGES, _, speaking, system_language

INTERRUPTED = 130


def _language(arguments: list[str]) -> str:
    words = [
        part
        for argument in arguments
        for part in (argument.split("=", 1) if argument.startswith("--lang=") else [argument])
    ]
    chosen = [value for name, value in pairwise(words) if name == "--lang" and value in LANGUAGES]
    return chosen[-1] if chosen else system_language()


def _reader_has_left(error: BaseException) -> bool:
    # Windows reports a closed pipe as an invalid argument.
    on_windows = (
        sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL and not error.filename
    )
    return isinstance(error, BrokenPipeError) or on_windows


def _drop_pending_output() -> None:
    """Otherwise Python complains at exit of what it could not write."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def run(arguments: list[str]) -> int:
    """Run a command line and return its exit status."""
    with speaking(_language(arguments)):
        try:
            from isis2marc import cli

            status = cli.run(arguments)
            sys.stdout.flush()
            return status
        except (Exception, KeyboardInterrupt) as error:
            from isis2marc.console import tell
            from isis2marc.explain import failure

            _drop_pending_output()
            if _reader_has_left(error):
                return 0
            if isinstance(error, KeyboardInterrupt):
                tell(_("Interrupted. No file was left half written."))
                return INTERRUPTED
            if os.environ.get("ISIS2MARC_DEBUG"):
                raise
            tell(failure(error))
            return 2


def main() -> None:
    # Being told to stop is handled like Ctrl-C, so that temporary files are removed.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # A DOS console lacks some of the characters of the help.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    sys.exit(run(sys.argv[1:]))


if __name__ == "__main__":
    main()
