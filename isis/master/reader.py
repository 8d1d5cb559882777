"""Reading a master file in any layout, through its XRF or without it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, BinaryIO

from isis.master.blocks import Found, RecordReader
from isis.master.detect import Detected, sorted_order, survey_xrf
from isis.master.layout import POINTERS_PER_BLOCK, Control
from isis.master.recovery import Scan, extended_control, losses, remnants, scan
from isis.master.xrf import PointerTable, Xrf
from isis.messages import Finding, Message, Report
from isis.noise import control_bytes, may_hold_noise
from isis.source import Source, Stored, cut_fields
from isis.storage.snapshot import PinnedFile, close_all

# Real fields hold the odd NUL. This many control bytes in one record are more likely damage.
_SUSPECT_CONTROL_BYTES = 12


class MasterFile(Source):
    kind = "master"

    def __init__(self, mst_file: PinnedFile, xrf_file: PinnedFile | None, detected: Detected) -> None:
        super().__init__(mst_file.path)
        self.pinned = [mst_file, xrf_file] if xrf_file else [mst_file]
        self.layout, self.control = detected.layout, detected.control
        structure = self.layout.structure if detected.witnesses else "undetermined"
        self.layout_name = f"{structure}-{self.layout.byte_order}-shift{self.layout.shift}"
        self.evidence.append(
            Message("{count} sampled records fit this layout, and no other fits better", count=detected.witnesses)
            if detected.witnesses
            else Message("there are no records, so any structure would fit")
        )
        self.xrf = Xrf(xrf_file, self.layout) if xrf_file and detected.by_xrf else None
        fault = "xrf-mismatch" if xrf_file else "xrf-missing"
        if self.control:
            self._look_past_the_end(self.control)
        if self.xrf:
            fault, self.last_mfn, furthest = survey_xrf(self.xrf, self.reader, self.control)
            if self.control and furthest >= self.control.end and self.reader.record_at(furthest):
                self.control = None
        self.order: Sequence[int] = ()  # of the MFNs, if the database was sorted without renumbering them
        if xrf_file and self.control and (fault or not detected.all_fit) and self._take_order(xrf_file, self.control):
            fault = ""
        if fault:
            self._do_without_xrf(fault)
        if self.control is None or self.last_mfn >= self.control.next_mfn:
            self.findings.append(Finding("control-ruined"))
        if self.control and self.reader.size < self.control.end:
            self.findings.append(Finding("master-cut", details={"size": self.reader.size, "end": self.control.end}))

    def _look_past_the_end(self, control: Control) -> None:
        if extended := extended_control(self.reader, self.layout, control):
            details = {"stated": control.next_mfn - 1, "last": extended.next_mfn - 1}
            self.findings.append(Finding("records-past-end", details=details))
            self.control = extended
        else:
            self.findings += remnants(self.reader, self.layout, control)

    def _take_order(self, xrf_file: PinnedFile, control: Control) -> bool:
        if found := sorted_order(Xrf(xrf_file, self.layout), self.reader, control.next_mfn - 1):
            # Pointers that are merely old can pass for sorted ones, but they miss a record that the MST has.
            mfns = range(1, control.next_mfn)
            if all(bool(found[1][mfn]) >= bool(self._scan.offsets[mfn]) for mfn in mfns):
                self.order, self._offsets = found
                self.xrf, self.last_mfn = None, control.next_mfn - 1
        return bool(self.order)

    def _do_without_xrf(self, fault: str) -> None:
        self.xrf = None
        # A record that runs over the logical end shows that end to be wrong.
        if self.control and self._scan.reached > self.control.end + self.layout.unit:
            self.control = None
            self.__dict__.pop("_scan", None)
        self.last_mfn = self._scan.offsets.last_mfn
        self.findings.append(Finding(fault))
        self.findings += losses(self.reader, self.layout, self._scan)

    def scanned(self) -> MasterFile:
        """The same file, read as if it had no XRF."""
        return MasterFile(PinnedFile(self.path), None, Detected(self.layout, self.control, 1, False))

    @property
    def is_sound(self) -> bool:
        has_errors = any(finding.severity == "error" for finding in self.findings)
        return not has_errors and self.xrf is not None and self.control is not None

    @property
    def files(self) -> list[Path]:
        return [file.path for file in self.pinned]

    def _open(self) -> BinaryIO:
        return self.pinned[0].file

    @cached_property
    def reader(self) -> RecordReader:
        return RecordReader(self.file, self.layout, self.pinned[0].check_unchanged)

    def check_unchanged(self) -> None:
        for file in self.pinned:
            file.check_unchanged()

    @cached_property
    def _scan(self) -> Scan:
        # Stale records may follow the logical end, so the rest is read only if that end is unknown.
        return scan(self.reader, self.layout, self.control.end if self.control else self.reader.size)

    @cached_property
    def _offsets(self) -> PointerTable:
        return self._scan.offsets

    def spans(self, size: int) -> list[tuple[int, int]]:
        if self.xrf:
            return super().spans(size)
        used = sorted({page * POINTERS_PER_BLOCK // size + n for page in self._offsets.pages for n in (0, 1)})
        if size < POINTERS_PER_BLOCK:
            used = list(range(-(-self.last_mfn // size)))
        return [(n * size + 1, min(n * size + size, self.last_mfn)) for n in used if n * size < self.last_mfn]

    def offsets(self, first: int, last: int) -> Iterator[tuple[int, int]]:
        """(MFN, offset) of the records in a range."""
        first, last = max(first, 1), min(last, self.last_mfn)
        if self.xrf is None:
            return self._offsets.items(first, last)
        offset = self.layout.offset
        return ((mfn, offset(pointer)) for mfn, pointer in self.xrf.pointers(first, last))

    def stored(self, first: int, last: int, report: Report) -> Iterator[Stored]:
        reader = self.reader
        for mfn, offset in self.offsets(first, last):
            found = reader.record_at(offset)
            if found is None or found[0] != mfn:
                # The pointer is right, and after a sort any other version that bears this MFN is another record's.
                if reader.mfn_at(offset) == mfn:
                    if self._is_deleted(mfn):
                        yield mfn, True, (), b""
                    else:
                        report(Finding("damaged-record", mfn, details={"offset": offset}))
                    continue
                if self._is_deleted(mfn) and self._lay_at(mfn, offset, found):
                    yield mfn, True, (), b""
                    continue
                offset = self._mend_pointer(mfn, offset, report)
                if (found := reader.record_at(offset)) is None:
                    continue
            _, status, directory, data, length = found
            # The next leader has a zero among its first bytes; if not, the sector that both share may be ruined.
            if may_hold_noise(data) or 0 not in reader.bytes_at(offset + length, 4):
                is_deleted = status == 1 and (self.xrf is None or self._is_deleted(mfn))
                if reader.touches_noise(offset, found):
                    if is_deleted:
                        yield mfn, True, (), b""
                        continue
                    report(Finding("damaged-record", mfn, details={"offset": offset}))
                    continue
                controls = sum(control_bytes(value) for _, value in cut_fields(directory, data))
                if controls >= _SUSPECT_CONTROL_BYTES and not is_deleted:
                    report(Finding("suspect-record", mfn, details={"offset": offset}))
            yield mfn, status == 1, directory, data

    def _is_deleted(self, mfn: int) -> bool:
        """For a record that cannot be read. `sorted_order` lets only a deleted one pass."""
        return any(pointer < 0 for _, pointer in self.xrf.pointers(mfn, mfn)) if self.xrf else bool(self.order)

    def _lay_at(self, mfn: int, offset: int, found: Found | None) -> bool:
        """Whether a deleted record's MFN was ruined where it lay. If not, it is its pointer that is wrong."""
        if found:
            return found[1] == 1
        return self._scan.in_gap(offset) and self._scan.offsets[mfn] < offset

    def _mend_pointer(self, mfn: int, offset: int, report: Report) -> int:
        """Where an MFN really is when its pointer leads nowhere, or 0 if the record itself is ruined."""
        actual = self._scan.offsets[mfn]
        if not actual and offset < 0:
            return 0  # never assigned
        # A pointer into a gap is right, and what the scan found before it is only an outdated version.
        if not actual or (actual < offset and self._scan.in_gap(offset)):
            report(Finding("damaged-record", mfn, details={"offset": offset}))
            return 0
        report(Finding("pointer-mended", mfn, details={"offset": actual}))
        return actual

    def close(self) -> None:
        self.__dict__.pop("reader", None)
        super().close()
        close_all(self.pinned)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in super().__getstate__().items() if name != "reader"}
