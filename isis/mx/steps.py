"""What mx does to each record, in the original's order, up to the text that it prints."""

from __future__ import annotations

import re
from collections.abc import Iterator

from isis.batch.fst import normal_key
from isis.batch.gizmo import Gizmo, Tags
from isis.batch.inside import leader_line, xref_line
from isis.batch.workspace import Workspace
from isis.master.reader import MasterFile
from isis.messages import IsisError
from isis.mx.options import Options
from isis.pft.characters import dos_to_ansi
from isis.pft.format import Pft
from isis.record import RawRecord
from isis.script import readable

DEFAULT_WIDTH = 79
_JOIN_TAG = 32001
_JOIN = re.compile(rb"(?P<base>.+?)(?::(?P<offset>\d{1,5}))?(?:,(?P<tags>[\d,:/ ]+))?=(?P<format>.*)", re.DOTALL)


class _Join:
    def __init__(self, workspace: Workspace, option: bytes, argument: bytes, most: int | None) -> None:
        found = _JOIN.fullmatch(argument)
        if found is None or (option == b"jchk" and b"+" in found["base"]):
            raise IsisError("Write it as {name}=DATABASE,TAGS=FORMAT; the tags may be left out.", name=readable(option))
        self.workspace, self.base, self.most = workspace, found["base"], most
        self.offset, self.only_checks = int(found["offset"] or 0), option == b"jchk"
        self.format = workspace.format_argument(found["format"], readable(option) + "=")
        # (new tag or 0 to keep it, the tags that it takes)
        renames = [part.rpartition(b":") for part in (found["tags"] or b"").split(b",") if part]
        self.tags = [(int(new) if new.isdigit() else 0, Tags(old)) for new, _, old in renames]

    def apply(self, record: RawRecord, base: bytes) -> None:
        added = []
        lines = filter(None, self.format.run(self.workspace, record, base).splitlines())
        for place, key in enumerate(lines, 1):
            note = b"%b^l%d^k%b^o%d" % (self.base, 1 + (len(key) > self.workspace.key_lengths[0]), key, place)
            joined = list(self._records(key))
            for other in joined:
                added.append((_JOIN_TAG, b"%b^m%d" % (note, other.mfn)))
                added += [] if self.only_checks else self._fields(other)
            added += [] if joined else [(_JOIN_TAG, note)]
        record.fields = record.fields + added

    def _records(self, key: bytes) -> Iterator[RawRecord]:
        if by_number := re.fullmatch(rb"mfn=\s*(\d{0,9}).*", key):
            mfns = [int(by_number[1] or 0)]
        else:
            index = self.workspace.indexes.get(self.base)
            postings = index.postings(key[: index.variant.long].rstrip(b" "))
            # jchk only tells that the key exists, with a 1.
            mfns = [1] * bool(postings) if self.only_checks else [posting[0] for posting in postings][: self.most]
        for mfn in mfns:
            record = RawRecord(mfn) if self.only_checks and not by_number else self.workspace.read(self.base, mfn)
            if record and not record.deleted:
                yield record

    def _fields(self, other: RawRecord) -> list[tuple[int, bytes]]:
        if not self.tags:
            return [(tag + self.offset, value) for tag, value in other.fields]
        return [
            ((new or tag) + self.offset, value) for tag, value in other.fields for new, old in self.tags if tag in old
        ]


