"""Whether two records are the same edition, may be, or are not; and why.

Agreements add up, by the weights of ``data/matching``. But no sum outweighs an objection, because a wrong join is
far worse than a missed one: a pair with an objection is doubtful at best.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import NamedTuple

from formats.data import tables
from formats.matching.names import Likeness, compare_authors, compare_publishers
from formats.matching.traits import ANALYTIC, SERIAL, Traits
from formats.matching.words import LISTS, Words, unmatched

SAME, DOUBTFUL, DIFFERENT = "same", "doubtful", "different"
TOO_LITTLE = "too-little"
_TABLES = tables.load("matching/weights")
THRESHOLDS, _WEIGHTS, LIMITS = _TABLES["thresholds"], _TABLES["weights"], _TABLES["limits"]


class Judgement(NamedTuple):
    """Agreements and objections are keys of ``data/matching/reasons.toml``."""

    kind: str
    score: int = 0
    agreements: Words = ()
    objections: Words = ()

    def is_conflict(self, vouched_for: Collection[str] = ()) -> bool:
        """Whether the records disagree, rather than say too little.

        ``vouched_for`` is what a third record agrees in with both: two forms of a name are then one name.
        """
        excused = [*_TABLES["omissions"], *(_TABLES["forms"].get(what) for what in vouched_for if self.agreements)]
        return any(objection not in excused for objection in self.objections)


class _Weighing:
    """Each test returns the objection that makes the records plainly different, if it finds one."""

    def __init__(self, one: Traits, other: Traits) -> None:
        self.one, self.other = one, other
        self.score = 0
        self.agreements: list[str] = []
        self.objections: list[str] = []
        self.shares_number = any(number in other.numbers for number in one.numbers)
        self.shares_year = any(year in other.years for year in one.years)
        self.shares_pages = any(count in other.pages for count in one.pages)
        self.shares_extent = self.shares_pages or one.volumes == other.volumes > 1

    def agree(self, what: str, weight: str = "") -> None:
        self.agreements.append(what)
        self.score += _WEIGHTS[weight or what]

    def allow(self, objection: str, weight: str, *, if_borne_out: bool) -> None:
        """A disagreement that cataloguers often make only costs its weight, if the rest bears the pair out."""
        self.score += _WEIGHTS[weight]
        if not if_borne_out:
            self.objections.append(objection)

    def kind(self) -> str | None:
        one, other = self.one, self.other
        if one.level != other.level:
            return "other-kind"
        if one.medium != other.medium:
            return "other-medium"
        if one.level == SERIAL:
            self.score += _WEIGHTS["serial"]
        if one.language and other.language and one.language != other.language:
            self.score += _WEIGHTS["other-language"]
        return None

    def year(self) -> str | None:
        ours, theirs = self.one.years, self.other.years
        if self.shares_year:
            self.agree("year")
        elif ours and theirs:
            if not (self.shares_extent or self.shares_number):
                return "other-year"
            is_next = min(abs(a - b) for a in ours for b in theirs) == 1
            self.allow("other-year", "year-next", if_borne_out=is_next and self.shares_number and self.shares_pages)
        return None

    def edition(self) -> str | None:
        one, other = self.one, self.other
        if one.edition and other.edition and one.edition != other.edition:
            return "other-edition"
        if LISTS["companion"].intersection(one.edition_words) != LISTS["companion"].intersection(other.edition_words):
            return "companion"
        if one.edition and other.edition:
            self.agree("edition")
        elif _is_later(one) != _is_later(other):
            is_borne_out = self.shares_year and (self.shares_extent or self.shares_number)
            self.allow("edition-on-one-side", "edition-on-one-side", if_borne_out=is_borne_out)
        return None

    def volume(self) -> str | None:
        one, other = self.one, self.other
        ours, theirs = one.volume or one.noted_volume, other.volume or other.noted_volume
        if ours and theirs and ours != theirs:
            if (one.volume and other.volume) or set(ours).isdisjoint(theirs):
                return "other-volume"
            self.objections.append("other-volume")
        elif one.volume and one.noted_volume and other.noted_volume and one.noted_volume != other.noted_volume:
            self.objections.append("other-volume")
        elif bool(ours) != bool(theirs) and not self._is_volume_incidental(one if ours else other):
            self.objections.append("volume-on-one-side")
        if one.meeting and other.meeting and not _is_either_within(one.meeting, other.meeting):
            return "other-meeting"
        return None

    def _is_volume_incidental(self, naming: Traits) -> bool:
        """Both are the whole set, whose volumes one lists; or the other has that number elsewhere in its title."""
        silent = self.other if naming is self.one else self.one
        if naming.volume:
            return set(naming.volume) <= set(_all_words(silent))
        is_whole_set = len(naming.noted_volume) > 1 and self.shares_extent
        return is_whole_set or (self.shares_pages and self.shares_number)

    def extent(self) -> str | None:
        one, other = self.one, self.other
        if self.shares_pages:
            self.agree(
                "pages", "pages" if one.pages[0] >= LIMITS["fewest-telling-pages"] <= other.pages[0] else "volumes"
            )
        elif max(one.volumes, other.volumes) > 1:
            if one.volumes == other.volumes:
                self.agree("volumes")
            elif all(traits.volumes or traits.pages for traits in (one, other)):
                return "set-and-volume"
            elif not self.shares_number:
                self.objections.append("set-and-volume")
        if one.pages and other.pages and not self.shares_pages:
            if _is_slip_in_pages(one.pages[0], other.pages[0], has_number=self.shares_number):
                self.allow("other-pages", "pages-near", if_borne_out=self.shares_year)
            else:
                self.objections.append("other-pages")
        return None

    def title(self) -> str | None:
        one, other = self.one, self.other
        ours, theirs = _all_words(one), _all_words(other)
        if not ours or not theirs:
            return "other-title"
        weight = min(_weight_of_title(ours), _weight_of_title(theirs), key=_WEIGHTS.__getitem__)
        if "".join(ours) == "".join(theirs) or sorted(ours) == sorted(theirs):
            self.agree("title", weight)
            return None
        only_ours, only_theirs = unmatched(ours, (*theirs, *other.volume)), unmatched(theirs, (*ours, *one.volume))
        only_ours, only_theirs = _less_names(only_ours, other), _less_names(only_theirs, one)
        is_borne_out = self.shares_extent or self.shares_number
        if only_ours and only_theirs:
            shared = 1 - (len(only_ours) + len(only_theirs)) / (len(ours) + len(theirs))
            if shared < LIMITS["title-overlap"] and not (one.title == other.title and is_borne_out):
                return "other-title"
            self.allow("other-title", "title-overlap", if_borne_out=False)
            return None
        self.agree("title", weight)
        if not (extra := only_ours or only_theirs):
            self.allow("other-title", "title-loose", if_borne_out=is_borne_out)
            return None
        longer = one if only_ours else other
        if not LISTS["companion"].isdisjoint(extra[:3]):
            self.allow("companion", "title-loose", if_borne_out=False)
        else:
            is_certain = self.shares_number and self.shares_year and (self.shares_extent or not longer.pages)
            is_allowed = is_certain or (is_borne_out and _is_optional(extra, longer))
            self.allow("longer-title", "title-loose", if_borne_out=is_allowed)
        return None

    def author(self) -> str | None:
        likeness = compare_authors(self.one, self.other)
        if likeness is Likeness.SAME:
            self.agree("author")
        elif likeness is Likeness.UNLIKE:
            if not (self.shares_number or self.shares_pages):
                return "other-author"
            is_borne_out = self.shares_number and self.shares_pages and self.shares_year
            self.allow("other-author", "other-author", if_borne_out=is_borne_out)
        return None

    def publisher(self) -> str | None:
        one, other = self.one, self.other
        likeness = compare_publishers(one, other)
        if likeness >= Likeness.ALIKE:
            self.agree("publisher", "publisher" if likeness is Likeness.SAME else "publisher-alike")
        elif likeness is Likeness.UNLIKE:
            # A firm and its imprint, or its distributor.
            is_near = self.shares_number or any(word in other.places for word in one.places)
            is_borne_out = self.shares_year and (self.shares_number or (self.shares_pages and is_near))
            weight = "other-publisher-same-place" if is_near else "other-publisher"
            self.allow("other-publisher", weight, if_borne_out=is_borne_out)
        if one.is_thesis != other.is_thesis and not self.shares_number:
            is_published = (other if one.is_thesis else one).publishers and likeness < Likeness.ALIKE
            if is_published or not (self.shares_year and self.shares_pages):
                self.objections.append("thesis")
        return None

    def number(self) -> str | None:
        ours, theirs = self.one.numbers, self.other.numbers
        if self.shares_number:
            self.agree("number")
        # Volumes share the number of their set, and each has its own besides.
        if ours and theirs and not _is_either_within(ours, theirs):
            if self.one.level == SERIAL and not self.shares_number:
                return "other-number"
            self.objections.append("other-number")
        return None

    def series_and_contents(self) -> str | None:
        one, other = self.one, self.other
        if one.series_numbers and other.series_numbers:
            if _is_either_within(one.series_numbers, other.series_numbers):
                self.agree("series-number")
            else:
                self.objections.append("other-series-number")
        if one.contents and other.contents:
            ours, theirs = set(one.contents), set(other.contents)
            if len(ours & theirs) < LIMITS["contents-overlap"] * min(len(ours), len(theirs)):
                self.objections.append("other-contents")
        return None

    def serial(self) -> str | None:
        """Every university has a "Revista de la Facultad", and a serial's titles follow one another."""
        one, other = self.one, self.other
        if one.level == SERIAL and not self.shares_number:
            is_borne_out = self.shares_year and "publisher" in self.agreements
            if one.places and other.places and set(one.places).isdisjoint(other.places) and not is_borne_out:
                self.objections.append("other-place")
            elif not self.shares_year and (one.years or other.years or one.numbers or other.numbers):
                self.objections.append(TOO_LITTLE)
        return None

    def host(self) -> str | None:
        one, other = self.one, self.other
        if one.level != ANALYTIC or not (one.host and other.host):
            return None
        if not _is_either_within(one.place_in_host, other.place_in_host):
            return "other-host"
        if unmatched(one.host, other.host) and unmatched(other.host, one.host):
            self.objections.append("other-host")
        else:
            self.agree("host", "host" if one.place_in_host and other.place_in_host else "publisher-alike")
        return None


