"""Looking into the files that the user brought, once each."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from formats.catalogues.catalogue import Catalogue
from isis.messages import Message
from isis2marc.folders.discovery import Found, folders_below, inspect
from isis2marc.web.import_check import is_from_koha


def candidates_below(root: Path) -> list[Path]:
    return [path for paths in folders_below(root) if isinstance(paths, list) for path in paths]


class Inspector:
    """The largest catalogue that it meets stays open, as that is nearly always the one that will be chosen."""

    def __init__(self) -> None:
        self._open: Catalogue | None = None

    def inspect(self, paths: Sequence[Path]) -> list[Found]:
        """Each file by itself, so that an export can stand in for a database that is damaged."""
        listed = [inspect([path], with_backups=True, release=self._keep)[0] for path in paths]
        for found in listed:
            if found.format_name and is_from_koha(found.path):
                found.format_name = ""
                found.why = Message(
                    "It is Koha's export. To check an import, drop it with the file that you imported, "
                    "or once the catalogue is open."
                )
        return listed

    def _keep(self, catalogue: Catalogue) -> None:
        if self._open and self._open.size >= catalogue.size:
            catalogue.close()
        else:
            self.close()
            self._open = catalogue

    def take(self, path: Path) -> Catalogue | None:
        """That catalogue, if it is the open one. It is then the caller's to close."""
        if not self._open or self._open.path != path:
            return None
        catalogue, self._open = self._open, None
        return catalogue

    def close(self) -> None:
        if self._open:
            self._open.close()
            self._open = None
