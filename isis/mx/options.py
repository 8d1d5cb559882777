"""What an mx command line asks for. As in the original, an argument that is no option is a search."""

from __future__ import annotations

import re
from collections.abc import Iterable

from isis.batch.arguments import not_offered, number
from isis.messages import IsisError
from isis.script import readable

DATABASE_OUTPUTS = (b"create", b"copy", b"append", b"merge", b"updatf")
FILE_INPUTS = (b"seq", b"iso")
_NUMBERS = b"from to loop count tell btell lw jmax isotag1 outisotag1".split()
_TEXTS = b"pft prolog epilog pftout text text/show invx fst stw uctab actab convert k1 k2 fix ln1 ln2 iso gizp".split()
_LISTS = (b"gizmo", b"join", b"jchk", b"proc", *DATABASE_OUTPUTS)
_INPUTS = (b"db", b"seq", b"iso", b"dict", b"list")
_SYNONYMS = {b"outiso": b"iso", b"seq/1m": b"seq", b"gizp/h": b"gizp", b"nowait": b"now", b"+": b"+all", b"-": b"-all"}
_FLAGS = (b"now", b"mfrl", b"+hits", b"+fix", b"+fix/m", b"-reset")
_DUMPS = frozenset({b"control", b"xref", b"leader", b"dir", b"fields"})
_WITH_SWITCHES = re.compile(rb"(fullinv|ifupd|tab)((?:/[a-z]+(?::\d{1,9})?)*)")
# These size buffers, choose how files are locked or trace, and have no effect on the result.
_TUNING = re.compile(rb"(mfrl|fmtl|load|maxlk[12]?|tmpx|tbin)=.*|mono|mast|full|trace|-hits|-fix|", re.DOTALL)
_REFUSED = re.compile(rb"(sys|cgi|xml|decod|jdi|fst/h)(/[^=]*)?=.*", re.DOTALL)


class Options:
    def __init__(self, arguments: Iterable[bytes]) -> None:
        self.input_kind = self.input = b""  # the kind is db, null, seq, iso, dict or list
        self.numbers: dict[bytes, int] = {}
        self.texts: dict[bytes, bytes] = {}  # the last of each
        self.switches: dict[bytes, int] = {}  # what follows a name, as in tab/width:30 or fullinv/ansi
        self.flags: set[bytes] = set()
        self.dumps = {b"fields"}
        self.searches: list[tuple[bytes, bool]] = []  # each, and whether btell=0 came before it
        self._lists: list[tuple[bytes, bytes]] = []
        self._signs: set[bytes] = set()
        self._errors: list[IsisError] = []
        for argument in arguments:
            try:
                self._take(_SYNONYMS.get(argument, argument))
            except IsisError as error:
                self._errors.append(error)

    def check(self) -> None:
        """Apart from the reading, so that even a call that is refused knows its outputs."""
        for error in self._errors:
            raise error
        if not self.input_kind:
            raise IsisError("mx needs an input. For example: isis2marc mx libri pft=v24/ now")
        if self.texts.get(b"convert", b"ansi") != b"ansi":
            raise IsisError("{name} is not offered by isis2marc.", name="convert=" + readable(self.texts[b"convert"]))
        if self.searches and self.input_kind != b"db":
            raise IsisError(
                "“{value}” is no option, and only a database can be searched.", value=readable(self.searches[0][0])
            )

    def all(self, *names: bytes) -> list[tuple[bytes, bytes]]:
        return [(name, value) for name, value in self._lists if name in names]

    @property
    def written_databases(self) -> list[bytes]:
        indexes = [self.texts[name] for name in (b"fullinv", b"ifupd") if self.texts.get(name)]
        return [name for _, name in self.all(*DATABASE_OUTPUTS)] + indexes

    def _take(self, argument: bytes) -> None:
        name, equals, value = argument.partition(b"=")
        name = _SYNONYMS.get(name, name)
        if _TUNING.fullmatch(argument):
            return
        if _REFUSED.fullmatch(argument):
            raise not_offered(argument)
        if argument in _FLAGS:
            self.flags.add(argument)
        elif argument[:1] in (b"+", b"-") and argument[1:] in (*_DUMPS, b"all"):
            self._choose_dumps(argument[:1], {argument[1:]} & _DUMPS or set(_DUMPS))
        elif equals and name in _INPUTS and not self.input_kind:
            self.input_kind, self.input = name, value
        elif equals and self._take_option(name, value):
            return
        elif not self.input_kind:
            self.input_kind, self.input = b"null" if argument in (b"null", b"tmp") else b"db", argument
        elif argument[:1] in (b"+", b"-") and argument[1:].lstrip(b"-").isalpha():
            raise not_offered(argument)
        else:
            self.searches.append((argument.removeprefix(b"bool="), self.numbers.get(b"btell") == 0))

    def _take_option(self, name: bytes, value: bytes) -> bool:
        if name in _NUMBERS:
            self.numbers[name] = number(name, value)
        elif name in _LISTS:
            self._lists.append((name, value))
        elif switched := _WITH_SWITCHES.fullmatch(name):
            name = switched[1]
            self.texts[name] = value
            for switch, _, size in (part.partition(b":") for part in switched[2].split(b"/")[1:]):
                self.switches[switch] = int(size or 0)
        elif name in _TEXTS:
            self.texts[name] = value
        else:
            return False
        if name in (b"pft", b"tab", b"text/show", b"fullinv"):
            self.dumps.discard(b"fields")
        return True

    def _choose_dumps(self, sign: bytes, named: set[bytes]) -> None:
        """The first + starts from nothing, and the first - from everything."""
        if sign not in self._signs:
            self._signs.add(sign)
            self.dumps = set() if sign == b"+" else set(_DUMPS)
        self.dumps = self.dumps | named if sign == b"+" else self.dumps - named
