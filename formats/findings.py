"""What ``data/findings.toml`` says of each kind of finding."""

from __future__ import annotations

from typing import Any

from formats.data import tables


def kind_of(code: str) -> dict[str, Any]:
    kind: dict[str, Any] = tables.load("findings")[code]
    return kind


def is_about(code: str, topic: str) -> bool:
    return kind_of(code).get("about") == topic
