"""mxcp: copying a database while cleaning its fields and splitting repeated ones."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO

from isis.batch.arguments import Settings, expand, positional
from isis.batch.gizmo import Tags
from isis.batch.selection import RANGE_OPTIONS, database_records, mfn_range, most_records
from isis.batch.workspace import Work, Workspace
from isis.messages import IsisError
from isis.record import RawRecord
from isis.script import readable

_OPTIONS = RANGE_OPTIONS + b"offset=# mintag=# maxtag=# clean undelete repeat= period= gizmo= log= cipar="
_BLANK_AND_CONTROLS = bytes(range(33))
_CONTROLS_TO_BLANKS = bytes.maketrans(_BLANK_AND_CONTROLS, b" " * 33)
_LARGEST_TAG = 9999


class _Mark:
    """``repeat=`` or ``period=``: a character, and perhaps after a comma the tags that it applies to."""

    def __init__(self, name: bytes, settings: Settings) -> None:
        values = settings.every(name)
        if len(values) > 1:
            raise IsisError("{name}= can be given only once.", name=readable(name))
        value = b"".join(values)
        if values and (not value or value[1:2] not in (b"", b",")):
            raise IsisError("{name}= takes one character, and perhaps a comma and some tags.", name=readable(name))
        self.character, self._tags = value[:1], Tags(value[2:]) if value[2:] else None

    def within(self, tag: int) -> bytes:
        return self.character if self._tags is None or tag in self._tags else b""


class _Cleaner:
    def __init__(self, settings: Settings) -> None:
        self._repeat, self._period = _Mark(b"repeat", settings), _Mark(b"period", settings)
        self._tags = range(settings.numbers.get(b"mintag", 1), settings.numbers.get(b"maxtag", _LARGEST_TAG) + 1)
        self.is_wanted = bool(b"clean" in settings.flags or self._repeat.character or self._period.character)

    def fields(self, record: RawRecord, log: BinaryIO) -> Iterator[tuple[int, bytes]]:
        seen: Counter[int] = Counter()
        for tag, value in record.fields:
            seen[tag] += 1
            changes: list[bytes] = []
            if tag not in self._tags:
                changes.append(b"-> rejected tag")
            elif not value:
                changes.append(b"len=0 -> rejected length")
            else:
                separator = self._repeat.within(tag)
                for part in value.removesuffix(separator).split(separator) if separator else [value]:
                    if text := _trimmed(part, self._period.within(tag), changes):
                        yield tag, text
            for change in changes:
                log.write(b"*** mfn %d tag=%d/%d %b\n" % (record.mfn, tag, seen[tag], change))


def _trimmed(part: bytes, period: bytes, changes: list[bytes]) -> bytes:
    rest = part.lstrip(_BLANK_AND_CONTROLS)
    text = rest.rstrip(_BLANK_AND_CONTROLS + period)
    for code in part[: len(part) - len(rest)] + rest[len(text) :][::-1]:
        changes.append((b"%03d" if code < 32 else b"%c  ") % code + b" -> rejected char")
    if (clean := text.translate(_CONTROLS_TO_BLANKS)) != text:
        changes += [b"%03d -> blanked" % code for code in text if code < 32]
    if not text:
        changes.append(b"len=%d/0 -> rejected length" % len(part))
    return clean


def mxcp(arguments: list[bytes], workspace: Workspace) -> Work:
    arguments = list(expand(arguments, workspace.names))
    tables = [argument for argument in arguments if argument.startswith(b"cipar=")]
    arguments = [argument for argument in arguments if argument not in tables]
    name, output = positional(arguments, 2, "mxcp libri create=clean1 clean")
    settings = Settings(arguments + tables, _OPTIONS)
    numbers, cleaner = settings.numbers, _Cleaner(settings)
    for table in settings.every(b"cipar"):
        workspace.load_cipar(workspace.names.script(table).text)

    def work() -> None:
        source = workspace.base(name)
        gizmos = [workspace.gizmo(argument) for argument in settings.every(b"gizmo")]
        target = workspace.base_to_write(output.removeprefix(b"create="), source, create=output.startswith(b"create="))
        log = workspace.output_file(settings.texts[b"log"]) if b"log" in settings.texts else workspace.out
        records = database_records(workspace, name, mfn_range(numbers, source.source.last_mfn))

        def copies() -> Iterator[RawRecord]:
            for record in records:
                if record.deleted and not (b"undelete" in settings.flags and record.fields):
                    continue
                for gizmo, tags in gizmos:
                    gizmo.apply(record, tags)
                if fields := list(cleaner.fields(record, log)) if cleaner.is_wanted else record.fields:
                    yield RawRecord(record.mfn + numbers.get(b"offset", 0), fields)
                else:
                    log.write(b"*** mfn %d -> rejected record\n" % record.mfn)

        for count, copy in enumerate(islice(copies(), most_records(numbers)), 1):
            target.write(copy)
            workspace.progress(count, numbers.get(b"tell"))

    return work
