"""The records that mx reads: from a database, a search, a text file, an ISO file or an index."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain, count, islice, pairwise, repeat

from isis.batch.arguments import number
from isis.batch.selection import Finder, database_records, mfn_range, most_records, within
from isis.batch.workspace import Workspace
from isis.exports.iso import IsoFile
from isis.files import END_OF_DOS_FILE, open_text
from isis.messages import IsisError, Message
from isis.mx.options import DATABASE_OUTPUTS, FILE_INPUTS, Options
from isis.record import RawRecord
from isis.script import as_bytes, readable
from isis.source import MAX_MFN, cut_fields

HIT_NUMBER, HIT_TOTAL = 1001, 1002
_ROUTE_TAG = 101
_LOOKS_LIKE_OPTION = re.compile(rb"[a-z][a-z0-9/:]*=")
_ISO_STYLE = re.compile(rb"(?:(marc|\d{1,4})=)?(.*)", re.DOTALL)


def iso_style(argument: bytes) -> tuple[bytes, bytes]:
    """``marc``, a line width or nothing; and the file's name."""
    found = _ISO_STYLE.fullmatch(argument)
    assert found
    return found[1] or b"", found[2]


def is_marc(options: Options) -> bool:
    """``marc=`` on either the input or the output chooses the leader of both."""
    named = [options.texts.get(b"iso", b""), options.input * (options.input_kind == b"iso")]
    return any(iso_style(argument)[0] == b"marc" for argument in named)


def leader_positions(options: Options) -> tuple[int, ...]:
    """The bytes of an ISO leader that ``isotag1=`` and ``outisotag1=`` carry."""
    return (5, 9, 17) if is_marc(options) else (5, 6, 7, 8, 17, 18, 19)


def open_input(workspace: Workspace, options: Options) -> Iterable[RawRecord]:
    """The input is opened at once, so that a missing one is an error even if no record is asked for."""
    kind, name, numbers = options.input_kind, options.input, options.numbers
    if kind == b"db":
        mfns = mfn_range(numbers, workspace.base(name).source.last_mfn)
        records = _hits(workspace, options, mfns) if options.searches else database_records(workspace, name, mfns)
    elif numbers.get(b"loop", 1) < 0:
        raise IsisError("Only a database can be read backwards.")
    elif kind == b"null":
        records = map(RawRecord, mfn_range(numbers, MAX_MFN))
    else:
        reader = {b"seq": _lines, b"iso": _iso, b"dict": _keys, b"list": _file_names}[kind]
        records = _numbered(reader(workspace, options), workspace, options)
    if b"+hits" in options.flags and not options.searches:
        records = _with_hit_numbers(records, workspace.base(name).last_mfn if kind == b"db" else 0)
    return islice(records, most_records(numbers))


def _with_hit_numbers(records: Iterable[RawRecord], last_mfn: int) -> Iterator[RawRecord]:
    for place, record in enumerate(records, 1):
        record.fields += [(HIT_NUMBER, b"%d" % place), *[(HIT_TOTAL, b"%d" % place)] * (record.mfn == last_mfn)]
        yield record


def _numbered(
    records: Iterable[list[tuple[int, bytes]]], workspace: Workspace, options: Options
) -> Iterator[RawRecord]:
    """``from=`` only sets the first MFN. Without it, a file's records follow those that the output database has."""
    outputs = options.all(*DATABASE_OUTPUTS) if options.input_kind in FILE_INPUTS else []
    first = workspace.base(outputs[-1][1]).last_mfn + 1 if outputs else 1
    for mfn, fields in zip(mfn_range({b"from": first, **options.numbers}, MAX_MFN), records, strict=False):
        yield RawRecord(mfn, fields)


def _search(workspace: Workspace, options: Options) -> list[int]:
    """Every search is made, and the last one counts."""
    table = workspace.base(options.texts[b"invx"]).records() if b"invx" in options.texts else ()
    finder = Finder(workspace, options.input, [route for record in table for route in record.values(_ROUTE_TAG)])
    hits: list[int] = []
    for expression, quiet in options.searches:
        hits = []
        try:
            hits = finder.hits(expression, quiet=quiet)
        finally:
            if not hits and (name := _LOOKS_LIKE_OPTION.match(expression)):
                workspace.tell(
                    Message("{name} is not an option of mx, so it is taken for a search.", name=readable(name[0]))
                )
    return hits


