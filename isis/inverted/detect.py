"""Telling an inverted file's variant from its bytes, since nothing in it records one."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from isis.inverted.layout import KEY_LENGTHS, ORDER, TREES, Variant, packers
from isis.master.layout import BYTE_ORDERS
from isis.storage.snapshot import PinnedFile

Files = Mapping[str, Path]  # by suffix
PinnedFiles = Mapping[str, PinnedFile]  # less any that is missing


def pinned(files: Files) -> PinnedFiles:
    """For files that no other program may replace meanwhile. Each is opened when it is needed."""
    return {suffix: PinnedFile(path) for suffix, path in files.items() if path.is_file()}


def detect_variant(files: PinnedFiles, usual: Variant) -> Variant | None:
    """The variant that the files fit, or None. ``usual`` settles what an empty index cannot tell."""
    control = files[".cnt"].read(0, 64)
    variants = [
        Variant(*lengths, aligned, order)
        for lengths in dict.fromkeys([usual[:2], *KEY_LENGTHS])
        for aligned in (True, False)
        for order in BYTE_ORDERS
    ]
    scores = {
        variant: sum(fits)
        for variant in variants
        if _control_fits(control, variant) and all(fits := _fits(files, variant))
    }
    return max(scores, key=scores.__getitem__, default=None)


def _control_fits(control: bytes, variant: Variant) -> bool:
    packer = packers(variant).control
    return len(control) >= 2 * packer.size and all(
        packer.unpack_from(control, (tree - 1) * packer.size)[:3] == (tree, ORDER, ORDER) for tree in TREES
    )


def _fits(files: PinnedFiles, variant: Variant) -> list[int]:
    return [
        _fit(files.get(f".{kind}0{tree}"), variant, packer.size)
        for tree in TREES
        for kind, packer in (("n", packers(variant, tree).node), ("l", packers(variant, tree).leaf))
    ]


def _fit(file: PinnedFile | None, variant: Variant, size: int) -> int:
    """2 if the file is whole records that bear their numbers, 1 if it only starts so, as when DOS padded it."""
    if file is None or not (length := file.size):
        return 2
    number = packers(variant).block_number
    head = file.read(0, 3 * size)
    found = [number.unpack_from(head, at)[0] for at in range(0, len(head) - size + 1, size)]
    if not found or any(got not in (0, place) for place, got in enumerate(found, 1)):
        return 0
    return 2 if length % size == 0 and all(found) else 1
