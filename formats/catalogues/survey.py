"""A first look over a whole catalogue, for what no record tells alone: its family, and numbers that repeat.

The facts are kept in a temporary SQLite file, so memory does not grow with the catalogue.
"""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from dataclasses import dataclass, field

from formats.profiles.model import Profile
from isis.messages import Finding

NO_NUMBER = -1  # Python's sqlite3 is slow to pass None
_ChainEnd = tuple[int | None, str | None]  # the mother at the end of a chain of links, and what to report of the chain


@dataclass(slots=True)
class Facts:
    """What some records say, as rows for the tables."""

    records: list[tuple[int, int]] = field(default_factory=list)  # MFN, access number or NO_NUMBER
    links: list[tuple[int, bool, int, str, bool]] = field(default_factory=list)  # MFN, mx, number, text, has a title
    numbers: list[tuple[str, str, int]] = field(default_factory=list)  # kind, number, MFN
    parts: list[tuple[int]] = field(default_factory=list)  # MFNs of chapters and articles, which yield to their hosts
    keys: list[tuple[str, int]] = field(default_factory=list)  # how a second database names the record, MFN
    # Of that database: its own MFN, the key that it names, that key as typed, inventory number, barcode.
    copies: list[tuple[int, str, str, str, str]] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)  # of reading it
    excluded: list[tuple[int, str | None]] = field(default_factory=list)  # MFN, and the barcode of one copy or None


@dataclass(slots=True)
class RangeSurvey:
    """What the records of one MFN range need to know of all the others."""

    children: dict[int, list[tuple[int, int]]] = field(default_factory=dict)  # mother: (child, what it links to)
    joined: set[int] = field(default_factory=set)  # children, which are converted with their mother
    lost: set[int] = field(default_factory=set)  # children that have none
    linked: dict[int, list[int]] = field(default_factory=dict)  # record: its copies in a second database
    findings: dict[int, list[Finding]] = field(default_factory=dict)
    # For each number that several records have: the MFN of the first of them, or 0 in that record itself.
    repeats: dict[tuple[int, str, str], int] = field(default_factory=dict)


