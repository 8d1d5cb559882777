"""Telling a catalogue from the other databases that a library keeps: members, loans, copies, codes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from formats.data import tables
from formats.guessing.columns import Column, Key
from formats.guessing.vocabulary import matched, terms_in, words_of
from formats.guessing.weighing import FAIR, Guess
from formats.marc.record import AUTHORITY_HEADINGS

# What only a description of books has. Names, places and numbers are in any table.
_OF_BOOKS = frozenset(
    {"isbn", "issn", "publisher", "imprint", "date", "edition", "physical", "series", "host"}
    | {"subject", "keyword", "abstract", "dewey", "udc", "item.class"}
)
_OF_AUTHORS = frozenset({"person", "body", "title.responsibility"})
_TITLES = ("title", "analytic-title", "foreign-title")
_OF_A_READER = ("email", "telephone", "identity-number")
_COMMON = 0.4


def _signs(kind: str, columns: Sequence[Column], guesses: Mapping[Key, Guess]) -> int:
    """How many of the well-filled columns are as that kind of table has them."""
    declared = tables.load("evidence/tables")[kind]
    terms = terms_in(declared["names"])
    count = 0
    for column in (column for column in columns if column.coverage >= _COMMON):
        names = [words_of(name) for name in column.own_names or column.field_names]
        is_named = any(matched(words, term) >= 0.9 * len(term) for words in names for term in terms)
        is_free = guesses[column.key].role not in _OF_BOOKS and not names
        is_free = is_free and not (column.share("words") and column.share("rising"))  # "Libro 1", "Libro 2"…
        count += is_named or (is_free and any(column.weight(shape) > 0.9 for shape in declared["shapes"]))
    return count


def is_address(column: Column) -> bool:
    """The longest text in a list of members, which would otherwise pass for their titles."""
    return max(column.share("street"), column.share("name-and-number")) > 0.8 and not column.share("rising")


def _is_marc_authorities(columns: Sequence[Column]) -> bool:
    """Headings, with their references or sources. It also takes those too loosely typed for `holds_authorities`."""
    tags = {column.tag for column in columns if column.code == "a"}
    headings = sum(column.coverage for column in columns if column.code == "a" and column.tag in AUTHORITY_HEADINGS)
    has_references = not tags.isdisjoint((400, 410, 411, 430, 450, 451, 500, 550, 670))
    return headings > 0.7 and has_references and tags.isdisjoint((24, 200, 245))


def _is_abcd_copies(columns: Sequence[Column]) -> bool:
    """A control number, the name of one of a few catalogues, and an inventory number."""
    filled = {column.tag: column for column in columns if not column.code and column.coverage > 0.8}
    if not {1, 10, 30} <= filled.keys():
        return False
    names = set(filled[10].values)
    is_few = len(names) <= max(1, len(filled[10].values) // 4)
    return is_few and all(map(str.isidentifier, names)) and filled[1].share("number") + filled[30].share("number") > 1


class _Table:
    """A database's columns, by the role that each was guessed to have."""

    def __init__(self, columns: Sequence[Column], guesses: Mapping[Key, Guess]) -> None:
        self.columns, self.guesses = columns, guesses
        self.by_role: dict[str, list[Column]] = {}
        for column in columns:
            self.by_role.setdefault(guesses[column.key].role, []).append(column)
        self.titles = [
            column
            for role in _TITLES
            for column in self.by_role.get(role, ())
            if self._is_named(column) or not is_address(column)
        ]
        self.has_titles = sum(column.coverage for column in self.titles) >= 0.5
        self.has_authors = not _OF_AUTHORS.isdisjoint(self.by_role)
        self.signs = {kind: _signs(kind, columns, guesses) for kind in ("members", "loans", "suppliers")}

    def _is_named(self, column: Column) -> bool:
        return any(reason.kind == "named" and reason.weight > FAIR for reason in self.guesses[column.key].reasons)

    def describes_works(self) -> bool:
        is_named = any(map(self._is_named, self.titles))
        of_books = sum(any(column.coverage > 0.15 for column in self.by_role.get(role, ())) for role in _OF_BOOKS)
        # Terms under other terms are a thesaurus.
        has_imprints = any(role in self.by_role for role in _OF_BOOKS - {"subject", "keyword"})
        is_described = (of_books and (has_imprints or self.has_authors)) or (
            self.has_authors and not self.signs["members"]
        )
        # A catalogue has dates too, and may say who has a book.
        is_outweighed = max(self.signs.values()) > max(1, of_books + int(is_named and self.has_authors))
        named = {self.guesses[column.key].role for column in self.columns if self._is_named(column)}
        if is_named and not named.isdisjoint(_OF_AUTHORS) and not named.isdisjoint(_OF_BOOKS - {"date"}):
            return True
        return self.has_titles and bool(is_described or is_named) and not is_outweighed

    def lists_requests(self) -> bool:
        """Each names a work, and the reader who wants it. A directory of journals has addresses too."""
        filled = [column for column in self.columns if column.coverage >= _COMMON]
        contacts = sum(any(column.weight(shape) > 0.9 for column in filled) for shape in _OF_A_READER)
        is_named = _signs("requests", self.columns, self.guesses) >= 2 and self.signs["members"] > 0
        # Nobody asks for a book by its pages and its subjects. A catalogue may say who has one, with a telephone.
        is_catalogued = "issn" in self.by_role or {"physical", "subject"} <= self.by_role.keys()
        return self.has_titles and (is_named or (contacts >= 2 and self.has_authors and not is_catalogued))

    def kind_of_circulation(self) -> str | None:
        """Each needs what only it has. Any table has names and dates."""
        kind = max(self.signs, key=self.signs.__getitem__)
        if _signs("events", self.columns, self.guesses) >= 2 or "meeting" in self.by_role:
            return None
        if kind == "loans":
            numbers = [c for c in self.columns if c.coverage >= _COMMON and c.share("number") > 0.9 > c.share("day")]
            return kind if self.signs[kind] >= 2 and numbers else None
        if kind != "members":
            return kind if self.signs[kind] >= 2 else None
        is_of_firms = "person" not in self.by_role and not self.by_role.keys().isdisjoint(("publisher", "body"))
        return ("suppliers" if is_of_firms else kind) if self.signs[kind] or self.has_authors else None

    def lists_copies(self) -> bool:
        is_numbered = "copy" in self.by_role and len(self.columns) > 4 and not self.has_titles
        return is_numbered or _signs("copies", self.columns, self.guesses) >= 2

    def lists_codes(self) -> bool:
        return len({column.tag for column in self.columns if column.coverage >= _COMMON}) <= 3


def other_kind(columns: Sequence[Column], guesses: Mapping[Key, Guess]) -> str | None:
    """What the database seems to be: members, loans, requests, authorities and so on. None for a catalogue."""
    if _is_abcd_copies(columns):
        return "copies"
    if _is_marc_authorities(columns):
        return "authorities"
    table = _Table(columns, guesses)
    if table.lists_requests():
        return "requests"
    if table.describes_works():
        return None
    return table.kind_of_circulation() or (
        "copies" if table.lists_copies() else "gizmo" if table.lists_codes() else "other"
    )
