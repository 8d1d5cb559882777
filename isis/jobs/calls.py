"""Trying one call of a program as far as it goes without touching a database."""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum
from pathlib import Path

from isis.batch.arguments import not_offered
from isis.batch.names import MissingFileError, Names
from isis.batch.proc import never_offered
from isis.batch.store import Listener
from isis.jobs.commands import Variables, is_known, unknowns_in, with_unknowns_as
from isis.messages import IsisError, Message
from isis.pft.format import Pft
from isis.script import NotOfferedError, Script, readable
from isis.utilities.programs import PROGRAMS
from isis.wxis.state import Session
from isis.wxis.vetting import later_errors

_FILLER = b"7777777"  # passes for a name, a number or a search


class Ruling(Enum):
    REFUSED = 1
    NOT_FOLLOWED = 2
    WARNING = 3


class JobNames(Names):
    """Files as they will be at some point of a job, which may have written them itself."""

    def __init__(self, folder: Path, written: dict[Path, bytes | None]) -> None:
        super().__init__()
        self.folder, self._written = folder, written
        self.has_guessed = False

    def script(self, name: bytes) -> Script:
        path = self.path(name)
        if path not in self._written:
            # The job may be meant to run from the current folder, and not from its own.
            return super().script(name) if path.is_file() else Names().script(self._real(name))
        if (text := self._written[path]) is None:
            raise MissingFileError("{path} is written by the job.", path=path)
        self.has_guessed = True
        return Script(str(path), with_unknowns_as(text, _FILLER))


def try_call(
    program: str, arguments: list[bytes], names: JobNames, variables: Variables
) -> Iterator[tuple[Ruling, Message]]:
    unknowns = list(dict.fromkeys(source for word in arguments for source in unknowns_in(word)))
    warnings: list[Message] = []
    formats: list[Pft] = []
    errors: list[IsisError | OSError] = []
    with PROGRAMS[program].open(Listener(tell=warnings.append)) as workspace:
        workspace.names, workspace.on_format = names, formats.append
        workspace.environment = {name: value for name, value in variables.items() if is_known(value)}
        try:
            workspace.load_cipar_variable()
        except (IsisError, OSError) as error:
            errors.append(error)
        workspace.environment.pop(b"CIPAR", None)
        workspace.environment.pop(b"cipar", None)
        given = [with_unknowns_as(word, _FILLER) for word in arguments]
        try:
            PROGRAMS[program].prepare(given.copy(), workspace)
            if isinstance(workspace, Session):
                errors += later_errors(given, workspace)
        except (IsisError, OSError) as error:
            errors.append(error)
    errors += [not_offered(word) for pft in formats for text in pft.literals if (word := never_offered(text))]
    for found in errors:
        ruling = _ruling(found, is_guess=bool(unknowns) or names.has_guessed)
        if not (ruling is Ruling.NOT_FOLLOWED and unknowns and _FILLER.decode() in str(found)):
            yield ruling, found.message if isinstance(found, IsisError) else Message("{reason}", reason=found)
    if unknowns:
        names_text = ", ".join(map(readable, unknowns))
        yield Ruling.NOT_FOLLOWED, Message("{names}: known only when the job runs.", names=names_text)
    yield from ((Ruling.WARNING, message) for message in warnings if _FILLER.decode() not in str(message))


def _ruling(error: BaseException, *, is_guess: bool) -> Ruling:
    """Where a value had to be made up, a mistake may be ours."""
    while isinstance(error.__cause__, IsisError):
        error = error.__cause__
    if isinstance(error, NotOfferedError) and _FILLER.decode() not in str(error.message.values.get("name")):
        return Ruling.REFUSED
    return Ruling.NOT_FOLLOWED if is_guess or isinstance(error, MissingFileError | OSError) else Ruling.REFUSED