# The cheapest first: most pairs fail at once.
_TESTS: tuple[Callable[[_Weighing], str | None], ...] = (
    _Weighing.kind,
    _Weighing.year,
    _Weighing.edition,
    _Weighing.volume,
    _Weighing.extent,
    _Weighing.title,
    _Weighing.author,
    _Weighing.publisher,
    _Weighing.number,
    _Weighing.series_and_contents,
    _Weighing.serial,
    _Weighing.host,
)


def compare(one: Traits, other: Traits) -> Judgement:
    """The order of the two makes no difference."""
    weighing = _Weighing(*sorted((one, other)))
    for test in _TESTS:
        if objection := test(weighing):
            return Judgement(DIFFERENT, objections=(objection,))
    score, agreements, objections = weighing.score, tuple(weighing.agreements), tuple(weighing.objections)
    if objections:
        is_doubtful = len(objections) <= 2 and score >= THRESHOLDS["doubtful-despite-objection"]
        return Judgement(DOUBTFUL if is_doubtful else DIFFERENT, score, agreements, objections)
    if score >= THRESHOLDS["same"]:
        return Judgement(SAME, score, agreements)
    return Judgement(DOUBTFUL, score, agreements, (TOO_LITTLE,))


def have_like_titles(one: Traits, other: Traits) -> bool:
    """Whether one may be the other, corrected. It is far from proof that they are one edition."""
    ours, theirs = _all_words(one), _all_words(other)
    lacking = min(len(unmatched(a, b)) / len(a) if a else len(b) for a, b in ((ours, theirs), (theirs, ours)))
    return bool(1 - lacking >= LIMITS["title-overlap"])


