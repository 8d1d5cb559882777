"""Following a job from line to line, and into the jobs that it calls."""

from __future__ import annotations

import os
import re
from itertools import dropwhile
from pathlib import Path
from typing import NamedTuple

from isis.batch.arguments import not_offered
from isis.files import find_file, read_script
from isis.jobs.bat import read_bat
from isis.jobs.calls import JobNames, Ruling, try_call
from isis.jobs.commands import Command, Variables, is_known, unknowns_in, with_unknowns_as
from isis.jobs.sh import read_sh
from isis.messages import IsisError, Message
from isis.script import Script, as_bytes, as_name, readable
from isis.utilities.programs import NOT_OFFERED, program_named

_MOST_JOBS = 200
_BAT_SIGNS = re.compile(rb"(?im)^\s*(?:@|rem\s|set\s+\w+=|goto\s)")
_SHELLS = (b".", b"source", b"sh", b"bash", b"ksh", b"dash")
_JOB_SUFFIXES = (b".bat", b".cmd", b".sh", b".bash")


class Note(NamedTuple):
    path: str
    line: int
    ruling: Ruling
    message: Message


class Checked:
    def __init__(self, folder: Path) -> None:
        self.notes: list[Note] = []
        self.calls = 0
        self._folder = folder
        self._written: dict[Path, bytes | None] = {}  # what the job has put in files, if that is known
        self._open: list[str] = []
        self._jobs = 0
        self._said: set[tuple[str, int, str]] = set()

    def follow(self, job: Script, variables: Variables) -> None:
        suffix = Path(job.name).suffix.lower()
        is_bat = suffix in (".bat", ".cmd") or (
            suffix != ".sh" and job.text[:2] != b"#!" and _BAT_SIGNS.search(job.text)
        )
        variables[b"~dp0"] = as_bytes(str(Path(job.name).parent.absolute())) + b"/" * bool(is_bat)
        self._open.append(job.name)
        self._jobs += 1
        for command in (read_bat if is_bat else read_sh)(job.text.replace(b"\0", b""), variables):
            try:
                self._take(command, variables, is_bat=bool(is_bat))
            except (IsisError, OSError) as error:
                self._note(command, Ruling.NOT_FOLLOWED, getattr(error, "message", Message("{reason}", reason=error)))
        self._open.pop()

    def _note(self, command: Command, ruling: Ruling, message: Message) -> None:
        if (said := (self._open[-1], command.line, str(message))) not in self._said:
            self._said.add(said)
            self.notes.append(Note(self._open[-1], command.line, ruling, message))

    def _names(self) -> JobNames:
        return JobNames(self._folder, self._written)

    def _take(self, command: Command, variables: Variables, *, is_bat: bool) -> None:
        first, *arguments = command.words or [b":"]
        # An unknown start of a path is the programs' folder, as in $CISIS/mx or %CISIS%mx.
        name = re.split(rb"[/\\]", with_unknowns_as(first, b"/"))[-1].lower()
        if name.removesuffix(b".exe") == b"isis2marc":
            called = dropwhile(lambda word: not program_named(word.decode("latin-1")), arguments)
            name, *arguments = [*called] or [name]
        if program := program_named(name.decode("latin-1")):
            self.calls += 1
            is_plain = b" ".join(arguments) in (b"", b"what", b"hello") and b"QUERY_STRING" not in variables
            for ruling, message in () if is_plain else try_call(program, arguments, self._names(), variables):
                self._note(command, ruling, message)
        elif name.removesuffix(b".exe").decode("latin-1") in NOT_OFFERED:
            self.calls += 1
            self._note(command, Ruling.REFUSED, not_offered(name).message)
        elif not name and not is_known(first):
            reason = Message("{names}: known only when the job runs.", names=readable(unknowns_in(first)[-1]))
            self._note(command, Ruling.NOT_FOLLOWED, reason)
        elif name in (b"eval", b"xargs"):
            self._note(
                command, Ruling.NOT_FOLLOWED, Message("{names}: known only when the job runs.", names=name.decode())
            )
        elif name in (b"cd", b"chdir", b"pushd") and arguments:
            target = self._folder / as_name(with_unknowns_as(arguments[-1], b"?")).replace("\\", "/")
            if found := find_file(target):
                self._folder = Path(os.path.normpath(found))
        elif name in _SHELLS and (rest := [word for word in arguments if not word.startswith(b"-")]):
            self._call(rest, variables, shares=name in (b".", b"source"))
        elif name.endswith(_JOB_SUFFIXES):
            self._call(command.words, variables, shares=is_bat)
        elif is_bat and is_known(first) and find_file(self._folder / as_name(first + b".bat").replace("\\", "/")):
            self._call([first + b".bat", *arguments], variables, shares=True)
        if command.output and is_known(command.output):
            self._write(command, name, arguments)

    def _write(self, command: Command, name: bytes, arguments: list[bytes]) -> None:
        text = None
        if name == b"echo" and not (arguments and re.fullmatch(rb"-[neE]+", arguments[0])):
            text = b" ".join(arguments) + b"\n"
        elif name == b"cat" and not arguments:
            text = command.input
        path = self._names().path(command.output)
        before = self._written.get(path, None if path.exists() else b"") if command.appends else b""
        self._written[path] = None if text is None or before is None else before + text

    def _call(self, words: list[bytes], variables: Variables, *, shares: bool) -> None:
        if not is_known(words[0]):
            raise IsisError("{names}: known only when the job runs.", names=readable(unknowns_in(words[0])[0]))
        job = self._names().script(words[0])
        if job.name in self._open:
            return
        if self._jobs >= _MOST_JOBS:
            raise IsisError("there are too many includes")
        own = {name: value for name, value in variables.items() if not name[:1].isalpha()}
        inner = {name: value for name, value in variables.items() if name not in own}
        inner.update({b"%d" % place: word for place, word in enumerate([*words, *[b""] * 9])})
        folder = self._folder
        self.follow(job, inner)
        if shares:
            variables.update({name: value for name, value in inner.items() if name[:1].isalpha()})
        else:
            self._folder = folder


def check_job(path: Path) -> Checked:
    """An IsisScript is taken as a job that only runs it."""
    found = find_file(path)
    if found is None or not found.is_file():
        raise IsisError("{path} does not exist. Check the name and the folder.", path=path)
    job = Script(str(found), read_script(found)[0]).not_empty()
    if job.text.count(b"\0") > len(job.text) // 20:
        raise IsisError("{path} is not a .bat or .sh job.", path=path)
    if found.suffix.lower() == ".xis":
        job = Script(job.name, b"wxis 'IsisScript=%b'" % as_bytes(found.name).replace(b"'", b"'\\''"))
    checked = Checked(found.parent)
    checked.follow(job, {as_bytes(name): as_bytes(value) for name, value in os.environ.items()})
    return checked
