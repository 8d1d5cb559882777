"""Where mx writes records: databases, ISO and text files, link files and an index."""

from __future__ import annotations

from collections import Counter
from functools import cached_property
from typing import TYPE_CHECKING, BinaryIO

from isis.batch.arguments import leading_number
from isis.batch.base import Base
from isis.batch.exporting import exported
from isis.batch.fst import Fst, normal_key
from isis.batch.inside import record_length
from isis.batch.names import database_name
from isis.batch.tally import in_original_order
from isis.batch.workspace import Workspace
from isis.exports.iso import LINE_WIDTH, PLAIN_LEADER, encode_iso, lift_leader
from isis.messages import Message
from isis.mx.inputs import is_marc, iso_style, leader_positions
from isis.mx.options import DATABASE_OUTPUTS, FILE_INPUTS, Options
from isis.mx.steps import Steps
from isis.record import RawRecord

if TYPE_CHECKING:
    from isis.batch.index import Index

_MARC_LEADER = b"00000nz   2200000n  4500"
_LARGEST_ISO_TAG = 999
_LINK_SUFFIXES = (b".ln1", b".ln2", b".lk1", b".lk2")
_TAB_LINES, _TAB_WIDTH = 100_000, 100


def output_files(options: Options) -> list[bytes]:
    """The names of the files that a call would write, less that of its input."""
    texts = {**options.texts, b"iso": iso_style(options.texts.get(b"iso", b""))[1]}
    names = [texts.get(option) for option in (b"iso", b"fix", b"ln1", b"ln2", b"pftout")]
    source = iso_style(options.input)[1] if options.input_kind in FILE_INPUTS else b""
    return [name for name in names if name and name.lower() != source.lower()]


