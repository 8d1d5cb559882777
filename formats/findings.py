"""Every kind of finding, by its stable code, from the files of ``data/findings``. Texts are [English, Spanish].

title, detail: the cause in a few words, and what one occurrence adds to its value.
means, fix: what was done about it, and what the librarian can do.
about: "audit", "encoding", "unfit-profile" or "unlisted-field", for the places that show those apart.
once: only its first occurrence is listed, with how many there are.
inference: also listed once; a profile's no_inference stops it from being made.
verdict: "review" or "do-not-import", if it keeps a result from being ready.
loss: records were left out, damaged or recovered, so the exit status is 1 and no profile can hide it.
"""

from __future__ import annotations

from functools import cache
from typing import Any

from formats.data import tables


@cache
def all_kinds() -> dict[str, dict[str, Any]]:
    topics = sorted(path.stem for path in (tables.DATA / "findings").glob("*.toml"))
    return {code: kind for topic in topics for code, kind in tables.load(f"findings/{topic}").items()}


def kind_of(code: str) -> dict[str, Any]:
    return all_kinds()[code]


def is_about(code: str, topic: str) -> bool:
    return kind_of(code).get("about") == topic
