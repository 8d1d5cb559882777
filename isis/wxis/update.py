"""The update task and ``<write>``."""

from __future__ import annotations

import re
import time

from isis.messages import IsisError
from isis.record import RawRecord
from isis.script import readable
from isis.wxis.state import Frame, Passes, Session, Work, whole_number
from isis.wxis.tasks import attach_gizmos

_DONE, _NO_SUCH_RECORD, _HELD = 0, 2, 5
_NEW = (b"New", b"GetNew")
_LOCK = re.compile(rb"\^i([^^]*)\^t[^^]*\^x(\d{1,18})")
_WRITES = (b"Lock", b"Unlock", b"NoUnlock", b"Delete")


def update_task(session: Session, frame: Frame) -> Passes:
    if not (name := frame.parms.get("db")):
        return
    attach_gizmos(session, frame, name)
    mfn = frame.required("mfn")
    session.base(name).claim(relies_on_reads=False)  # the record is read next, as the last writer left it
    session.base(name).require()
    if mfn in _NEW:
        yield Work(RawRecord(1, frame.work.record.fields.copy() if mfn == b"GetNew" else []), name)
    else:
        record = session.read(name, number := whole_number(mfn, "mfn"))
        frame.variables["RecordStatus"] = int(bool(record and record.deleted))
        yield Work(record or RawRecord(number), name)


def write(session: Session, frame: Frame, how: bytes) -> None:
    how = next((known for known in _WRITES if known.lower() == how.lower()), how)
    if how not in _WRITES and frame.required("mfn") not in _NEW:
        raise IsisError(
            "{name}= must be one of {known}, not “{value}”.",
            name="write",
            known=b", ".join(_WRITES).decode(),
            value=readable(how),
        )
    work, status_tag = frame.work, frame.defined("Status")
    status = _save(session, frame, how, status_tag)
    frame.variables["RecordStatus"] = state = -1 if status == _NO_SUCH_RECORD else int(work.record.deleted)
    work.replace(status_tag, [b"%d" % status])
    if "RecordStatus" in frame.defines:
        work.replace(frame.defines["RecordStatus"], [b"%d" % state])


def _save(session: Session, frame: Frame, how: bytes, status_tag: int) -> int:
    work, name = frame.work, frame.required("db")
    base, record = session.base(name), work.record
    lock_tag, lock = frame.defines.get("Lock", 0), []
    if frame.required("mfn") in _NEW:
        record.mfn = base.next_mfn()
    else:
        base.claim()
        lock_tag, owner = frame.defined("Lock"), frame.required("lockid")
        if not 0 < record.mfn <= base.last_mfn:
            return _NO_SUCH_RECORD
        stored = base.read(record.mfn) or RawRecord(record.mfn)
        if _is_held(stored.values(lock_tag), owner, frame.number("expire", 0)):
            return _HELD
        if how in (b"Lock", b"NoUnlock"):
            lock = [(lock_tag, b"^i%b^t%b^x%d" % (owner, time.strftime("%Y%m%d%H%M%S").encode(), time.time()))]
        if how == b"Lock":
            base.write(
                RawRecord(record.mfn, [field for field in stored.fields if field[0] != lock_tag] + lock, stored.deleted)
            )
            return _DONE
    work.delete(status_tag)
    work.delete(lock_tag)
    record.deleted = how == b"Delete"
    saved = RawRecord(record.mfn, record.fields + lock, record.deleted)
    if "fst" in frame.parms:
        fst = session.fst(frame)
        session.indexes.write(session.indexes.for_updating(name, fst, name), fst, name, saved)
    else:
        base.write(saved)
    return _DONE


def _is_held(locks: list[bytes], owner: bytes, expire: int) -> bool:
    found = _LOCK.match(locks[0]) if locks else None
    return bool(found and found[1] != owner and not (expire and time.time() - int(found[2]) > expire))