class Outputs:
    def __init__(self, workspace: Workspace, options: Options, steps: Steps) -> None:
        self.workspace, self.options, self.steps = workspace, options, steps
        texts = options.texts
        self.source = workspace.base(steps.base) if steps.base else None
        self.how, self.base = b"", None
        # Each is opened, or emptied, and the last gets the records: "create=x append=x" numbers them from 1.
        for self.how, name in options.all(*DATABASE_OUTPUTS):
            self.base = workspace.base_to_write(name, self.source, create=self.how == b"create")
        self.iso_style, iso_name = iso_style(texts.get(b"iso", b""))
        self.iso = workspace.output_file(iso_name) if b"iso" in texts else None
        self.fix, self.short_links, self.long_links = (self._file(name) for name in (b"fix", b"ln1", b"ln2"))
        self.index = self._index(steps.fst) if steps.fst else None
        self.tabulated: Counter[bytes] = Counter()
        self._leader = _MARC_LEADER if is_marc(options) else PLAIN_LEADER
        self._leader_positions = leader_positions(options)
        self._cut_tags: set[int] = set()
        self._longest = 0

    def _file(self, name: bytes) -> BinaryIO | None:
        return self.workspace.output_file(self.options.texts[name]) if name in self.options.texts else None

    def _index(self, fst: Fst) -> Index | None:
        texts, switches, indexes = self.options.texts, self.options.switches, self.workspace.indexes
        if (name := texts.get(b"fullinv") or texts.get(b"ifupd")) is None:
            return None
        if b"fullinv" not in texts and b"create" not in switches:
            return indexes.for_updating(name, fst, self._written_name or self.steps.base or name)
        index = indexes.start(name, like=self.source)
        index.keeps_postings, index.only_mfns = b"dict" not in switches, b"m" in switches
        return index

    @property
    def _written_name(self) -> bytes:
        return self.options.all(*DATABASE_OUTPUTS)[-1][1] if self.base else b""

    @cached_property
    def are_plain(self) -> bool:
        """Whether records go nowhere, or only to a database under their own MFNs."""
        others = (self.iso, self.fix, self.short_links, self.long_links, self.index, self.steps.tab)
        return self.how in (b"", b"create", b"copy") and not any(others) and b"mfrl" not in self.options.flags

    def _as_stored(self, record: RawRecord) -> RawRecord:
        """With the MFN that it will have in the output database."""
        if self.base and self.how == b"append" and record.fields and not record.deleted:
            return RawRecord(self.base.last_mfn + 1, record.fields)
        return record

    def write_deleted(self, record: RawRecord) -> None:
        if self.base and self.how == b"copy" and record.fields and self.base is not self.source:
            self._store(self.base, record)

    def write(self, record: RawRecord) -> None:
        if self.are_plain:
            if self.base:
                self.base.write(record)
            return
        steps, indexes = self.steps, self.workspace.indexes if self.index else None
        if steps.tab:
            self._tabulate(record, steps.tab.run(self.workspace, record, steps.base))
        if steps.fst and self.index and indexes:
            if name := self.options.texts.get(b"fullinv"):
                # The original posts an appended record under its old MFN, so that searches find another.
                is_of_output = self.workspace.base(name) is self.base
                indexes.fill(self.index, steps.fst, steps.base, [self._as_stored(record) if is_of_output else record])
            elif not self.base and b"create" in self.options.switches:
                indexes.fill(self.index, steps.fst, steps.base, [record])
            elif not self.base:
                indexes.update(self.index, steps.fst, steps.base, [], record)
        if steps.fst and (self.short_links or self.long_links) and not record.deleted:
            self._write_links(steps.fst, record)
        if self.base:
            record = self._store(self.base, record)
        if self.iso and record.fields:
            self.iso.write(exported(record, self._as_iso, self.workspace.fall_short))
        if self.fix and record.fields:
            self.fix.write(b"|".join([value for _, value in record.fields]) + b"\n")
        if b"mfrl" in self.options.flags and (length := record_length(steps.source, record)[1]) > self._longest:
            self._longest = length
            self.workspace.out.write(b"MFN=%d -> MFRmfrl=%d\n" % (record.mfn, length))

    def _tabulate(self, record: RawRecord, text: bytes) -> None:
        switches = self.options.switches
        weights = record.values(switches[b"tab"]) if b"tab" in switches else []
        weight = leading_number(weights[0]) or 0 if weights else 1
        for line in filter(None, text.splitlines()):
            self.tabulated[line[: switches.get(b"width") or _TAB_WIDTH]] += weight

    def _write_links(self, fst: Fst, record: RawRecord) -> None:
        (short, long), flags = self.workspace.key_lengths, self.options.flags
        for text, mfn, tag, occurrence, position in fst.keys(self.workspace, record, self.steps.base):
            key = normal_key(text, self.workspace.characters, long)
            file, width = (self.long_links, long) if len(key) > short else (self.short_links, short)
            if not (file and key):
                continue
            if b"+fix/m" in flags:
                file.write(b"%b %8d\n" % (key.ljust(width), mfn))
            elif b"+fix" in flags:
                file.write(b"%b %8d %5d %4d %4d\n" % (key.ljust(width), mfn, tag, occurrence, position))
            else:
                file.write(b"%d %d %d %d %b\n" % (mfn, tag, occurrence, position, key))

    def _store(self, base: Base, record: RawRecord) -> RawRecord:
        old = base.read(record.mfn) if self.how in (b"merge", b"updatf") else None
        if self.how == b"append":
            record = RawRecord(base.last_mfn + 1, record.fields, record.deleted)
        elif self.how == b"updatf" and old:
            replaced = {tag for tag, _ in record.fields}
            record = RawRecord(record.mfn, [field for field in old.fields if field[0] not in replaced] + record.fields)
        if (self.how == b"append" and not record.fields) or (self.how == b"merge" and old and not old.deleted):
            return record
        if self.index and self.steps.fst and b"fullinv" not in self.options.texts:
            self.workspace.indexes.write(self.index, self.steps.fst, self._written_name, record)
        else:
            base.write(record)
        return record

    def _as_iso(self, record: RawRecord) -> bytes:
        is_unfolded, leader = self.iso_style == b"marc", self._leader
        if base_tag := self.options.numbers.get(b"outisotag1"):
            record, leader = lift_leader(record, base_tag, leader, self._leader_positions)
        record = RawRecord(record.mfn, [(self._iso_tag(tag), value) for tag, value in record.fields])
        width = 0 if is_unfolded else int(self.iso_style or LINE_WIDTH)
        data = encode_iso(record, standard=not width, width=width, leader=leader)
        if not width:
            return data if is_unfolded else data + b"\n"
        # With a width of the user's, the last line is filled too.
        return data[:-1] + b" " * (-len(data) % (width + 1)) + b"\n" if self.iso_style else data

    def _iso_tag(self, tag: int) -> int:
        """Cut as the original cuts it."""
        if tag <= _LARGEST_ISO_TAG:
            return tag
        cut = int(str(tag)[:3])
        if tag not in self._cut_tags:
            self._cut_tags.add(tag)
            self.workspace.tell(
                Message(
                    "An ISO file's tags end at 999, so field {tag} is written as {cut}. i2id keeps any tag.",
                    tag=tag,
                    cut=cut,
                )
            )
        return cut

    def _end_inversion(self, name: bytes) -> None:
        """The original goes through link files, which it names and then deletes. Old ones would pass for its own."""
        workspace, options = self.workspace, self.options
        if b"-reset" not in options.flags:
            workspace.base(name).mark_indexed()
        if options.numbers.get(b"tell"):
            workspace.out.write(b"+++ data base: %b\n+++ .lk1 file: %b.lk1\n+++ .lk2 file: %b.lk2\n" % ((name,) * 3))
        for suffix in _LINK_SUFFIXES:
            path = workspace.names.path(database_name(name) + suffix)
            if path.is_file() and not workspace.is_in_use(path):
                workspace.obsolete.add(path)

    def finish(self) -> None:
        if name := self.options.texts.get(b"fullinv"):
            self._end_inversion(name)
        classes = 3 * (self.options.switches.get(b"lines") or _TAB_LINES)
        for line, count in in_original_order(self.tabulated, classes) if self.tabulated else ():
            self.workspace.out.write(b"%09d|%d|%b\n" % (999999999 - count, count, line))
