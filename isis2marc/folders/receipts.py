"""What was converted before, so that a second run does only what is missing or changed."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from isis.files import whole_file

RECEIPT_FORMAT = 1


def digest(paths: Iterable[Path], words: str = "") -> str:
    """Of the content, as a copy from a memory stick changes the dates and an edit in DOS may not."""
    total = hashlib.sha256(words.encode("utf-8", "replace"))
    for path in paths:
        with path.open("rb") as file:
            total.update(hashlib.file_digest(file, "sha256").digest())
    return total.hexdigest()


def _path(output: Path) -> Path:
    return output.with_name(f".{output.stem}.receipt")


def read_receipt(output: Path) -> dict[str, Any] | None:
    """None if the output is not known to be ours."""
    try:
        receipt = json.loads(_path(output).read_bytes())
    except (OSError, ValueError):
        return None
    return receipt if isinstance(receipt, dict) and receipt.get("receipt_format") == RECEIPT_FORMAT else None


def write_receipt(output: Path, /, **facts: Any) -> None:
    with whole_file(_path(output)) as file:
        file.write(json.dumps({"receipt_format": RECEIPT_FORMAT, **facts}).encode())
