"""Whole-database work: indexing, sorting, and the keys that ``<extract>`` writes and ``invertedload`` reads."""

from __future__ import annotations

import re

from isis.batch.fst import normal_key
from isis.master.writer import MasterWriter
from isis.messages import IsisError
from isis.record import RawRecord
from isis.script import readable
from isis.wxis.state import Frame, Session, Work

_KEY = re.compile(rb"(.*)\^m(\d{1,9})\^t(\d{1,9})\^o(\d{1,9})\^c(\d{1,9})", re.DOTALL)


def invert(session: Session, frame: Frame, name: bytes) -> None:
    base, fst = session.base(name), session.fst(frame)
    mfns = range(1, base.last_mfn + 1)
    index = session.indexes.start(name, fst, origin=b"custom" if session.attached.get(base) else b"fst")
    session.indexes.add(index, fst, name, filter(None, (session.read(name, mfn) for mfn in mfns)))


def sort_master(session: Session, frame: Frame, name: bytes) -> None:
    """Deleted records go last."""
    base, length = session.base(name), frame.number("keylength", 0)
    tag = frame.number("keyfield", 0)
    if length < 1 or not (tag or frame.sort_key):
        raise IsisError("it needs <parm name={name}>.", name="keylength" if length < 1 else "key")

    def key(record: RawRecord) -> tuple[bool, bytes, int]:
        text = (
            b"".join(record.values(tag)[:1])
            if tag or not frame.sort_key
            else frame.sort_key(frame.inner(Work(record, name)))
        )
        return record.deleted, text[:length], record.mfn

    order = sorted(map(key, base.records()))
    writer = MasterWriter(base.path, base.for_writing().layout)
    session.cleanup.callback(writer.discard)
    for mfn, (_, _, old) in enumerate(order, 1):
        if record := base.read(old):
            writer.write(RawRecord(mfn, record.fields, record.deleted))
    base.start_over(writer)


def extract(session: Session, frame: Frame) -> None:
    work = frame.work
    keys = list(session.fst(frame).keys(session, work.record, work.base))
    for key in keys:
        text = b"^m%d^t%d^o%d^c%d" % (work.record.mfn, *key[1:])
        if name := frame.parms.get("keysdb"):
            base = session.base(name)
            fields = [(frame.defined("Key"), normal_key(key.text, session.characters) + text)]
            base.write(RawRecord(base.for_writing().last_mfn + 1, fields))
        else:
            work.add(key.tag, [key.text + text])


def load_keys(session: Session, frame: Frame, name: bytes) -> None:
    tag, keys = frame.defined("Key"), session.base(frame.required("keysdb")).records()
    index = session.indexes.start(name, None, origin=b"custom")
    for value in (value for record in keys if not record.deleted for value in record.values(tag)):
        if (found := _KEY.fullmatch(value)) is None:
            raise IsisError("“{value}” is not a key as <extract> writes them.", value=readable(value))
        mfn, field, occurrence, position = map(int, found.groups()[1:])
        index.add([(normal_key(found[1], session.characters), mfn, field, occurrence, position)])
