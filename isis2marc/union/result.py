"""What a merge did: its figures and verdict, the doubtful pairs, and what became of every source record."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple, Self

from formats.data import tables
from formats.findings import kind_of
from formats.marc.record import MarcRecord
from formats.profiles.network import pair_key, records_of
from isis.messages import Finding
from isis2marc.language import explain
from isis2marc.language.i18n import _, language, number, pick, speaking
from isis2marc.migration.log import Log
from isis2marc.migration.running import Result
from isis2marc.migration.verdict import DO_NOT_IMPORT, READY, REVIEW, Verdict
from isis2marc.reports.summary import verdict
from isis2marc.union.editions import ANSWERED, IMPORTED_BEFORE
from isis2marc.union.entries import unpack_record
from isis2marc.union.store import KOHA, MergeStore

# What became of a source record.
WRITTEN, JOINED, IN_KOHA, CHILD, LEFT_OUT = "written", "joined", "in-koha", "child", "left-out"
NOT_WRITTEN = ("too-long", "record-failed")  # the findings of a record that was lost only when it was encoded
KOHA_NAME = "Koha"
_GRADES = ("good", "fair", "poor")


class Origin(NamedTuple):
    catalogue: str
    mfn: int  # in Koha, the biblionumber
    library: str


class DoubtfulPair(NamedTuple):
    key: str  # under [pairs] in a profile, with "yes" or "no"
    one: MarcRecord
    other: MarcRecord
    reason: str
    origins: tuple[Origin, Origin]


class Account(NamedTuple):
    """What became of one source record."""

    catalogue: str
    mfn: int
    title: str
    fate: str
    number: str = ""  # the 001 of the record that it is in; in Koha, the biblionumber
    reason: str = ""
    copies: int = 0
    pair: str = ""  # the key with which a "no" undoes its joining


@dataclass
class Merged:
    """Findings about a record are in the result of its catalogue. ``log`` has those about Koha and the whole."""

    store: MergeStore = field(repr=False)
    catalogues: dict[str, Result] = field(default_factory=dict)  # by name
    output: Path | None = None
    into: Path | None = None
    log: Log = field(default_factory=Log)
    skipped: dict[str, str] = field(default_factory=dict)  # files of a folder that are no catalogues, and why
    new_records: int = 0
    records_with_new_copies: int = 0  # of Koha's
    copies: int = 0  # written
    joined: int = 0  # source records that went into another new record
    in_koha: int = 0  # source records whose edition Koha has
    copies_in_koha: int = 0
    clashes: int = 0
    doubtful: int = 0
    language: str = field(default_factory=language)  # of ``verdict``
    _last_verdict: Verdict | None = field(default=None, init=False, repr=False)

    @property
    def read(self) -> int:
        return sum(result.read for result in self.catalogues.values())

    @property
    def left_out(self) -> int:
        return sum(result.left_out for result in self.catalogues.values())

    @property
    def written(self) -> int:
        return self.new_records + self.records_with_new_copies

    @property
    def complete(self) -> bool:
        """Whether every catalogue was read, and no record was left out, damaged or recovered."""
        is_whole = not any(explain.is_loss(cause.code) for cause in self.log.causes())
        return is_whole and all(result.complete for result in self.catalogues.values())

    @property
    def verdict(self) -> Verdict:
        with speaking(self.language):
            return self._last_verdict or self.judge()

    def judge(self) -> Verdict:
        """The worst verdict of any catalogue, with the reasons of all, in the language of the moment."""
        verdicts = {name: verdict(result) for name, result in self.catalogues.items()}
        own = [cause.code for cause in self.log.causes() if kind_of(cause.code).get("verdict")]
        reasons = [explain.explanation(code).title for code in own]
        for name, told in verdicts.items():
            is_told_in_headline = told.kind == REVIEW and (told.grade == "poor" or not told.reasons)
            reasons += [f"{name}: {reason}" for reason in [told.headline] if is_told_in_headline]
            reasons += [f"{name}: {reason}" for reason in told.reasons]
        worst = max(verdicts.values(), key=lambda told: (told.kind == DO_NOT_IMPORT, _GRADES.index(told.grade)))
        if worst.kind == DO_NOT_IMPORT:
            return worst._replace(reasons=tuple(reasons))
        if reasons:
            headline = _("Review before importing")
            if self.clashes:
                headline += ". " + _("Copies whose barcode another has: {count}", count=number(self.clashes))
            advice = _("The findings of each catalogue say what happened, and what to do.")
            return Verdict("fair" if self.complete else "poor", headline, advice, REVIEW, tuple(reasons))
        if self.into and not self.written:
            return Verdict("good", _("Koha has every record and copy already"), _("There is nothing to import."), READY)
        return worst

    def findings(self) -> Iterator[tuple[str, Finding]]:
        """Each with the name of its catalogue, which is empty for those about Koha and the whole."""
        yield from (("", finding) for finding in self.log.findings())
        yield from ((name, finding) for name, result in self.catalogues.items() for finding in result.findings())

    def doubtful_pairs(self, skipped: int = 0, most: int = -1) -> Iterator[DoubtfulPair]:
        """The likeliest first. They were not joined."""
        names = list(self.catalogues)
        query = "SELECT one, other, agreements, objections FROM doubts LIMIT ? OFFSET ?"
        for *numbers, agreements, objections in self.store.db.execute(query, (most, skipped)):
            sides = [self.store.entry(one) for one in numbers]
            ours, theirs = (
                Origin(KOHA_NAME if source == KOHA else names[source], entry.mfn, entry.library)
                for source, entry in sides
            )
            one, other = (unpack_record(entry.record) for _source, entry in sides)
            key = pair_key(sides[0][1].key, sides[1][1].key)
            yield DoubtfulPair(key, one, other, self._in_words(agreements, objections), (ours, theirs))

    def doubtful_keys(self) -> list[str]:
        """Those of `doubtful_pairs`, in the same order."""
        rows = self.store.db.execute(
            """SELECT a.key, b.key FROM doubts JOIN entries a ON a.id = one JOIN entries b ON b.id = other
            ORDER BY doubts.rowid"""
        )
        return [pair_key(*keys) for keys in rows]

    def titles_in(self, pair: str) -> list[str]:
        """The titles of those of the two records that are here."""
        self.store.index("entries", "key")
        titles = (self.store.value("SELECT title FROM entries WHERE key = ?", key) for key in records_of(pair))
        return [title for title in titles if title]

    def accounts(self) -> Iterator[Account]:
        """Of every record of every catalogue, by MFN."""
        for source, (name, result) in enumerate(self.catalogues.items()):
            mfns = {mfn for mfn, _fields in result.log.left_out()}.union(result.log.mfns("damaged-record"))
            left_out = (Account(name, mfn, result.log.listing[mfn].title, LEFT_OUT) for mfn in sorted(mfns))
            lost = {mfn for code in NOT_WRITTEN for mfn in result.log.mfns(code)}
            kept = (
                account._replace(fate=LEFT_OUT, number="") if account.mfn in lost else account
                for account in sorted(self._accounts("WHERE e.source = ?", source), key=attrgetter("mfn"))
            )
            yield from heapq.merge(kept, left_out, key=attrgetter("mfn"))

    def count_joined_records(self) -> int:
        query = "SELECT count(DISTINCT destination) FROM fates WHERE destination > ? AND destination != id"
        return int(self.store.value(query, self.store.in_koha))

    def joined_records(self, most: int = -1) -> Iterator[list[Account]]:
        """The source records of each new record that has several; the one whose description was kept is first."""
        query = "SELECT destination FROM fates WHERE destination > ? GROUP BY destination HAVING count(*) > 1 LIMIT ?"
        for destination in self.store.column(query, self.store.in_koha, most):
            members = self._accounts("WHERE destination = ? ORDER BY e.id != destination, e.id", destination)
            yield [member for member in members if member.fate != CHILD]

    def _accounts(self, condition: str, value: int) -> Iterator[Account]:
        names = list(self.catalogues)
        self.store.index("entries", "source")
        rows = self.store.db.execute(
            f"""SELECT e.id, e.source, e.mfn, e.children, e.title, e.copies, destination, reasons, n.number, d.mfn,
            e.key, d.key FROM entries e JOIN fates USING (id) JOIN entries d ON d.id = destination
            LEFT JOIN numbers n ON n.id = destination {condition}""",
            (value,),
        )
        for own, source, mfn, children, title, copies, destination, reasons, control, biblionumber, *keys in rows:
            fate = IN_KOHA if self.store.is_kohas(destination) else WRITTEN if own == destination else JOINED
            reason = "" if fate == WRITTEN else self._in_words(reasons)
            goes_to = str(biblionumber) if fate == IN_KOHA else control
            pair = "" if fate == WRITTEN or reasons == IMPORTED_BEFORE else pair_key(*keys)
            yield Account(names[source], mfn, title, fate, goes_to, reason, copies, pair)
            yield from (Account(names[source], int(child), title, CHILD, goes_to) for child in children.split())

    def _in_words(self, agreements: str, objections: str = "") -> str:
        with speaking(self.language):
            texts = tables.load("matching/reasons")
            if agreements in (ANSWERED, IMPORTED_BEFORE):
                return pick(texts[agreements])
            agreed = ", ".join(pick(text) for key, text in texts.items() if key in agreements.split())
            sentences = [pick(texts[objection]) for objection in dict.fromkeys(objections.split())]
            return " ".join([*sentences, pick(texts["agree"]).format(list=agreed)] if agreed else sentences)

    def close(self) -> None:
        """Drop the records and findings, which are kept in temporary files."""
        if self.catalogues:
            self._last_verdict = self.verdict
        for result in self.catalogues.values():
            result.close()
        self.log.close()
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
