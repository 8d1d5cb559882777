"""Field-update commands: what the output of a ``proc`` format does to a record."""

from __future__ import annotations

import re
from operator import itemgetter
from typing import Protocol

from isis.master.layout import MAX_TAG
from isis.messages import IsisError, Message
from isis.pft.characters import Characters
from isis.record import RawRecord
from isis.script import readable

_COMMAND = re.compile(
    rb"""\s*(?:
      [aA]\s*(?P<tag>\d{1,9})(?!\d)\s*(?P<delimiter>\S)(?P<add>.*?)(?P=delimiter)
    | (?P<tags>(?:[dD]\s*\d{1,9}(?![\d/])\s*)+)
    | [dD]\s*(?P<delete>\d{1,9}/\d{1,9}|[*.])
    | [hH]\s*(?P<counted>\d{1,9}\s+\d{1,9})(?:\ |$)
    | <(?P<element>\d{1,9}(?:\ +\d{1,9}){0,2})\ *>
    | =\s*(?P<renumber>\d{1,9})
    | [sS](?P<sort>\d{0,9})
    | R(?P<read>[^,\n]+,\d{1,9})
    | Gsplit(?P<split>(?:/clean)?=\d{1,9}(?:=[^\n]*)?)
    | G(?P<file>(?:load|dump)(?:/\d{1,5})?(?:/nonl)?=[^\n]+)
    | G(?P<gizmo>[^\n]+)
    | X(?P<write>[^\n]+)
    | (?P<end>\Z))""",
    re.DOTALL | re.VERBOSE,
)
_NOT_OFFERED = re.compile(rb"load\b|dump\b|mar[kx]\b|split\b")
_NEVER_OFFERED = re.compile(
    rb"\s*G(?:mar[kx]/|(?:load|dump)[^=]*/(?:xml|socket|head)|load[^=]*=\w+://|split.*=(?:6w|tri))\w*"
)
_D_TO_BLANK = bytes.maketrans(b"dD", b"  ")
_MARKUP = re.compile(rb"<[^<>]*>")


class Reach(Protocol):
    """What a proc can reach outside its record."""

    @property
    def characters(self) -> Characters: ...
    def fetch(self, base: bytes, mfn: int, *, in_order: bool = False) -> RawRecord: ...
    def apply_gizmo(self, argument: bytes, record: RawRecord) -> None: ...
    def write_from_proc(self, argument: bytes, record: RawRecord) -> None: ...
    def load(self, name: bytes) -> bytes: ...
    def dump(self, name: bytes, text: bytes) -> None: ...


def _mistake(commands: bytes, at: int, reason: Message) -> IsisError:
    return IsisError(
        "The proc fails at “{value}”: {reason}.", value=readable(commands[at:].lstrip()[:60]), reason=reason
    )


def never_offered(literal: bytes) -> bytes:
    """The start of a command that `run_proc` would refuse, if a format's literal begins with one."""
    found = _NEVER_OFFERED.match(literal)
    return found[0].strip() if found else b""


def run_proc(commands: bytes, record: RawRecord, workspace: Reach) -> None:
    """Additions go to the end once all the deletions are done."""
    added: list[tuple[int, bytes]] = []
    at = 0
    while found := _COMMAND.match(commands, at):
        kind, start, at = found.lastgroup, at, found.end()
        argument = found[kind or 0]
        match kind:
            case "end":
                record.fields = record.fields + added
                return
            case "add":
                added.append((int(found["tag"]), argument))
            case "delete" | "tags":
                before = len(record.fields)
                if kind == "tags":
                    doomed = set(map(int, argument.translate(_D_TO_BLANK).split()))
                    record.fields = [field for field in record.fields if field[0] not in doomed]
                else:
                    _delete(record, argument)
                if added and len(record.fields) < before:
                    raise _mistake(commands, start, Message("deletions must come before additions"))
            case "counted":
                tag, size = map(int, argument.split())
                if at + size > len(commands):
                    raise _mistake(commands, start, Message("there are fewer bytes than it counts"))
                added.append((tag, commands[at : at + size]))
                at += size
            case "element":
                at = _add_element(commands, start, at, argument, added)
            case "renumber":
                if not int(argument):
                    raise _mistake(commands, start, Message("an MFN starts at 1"))
                record.mfn = int(argument)
            case "sort":
                if commands[at:].strip():
                    raise _mistake(commands, start, Message("S must be the last command"))
                _sort(record, int(argument or 0))
            case "read":
                base, _, mfn = argument.rpartition(b",")
                other = workspace.fetch(base.strip(), int(mfn), in_order=True)
                added += [] if other.deleted else other.fields
            case "split":
                if commands[:start].strip():
                    raise _mistake(commands, start, Message("Gsplit needs a proc of its own"))
                _split(record, argument, workspace)
            case "file":
                _exchange(record, argument.strip(), workspace)
            case "gizmo":
                if refused := _NOT_OFFERED.match(argument):
                    raise _mistake(
                        commands, start, Message("G{word} is not offered in this form", word=refused[0].decode())
                    )
                workspace.apply_gizmo(argument.strip(), record)
            case _:
                workspace.write_from_proc(
                    argument.strip(), RawRecord(record.mfn, record.fields + added, record.deleted)
                )
        if added and not 0 < added[-1][0] <= MAX_TAG:
            raise _mistake(commands, start, Message("tags go from 1 to 65535"))
    reason = Message("this is no command; the data may hold its own delimiter, or lack the closing one")
    raise _mistake(commands, at, reason)


