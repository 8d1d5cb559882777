"""The elements that act on a text and do not change the flow of the script."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from isis.batch.fst import Fst
from isis.messages import IsisError
from isis.script import Script
from isis.wxis import fields, maintenance, update
from isis.wxis.exchange import Exporter
from isis.wxis.files import compile_file
from isis.wxis.parser import Element
from isis.wxis.state import Command, Frame, Session, Text

_BAD_FST = 4


def compile_parm(element: Element, text: Text, session: Session) -> Command:
    name = element.attributes.get("name", "")
    if name == "fst" and element.attributes.get("type") == "check":
        tag = fields.tag_number(element.attributes.get("tag", "").encode("latin-1"))
        return lambda frame: frame.work.replace(tag, [_check_fst(text(frame), session)])

    def run(frame: Frame) -> None:
        if name in ("sort", "key"):
            # These hold a format, which is run later on each item or record.
            frame.sort_key = text if element.children else None
            return
        value = text(frame)
        if value:
            frame.parms[name] = value
        else:
            frame.parms.pop(name, None)
        if name == "cipar":
            session.load_cipar(value)
        elif name == "uctab":
            session.characters = session.characters.with_upper(
                value or _numbers(session.default_characters.upper), name
            )
        elif name == "actab":
            session.characters = session.characters.with_letters(
                value or _numbers(session.default_characters.letters), name
            )

    return run


def _check_fst(text: bytes, session: Session) -> bytes:
    try:
        Fst(Script("fst", text), session.names.script, warn=session.tell)
    except IsisError:
        return b"%05d %b" % (_BAD_FST, text)
    return b"00000"


def _numbers(table: bytes) -> bytes:
    return b" ".join([b"%d" % code for code in table])


def compile_command(element: Element, parent: str, session: Session) -> Callable[[Frame, bytes], object]:
    match element.name:
        case "field":
            action = fields.compile_action(element, session)
            return lambda frame, text: action(frame, text, frame.work, frame.work)
        case "display":
            return lambda frame, text: session.display.write(text)
        case "proc":
            return lambda frame, text: session.run_proc(text, frame.work.record)
        case "cgitable":
            return partial(_take_arguments, session)
        case "define":
            return _define_all
        case "file":
            return compile_file(element, session)
        case "list":
            return _list(element, session)
        case "trace":
            return lambda frame, text: setattr(session, "is_tracing", text in (b"On", b"BR", b"Table"))
        case "export":
            return lambda frame, text: _export(session, frame)
        case "extract":
            return lambda frame, text: maintenance.extract(session, frame)
        case "write" if parent not in ("update", "loop"):
            raise IsisError("it must stand directly inside <{name}>.", name="update")
        case "write":
            return lambda frame, text: update.write(session, frame, text)
    # A label, or a format run for what its proc() or putenv() does.
    return lambda frame, text: None


def _take_arguments(session: Session, frame: Frame, table: bytes) -> None:
    for tag, name in fields.table_lines(table):
        if tag:
            frame.work.add(tag, fields.argument_values(session, name))
        else:
            fields.take_numbered(session, name, frame.work)


def _define_all(frame: Frame, table: bytes) -> None:
    for tag, name in fields.table_lines(table):
        fields.define(frame, tag, name)


def _list(element: Element, session: Session) -> Callable[[Frame, bytes], object]:
    if fields.attribute(element, "action", ("load", "delete")) == "delete":
        return lambda frame, text: session.list_items.clear()
    kind = element.attributes.get("type") if element.attributes.get("type") in ("sort", "freq") else "list"

    def load(frame: Frame, text: bytes) -> None:
        weight, session.list_kind = frame.number("freqsum", 1), str(kind)
        session.list_items += [(line, weight) for line in text.splitlines() if line]

    return load


def _export(session: Session, frame: Frame) -> None:
    name = frame.required("file")
    if name not in frame.exporters:
        path = session.names.path(name)
        session.check_not_input(path)
        session.expect_output(name)
        frame.exporters[name] = Exporter(path, session.fall_short)
    frame.exporters[name].write(frame.work.record, frame.parms.get("type", b"ISO2709"))
