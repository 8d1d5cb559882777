"""The neutral description of a work: its pieces of source text, sorted by what they mean."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from formats.pieces import Piece
from formats.profiles.roles import MAIN
from formats.source_record import RecordId

# A subfield that the profile does not list: tag, code ("*" if the tag is unknown too), text, and its likeliest role.
Unlisted = tuple[int, str, str, str]

# In these a second title in one occurrence starts another entry.
_CHAINED = frozenset({"earlier", "later", "original"})
# In these ^a…^b…^a…^b… is two names, or two publishers with their places.
_PAIRED = frozenset({"person", "main-person", "added-person", "subject-person", "series-person", "publisher"})


# What one occurrence of a field says of one element: its pieces, by part. Python is half as fast on a dict's subclass.
Entry = dict[str, list[Piece]]


def first_piece(entry: Entry) -> Piece:
    return entry[next(iter(entry))][0]


def tag_of(entry: Entry) -> str:
    return str(first_piece(entry).tag) if entry else ""


def text_of(entry: Entry, part: str = MAIN, separator: str = " ") -> str:
    if part not in entry:
        return ""
    pieces = entry[part]
    return pieces[0].text if len(pieces) == 1 else separator.join([piece.text for piece in pieces])


def pieces_of(entry: Entry, *parts: str) -> list[Piece]:
    """The pieces of some parts, or of all if none is named: what a field that shows them is made from."""
    pieces: list[Piece] = []
    for part in parts or entry:
        pieces += entry.get(part, ())
    return pieces


def gather(entries: Sequence[Entry]) -> Entry:
    """One entry out of several, for an element that is spread over fields."""
    if len(entries) == 1:
        return entries[0]
    whole: Entry = {}
    for entry in entries:
        for part, pieces in entry.items():
            whole[part] = whole[part] + pieces if part in whole else pieces
    return whole


def complete(entries: Sequence[Entry], main_parts: Sequence[str] = (MAIN,)) -> list[Entry]:
    """Give the parts that came in a field of their own, such as a meeting's date, to the first named entry."""
    if len(entries) < 2:
        return list(entries)
    named = [entry for entry in entries if any(part in entry for part in main_parts)]
    loose = [entry for entry in entries if not any(part in entry for part in main_parts)]
    return [gather([*named[:1], *loose]), *named[1:]] if loose else named


def with_forenames(entries: Sequence[Entry]) -> Sequence[Entry]:
    """Forenames that have a field of their own go with the surnames in order."""
    if len(entries) < 2 or all(MAIN in entry for entry in entries):
        return entries
    surnames = [entry for entry in entries if MAIN in entry and "forename" not in entry]
    loose = [
        entry for entry in entries if list(entry) == ["forename"] and tag_of(entry) not in {tag_of(e) for e in surnames}
    ]
    joined = {id(surname): gather([surname, forename]) for surname, forename in zip(surnames, loose, strict=False)}
    used = set(map(id, loose[: len(joined)]))
    return [joined.get(id(entry), entry) for entry in entries if id(entry) not in used]


def _starts_another(entry: Entry, element: str, part: str) -> bool:
    """Whether a part that a field repeats belongs to a second title, name or publisher."""
    if element in _CHAINED:
        return part == MAIN
    is_pair = len(entry) == 2 and entry.keys() <= {MAIN, "forename", "place"}
    return element in _PAIRED and is_pair and part == next(iter(entry))


@dataclass(slots=True)
class Description:
    id: RecordId
    level: str = "monograph"
    entries: dict[str, list[Entry]] = field(default_factory=dict)
    pieces: list[Piece] = field(default_factory=list)
    later_parts: int = 0  # how many of them only continue a subfield
    unknown: list[Unlisted] = field(default_factory=list)
    children: list[Description] = field(default_factory=list)
    parent: int = 0  # of a child: the MFN that it links to
    linked: list[Description] = field(default_factory=list)  # its copies in a second database

    @property
    def members(self) -> tuple[Description, ...]:
        """Every record that goes into this work's MARC."""
        return (self, *self.children, *self.linked)

    def put(self, element: str, part: str, piece: Piece, apart: bool = False) -> None:
        """Add a piece to what its field says of an element, or ``apart`` from that."""
        listed = self.entries.get(element)
        if not listed:
            self.entries[element] = [{part: [piece]}]
            return
        last = listed[-1]
        if apart or (last[MAIN][0] if MAIN in last else first_piece(last)).field_index != piece.field_index:
            listed.append({part: [piece]})
        elif part not in last:
            last[part] = [piece]
        elif _starts_another(last, element, part):
            listed.append({"relation": last["relation"], part: [piece]} if "relation" in last else {part: [piece]})
        else:
            last[part].append(piece)

    def all(self, element: str) -> Sequence[Entry]:
        return self.entries.get(element, ())

    def values(self, element: str, part: str = MAIN) -> Sequence[Piece]:
        if element not in self.entries:
            return ()
        entries = self.entries[element]
        if len(entries) == 1:
            return entries[0].get(part, ())
        pieces: list[Piece] = []
        for entry in entries:
            pieces += entry.get(part, ())
        return pieces
