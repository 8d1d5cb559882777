"""The code tables under ``data/``, loaded on first use."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

DATA = Path(__file__).parent
_NOT_ALPHANUMERIC = re.compile(r"[^0-9a-z]")


@lru_cache(maxsize=4096)
def code_key(text: str) -> str:
    """A code without what typing varies: case, accents, blanks and punctuation."""
    return _NOT_ALPHANUMERIC.sub("", unicodedata.normalize("NFD", text.lower()))


@cache
def load(name: str) -> dict[str, Any]:
    return tomllib.loads((DATA / f"{name}.toml").read_text("utf-8"))


@cache
def rows(name: str) -> list[list[str]]:
    lines = (DATA / f"{name}.tsv").read_text("utf-8").splitlines()
    return [line.split("\t") for line in lines if line and not line.startswith("#")]


@cache
def countries() -> dict[str, str]:
    """The MARC code of a country, by the key of its ISO code or its name."""
    return {code_key(word): marc for iso, marc, *names in rows("countries") for word in (iso, *names)}


@cache
def country_names() -> dict[str, str]:
    """The Spanish name of a country, by the key of its ISO code or its name."""
    return {code_key(word): names[-1] for iso, _, *names in rows("countries") for word in (iso, *names)}


@cache
def languages() -> dict[str, str]:
    """The MARC code of a language, by the key of any of its codes or names."""
    by_name = {code_key(word): row[0] for row in rows("languages") for word in row[1:] if word}
    return by_name | {row[0]: row[0] for row in rows("languages")}


def whole_country(code: str) -> str:
    """The country of a MARC code, whose third letter may make it a state or a province of one."""
    return {"u": "xxu", "c": "xxc", "k": "xxk", "a": "at"}.get(code[2:], code)