def _all_words(traits: Traits) -> Words:
    return (*traits.title, *traits.subtitle, *traits.part_name)


def _is_later(traits: Traits) -> bool:
    return traits.edition > 1 or bool(traits.edition_words)


def _is_either_within(ours: Words, theirs: Words) -> bool:
    return set(ours) <= set(theirs) or set(theirs) <= set(ours)


def _is_slip_in_pages(ours: int, theirs: int, *, has_number: bool) -> bool:
    """A few pages more, or two digits swapped. In a leaflet a few pages are much."""
    if min(ours, theirs) < 2 * LIMITS["fewest-telling-pages"]:
        return abs(ours - theirs) == 1
    share = LIMITS["pages-slip-share-with-number" if has_number else "pages-slip-share"]
    if abs(ours - theirs) <= max(LIMITS["pages-slip"], share * min(ours, theirs)):
        return True
    return ours // 100 == theirs // 100 > 0 and sorted(str(ours)) == sorted(str(theirs))


def is_generic(title: Words) -> bool:
    return _weight_of_title(title) == "title-generic"


def _weight_of_title(words: Words) -> str:
    telling = [word for word in words if word not in LISTS["generic"]]
    if all(word.isdecimal() for word in telling) and len(telling) < len(words):
        return "title-generic"
    return "title-long" if len(words) >= LIMITS["long-title"] else "title-short"


def _less_names(words: list[str], other: Traits) -> list[str]:
    """A title may start with its author's name, which the other record has as its author."""
    return [word for word in words if not any(word in name for name in other.persons[:1])]


def _is_optional(extra: list[str], longer: Traits) -> bool:
    """Whether the words that one title has more are a subtitle, or a series' name that leads the title in."""
    if in_part_name := [word for word in extra if word in longer.part_name]:
        return bool(longer.volume) and len(in_part_name) == len(longer.part_name)  # its number says as much
    in_title = [word for word in extra if word in longer.title]
    return not in_title or len(in_title) == len(longer.title)
