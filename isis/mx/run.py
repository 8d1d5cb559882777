"""Running an mx command line."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import BinaryIO

from isis.batch.arguments import expand
from isis.batch.inside import control_lines, control_values
from isis.batch.selection import database_records, mfn_range
from isis.batch.store import Listener
from isis.batch.workspace import NeedsOrderError, Work, Workspace
from isis.master.layout import Layout
from isis.master.writer import encode_body
from isis.messages import Finding, IsisError, Message
from isis.mx.inputs import open_input
from isis.mx.options import FILE_INPUTS, Options
from isis.mx.outputs import Outputs, output_files
from isis.mx.steps import Steps, at_record
from isis.parallel import Workers, choose_jobs
from isis.record import RawRecord
from isis.script import readable
from isis.storage.fingerprints import Stamp

_TEXT_ARGUMENT = re.compile(rb"(?:text|text/show|bool|proc|pft)=(?!@)")
_SPAN = 2000
_ENOUGH_FOR_JOBS = 12_000


def _read_command(arguments: Iterable[bytes], workspace: Workspace) -> Steps:
    """``cipar=`` applies to all that follows it."""
    rest, errors = [], []
    for given in arguments:
        try:
            for argument in expand([given], workspace.names):
                if not argument.startswith(b"cipar="):
                    rest.append(argument)
                elif argument[6:]:
                    workspace.load_cipar(workspace.names.script(argument[6:]).text)
        except IsisError as error:
            errors.append(error)
    options = Options(rest)
    for name in output_files(options):
        workspace.expect_output(name)
    if errors:
        raise errors[0]
    options.check()
    return Steps(workspace, options)


def prepare(arguments: list[bytes], workspace: Workspace) -> Work:
    steps = _read_command(arguments, workspace)
    options, out = steps.options, workspace.out
    for _, name in options.all(b"create") if steps.base else ():
        workspace.check_not_source(name, workspace.base(steps.base))

    def work() -> None:
        if b"gizp" in options.texts:
            workspace.tell(Message("gizp= is ignored: the gizmos are applied, but not counted."))
        # A file of data is opened first, as it may be a pipe from a job that needs the same turn.
        records = open_input(workspace, options) if options.input_kind in FILE_INPUTS else None
        workspace.claim(options.written_databases)
        records = open_input(workspace, options) if records is None else records
        if b"control" in options.dumps:
            out.write(control_lines(steps.base or b"null", control_values(steps.source)))
        steps.open_tables()
        if steps.base:
            _mind_typed_accents(arguments, workspace, steps.base)
        outputs = Outputs(workspace, options, steps)
        printer = workspace.output_file(options.texts[b"pftout"]) if b"pftout" in options.texts else out
        job = _Job(steps, outputs, out, printer)
        if job.can_be_shared:
            mfns = mfn_range(options.numbers, workspace.base(steps.base).source.last_mfn)
            left = job.share(arguments, mfns, choose_jobs(workspace.jobs, len(mfns), _ENOUGH_FOR_JOBS))
            records = database_records(workspace, steps.base, left)
        job.run(records)

    return work


def _mind_typed_accents(arguments: Sequence[bytes], workspace: Workspace, base: bytes) -> None:
    """Arguments are used byte for byte, and a terminal seldom has the encoding of an old database."""
    if typed := [argument for argument in arguments if _TEXT_ARGUMENT.match(argument) and not argument.isascii()]:
        from isis.encoding import decode_text
        from isis.encoding.sampling import detect_encoding

        stored = detect_encoding(workspace.base(base).source).name
        if stored != "ascii" and typed[0].decode(stored, "replace") != decode_text(typed[0], stored):
            workspace.tell(
                Message(
                    "The accents in “{value}” are not in the database's encoding, {encoding}, so they will not match "
                    "its own. Put the text in a file saved in that encoding.",
                    value=readable(typed[0]),
                    encoding=stored,
                )
            )


@dataclass
class _Done:
    """A helper's work on one range."""

    dump: bytes = b""
    printed: bytes = b""
    stored: list[tuple[int, bool, int, bytes]] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


