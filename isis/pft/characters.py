"""Which bytes are letters, and their capitals: the uctab and actab of CISIS."""

from __future__ import annotations

import re
import string
from functools import cache, cached_property
from pathlib import Path

from isis.messages import IsisError

_ASCII = bytes(range(128))


@cache
def _high_half(table: str, name: str) -> bytes:
    import tomllib

    return bytes.fromhex(
        tomllib.loads((Path(__file__).parent.parent / "data" / "tables.toml").read_text("utf-8"))[table][name]
    )


def dos_to_ansi() -> bytes:
    return _ASCII + _high_half("convert", "ansi")


class Characters:
    def __init__(self, upper: bytes, letters: bytes) -> None:
        self.upper = upper  # a table for bytes.translate
        self.letters = letters

    @staticmethod
    def built_in(name: str) -> Characters:
        """``dos`` or ``ansi``."""
        return Characters(
            _ASCII.upper() + _high_half("upper", name), string.ascii_letters.encode() + _high_half("letters", name)
        )

    @staticmethod
    def for_encoding(encoding: str) -> Characters:
        if encoding == "utf-8":
            # No table of bytes can capitalise UTF-8, so its accented letters are left whole.
            return Characters(bytes(range(256)).upper(), string.ascii_letters.encode() + bytes(range(128, 256)))
        return Characters.built_in("dos" if encoding.startswith(("cp4", "cp8")) else "ansi")

    def with_upper(self, table: bytes, origin: str) -> Characters:
        codes = _codes(table, origin)
        if len(codes) != 256:
            raise IsisError(
                "{path} must hold 256 numbers, the capital of each byte; it has {count}.", path=origin, count=len(codes)
            )
        return Characters(codes, self.letters)

    def with_letters(self, table: bytes, origin: str) -> Characters:
        return Characters(self.upper, _codes(table, origin))

    @cached_property
    def for_keys(self) -> bytes:
        """Capitals, and a blank for each control byte."""
        return b" " * 32 + self.upper[32:]

    @cached_property
    def word(self) -> re.Pattern[bytes]:
        return re.compile(b"[%b]+" % re.escape(self.letters) if self.letters else b"(?!)")


def _codes(table: bytes, origin: str) -> bytes:
    numbers = table.split()
    if not all(number.isdigit() and len(number) < 9 and int(number) < 256 for number in numbers):
        raise IsisError("{path} must hold only numbers from 0 to 255, with blanks between them.", path=origin)
    return bytes(map(int, numbers))
