"""The way from a database of members or loans to Koha's file, its findings and its ledger."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from datetime import date

from formats.circulation.base import CirculationBase, count_fates, impersonal
from formats.circulation.directory import Directory
from formats.circulation.interpreting import CirculationInterpretation
from formats.circulation.koha_files import Row, offline_file, patron_file
from formats.circulation.loan_matching import LoanMatcher
from formats.circulation.loans import Loan, Returns, loans_in
from formats.circulation.members import Members
from formats.circulation.profiles import LOANS, MEMBERS
from formats.circulation.words import mentions
from formats.description.work import Description
from formats.draft import UNFORESEEN
from formats.guessing.choosing import labels
from formats.pieces import IMPLIED, LEFT_OUT, Piece, set_fate
from isis.messages import Finding, ignore
from isis2marc.circulation.result import CirculationResult, ListedLoan, LoansResult, MembersResult, masked
from isis2marc.migration.listing import Listed
from isis2marc.migration.progress import Steps

_EXAMPLES = 3


def _two_passes(
    base: CirculationBase,
    reading: CirculationInterpretation,
    result: CirculationResult,
    observe: Callable[[Description], None],
    convert: Callable[[Description], Iterable[Finding]],
) -> Steps[None]:
    """The first learns the habits of the whole database. In the second, a fault costs one record."""
    tally, whole = result.tally, 2 * len(base.spans)
    opening = [*map(impersonal, base.source.findings), *reading.findings]
    result.report(opening)
    tally.count_damaged(opening)
    for done, span in enumerate(base.spans, 1):
        for work in base.described(span):
            observe(work)
        yield done, whole
    for done, span in enumerate(base.spans, len(base.spans) + 1):
        findings: list[Finding] = []
        for work in base.described(span, findings.append):
            tally.read += 1
            _note_examples(work, reading, result)
            try:
                findings += convert(work)
            except UNFORESEEN as error:
                tally.left_out += 1
                findings.append(Finding("record-failed", work.id.mfn, "", type(error).__name__, {"step": "convert"}))
        tally.count_damaged(findings)
        result.report(tally.grouped.take(findings))
        yield done, whole
    # The sample that was guessed from may have lacked a rare field.
    known = {tag for rules in base.profile.rules.values() for tag in rules}
    if unseen := {(int(tag), code) for tag, code in result.examples.values if int(tag) not in known}:
        result.report([Finding("fields-not-identified", tag=labels(list(unseen)))])


def _note_examples(work: Description, reading: CirculationInterpretation, result: CirculationResult) -> None:
    for piece in work.pieces:
        examples = result.examples.values.setdefault((str(piece.tag), piece.code), [])
        if len(examples) < _EXAMPLES and (int(piece.tag), piece.code) not in reading.secret:
            is_plain = (int(piece.tag), piece.code) in reading.showable and not mentions(piece.text, "password")
            text = piece.text[:120] if is_plain else masked(piece.text[:120])
            examples += [] if text in examples else [text]


def _companion(base: CirculationBase, kind: str, result: CirculationResult) -> Iterator[CirculationBase]:
    if companion := base.companion(kind):
        with closing(companion.source):
            result.report([Finding("companion-read", value=companion.source.path.name)])
            yield companion


def _finish(base: CirculationBase, result: CirculationResult) -> None:
    result.report([*base.dates.findings(), *result.tally.grouped.findings()])


def run_members(
    base: CirculationBase, reading: CirculationInterpretation, branch: str, category: str
) -> Steps[tuple[MembersResult, bytes]]:
    result = MembersResult(base.source.path, base.profile, base.source.encoding, reading, branch=branch)
    members = Members(base, branch, category)
    rows: list[Row] = []
    for sanctions in _companion(base, MEMBERS, result):
        members.add_sanctions(sanctions, ignore)

    def convert(work: Description) -> list[Finding]:
        if "member" not in work.entries:
            count_fates(work, {}, {}, result.tally.ledger)
            return [Finding("no-member", work.id.mfn)]
        member = members.row_of(work)
        rows.append(member.cells)
        count_fates(work, member.carriers, member.cells, result.tally.ledger)
        if member.findings:
            result.log.listing.add([Listed(work.id.mfn, member.name, member.cells["cardnumber"])])
        return member.findings

    yield from _two_passes(base, reading, result, members.observe, convert)
    if not members.names.is_sure:
        result.report([Finding("name-order-unsure", tag=base.profile.tag_of("member.name"))])
    _finish(base, result)
    result.tally.written = len(rows)
    result.categories = sorted(members.categories.values(), key=lambda category: (-category.members, category.code))
    return result, patron_file(rows)


def run_loans(
    base: CirculationBase, reading: CirculationInterpretation, directory: Directory, loan_days: int | None, branch: str
) -> Steps[tuple[LoansResult, bytes]]:
    result = LoansResult(base.source.path, base.profile, base.source.encoding, reading, loan_days=loan_days)
    waiting: list[tuple[Description, list[Loan]]] = []  # only the records that have a loan still out
    returns = Returns()

    def convert(work: Description) -> list[Finding]:
        loans = list(loans_in(work, base))
        for loan in (loan for loan in loans if loan.is_returned):
            returns.add(loan)
            result.returned += 1
        if still_out := [loan for loan in loans if not loan.is_returned]:
            waiting.append((work, still_out))
        else:
            count_fates(work, {}, {}, result.tally.ledger)
        return []

    yield from _two_passes(base, reading, result, base.observe_dates, convert)
    loans = [loan for _, own in waiting for loan in own]
    if closed := set(returns.closed_in_a_log(loans, base.profile)):
        result.report([Finding("loans-from-a-log")])
        loans = [loan for loan in loans if loan not in closed]
    matcher = LoanMatcher(loans, directory, base.profile, base.today)
    matcher.place(returns, loan_days)
    for copies in _companion(base, LOANS, result):
        loans = loans + matcher.check_against(
            [loan for work in copies.whole(ignore) for loan in loans_in(work, copies)]
        )
    if branch:
        matcher.loans = loans = [loan for loan in loans if not loan.copy or loan.copy.library.upper() == branch.upper()]
        if waiting and not any(loan.copy for loan in loans):
            result.report([Finding("no-loans-of-library", value=branch)])
    wanted = set(loans)
    for work, own in waiting:
        _count_loans(work, [loan for loan in own if loan in wanted], result)
    result.report(matcher.findings(loan_days))
    _list(loans, result)
    _finish(base, result)
    issues = [
        (n.moment, n.patron.card, n.copy.barcode) for n in loans if n.moment and n.patron and n.copy and not n.refusal
    ]
    result.tally.written = len(issues)
    return result, offline_file(sorted(issues))


def _count_loans(work: Description, loans: Sequence[Loan], result: LoansResult) -> None:
    carriers: dict[Piece, list[str]] = {}
    cells: defaultdict[str, str] = defaultdict(str)
    for loan in loans:
        if loan.refusal or not (loan.copy and loan.patron):
            set_fate((piece for pieces in loan.entry.values() for piece in pieces), LEFT_OUT)
            continue
        card, moment = ("cardnumber", loan.patron.card), ("date", str(loan.moment))
        written = {"copy": ("barcode", loan.copy.barcode), "borrower": card, "lent": moment, "time": moment}
        written |= {"due": ("list", str(loan.due))} if loan.due else {}
        for part, pieces in loan.entry.items():
            for piece in pieces:
                if part in written:
                    place, text = written[part]
                    carriers[piece], cells[place] = [place], f"{cells[place]} {piece.recode(text)}"
                elif part != "due":
                    piece.fate = IMPLIED
    count_fates(work, carriers, cells, result.tally.ledger)


def _list(loans: Sequence[Loan], result: LoansResult) -> None:
    for loan in sorted(loans, key=lambda loan: (not loan.refusal, loan.due or date.max, loan.mfn)):
        card, name = loan.patron or (loan.borrower, loan.name or " / ".join(one.name for one in loan.possible_patrons))
        barcode, title = (loan.copy.barcode, loan.copy.title) if loan.copy else (loan.number, loan.title)
        remarks = () if loan.refusal else tuple(dict.fromkeys(loan.remarks))
        result.loans.append(
            ListedLoan(loan.mfn, card, name, barcode, title, loan.lent, loan.due, loan.refusal, remarks)
        )
        # The copy's number tells the loans of one record apart, and says nothing of the member.
        result.report(Finding(code, loan.mfn, value=loan.number) for code in filter(None, (loan.refusal, *remarks)))
    result.tally.left_out += len(result.unloaded)