@dataclass
class _Helper:
    """Takes ranges in another process, where it reads the command line for itself."""

    arguments: Sequence[bytes]
    layout: Layout | None
    stamps: Mapping[str, Stamp | None]  # of the files as the parent sees them
    copies: bool  # whether deleted records are stored too
    findings: list[Finding] = field(default_factory=list)

    @cached_property
    def steps(self) -> Steps:
        workspace = Workspace(Listener(self.findings.append))
        workspace.is_helper, workspace.view.expected = True, self.stamps
        workspace.load_cipar_variable()
        steps = _read_command(self.arguments, workspace)
        steps.open_tables()
        if workspace.base(steps.base).source.findings:
            self.findings.clear()  # the parent has told them
        return steps

    def work(self, mfns: range) -> _Done | None:
        """None if the range has to be done in order, as it has an error or a proc that looks at other records.

        So too if another job has replaced a database, whose old version only the parent still has open.
        """
        done = _Done()
        texts: list[bytes] = []
        printed: list[bytes] = []
        copies = self.copies
        try:
            steps = self.steps
            for record in database_records(steps.workspace, steps.base, mfns):
                was_deleted = record.deleted
                if not steps.edit(record):
                    continue
                if (steps.dumps or steps.wanted) and not (was_deleted and steps.pft):
                    texts.append(steps.dump(record))
                if steps.pft and not was_deleted:
                    (printed if b"pftout" in steps.options.texts else texts).append(steps.printed(steps.pft, record))
                if self.layout and (not was_deleted or (copies and record.fields)):
                    done.stored.append((record.mfn, record.deleted, *encode_body(record, self.layout)))
        except (NeedsOrderError, IsisError):
            return None
        done.dump, done.printed, done.findings = b"".join(texts), b"".join(printed), self.findings.copy()
        self.findings.clear()
        return done


class _Job:
    def __init__(self, steps: Steps, outputs: Outputs, out: BinaryIO, printer: BinaryIO) -> None:
        self.steps, self.outputs, self.out, self.printer = steps, outputs, out, printer
        self.options: Options = steps.options
        self.waits = (
            b"now" not in self.options.flags
            and outputs.index is None
            and bool(steps.dumps or steps.pft)
            and sys.stdin.isatty()
            and out.isatty()
        )
        self.read, self.every = 0, abs(self.options.numbers.get(b"tell", 0))

    @property
    def can_be_shared(self) -> bool:
        """Whether each record's result is independent of the others'."""
        steps, options = self.steps, self.options
        in_order = any(
            pft.carries_state or pft.uses_index or (pft.looks_outside and self.outputs.base) for pft in steps.formats
        )
        is_whole_range = {b"count", b"loop", b"+hits"}.isdisjoint({*options.numbers, *options.flags})
        has_extras = options.searches or steps.joins or steps.fst or steps.prolog or steps.epilog or self.waits
        return bool(steps.base) and is_whole_range and self.outputs.are_plain and not (in_order or has_extras)

    def share(self, arguments: Sequence[bytes], mfns: range, jobs: int) -> range:
        """Do as much as helpers can, and return the MFNs that are left."""
        if jobs == 1:
            return mfns
        base = self.outputs.base
        writer = base.for_writing() if base else None
        copies = self.outputs.how == b"copy" and base is not self.outputs.source
        spans = [mfns[at : at + _SPAN] for at in range(0, len(mfns), _SPAN)]
        helper = _Helper(arguments, writer.layout if writer else None, self.steps.workspace.view.stamps, copies)
        with Workers(helper, jobs) as workers:
            for span, done in zip(spans, workers.map(_Helper.work, spans), strict=True):
                if done is None:
                    return range(span.start, mfns.stop)
                self.out.write(done.dump)
                self.printer.write(done.printed)
                for finding in done.findings:
                    self.steps.workspace.report(finding)
                if writer:
                    for stored in done.stored:
                        writer.store(*stored)
                self._count(len(span))
        return range(mfns.stop, mfns.stop)

    def _count(self, records: int) -> None:
        every, before = self.every, self.read
        self.read += records
        for reached in range(before - before % every + every, self.read + 1, every) if every else ():
            self.steps.workspace.tell(Message("+++ {count}", count=reached))

    def run(self, records: Iterable[RawRecord]) -> None:
        steps, record = self.steps, RawRecord(1)
        if steps.prolog:
            self.printer.write(steps.printed(steps.prolog, (steps.source and steps.source.read(1)) or record))
        for record in records:
            mfn, was_deleted = record.mfn, record.deleted
            self._count(1)
            try:
                if not steps.edit(record):
                    continue
                if steps.dumps or steps.wanted:
                    self.out.write(b"" if was_deleted and steps.pft else steps.dump(record))
                if was_deleted:
                    self.outputs.write_deleted(record)
                    continue
                self.printer.write(steps.printed(steps.pft, record))
                self.outputs.write(record)
            except IsisError as error:
                raise at_record(error, mfn) from None
            if self.waits and not self._goes_on():
                break
        if steps.epilog:
            self.printer.write(steps.printed(steps.epilog, self._last_read(record)))
        self.outputs.finish()

    def _last_read(self, record: RawRecord) -> RawRecord:
        """The original learns that a database has ended by reading past it, and its epilog sees that empty record."""
        numbers, source = self.options.numbers, self.steps.source
        if source is None or self.options.searches or self.read == numbers.get(b"count"):
            return record
        mfns = mfn_range(numbers, source.last_mfn)
        following = mfns.start + len(mfns) * mfns.step
        return RawRecord(following) if following <= (numbers.get(b"to") or following) else record

    def _goes_on(self) -> bool:
        """The original's prompt: Enter for the next record, x to stop."""
        self.out.write(b"..")
        self.out.flush()
        answer = sys.stdin.readline()
        return bool(answer) and answer.strip().lower() != "x"
