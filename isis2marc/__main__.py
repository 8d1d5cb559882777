"""The ``isis2marc`` program: chooses the language, runs a command, and turns any failure into one sentence."""

from __future__ import annotations

import gc
import os
import sys
from itertools import pairwise

from isis.batch.quick_start import import_libraries_lightly
from isis.files import reader_has_left
from isis.messages import Message
from isis.storage.notices import notices_to
from isis.utilities.programs import program_named
from isis2marc.cli.stopping import ignore_stops, stop_as_on_ctrl_c
from isis2marc.language.i18n import LANGUAGES, _, say, speaking, system_language
from isis2marc.reports.output import silence_output, watch_output

INTERRUPTED = 130
_GARBAGE_THRESHOLD = 50_000  # new objects between searches for garbage; at the usual 700 imports alone cause dozens
OWN_OPTIONS = ("--lang", "--jobs", "--keys")  # they go before the name of a batch program


def _split(arguments: list[str]) -> tuple[dict[str, str], str, list[str]]:
    """The values of our own options; and the batch program that is called, if any, with its own arguments."""
    words: list[str] = []
    program, rest = "", []
    for place, argument in enumerate(arguments):
        is_command = all(word.startswith("--") or word[:1].isdecimal() or word in LANGUAGES for word in words)
        if is_command and (name := program_named(argument)):
            program, rest = name, arguments[place + 1 :]
            break
        words += argument.split("=", 1) if argument.partition("=")[0] in OWN_OPTIONS else [argument]
    return {name: value for name, value in pairwise(words) if name in OWN_OPTIONS}, program, rest


def _notify(message: Message) -> None:
    from isis2marc.reports.console import tell

    tell(say(message))


def run(arguments: list[str]) -> int:
    """Run a command line and return its exit status."""
    chosen, program, rest = _split(arguments)
    with speaking(chosen["--lang"] if chosen.get("--lang") in LANGUAGES else system_language()), notices_to(_notify):
        try:
            if program:
                import_libraries_lightly()
                from isis2marc.cli import batch

                status = batch.run(program, rest, chosen)
            else:
                from isis2marc.cli import app

                status = app.run(arguments)
            sys.stdout.flush()
            return status
        except (Exception, KeyboardInterrupt) as error:
            from isis2marc.language.explain import failure
            from isis2marc.reports.console import tell

            try:
                sys.stdout.flush()
            except OSError:
                silence_output()
            if reader_has_left(error):
                return 0
            if isinstance(error, KeyboardInterrupt):
                tell(_("Interrupted. No file was left half written."))
                return INTERRUPTED
            if os.environ.get("ISIS2MARC_DEBUG"):
                raise
            tell(failure(error))
            return 1 if program else 2


def main(*first: str) -> None:
    """A launcher gives the name of its program as ``first``."""
    # Earlier launchers pass these two words when the user chose nothing, and must not change an index's key lengths.
    first = first[2:] if first[:2] == ("--keys", "16/60") else first
    stop_as_on_ctrl_c()
    gc.set_threshold(_GARBAGE_THRESHOLD)
    watch_output()
    status = run([*first, *sys.argv[1:]])
    ignore_stops()
    gc.freeze()  # so that leaving does not search every object for garbage
    sys.exit(status)


if __name__ == "__main__":
    main()
