"""``<file>``: creating, copying and deleting databases and files."""

from __future__ import annotations

from collections.abc import Callable

from isis.files import copy_into, delete_file, whole_file
from isis.messages import IsisError
from isis.script import as_bytes
from isis.wxis.fields import tag_number
from isis.wxis.parser import Element
from isis.wxis.state import Frame, Session


def _create(session: Session, name: bytes, *, master: bool, index: bool) -> None:
    if master:
        session.base(name).create()
    if index:
        session.indexes.start(name)


def _redirect(session: Session, name: bytes, *, append: bool) -> None:
    path = session.names.path(name)
    session.check_not_input(path)
    if not append:
        session.expect_output(name)
    session.display.redirect(path, append=append)


def _temporary(session: Session, frame: Frame, tag: bytes) -> None:
    path = session.scratch_folder() / "temporary"
    path.touch()
    frame.work.replace(tag_number(tag), [as_bytes(str(path))])


def _delete(session: Session, name: bytes) -> None:
    session.settle(name)
    delete_file(session.names.existing(name))


def _copy(session: Session, text: bytes) -> None:
    names = [line for line in text.splitlines() if line]
    if len(names) != 2:
        raise IsisError("it needs two lines: the file to copy, and its copy.")
    for name in names:
        session.settle(name)
    source, target = session.names.existing(names[0]), session.names.path(names[1])
    with whole_file(target) as copy:
        copy_into(copy, source)


def compile_file(element: Element, session: Session) -> Callable[[Frame, bytes], object]:
    operations: dict[tuple[str, str], Callable[[Frame, bytes], object]] = {
        ("create", "master"): lambda frame, text: _create(session, text, master=True, index=False),
        ("create", "inverted"): lambda frame, text: _create(session, text, master=False, index=True),
        ("create", "database"): lambda frame, text: _create(session, text, master=True, index=True),
        ("create", "output"): lambda frame, text: _redirect(session, text, append=False),
        ("append", "output"): lambda frame, text: _redirect(session, text, append=True),
        ("close", "output"): lambda frame, text: session.display.close(),
        ("create", "tempfile"): lambda frame, text: _temporary(session, frame, text),
        ("close", "database"): lambda frame, text: session.attached.pop(session.base(text), None),
        # No lock on a whole database is ever set, so there is none to clear.
        ("unlock", "database"): lambda frame, text: session.base(text),
        ("copy", "file"): lambda frame, text: _copy(session, text),
    }
    chosen = element.attributes.get("action", ""), element.attributes.get("type", "")
    if chosen[0] == "delete":
        return lambda frame, text: _delete(session, text)
    if chosen not in operations:
        known = ", ".join(" ".join(pair) for pair in operations)
        raise IsisError(
            "{name}= must be one of {known}, not “{value}”.", name="action= type", known=known, value=" ".join(chosen)
        )
    return operations[chosen]
