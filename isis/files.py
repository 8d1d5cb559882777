"""Files as people have them: DOS names in any case, Notepad's encodings, and output that is whole or absent."""

from __future__ import annotations

import codecs
import errno
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from isis.messages import IsisError
from isis.storage.family import Family, hidden_name, is_database_file, remove_leftover
from isis.windows import check_name, check_not_held, patiently

if TYPE_CHECKING:
    from isis.storage.replacement import Replacement
    from isis.storage.turns import Turn

MAX_SCRIPT_BYTES = 16 * 2**20
MAX_WIDE_TEXT_BYTES = 256 * 2**20
_SHORT_FILE = 2**16
PathLike = str | os.PathLike[str]
END_OF_DOS_FILE = b"\x1a"
_PADDING = b"\x1a\0\xe5\xf6\xff \r\n"
_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def find_file(path: Path) -> Path | None:
    """The existing file or folder of that name, whatever the letter case of its parts."""
    try:
        if path.exists():
            return path
        folder = find_file(path.parent) if path.parent != path else None
        if folder is None:
            return None
        return min((other for other in folder.iterdir() if other.name.lower() == path.name.lower()), default=None)
    except (OSError, ValueError):
        return None


def find_sibling(path: Path, suffix: str) -> Path | None:
    """The file that shares a database's name: ``BIBL.XRF`` for ``BIBL.mst``."""
    found = find_file(sibling_name(path, suffix))
    return found if found and found.is_file() else None


def sibling_name(path: Path, suffix: str) -> Path:
    return path.with_suffix(suffix.upper() if path.suffix.isupper() else suffix)


def same_file(one: Path, other: Path) -> bool:
    with suppress(OSError):
        # Some network and cloud drives number no file, and so all would pass for the same one.
        if (status := one.stat()).st_ino:
            return os.path.samestat(status, other.stat())
    return os.path.normcase(os.path.realpath(one)) == os.path.normcase(os.path.realpath(other))


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, told by the byte-order mark or by ASCII text with a zero beside each letter."""
    for mark, encoding in _WIDE_MARKS:
        if head.startswith(mark):
            return encoding
    even, odd = head[0:16:2], head[1:16:2]
    for letters, zeros, encoding in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        if len(zeros) >= 2 and not any(zeros) and all(9 <= byte < 127 for byte in letters):
            return encoding
    return None


def open_text(path: Path) -> tuple[BinaryIO, bool]:
    """Open a text file as bytes, past any byte-order mark; UTF-16 comes out as UTF-8.

    The flag says that the file declared itself as Unicode.
    """
    file = path.open("rb")
    head = file.read(16)
    encoding = wide_encoding(head)
    if encoding is None:
        marked = head.startswith(codecs.BOM_UTF8)
        file.seek(len(codecs.BOM_UTF8) if marked else 0)
        return file, marked
    with file:
        _refuse_larger(path, MAX_WIDE_TEXT_BYTES)
        data = head + file.read()
    try:
        return io.BytesIO(data.removesuffix(END_OF_DOS_FILE * (len(data) % 2)).decode(encoding).encode()), True
    except UnicodeError:
        raise IsisError("{path} looks like UTF-16 text but is damaged. Save it again as UTF-8.", path=path) from None


def read_script(path: Path) -> tuple[bytes, bool]:
    """A whole format, script, profile or table, as `open_text` gives it and without a final Ctrl-Z."""
    _refuse_larger(path, MAX_SCRIPT_BYTES)
    file, is_unicode = open_text(path)
    with file:
        return without_dos_end(read_at_most(file, 2 * MAX_SCRIPT_BYTES)), is_unicode


def read_at_most(file: BinaryIO, limit: int) -> bytes:
    """A plain read takes memory for all of ``limit``, however short the file, and on Windows that is slow."""
    start = file.read(min(limit, _SHORT_FILE))
    return start + file.read(limit - len(start)) if len(start) == _SHORT_FILE else start


def without_dos_end(text: bytes) -> bytes:
    """Less a final Ctrl-Z and what follows it: a later editor's line end, or the zeros that filled a sector."""
    content = text.rstrip(b"\x1a\0\r\n")
    ending = text[len(content) :].partition(END_OF_DOS_FILE)[0]
    return content + (ending.rstrip(b"\0") if ending.strip(b"\0") else ending)


def without_padding(text: bytes) -> bytes:
    """Less whatever filler follows a final Ctrl-Z, however long. The Ctrl-Z shows that no text was lost to it."""
    if END_OF_DOS_FILE not in text:
        return text
    end = text.find(END_OF_DOS_FILE, len(text.rstrip(_PADDING)))
    return text if end < 0 else text[:end]


def _refuse_larger(path: Path, limit: int) -> None:
    if path.stat().st_size > limit:
        raise IsisError(
            "{path} is larger than {limit} MiB, the limit for this kind of file. Check that it is the right file.",
            path=path,
            limit=limit >> 20,
        )


