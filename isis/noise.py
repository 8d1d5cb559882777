"""Telling what a failing disk leaves from what people type."""

from __future__ import annotations

import re

SECTOR = 512
# Everything but the control bytes that no text holds. DOS showed 0x14 and 0x15 as ¶ and §.
_TEXT_BYTES = bytes([*range(32, 256), *b"\t\n\r\x14\x15\x1b\x1d\x1e\x1f"])
_FILLERS = b"\x00\xe5\xf6\xff"  # what formatting leaves in a sector
_ORDINARY_BYTES = _TEXT_BYTES.translate(None, _FILLERS)
# 512 random bytes take about 221 different values, and about 46 of them are control bytes.
_FEWEST_KINDS, _MOST_KINDS, _FEWEST_CONTROLS = 195, 245, 21
# A sector of UTF-16 is 256 characters, and undoing the lines of an export drops a few more.
_FILLER_RUNS = [bytes([filler]) * 240 for filler in _FILLERS]
# The last sector of a file may be short. Zeros after a line end or a Ctrl-Z are only padding.
_RUINED_END = re.compile(rb"(?:[^\r\n\x1a\0]\0{21,240}|\xe5{21}|\xf6{21}|\xff{21})\Z")


def control_bytes(data: bytes) -> int:
    return len(data.translate(None, _TEXT_BYTES))


def may_hold_noise(data: bytes) -> bool:
    """A quick test that nearly every sound record passes."""
    return bool(data.translate(None, _ORDINARY_BYTES))


def is_noise(sector: bytes) -> bool:
    """Whether a sector is one filler byte throughout, or random bytes."""
    if len(sector) < SECTOR:
        return False
    kinds = len(set(sector))
    if kinds == 1:
        return sector[0] in _FILLERS
    # Text and leaders take far fewer values than random bytes do, and a code table more.
    return _FEWEST_KINDS <= kinds <= _MOST_KINDS and control_bytes(sector) >= _FEWEST_CONTROLS


def holds_noise(record: bytes) -> bool:
    """Whether a ruined sector lies anywhere in a record of an export, where it may have joined two records."""
    if len(record.translate(None, _ORDINARY_BYTES)) < _FEWEST_CONTROLS:
        return False
    if any(run in record for run in _FILLER_RUNS) or _RUINED_END.search(record[-256:]):
        return True
    return control_bytes(record) >= _FEWEST_CONTROLS and len(set(record)) >= _FEWEST_KINDS
