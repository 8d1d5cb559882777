"""Whole-database work: indexing, sorting, and the keys that ``<extract>`` writes and ``invertedload`` reads."""

from __future__ import annotations

import re

from isis.batch.fst import normal_key
from isis.batch.sorting import sorted_mfns
from isis.messages import IsisError
from isis.record import RawRecord
from isis.script import readable
from isis.wxis.state import Frame, Session, Work

_KEY = re.compile(rb"(.*)\^m(\d{1,9})\^t(\d{1,9})\^o(\d{1,9})\^c(\d{1,9})", re.DOTALL)


def invert(session: Session, frame: Frame, name: bytes) -> None:
    base, fst = session.base(name), session.fst(frame)
    records = filter(None, (session.read(name, mfn) for mfn in range(1, base.last_mfn + 1)))
    session.indexes.fill(session.indexes.start(name), fst, name, records)
    if frame.parms.get("reset") != b"Off":
        base.mark_indexed()


def sort_master(session: Session, frame: Frame, name: bytes) -> None:
    """Deleted records go last."""
    base, length = session.base(name), frame.number("keylength", 0)
    tag = frame.number("keyfield", 0)
    if length < 1 or not (tag or frame.sort_key):
        raise IsisError("it needs <parm name={name}>.", name="keylength" if length < 1 else "key")

    def key(record: RawRecord) -> bytes:
        if tag or not frame.sort_key:
            return b"%d%b" % (record.deleted, b"".join(record.values(tag)[:1]))
        return b"%d%b" % (record.deleted, frame.sort_key(frame.inner(Work(record, name))))

    order = sorted_mfns(base, key, 1 + length)
    base.for_writing().reorder(mfn for _, mfn in sorted(order, key=lambda pair: not pair[0].startswith(b"0")))


def extract(session: Session, frame: Frame) -> None:
    work = frame.work
    keys = list(session.fst(frame).keys(session, work.record, work.base))
    for key in keys:
        text = b"^m%d^t%d^o%d^c%d" % key[1:]
        if name := frame.parms.get("keysdb"):
            base = session.base(name)
            fields = [(frame.defined("Key"), normal_key(key.text, session.characters, session.key_lengths[1]) + text)]
            base.write(RawRecord(base.next_mfn(), fields))
        else:
            work.add(key.tag, [key.text + text])


def load_keys(session: Session, frame: Frame, name: bytes) -> None:
    from isis.inverted.layout import pack_posting

    tag, keys = frame.defined("Key"), session.base(frame.required("keysdb")).records()
    index = session.indexes.start(name)
    for value in (value for record in keys if not record.deleted for value in record.values(tag)):
        if (found := _KEY.fullmatch(value)) is None:
            raise IsisError("“{value}” is not a key as <extract> writes them.", value=readable(value))
        if key := session.indexes.key(index, found[1]):
            index.add([(pack_posting(*map(int, found.groups()[1:])), key)])
    if frame.parms.get("reset") != b"Off":
        session.base(name).mark_indexed()
