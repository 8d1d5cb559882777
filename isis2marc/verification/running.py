"""Reading both files, matching their records, and finding the likely cause of each difference."""

from __future__ import annotations

import filecmp
from collections.abc import Iterable
from contextlib import ExitStack, closing
from pathlib import Path
from typing import NamedTuple

from formats.marcfiles.reading import MarcFile
from formats.text.accents import unaccented
from isis.messages import IsisError
from isis.parallel import Workers, choose_jobs
from isis2marc.migration.progress import Steps
from isis2marc.verification.comparing import Change, changed_fields, changed_values, pair_items
from isis2marc.verification.matching import FOUND, SENT, Index, IndexedRecord, open_export, open_marc, read_range
from isis2marc.verification.result import Difference, Export, Verification
from isis2marc.verification.sameness import ItemRow, is_of_other_libraries, owner_of

_SPAN = 1000
_ENOUGH_FOR_JOBS = 10_000


def check_distinct(converted: Path, exported: Path) -> None:
    """Refuse a file that would be compared with itself, or with a copy of itself."""
    if filecmp.cmp(converted, exported, shallow=False):
        raise IsisError("That is the converted file itself, so it proves nothing. Choose the file that Koha exported.")


def verifying(converted: Path, exported: Path, jobs: int | None = 1) -> Steps[Verification]:
    """Raises `IsisError` if a file cannot be read."""
    with ExitStack() as stack:
        sent = stack.enter_context(closing(open_marc(converted)))
        found = stack.enter_context(closing(open_export(exported)))
        index = stack.enter_context(closing(Index(sent, found)))
        total = 2 * sent.size + found.size
        ours = yield from _read(sent, SENT, index, jobs, (0, total))
        export = yield from _read(found, FOUND, index, jobs, (sent.size, total))
        _check_readable(converted, ours, exported, export)
        index.match_exactly()
        for done, _ in enumerate(index.match_the_rest(), 1):
            if not done % _SPAN:
                yield total - sent.size, total
        result = Verification()
        result.export, result.is_one_file = export, filecmp.cmp(sent.path, found.path, shallow=False)
        stop = _stop_of(index, export)
        for done, work in enumerate(index.works(), 1):
            _Work(work, index, result, stop).compare()
            if not done % _SPAN:
                yield total - sent.size + done, total
        return result


def _read(file: MarcFile, side: str, index: Index, jobs: int | None, progress: tuple[int, int]) -> Steps[Export]:
    export = Export()
    spans = [(first, first + _SPAN - 1) for first in range(1, file.size + 1, _SPAN)]
    with Workers(file, choose_jobs(jobs, file.size, _ENOUGH_FOR_JOBS)) as workers:
        for read in workers.map(read_range, spans):
            index.add(side, read)
            export.records += len(read.rows)
            export.copies += read.copies
            export.unreadable += read.unreadable
            export.libraries |= read.libraries
            export.is_from_koha |= read.is_from_koha
            yield progress[0] + export.records, progress[1]
    return export


def _check_readable(converted: Path, ours: Export, exported: Path, export: Export) -> None:
    if ours.unreadable or not ours.records:
        raise IsisError("{path} is damaged or has no records, so it proves nothing. Convert again.", path=converted)
    if export.unreadable and not export.records:
        raise IsisError("No record of {path} can be read. Download Koha's export again.", path=exported)


class _Stop(NamedTuple):
    """Where an import seems to have stopped, at a copy whose library Koha lacks."""

    first_missing: int
    library: str


def _stop_of(index: Index, export: Export) -> _Stop | None:
    """A current Koha gives up at that copy. It may have stored its record already."""
    rows = index.around_the_last_arrival()
    unknown = [code for item in _copies(rows) for code in _libraries(item) if code.upper() not in export.libraries]
    return _Stop(rows[-1].number, unknown[0]) if unknown else None


