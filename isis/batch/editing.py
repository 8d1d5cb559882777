"""Formats, procs and gizmos for the main commands, which know the database's encoding and never change a database."""

from __future__ import annotations

import re
import shutil
import tempfile
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from isis.batch.store import Listener
from isis.batch.workspace import Workspace
from isis.database import Database, open_database
from isis.encoding import KEEP_BYTE, choose_encoding
from isis.master.layout import Layout
from isis.master.writer import MasterWriter
from isis.messages import Finding, IsisError, Report
from isis.opening import open_source
from isis.pft.characters import Characters
from isis.pft.format import Pft
from isis.record import RawRecord
from isis.script import Script, as_bytes
from isis.source import MAX_MFN, Source, Stored
from isis.storage.temporary import in_temporary_folder


class Formatter:
    """Compiles and runs a user's formats on one database."""

    def __init__(self, source: Source, encoding: str, report: Report) -> None:
        self.encoding = "utf-8" if encoding == "ascii" else encoding
        self.workspace = Workspace(Listener(report), Characters.for_encoding(self.encoding))
        self.workspace.is_read_only = True
        self.base = (
            as_bytes(str(source.path)) if source.kind == "master" and source.path.suffix.lower() == ".mst" else b""
        )

    def compile(self, argument: str, option: str) -> Pft:
        """``argument`` is a format or ``@file``."""
        if argument.startswith("@"):
            return Pft(self._script(as_bytes(argument[1:])).not_empty(), self._script, join_lines=True)
        if re.fullmatch(r"(?i)[^'\"|\n]{1,200}\.(pft|prc|txt)", argument):
            raise IsisError("To read the format from a file, put @ before its name: @{path}", path=argument)
        return Pft(self._recoded(Script(option, argument.encode("utf-8", "surrogateescape"))), self._script)

    def _script(self, name: bytes) -> Script:
        script = self.workspace.names.script(name)
        self.workspace.inputs.append(Path(script.name))
        return self._recoded(script)

    def _recoded(self, script: Script) -> Script:
        """In the database's encoding, so that its literals match the records whichever editor saved it."""
        script = Script(script.name, script.text.replace(b"\r\n", b"\n"))
        choice = choose_encoding([[script.text]])
        if choice.name == "ascii" or (choice.rivals and self.encoding != "utf-8"):
            return script
        text = script.text.decode(choice.name, KEEP_BYTE)
        if self.encoding != "utf-8":
            text = unicodedata.normalize("NFC", text)  # a code page has ñ, but no loose tilde
        try:
            return Script(script.name, text.encode(self.encoding))
        except UnicodeEncodeError as error:
            raise IsisError(
                "{path} has the character “{value}”, which the database's encoding, {encoding}, lacks. Replace it.",
                path=script.name,
                value=error.object[error.start],
                encoding=self.encoding,
            ) from None

    def output(self, pft: Pft, record: RawRecord, report: Report) -> bytes | None:
        """What a format prints, or None if it fails."""
        try:
            return pft.run(self.workspace, record, self.base).replace(b"\r", b"")
        except IsisError as error:
            report(Finding("format-failed", record.mfn, value=str(error)))
            return None

    def close(self) -> None:
        self.workspace.close()


class Edited(Source):
    """A database after gizmos and procs. They run once, in order, into a temporary copy that later passes read."""

    def __init__(
        self,
        original: Source,
        encoding: str,
        gizmos: Sequence[str],
        procs: Sequence[str],
        span: tuple[int, int] = (1, MAX_MFN),
    ) -> None:
        super().__init__(original.path)
        self.kind, self.layout_name, self.evidence = original.kind, original.layout_name, original.evidence
        self.findings = list(original.findings)
        self._was_ascii = encoding == "ascii"
        self._folder = tempfile.mkdtemp(prefix="isis2marc-")
        formatter = Formatter(original, encoding, self._note)
        try:
            copy = Path(self._folder, "edited.mst")
            with in_temporary_folder(), MasterWriter(copy, Layout("ffi-packed", "le", 3)) as writer:
                for record in self._edit(formatter, original.records(*span, self._note), gizmos, procs):
                    if record.mfn <= writer.last_mfn and writer.read(record.mfn):
                        raise IsisError(
                            "The proc gives MFN {mfn} to two records, so one would be lost.", mfn=record.mfn
                        )
                    writer.write(record)
            original.check_unchanged()
            self._copy = open_source(writer.path)
        except BaseException:
            shutil.rmtree(self._folder, ignore_errors=True)
            raise
        finally:
            formatter.close()
            original.close()
        tables = [formatter.workspace.names.master(as_bytes(name).partition(b",")[0]) for name in gizmos]
        self._files = [*original.files, *formatter.workspace.inputs, *tables]
        self.last_mfn = self._copy.last_mfn

    def _note(self, finding: Finding) -> None:
        if finding.mfn or finding not in self.findings:
            self.findings.append(finding)

    def _edit(
        self, formatter: Formatter, records: Iterator[RawRecord], gizmos: Sequence[str], procs: Sequence[str]
    ) -> Iterator[RawRecord]:
        workspace = formatter.workspace
        tables = [workspace.gizmo(as_bytes(name)) for name in gizmos]
        if tables and self._was_ascii:
            # The only accents will be those that the gizmos bring.
            written = b" ".join(value for gizmo, _ in tables for value in gizmo.table.values())
            formatter.encoding = choose_encoding([[written]]).name.replace("ascii", "utf-8")
        formats = [formatter.compile(proc, "--proc") for proc in procs]
        for record in records:
            for gizmo, tags in tables:
                gizmo.apply(record, tags)
            edited = record.copy()
            try:
                for pft in () if record.deleted else formats:
                    workspace.run_proc(pft.run(workspace, edited, formatter.base), edited)
            except IsisError as error:
                self._note(Finding("format-failed", record.mfn, value=str(error)))
                edited = record
            yield edited

    @property
    def files(self) -> list[Path]:
        return self._files

    def check_unchanged(self) -> None:
        self._copy.check_unchanged()

    def stored(self, first: int, last: int, report: Report) -> Iterator[Stored]:
        return self._copy.stored(first, last, report)

    def close(self) -> None:
        self._copy.close()
        shutil.rmtree(self._folder, ignore_errors=True)


def open_edited(
    path: Path, encoding: str | None, gizmos: Sequence[str], procs: Sequence[str], span: tuple[int, int] = (1, MAX_MFN)
) -> Database:
    """A database as it is after gizmos and procs, with its files untouched."""
    database = open_database(path, encoding)
    # The encoding is told anew, as a gizmo may have changed it.
    return Database(Edited(database.source, database.encoding, gizmos, procs, span), encoding)
