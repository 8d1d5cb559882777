"""The tree of a format. A node is a string, a number, a condition or a command."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

LAST = -1
Kind = Literal["text", "integer", "real"]


class Node:
    pass


Format = tuple[Node, ...]


@dataclass(frozen=True)
class Text(Node):
    value: bytes


@dataclass(frozen=True)
class Number(Node):
    value: int | float


@dataclass(frozen=True)
class Selector(Node):
    """``v24^t[1..3]*2.5``."""

    tag: int
    code: bytes = b""
    occurrences: tuple[Node, Node] | None = None
    offset: int = 0
    length: int | None = None


@dataclass(frozen=True)
class Affixes:
    """The literals that cling to each occurrence. A ``+`` spares the first or the last."""

    before: bytes = b""
    before_plus: bool = False
    after: bytes | None = None
    after_plus: bool = False
    closing: bytes | None = None  # the conditional suffix


@dataclass(frozen=True)
class Field(Node):
    selector: Selector
    prefix: Format  # conditional literals as Text, and commands
    affixes: Affixes
    indent: tuple[int, int] = (0, 0)


@dataclass(frozen=True)
class Dummy(Node):
    """``"text"d24`` or ``"text"n24``."""

    selector: Selector
    prefix: Format
    each: bytes
    if_present: bool


@dataclass(frozen=True)
class Layout(Node):
    command: Literal["/", "#", "x", "c"]
    count: int = 0


@dataclass(frozen=True)
class Mode(Node):
    name: str


@dataclass(frozen=True)
class Group(Node):
    body: Format


@dataclass(frozen=True)
class If(Node):
    condition: Node
    then: Format
    otherwise: Format


@dataclass(frozen=True)
class Select(Node):
    subject: Node
    cases: tuple[tuple[Node, Format], ...]
    otherwise: Format


@dataclass(frozen=True)
class While(Node):
    condition: Node
    body: Format


@dataclass(frozen=True)
class Variable(Node):
    kind: Kind
    number: int


@dataclass(frozen=True)
class Assign(Node):
    variable: Variable
    value: Node


@dataclass(frozen=True)
class Jump(Node):
    command: Literal["break", "continue"]


@dataclass(frozen=True)
class Subformat(Node):
    """A format whose output is a value."""

    body: Format


@dataclass(frozen=True)
class Joined(Node):
    """``s(format)``."""

    format: Subformat


@dataclass(frozen=True)
class Ref(Node):
    base: Subformat | None
    mfn: Node
    body: Format


@dataclass(frozen=True)
class Call(Node):
    name: str
    arguments: tuple[Node, ...]
    kind: Kind


@dataclass(frozen=True)
class Presence(Node):
    selector: Selector
    wanted: bool


@dataclass(frozen=True)
class Count(Node):
    selector: Selector


@dataclass(frozen=True)
class Operation(Node):
    """Arithmetic, a comparison, ``and``, ``or``, or with one operand ``not``."""

    operator: str
    operands: tuple[Node, ...]


def kind_of(node: Node) -> Kind:
    match node:
        case Number(value):
            return "integer" if isinstance(value, int) else "real"
        case Variable(kind) | Call(kind=kind):
            return kind
        case Count():
            return "integer"
        case Operation(operands=operands):
            return "real" if any(kind_of(operand) == "real" for operand in operands) else "integer"
    return "text"


def walk(tree: object) -> Iterator[Node]:
    """Every node under a node or a tuple of them."""
    waiting = [tree]
    while waiting:
        item = waiting.pop()
        if isinstance(item, tuple):
            waiting += item
        elif isinstance(item, Node):
            yield item
            waiting += vars(item).values()
