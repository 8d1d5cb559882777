"""The CISIS programs. Their arguments never pass through the option parser, and any error exits with 1."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from isis.batch.store import Listener
from isis.messages import Finding, IsisError, Message
from isis.script import as_bytes
from isis.utilities.programs import PROGRAMS
from isis2marc.language.i18n import _, say
from isis2marc.language.programs import purpose
from isis2marc.reports.output import data_output

if TYPE_CHECKING:
    from isis2marc.reports.console import FindingPrinter

USUAL_KEYS = "16/60"
KEY_LENGTHS = {"10/30": (10, 30), "16/60": (16, 60), "16/256": (16, 256)}


class _Voice:
    """Loads what it takes to speak only when there is something to say: a job may make hundreds of silent calls."""

    @cached_property
    def _printer(self) -> FindingPrinter:
        from isis2marc.reports.console import FindingPrinter

        return FindingPrinter()

    def report(self, finding: Finding) -> None:
        self._printer(finding)

    def tell(self, message: Message) -> None:
        from isis2marc.reports.console import tell

        tell(say(message))

    def show(self, text: str) -> None:
        from isis2marc.reports.console import show

        show(text)

    def finish(self) -> int:
        return self._printer.finish() if "_printer" in self.__dict__ else 0


def _usage(program: str) -> str:
    text = f"{purpose(program)}\n\n  isis2marc {program} {PROGRAMS[program].synopsis}"
    if program != "mx":
        return text
    return f"{text}\n\n" + _(
        "  INPUT     a database, null, seq=FILE, iso=FILE or dict=DATABASE\n"
        "  Choose    from= to= loop= count= text= bool=\n"
        "  Change    gizmo= join= proc= convert=ansi uctab= actab=\n"
        "  Print     pft= lw= tab= prolog= epilog= pftout= -all +control now\n"
        "  Write     create= copy= append= merge= updatf= iso= fix= fst= fullinv= ifupd=\n\n"
        "Example: isis2marc mx libri pft=@list.pft lw=0 now"
    )


def _identity(program: str, keys: str) -> str:
    """What ``what`` prints. Jobs look in its first line for the lengths of the keys."""
    from importlib import metadata

    version = metadata.version("isis2marc")
    return f"isis2marc {version}, as CISIS Interface v5.7f/G/PC/W/M/32767/{keys}/I - Utility {program.upper()}"


def run(program: str, arguments: list[str], own: Mapping[str, str]) -> int:
    """``own`` holds the options that came before the program's name."""
    voice = _Voice()
    keys, jobs = own.get("--keys", USUAL_KEYS), own.get("--jobs", "")
    if keys not in KEY_LENGTHS:
        raise IsisError(
            "{name}= must be one of {known}, not “{value}”.", name="--keys", known=", ".join(KEY_LENGTHS), value=keys
        )
    if arguments in (["what"], ["hello"]):
        voice.show(_identity(program, keys))
        return 0
    is_query = program == "wxis" and "QUERY_STRING" in os.environ
    if arguments in (["--help"], ["-h"]) or not (arguments or is_query):
        voice.show(_usage(program))
        return int(not arguments and program != "mx")
    for option in {"--lang", "--jobs", "--keys"}.intersection(argument.partition("=")[0] for argument in arguments):
        raise IsisError("{option} goes before the name {program}.", option=option, program=program)
    with (
        data_output() as out,
        PROGRAMS[program].open(Listener(voice.report, voice.tell)) as workspace,
    ):
        workspace.out, workspace.chosen_key_lengths = out, KEY_LENGTHS[keys] if "--keys" in own else None
        workspace.jobs = int(jobs) if jobs.isdecimal() else None
        status = PROGRAMS[program].run([as_bytes(argument) for argument in arguments], workspace)
    return voice.finish() or status
