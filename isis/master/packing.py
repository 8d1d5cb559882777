"""From construct declarations to `struct` codes: construct's interpreter is too slow to run for each record."""

from __future__ import annotations

from typing import Any

from construct import Array, Bytes, FormatField, Renamed, Struct


def struct_codes(declaration: Any) -> str:
    """The codes of a declaration, flattened and without the sign of its byte order."""
    if isinstance(declaration, Renamed):
        return struct_codes(declaration.subcon)
    if isinstance(declaration, Struct):
        return "".join(map(struct_codes, declaration.subcons))
    if isinstance(declaration, Array):
        return struct_codes(declaration.subcon) * int(declaration.count)
    if isinstance(declaration, FormatField):
        return str(declaration.fmtstr[1:])
    return f"{declaration.sizeof()}{'s' if isinstance(declaration, Bytes) else 'x'}"
