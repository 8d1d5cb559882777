"""How keys and values are spelt in a profile, for the lines that the program offers to put in one."""

from __future__ import annotations

import json
import re

from formats.profiles.model import ANY_CODE


def profile_key(code: str) -> str:
    """How a profile names a subfield."""
    named = {"": "text", ANY_CODE: "all"}.get(code, code)
    return named if re.fullmatch("[a-z0-9]+", named) else f'"\\U{ord(code[0]):08x}"'


def toml_key(key: str) -> str:
    return profile_key(key) if len(key) == 1 else key


def toml_text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def toml_value(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{toml_key(key)} = {toml_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    return toml_text(value) if isinstance(value, str) else json.dumps(value)