class _Work:
    """One converted record, or several that are alike, beside what Koha has of it."""

    def __init__(self, work: int, index: Index, result: Verification, stop: _Stop | None) -> None:
        self.index, self.result = index, result
        self.sent, self.found = index.rows(SENT, work), index.rows(FOUND, work)
        self.stopped_at = stop.library if stop and work >= stop.first_missing else ""
        if len(self.found) > len(self.sent):
            sent = _copies(self.sent)
            ours = [row for row in self.found if not is_of_other_libraries(row.copies(), sent)]
            self.found = ours if len(ours) >= len(self.sent) else self.found[: len(self.sent)]

    def compare(self) -> None:
        result, sent, found = self.result, self.sent, self.found
        result.records.sent += len(sent)
        for _ in sent[len(found) :]:
            cause = "import-stopped" if self.stopped_at else "record-missing"
            result.add(self._difference("missing", "record", cause)._replace(library=self.stopped_at))
        for _ in found[len(sent) :]:
            result.add(self._difference("twice", "record", "imported-twice"))
        for ours, theirs in zip(sent, found, strict=False):
            if ours.digest != theirs.digest:
                lines = self.index.description(SENT, ours.number), self.index.description(FOUND, theirs.number)
                self._add_changes("record", changed_fields(*lines))
        self._compare_copies(_copies(sent), _copies(found))

    def _compare_copies(self, sent: list[ItemRow], found: list[ItemRow]) -> None:
        self.result.copies.sent += len(sent)
        self.result.copies_by_library.update([code for item in sent for code in _libraries(item)])
        pairing = pair_items(sent, found)
        for item in pairing.missing:
            self.result.add(self._missing(item))
        for item in pairing.extra:
            self.result.add(self._difference("twice", "copy", "imported-twice", item))
        for ours, theirs in pairing.pairs:
            self._add_changes("copy", changed_values(ours, theirs), ours)

    def _missing(self, item: ItemRow) -> Difference:
        export, difference = self.result.export, self._difference("missing", "copy", "copy-missing", item)
        if "barcode" in item and (holder := self.index.holder_of(item["barcode"])):
            others = sorted(set(map(owner_of, holder.copies())) - {owner_of(item), ""})
            where = f" ({', '.join(others)})" if is_of_other_libraries(holder.copies(), [item]) and others else ""
            return difference._replace(cause="barcode-in-use", found=holder.title + where)
        if not self.found:
            return difference._replace(cause="with-its-record")
        if unknown := [code for code in _libraries(item) if code.upper() not in export.libraries]:
            return difference._replace(cause="unknown-library", library=unknown[0])
        return difference

    def _add_changes(self, what: str, changes: Iterable[Change], item: ItemRow | None = None) -> None:
        self.result.add(
            *[
                self._difference("changed", what, _cause_of(change), item)._replace(**change._asdict())
                for change in changes
            ]
        )

    def _difference(self, kind: str, what: str, cause: str, item: ItemRow | None = None) -> Difference:
        label = item.get("barcode") or item.get("inventory") or item.get("call-number", "") if item else ""
        return Difference(kind, what, cause, self.sent[0].number, self.sent[0].title, label)


def _copies(rows: list[IndexedRecord]) -> list[ItemRow]:
    return [item for row in rows for item in row.copies()]


def _libraries(item: ItemRow) -> list[str]:
    return list(dict.fromkeys(item[code] for code in ("library", "holding-library") if code in item))


def _cause_of(change: Change) -> str:
    sent, found = change.sent, change.found
    if found and sent.startswith(found):
        return "value-cut"
    if found and not sent.isascii() and (_ascii_of(sent) == _ascii_of(found) or unaccented(sent) == found):
        return "accents-changed"
    return "value-changed"


def _ascii_of(text: str) -> str:
    """What a wrong encoding leaves as it was."""
    return "".join(filter(str.isalnum, text.encode("ascii", "ignore").decode()))
