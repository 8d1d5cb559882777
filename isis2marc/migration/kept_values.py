"""What is only kept, when the library wants it out of the MARC file."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from formats.draft import Draft
from formats.summary import title_of


class KeptValue(NamedTuple):
    mfn: int
    control_number: str  # the 001 of its record
    title: str
    tag: str  # 886 or 887
    text: str


def kept_values(draft: Draft) -> Iterator[KeptValue]:
    assert draft.marc
    number, title = draft.marc.data("001"), title_of(draft.marc, draft.context.target)
    for field in draft.kept_aside:
        yield KeptValue(
            draft.mfn, number, title, field.tag, "".join(f"${code}{text}" for code, text in field.subfields)
        )


def kept_file_beside(output: Path) -> Path:
    return output.with_name(f"{output.stem}-kept.csv")
