"""Read CDS/ISIS databases and convert them to MARC. The names in ``__all__`` are the whole public API."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from isis.database import Database, open_database
    from isis.messages import Finding, IsisError
    from isis.record import Field, Record
    from isis2marc.api import convert, verify
    from isis2marc.circulation.api import convert_loans, convert_members
    from isis2marc.circulation.result import LoansResult, MembersResult
    from isis2marc.migration.running import Result
    from isis2marc.union.api import merge
    from isis2marc.union.result import Merged
    from isis2marc.verification.result import Difference, Verification

__all__ = [
    "Database",
    "Difference",
    "Field",
    "Finding",
    "IsisError",
    "LoansResult",
    "MembersResult",
    "Merged",
    "Record",
    "Result",
    "Verification",
    "convert",
    "convert_loans",
    "convert_members",
    "merge",
    "open_database",
    "verify",
]

# Loaded on first use, so that the command starts quickly.
_HOMES = {
    "Database": "isis.database",
    "Difference": "isis2marc.verification.result",
    "Field": "isis.record",
    "Finding": "isis.messages",
    "IsisError": "isis.messages",
    "Merged": "isis2marc.union.result",
    "LoansResult": "isis2marc.circulation.result",
    "MembersResult": "isis2marc.circulation.result",
    "Record": "isis.record",
    "Result": "isis2marc.migration.running",
    "Verification": "isis2marc.verification.result",
    "convert": "isis2marc.api",
    "merge": "isis2marc.union.api",
    "convert_loans": "isis2marc.circulation.api",
    "convert_members": "isis2marc.circulation.api",
    "verify": "isis2marc.api",
    "open_database": "isis.database",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
