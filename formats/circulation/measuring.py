"""The shapes of a column that take more than a pattern to tell. ``data/circulation/shapes.toml`` lists them."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from itertools import pairwise
from statistics import median

from formats.circulation.dates import days_meant, order_of, read_date
from formats.circulation.directory import Directory, share_known
from formats.circulation.words import means, words_in
from formats.guessing.columns import Column
from formats.text.personal_names import is_forename

Days = dict[tuple[int, int], int]  # the ordinal of each date, by its MFN and its place among that record's
_YEAR = 365
_MOSTLY = 0.7
_OF_DATES = ("lifelong", "ahead", "earliest", "fixed-term", "gaps", "two-way")


def _share(values: Sequence[str], test: Callable[[str], object]) -> float:
    return sum(times for text, times in Counter(values).items() if test(text)) / max(1, len(values))


def _has_forename(text: str) -> bool:
    parts = text.replace(",", " ").split()
    return 1 < len(parts) < 8 and any(map(is_forename, parts)) and not all(map(is_forename, parts))


def _is_dense(values: Sequence[str]) -> bool:
    """Cards are given out in order, and numeric passwords are not."""
    numbers = sorted({int(digits) for text in values if 0 < len(digits := re.sub("[^0-9]", "", text)) < 16})
    return len(numbers) > 4 and median(later - earlier for earlier, later in pairwise(numbers)) <= 5


def measure(columns: Sequence[Column], today: date, directory: Directory | None) -> None:
    """What each column is on its own, and against the members and the catalogue if those are known."""
    for column in columns:
        values = column.values
        said = [text for text in values if not means(text, "nothing", "open")]
        dates = _share(said, days_meant)
        shares = dict.fromkeys(_OF_DATES, 0.0) | {
            "dates": dates if dates >= _MOSTLY else 0,
            "dense": float(_is_dense(values)),
            "has-forename": _share(values, _has_forename),
            "member-status": _share(values, lambda text: means(text, "suspended", "in-good-standing", "lapsed")),
            "loan-status": _share(values, lambda text: means(text, "open", "returned")),
            "yes-or-no": _share(values, lambda text: means(text, "yes", "no")),
        }
        for shape, share in (shares | _against(values, directory or Directory(), directory is not None)).items():
            column.set_share(shape, share)
    _measure_lives({column: days for column in columns if (days := days_of(column, today))}, today.toordinal())


def _against(values: Sequence[str], directory: Directory, is_known: bool) -> dict[str, float]:
    cards = share_known((directory.cards, directory.identities), values) if is_known else 0
    barcodes = share_known((directory.barcodes, directory.inventories), values) if is_known else 0
    return {
        "cards": cards,
        "barcodes": barcodes,
        "no-cards": 1 - cards if is_known else 0,
        "no-barcodes": 1 - barcodes if is_known else 0,
        "members-names": _share(values, lambda text: words_in(text) in directory.names),
        "titles": _share(values, lambda text: words_in(text) in directory.titles),
    }


def _places(column: Column) -> list[tuple[int, int]]:
    met: Counter[int] = Counter()
    places = []
    for mfn in column.mfns:
        places.append((mfn, met[mfn]))
        met[mfn] += 1
    return places


def days_of(column: Column, today: date) -> Days:
    if not column.share("dates"):
        return {}
    order = order_of(Counter(column.values)).name
    read = (read_date(text, order, today.year + 10) for text in column.values)
    return {place: day.toordinal() for place, day in zip(_places(column), read, strict=True) if day}


def _gaps_between(earlier: Days, later: Days) -> list[int]:
    return [later[place] - earlier[place] for place in earlier.keys() & later.keys()]


def _measure_lives(dated: dict[Column, Days], today: int) -> None:
    """Which of a member's dates is the birth, and which the end of the card."""
    middle = {column: median(days.values()) for column, days in dated.items()}
    to_come = {column: sum(day > today for day in days.values()) / len(days) for column, days in dated.items()}
    rest = sorted((column for column in dated if column.coverage > 0.3), key=middle.__getitem__)
    if rest:
        first, days = rest[0], sorted(dated[rest[0]].values())
        is_wide = days[len(days) * 9 // 10] - days[len(days) // 10] > 25 * _YEAR
        precedes = any(middle[other] - middle[first] > 5 * _YEAR and not to_come[other] for other in rest)
        if is_wide or precedes or len(rest) > 2 or today - middle[first] > 22 * _YEAR:
            rest.pop(0).set_share("lifelong", 1)
    for column in rest:
        column.set_share("ahead", float(to_come[column] > 0.05 or (len(rest) > 1 and column is rest[-1])))


def measure_terms(columns: Sequence[Column], today: date) -> None:
    """Among the columns of loans: which date opens one, and how the others follow it."""
    dated = {column: days for column in columns if (days := days_of(column, today))}
    if not dated:
        return
    fullest = max(map(len, dated.values()))

    def lead(column: Column) -> float:
        gaps = [gap for other in dated.values() for gap in _gaps_between(dated[column], other)]
        return sum(gap >= 0 for gap in gaps) / len(gaps)

    first = max((column for column in dated if len(dated[column]) > 0.7 * fullest), key=lead)
    first.set_share("earliest", 1)
    states = [column for column in columns if column not in dated and len(set(column.values)) <= 3]
    for column in states:
        column.set_share("two-way", float(bool(recent_value(column, dated[first]))))
    has_state = any(column.share("two-way") or column.share("loan-status") for column in states)
    for column in (column for column in dated if column is not first):
        _measure_term(column, dated[column], dated[first], has_state=has_state)


def _measure_term(column: Column, days: Days, lent: Days, *, has_state: bool) -> None:
    """A due date keeps to a few terms. A return does not, and the latest loans lack it, however few they are."""
    terms = Counter(_gaps_between(lent, days))
    usual = sum(times for term, times in terms.most_common(3) if term > 0 and times > 1) / max(1, terms.total())
    lacking = [rank / len(lent) for rank, place in enumerate(sorted(lent, key=lent.__getitem__)) if place not in days]
    are_recent = len(lacking) > 2 and median(lacking) > _MOSTLY
    is_fixed = usual > _MOSTLY and not are_recent
    is_scattered = not is_fixed and not has_state and len(terms) > 10
    column.set_share("fixed-term", float(is_fixed))
    column.set_share("gaps", float(are_recent or is_scattered or len(lacking) > 0.06 * len(lent)))


def recent_value(column: Column, lent: Days) -> set[str]:
    """The value that the latest loans have and the earlier ones seldom do, or nothing. "" is having no value."""
    by_place = dict(zip(_places(column), column.values, strict=True))
    ranks: defaultdict[str, list[float]] = defaultdict(list)
    for rank, place in enumerate(sorted(lent, key=lent.__getitem__)):
        ranks[by_place.get(place, "")].append(rank / len(lent))
    means_of = sorted((sum(listed) / len(listed), value) for value, listed in ranks.items() if len(listed) > 2)
    return {means_of[-1][1]} if len(means_of) > 1 and means_of[-1][0] - means_of[0][0] > 0.25 else set()