class Steps:
    """All the formats are compiled here, so a mistake in any of them shows before the first record."""

    def __init__(self, workspace: Workspace, options: Options) -> None:
        self.workspace, self.options = workspace, options
        texts = options.texts
        self.base = options.input if options.input_kind == b"db" else b""
        usual = b"ansi" if b"ansi" in options.switches or b"convert" in texts else b""
        workspace.load_tables(texts.get(b"uctab", usual), texts.get(b"actab", usual))
        self.wanted = texts.get(b"text/show", texts.get(b"text"))
        self.joins = [
            _Join(workspace, *option, options.numbers.get(b"jmax")) for option in options.all(b"join", b"jchk")
        ]
        self.procs = [workspace.format_argument(value, "proc=") for _, value in options.all(b"proc")]
        self.conversion = dos_to_ansi() if b"convert" in texts else None
        width = options.numbers.get(b"lw", DEFAULT_WIDTH)
        self.pft, self.prolog, self.epilog = (self._format(name, width) for name in (b"pft", b"prolog", b"epilog"))
        self.tab = self._format(b"tab", 0)
        stopwords = self._own_file(b"stw") if b"stw" in texts else None
        self.fst = workspace.fst_argument(self._own_file(b"fst"), stopwords) if b"fst" in texts else None
        self.adds_keys = texts.keys().isdisjoint({b"fullinv", b"ifupd", b"ln1", b"ln2"})
        if self.fst is None and not self.adds_keys:
            raise IsisError("fullinv=, ifupd=, ln1= and ln2= need fst=, the table of what to index.")
        self.dumps = options.dumps - {b"control"}
        self.gizmos: list[tuple[Gizmo, Tags | None]] = []

    def open_tables(self) -> None:
        """Apart from the rest, as reading a command line opens no database."""
        self.gizmos = [self.workspace.gizmo(value) for _, value in self.options.all(b"gizmo")]
        if self.base:
            self.workspace.attached[self.workspace.base(self.base)] = [value for _, value in self.options.all(b"gizmo")]

    @property
    def source(self) -> MasterFile | None:
        return self.workspace.base(self.base).source if self.base else None

    def _own_file(self, name: bytes) -> bytes:
        """A lone ``@`` is the file named after the database."""
        value = self.options.texts[name]
        return b"@%b.%b" % (self.options.input, name) if value == b"@" else value

    def _format(self, name: bytes, width: int) -> Pft | None:
        if name not in self.options.texts:
            return None
        return self.workspace.format_argument(self._own_file(name), name.decode() + "=", width)

    @property
    def formats(self) -> list[Pft]:
        return [*self.procs, *filter(None, [self.pft, self.tab])]

    def edit(self, record: RawRecord) -> bool:
        """Change the record. Returns whether it goes on to be printed and written."""
        workspace = self.workspace
        for gizmo, tags in self.gizmos:
            gizmo.apply(record, tags)
        if self.wanted is not None and (record.deleted or not any(self.wanted in value for _, value in record.fields)):
            return False
        if record.deleted:
            return True
        for join in self.joins:
            join.apply(record, self.base)
        for proc in self.procs:
            workspace.run_proc(proc.run(workspace, record, self.base), record)
        if self.conversion:
            record.fields = [(tag, value.translate(self.conversion)) for tag, value in record.fields]
        if self.fst and self.adds_keys:
            short, long = workspace.key_lengths
            for text, mfn, tag, occurrence, position in list(self.fst.keys(workspace, record, self.base)):
                if key := normal_key(text, workspace.characters, long):
                    about = b"%b^m%d^o%d^c%d^l%d" % (key, mfn, occurrence, position, 1 + (len(key) > short))
                    record.fields.append((tag, about))
        return True

    def dump(self, record: RawRecord) -> bytes:
        lines: list[bytes] = []
        if self.wanted is not None and b"text/show" in self.options.texts:
            seen: dict[int, int] = {}
            for tag, value in record.fields:
                seen[tag] = seen.get(tag, 0) + 1
                if self.wanted in value and not lines:
                    lines.append(
                        b'mfn %6d|tag %5d|occ %3d|%b\n%3d  "%b"\n'
                        % (record.mfn, tag, seen[tag], self.wanted, tag, value)
                    )
        if b"xref" in self.dumps:
            lines.append(xref_line(self.source, record.mfn))
        if b"leader" in self.dumps:
            lines.append(leader_line(self.source, record))
        if b"dir" in self.dumps:
            at = 0
            for place, (tag, value) in enumerate(record.fields, 1):
                lines.append(b"mfn=%6d|dir=%3d|tag=%5d|pos=%5d|len=%5d\n" % (record.mfn, place, tag, at, len(value)))
                at += len(value)
        if b"fields" in self.dumps:
            lines.append(b"mfn=%6d %b\n" % (record.mfn, b"[DELETED]" * record.deleted))
            lines += [b'%3d  "%b"\n' % field for field in record.fields]
        return b"".join(lines)

    def printed(self, pft: Pft | None, record: RawRecord) -> bytes:
        return pft.run(self.workspace, record, self.base).replace(b"\r", b"") if pft else b""


def at_record(error: IsisError, mfn: int) -> IsisError:
    return IsisError("MFN {mfn}: {reason}", mfn=mfn, reason=error.message)
