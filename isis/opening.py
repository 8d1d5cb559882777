"""From the name that a user gave to an open file of the right kind."""

from __future__ import annotations

import os
from contextlib import ExitStack
from pathlib import Path

from isis.exports.idfile import IdFile, looks_like_id
from isis.exports.iso import IsoFile, looks_like_iso
from isis.files import find_file, find_sibling, open_text, sibling_name
from isis.foreign import refuse_foreign
from isis.master.detect import detect
from isis.master.reader import MasterFile
from isis.messages import IsisError
from isis.source import Source
from isis.storage.family import INDEX_SUFFIXES, Family
from isis.storage.recovery import left_without_journal
from isis.storage.snapshot import PinnedFile, close_all, take_snapshot

HEAD_BYTES = 2**17
# Each kind of archive, with the offset and the bytes of its mark.
_ARCHIVES = (
    ("zip", 0, (b"PK\x03\x04", b"PK\x05\x06", b"PK\x07\x08", b"PK00PK")),
    ("rar", 0, (b"Rar!\x1a",)),
    ("7z", 0, (b"7z\xbc\xaf",)),
    ("tar", 257, (b"ustar\x0000", b"ustar  \0")),
    ("gzip", 0, (b"\x1f\x8b\x08",)),
    ("bzip2", 4, (b"1AY&SY",)),
    ("xz", 0, (b"\xfd7zXZ",)),
    ("cab", 0, (b"MSCF\0",)),
    ("lha", 2, (b"-lh0-", b"-lh1-", b"-lh5-")),
    ("arj", 0, (b"\x60\xea",)),
)
_COMPANIONS = {".xrf", ".fdt", ".fst", *INDEX_SUFFIXES}


def locate(name: Path) -> Path:
    """The file meant by a ``.mst``, one of its companions, or the name alone, in any letter case."""
    try:
        return _locate(name)
    except IsisError:
        if not name.name or name.name == "..":
            raise
    # A commit may have set the file aside, for a moment or until it is undone.
    stem = name.with_suffix("") if name.suffix.lower() in (".mst", *_COMPANIONS) else name
    master = (find_file(name.parent) or name.parent) / f"{stem.name}.mst"
    close_all(take_snapshot([master]))
    try:
        return _locate(name)
    except IsisError:
        if (
            os.access(master.parent, os.R_OK)
            and master.parent.is_dir()
            and (why := left_without_journal(Family.of(master)))
        ):
            raise IsisError(why.template, **why.values) from None
        raise


def _locate(name: Path) -> Path:
    exact = find_file(name)
    if name.name and name.name != ".." and not (exact and exact.is_file() and name.suffix.lower() not in _COMPANIONS):
        stem = name.with_suffix("") if name.suffix.lower() in _COMPANIONS else name
        if (master := find_file(stem.with_name(stem.name + ".mst"))) and master.is_file():
            return master
    if exact is None:
        if meant := _similar(name):
            raise IsisError("{path} does not exist. Did you mean {other}?", path=name, other=meant)
        raise IsisError("{path} does not exist. Check the name and the folder.", path=name)
    if exact.is_dir():
        raise IsisError("{path} is a folder. Name the database inside it, the file that ends in .mst.", path=name)
    if not exact.is_file():
        raise IsisError("{path} is not an ordinary file. Save it to a file first.", path=name)
    if exact.suffix.lower() == ".xrf":
        raise IsisError("{path} only says where the records are. Put the .mst of the same name beside it.", path=name)
    if exact.stat().st_size == 0:
        raise _empty(exact)
    return exact


def _empty(path: Path) -> IsisError:
    return IsisError("{path} is empty (0 bytes). Copy it again from the original.", path=path)


def _similar(name: Path) -> Path | None:
    from difflib import get_close_matches

    folder = find_file(name.parent)
    masters = {path.stem.lower(): path for path in folder.glob("*.[mM][sS][tT]")} if folder else {}
    return next((masters[stem] for stem in get_close_matches(name.stem.lower(), masters, 1, 0.75)), None)


def read_head(path: Path) -> bytes:
    """The start of a file, for telling its kind. UTF-16 text comes as UTF-8."""
    file, _ = open_text(path)
    with file:
        return file.read(HEAD_BYTES)


def archive_kind(head: bytes) -> str | None:
    """Asked first, since what an archive stores uncompressed would pass for a damaged database."""
    return next((kind for kind, offset, marks in _ARCHIVES if head.startswith(marks, offset)), None)


def is_backup(path: Path) -> bool:
    """Beside LIBRI.MST, the .xrf is not that of the backup LIBRI.BKP."""
    return path.suffix.lower() != ".mst" and find_sibling(path, ".mst") is not None


def open_source(name: Path) -> Source:
    """Open a master file, an ISO export or an ``.id`` dump, told by its content."""
    path = locate(name)
    snapshot = take_snapshot([path] if is_backup(path) else [path, sibling_name(path, ".xrf")])
    with ExitStack() as unless_kept:
        unless_kept.callback(close_all, snapshot)
        source = open_pinned(snapshot[0] or PinnedFile(path), *snapshot[1:])
        if isinstance(source, MasterFile):
            unless_kept.pop_all()
    return source


def open_pinned(file: PinnedFile, xrf_file: PinnedFile | None = None) -> Source:
    """As `open_source`, from a snapshot."""
    path, head = file.path, file.read(0, HEAD_BYTES)
    if not head:
        raise _empty(path)
    if not head.startswith(bytes(4)):  # as a master file does, and no text
        head = read_head(path)
    if kind := archive_kind(head):
        raise IsisError(
            "{path} is a {kind} archive, not a database. Unpack it, and name the .mst inside.", path=path, kind=kind
        )
    if b"\0\0" not in head[:16]:
        if looks_like_id(head):
            return IdFile(path)
        if looks_like_iso(head):
            return IsoFile(path)
    refuse_foreign(path, head)
    if detected := detect(file.file, xrf_file):
        return MasterFile(file, xrf_file, detected)
    # An export whose first sector is ruined.
    if looks_like_iso(head):
        return IsoFile(path)
    if looks_like_id(head):
        return IdFile(path)
    raise IsisError(
        "{path} is not a CDS/ISIS database (master file, ISO export or .id dump), nor MARC as .mrc, .mrk or MARCXML.",
        path=path,
    )
