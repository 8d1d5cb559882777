"""Where mx writes records: databases, ISO and text files, link files and an index."""

from __future__ import annotations

from collections import Counter
from typing import BinaryIO

from isis.batch.base import Base
from isis.batch.fst import SHORT_KEY, normal_key
from isis.batch.workspace import Workspace
from isis.iso import LINE_WIDTH, PLAIN_LEADER, encode_iso, lift_leader
from isis.messages import IsisError
from isis.mx.inputs import iso_style
from isis.mx.options import Options
from isis.mx.steps import Steps
from isis.record import RawRecord

DATABASE_OPTIONS = (b"create", b"copy", b"append", b"merge", b"updatf")
_MARC_LEADER = b"00000nz   2200000n  4500"
_SELECTING = {b"from", b"to", b"loop", b"count", b"bool", b"text", b"text/show", b"convert"}


def open_for_writing(workspace: Workspace, name: bytes, source: Base | None, *, create: bool) -> Base:
    base, like = workspace.base(name), source.source.layout if source else None
    if create and base is source:
        raise IsisError(
            "create= names the input, {path}, which it would destroy. Use copy= or another name.", path=base.path
        )
    base.create(like) if create else base.for_writing(like)
    return base


class Outputs:
    def __init__(self, workspace: Workspace, options: Options, steps: Steps) -> None:
        self.workspace, self.options, self.steps = workspace, options, steps
        texts = options.texts
        asked = [name for name in DATABASE_OPTIONS if name in texts]
        if len(asked) > 1:
            raise IsisError("Give only one of create=, copy=, append=, merge= and updatf=.")
        if steps.fst is None and not steps.adds_keys:
            raise IsisError("fullinv=, ln1= and ln2= need fst=, the table of what to index.")
        self.how = asked[0] if asked else b""
        source = workspace.base(steps.base) if steps.base else None
        self.base = (
            open_for_writing(workspace, texts[self.how], source, create=self.how == b"create") if asked else None
        )
        self.iso_style, iso_name = iso_style(texts.get(b"iso", b""))
        self.iso = workspace.output_file(iso_name) if b"iso" in texts else None
        self.fix, self.short_links, self.long_links = (self._file(name) for name in (b"fix", b"ln1", b"ln2"))
        self.index = None
        if options.fullinv:
            self.index = workspace.indexes.start(
                options.fullinv, steps.fst, origin=b"fst" if self._indexes_whole_base() else b"custom"
            )
        self.tabulated: Counter[bytes] = Counter()

    def _file(self, name: bytes) -> BinaryIO | None:
        return self.workspace.output_file(self.options.texts[name]) if name in self.options.texts else None

    def _indexes_whole_base(self) -> bool:
        """Whether the FST alone, run on the database of the index's name, would give this index again."""
        indexed, options = self.workspace.base(self.options.fullinv), self.options
        if self.how == b"create" and self.base is indexed:
            return True
        is_plain = not options.lists and _SELECTING.isdisjoint({*options.numbers, *options.texts})
        return bool(self.steps.base) and self.workspace.base(self.steps.base) is indexed and is_plain

    @property
    def are_plain(self) -> bool:
        """Whether records go nowhere, or only to a database under their own MFNs."""
        others = (self.iso, self.fix, self.short_links, self.long_links, self.index, self.steps.tab)
        return self.how in (b"", b"create", b"copy") and not any(others)

    def write_deleted(self, record: RawRecord) -> None:
        if self.base and self.how == b"copy" and record.fields:
            self.base.write(record)

    def write(self, record: RawRecord) -> None:
        steps = self.steps
        if steps.tab:
            self.tabulated.update(filter(None, steps.tab.run(self.workspace, record, steps.base).splitlines()))
        if self.base:
            record = self._store(self.base, record)
        if record.deleted:
            return
        if self.iso:
            self.iso.write(self._as_iso(record))
        if self.fix:
            self.fix.write(b"|".join([value for _, value in record.fields]) + b"\n")
        if steps.fst and self.index:
            self.workspace.indexes.add(self.index, steps.fst, steps.base, [record])
        if steps.fst and (self.short_links or self.long_links):
            for text, tag, occurrence, position in steps.fst.keys(self.workspace, record, steps.base):
                key = normal_key(text, self.workspace.characters)
                if file := self.long_links if len(key) > SHORT_KEY else self.short_links:
                    file.write(b"%d %d %d %d %b\n" % (record.mfn, tag, occurrence, position, key))

    def _store(self, base: Base, record: RawRecord) -> RawRecord:
        old = base.read(record.mfn) if self.how in (b"merge", b"updatf") else None
        if self.how == b"append":
            record = RawRecord(base.last_mfn + 1, record.fields, record.deleted)
        elif self.how == b"updatf" and old:
            replaced = {tag for tag, _ in record.fields}
            record = RawRecord(record.mfn, [field for field in old.fields if field[0] not in replaced] + record.fields)
        if not (self.how == b"append" and not record.fields) and not (self.how == b"merge" and old and not old.deleted):
            base.write(record)
        return record

    def _as_iso(self, record: RawRecord) -> bytes:
        is_marc = self.iso_style == b"marc"
        leader = _MARC_LEADER if is_marc else PLAIN_LEADER
        if base_tag := self.options.numbers.get(b"outisotag1"):
            record, leader = lift_leader(record, base_tag, leader, (5, 9, 17) if is_marc else (5, 6, 7, 8, 17, 18, 19))
        width = 0 if is_marc else int(self.iso_style or LINE_WIDTH)
        data = encode_iso(record, standard=not width, width=width, leader=leader)
        if not width:
            return data if is_marc else data + b"\n"
        # With a width of the user's, the last line is filled too.
        return data[:-1] + b" " * (-len(data) % (width + 1)) + b"\n" if self.iso_style else data

    def finish(self) -> bytes:
        """What ``tab=`` prints."""
        if (
            self.index
            and self.base
            and self.how == b"create"
            and self.base is self.workspace.base(self.options.fullinv)
        ):
            self.base.changed.clear()
        return b"".join([b"%09d|%d|%b\n" % (999999999 - count, count, line) for line, count in self.tabulated.items()])
