"""Findings and errors as the page tells them: advice that can be followed here, with no command to type."""

from __future__ import annotations

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from isis.messages import Finding
from isis2marc.language import explain
from isis2marc.language.i18n import pick

_OF_COMMANDS = re.compile(r"(?<![\w-])--[a-z]|isis2marc (?:dump|convert|check|info|profile|mx|verify)\b|ISIS2MARC_")
_OF_PROFILES = re.compile(r"\[[a-z][\w.-]*\]|profile|perfil")
_SENTENCE_END = re.compile(r"(?<=[.…]) (?=[A-ZÁÉÍÓÚ¿“«-])")


class Advice(NamedTuple):
    title: str
    means: str
    fix: str
    step: str  # the address of the step where it can be followed, if not in the record itself


@cache
def _own() -> dict[str, Any]:
    table = tomllib.loads(Path(__file__).with_name("advice.toml").read_text("utf-8"))
    return {code: entry for codes, entry in table.items() for code in codes.split()}


def _without(text: str, *patterns: re.Pattern[str]) -> str:
    kept = (part for part in _SENTENCE_END.split(text) if not any(pattern.search(part) for pattern in patterns))
    return " ".join(kept)


def without_commands(text: str) -> str:
    return _without(text, _OF_COMMANDS) or text


def without_profiles(text: str) -> str:
    return _without(text, _OF_PROFILES) or text


def reworded(reason: str) -> str:
    """A reason of a verdict, with the title that the page gives to its finding."""
    for code, own in _own().items():
        if "title" in own and reason.startswith(usual := explain.explanation(code).title):
            return pick(own["title"]) + reason.removeprefix(usual)
    return reason


def on(code: str) -> Advice:
    told, own = explain.explanation(code), _own().get(code, {})
    usual = Advice(told.title, _without(told.means, _OF_COMMANDS), _without(told.fix, _OF_COMMANDS, _OF_PROFILES), "")
    texts = {part: pick(own[part]) for part in ("title", "means", "fix") if part in own}
    return usual._replace(**texts, step=own.get("step", ""))


def detail(finding: Finding) -> str:
    own, details = _own().get(finding.code, {}), finding.details
    is_in_one_record = "detail-in-one" in own and details.get("first") == details.get("second")
    texts = own.get("detail-in-one" if is_in_one_record else "detail")
    return pick(texts).format(**finding.details) if texts else explain.detail(finding)
