"""The text of an element: literal, or computed by ``pft``, ``htmlpft`` or ``isisxml``."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache

from isis.messages import IsisError
from isis.pft.format import Pft
from isis.record import RawRecord
from isis.script import Script
from isis.wxis.isisxml import XmlWriter
from isis.wxis.parser import Element
from isis.wxis.state import Frame, Session, Text

_EMBEDDED = re.compile(rb"\[pft\](.*?)\[/pft\]", re.DOTALL)
_BAD_FORMAT = 99


def compile_text(element: Element, session: Session) -> Text:
    if not element.children:
        literal = element.text
        return lambda frame: literal
    return compile_producer(element.children[0], session)


def compile_producer(element: Element, session: Session) -> Text:
    source = compile_text(element, session)
    if element.name == "isisxml":
        return _xml(source)
    kind = element.attributes.get("type", "")
    if kind not in ("", "reload", "check"):
        raise IsisError("“{value}” is not a {name} of <{element}>.", value=kind, name="type", element=element.name)

    @lru_cache(maxsize=256)
    def compiled(text: bytes) -> Text:
        def pft(part: bytes) -> Pft:
            return Pft(Script(element.script.name, part, element.line), session.names.script)

        if element.name == "htmlpft":
            return _template(text, pft, session)
        return _all_fields if text == b"ALL" else _formatter(pft(text), session)

    if kind == "check":
        return lambda frame: _check(compiled, source(frame))
    if kind == "reload":
        return lambda frame: compiled(text)(frame) if (text := source(frame)) else b""
    first: Text | None = None

    def once(frame: Frame) -> bytes:
        nonlocal first
        if first is None:
            if not (text := source(frame)):
                return b""
            first = compiled(text)
        return first(frame)

    return once


def _formatter(pft: Pft, session: Session) -> Text:
    def run(frame: Frame) -> bytes:
        work = frame.work
        return pft.run(session, work.record, work.base, work.fields)

    return run


def _check(compiled: Callable[[bytes], Text], text: bytes) -> bytes:
    try:
        compiled(text)
    except IsisError as error:
        offset = error.message.values.get("offset")
        return b"%05d %b" % (_BAD_FORMAT, text[offset:] if isinstance(offset, int) else text)
    return b"00000" if text else b""


def _all_fields(frame: Frame) -> bytes:
    record: RawRecord = frame.work.record
    return b"".join([b"mfn=%d<BR>\n" % record.mfn, *(b'%5d "%b"<BR>\n' % field for field in record.fields)])


def _template(text: bytes, pft: Callable[[bytes], Pft], session: Session) -> Text:
    """One format, so that modes and variables carry from one ``[pft]`` to the next."""
    parts = _EMBEDDED.split(text)
    parts[::2] = [
        b"'%b'" % literal.replace(b"\r", b"").replace(b"'", b"&#39") if literal else b"" for literal in parts[::2]
    ]
    return _formatter(pft(b",".join(parts)), session)


def _xml(source: Text) -> Text:
    writer: XmlWriter | None = None

    def run(frame: Frame) -> bytes:
        nonlocal writer
        if not source(frame):
            return b""
        writer = writer or XmlWriter(frame.number("isisxml style", 4), frame.parms.get("isisxml table", b""))
        return writer.write(frame.work.record)

    return run
