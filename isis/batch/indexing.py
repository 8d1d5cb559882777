"""Finding, building and updating the indexes of a job. As in the originals, an index changes only when told to."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Protocol

from isis.batch.base import Base
from isis.batch.fst import Fst, normal_key
from isis.batch.index import Index, Link
from isis.batch.names import Names, database_name
from isis.batch.view import View
from isis.files import PendingFile, find_sibling
from isis.inverted.detect import Files, PinnedFiles, detect_variant
from isis.inverted.layout import Variant, pack_posting
from isis.inverted.reader import InvertedFile, damaged_index, how_to_build
from isis.messages import IsisError, Message
from isis.pft.characters import Characters
from isis.pft.runtime import World
from isis.record import RawRecord
from isis.script import Script, as_name
from isis.storage.family import INDEX_SUFFIXES, real_path

SQLITE_SUFFIX = ".isis2marc-index"
# A LIND index, which we neither read nor write, has files of the same names as ours. Beside one, ours is longer.
_ASIDE = "-isis2marc"


class Job(World, Protocol):
    """What the indexes need of the job that uses them."""

    names: Names
    view: View
    obsolete: set[Path]
    chosen_key_lengths: tuple[int, int] | None
    tell: Callable[[Message], None]

    @property
    def key_lengths(self) -> tuple[int, int]: ...
    def base(self, name: bytes) -> Base: ...
    def characters_for(self, base: Base) -> Characters: ...
    def using(self, characters: Characters) -> AbstractContextManager[None]: ...
    def scratch_folder(self) -> Path: ...


class Indexes:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._named: dict[bytes, Index] = {}
        self._open: dict[str, Index] = {}
        self._stand_ins: list[Index] = []  # built to answer this job alone
        self._only_read: set[str] = set()
        self.left_stale: set[Path] = set()  # indexes of another kind that the job meant to change

    def forget_names(self) -> None:
        self._named.clear()

    def forget_those_only_read(self) -> None:
        """They are opened again when needed, to match a master file that has been."""
        while self._only_read:
            index = self._open.pop(self._only_read.pop())
            if index.files[".cnt"].stem.endswith(_ASIDE):  # such files are not opened with the master file
                self._job.view.forget([*index.files.values()])
        self._named.clear()

    def _path(self, name: bytes, suffix: str) -> Path:
        return self._job.names.path(database_name(name) + suffix.encode())

    def _lind(self, name: bytes) -> Path | None:
        """The postings of a LIND index, unless they are left over from one that is gone."""
        postings = self._path(name, ".iyp")
        if not postings.is_file() or ".cnt" not in (plain := self._pinned(name, self._plain_files(name))):
            return None
        is_replaced = ".ifp" in plain and (
            not self._path(name, ".ly1").is_file() or _is_newer(plain[".ifp"].path, postings)
        )
        return None if is_replaced else postings

    def _plain_files(self, name: bytes) -> Files:
        return {suffix: self._path(name, suffix) for suffix in INDEX_SUFFIXES}

    def _files(self, name: bytes) -> Files:
        if lind := self._lind(name):
            return {suffix: lind.with_name(lind.stem + _ASIDE + suffix) for suffix in INDEX_SUFFIXES}
        return self._plain_files(name)

    def _pinned(self, name: bytes, files: Files) -> PinnedFiles:
        """Those of the files that exist, from the same moment as the master file."""
        view = self._job.view
        view.files(self._job.base(name).paths)
        return {suffix: file for suffix, file in zip(files, view.files([*files.values()]), strict=True) if file}

    def _sqlite(self, name: bytes) -> Path | None:
        return find_sibling(self._path(name, ".cnt"), SQLITE_SUFFIX)

    def exists(self, name: bytes) -> bool:
        is_plain = ".cnt" in self._pinned(name, self._plain_files(name))
        is_on_disk = is_plain or self._sqlite(name) or self._path(name, ".iy0").is_file()
        return bool(is_on_disk) or _identity(self._files(name)) in self._open

    def _note_change(self, name: bytes) -> None:
        joined = self._path(name, ".iy0")  # by mkiy0; CISIS prefers it to the six files
        self.left_stale.update(filter(None, [self._lind(name), joined if joined.is_file() else None]))
        self._job.obsolete.update(filter(None, [self._sqlite(name)]))  # it would hide the new index

    def _usual_variant(self, name: bytes, like: Base | None = None) -> Variant:
        """That of the programs which can read the master file: the one of this name, or else ``like``."""
        layout = (like if like and not self._job.base(name).exists else self._job.base(name)).layout
        return Variant(*self._job.key_lengths, layout.structure.endswith("aligned"), layout.byte_order)

    def start(self, name: bytes, variant: Variant | None = None, like: Base | None = None) -> Index:
        """An empty index in place of any other, whose variant it keeps but for key lengths that the user chose."""
        self._job.base(name).claim(relies_on_reads=False)
        self.forget_those_only_read()
        files = self._files(name)
        if old := self._open.pop(_identity(files), None):
            old.discard()
            self._named.clear()
        if variant is None:
            variant = self._usual_variant(name, like)
            if ".cnt" in (pinned := self._pinned(name, files)):
                variant = detect_variant(pinned, variant) or self._unknown_variant(files, variant)
            if lengths := self._job.chosen_key_lengths:
                variant = variant._replace(short=lengths[0], long=lengths[1])
        index = self._named[name] = self._open[_identity(files)] = Index(files, variant)
        self._note_change(name)
        return index

    def _unknown_variant(self, files: Files, variant: Variant) -> Variant:
        self._job.tell(
            Message(
                "The old index {path} is damaged or of an unknown kind. The new one has {short}/{long} keys.",
                path=files[".cnt"],
                short=variant.short,
                long=variant.long,
            )
        )
        return variant

    def get(self, name: bytes) -> Index:
        if name not in self._named:
            files = self._files(name)
            if _identity(files) not in self._open:
                self._load(name, files)
            self._named[name] = self._open[_identity(files)]
        return self._named[name]

    def for_updating(self, name: bytes, fst: Fst, base: bytes) -> Index:
        """Where there is no inverted file to update, one is first built."""
        self._job.base(name).claim()
        files = self._files(name)
        is_there = _identity(files) in self._open or ".cnt" in self._pinned(name, files)
        if is_there and (index := self.get(name)) not in self._stand_ins:
            self._only_read.discard(_identity(files))
            index.files = files
            if not index.has_changes:
                self._note_change(name)
            return index
        index = self.start(name)
        self.fill(index, fst, base, self._job.base(base).records())
        return index

    def key(self, index: Index, text: bytes) -> bytes:
        """A search term as a key."""
        return normal_key(text, index.characters or self._job.characters, index.variant.long)

    def links(self, index: Index, fst: Fst, name: bytes, record: RawRecord | None) -> list[Link]:
        if record is None or record.deleted:
            return []
        characters, length = self._job.characters, index.variant.long
        return [
            (pack_posting(mfn, 0, 0, 0) if index.only_mfns else pack_posting(mfn, tag, occurrence, position), key)
            for text, mfn, tag, occurrence, position in fst.keys(self._job, record, name)
            if (key := normal_key(text, characters, length))
        ]

    def fill(self, index: Index, fst: Fst, name: bytes, records: Iterable[RawRecord]) -> None:
        for record in records:
            index.add(self.links(index, fst, name, record))

    def update(self, index: Index, fst: Fst, name: bytes, old: Iterable[RawRecord | None], new: RawRecord) -> None:
        """Replace the keys of the versions that the index may know by those of the new one."""
        links = self.links(index, fst, name, new)
        index.remove([*links, *(link for record in old for link in self.links(index, fst, name, record))])
        index.add(links)

    def write(self, index: Index, fst: Fst, name: bytes, record: RawRecord) -> None:
        """Store a record, and bring the index up to date with it."""
        writer = self._job.base(name).for_writing()
        old = [writer.indexed_version(record.mfn), writer.read(record.mfn)]
        writer.write(record)
        self.update(index, fst, name, old, record)
        writer.mark_indexed(record.mfn)

    def _load(self, name: bytes, files: Files) -> None:
        lind, control = self._lind(name), files[".cnt"]
        pinned = self._pinned(name, files)
        is_there = ".cnt" in pinned and not (lind and _is_newer(lind, control))
        if (sqlite := self._sqlite(name)) and self._load_sqlite(name, sqlite, control if is_there else None):
            return
        if not is_there:
            self._build_from_fst_file(name, self._job.base(name))
        elif variant := detect_variant(pinned, self._usual_variant(name)):
            self._open[_identity(files)] = Index(files, variant, InvertedFile(pinned, variant))
            self._only_read.add(_identity(files))
        else:
            raise damaged_index(pinned, ".cnt")

    def _load_sqlite(self, name: bytes, path: Path, rival: Path | None) -> bool:
        """Whether it is the index to use, rather than the inverted file ``rival`` or the FST beside the database."""
        from isis.batch.sqlite_index import SqliteIndex

        stored, base, files = SqliteIndex(path), self._job.base(name), self._files(name)
        is_stale, is_automatic = stored.is_older_than(base.path), stored.origin == b"automatic"
        if (is_automatic and (rival or is_stale)) or (is_stale and rival and _is_newer(rival, path)):
            stored.close()
            return False
        if is_stale and stored.origin == b"fst" and stored.fst:
            stored.close()
            self._job.tell(
                Message("The index of {path} is older than the database: building it again.", path=base.path)
            )
            fst = Fst(Script("FST", stored.fst), self._job.names.script, stored.stopwords)
            self._build_stand_in(name, fst, stored.characters)
        else:
            index = self._open[_identity(files)] = Index(files, Variant(), stored)
            index.characters = stored.characters if is_automatic else None
            self._stand_ins.append(index)
        return True

    def _build_from_fst_file(self, name: bytes, base: Base) -> None:
        names = self._job.names
        fst_name, stopwords_name = (database_name(name) + suffix for suffix in (b".fst", b".stw"))
        if not (base.exists and names.path(fst_name).is_file()):
            raise IsisError(
                "{name} has no index that isis2marc can read, and no {name}.fst to build one from. {advice}",
                name=as_name(name),
                advice=how_to_build(as_name(name)),
            )
        script = names.script(fst_name)
        self._job.tell(
            Message(
                "{path} has no index to read: building one from {fst} for this run.", path=base.path, fst=script.name
            )
        )
        stopwords = names.script(stopwords_name).text if names.path(stopwords_name).is_file() else b""
        characters = self._job.characters_for(base)
        self._build_stand_in(
            name, Fst(script, names.script, stopwords, self._job.tell), characters
        ).characters = characters

    def _build_stand_in(self, name: bytes, fst: Fst, characters: Characters) -> Index:
        folder = self._job.scratch_folder()
        index = Index({suffix: folder / f"index{suffix}" for suffix in INDEX_SUFFIXES}, Variant())
        self._open[_identity(self._files(name))] = index
        self._stand_ins.append(index)
        with self._job.using(characters):
            self.fill(index, fst, name, self._job.base(name).records())
        return index

    @property
    def have_changes(self) -> bool:
        return any(index.has_changes for index in self._open.values() if index not in self._stand_ins)

    def finish(self) -> list[PendingFile]:
        """The files of the indexes that changed, ready to be committed."""
        return [file for index in self._open.values() if index not in self._stand_ins for file in index.finish()]

    def discard(self) -> None:
        for index in self._open.values():
            index.discard()
        self._open.clear()
        self._named.clear()
        self._stand_ins.clear()
        self._only_read.clear()


def _identity(files: Files) -> str:
    return str(real_path(files[".cnt"])).lower()


def _is_newer(one: Path, other: Path) -> bool:
    return one.is_file() and one.stat().st_mtime_ns > other.stat().st_mtime_ns