class Survey:
    def __init__(self, profile: Profile) -> None:
        self._link_tag = profile.tag_of("level")
        self._db = sqlite3.connect("", check_same_thread=False)
        self._db.executescript(
            """
            PRAGMA journal_mode = OFF;
            CREATE TABLE records (mfn INTEGER PRIMARY KEY, number INTEGER);
            CREATE TABLE links (
                mfn INTEGER PRIMARY KEY, volume, number, text, titled, by_number, by_mfn, parent, mother, finding
            );
            CREATE TABLE numbers (kind, number, mfn INTEGER);
            CREATE TABLE parts (mfn INTEGER PRIMARY KEY);
            CREATE TABLE keys (key TEXT PRIMARY KEY, mfn INTEGER) WITHOUT ROWID;
            CREATE TABLE copies (mfn INTEGER, key TEXT, link TEXT, inventory TEXT, barcode TEXT, owner INTEGER);
            """
        )
        self._findings: list[Finding] = []
        self._excluded: list[tuple[int, str | None]] = []

    def add(self, facts: Facts) -> None:
        self._db.executemany(f"INSERT OR IGNORE INTO records VALUES (?, nullif(?, {NO_NUMBER}))", facts.records)
        self._db.executemany(
            "INSERT OR IGNORE INTO links (mfn, volume, number, text, titled) VALUES (?, ?, ?, ?, ?)", facts.links
        )
        self._db.executemany("INSERT INTO numbers VALUES (?, ?, ?)", facts.numbers)
        self._db.executemany("INSERT OR IGNORE INTO parts VALUES (?)", facts.parts)
        self._db.executemany("INSERT OR IGNORE INTO keys VALUES (?, ?)", facts.keys)
        self._db.executemany("INSERT INTO copies VALUES (?, ?, ?, ?, ?, NULL)", facts.copies)
        self._findings += facts.findings
        self._excluded += facts.excluded

    def resolve(self) -> None:
        """Once all the facts are in, find each child's mother and each number's first holder."""
        self._db.executescript(
            """
            CREATE INDEX by_number ON records (number) WHERE number IS NOT NULL;
            UPDATE links SET
                by_number = (SELECT min(mfn) FROM records WHERE number = links.number),
                by_mfn = (SELECT mfn FROM records WHERE mfn = links.number);
            UPDATE links SET parent = iif(volume, coalesce(by_mfn, by_number), coalesce(by_number, by_mfn));
            UPDATE links SET mother = parent, finding = CASE
                WHEN parent IS NULL THEN iif(titled, 'link-ignored', 'orphan')
                WHEN by_number != by_mfn THEN 'link-ambiguous'
                WHEN NOT volume AND by_number IS NULL THEN 'link-by-mfn' END;
            """
        )
        chained = "SELECT mfn, parent, titled FROM links WHERE parent IN (SELECT mfn FROM links)"
        ends: dict[int, _ChainEnd] = {}
        followed = []
        for mfn, parent, titled in self._db.execute(chained):
            mother, finding = self._follow(parent, ends)
            followed.append((mother, "link-ignored" if titled and not mother else finding, mfn))
        self._db.executemany("UPDATE links SET mother = ?, finding = coalesce(?, finding) WHERE mfn = ?", followed)
        self._db.executescript(
            """
            CREATE INDEX by_mother ON links (mother);
            UPDATE copies SET owner = (SELECT mfn FROM keys WHERE key = copies.key AND key != '');
            UPDATE copies SET owner = coalesce((SELECT mother FROM links WHERE mfn = copies.owner), owner);
            CREATE INDEX copies_by_owner ON copies (owner);
            INSERT INTO numbers SELECT 'barcode', barcode, owner FROM copies WHERE owner AND barcode != '';
            DELETE FROM numbers WHERE mfn IN (SELECT mfn FROM links WHERE mother IS NULL AND NOT titled);
            """
        )
        self._forget_excluded()
        self._db.executescript(
            """
            CREATE TABLE firsts AS
                SELECT kind, number, coalesce(min(iif(kind = 'barcode' AND mfn IN parts, NULL, mfn)), min(mfn)) AS first
                FROM numbers GROUP BY number, kind HAVING min(mfn) != max(mfn);
            CREATE INDEX first_by_number ON firsts (number, kind);
            CREATE TABLE repeats AS
                SELECT coalesce(links.mother, numbers.mfn) AS owner, numbers.mfn, kind, numbers.number,
                    iif(numbers.mfn = first, 0, first) AS first
                FROM numbers JOIN firsts USING (kind, number) LEFT JOIN links ON links.mfn = numbers.mfn;
            CREATE INDEX by_owner ON repeats (owner);
            """
        )

    def _forget_excluded(self) -> None:
        if self._excluded:
            self._db.execute("CREATE INDEX numbers_by_mfn ON numbers (mfn)")
        query = """
            DELETE FROM numbers WHERE rowid IN (
                SELECT rowid FROM numbers WHERE mfn IN (SELECT :mfn UNION SELECT mfn FROM links WHERE mother = :mfn)
                AND (:barcode IS NULL OR (kind = 'barcode' AND number = :barcode)) LIMIT iif(:barcode IS NULL, -1, 1)
            )
        """
        self._db.executemany(query, [{"mfn": mfn, "barcode": barcode} for mfn, barcode in self._excluded])

    def _follow(self, mfn: int, ends: dict[int, _ChainEnd]) -> _ChainEnd:
        """Where the links from a record lead. ``ends`` remembers it, so no link of a long chain is followed twice."""
        volumes: dict[int, bool] = {}  # the records on the way, and whether each is a volume
        while mfn not in ends:
            row = self._db.execute("SELECT parent, volume, titled FROM links WHERE mfn = ?", (mfn,)).fetchone()
            if mfn in volumes:
                ends[mfn] = None, "link-cycle"
            elif row is None or row[0] is None:
                ends[mfn] = (mfn, None) if row is None or row[2] else (None, "orphan")
            else:
                volumes[mfn], mfn = row[1], row[0]
        mother, finding = ends[mfn]
        for passed, is_volume in reversed(volumes.items()):
            finding = "child-of-child" if mother and not is_volume else finding
            ends[passed] = mother, finding
        return mother, finding

    def findings(self) -> Iterator[Finding]:
        """Those that belong to no record of the catalogue."""
        yield from self._findings
        for mfn, link, inventory in self._db.execute("SELECT mfn, link, inventory FROM copies WHERE owner IS NULL"):
            yield Finding("copy-without-record", value=inventory, details={"copy": mfn, "link": link})

    def mother_of(self, mfn: int) -> int:
        """The record that an MFN is converted with: its mother, or itself."""
        row = self._db.execute("SELECT mother FROM links WHERE mfn = ?", (mfn,)).fetchone()
        return int(row[0]) if row and row[0] else mfn

    def of_range(self, first: int, last: int) -> RangeSurvey:
        surveyed, span = RangeSurvey(), (first, last)
        for mfn, text, titled, mother, code, by_number, by_mfn in self._db.execute(
            "SELECT mfn, text, titled, mother, finding, by_number, by_mfn FROM links WHERE mfn BETWEEN ? AND ?", span
        ):
            if mother:
                surveyed.joined.add(mfn)
            elif not titled:
                surveyed.lost.add(mfn)
            if code:
                details = {"mother": mother or 0, "by_number": by_number or 0, "by_mfn": by_mfn or 0}
                surveyed.findings[mfn] = [Finding(code, mfn, self._link_tag, text, details)]
        query = "SELECT mother, mfn, parent FROM links WHERE mother BETWEEN ? AND ? ORDER BY mother, mfn"
        for mother, mfn, parent in self._db.execute(query, span):
            surveyed.children.setdefault(mother, []).append((mfn, parent))
        query = "SELECT DISTINCT owner, mfn FROM copies WHERE owner BETWEEN ? AND ? ORDER BY owner, mfn"
        for owner, mfn in self._db.execute(query, span):
            surveyed.linked.setdefault(owner, []).append(mfn)
        query = "SELECT mfn, kind, number, first FROM repeats WHERE owner BETWEEN ? AND ?"
        surveyed.repeats = {(mfn, kind, number): holder for mfn, kind, number, holder in self._db.execute(query, span)}
        return surveyed

    def close(self) -> None:
        self._db.close()
