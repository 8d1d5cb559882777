"""Koha's export, dropped on the page, and its comparison with what was converted."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path

from formats.marcfiles.reading import marc_kind
from isis.messages import IsisError
from isis2marc.verification.matching import open_marc, read_range
from isis2marc.verification.result import Verification
from isis2marc.verification.running import check_distinct, verifying
from isis2marc.web.runs import JOBS, Run
from isis2marc.web.uploads import Upload

_ENOUGH_TO_TELL = (1, 20)


def _is_marc_file(path: Path) -> bool:
    try:
        return bool(path.stat().st_size and marc_kind(path))
    except (IsisError, OSError):
        return False


def is_from_koha(path: Path) -> bool:
    """By the numbers that Koha gives to its records, and never by the name."""
    if not _is_marc_file(path):
        return False
    try:
        with closing(open_marc(path)) as file:
            return read_range(file, _ENOUGH_TO_TELL).is_from_koha
    except IsisError:
        return False


def is_for_checking(upload: Upload, *, has_catalogue: bool) -> bool:
    """Whether a drop is Koha's export, with something to compare it with."""
    paths = list(upload.names)
    if not (0 if has_catalogue else 1) < len(paths) <= 2 or not all(map(_is_marc_file, paths)):
        return False
    return any(map(is_from_koha, paths))


def _no_export() -> IsisError:
    return IsisError(
        "Koha's export is not in what you dropped: no file has the numbers that Koha gives to its records. "
        "The file that you imported proves nothing by itself, nor does an empty export. Export the records again."
    )


class ImportCheck:
    def __init__(self, upload: Upload, *, has_catalogue: bool) -> None:
        """With the export may come the file that was imported. If not, the catalogue in hand stands for that."""
        self.upload = upload
        paths = list(filter(_is_marc_file, upload.names))
        if not 0 < len(paths) <= 2:
            raise IsisError("Drop the file that Koha exported, in MARC or XML.")
        *sent, self.exported = sorted(paths, key=lambda path: (is_from_koha(path), path.stat().st_mtime))
        if not is_from_koha(self.exported):
            raise _no_export()
        if not (sent or has_catalogue):
            raise IsisError("Drop both files together: the one that you imported, and the one that Koha exported.")
        self.sent = sent[0] if sent else None
        self.run: Run[Verification] | None = None

    def start(self, converted: Path) -> Run[Verification]:
        # A catalogue that came out of another Koha has those numbers too.
        check_distinct(converted, self.exported)
        self.run = Run(verifying(converted, self.exported, JOBS), self.exported)
        return self.run

    def outdate(self) -> None:
        """The catalogue in hand converts otherwise now, so it must be compared again."""
        if self.run and not self.sent:
            self.run.close()
            self.run = None

    def close(self) -> None:
        if self.run:
            self.run.close()
        self.upload.discard()
