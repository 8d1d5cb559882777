"""What a script works on: records as variables, the scope of a block, and what is global to the run."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property
from typing import TYPE_CHECKING

from isis.batch.arguments import leading_number
from isis.batch.fst import Fst
from isis.batch.store import Listener
from isis.batch.workspace import Workspace
from isis.messages import IsisError
from isis.pft.characters import Characters
from isis.pft.runtime import Fields, by_tag
from isis.record import RawRecord
from isis.script import Script, readable
from isis.wxis.display import Display

if TYPE_CHECKING:
    from isis.wxis.exchange import Exporter

# In the order in which they are added to a record.
VARIABLES = (
    *("Keys", "Current", "ErrorInfo", "From", "Item", "Itens", "Items", "Key", "Lock", "MFN", "Posting"),
    *("Postings", "RecordStatus", "Status", "To", "Total", "Value", "SetNumber"),
)


class Work:
    """A record whose fields are a script's variables, with its fields by tag kept up to date."""

    __slots__ = ("_by_tag", "_known", "base", "record")

    def __init__(self, record: RawRecord | None = None, base: bytes = b"") -> None:
        self.record, self.base = record or RawRecord(1), base
        self._known: object = None
        self._by_tag: Fields = {}

    @property
    def fields(self) -> Fields:
        # Whatever else changes a record gives it a new list.
        if self._known is not self.record.fields:
            self._known, self._by_tag = self.record.fields, by_tag(self.record)
        return self._by_tag

    def add(self, tag: int, values: Iterable[bytes]) -> None:
        fields = self.fields
        for value in list(values):
            self.record.fields.append((tag, value))
            fields.setdefault(tag, []).append(value)

    def delete(self, tag: int) -> None:
        if self.fields.pop(tag, None):
            self._known = self.record.fields = [pair for pair in self.record.fields if pair[0] != tag]

    def replace(self, tag: int, values: Iterable[bytes]) -> None:
        values = list(values)
        self.delete(tag)
        self.add(tag, values)


@dataclass(slots=True)
class Frame:
    """The scope of a block."""

    work: Work
    outer: Work
    parms: dict[str, bytes] = field(default_factory=dict)
    defines: dict[str, int] = field(default_factory=dict)
    # Of a do and its loops: the values of the task's variables, and the files that <export> has open.
    variables: dict[str, bytes | int | list[bytes]] = field(default_factory=dict)
    exporters: dict[bytes, Exporter] = field(default_factory=dict)
    sort_key: Callable[[Frame], bytes] | None = None
    caller: Work | None = None  # inside a function, the record that <return> writes to

    def inner(self, work: Work) -> Frame:
        return Frame(
            work, self.work, self.parms.copy(), self.defines.copy(), self.variables, self.exporters, caller=self.caller
        )

    def number(self, parm: str, default: int) -> int:
        text = self.parms.get(parm)
        return default if text is None else whole_number(text, parm)

    def required(self, parm: str) -> bytes:
        if parm not in self.parms:
            raise IsisError("it needs <parm name={name}>.", name=parm)
        return self.parms[parm]

    def defined(self, variable: str) -> int:
        if variable not in self.defines:
            raise IsisError("it needs <field action=define tag=…>Isis_{name}</field>.", name=variable)
        return self.defines[variable]

    def show_variables(self, work: Work, hidden: tuple[str, ...] = ()) -> None:
        """A defined variable that the task has not set is 0."""
        for name in VARIABLES if self.defines else ():
            if name in self.defines and name not in hidden:
                value = self.variables.get(name, 0)
                values = value if isinstance(value, list) else [b"%d" % value if isinstance(value, int) else value]
                work.replace(self.defines[name], values)


def whole_number(text: bytes, what: str) -> int:
    if (number := leading_number(text)) is None:
        raise IsisError("{name} must be a number, not “{value}”.", name=what, value=readable(text))
    return number


class Stop(Enum):
    """Why a block ends early."""

    NEXT = 1
    QUIT = 2


class ExitRequest(Exception):
    """``<flow action=exit>``."""


# A command returns nothing, the place in its block to jump to, or why the block ends.
Command = Callable[[Frame], int | Stop | None]
Text = Callable[[Frame], bytes]
Passes = Generator[Work, None, None]


class Session(Workspace):
    """One run of a script."""

    def __init__(self, listener: Listener) -> None:
        super().__init__(listener)
        self.arguments: list[tuple[bytes, bytes]] = []
        self.display = Display(self)
        self.list_items: list[tuple[bytes, int]] = []
        self.list_kind = "list"
        self.is_tracing = False
        self._fsts: dict[tuple[bytes, bytes], Fst] = {}

    @cached_property
    def default_characters(self) -> Characters:
        """Capitals for Latin-1, but the letters of DOS: without an ``actab``, words are cut at their accents."""
        return Characters(Characters.built_in("ansi").upper, Characters.built_in("dos").letters)

    def fst(self, frame: Frame) -> Fst:
        key = text, stopwords = frame.required("fst"), frame.parms.get("stw", b"")
        if key not in self._fsts:
            words = self.names.script(stopwords).text if stopwords and self.names.path(stopwords).is_file() else b""
            self._fsts[key] = Fst(Script("fst", text), self.names.script, words, self.tell)
        return self._fsts[key]

    def end_section(self) -> None:
        self.__dict__.pop("characters", None)
        if self.names.table:
            self.load_cipar(b"")
            self.load_cipar_variable()

    def close(self) -> None:
        # Closing a log on a full disk fails, which must not leave temporary files behind.
        try:
            self.display.discard()
        finally:
            super().close()

    def commit(self) -> None:
        super().commit()
        self.display.close()
