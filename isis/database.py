"""A database as text: any source, decoded."""

from __future__ import annotations

import codecs
import os
import re
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Self

from isis.encoding import KEEP_BYTE, EncodingChoice, has_nonsense, named_encoding
from isis.encoding.marc8_accents import Marc8Accents
from isis.encoding.sampling import census, detect_encoding, doubts_of_named, encoding_findings, spread_spans
from isis.fdt import FieldDefinition, find_fdts, read_fdt
from isis.messages import Finding, IsisError, Report, ignore
from isis.opening import open_source
from isis.record import RawRecord, Record
from isis.source import MAX_MFN, Source, cut_fields, cut_some_fields, directory_of

_STANDARD_MARK = 0x1F
_OPENS_WITH_STANDARD_MARK = re.compile(rb"(?:[ -~]{2})?\x1f[0-9A-Za-z]")


def _uses_standard_marks(fields: Iterable[tuple[int, bytes]]) -> bool:
    """MARC that was loaded as it came has ISO 2709's subfield mark for ``^``. In mid-text alone it is a stray byte."""
    return any(_OPENS_WITH_STANDARD_MARK.match(value) for _, value in fields)


class Database:
    """An open CDS/ISIS database. Iterating gives its active records in MFN order.

    ``findings`` collects what opening and reading met: damage, recovery, stray bytes, a doubtful encoding.
    """

    def __init__(self, source: Source, encoding: str | EncodingChoice | None = None) -> None:
        self.source = source
        is_named = isinstance(encoding, str) and encoding != ""
        if not isinstance(encoding, EncodingChoice):
            encoding = named_encoding(encoding) if encoding else detect_encoding(source)
        self.encoding_choice = encoding
        self.encoding = self.encoding_choice.name
        self.findings = source.findings + encoding_findings(self.encoding_choice)
        self._decoder, self._marc8 = self.encoding_choice.decoder, self.encoding_choice.marc8_accents
        if is_named:
            self.findings += doubts_of_named(source, self.encoding)
        elif self._decoder and not self._decoder.is_simple:
            self.findings += census(source, self._decoder)

    @property
    def path(self) -> Path:
        return self.source.path

    @property
    def files(self) -> list[Path]:
        """Every file that is read for it."""
        with suppress(OSError):
            return self.source.files + find_fdts(self.path)
        return self.source.files

    def records(
        self, first: int = 1, last: int = MAX_MFN, *, deleted: bool = False, report: Report | None = None
    ) -> Iterator[Record]:
        """The records of an MFN range. Findings go to ``report`` if one is given, else to ``findings``."""
        for mfn, is_deleted, directory, text in self.uncut(first, last, deleted, report or self.findings.append):
            yield Record(mfn, cut_fields(directory, text), is_deleted)

    def uncut(
        self, first: int, last: int, deleted: bool, report: Report
    ) -> Iterator[tuple[int, bool, Sequence[int], str]]:
        """As `Source.stored`, but decoded: for whoever can do without the fields one by one."""
        for mfn, is_deleted, directory, data in self.source.stored(first, last, report):
            if deleted or not is_deleted:
                if (text := self._as_one_text(data)) is None:
                    fields = self.decode(RawRecord(mfn, cut_fields(directory, data)), report).fields
                    directory, text = directory_of(fields), "".join([value for _, value in fields])
                yield mfn, is_deleted, directory, text
        if last > first:
            self.source.check_unchanged()

    def _as_one_text(self, data: bytes) -> str | None:
        """With one character for each byte the directory applies to the text, and one decoding does."""
        if _STANDARD_MARK in data or (self._marc8 and self._marc8.pairs.search(data)):
            return None
        if self._decoder and self.encoding != "utf-8":
            try:
                return codecs.charmap_decode(data, "strict", self._decoder.plain_table)[0]
            except UnicodeDecodeError:
                pass
        elif data.isascii():
            return data.decode()
        elif self._decoder and self._decoder.is_simple:
            return None
        try:
            text = data.decode(encoding) if (encoding := self._sole_encoding(data)) else ""
        except UnicodeDecodeError:
            return None
        return text if len(text) == len(data) else None

    def _sole_encoding(self, data: bytes) -> str:
        """The one that reads a whole record, or "" if its fields must be judged."""
        if self._decoder is None:
            return self.encoding
        reading = self._decoder.sole_reading(data)
        return reading.codec if reading and not reading.misread_as else ""

    def extracts(self, first: int, last: int, tags: Container[int]) -> Iterator[Record]:
        """The active records with only some of their fields, and no findings: quicker than `records`."""
        for mfn, deleted, directory, data in self.source.stored(first, last, ignore):
            if deleted:
                continue
            if (text := self._as_one_text(data)) is not None:
                yield Record(mfn, cut_some_fields(directory, text, tags))
                continue
            fields = cut_some_fields(directory, data, tags)
            is_ascii = all(value.isascii() for _, value in fields)
            encoding = "ascii" if is_ascii else "" if self._marc8 else self._sole_encoding(data)
            if encoding and _STANDARD_MARK not in data:
                yield Record(mfn, [(t, v.decode("ascii" if v.isascii() else encoding, KEEP_BYTE)) for t, v in fields])
            else:
                whole = self.decode(RawRecord(mfn, cut_fields(directory, data)), ignore)
                yield Record(mfn, [field for field in whole.fields if field[0] in tags])

    def decode(self, raw: RawRecord, report: Report) -> Record:
        values = [value for _, value in raw.fields]
        data = b"".join(values)
        if _STANDARD_MARK in data and _uses_standard_marks(raw.fields):
            fields_with_carets = [(tag, value.replace(b"\x1f", b"^")) for tag, value in raw.fields]
            return self.decode(RawRecord(raw.mfn, fields_with_carets, raw.deleted), report)
        if self._marc8 and self._marc8.pairs.search(data):
            raw = self._without_marc8(raw, self._marc8, report)
            values = [value for _, value in raw.fields]
            data = b"".join(values)
        encoding = self._sole_encoding(data)
        if encoding or self._decoder is None:
            try:
                fields = [(tag, value.decode(encoding)) for tag, value in raw.fields]
            except UnicodeDecodeError:
                fields = [(tag, self._in_one(encoding, raw.mfn, tag, value, report)) for tag, value in raw.fields]
            return Record(raw.mfn, fields, raw.deleted)
        fields = []
        for (tag, value), (text, readings, rival) in zip(raw.fields, self._decoder.decode(values), strict=True):
            fields.append((tag, text))
            if not readings:
                continue
            was_misread = any(reading.misread_as for reading in readings)
            is_partial = was_misread and has_nonsense(text)
            if is_partial or not all(map(self._decoder.is_established, readings)):
                code = "encoding-partial" if is_partial else "double-encoding" if was_misread else "mixed-encoding"
                stored = value.decode(self.encoding, KEEP_BYTE)
                report(Finding(code, raw.mfn, str(tag), stored, {"reading": text}, "warning"))
            elif len(readings) == 1:
                self._in_one(next(iter(readings)).stored_as, raw.mfn, tag, value, report)
            if rival:
                report(Finding("encoding-unsure", raw.mfn, str(tag), text, {"reading": rival}, "notice"))
        return Record(raw.mfn, fields, raw.deleted)

    def _without_marc8(self, raw: RawRecord, accents: Marc8Accents, report: Report) -> RawRecord:
        fields = [(tag, accents.composed(value, self.encoding)) for tag, value in raw.fields]
        for (tag, stored), (_, meant) in zip(raw.fields, fields, strict=True):
            if meant != stored:
                before, after = (value.decode(self.encoding, KEEP_BYTE) for value in (stored, meant))
                report(Finding("marc8-accents", raw.mfn, str(tag), before, {"reading": after}, "warning"))
        return RawRecord(raw.mfn, fields, raw.deleted)

    def decode_output(self, data: bytes) -> str:
        """What a format printed from one record."""
        data = self._marc8.composed(data, self.encoding) if self._marc8 else data
        if self._decoder is None or self._decoder.is_plain(data):
            return data.decode(self.encoding.replace("ascii", "utf-8"), KEEP_BYTE)
        return "\n".join(line.text for line in self._decoder.decode(data.split(b"\n")))

    @staticmethod
    def _in_one(encoding: str, mfn: int, tag: int, value: bytes, report: Report) -> str:
        try:
            return value.decode(encoding)
        except UnicodeDecodeError as error:
            text = value.decode(encoding, KEEP_BYTE)
            details = {"byte": f"{value[error.start]:02X}", "encoding": encoding}
            report(Finding("stray-byte", mfn, str(tag), text, details, "warning"))
            return text

    def sample(self, size: int) -> list[Record]:
        """Some active records from all over the database."""
        found = (record for span in spread_spans(self.source) for record in self.records(*span, report=ignore))
        return list(islice(found, size))

    def field_definitions(self) -> dict[int, FieldDefinition]:
        """What the FDT says of each tag. Of ABCD's translations, the first that has the tag speaks."""
        return {tag: definition for table in reversed(self.field_tables) for tag, definition in table.items()}

    @cached_property
    def field_tables(self) -> list[dict[int, FieldDefinition]]:
        """Every FDT of the database. They are only advisory, so a missing or unreadable one gives nothing."""
        tables = []
        with suppress(OSError):
            for path in find_fdts(self.path):
                with suppress(IsisError, OSError):
                    tables.append(read_fdt(path, self.encoding, self.findings.append))
        return tables

    def __iter__(self) -> Iterator[Record]:
        return self.records()

    def __getitem__(self, mfn: int) -> Record:
        """The record of that MFN, even if it is marked as deleted."""
        for record in self.records(mfn, mfn, deleted=True):
            return record
        raise KeyError(mfn)

    def close(self) -> None:
        self.source.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def open_database(path: str | os.PathLike[str], encoding: str | None = None) -> Database:
    """Open a master file, an ISO export or an ``.id`` dump. Kind, layout and encoding are told from the content."""
    source = open_source(Path(path))
    try:
        return Database(source, encoding)
    except BaseException:
        source.close()
        raise