def _delete(record: RawRecord, what: bytes) -> None:
    if what == b"*":
        record.fields = []
    elif what == b".":
        record.deleted = True
    else:
        tag, occurrence = map(int, what.split(b"/"))
        places = [place for place, field in enumerate(record.fields) if field[0] == tag]
        doomed = places[occurrence - 1 : occurrence] if occurrence else places
        record.fields = [field for place, field in enumerate(record.fields) if place not in doomed]


def _add_element(commands: bytes, start: int, at: int, opening: bytes, added: list[tuple[int, bytes]]) -> int:
    """``<45 n m>data</45>``. Returns where the command ends."""
    tag, *limits = opening.split()
    longest_markup, shortest = [*map(int, limits), *(len(commands), 0)[len(limits) :]]
    end = commands.find(b"</%b>" % tag, at)
    if end < 0:
        raise _mistake(commands, start, Message("this is never closed with “{word}”", word=f"</{tag.decode()}>"))
    data = _MARKUP.sub(lambda markup: markup[0] if len(markup[0]) > longest_markup else b"", commands[at:end])
    if len(data) >= shortest:
        added.append((int(tag), data))
    return end + len(tag) + 3


def _exchange(record: RawRecord, argument: bytes, workspace: Reach) -> None:
    """``Gload`` makes a field of a file, and ``Gdump`` a file of a field."""
    command, _, name = argument.partition(b"=")
    action, *options = command.split(b"/")
    tag = int(options[0]) if options and options[0].isdigit() else 1
    text = workspace.load(name) if action == b"load" else b"".join(record.values(tag)[:1])
    text = text.translate(None, b"\r\n") if b"nonl" in options else text
    if action == b"load":
        record.fields = [*(field for field in record.fields if field[0] != tag), (tag, text)]
    else:
        workspace.dump(name, text)


def _sort(record: RawRecord, tag: int) -> None:
    if tag:
        values = iter(sorted(record.values(tag)))
        record.fields = [(found, next(values) if found == tag else value) for found, value in record.fields]
    else:
        record.fields = sorted(record.fields, key=itemgetter(0))


def _split(record: RawRecord, argument: bytes, workspace: Reach) -> None:
    option, number, how = [*argument.split(b"=", 2), b""][:3]
    tag, values = int(number), record.values(int(number))
    if len(how) == 1:
        parts = [part for value in values for part in value.split(how)]
    elif how in (b"words", b"numbers", b"letters"):
        patterns = {b"words": workspace.characters.word, b"numbers": re.compile(rb"\d+")}
        parts = [part for value in values for part in patterns.get(how, workspace.characters.word).findall(value)]
        parts = [bytes([letter]) for part in parts for letter in part] if how == b"letters" else parts
    elif not how:
        parts = values
    else:
        raise IsisError(
            "Gsplit splits at one character, or into words, numbers or letters; “{value}” is not offered.",
            value=readable(how),
        )
    parts = [part.strip() for part in parts] if option else parts
    record.fields = [field for field in record.fields if field[0] != tag] + [(tag, part) for part in parts if part]
