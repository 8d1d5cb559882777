"""What Koha has already of the sources: the records that an earlier import made of them, and their copies."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter

from formats.matching.comparing import DIFFERENT, compare, have_like_titles
from formats.matching.names import Likeness, compare_authors
from formats.matching.traits import Traits
from formats.matching.words import title_key
from isis2marc.migration.progress import Steps
from isis2marc.union.entries import CopyKeys, Entrant, unpack_traits
from isis2marc.union.numbering import CatalogueFacts, qualified, source_number
from isis2marc.union.store import MergeStore

_MOST_CANDIDATES = 20
_REPORT_EVERY = 500
_Row = tuple[int, CopyKeys]  # with its row in the store


def find_imported(store: MergeStore, sources: Sequence[CatalogueFacts]) -> Steps[None]:
    """Fill the store's ``imported``. No number is proof alone: MFNs move, and barcodes are used twice."""
    store.db.executescript(
        f"""
        CREATE TABLE labels AS SELECT library, barcode AS label, id FROM copies WHERE id <= {store.in_koha}
            UNION SELECT library, inventory, id FROM copies WHERE id <= {store.in_koha};
        CREATE TABLE known_as (number TEXT, id INTEGER);
        """
    )
    store.db.executemany("INSERT INTO known_as VALUES (?, ?)", _numbers_in_koha(store))
    for index in ("labels", "library, label"), ("known_as", "number"), ("entries", "signature"), ("copies", "id"):
        store.index(*index)
    for number in range(store.in_koha + 1, store.size + 1):
        source, entry = store.entry(number)
        copies, traits = store.copies(number), unpack_traits(entry.traits)
        found = _by_copies(store, traits, copies) or _by_description(store, sources[source], entry, copies)
        store.db.executemany("INSERT INTO imported VALUES (?, ?)", [(number, koha) for koha in found])
        if not number % _REPORT_EVERY:
            yield number - store.in_koha, store.size - store.in_koha


def _numbers_in_koha(store: MergeStore) -> Iterator[tuple[str, int]]:
    for number in range(1, store.in_koha + 1):
        record = store.record(number)
        yield qualified(record.data("003").strip(), record.data("001").strip()), number
        yield from ((text, number) for field in record.get_all("035") for text in field.get_all("a"))


def _by_copies(store: MergeStore, traits: Traits, copies: list[CopyKeys]) -> list[int]:
    """The records that hold a copy of the same library with the same number, and are still of the same book."""
    query = f"SELECT id FROM labels WHERE library = ? AND label = ? LIMIT {_MOST_CANDIDATES}"
    holders: dict[int, tuple[CopyKeys, bool]] = {}
    for copy in copies:
        for label in filter(None, dict.fromkeys((copy.barcode, copy.inventory))):
            found = store.column(query, copy.library, label)
            for koha in found:
                if len(found) == 1 or koha not in holders:
                    holders[koha] = copy, len(found) == 1
    ranked = []
    for koha, (copy, is_only_holder) in holders.items():
        theirs = store.traits(koha)
        is_compatible = traits == theirs or compare(traits, theirs).kind != DIFFERENT
        if is_compatible or (is_only_holder and _is_corrected(traits, theirs, copy, store.copies(koha))):
            ranked.append((traits != theirs, not is_compatible, koha))
    return [koha for *_, koha in sorted(ranked)]


def _is_corrected(ours: Traits, theirs: Traits, copy: CopyKeys, held: list[CopyKeys]) -> bool:
    """Whether two descriptions of a copy with one number are of one book, one of them having been corrected."""
    signs = [
        compare_authors(ours, theirs) is Likeness.SAME,
        bool(ours.years) and ours.years == theirs.years,
        bool(ours.pages) and ours.pages == theirs.pages,
        bool(copy.call_number) and any(copy.call_number == other.call_number for other in held),
    ]
    return have_like_titles(ours, theirs) or signs.count(True) > 1


def _by_description(store: MergeStore, source: CatalogueFacts, entry: Entrant, copies: list[CopyKeys]) -> list[int]:
    """For a record that no copy names: one of the same library that has its number, or says just the same."""
    limit = f"LIMIT {_MOST_CANDIDATES}"
    names = source_number(source, entry), qualified(entry.agency, entry.number)
    numbered = store.column(f"SELECT DISTINCT id FROM known_as WHERE number IN (?, ?) {limit}", *names)
    query = f"SELECT id FROM entries WHERE signature = ? AND id <= ? {limit}"
    identical = store.column(query, entry.signature, store.in_koha)
    libraries, ranked = {entry.library.upper(), *(copy.library for copy in copies)}, []
    for koha in {*numbered, *identical}:
        held, (_, theirs) = store.copies(koha), store.entry(koha)
        if held and libraries.isdisjoint(copy.library for copy in held):
            continue
        is_titled_alike = koha in numbered and title_key(theirs.title) == title_key(entry.title)
        if is_titled_alike and entry.has_lasting_number:
            is_it = True
        elif any(copy.barcode for copy in copies) and (held or koha not in numbered):
            is_it = False  # its barcodes would have been found, so only the rules for editions can place it
        else:
            traits = unpack_traits(entry.traits), unpack_traits(theirs.traits)
            is_it = theirs.signature == entry.signature or (is_titled_alike and not compare(*traits).is_conflict())
            is_it = is_it and (bool(held) or not copies or koha in numbered)
        if is_it:
            ranked.append((theirs.signature != entry.signature, koha not in numbered, koha))
    return [koha for *_, koha in sorted(ranked)]


