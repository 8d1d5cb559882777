"""i2id and id2i: a database as text, and back."""

from __future__ import annotations

from itertools import islice

from isis.batch.arguments import Settings, positional
from isis.batch.selection import RANGE_OPTIONS, database_records, mfn_range, most_records
from isis.batch.workspace import Work, Workspace
from isis.exports.idfile import IdFile, encode_id
from isis.messages import IsisError
from isis.record import RawRecord


def i2id(arguments: list[bytes], workspace: Workspace) -> Work:
    (name,) = positional(arguments, 1, "i2id libri > libri.id")
    numbers = Settings(arguments, RANGE_OPTIONS + b"offset=# 1record=").numbers

    def work() -> None:
        records = database_records(workspace, name, mfn_range(numbers, workspace.base(name).last_mfn))
        for count, record in enumerate(islice(records, most_records(numbers)), 1):
            if not record.deleted:
                record.mfn += numbers.get(b"offset", 0)
                workspace.out.write(encode_id(record, as_stored=True))
            workspace.progress(count, numbers.get(b"tell"))

    return work


def id2i(arguments: list[bytes], workspace: Workspace) -> Work:
    """As in the original, ``to=`` counts records, and ``from=``, ``loop=`` and ``offset=`` have no effect."""
    name, output = positional(arguments, 2, "id2i libri.id create=libri")
    numbers = Settings(arguments, RANGE_OPTIONS + b"offset=# id=#").numbers
    how, _, target = output.partition(b"=") if output.startswith((b"create=", b"create/app=")) else (b"", b"", output)
    most = min(filter(None, [numbers.get(b"to"), numbers.get(b"count")]), default=None)

    def work() -> None:
        path = workspace.input_file(name)
        with IdFile(path, as_written=True) as dump:
            if not dump.last_mfn and path.read_bytes().strip(b"\xef\xbb\xbf\x1a \t\r\n"):
                raise IsisError("{path} is not an .id dump: it has no !ID line.", path=path)
            for finding in dump.findings:
                workspace.report(finding)
            base = workspace.base_to_write(target, None, create=bool(how))
            for count, record in enumerate(islice(dump.as_written(workspace.report), most and max(most, 0)), 1):
                number = [(numbers[b"id"], b"%07d" % record.mfn)] if numbers.get(b"id") else []
                base.write(RawRecord(count if how == b"create/app" else record.mfn or count, number + record.fields))
                workspace.progress(count, numbers.get(b"tell"))

    return work
