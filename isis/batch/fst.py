"""Field selection tables: which keys a record is found by."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from isis.messages import Message
from isis.pft.characters import Characters
from isis.pft.format import Pft
from isis.pft.lexer import Include, Warn
from isis.pft.runtime import World, by_tag
from isis.record import RawRecord
from isis.script import Script

_OWN_MFN = 1000  # added to a technique whose output starts with the MFN to post, as in /25/
_LINE = re.compile(rb"\s*(\d{1,5})\s+(\d{1,4})(?!\d)\s*")
_MFN = re.compile(rb"(\D) *(\d{1,9})\1")
_SUBFIELD_MARK = re.compile(rb"\^.?", re.DOTALL)
_ENCLOSED = {2: re.compile(rb"<([^>]*)>?"), 3: re.compile(rb"/([^/]*)/?")}


class Key(NamedTuple):
    text: bytes  # as extracted: `normal_key` makes it a key of the index
    mfn: int
    tag: int
    occurrence: int
    position: int


def normal_key(text: bytes, characters: Characters, length: int) -> bytes:
    return text.translate(characters.for_keys).lstrip(b" ")[:length].rstrip(b" ")


class Fst:
    def __init__(self, script: Script, include: Include, stopwords: bytes = b"", warn: Warn | None = None) -> None:
        self._stopwords = frozenset(stopwords.split())
        self._lines: list[tuple[int, int, Pft]] = []
        at = 0
        for line in script.text.splitlines(keepends=True):
            if line.strip():
                found = _LINE.match(line)
                if found is None or int(found[2]) % _OWN_MFN > 8 or int(found[2]) >= 2 * _OWN_MFN:
                    raise script.error(at, Message("an FST line is a tag, a technique from 0 to 8, and a format"))
                # Blanks stand for the two numbers, so that an error's column is right.
                text = b" " * found.end() + line[found.end() :].rstrip(b"\r\n")
                self._lines.append(
                    (
                        int(found[1]),
                        int(found[2]),
                        Pft(Script(script.name, text, script.line_of(at)), include, warn=warn),
                    )
                )
            at += len(line)

    def keys(self, world: World, record: RawRecord, base: bytes) -> Iterator[Key]:
        fields, characters = by_tag(record), world.characters
        for tag, technique, pft in self._lines:
            output, prefix, mfn = pft.run(world, record, base, fields), b"", record.mfn
            if not output:
                continue
            if technique >= _OWN_MFN:
                technique -= _OWN_MFN
                if own := _MFN.match(output):
                    mfn, output = int(own[2]), output[own.end() :]
            if technique > 4:
                technique -= 4
                if output[:1] in output[1:] and output:
                    prefix, _, output = output[1:].partition(output[:1])
            # A % in the output starts another occurrence.
            for occurrence, text in enumerate(output.split(b"%"), 1):
                terms = (term for line in text.splitlines() if line for term in _terms(line, technique, characters))
                for count, term in enumerate(terms, 1):
                    is_stopword = technique == 4 and term.translate(characters.upper) in self._stopwords
                    if (term if prefix else term.strip(b" ")) and not is_stopword:
                        yield Key(prefix + term.strip(b" "), mfn, tag, occurrence, count)


def _terms(line: bytes, technique: int, characters: Characters) -> list[bytes]:
    if technique == 1:
        return _SUBFIELD_MARK.split(line)[line.startswith(b"^") :]
    return [line] if technique == 0 else (characters.word if technique == 4 else _ENCLOSED[technique]).findall(line)
