"""retag and msrt, which change a database where it lies."""

from __future__ import annotations

from itertools import pairwise

from isis.batch.arguments import Settings, leading_number, number, positional
from isis.batch.selection import RANGE_OPTIONS, mfn_range
from isis.batch.sorting import sorted_mfns
from isis.batch.workspace import Work, Workspace
from isis.master.layout import MAX_TAG
from isis.messages import Message
from isis.record import RawRecord
from isis.script import Script


def _new_tags(table: Script) -> dict[int, int]:
    """Its lines apply one after another, so ``1 2`` and then ``2 3`` turn both 1 and 2 into 3."""
    pairs, at = [], 0
    for line in table.text.splitlines(keepends=True):
        if line.strip():
            tags = [leading_number(word) for word in [*line.split(), b""][:2]]
            if tags[0] is None or tags[1] is None or not 0 <= tags[1] <= MAX_TAG:
                raise table.error(at, Message("a line of this table is a tag, a blank and the new tag"))
            pairs.append((tags[0], tags[1]))
        at += len(line)
    final: dict[int, int] = {}
    for old, new in reversed(pairs):
        final[old] = final.get(new, new) if new else 0
    return final


def retag(arguments: list[bytes], workspace: Workspace) -> Work:
    name, table = positional(arguments, 2, "retag libri tags.tab")
    numbers = Settings(arguments, RANGE_OPTIONS).numbers
    new_tags = {} if table == b"unlock" else _new_tags(workspace.names.script(table))

    def work() -> None:
        workspace.claim([name])
        workspace.base(name).require()
        writer = workspace.base(name).for_writing()
        for count, mfn in enumerate(mfn_range(numbers, writer.last_mfn), 1):
            if record := writer.read(mfn):
                record.fields = [(new_tags.get(tag, tag), value) for tag, value in record.fields]
                writer.amend(record)
                if 0 in new_tags.values() and record.values(0):
                    writer.write(RawRecord(mfn, [field for field in record.fields if field[0]], record.deleted))
            workspace.progress(count, numbers.get(b"tell"))

    return work


def msrt(arguments: list[bytes], workspace: Workspace) -> Work:
    name, length, spec = positional(arguments, 3, "msrt libri 40 mhu,v24")
    name, size = name.removesuffix(b",0"), max(number(b"LENGTH", length), 0)
    flags = Settings(arguments, b"-mfn +del tell=# mfrl=# fmtl=#").flags
    tag = number(b"tag", spec[4:]) if spec.startswith(b"tag=") else 0
    pft = None if tag else workspace.format_argument(spec, "msrt")

    def key(record: RawRecord) -> bytes:
        if pft is None:
            return b"".join(record.values(tag)[:1])
        return pft.run(workspace, record, name)

    def work() -> None:
        workspace.claim([name])
        order = sorted_mfns(workspace.base(name), key, size)
        writer = workspace.base(name).for_writing()
        for (before, _), (text, mfn) in pairwise(order) if tag and b"+del" in flags else ():
            # The original hides a repeated key by giving its field the tag 0.
            if text == before and (record := writer.read(mfn)) and record.values(tag):
                place = [found for found, _ in record.fields].index(tag)
                record.fields[place] = (0, record.fields[place][1])
                writer.amend(record)
        writer.reorder([mfn for _, mfn in order], renumber=b"-mfn" not in flags)

    return work