def take_turn(path: Path) -> Turn:
    """Wait for the right to change the database that a file belongs to."""
    from isis.storage.turns import Turn

    with _named_in_errors(path):
        return Turn.take(Family.of(path))


def delete_file(path: Path) -> None:
    turn = take_turn(path) if is_database_file(path) else None
    try:
        patiently(path.unlink)
    finally:
        if turn:
            turn.forget()
            turn.release()


@contextmanager
def _named_in_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        error.filename = str(path)
        raise


class PendingFile:
    """A file written under a temporary name, which takes its final name only on `commit`.

    If it is part of a database, other writers of that database wait until it is committed or discarded.
    """

    def __init__(self, path: Path, buffer_size: int = 2**18) -> None:
        check_name(path)
        self.path = path
        self._turn = take_turn(path) if is_database_file(path) else None
        self._target, self._token = Path(os.path.realpath(path)), os.urandom(4).hex()
        self.temporary = hidden_name(self._target, self._token, ".tmp")
        self._is_in_a_journal = False
        try:
            if self._target.is_dir():
                raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
            if self._target.exists() and not os.access(self._target, os.W_OK):
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))
            with _named_in_errors(path):
                self.file: BinaryIO = self.temporary.open("x+b", buffering=buffer_size)
        except BaseException:
            self._end_turn()
            raise

    def seal(self) -> None:
        """Put every byte on the disk, so that a full disk shows before anything is replaced."""
        if not self.file.closed:
            self.file.flush()
            os.fsync(self.file.fileno())
            self.file.close()

    def commit(self) -> None:
        commit_together([self])

    def _inherit(self) -> bool:
        """Take the owner and mode of the file to replace. False if a new file cannot stand in for that one."""
        try:
            old, new = self._target.stat(), self.temporary.stat()
        except OSError:
            return True
        if sys.platform != "win32" and (old.st_uid, old.st_gid) != (new.st_uid, new.st_gid):
            with suppress(OSError):
                os.chown(self.temporary, old.st_uid, old.st_gid)
            new = self.temporary.stat()
        with suppress(OSError):
            self.temporary.chmod(old.st_mode)
        return (old.st_uid, old.st_gid) == (new.st_uid, new.st_gid)

    def _check_not_held(self) -> None:
        with _named_in_errors(self.path):
            check_not_held(self._target)
            check_not_held(self.temporary)

    def _replacement(self) -> Replacement:
        from isis.storage.fingerprints import fingerprint
        from isis.storage.replacement import Replacement

        old = self._turn.content_of(self._target) if self._turn else fingerprint(self._target)
        return Replacement(self._target, self._token, old, fingerprint(self.temporary), not self._inherit())

    def _end_turn(self) -> None:
        if self._turn:
            self._turn.release()
            self._turn = None

    def discard(self) -> None:
        with suppress(OSError):
            self.file.close()
        if not self._is_in_a_journal:
            remove_leftover(self.temporary)
        self._end_turn()


def commit_together(files: Sequence[PendingFile]) -> None:
    """Commit files that must match. If another program holds one, as on Windows, all stay as they were."""
    for file in files:
        file.seal()
    if len(files) == 1 and not files[0]._turn and files[0]._inherit():
        with _named_in_errors(files[0].path):
            patiently(lambda: files[0].temporary.replace(files[0]._target))
    elif files:
        # Of two outputs with one name, the last counts.
        _replace_all(list({file._target: file for file in files}.values()))
    for file in files:
        file.discard()


def _replace_all(files: Sequence[PendingFile]) -> None:
    from isis.storage.commit import replace_together

    for file in files:
        file._check_not_held()
    turns = list(dict.fromkeys(file._turn for file in files if file._turn))
    try:
        replace_together([file._replacement() for file in files], turns)
    except OSError as error:
        for file in files:
            file._is_in_a_journal = bool(turns) and turns[0].family.journal.exists()
            if error.filename in (str(file._target), str(file.temporary)):
                error.filename = str(file.path)
        raise


class OutputClosedError(BrokenPipeError):
    """Whoever read standard output has left. A write that fails anywhere else is never this."""


def reader_has_left(error: BaseException) -> bool:
    return isinstance(error, OutputClosedError)


def copy_into(file: BinaryIO, path: Path, start: int = 0) -> None:
    with path.open("rb") as source:
        if start:
            source.seek(start)
        while chunk := source.read(2**18):
            file.write(chunk)


def is_device(path: Path) -> bool:
    """Whether the name is something like ``NUL`` or a pipe, which is written to and never replaced."""
    return path.exists() and not path.is_file() and not path.is_dir()


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """Write a file that appears whole or not at all."""
    if is_device(path):
        with path.open("wb") as device:
            yield device
        return
    pending = PendingFile(path)
    try:
        yield pending.file
        pending.commit()
    finally:
        pending.discard()
