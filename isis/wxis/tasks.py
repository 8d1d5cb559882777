"""The tasks of ``<do>`` that feed a loop. Each yields the record of a pass, having set its variables."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice, takewhile
from typing import TypeVar

from isis.batch.arguments import not_offered
from isis.batch.selection import Finder
from isis.messages import IsisError
from isis.wxis import maintenance
from isis.wxis.exchange import imported
from isis.wxis.state import Frame, Passes, Session, Work, whole_number

ENDLESS = 2**31 - 1
Task = Callable[[Session, Frame], Passes]
T = TypeVar("T")


def _is_on(frame: Frame, parm: str) -> bool:
    return frame.parms.get(parm) == b"On"


def _positions(frame: Frame, total: int) -> range:
    first, last, count = frame.number("from", 1), frame.number("to", ENDLESS), frame.number("count", ENDLESS)
    if first < 1 or count < 1 or last < first:
        raise IsisError("from and count start at 1, and to cannot be below from.")
    frame.variables.update({"From": first, "To": last, "Total": total})
    return range(first, min(last, total, first + count - 1) + 1)


def _walk(frame: Frame, items: Sequence[T]) -> Iterator[T]:
    reverse = _is_on(frame, "reverse")
    for position in _positions(frame, len(items)):
        frame.variables["Current"] = position
        yield items[-position if reverse else position - 1]


def attach_gizmos(session: Session, frame: Frame, name: bytes) -> None:
    if "decod" in frame.parms:
        raise not_offered(b"<parm name=decod>")
    for line in filter(None, map(bytes.strip, frame.parms.get("gizmo", b"").splitlines())):
        session.gizmo(line)
        if line not in (attached := session.attached.setdefault(session.base(name), [])):
            attached.append(line)


def count(session: Session, frame: Frame) -> Passes:
    last, reverse = frame.number("to", ENDLESS), _is_on(frame, "reverse")
    for position in _positions(frame, last):
        frame.variables["Current"] = last - position + 1 if reverse else position
        yield Work()


def mfnrange(session: Session, frame: Frame) -> Passes:
    if name := frame.parms.get("db"):
        attach_gizmos(session, frame, name)
        shows_deleted = "Status" in frame.defines
        current = frame.variables.get("Current", 0)
        for mfn in _walk(frame, range(1, session.base(name).last_mfn + 1)):
            record = session.read(name, mfn)
            frame.variables["Status"] = is_deleted = int(record is None or record.deleted)
            if shows_deleted or not is_deleted:
                current = frame.variables["Current"]
                yield Work(record or session.fetch(name, mfn), name)
        frame.variables["Current"] = current  # a deleted record that ends the range does not count


def search_task(session: Session, frame: Frame) -> Passes:
    if not (name := frame.parms.get("db")):
        return
    attach_gizmos(session, frame, name)
    from isis.batch.search import SearchSyntaxError

    finder = Finder(session, name, frame.parms.get("indexlist", b"").splitlines())
    try:
        mfns = finder.search(frame.required("expression")).mfns
    except SearchSyntaxError as error:
        frame.variables.update({"Status": 2, "ErrorInfo": error.token})
        return
    frame.variables.update(Keys=finder.keys, SetNumber=1)
    for mfn in _walk(frame, mfns):
        if (record := session.read(name, mfn)) and not record.deleted:
            yield Work(record, name)


def keyrange(session: Session, frame: Frame) -> Passes:
    name, reverse = frame.required("db"), _is_on(frame, "reverse")
    index = session.indexes.get(name)
    start, end = (session.indexes.key(index, frame.parms[p]) if p in frame.parms else None for p in ("from", "to"))
    frame.variables.update(From=frame.parms.get("from", b""), To=frame.parms.get("to", b""))
    # As in the original, "to" is left out going forwards, and going backwards nothing comes before a missing "from".
    keys = takewhile(
        lambda key: end is None or (key >= end if reverse else key < end), index.keys(start or b"", reverse=reverse)
    )
    tags = {whole_number(tag, "posttag") for tag in frame.parms.get("posttag", b"").replace(b",", b" ").split()}
    posting = frame.parms.get("posting", b"All" if tags else b"")

    def passes() -> Iterator[dict[str, bytes | int]]:
        for key in keys:
            about: dict[str, bytes | int] = {"Key": key, "Postings": index.count(key)}
            if not posting:
                yield about
                continue
            wanted = [(n, *found) for n, found in enumerate(index.postings(key), 1) if not tags or found[1] in tags]
            for found in wanted[: None if posting == b"All" else whole_number(posting, "posting")]:
                yield {**about, "Posting": b"^i%d^m%d^t%d^o%d^c%d" % found}

    for position, variables in enumerate(islice(passes(), max(0, frame.number("count", ENDLESS))), 1):
        frame.variables.update(variables, Current=position)
        yield Work(base=name)


def settle_list(session: Session) -> list[tuple[bytes, int]]:
    """Sort and merge what was loaded, as its type asks."""
    if session.list_kind == "freq":
        totals: dict[bytes, int] = {}
        for item, weight in session.list_items:
            totals[item] = totals.get(item, 0) + weight
        session.list_items = list(totals.items())
    if session.list_kind != "list":
        session.list_items.sort(key=lambda pair: pair[0])
    session.list_kind = "list"
    return session.list_items


def list_task(session: Session, frame: Frame) -> Passes:
    if frame.defines.keys().isdisjoint({"Value", "Items", "Itens"}):
        frame.defined("Item")
    items = settle_list(session)
    if sort_key := frame.sort_key:

        def key(pair: tuple[bytes, int]) -> bytes:
            work = Work()
            frame.variables.update(Item=pair[0], Value=pair[1])
            frame.show_variables(work)
            return sort_key(frame.inner(work))

        items.sort(key=key)
    frame.variables.update(Items=len(items), Itens=len(items), Item=0, Value=0)
    total = sum(weight for _, weight in items)
    try:
        for item, weight in _walk(frame, items.copy()):
            frame.variables.update(Item=item, Value=weight, Total=total)
            yield Work()
    finally:
        frame.variables.update(Item=0, Total=total)


def import_task(session: Session, frame: Frame) -> Passes:
    path = session.names.existing(frame.required("file"))
    records = imported(
        path, frame.parms.get("type", b"ISO2709"), frame.parms.get("delimiter", b"|")[:1], session.report
    )
    for position, record in enumerate(islice(records, max(0, frame.number("count", ENDLESS))), 1):
        frame.variables["Current"] = position
        yield Work(record)


def _without_passes(job: Callable[[Session, Frame, bytes], None]) -> Task:
    def task(session: Session, frame: Frame) -> Passes:
        if name := frame.parms.get("db"):
            frame.defined("Status")
            attach_gizmos(session, frame, name)
            session.base(name).claim(relies_on_reads=False)
            job(session, frame, name)
        yield from ()

    return task


TASKS: dict[str, Task] = {
    "": count,
    "mfnrange": mfnrange,
    "search": search_task,
    "keyrange": keyrange,
    "list": list_task,
    "import": import_task,
    "fullinvertion": _without_passes(maintenance.invert),
    "mastersort": _without_passes(maintenance.sort_master),
    "invertedload": _without_passes(maintenance.load_keys),
}
