"""Telling whether a file has changed."""

from __future__ import annotations

import os
from pathlib import Path

Stamp = tuple[int, int, int]  # number, size and time: quick, but blind to two changes within one tick of the clock
Fingerprint = tuple[int, int]  # size and CRC-32 of the content, which a copy of the file shares


def stamp(status: os.stat_result) -> Stamp:
    return status.st_ino, status.st_size, status.st_mtime_ns


def stamp_of(path: Path) -> Stamp | None:
    """None if there is no such file."""
    try:
        return stamp(path.stat())
    except OSError:
        return None


def fingerprint(path: Path) -> Fingerprint | None:
    """None if there is no such file."""
    from zlib import crc32

    if not path.is_file():
        return None
    size = checksum = 0
    with path.open("rb") as file:
        while chunk := file.read(2**18):
            size, checksum = size + len(chunk), crc32(chunk, checksum)
    return size, checksum