def _hits(workspace: Workspace, options: Options, mfns: range) -> Iterator[RawRecord]:
    hits = _search(workspace, options)
    source, total = workspace.base(options.input).source, len(hits)

    def read(place: int, mfn: int) -> RawRecord:
        record = source.read(mfn, workspace.report) or RawRecord(mfn, [], True)
        if b"+hits" in options.flags:
            record.fields += [(HIT_NUMBER, b"%d" % place), (HIT_TOTAL, b"%d" % total)]
        return record

    return (read(place, mfn) for place, mfn in within(hits, mfns))


def _lines(workspace: Workspace, options: Options) -> Iterator[list[tuple[int, bytes]]]:
    name, delimiter = options.input, b"|"
    if name[-2:-1] == b"\\" and not workspace.names.path(name).exists():
        name, delimiter = name[:-2], b"\n"  # the original takes a backslash and any letter for "whole lines"
    elif name[1:] and not name[-1:].isalnum() and not workspace.names.path(name).exists():
        # A shell in UTF-8 sends a sign such as § in two bytes.
        size = 2 if name[-2] == 0xC2 and not workspace.names.path(name[:-1]).exists() else 1
        name, delimiter = name[:-size], name[-size:]
    path = workspace.input_file(name)

    def read() -> Iterator[list[tuple[int, bytes]]]:
        with open_text(path)[0] as file:
            for line in file:
                if line != END_OF_DOS_FILE:
                    columns = line.rstrip(b"\r\n" + END_OF_DOS_FILE).split(delimiter)
                    yield [(tag, value) for tag, value in enumerate(columns, 1) if value]

    return read()


def _file_names(workspace: Workspace, options: Options) -> Iterator[list[tuple[int, bytes]]]:
    names = workspace.names
    folder = names.path(options.input) if options.input.strip(b"./\\") else names.folder / options.input.decode()
    return iter([[(1, as_bytes(path.name))] for path in sorted(folder.iterdir())])


def _iso(workspace: Workspace, options: Options) -> Iterator[list[tuple[int, bytes]]]:
    name = iso_style(options.input)[1]
    path = workspace.input_file(name)
    base_tag = options.numbers.get(b"isotag1")
    positions = leader_positions(options)

    def read() -> Iterator[list[tuple[int, bytes]]]:
        with IsoFile(path) as file:
            for mfn, whole in file.whole_records(1, MAX_MFN, workspace.report):
                _, _, directory, data = file.cut(mfn, whole, workspace.report)
                leader = [(base_tag + at, whole[at : at + 1]) for at in positions] if base_tag else []
                yield leader + cut_fields(directory, data)

    return read()


def _keys(workspace: Workspace, options: Options) -> Iterator[list[tuple[int, bytes]]]:
    name, key_tag, postings = [*options.input.split(b",", 2), b"", b""][:3]
    posting_tag, _, per_record = postings.partition(b"/")
    index = workspace.indexes.get(name)
    first, last = (
        workspace.indexes.key(index, options.texts[k]) if k in options.texts else None for k in (b"k1", b"k2")
    )

    def marks() -> Iterator[bool]:
        """The original marks the last key as it does the last hit of a search.

        It counts postings as keys, so among those the mark is on each from the last key asked for to the index's last.
        """
        asked = 0
        for _, following in pairwise(chain(index.keys_between(first or b"", last), [b""])):
            asked += 1
            yield not following
        yield from (True for _ in islice(index.keys(first or b""), asked, None))
        yield from repeat(False)

    def read() -> Iterator[list[tuple[int, bytes]]]:
        is_marked, places = marks(), count(1)

        def marked(parts: list[list[tuple[int, bytes]]]) -> list[tuple[int, bytes]]:
            place = b"%d" % next(places)
            for at in [at for at in range(len(parts)) if next(is_marked)][-1:]:
                parts.insert(at, [(HIT_NUMBER, place), (HIT_TOTAL, place)])
            return [*chain(*parts)]

        for rank, key in enumerate(index.keys_between(first or b"", last), 1):
            total = index.count(key)
            about = b"%b^l%d^s%d^t%d^k%d" % (key, index.variant.tree_of(key), len(key), total, rank)
            head = (number(b"dict", key_tag or b"1"), about)
            if not posting_tag:
                yield marked([[head]])
                continue
            tag, size = number(b"dict", posting_tag), max(number(b"dict", per_record or b"0"), 0) or total or 1
            listed = [(tag, b"^m%d^t%d^o%d^c%d^p%d^k%d" % (*p, n, rank)) for n, p in enumerate(index.postings(key), 1)]
            for at in range(0, total or 1, size):
                parts = [[field] for field in listed[at : at + size]]
                yield marked([[head, *parts[0]], *parts[1:]] if parts else [])

    return read()