def _labels(copy: CopyKeys) -> list[str]:
    return [label for label in (copy.barcode, copy.inventory) if label]


# What a source's copy and Koha's must share, tried in turn. One with a number is known only by a number.
_SHARED: Sequence[tuple[Callable[[CopyKeys], Sequence[object]], Callable[[CopyKeys], Sequence[object]]]] = (
    (lambda ours: [ours.barcode] if ours.barcode else [], lambda theirs: [theirs.barcode]),
    (_labels, _labels),
    (lambda ours: [] if _labels(ours) else [ours[2:]], lambda theirs: [theirs[2:]]),
    (lambda ours: [] if _labels(ours) else [ours.volume], lambda theirs: [theirs.volume]),
)


def find_held_copies(store: MergeStore) -> None:
    """Pair each source's copy that Koha has with Koha's own. Each of Koha's answers for one only."""
    store.index("fates", "destination")
    columns = f"copies.rowid, {', '.join(CopyKeys._fields)}"
    query = "SELECT destination, id FROM fates WHERE destination <= ? ORDER BY destination"
    for destination, members in groupby(store.db.execute(query, (store.in_koha,)), itemgetter(0)):
        numbers = [number for _, number in members]
        others = [koha for one in numbers for koha in store.column("SELECT koha FROM imported WHERE id = ?", one)]
        ours, theirs = (
            [
                (row[0], CopyKeys._make(row[1:]))
                for record in records
                for row in store.db.execute(f"SELECT {columns} FROM copies WHERE id = ? AND twin IS NULL", (record,))
            ]
            for records in (numbers, dict.fromkeys([destination, *others]))
        )
        twins = [both for pair in _paired(ours, theirs) for both in (pair, pair[::-1])]
        store.db.executemany("UPDATE copies SET twin = ? WHERE rowid = ?", twins)


def _paired(ours: list[_Row], theirs: list[_Row]) -> list[tuple[int, int]]:
    pairs: dict[int, int] = {}
    taken: set[int] = set()
    for our_keys, their_keys in _SHARED:
        spare: dict[object, list[int]] = {}
        for row, copy in reversed(theirs) if len(pairs) < len(ours) else ():
            for key in their_keys(copy):
                spare.setdefault((copy.library, key), []).append(row)
        for row, copy in ours:
            for key in our_keys(copy):
                waiting = spare.get((copy.library, key), [])
                while waiting and row not in pairs:
                    if (twin := waiting.pop()) not in taken:
                        pairs[row] = twin
                        taken.add(twin)
    return list(pairs.items())


def gone_from_sources(store: MergeStore) -> Iterator[tuple[int, list[int]]]:
    """Koha's records that have copies of the sources' libraries which no source has, with the places of those."""
    rows = store.db.execute(
        """SELECT id, place FROM copies WHERE id <= :last AND twin IS NULL
        AND library IN (SELECT library FROM copies WHERE id > :last) ORDER BY id, place""",
        {"last": store.in_koha},
    )
    return ((koha, [place for _, place in places]) for koha, places in groupby(rows, itemgetter(0)))


def records_gone(store: MergeStore, sources: Sequence[CatalogueFacts]) -> list[int]:
    """Koha's records that came from these sources, as far as can be told, and that no source record leads to now."""
    origins = store.db.execute("SELECT DISTINCT source, library, agency FROM entries WHERE id > ?", (store.in_koha,))
    prefixes = set()
    for source, library, agency in origins.fetchall():
        prefixes.add(qualified(sources[source].label(library), ""))
        if agency and not sources[source].is_marc:
            prefixes.add(qualified(agency, ""))
    ours = {koha for koha, places in gone_from_sources(store) if len(places) == len(store.copies(koha))}
    query = "SELECT id FROM known_as JOIN entries USING (id) WHERE known_as.number BETWEEN ? AND ? AND NOT copies"
    ours.update(koha for prefix in prefixes for koha in store.column(query, prefix, f"{prefix}\U0010ffff"))
    return sorted(ours.difference(store.column("SELECT destination FROM fates UNION SELECT koha FROM imported")))
