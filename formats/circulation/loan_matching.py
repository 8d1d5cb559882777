"""Finding each open loan's member and copy, and deciding which loans Koha can be given."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from typing import TypeVar

from formats.circulation.directory import Directory, NumberIndex, loose_key, made_card, share_known
from formats.circulation.koha_files import is_loadable
from formats.circulation.loans import Loan, Returns
from formats.circulation.words import words_in
from formats.items.barcodes import barcode_key
from formats.profiles.model import Profile
from isis.messages import Finding

T = TypeVar("T")
_NOON = time(12)  # for a loan with no time: midnight does not exist on the day that some countries change their clocks
_MOST_AHEAD = timedelta(366)
_FEWEST_TO_JUDGE = 5
_NOT_FOUND = ("loan-member-unknown", "loan-copy-unknown", "loan-superseded")


def _agree(one: str, other: str) -> bool:
    """Whether two names, or two titles, share most words of the shorter."""
    first, second = ({word for word in words_in(text) if len(word) > 2} or words_in(text) for text in (one, other))
    return 2 * len(first & second) > min(len(first), len(second))


def _candidates(indexes: Sequence[NumberIndex[T]], number: str) -> tuple[Sequence[T], bool]:
    """Those that a number names, and whether it names them exactly."""
    if exact := next(filter(None, (index.exactly(number) for index in indexes)), None):
        return exact, True
    return next(filter(None, (index.loosely(number) for index in indexes)), ()), False


class LoanMatcher:
    def __init__(self, loans: Sequence[Loan], directory: Directory, profile: Profile, today: date) -> None:
        self.loans, self.directory, self.profile, self.today = loans, directory, profile, today
        # A library's loans all name members by card, or all by identity number; and so for the numbers of copies.
        borrowers, numbers = [loan.borrower for loan in loans], [loan.number for loan in loans]
        self._patrons = sorted((directory.cards, directory.identities), key=lambda i: -share_known([i], borrowers))
        self._copies = sorted((directory.inventories, directory.barcodes), key=lambda i: -share_known([i], numbers))

    def place(self, returns: Returns, loan_days: int | None) -> None:
        for loan in self.loans:
            refusals = [self.find_copy(loan), self.find_patron(loan), self._set_moment(loan, loan_days)]
            loan.refusal = loan.refusal or next(filter(None, refusals), "")
            if returns.has_later(loan):
                loan.remarks.append("loan-perhaps-returned")
        by_copy: defaultdict[str, list[Loan]] = defaultdict(list)
        for loan in self.loans:
            if loan.copy:
                by_copy[barcode_key(loan.copy.barcode)].append(loan)
        for rivals in by_copy.values():
            rivals.sort(key=lambda loan: (loan.lent or loan.due or date.max, loan.hour or _NOON, loan.mfn))
            for loan in rivals[:-1]:
                loan.refusal = "loan-superseded"

    def find_copy(self, loan: Loan) -> str:
        """Returns why there is none, if so."""
        found, is_exact = _candidates(self._copies, loan.number)
        if len(set(found)) > 1 and loan.title:
            found = [copy for copy in found if _agree(copy.title, loan.title)] or found
        if not found:
            return "loan-copy-unknown"
        # Of two copies of one book with one number, only one got the barcode.
        labelled = {copy for copy in found if is_loadable(copy.barcode)}
        if len(labelled) != 1 or len({copy.title for copy in found}) > 1:
            return "loan-copy-ambiguous" if labelled else "loan-copy-unlabelled"
        copy = labelled.pop()
        if loan.title and copy.title and not _agree(copy.title, loan.title):
            if not is_exact:
                return "loan-copy-unknown"
            loan.remarks.append("loan-title-differs")
        loan.copy = copy
        loan.remarks += [] if is_exact else ["loan-number-completed"]
        return ""

    def find_patron(self, loan: Loan) -> str:
        """Returns why there is none, if so."""
        number, cards = loan.borrower, self.directory.cards
        if loan.is_in_member:
            is_numbered = "member.card" in self.profile.tags or "member.identity" in self.profile.tags
            own = [made_card(number, loan.mfn), made_card("", loan.mfn), number if is_numbered else str(loan.mfn)]
            found = next(
                filter(None, ([p for p in cards.exactly(c) if barcode_key(p.card) == barcode_key(c)] for c in own)), []
            )
            is_exact = True
        elif number:
            listed, is_exact = _candidates(self._patrons, number)
            found = list(listed)
        else:
            found, is_exact = self.directory.names.get(words_in(loan.name), []) if loan.name else [], True
        if len(found) > 1 and loan.name:
            found = [patron for patron in found if words_in(patron.name) == words_in(loan.name)] or found
        if len(found) > 1:
            loan.possible_patrons = found
            return "loan-card-shared"
        if not found or not is_loadable(found[0].card):
            return "loan-member-unknown"
        if loan.name and not _agree(found[0].name, loan.name):
            return "loan-name-differs"
        loan.patron = found[0]
        loan.remarks += [] if is_exact else ["loan-number-completed"]
        return ""

    def _set_moment(self, loan: Loan, loan_days: int | None) -> str:
        day = loan.lent
        if loan_days is not None and loan.due and loan.due - self.today < 10 * _MOST_AHEAD:
            day = loan.due - timedelta(loan_days)
        elif "loan.lent" not in self.profile.tags:
            day = self.today
        elif day is None or day - self.today > _MOST_AHEAD:
            return "loan-date-impossible"
        elif day > self.today or (loan.due and loan.due < day):
            loan.remarks.append("loan-dates-odd")
        elif loan_days is not None:
            loan.remarks.append("loan-due-missing")
        loan.moment = datetime.combine(day, loan.hour or _NOON)
        return ""

    def check_against(self, of_copies: Sequence[Loan]) -> list[Loan]:
        """Note what a database of copies contradicts. Returns the loans that only it has, which are not written."""
        said = {loose_key(loan.number): loan for loan in of_copies}
        for loan in self.loans:
            other = said.get(loose_key(loan.number))
            if other and (other.is_returned or loose_key(other.borrower) != loose_key(loan.borrower)):
                loan.remarks.append("loan-contradicted")
        own = {loose_key(loan.number) for loan in self.loans}
        lone = [loan for key, loan in said.items() if not loan.is_returned and key not in own]
        for loan in lone:
            self.find_copy(loan)
            self.find_patron(loan)
            loan.mfn, loan.refusal, loan.remarks = 0, "loan-only-in-copies", []
        return lone

    def findings(self, loan_days: int | None) -> Iterator[Finding]:
        """Of the loans as a whole."""
        tags, written = self.profile.tags, [loan for loan in self.loans if not loan.refusal]
        wrong = sum(loan.refusal in _NOT_FOUND or "loan-title-differs" in loan.remarks for loan in self.loans)
        if len(self.loans) >= _FEWEST_TO_JUDGE and 2 * wrong > len(self.loans):
            yield Finding("loans-do-not-join", details={"count": wrong, "total": len(self.loans)})
        if not written:
            return
        if not ("loan.status" in tags or "loan.returned" in tags or self.profile.codes["loan-status"].get("")):
            yield Finding("returns-not-recorded")
        if "loan.lent" not in tags:
            yield Finding("loan-dates-supplied")
        if len({loan.copy.library for loan in written if loan.copy}) > 1:
            yield Finding("loans-of-several-libraries")
        if loan_days is not None:
            yield Finding("loan-dates-shifted", details={"days": loan_days})
