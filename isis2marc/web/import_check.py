"""Koha's export, dropped on the page, and its comparison with what was converted."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from pathlib import Path

from formats.marcfiles.reading import marc_kind
from isis.messages import IsisError
from isis2marc.verification.matching import open_marc, read_range
from isis2marc.verification.result import Verification
from isis2marc.verification.running import verifying
from isis2marc.web.runs import JOBS, Run
from isis2marc.web.uploads import Dropped, Upload

_ENOUGH_TO_TELL = (1, 20)


def _is_from_koha(path: Path) -> bool:
    with closing(open_marc(path)) as file:
        return read_range(file, _ENOUGH_TO_TELL).is_from_koha


class ImportCheck:
    def __init__(self, upload: Upload, files: Sequence[Dropped], *, has_catalogue: bool) -> None:
        """With the export may come the file that was imported. If not, the catalogue in hand stands for that."""
        self.upload = upload
        upload.take(files)
        paths = [path for path in upload.names if path.stat().st_size and marc_kind(path)]
        if not 0 < len(paths) <= 2:
            raise IsisError("Drop the file that Koha exported, in MARC or XML.")
        *sent, self.exported = sorted(paths, key=_is_from_koha)
        if not (sent or has_catalogue):
            raise IsisError("Drop both files together: the one that you imported, and the one that Koha exported.")
        self.sent = sent[0] if sent else None
        self.run: Run[Verification] | None = None

    def start(self, converted: Path) -> Run[Verification]:
        self.run = Run(verifying(converted, self.exported, JOBS), self.exported)
        return self.run

    def close(self) -> None:
        if self.run:
            self.run.close()
        self.upload.discard()
