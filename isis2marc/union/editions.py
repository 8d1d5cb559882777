"""Finding which records are one edition, and so where each one goes. Nothing here depends on the order of inputs."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import groupby, islice, product
from operator import itemgetter

from formats.matching.blocking import filing_key, is_large, pairs_in
from formats.matching.comparing import DIFFERENT, SAME, compare
from formats.matching.grouping import Match, group
from formats.profiles.network import records_of
from isis.parallel import Workers
from isis2marc.migration.progress import Steps
from isis2marc.union.entries import unpack_traits
from isis2marc.union.store import MergeStore

ANSWERED, IMPORTED_BEFORE, _AMBIGUOUS = "answered-yes", "imported-before", "ambiguous"
_TOGETHER = 4000  # pairs
_MOST_NAMED_BY_KEY = 30
_MOST_DOUBTS = 5  # of one record: a librarian gets the likeliest, and the others once those are answered
_Task = tuple[list[tuple[int, int]], dict[int, bytes]]
_Judged = tuple[int, int, bool, int, str, str]


def _judge(_: None, task: _Task) -> list[_Judged]:
    pairs, packed = task
    traits = {number: unpack_traits(data) for number, data in packed.items()}
    judged = ((one, other, compare(traits[one], traits[other])) for one, other in pairs)
    return [
        (one, other, found.kind == SAME, found.score, " ".join(found.agreements), " ".join(found.objections))
        for one, other, found in judged
        if found.kind != DIFFERENT
    ]


def _ordered(one: int, other: int) -> tuple[int, int]:
    return (one, other) if one < other else (other, one)


def combined(listed: Iterable[Mapping[str, bool]]) -> dict[str, bool]:
    """The answers of several profiles. Where two disagree, the no holds."""
    answers: dict[str, bool] = {}
    for own in listed:
        answers |= {pair: answer and answers.get(pair, True) for pair, answer in own.items()}
    return answers


class Editions:
    def __init__(self, store: MergeStore, answers: Mapping[str, bool]) -> None:
        self._store, self._db = store, store.db
        self._answers: dict[tuple[int, int], bool] = {}
        self.unused_answers = [pair for pair, answer in answers.items() if not self._apply(pair, answer)]
        # A record that stands for each one's group, and the reasons of those that have joined one.
        self._group = array("l", range(store.size + 1))
        self._db.execute("CREATE TABLE reasons (id INTEGER PRIMARY KEY, reasons TEXT)")
        self._twin_of = array("l", range(store.size + 1))

    def find(self, jobs: int) -> Steps[None]:
        """Fill the store's fates and doubts."""
        self._set_twins_aside()
        total = self._list_candidates()
        with Workers(None, jobs if total > _TOGETHER else 1) as workers:
            for done, judged in enumerate(workers.map(_judge, self._tasks())):
                self._db.executemany("INSERT INTO pairs VALUES (?, ?, ?, ?, ?, ?)", judged)
                yield done * _TOGETHER, 2 * total
        for done in self._form_groups():
            yield total + min(done, total), 2 * total
        self._choose_destinations()
        self._choose_doubts()

    def _apply(self, pair: str, answer: bool) -> bool:
        named = [(a, b) for a, b in product(*(self._named(key, answer) for key in records_of(pair))) if a != b]
        for one, other in named:
            # Where two answers reach one pair, a no outweighs a yes.
            self._answers[_ordered(one, other)] = answer and self._answers.get(_ordered(one, other), True)
        return bool(named)

    def _named(self, key: str, answer: bool) -> list[int]:
        """If a record's first copy has changed its description still names it, unless that is too bare for a yes."""
        store, (description, _, _) = self._store, key.partition("-")
        store.index("entries", "key")
        query = f"SELECT id FROM entries WHERE key BETWEEN ? AND ? LIMIT {_MOST_NAMED_BY_KEY}"
        if exact := store.column(query, key, key):
            return exact
        alike = store.column(query, description, f"{description}.")
        return [number for number in alike if not answer or compare(*[store.traits(number)] * 2).kind == SAME]

    def _set_twins_aside(self) -> None:
        """Of records that say just the same, and enough, only the first is compared with others."""
        answered = {number for pair in self._answers for number in pair}
        query = "SELECT group_concat(id) FROM entries WHERE id > ? GROUP BY signature HAVING count(*) > 1"
        for (listed,) in self._db.execute(query, (self._store.in_koha,)):
            twins = sorted(number for number in map(int, listed.split(",")) if number not in answered)
            if len(twins) > 1 and (found := compare(*[self._store.traits(twins[0])] * 2)).kind == SAME:
                self._note_reasons(twins, " ".join(found.agreements))
                for twin in twins:
                    self._twin_of[twin] = twins[0]

    def _note_reasons(self, numbers: Iterable[int], reasons: str) -> None:
        self._db.executemany("INSERT OR IGNORE INTO reasons VALUES (?, ?)", [(number, reasons) for number in numbers])

    def _list_candidates(self) -> int:
        self._db.execute("CREATE TABLE met (one INTEGER, other INTEGER)")
        self._db.executemany("INSERT INTO met VALUES (?, ?)", self._candidates())
        self._db.executescript(
            "CREATE TABLE candidates AS SELECT one, other FROM met GROUP BY one, other; DROP TABLE met;"
        )
        return int(self._store.value("SELECT count(*) FROM candidates"))

    def _candidates(self) -> Iterator[tuple[int, int]]:
        store = self._store

        @lru_cache(maxsize=20_000)
        def filing(number: int) -> tuple[str, bytes]:
            packed = store.packed_traits(number)
            return filing_key(unpack_traits(packed)), packed

        query = "SELECT group_concat(id) FROM blocks GROUP BY key HAVING count(*) > 1 AND max(id) > ?"
        for (listed,) in self._db.execute(query, (store.in_koha,)):
            block = sorted({self._twin_of[int(number)] for number in listed.split(",")})
            for pair in pairs_in(sorted(block, key=filing) if is_large(block) else block):
                pair = _ordered(*pair)
                if not store.is_kohas(pair[1]) and pair not in self._answers:
                    yield pair

    def _tasks(self) -> Iterator[_Task]:
        rows = self._db.execute("SELECT one, other FROM candidates")
        while pairs := rows.fetchmany(_TOGETHER):
            numbers = sorted({number for pair in pairs for number in pair})
            yield pairs, {number: self._store.packed_traits(number) for number in numbers}

    def _form_groups(self) -> Iterator[int]:
        """Links are taken by connected set, so that only one set is in memory. Yields how many have been."""
        confirmed = [(*pair, ANSWERED) for pair, answer in self._answers.items() if answer]
        self._db.executemany("INSERT INTO pairs VALUES (?, ?, 1, 0, ?, '')", confirmed)
        parents = array("l", range(self._store.size + 1))

        def root(number: int) -> int:
            while parents[number] != number:
                parents[number] = parents[parents[number]]
                number = parents[number]
            return number

        for one, other in self._db.execute("SELECT one, other FROM pairs WHERE is_same"):
            parents[root(one)] = root(other)
        denied: dict[int, list[tuple[int, int]]] = {}
        for pair in (pair for pair, answer in self._answers.items() if not answer):
            denied.setdefault(root(pair[0]), []).append(pair)
        self._db.create_function("root", 1, root)
        rows = self._db.execute(
            """SELECT root(one) AS component, one, other, score, agreements
            FROM pairs JOIN entries a ON a.id = one JOIN entries b ON b.id = other WHERE is_same
            ORDER BY component, score DESC, min(a.signature, b.signature), max(a.signature, b.signature), one, other"""
        )
        done, refused = 0, []
        for count, (component, linked) in enumerate(groupby(rows, itemgetter(0))):
            links = {Match(one, other, score, why == ANSWERED): why for _, one, other, score, why in linked}
            refused += self._group_linked(links, denied.get(component, []))
            done += len(links)
            if not count % _TOGETHER:
                yield done
        self._db.executemany("INSERT INTO pairs VALUES (?, ?, 0, ?, ?, ?)", refused)

    def _group_linked(self, links: dict[Match, str], denied: list[tuple[int, int]]) -> list[tuple[object, ...]]:
        """Returns the links that were not followed, as doubts."""
        traits = lru_cache(maxsize=2000)(self._store.traits)
        linked: dict[int, dict[int, set[str]]] = {}
        for link, agreements in links.items():
            linked.setdefault(link.one, {})[link.other] = set(agreements.split())
            linked.setdefault(link.other, {})[link.one] = linked[link.one][link.other]

        @lru_cache(maxsize=100_000)
        def disagree(one: int, other: int) -> bool:
            ours, theirs = linked[one], linked[other]
            if other in ours or _ordered(one, other) in self._answers:
                return other not in ours
            vouched_for = {what for third in ours.keys() & theirs.keys() for what in ours[third] & theirs[third]}
            return compare(traits(one), traits(other)).is_conflict(vouched_for)

        grouping = group(links, disagree, denied)
        for members in grouping.groups:
            for member in members:
                self._group[member] = members[0]
        for link, reasons in links.items():
            if self._group[link.one] == self._group[link.other]:
                self._note_reasons(link[:2], reasons)
        return [(*link[:3], links[link], _AMBIGUOUS) for link in grouping.refused if not link.is_answered]

    def _choose_destinations(self) -> None:
        """A record goes where an earlier import put it; else to its group's record in Koha; else to the fullest."""
        self._db.create_function("edition", 1, lambda number: self._group[self._twin_of[number]])
        self._store.index("imported", "id")
        rows = self._db.execute(
            """SELECT edition(id) AS edition, id, (SELECT koha FROM imported WHERE id = entries.id), reasons
            FROM entries LEFT JOIN reasons USING (id) ORDER BY edition, fullness DESC, signature, key, id"""
        )

        def fates() -> Iterator[tuple[int, int, str]]:
            for _, listed in groupby(rows, itemgetter(0)):
                members = list(listed)
                known = [koha or number for _, number, koha, _ in members if koha or self._store.is_kohas(number)]
                destination = min(known, default=members[0][1])
                for _, number, koha, reasons in members:
                    if not self._store.is_kohas(number):
                        yield (number, koha, IMPORTED_BEFORE) if koha else (number, destination, reasons or "")

        self._db.executemany("INSERT INTO fates VALUES (?, ?, ?)", fates())

    def _choose_doubts(self) -> None:
        """One for each two destinations, unless the librarian has told them apart, or Koha has both already."""
        destination = array("l", range(self._store.size + 1))
        for number, goes_to in self._db.execute("SELECT id, destination FROM fates WHERE id != destination"):
            destination[number] = goes_to
        settled = {_ordered(destination[one], destination[other]) for one, other in self._answers}
        counts = bytearray(self._store.size + 1)
        rows = self._db.execute(
            """SELECT one, other, score, agreements, objections
            FROM pairs JOIN entries a ON a.id = one JOIN entries b ON b.id = other WHERE NOT is_same
            ORDER BY score DESC, min(a.key, b.key), max(a.key, b.key)"""
        )
        while some := list(islice(rows, _TOGETHER)):
            chosen = []
            for row in some:
                ends = ours, theirs = _ordered(destination[row[0]], destination[row[1]])
                is_open = ours != theirs and not self._store.is_kohas(theirs) and ends not in settled
                if is_open and max(counts[ours], counts[theirs]) < _MOST_DOUBTS:
                    settled.add(ends)
                    counts[ours] += 1
                    counts[theirs] += 1
                    chosen.append(row)
            self._db.executemany("INSERT INTO doubts VALUES (?, ?, ?, ?, ?)", chosen)
