"""What to run on a database that is no catalogue, but that a library needs in Koha too."""

from __future__ import annotations

from pathlib import Path

from isis.database import Database
from isis.messages import Message


def _quoted(path: Path) -> str:
    return f'"{path}"' if " " in str(path) else str(path)


def how_to_convert(database: Database, seems: str) -> tuple[Message, Message] | None:
    """What it holds and the commands for that, if it holds members or loans. ``seems`` is its `other_kind`."""
    from formats.circulation.interpreting import kinds_held
    from formats.circulation.profiles import LOANS, MEMBERS

    kinds, name = kinds_held(database), _quoted(database.path)
    if seems == "suppliers" or (seems == LOANS and LOANS not in kinds):
        return None  # they have names and addresses too
    members = Message("For Koha's members: isis2marc members {name} -o members.csv --branch CODE", name=name)
    loans = Message(
        "For the loans that are still out: "
        "isis2marc loans {name} -o loans.koc --catalogue converted.mrc --members members.csv",
        name=name,
    )
    if MEMBERS in kinds:
        both = Message("{first} · {second}", first=members, second=loans)
        return Message("a list of members or readers"), both if LOANS in kinds else members
    return (Message("a list of loans"), loans) if LOANS in kinds else None


def for_authorities(path: Path) -> Message:
    return Message(
        "It holds authorities. To convert them: isis2marc convert {name} -o authorities.mrc · "
        "To put their preferred forms in a catalogue, convert that with: --authorities {name}",
        name=_quoted(path),
    )
