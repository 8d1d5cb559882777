"""Which of the databases that were dropped hold members, loans or authorities, and which go with a catalogue."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path

from formats.catalogues.catalogue import AUTHORITIES
from formats.data import tables
from isis.messages import IsisError
from isis2marc.circulation.api import kinds_in
from isis2marc.folders.discovery import Found
from isis2marc.migration.other_commands import for_authorities


def _kinds_in(found: Found) -> frozenset[str]:
    if found.format_name or found.is_broken or not (found.records and found.why):
        return frozenset()
    if found.why.template == for_authorities(found.path).template:
        return frozenset({AUTHORITIES})
    # Only those for which a command was named: suppliers have names and addresses too.
    if found.why.values.get("how"):
        with suppress(IsisError):
            return kinds_in(found.path)
    return frozenset()


def _nearness(one: Path, other: Path) -> int:
    """The number of folders that hold both."""
    return len(set(one.parents) & set(other.parents))


def _is_companion(path: Path) -> bool:
    systems = tables.load("circulation/companions").values()
    return any(path.stem.lower() == declared["database"] for system in systems for declared in system.values())


class Holders:
    def __init__(self, found: Sequence[Found] = (), backups: Collection[Path] = ()) -> None:
        self._found, self._backups = found, backups
        self.kinds = {one.path: kinds for one in found if (kinds := _kinds_in(one))}

    def of(self, kind: str, catalogue: Path) -> list[Found]:
        """The likeliest for that catalogue first."""

        def rank(one: Found) -> tuple[object, ...]:
            path = one.path
            is_export = path.suffix.lower() != ".mst"
            return -_nearness(path, catalogue), path in self._backups, _is_companion(path), is_export, -one.records

        held = (one for one in self._found if kind in self.kinds.get(one.path, ()) and one.path != catalogue)
        return sorted(held, key=rank)

    def likeliest(self, kind: str, catalogue: Path) -> Path | None:
        """One that lies nearer to another catalogue may be another library's, and is not taken unasked."""
        others = [one.path for one in self._found if one.format_name]
        for one in self.of(kind, catalogue):
            if all(_nearness(one.path, other) <= _nearness(one.path, catalogue) for other in others):
                return one.path
        return None

    def authorities_named(self, name: object, catalogue: Path) -> Path | None:
        return next((one.path for one in self.of(AUTHORITIES, catalogue) if one.path.name == name), None)
