"""mkxrf and ctlmfn, which mend a database. Like the originals they ask first, and a job answers through a pipe."""

from __future__ import annotations

import sys

from isis.batch.arguments import Settings, number, positional
from isis.batch.inside import CONTROL_NAMES, control_lines, control_values
from isis.batch.workspace import Work, Workspace
from isis.files import copy_into
from isis.master.layout import BLOCK, MAX_STORED_MFN, build_control
from isis.master.xrf import PointerTable, write_xrf, xrf_of
from isis.messages import IsisError


def _ask(workspace: Workspace, question: bytes) -> bytes:
    workspace.out.write(question)
    workspace.out.flush()
    return sys.stdin.buffer.readline().strip()


def _confirm(workspace: Workspace, name: bytes, values: list[int]) -> None:
    if _ask(workspace, b"\n%b\nok ?  " % control_lines(name, values)).lower() != b"ok":
        raise IsisError("Nothing was changed. To go on, answer: ok")


def mkxrf(arguments: list[bytes], workspace: Workspace) -> Work:
    (name,) = positional(arguments, 1, "mkxrf libri")
    Settings(arguments, b"tell=#")

    def work() -> None:
        base = workspace.base(name)
        base.claim()
        with base.open() as old:
            _confirm(workspace, name, control_values(old))
            found = old.scanned()
            for finding in found.findings:
                if not finding.code.startswith("xrf-"):
                    workspace.report(finding)
            pointers = PointerTable()
            for mfn, offset in found.offsets(1, found.last_mfn):
                record = found.reader.record_at(offset)
                pointers[mfn] = old.layout.pointer(offset, 0, bool(record and record[1]))
            found.close()
        next_mfn = max(found.last_mfn + 1, old.control.next_mfn if old.control else 0)
        write_xrf(workspace.replacement(xrf_of(base.path)), old.layout, pointers, next_mfn)
        workspace.out.write(b"\nend of mkxrf\n")

    return work


def ctlmfn(arguments: list[bytes], workspace: Workspace) -> Work:
    (name,) = positional(arguments, 1, "ctlmfn libri")
    Settings(arguments, b"")

    def work() -> None:
        workspace.claim([name])
        with workspace.base(name).open() as old:
            values = control_values(old)
            workspace.out.write(control_lines(name, values) + b"\n")
            for place, label in enumerate(CONTROL_NAMES):
                if answer := _ask(workspace, b"%b [%d]: " % (label, values[place])):
                    values[place] = number(label, answer)
                    workspace.out.write(b"\n")
            next_mfn, block, position, _, *counters = values
            if not (0 < next_mfn <= MAX_STORED_MFN + 1 and 0 < block < 2**31 and 0 < position <= BLOCK + 1):
                raise IsisError("These numbers cannot be those of a master file. Nothing was changed.")
            _confirm(workspace, name, values)
            control = build_control(old.layout, next_mfn, (block - 1) * BLOCK + position - 1, counters)
        file = workspace.replacement(old.path)
        file.write(control)
        copy_into(file, old.path, len(control))

    return work
