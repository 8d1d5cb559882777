"""Reading IsisScript. It looks like XML but is not: no entities, and most texts run verbatim to their closing tag."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from isis.messages import IsisError, Message
from isis.pft.lexer import Include, Warn
from isis.script import MAX_INCLUDES, MAX_NESTING, Script, allow_nesting, readable

BLOCKS = frozenset({"IsisScript", "section", "function", "do", "loop", "update", "hl"})
PRODUCERS = frozenset({"pft", "htmlpft", "isisxml"})
_COMMANDS = frozenset(
    {"display", "trace", "field", "cgitable", "define", "proc", "label", "flow", "include", "call", "return"}
    | {"parm", "file", "list", "export", "extract", "write"}
)
_ATTRIBUTES = ("action", "from", "name", "previous", "split", "tag", "task", "type")
_SYNONYMS = {"displ": "display"}
# The original passes over a stray ">", and does not miss the one that should end a closing tag.
_SKIPPED = re.compile(rb"(?:[\s>]+|<!--.*?(?:-->|\Z)|<\?.*?\?>|<!(?!--)[^>]*>)*", re.DOTALL)
_OPENING = re.compile(rb"<\s*([A-Za-z]+)(?=[\s>])")
_TAG_END = rb"(?:\s*>|(?=[\s<])|\Z)"
_CLOSING = re.compile(rb"<\s*/([A-Za-z]*)" + _TAG_END)
_ATTRIBUTE = re.compile(rb'\s*(?:(>)|([A-Za-z]+)\s*=\s*(?:"([^"]*)"|([^\s">]*)))')
_LEADING_COMMENTS = re.compile(rb"(?:>|<!--.*?-->)*", re.DOTALL)


@dataclass
class Element:
    """A tag of a script, with what it holds."""

    name: str
    script: Script
    line: int
    attributes: dict[str, str] = field(default_factory=dict)
    children: list[Element] = field(default_factory=list)  # of a block; else the one that computes its text
    text: bytes = b""


class _UnclosedError(IsisError):
    """The script ends inside an element."""


def parse_script(script: Script, include: Include, warn: Warn) -> list[Element]:
    allow_nesting()
    return _Parser(script, include, warn, (), [0]).elements(None, 0)


class _Parser:
    def __init__(
        self, script: Script, include: Include, warn: Warn, parents: tuple[str, ...], included: list[int]
    ) -> None:
        self.script, self.text, self.include, self.warn = script, script.text, include, warn
        self.parents, self.included = (*parents, script.name), included
        self.at = 0
        self._counted = (0, 1)

    def error(self, reason: Message, at: int | None = None) -> IsisError:
        return self.script.error(self.at if at is None else at, reason)

    def unclosed(self, name: str, at: int) -> IsisError:
        reason = Message("this is never closed with “{word}”", word=f"</{name}>")
        return _UnclosedError("{reason}", reason=self.error(reason, at).message)

    def line(self) -> int:
        offset, line = self._counted
        self._counted = self.at, line + self.text.count(b"\n", offset, self.at)
        return self._counted[1]

    def after_skipped(self) -> int:
        found = _SKIPPED.match(self.text, self.at)
        return found.end() if found else self.at

    def elements(self, inside: tuple[str, int] | None, depth: int) -> list[Element]:
        """Up to the closing tag of ``inside``, which is an element's name and where it opened."""
        if depth > MAX_NESTING:
            raise self.error(Message("this is nested more than {limit} levels deep", limit=MAX_NESTING))
        found: list[Element] = []
        while True:
            self.at = self.after_skipped()
            if self.at == len(self.text):
                if inside:
                    raise self.unclosed(*inside)
                return found
            if closing := _CLOSING.match(self.text, self.at):
                if inside is None or closing[1].decode() != inside[0]:
                    raise self.error(Message("this “{word}” closes nothing", word=closing[0].decode()))
                self.at = closing.end()
                return found
            try:
                start, element = self.at, self.element(depth)
            except _UnclosedError as error:
                # The original runs what came before. If that is nothing, the job must not pass for done.
                if inside or not (depth or any(earlier.name != "function" for earlier in found)):
                    raise
                self.warn(Message("{reason}\nAs in WXIS, it is left out.", reason=error.message))
                return found
            found += self.splice(element, start, depth) if element.name == "include" else [element]

    def element(self, depth: int) -> Element:
        start, opening = self.at, _OPENING.match(self.text, self.at)
        if opening is None:
            raise self.error(Message("only elements and comments belong here"))
        written = opening[1].decode()
        name = _SYNONYMS.get(written, written)
        if name not in BLOCKS | PRODUCERS | _COMMANDS:
            raise self.error(
                Message("<{name}> is not an element of IsisScript, whose names mind upper and lower case", name=name)
            )
        element = Element(name, self.script, self.line())
        self.at = opening.end()
        self.attributes(element)
        following = _OPENING.match(self.text, self.after_skipped())
        if name in BLOCKS:
            element.children = self.elements((written, start), depth + 1)
        elif following and following[1].decode() in PRODUCERS:
            element.children = self.elements((written, start), depth + 1)[:1]
        else:
            element.text = self.literal(written, start)
        return element

    def attributes(self, element: Element) -> None:
        while found := _ATTRIBUTE.match(self.text, self.at):
            if found[1]:
                self.at = found.end()
                return
            if found[2].decode() not in _ATTRIBUTES:
                raise self.error(Message("“{word}” is not an attribute", word=found[2].decode()), found.start(2))
            element.attributes[found[2].decode()] = (found[4] or found[3] or b"").decode("latin-1")
            self.at = found.end()
        raise self.error(Message('an attribute is written name=word or name="some words", and the tag ends with >'))

    def literal(self, name: str, start: int) -> bytes:
        comments = _LEADING_COMMENTS.match(self.text, self.at)
        begin = comments.end() if comments else self.at
        closing = re.compile(rb"<\s*/%b%b" % (name.encode(), _TAG_END)).search(self.text, begin)
        if closing is None:
            raise self.unclosed(name, start)
        text, self.at = self.text[begin : closing.start()], closing.end()
        while text.rstrip().endswith(b"-->") and b"<!--" in text:
            text = text[: text.rindex(b"<!--")]
        return text if text.strip() else b""

    def splice(self, element: Element, start: int, depth: int) -> list[Element]:
        if element.children:
            raise self.error(Message("<include> takes the name of a file, not a format"), start)
        if not element.text:
            return []
        try:
            script = self.include(element.text.strip())
        except IsisError as error:
            raise self.error(
                Message("the included file cannot be read ({reason})", reason=error.message), start
            ) from error
        self.included[0] += 1
        if script.name in self.parents:
            raise self.error(Message("{path} includes itself", path=readable(element.text.strip())), start)
        if self.included[0] > MAX_INCLUDES:
            raise self.error(Message("there are too many includes"), start)
        return _Parser(script, self.include, self.warn, self.parents, self.included).elements(None, depth + 1)
