"""Search expressions: terms joined by ``+``, ``*``, ``^`` and the proximity operators."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from isis.inverted.layout import Posting
from isis.messages import IsisError, Message
from isis.script import MAX_NESTING, Script, allow_nesting

_OPERATOR = (
    rb"""[+*^]|\([GgFf]\)|(?<=[\s)"])(?i:and\s+not|and|or|with)(?=[\s("])|(?<=\s)(?:\.(?:\ ?\.)*|\$(?:\ ?\$)*)(?=\s)"""
)
_TOKEN = re.compile(
    rb"""\s*(?:(?P<operator>%b)|(?P<sign>[()])|/\s*\((?P<tags>[\d\s,]+)\)|"(?P<quoted>[^"]*"\$?)
    |(?P<term>(?:(?!%b|/\s*\([\d\s,]+\))[^()"])+)|(?P<end>\Z))"""
    % (_OPERATOR, _OPERATOR),
    re.VERBOSE,
)
_WORDS = {b"or": b"+", b"and": b"*", b"andnot": b"^", b"with": b"(f)"}
_LEVELS = ((b"+",), (b"*", b"^"), (b"(g)", b"(f)", b".", b"$"))

# The postings of a term, or of all the keys that start with it.
Lookup = Callable[[bytes, bool], list[Posting]]


class SearchSyntaxError(IsisError):
    """A search expression that cannot be read."""

    token = b""  # at which the reading stopped


class Step(NamedTuple):
    label: bytes
    hits: int
    is_term: bool


class Found(NamedTuple):
    mfns: list[int]
    steps: list[Step]


def search(expression: bytes, lookup: Lookup) -> Found:
    allow_nesting()
    parser = _Search(expression, lookup)
    postings = parser.level(0, 0)
    if parser.kind != "end":
        raise parser.error(Message("an operator, such as + or *, belongs here"))
    return Found(sorted({posting[0] for posting in postings}), parser.steps)


class _Search:
    def __init__(self, expression: bytes, lookup: Lookup) -> None:
        self.expression, self.lookup = expression, lookup
        self.steps: list[Step] = []
        self.kind, self.value, self.start, self.at = "", b"", 0, 0
        self.advance()

    def error(self, reason: Message) -> IsisError:
        error = SearchSyntaxError("{reason}", reason=Script("bool=", self.expression).error(self.start, reason).message)
        error.token = self.expression[self.start : self.at if self.at > self.start else None].strip()
        return error

    def advance(self) -> bytes:
        passed, self.start = self.value, self.at
        found = _TOKEN.match(self.expression, self.at)
        if found is None:
            raise self.error(Message("this literal or comment is never closed"))
        self.kind, self.at = str(found.lastgroup), found.end()
        self.value = found[self.kind]
        if self.kind == "operator":
            word = b"".join(self.value.lower().split())
            self.value = _WORDS.get(word, word)
        return passed

    def level(self, level: int, depth: int) -> set[Posting]:
        if level == len(_LEVELS):
            return self.operand(depth)
        left = self.level(level + 1, depth)
        while self.kind == "operator" and self.value.startswith(_LEVELS[level]):
            operator = self.advance()
            left = _combine(operator, left, self.level(level + 1, depth))
            self.steps.append(
                Step(b"Operation " + operator.upper().strip(b"()"), len({posting[0] for posting in left}), False)
            )
        return left

    def operand(self, depth: int) -> set[Posting]:
        if (self.kind, self.value) == ("sign", b"("):
            if depth >= MAX_NESTING:
                raise self.error(Message("this is nested more than {limit} levels deep", limit=MAX_NESTING))
            self.advance()
            postings = self.level(0, depth + 1)
            if (self.kind, self.value) != ("sign", b")"):
                raise self.error(Message("a parenthesis is never closed"))
            self.advance()
            return self.qualified(postings)
        if self.kind not in ("term", "quoted"):
            raise self.error(Message("a search term belongs here"))
        term = self.advance().replace(b'"', b"").strip()
        label = term + (b"/(%b)" % b",".join(self.value.replace(b",", b" ").split()) if self.kind == "tags" else b"")
        postings = self.qualified(set(self.lookup(term.removesuffix(b"$"), term.endswith(b"$"))))
        self.steps.append(Step(label, len({posting[0] for posting in postings}), True))
        return postings

    def qualified(self, postings: set[Posting]) -> set[Posting]:
        if self.kind != "tags":
            return postings
        tags = {int(tag[:9]) for tag in self.advance().replace(b",", b" ").split()}
        return {posting for posting in postings if posting[1] in tags}


def _combine(operator: bytes, left: set[Posting], right: set[Posting]) -> set[Posting]:
    if operator == b"+":
        return left | right
    if operator == b"^":
        excluded = {posting[0] for posting in right}
        return {posting for posting in left if posting[0] not in excluded}
    if shared := {b"*": 1, b"(g)": 2, b"(f)": 3}.get(operator):
        both = {posting[:shared] for posting in left} & {posting[:shared] for posting in right}
        return {posting for posting in left | right if posting[:shared] in both}
    # n dots are at most n words apart, and n dollar signs exactly n.
    distances = range(1, len(operator) + 1) if operator.startswith(b".") else [len(operator)]
    steps = [step for distance in distances for step in (distance, -distance)]
    pairs = [(one, (*one[:3], one[3] + step)) for one in left for step in steps]
    return {posting for one, other in pairs if other in right for posting in (one, other)}
