"""What the $w of a linking field must say, now that records have been joined and renumbered."""

from __future__ import annotations

import re

from formats.marc.record import MarcField
from formats.matching.comparing import is_generic
from formats.matching.traits import ANALYTIC, SERIAL, Traits, cited_title, standard_numbers
from isis2marc.union.entries import HOST, Entrant, is_link, unpack_record
from isis2marc.union.store import MergeStore

_MOST_CANDIDATES = 100
_POINTER = re.compile(r"(?:\((.*?)\))?\s*(.*)", re.DOTALL)
_YEAR = re.compile(r"\b\d{4}\b")
_FOUND = "SELECT id, source, coalesce(destination, id) FROM entries LEFT JOIN fates USING (id)"
# By the place of a field in its record: the $w that is out of date, if any, and the number to write.
Pointers = dict[int, tuple[str, str]]


class Links:
    def __init__(self, store: MergeStore) -> None:
        self._store = store
        self._hosts: dict[tuple[object, ...], int | None] = {}  # many articles have one host

    def prepare(self) -> None:
        """Needed only if some record has a link."""
        for index in ("entries", "number"), ("entries", "cited_as"), ("blocks", "key"):
            self._store.index(*index)

    def pointers(self, number: int, source: int, entry: Entrant) -> Pointers:
        found = {}
        for place, field in enumerate(unpack_record(entry.record).fields):
            if is_link(field.tag):
                old, target = self._pointed_to(field, source)
                if not target and field.tag == HOST:
                    target = self._host(field, source)
                is_itself = target == self._store.value("SELECT destination FROM fates WHERE id = ?", number)
                if not is_itself and (new := self._store.value("SELECT number FROM numbers WHERE id = ?", target)):
                    found[place] = old, new
        return found

    def _pointed_to(self, field: MarcField, source: int) -> tuple[str, int | None]:
        """A number only means something in the catalogue that gave it."""
        for pointer in field.get_all("w"):
            parts = _POINTER.fullmatch(pointer.strip())
            assert parts
            query = f"{_FOUND} WHERE number = ? AND source = ? AND (? IN ('', agency) OR agency = '') LIMIT 2"
            targets = {row[2] for row in self._store.db.execute(query, (parts[2], source, parts[1] or ""))}
            if len(targets) == 1 and parts[2]:
                return pointer, targets.pop()
        return "", None

    def _host(self, field: MarcField, source: int) -> int | None:
        numbers = standard_numbers(field.get_all("z"), field.get_all("x"))
        years = tuple(int(year) for text in field.get_all("d") for year in _YEAR.findall(text))
        cited = source, cited_title(field.get("t")), numbers, years, bool(field.get("x"))
        if cited not in self._hosts:
            if len(self._hosts) > 10_000:
                self._hosts.clear()
            self._hosts[cited] = self._find_host(*cited)
        return self._hosts[cited]

    def _find_host(
        self, source: int, title: tuple[str, ...], numbers: tuple[str, ...], years: tuple[int, ...], is_serial: bool
    ) -> int | None:
        """The one record that fits best. If two fit equally, none: a wrong link is worse than a missing one."""
        store = self._store
        rows = store.db.execute(f"{_FOUND} WHERE cited_as = ? LIMIT {_MOST_CANDIDATES}", ("".join(title),)).fetchall()
        for number in numbers:
            query = f"{_FOUND} WHERE id IN (SELECT id FROM blocks WHERE key = ? LIMIT {_MOST_CANDIDATES})"
            rows += store.db.execute(query, (number,))
        by_rank: dict[tuple[bool, ...], set[int]] = {}
        for candidate, its_source, destination in rows:
            host = store.traits(candidate)
            has_number, has_title = not set(numbers).isdisjoint(host.numbers), bool(title) and host.as_cited == title
            has_year = not set(years).isdisjoint(host.years)
            if host.level == ANALYTIC or (numbers and host.numbers and not has_number):
                continue
            if host.level == SERIAL:
                fits = has_number or (has_title and (its_source == source or _is_telling(host)))
            else:
                is_dated_alike = has_year or (its_source == source and not (years and host.years))
                fits = has_title and not is_serial and (has_number or is_dated_alike)
                fits = fits and (has_number or its_source == source or _is_telling(host))
            if fits:
                by_rank.setdefault((has_number, has_title, its_source == source), set()).add(destination)
        best = by_rank[max(by_rank)] if by_rank else set()
        return best.pop() if len(best) == 1 else None


def _is_telling(host: Traits) -> bool:
    """Whether a title is enough to name a host in another library's catalogue."""
    return len(host.as_cited) > 1 and not is_generic(host.as_cited)


def point(field: MarcField, old: str, new: str) -> None:
    field.subfields = [*(pair for pair in field.subfields if pair not in (("w", old), ("w", new))), ("w", new)]
