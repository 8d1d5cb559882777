"""What a job's formats and procs work with: its files, and its tables, gizmos and variables."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from isis.batch.base import Base
from isis.batch.gizmo import Gizmo, Tags
from isis.batch.names import MAX_NAME
from isis.batch.store import Listener, Store
from isis.files import read_at_most, whole_file
from isis.messages import IsisError, Message
from isis.pft import functions
from isis.pft.characters import Characters
from isis.pft.format import Pft
from isis.record import RawRecord
from isis.script import Script, as_name
from isis.storage.family import is_database_file

if TYPE_CHECKING:
    from isis.batch.fst import Fst
    from isis.batch.indexing import Indexes
    from isis.batch.proc import Reach

# What a program does once its command line is read. It returns the exit status, or nothing for 0.
Work = Callable[[], int | None]
KEY_LENGTHS_BY_DEFAULT = (16, 60)
_ALSO_ANSI_LETTERS = b"0123456789:;<=>?@"


class NeedsOrderError(Exception):
    """A proc in a helper process met a command whose effect depends on the order of the records."""


class Workspace(Store):
    def __init__(self, listener: Listener, characters: Characters | None = None) -> None:
        super().__init__(listener)
        if characters:
            self.default_characters = characters
        self.jobs: int | None = None
        self.chosen_key_lengths: tuple[int, int] | None = None  # which win over those of an index that is made again
        self.on_format: Callable[[Pft], None] = lambda pft: None  # for whoever wants to look into each
        self.is_helper = self.is_read_only = False
        self.attached: dict[Base, list[bytes]] = {}  # the gizmos that every record read from a database goes through
        self._settings: dict[bytes, bytes] = {}  # by putenv()
        self._gizmos: dict[bytes, tuple[Gizmo, Tags | None]] = {}

    @property
    def key_lengths(self) -> tuple[int, int]:
        return self.chosen_key_lengths or KEY_LENGTHS_BY_DEFAULT

    # Read only when needed, as most short jobs never change a letter's case.

    @cached_property
    def default_characters(self) -> Characters:
        return Characters.built_in("dos")

    @cached_property
    def characters(self) -> Characters:
        return self.default_characters

    @contextmanager
    def using(self, characters: Characters) -> Iterator[None]:
        saved, self.characters = self.characters, characters
        try:
            yield
        finally:
            self.characters = saved

    def load_cipar(self, table: bytes) -> None:
        super().load_cipar(table)
        self._gizmos.clear()

    @cached_property
    def indexes(self) -> Indexes:
        from isis.batch.indexing import Indexes

        self._indexes = Indexes(self)
        return self._indexes

    def characters_for(self, base: Base) -> Characters:
        """The job's tables if it chose any; else those that suit the database's encoding."""
        from isis.encoding.sampling import detect_encoding

        if self.characters is not self.default_characters or not base.is_on_disk:
            return self.characters
        encoding = detect_encoding(base.source).name
        return self.characters if encoding == "ascii" else Characters.for_encoding(encoding)

    def format_argument(self, text: bytes, label: str, width: int = 0) -> Pft:
        """A format as mx takes it: the text itself, or ``@file``."""
        is_one_name = b"," not in text and len(text.split()) == 1
        if text.startswith(b"@") and (is_one_name or (len(text) < MAX_NAME and self.names.path(text[1:]).is_file())):
            script = self.names.script(text[1:].strip())
            self.inputs.append(Path(script.name))
            return self.compile(script, width, join_lines=True)
        return self.compile(Script(label, text), width)

    def compile(self, script: Script, width: int = 0, *, join_lines: bool = False) -> Pft:
        pft = Pft(script, self.names.script, width=width, join_lines=join_lines, warn=self.tell)
        self.on_format(pft)
        return pft

    def fst_argument(self, text: bytes, stopwords: bytes | None) -> Fst:
        """An FST as mx takes it: its text, or ``@file``; and the name of a file of stop words."""
        from isis.batch.fst import Fst

        if text.startswith(b"'"):
            text = text[1:].removesuffix(b"'")  # cmd.exe passes single quotes on
        script = self.names.script(text[1:]) if text.startswith(b"@") else Script("fst=", text)
        words = self.names.script(stopwords.removeprefix(b"@")).text if stopwords else b""
        return Fst(script.not_empty(), self.names.script, words, self.tell)

    def load_tables(self, upper: bytes, letters: bytes) -> None:
        """As ``uctab=`` and ``actab=`` name them: ``ansi``, a file, or nothing for the usual one."""
        if not (upper or letters):
            return
        characters = self.characters
        if upper == b"ansi":
            characters = Characters(Characters.built_in("ansi").upper, characters.letters)
        elif upper not in (b"", b"ascii"):
            script = self.names.script(upper.removeprefix(b"@"))
            characters = characters.with_upper(script.text, script.name)
        if letters == b"ansi":
            characters = Characters(characters.upper, Characters.built_in("ansi").letters + _ALSO_ANSI_LETTERS)
        elif letters not in (b"", b"ascii"):
            script = self.names.script(letters.removeprefix(b"@"))
            characters = characters.with_letters(script.text, script.name)
        self.characters = characters

    def progress(self, count: int, every: int | None) -> None:
        """What ``tell=`` asks for."""
        if every and count % every == 0:
            self.tell(Message("+++ {count}", count=count))

    def apply_gizmo(self, argument: bytes, record: RawRecord) -> None:
        """``argument`` is a table's name, and perhaps a list of tags after a comma."""
        gizmo, tags = self.gizmo(argument)
        gizmo.apply(record, tags)

    def gizmo(self, argument: bytes) -> tuple[Gizmo, Tags | None]:
        if argument not in self._gizmos:
            name, _, tags = argument.partition(b",")
            self._gizmos[argument] = Gizmo(self.base(name).records(), as_name(name)), Tags(tags) if tags else None
        return self._gizmos[argument]

    def read(self, name: bytes, mfn: int) -> RawRecord | None:
        base = self.base(name)
        record = base.read(mfn) if mfn > 0 else None
        if record:
            for gizmo in self.attached.get(base, ()):
                self.apply_gizmo(gizmo, record)
        return record

    def _may_write(self) -> None:
        if self.is_helper:
            raise NeedsOrderError
        if self.is_read_only:
            raise IsisError("X and Gdump write to files, which only mx and wxis do.")

    def load(self, name: bytes) -> bytes:
        """Jobs test for the original's words when the file is missing."""
        return self.cat(name) if self.names.path(name).is_file() else b"Gload error 1"

    def dump(self, name: bytes, text: bytes) -> None:
        """At once, as a job may make a file for each record."""
        self._may_write()
        self.check_not_input(path := self.names.path(name))
        with whole_file(path) as file:
            file.write(text)

    def write_from_proc(self, argument: bytes, record: RawRecord) -> None:
        self._may_write()
        how, _, name = argument.rpartition(b"=")
        base = self.base(name)
        if how not in (b"", b"append", b"copy", b"merge", b"create"):
            raise IsisError("{name} is not offered by isis2marc.", name=f"X{as_name(how)}=")
        if how == b"append":
            record.mfn = base.next_mfn()
        writer = base.create() if how == b"create" and not base.writer else base.for_writing()
        if how != b"merge" or (old := writer.read(record.mfn)) is None or old.deleted:
            base.write(record)

    # What follows is the World of the formatting language.

    def fetch(self, base: bytes, mfn: int, *, in_order: bool = False) -> RawRecord:
        if in_order and self.is_helper:
            raise NeedsOrderError
        return (self.read(base, mfn) if base else None) or RawRecord(mfn)

    def next_mfn(self, base: bytes) -> int:
        return self.base(base).last_mfn + 1 if base and self.base(base).exists else 0

    def look_up(self, base: bytes, key: bytes, *, counting: bool) -> int:
        if not key:
            return 0
        self.base(base)
        index = self.indexes.get(base)
        key = self.indexes.key(index, key)
        return index.count(key) if counting else index.first_mfn(key)

    def run_proc(self, commands: bytes, record: RawRecord) -> None:
        self._interpreter(commands, record, self)

    @cached_property
    def _interpreter(self) -> Callable[[bytes, RawRecord, Reach], None]:
        from isis.batch.proc import run_proc

        return run_proc

    def getenv(self, name: bytes) -> bytes:
        for table in (self._settings, self.names.table):
            if name in table:
                return table[name]
        return self.environment.get(name.upper() if sys.platform == "win32" else name, b"")

    def putenv(self, setting: bytes) -> bytes:
        name, _, value = setting.partition(b"=")
        self._settings[name] = value
        return b""

    def cat(self, name: bytes) -> bytes:
        path = self.names.path(name) if name.strip(b"./\\") else None
        if path is None or not path.is_file():
            return b""
        with path.open("rb") as file:
            return functions.checked(read_at_most(file, functions.MAX_TEXT + 1))

    def settle(self, name: bytes) -> None:
        """Before a job handles a database's files as files, they have to hold what it has written."""
        if is_database_file(path := self.names.path(name)):
            self._commit([])
            self._gizmos.clear()
            # The job goes on to the other files one by one, and they have to be of the same version.
            self.view.claim([path], relies_on_reads=False)
