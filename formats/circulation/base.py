"""A database of members or loans that has been opened and recognised, and the description of each of its records."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from formats.circulation.dates import Dates
from formats.circulation.profiles import circulation_profile
from formats.circulation.words import means, words_in
from formats.data import tables
from formats.description.describing import describe
from formats.description.work import Description
from formats.draft import LedgerLine
from formats.pieces import IMPLIED, MAPPED, WITHHELD, Piece
from formats.profiles.model import Profile
from formats.sources.database import DatabaseSource
from formats.sources.source import RecordSource, Span
from isis.database import open_database
from isis.files import find_file
from isis.messages import Finding, Report, ignore

_SPAN = 500
_DATED = {"member": ("born", "enrolled", "expires"), "suspension": ("until",), "loan": ("lent", "due")}
# The details of a finding of reading that quote no record.
_IMPERSONAL = frozenset({"encoding", "other", "file", "counts", "byte"})


@dataclass
class CirculationBase:
    source: RecordSource
    profile: Profile
    today: date

    def __post_init__(self) -> None:
        self.dates = Dates(self.today, self.profile.settings.date_order)
        self.spans = self.source.spans(_SPAN)

    def described(self, span: Span, report: Report = ignore) -> Iterator[Description]:
        for record in self.source.records(span, lambda finding: report(impersonal(finding))):
            yield describe(record, self.profile)

    def observe_dates(self, work: Description) -> None:
        for element, parts in _DATED.items():
            for part in parts if element in work.entries else ():
                self.dates.observe(work.values(element, part))

    def whole(self, report: Report) -> Iterator[Description]:
        """Every record, once the dates of them all have been observed."""
        for span in self.spans:
            for work in self.described(span):
                self.observe_dates(work)
        for span in self.spans:
            yield from self.described(span, report)

    def companion(self, kind: str) -> CirculationBase | None:
        """The second database that its system keeps beside it, if that is there."""
        declared = tables.load("circulation/companions").get(self.profile.base, {}).get(kind)
        if not declared:
            return None
        name, folder = declared["database"], self.source.path.resolve().parent
        places = (folder, folder.parent / name, folder.parent.parent / name / "data")
        path = next(filter(None, (find_file(Path(place, f"{name}.mst")) for place in places)), None)
        if path is None:
            return None
        return CirculationBase(
            DatabaseSource(open_database(path), name), circulation_profile(declared["profile"]), self.today
        )


def impersonal(finding: Finding) -> Finding:
    """Without the text that it quotes, which may be a member's, or a password."""
    details = {key: v if isinstance(v, int) or key in _IMPERSONAL else "…" for key, v in finding.details.items()}
    return finding._replace(value="", details=details)


def said(pieces: Sequence[Piece]) -> list[Piece]:
    """Without what is typed where there is nothing to say, such as ``-`` or ``00/00/00``."""
    for piece in pieces:
        if means(piece.text, "nothing"):
            piece.fate = IMPLIED
    return [piece for piece in pieces if piece.fate != IMPLIED]


def count_fates(
    work: Description, carriers: Mapping[Piece, Sequence[str]], cells: Mapping[str, str], ledger: Counter[LedgerLine]
) -> None:
    """A piece is mapped only if the cells that were made from it do hold its words."""
    for piece in (piece for piece in work.pieces if not piece.continues):
        places = [place for place in carriers.get(piece, ()) if place in cells]
        if places and words_in(piece.written_as or piece.text) <= words_in(" ".join(cells[p] for p in places)):
            ledger[str(piece.tag), piece.code, MAPPED, ", ".join(places)] += 1
        else:
            ledger[str(piece.tag), piece.code, piece.fate or WITHHELD, ""] += 1
