"""The loans that a record speaks of, and whether each is still out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time

from formats.circulation.base import CirculationBase, said
from formats.circulation.dates import time_in
from formats.circulation.directory import LendableCopy, Patron
from formats.circulation.guessing import OPEN, RETURNED
from formats.circulation.words import means
from formats.data.tables import code_key
from formats.description.work import Description, Entry, first_piece, gather, text_of
from formats.items.barcodes import barcode_key
from formats.profiles.model import Profile

_OF_THE_RETURN = frozenset({"returned", "status"})
_UNSURE = "unsure"  # a part that marks the loans among which a return could not be placed


@dataclass(eq=False)
class Loan:
    mfn: int
    entry: Entry
    number: str  # of the copy, as it was typed
    borrower: str  # a card or an identity number, as it was typed
    name: str
    is_in_member: bool  # its record is the borrower's own
    lent: date | None = None
    hour: time | None = None
    due: date | None = None
    is_returned: bool = False
    # What `loan_matching` finds.
    patron: Patron | None = None
    possible_patrons: Sequence[Patron] = ()  # if several have its card
    copy: LendableCopy | None = None
    moment: datetime | None = None  # as it is written
    refusal: str = ""  # the code of the finding for which it is not written
    remarks: list[str] = field(default_factory=list)  # the codes of its other findings

    @property
    def title(self) -> str:
        return text_of(self.entry, "title")


def _spread(loans: list[Entry], loose: Sequence[Entry]) -> None:
    """Give each loan of a record what other fields say of it."""
    by_tag: defaultdict[int, list[Entry]] = defaultdict(list)
    for entry in loose:
        by_tag[int(first_piece(entry).tag)].append(entry)
    for entries in by_tag.values():
        if len(loans) == 1:
            pairs = [(loans[0], entries[-1])]  # the earlier ones are its history
        elif len(entries) == len(loans):
            pairs = list(zip(loans, entries, strict=True))
        elif len(entries) == 1 and _OF_THE_RETURN.isdisjoint(entries[0]):
            pairs = [(loan, entries[0]) for loan in loans]
        elif len(entries) == 1 and len({loan["copy"][0].field_index for loan in loans}) == 1:
            pairs = [(loan, entries[0]) for loan in loans]  # one field lists them all
        else:
            pairs = [(loan, {_UNSURE: []}) for loan in loans if not _OF_THE_RETURN.isdisjoint(entries[0])]
        for loan, entry in pairs:
            loan.update(gather([loan, entry]))


def _entries(work: Description, profile: Profile) -> list[Entry]:
    """One for each copy. A record may have a field for each loan, repeat several fields in step, or number them."""
    copy_tags = sorted(profile.tags.get("loan.copy", ()))
    slots: defaultdict[int, list[Entry]] = defaultdict(list)
    shared: list[Entry] = []
    for entry in work.all("loan"):
        tag = int(first_piece(entry).tag)
        # With "Libro 1", "Fecha 1", "Libro 2" and "Fecha 2", the second date goes with the second copy.
        tags = copy_tags if "copy" in entry else sorted(profile.tags[f"loan.{next(iter(entry))}"])
        (slots[tags.index(tag)] if len(tags) == len(copy_tags) > 1 else shared).append(entry)
    found: list[Entry] = []
    for own in slots.values() if slots else [[]]:
        entries = own + shared
        loans = [entry | {"copy": [copy]} for entry in entries for copy in said(entry.get("copy", ()))]
        loose = [entry for entry in entries if "copy" not in entry]
        if loans:
            _spread(loans, loose)
        found += loans or ([gather(loose)] if any(said(e.get("title", []) + e.get("lent", [])) for e in loose) else [])
    return found


def _state(entry: Entry, profile: Profile) -> tuple[bool, str]:
    """Whether it came back; and, if that cannot be told, the code of the finding."""
    is_stamped = any(not means(piece.text, OPEN) for piece in said(entry.get("returned", ())))
    if "loan.status" not in profile.tags:
        return is_stamped, "loan-state-unknown" if _UNSURE in entry else ""
    text = text_of(entry, "status")
    told = next((meaning for meaning in (OPEN, RETURNED) if means(text, meaning)), "")
    codes = profile.codes["loan-status"]
    state = codes.get(code_key(text) or text) or (told if len(text) > 1 or not codes else "")
    if not text and not state and "loan.returned" in profile.tags:
        state = RETURNED if is_stamped else ""
    if _UNSURE in entry or not state:
        return False, "loan-state-unknown"
    return state == RETURNED, "loan-also-returned" if state == OPEN and is_stamped else ""


class Returns:
    """The last loan of each copy that came back."""

    def __init__(self) -> None:
        self._last: dict[str, tuple[date, int, str]] = {}

    def add(self, loan: Loan) -> None:
        key, own = barcode_key(loan.number), (loan.lent or date.min, loan.mfn, loan.borrower)
        self._last[key] = max(self._last.get(key, own), own)

    def has_later(self, loan: Loan) -> bool:
        last = self._last.get(barcode_key(loan.number))
        return bool(last and loan.lent and last[:2] > (loan.lent, loan.mfn))

    def closed_in_a_log(self, loans: Sequence[Loan], profile: Profile) -> list[Loan]:
        """In a log a return is a record of its own, so that most loans that seem open are followed by one."""
        followed = [loan for loan in loans if self.has_later(loan)]
        same = sum(self._last[barcode_key(loan.number)][2] in ("", loan.borrower) for loan in followed)
        is_log = "loan.returned" not in profile.tags and same > 1 and 3 * same > len(self._last)
        return followed if is_log else []


def loans_in(work: Description, base: CirculationBase) -> Iterator[Loan]:
    is_in_member = "member" in base.profile.tags and "loan.borrower" not in base.profile.tags
    numbers = [*said(work.values("member", "card")), *said(work.values("member", "identity"))]
    names = [piece.text for part in ("name", "surname", "forename") for piece in work.values("member", part)]
    for entry in _entries(work, base.profile):
        borrower = next((piece.text for piece in (*said(entry.get("borrower", ())), *numbers)), "")
        name = text_of(entry, "borrower-name") or " ".join(names)
        loan = Loan(work.id.mfn, entry, text_of(entry, "copy"), borrower, name, is_in_member)
        loan.is_returned, loan.refusal = _state(entry, base.profile)
        loan.lent, loan.due = (
            next(filter(None, (base.dates.read(piece, ahead) for piece in entry.get(part, ()))), None)
            for part, ahead in (("lent", 1), ("due", 10))
        )
        loan.hour = time_in(text_of(entry, "time")) or time_in(text_of(entry, "lent"))
        yield loan
